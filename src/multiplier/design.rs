//! A multiplier ready to run.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::behaviour::Custom;
use super::swap::Swapped;
use super::{Behaviour, Hardware, Multiplier, Stream};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::fixed::Format;
use crate::kernel::{Level, Tap};
use crate::record::{Metrics, Record};

/// A multiplier ready to run: built in, read from a file, or your own. Clones are cheap.
#[derive(Clone)]
pub struct Design {
    name: String,
    /// Names the same design again whatever the default width.
    pub(crate) spec: String,
    behaviour: Arc<dyn Behaviour>,
    pub(crate) hardware: Option<Arc<dyn Hardware>>,
    /// What the user should know of how a file was read. Every record repeats it.
    pub(crate) notes: Vec<String>,
    /// The power, area and delay that a file's header states.
    pub(crate) published: Metrics,
    /// The files that the design came from, which no output may replace.
    pub(crate) source: Vec<PathBuf>,
    /// A hash of the files that the design came from, or 0.
    pub(crate) source_hash: u64,
    fingerprint: Arc<OnceLock<u64>>,
    keeps_zero: Arc<OnceLock<bool>>,
    pub(super) gates_hash: Arc<OnceLock<u64>>,
}

impl Design {
    /// Wraps a multiplier of your own, whose ports must have 2 to 32 bits.
    pub fn new(multiplier: impl Multiplier) -> Result<Self> {
        let name = multiplier.name();
        let format = multiplier.format().checked().map_err(|error| error.about(&name))?;
        Ok(Self::from_model(name, Arc::new(Custom { format, multiplier })))
    }

    /// The spec with its defaults filled in, as records show it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The widths and signedness of the ports.
    pub fn format(&self) -> Format {
        self.behaviour.format()
    }

    /// One product. It is an error if an operand does not fit its port.
    pub fn mul(&self, a: i64, b: i64) -> Result<i128> {
        Ok(self.mul_many(&[a], &[b])?[0])
    }

