//! The FIR filter: `y[i]` is the sum over `k` of `mul(x[i - k], q[k])`.

use std::sync::{Arc, OnceLock};

use quick_cache::sync::Cache;
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft as _, FftDirection};
use serde_json::{Value, json};

use super::canvas::Sounds;
use super::case::{ON_AUDIO, cases};
use super::datapath::{Datapath, Output};
use super::filtering::Filtering;
use super::guards::GuardData;
use super::input::Input;
use super::response::{Arithmetic, Meter, Response, TONE_BITS};
use super::span::{Span, Spans};
use super::taps;
use crate::arith::fixed::{Coefficients, Fit, Scale};
use crate::arith::kernel::{Level, Tap, dispatch, real_sums};
use crate::data::audio::Audio;
use crate::data::source::{Array, Source, Values};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::results::metric::{
    IDEAL_SQNR_DB, Metric, RIPPLE_DB, SQNR_DB, STOPBAND_DB, TAPS_RIPPLE_DB, TAPS_STOPBAND_DB,
};
use crate::results::record::{Fields, Record};
use crate::workload::declaration::{Declaration, SEED, Setting};
use crate::workload::options::Options;

pub(crate) const FIR: Declaration = Declaration {
    name: "fir",
    method: "Each output is the whole sum over the taps. It is not rounded.",
    options: &[Setting::path("taps"), SEED],
    benchmarks: &[
        ("fir128", |options| options.taps = Some("lowpass128".into())),
        ("fir30", |_| {}),
    ],
    cases: |options| cases(FIR.name, Fir::new(options)?, options),
    metrics: &[SQNR_DB, IDEAL_SQNR_DB, STOPBAND_DB, RIPPLE_DB, TAPS_STOPBAND_DB, TAPS_RIPPLE_DB],
    ..ON_AUDIO
};

/// The outputs of a block, few enough for its data to stay in the first cache.
const BLOCK: usize = 2048;
const MOST_RESPONSES: usize = 1 << 10;

pub(super) struct Fir {
    name: String,
    /// `None` for a named filter.
    source: Option<Source>,
    taps: Vec<f64>,
    meter: OnceLock<Meter>,
    /// By the design's address, since each design meets every input.
    responses: Cache<usize, (Design, Arc<Response>)>,
}

pub(super) struct Bound {
    design: Design,
    fit: Fit,
    coefficient_shift: i32,
    taps: Vec<Tap>,
}

impl Fir {
    fn new(options: &Options) -> Result<Self> {
        let source = options.taps.clone().unwrap_or_else(|| taps::NAMES[0].into());
        let name = source.name().to_string_lossy().into_owned();
        let (taps, source) = match (&source, taps::named(&name)) {
            (Source::Array(array), _) => (taps::of_array(array)?, Some(source)),
            (_, Some(taps)) => (taps, None),
            (Source::Path(path), None) => (taps::read(path)?, Some(source)),
        };
        Ok(Self {
            name,
            source,
            taps,
            meter: OnceLock::new(),
            responses: Cache::new(MOST_RESPONSES),
        })
    }

    fn meter(&self) -> &Meter {
        self.meter.get_or_init(|| Meter::new(&self.taps))
    }

    /// Each of `values` with the place of its sample in a span, for the span's first output.
    fn placed<T: Copy>(values: &[T]) -> impl Iterator<Item = (usize, T)> {
        (0..values.len()).rev().zip(values.iter().copied())
    }

    fn spans(&self, length: usize) -> Spans {
        Spans { length, history: self.taps.len() - 1 }
    }

    /// The power of two that makes the output fit for listening. It is 1 unless the filter's
    /// peak gain is 2 or more, as that of integer taps is.
    fn listening_gain(&self) -> f64 {
        let mut response: Vec<_> = self.taps.iter().map(Complex64::from).collect();
        response.resize((4 * self.taps.len()).next_power_of_two(), Complex64::ZERO);
        Radix4::new(response.len(), FftDirection::Forward).process(&mut response);
        let peak = response.iter().fold(0.0, |peak, gain| gain.norm().max(peak));
        if peak < 2.0 { 1.0 } else { (-peak.log2().round()).exp2() }
    }
}

impl Datapath for Fir {
    type Input = Audio;
    type Bound = Bound;
    type Canvas = Sounds;

    fn settings(&self) -> Fields {
        let (name, count) = (self.name.as_str(), self.taps.len());
        Fields::from_iter([("taps".into(), name.into()), ("tap_count".into(), count.into())])
    }

    fn user_content(&self) -> Option<(Value, &Source)> {
        Some((json!(self.taps), self.source.as_ref()?))
    }

