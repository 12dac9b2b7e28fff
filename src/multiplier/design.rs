//! A multiplier ready to run.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::behaviour::{Custom, SumCorrection};
use super::families::is_external;
use super::float::Floating;
use super::swap::Swapped;
use super::{Behaviour, Hardware, Keys, Multiplier, Stream, with_key};
use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, Matrix, MatrixTable, Tap, Totals};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::results::record::{Metrics, Record};

/// A multiplier ready to run: built in, read from a file, or your own. Clones are cheap.
#[derive(Clone)]
pub struct Design {
    pub(super) name: String,
    /// Names the same design again whatever the default width.
    pub(crate) spec: String,
    pub(super) behaviour: Arc<dyn Behaviour>,
    pub(super) floating: Option<Floating>,
    pub(crate) hardware: Option<Arc<dyn Hardware>>,
    /// What the user should know of how a file was read. Every record repeats it.
    pub(crate) notes: Vec<String>,
    /// The power, area and delay that a file's header states.
    pub(crate) published: Metrics,
    /// Whether it is of a built-in family, and not the user's own.
    pub(crate) is_built_in: bool,
    /// Whether its name is from the key `name`.
    pub(crate) is_called: bool,
    /// The files that the design came from, which no output may replace.
    pub(crate) source: Vec<PathBuf>,
    /// A hash of the files that the design came from, or 0.
    pub(crate) source_hash: u64,
    pub(super) fingerprint: Arc<OnceLock<u64>>,
    pub(super) keeps_zero: Arc<OnceLock<bool>>,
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