    /// What was inferred in reading its file, and reasons for doubt. Every record repeats them.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same design under another name.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), spec: name.into(), ..self }
    }

    /// An error if some products so far were not real ones, and so no result may be given.
    pub(crate) fn intact(&self) -> Result<()> {
        self.behaviour.failure().map_or(Ok(()), |cause| Err(Error::input(cause).about(&self.name)))
    }

    /// A hash of the behaviour: of every product up to 8x8 bits, and of a fixed sample beyond.
    pub fn fingerprint(&self) -> String {
        let hash = self.fingerprint.get_or_init(|| {
            let format = self.format();
            let mut hasher = Xxh3::new();
            hasher.update(&[format.bits as u8, format.bits_b as u8, format.signed.into()]);
            let products = self.products_of(&Stream::probe(format, 1 << 15));
            hasher.update(
                products.iter().map(|x| x.to_le_bytes()).collect::<Vec<_>>().as_flattened(),
            );
            hasher.digest()
        });
        format!("{hash:016x}")
    }

    pub(crate) fn from_model(name: String, model: Arc<dyn Behaviour>) -> Self {
        Self {
            spec: name.clone(),
            name,
            behaviour: model,
            hardware: None,
            notes: Vec::new(),
            published: Metrics::default(),
            source: Vec::new(),
            source_hash: 0,
            fingerprint: Arc::default(),
            keeps_zero: Arc::default(),
            gates_hash: Arc::default(),
        }
    }

    /// Changes whenever its products could, so that saved results can be told stale.
    pub(crate) fn identity(&self) -> u64 {
        xxh3_64(format!("{} {} {}", self.spec, self.fingerprint(), self.source_hash).as_bytes())
    }

    /// The same design with its operands exchanged.
    pub(crate) fn swapped(self) -> Self {
        Self {
            name: super::spec::with_key(&self.name, "swap", 1),
            spec: super::spec::with_key(&self.spec, "swap", 1),
            behaviour: Arc::new(Swapped(self.behaviour)),
            hardware: self.hardware.map(|hardware| Arc::new(Swapped(hardware)) as _),
            fingerprint: Arc::default(),
            gates_hash: Arc::default(),
            ..self
        }
    }

    /// The gates, if the design has any, wired for uniform operands.
    pub(crate) fn circuit(&self) -> Option<Circuit> {
        self.hardware.as_ref()?.circuit(None)
    }

    /// The products of pairs of native operands. The three slices have one length.
    pub(crate) fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        self.behaviour.products(a, b, products);
    }

    /// The products of a stream of native operands.
    pub(crate) fn products_of(&self, stream: &Stream) -> Vec<i128> {
        let mut products = vec![0; stream.len()];
        self.products(&stream.a, &stream.b, &mut products);
        products
    }

    /// Sets `sums[i]` to the sum over `taps` of `mul(data[offset + i], coefficient)`.
    ///
    /// Operands are a workload's: an unsigned design gets their magnitudes, and its result is negated
    /// when exactly one is negative. All of `data` is read, so pass a block, not a whole signal.
    pub(crate) fn weighted_sums(&self, data: &[i64], taps: &[Tap], sums: &mut [i128]) {
        self.weighted_sums_at(Level::current(), data, taps, sums);
    }

    pub(crate) fn weighted_sums_at(
        &self,
        level: Level,
        data: &[i64],
        taps: &[Tap],
        sums: &mut [i128],
    ) {
        self.behaviour.weighted_sums(level, data, taps, sums);
    }

    /// [`Self::weighted_sums`] for each of `rows` into its equal part of `sums`, which is not
    /// empty. What depends on the data alone is done once for all.
    pub(crate) fn matrix_sums(
        &self,
        level: Level,
        data: &[i64],
        rows: &[&[Tap]],
        sums: &mut [i128],
    ) {
        self.behaviour.matrix_sums(level, data, rows, sums);
    }

    /// As [`Self::weighted_sums`], but a design that corrects a whole FIR sum at once does so.
    pub(crate) fn filter_sums(&self, data: &[i64], taps: &[Tap], sums: &mut [i128]) {
        self.filter_sums_at(Level::current(), data, taps, sums);
    }

    pub(crate) fn filter_sums_at(
        &self,
        level: Level,
        data: &[i64],
        taps: &[Tap],
        sums: &mut [i128],
    ) {
        let Some(correction) = self.behaviour.sum_correction(taps.len()) else {
            return self.weighted_sums_at(level, data, taps, sums);
        };
        correction.bare.weighted_sums(level, data, taps, sums);
        for sum in sums {
            *sum = (*sum + correction.constant) & (-1 << correction.cleared_bits);
        }
    }

    /// Whether it corrects a filter's whole sum, which the gates of one product do not show.
    pub(crate) fn corrects_sums(&self) -> bool {
        self.behaviour.sum_correction(2).is_some()
    }

    /// The product of each of `data` with one coefficient, as a workload sees it.
    pub(crate) fn row(&self, data: &[i64], coefficient: i64) -> Vec<i128> {
        let mut products = vec![0; data.len()];
        self.weighted_sums(data, &[Tap { offset: 0, coefficient }], &mut products);
        products
    }

    /// Whether a zero operand always gives zero. Ports above 16 bits are sampled.
    pub(crate) fn keeps_zero(&self) -> bool {
        let format = self.format();
        let values = |port: crate::fixed::Port| {
            let step = 1 << port.bits.saturating_sub(16);
            port.native_range().step_by(step | 1).chain(port.corners())
        };
        let pairs = values(format.a()).map(|a| (a, 0)).chain(values(format.b()).map(|b| (0, b)));
        let all_zero = || self.products_of(&pairs.collect()).iter().all(|&product| product == 0);
        *self.keeps_zero.get_or_init(all_zero)
    }

    /// A record of this design that has no results yet.
    pub(crate) fn record(&self, workload: &str, input: &str) -> Record {
        let Format { bits, bits_b, signed } = self.format();
        Record {
            workload: workload.to_owned(),
            multiplier: self.name.clone(),
            bits,
            bits_b,
            signed,
            fingerprint: self.fingerprint(),
            input: input.to_owned(),
            metrics: self.published.clone(),
            warnings: self.notes.clone(),
            ..Record::default()
        }
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.format())
    }
}