    fn response(&self, design: &Design, scale: Scale) -> Option<Arc<Response>> {
        let measure = || {
            let port = design.fixed_format().a();
            let fit = Fit { port, by: scale.data_shift(port, TONE_BITS) };
            let coefficients = &Coefficients::filling(&self.taps, design.fixed_format().b()).values;
            Ok::<_, ()>((
                design.clone(),
                self.meter().measure(&Arithmetic { design, fit, coefficients }).into(),
            ))
        };
        self.responses.get_or_insert_with(&design.address(), measure).ok().map(|known| known.1)
    }

    fn guards(&self, _: &Audio) -> Vec<GuardData> {
        const BANDS: [(&str, &[&Metric]); 2] =
            [("the stop band", &[STOPBAND_DB]), ("the pass band", &[RIPPLE_DB])];
        let guard = |(sweep, (name, metrics)): (Option<Vec<f64>>, (&str, _))| {
            Some((Array::new(name, &[sweep.as_ref()?.len()], Values::F64(sweep?)).ok()?, metrics))
        };
        self.meter().sweeps().into_iter().zip(BANDS).filter_map(guard).collect()
    }

    fn filtering(&self, input: &Audio, scale: Scale) -> Option<Filtering> {
        let cut = Spans { length: 1 << 20, history: 0 };
        let parts = (0..input.block_count(cut)).map(|index| input.block(cut, index).samples);
        Some(Filtering {
            taps: self.taps.clone(),
            scale,
            stored_bits: input.magnitude_bits + 1,
            magnitude_bits: input.full_scale_bits(),
            unit: input.float_step(),
            signal: parts.max_by_key(|part| part.iter().map(|x| x.unsigned_abs()).sum::<u64>())?,
        })
    }

    fn cut(&self) -> Spans {
        self.spans(BLOCK.max(self.taps.len()))
    }

    fn fine_cut(&self) -> (Spans, usize) {
        let outputs = 256usize.div_ceil(self.taps.len());
        (self.spans(outputs), outputs * self.taps.len())
    }

    fn bind(&self, design: &Design, scale: Scale, magnitude_bits: u32) -> Bound {
        let (port, coefficients) = (
            design.fixed_format().a(),
            Coefficients::filling(&self.taps, design.fixed_format().b()),
        );
        let tap = |(offset, coefficient)| Tap { offset, coefficient };
        Bound {
            design: design.clone(),
            fit: Fit { port, by: scale.data_shift(port, magnitude_bits) },
            coefficient_shift: coefficients.shift,
            taps: Self::placed(&coefficients.values).map(tap).collect(),
        }
    }

    fn describe(&self, bound: &Bound, record: &mut Record) {
        record.settings.insert("data_shift".into(), bound.fit.by.into());
        record.settings.insert("coefficient_shift".into(), bound.coefficient_shift.into());
    }

    fn output(&self, level: Level, bound: &Bound, span: &Span) -> Output {
        let mut output = Output::default();
        let mut data = vec![0; span.samples.len()];
        let saturated = dispatch!(level, _simd => bound.fit.narrow(&span.samples, &mut data));
        output.saturated.add(saturated, data.len());
        let sums = bound.design.filter(level, &data, &bound.taps, data.len() + 1 - self.taps.len());
        let unit = 0.5f64.powi(span.magnitude_bits as i32 + bound.fit.by + bound.coefficient_shift);
        dispatch!(level, _simd => output.sums.append(&sums, 0..sums.len(), unit));
        output
    }

    fn ideal(&self, level: Level, span: &Span) -> Output {
        let mut sums = vec![0.0; span.samples.len() + 1 - self.taps.len()];
        real_sums(level, &span.real(), &Vec::from_iter(Self::placed(&self.taps)), &mut sums);
        Output { sums: sums.into(), ..Output::default() }
    }

    fn trace(&self, bound: &Bound, span: &Span) -> Stream {
        let pair =
            |window: &[i64], tap: &Tap| (bound.fit.one(window[tap.offset].into()), tap.coefficient);
        let windows = span.samples.windows(self.taps.len());
        windows.flat_map(|window| bound.taps.iter().map(|tap| pair(window, tap))).collect()
    }

    fn sum_length(&self) -> usize {
        self.taps.len()
    }

    fn constants(&self, bound: &Bound) -> Vec<i64> {
        bound.taps.iter().map(|tap| tap.coefficient).collect()
    }

    fn canvas(&self, input: &Audio) -> Sounds {
        Sounds::new(input, self.listening_gain())
    }
}