    /// The widths and signedness of the ports. Those of a floating-point design take bit patterns.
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
        Self { name: name.into(), spec: name.into(), is_called: false, ..self }
    }

    /// As the key `name` asks, followed by the keys that tell it from others of its spec.
    pub(crate) fn called(self, name: &str, telling: &Keys) -> Self {
        let spec = with_key(&self.spec, "name", name);
        let name = telling.iter().fold(name.into(), |name: String, (x, y)| with_key(&name, x, y));
        Self { name, spec, is_called: true, ..self }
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
            for part in Self::in_parts(Stream::probe(format, 1 << 15).pairs()) {
                let products = self.products_of(&part);
                let bytes = Vec::from_iter(products.into_iter().map(i128::to_le_bytes));
                hasher.update(bytes.as_flattened());
            }
            hasher.digest()
        });
        format!("{hash:016x}")
    }

    pub(crate) fn from_model(name: String, model: Arc<dyn Behaviour>) -> Self {
        Self {
            spec: name.clone(),
            name,
            behaviour: model,
            floating: None,
            hardware: None,
            notes: Vec::new(),
            published: Metrics::default(),
            is_built_in: false,
            is_called: false,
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
            name: with_key(&self.name, "swap", 1),
            spec: with_key(&self.spec, "swap", 1),
            behaviour: Arc::new(Swapped(self.behaviour)),
            floating: self.floating.map(Floating::swapped),
            hardware: self.hardware.map(|hardware| Arc::new(Swapped(hardware)) as _),
            fingerprint: Arc::default(),
            gates_hash: Arc::default(),
            ..self
        }
    }

    /// The gates, if the design has any, wired for uniform operands.
    pub(crate) fn circuit(&self) -> Option<Circuit> {
        self.hardware.as_ref()?.circuit()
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

    /// `pairs`, a few thousand at a time, since fresh memory costs more than their products do.
    fn in_parts(mut pairs: impl Iterator<Item = (i64, i64)>) -> impl Iterator<Item = Stream> {
        let parts = std::iter::repeat_with(move || Stream::from_iter(pairs.by_ref().take(1 << 12)));
        parts.take_while(|part| part.len() > 0)
    }

    /// Output `i` of each row is the sum over its taps of `mul(data[offset + i], coefficient)`.
    ///
    /// Operands are a workload's: an unsigned design gets their magnitudes, and its result is negated
    /// when exactly one is negative. All of `data` is read, so pass a block, not a whole signal.
    pub(crate) fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        self.fixed().sums(level, data, matrix, totals);
    }

    /// The sums of one row of any length. A design that corrects a whole FIR sum at once does so.
    pub(crate) fn filter(
        &self,
        level: Level,
        data: &[i64],
        taps: &[Tap],
        outputs: usize,
    ) -> Totals {
        let correction = self.behaviour.sum_correction(taps.len());
        let behaviour = correction.as_ref().map_or(self.fixed(), |correction| &*correction.bare);
        let mut parts = taps.chunks(Matrix::MOST_TERMS).map(|taps| {
            let mut totals = Totals::default();
            behaviour.sums(level, data, Matrix::new(taps, taps.len(), outputs), &mut totals);
            totals
        });
        let mut totals = parts.next().unwrap_or_else(|| Totals::Wide(vec![0; outputs]));
        for mut part in parts {
            totals.widened().iter_mut().zip(part.widened()).for_each(|(sum, more)| *sum += *more);
        }
        if let Some(SumCorrection { constant, cleared_bits, .. }) = correction {
            for sum in totals.widened() {
                *sum = (*sum + constant) & (-1 << cleared_bits);
            }
        }
        totals
    }

    /// [`Self::filter`] into `sums`.
    pub(crate) fn filter_sums(&self, data: &[i64], taps: &[Tap], sums: &mut [i128]) {
        sums.copy_from_slice(self.filter(Level::current(), data, taps, sums.len()).widened());
    }

    /// The products that [`Self::filter`] adds up, if it has so many taps.
    pub(crate) fn in_filter(&self, taps: usize) -> Self {
        let bare = self.behaviour.sum_correction(taps).map(|correction| correction.bare);
        bare.map_or_else(|| self.clone(), |bare| Self::from_model(self.name.clone(), bare))
    }

    /// The same for clones, and for no other design while one of those lives.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.behaviour).addr()
    }

    /// Whether it corrects a filter's whole sum, which the gates of one product do not show.
    pub(crate) fn corrects_sums(&self) -> bool {
        self.behaviour.sum_correction(2).is_some()
    }

    /// The product of each of `data` with one coefficient, as a workload sees it.
    pub(crate) fn row(&self, data: &[i64], coefficient: i64) -> Vec<i128> {
        let (taps, mut totals) = ([Tap { offset: 0, coefficient }], Totals::default());
        self.sums(Level::current(), data, Matrix::new(&taps, 1, data.len()), &mut totals);
        totals.into_wide()
    }

    /// The products of all data with an 8x8 matrix, given row by row, if port `a` is narrow enough.
    pub(crate) fn matrix_table(&self, coefficients: &[i64]) -> Option<MatrixTable> {
        let port = Some(self.fixed_format().a()).filter(|port| port.max() < MatrixTable::LIMIT)?;
        let (values, mut rows) = (Vec::from_iter(port.range()), BTreeMap::new());
        for &coefficient in coefficients {
            rows.entry(coefficient).or_insert_with(|| self.row(&values, coefficient));
        }
        MatrixTable::new(&values, &|row, column| &rows[&coefficients[8 * row + column]])
    }

    /// Whether a zero operand always gives zero. Ports above 16 bits are sampled.
    pub(crate) fn keeps_zero(&self) -> bool {
        let format = self.fixed_format();
        let values = |port: crate::arith::fixed::Port| {
            let step = 1 << port.bits.saturating_sub(16);
            port.native_range().step_by(step | 1).chain(port.corners())
        };
        let pairs = values(format.a()).map(|a| (a, 0)).chain(values(format.b()).map(|b| (0, b)));
        let all_zero =
            || Self::in_parts(pairs).flat_map(|x| self.fixed_products(&x)).all(|x| x == 0);
        *self.keeps_zero.get_or_init(all_zero)
    }

    /// A record of this design that has no results yet.
    pub(crate) fn record(&self, workload: &str, input: &str) -> Record {
        let Format { bits, bits_b, signed } = self.format();
        Record {
            workload: workload.to_owned(),
            multiplier: self.name.clone(),
            spec: self.is_called.then(|| self.spec.clone()),
            bits,
            bits_b,
            signed: signed || self.floating.is_some(),
            float: self.float(),
            fingerprint: self.fingerprint(),
            exact: self.is_exact(),
            external: if self.is_called { !self.is_built_in } else { is_external(&self.name) },
            input: input.to_owned(),
            metrics: self.published.clone(),
            warnings: self.notes.clone(),
            ..Record::default()
        }
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.numbers())
    }
}
