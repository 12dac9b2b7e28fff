//! The FFT: radix 2, decimation in time, block floating point.
//!
//! Many frames go through each butterfly together. Words are in Stockham's order, which has the
//! textbook's arithmetic without its bit reversal: before the stage that joins transforms of `half`
//! bins, the order is bin, transform, real or imaginary part, frame. So all that one twiddle
//! multiplies lies together.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::canvas::Spectra;
use super::case::{ON_AUDIO, cases};
use super::datapath::{Datapath, Output};
use super::span::{Span, Spans};
use crate::data::audio::Audio;
use crate::error::{Error, Result};
use crate::fixed::{Fit, Port, Scale, shift};
use crate::kernel::{Level, Tap, dispatch};
use crate::multiplier::{Design, Stream};
use crate::record::{Fields, Record};
use crate::workload::declaration::{Declaration, SEED, Setting};
use crate::workload::options::Options;

pub(crate) const FFT: Declaration = Declaration {
    name: "fft",
    options: &[Setting::new("size"), SEED],
    benchmarks: &[("fft", |_| {})],
    cases: |options| cases(FFT.name, Fft::new(options)?, options),
    ..ON_AUDIO
};

const DEFAULT_SIZE: usize = 256;
const MOST_SIZE: usize = 1 << 16;

/// The samples of a block, and its least number of frames.
const BLOCK: usize = 1 << 14;
const LEAST_FRAMES: usize = 2;

/// No word comes near this unless a product is wrong by a factor of a billion.
const LARGEST_TERM: i128 = 1 << 61;

pub(super) struct Fft {
    size: usize,
    /// The scalar planner gives the same bits on every CPU.
    ideal: Arc<dyn rustfft::Fft<f64>>,
}

pub(super) struct Bound {
    design: Design,
    fit: Fit,
    /// The real and imaginary parts, for the first half of the circle.
    twiddles: Vec<[i64; 2]>,
}

/// Frames on their way through the stages.
struct Frames {
    words: Vec<i64>,
    exponents: Vec<i32>,
}

impl Fft {
    fn new(options: &Options) -> Result<Self> {
        let size = options.size.unwrap_or(DEFAULT_SIZE);
        if !size.is_power_of_two() || !(2..=MOST_SIZE).contains(&size) {
            let expected = format!("a power of two from 2 to {MOST_SIZE}");
            return Err(Error::usage(format!("the FFT's size must be {expected}, not {size}")));
        }
        Ok(Self { size, ideal: FftPlannerScalar::new().plan_fft_forward(size) })
    }

    fn halves(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.size.ilog2()).map(|stage| 1 << stage)
    }

    /// The twiddle of `bin`, unless it is 1 or -j, which need no multiplier.
    fn twiddle(&self, bound: &Bound, half: usize, bin: usize) -> Option<[i64; 2]> {
        (bin != 0 && 2 * bin != half).then(|| bound.twiddles[bin * (self.size / (2 * half))])
    }

    /// Runs all stages. `observe` gets each one's `half` and the frames that enter its butterflies.
    fn transform(
        &self,
        level: Level,
        bound: &Bound,
        span: &Span,
        mut observe: impl FnMut(usize, &Frames),
    ) -> (Frames, usize) {
        let count = span.samples.len().div_ceil(self.size);
        let mut samples = vec![0; span.samples.len()];
        let saturated = dispatch!(level, _simd => bound.fit.all(&span.samples, &mut samples));
        let mut frames =
            Frames { words: vec![0; 2 * self.size * count], exponents: vec![0; count] };
        for (frame, samples) in samples.chunks(self.size).enumerate() {
            let places = frames.words[frame..].iter_mut().step_by(2 * count);
            places.zip(samples).for_each(|(word, &sample)| *word = sample);
        }
        let mut next = vec![0; frames.words.len()];
        for half in self.halves() {
            dispatch!(level, _simd => frames.normalise(bound.fit.port));
            observe(half, &frames);
            self.butterflies(level, bound, half, &frames, &mut next);
            std::mem::swap(&mut frames.words, &mut next);
        }
        (frames, saturated)
    }

    fn butterflies(
        &self,
        level: Level,
        bound: &Bound,
        half: usize,
        frames: &Frames,
        next: &mut [i64],
    ) {
        let (count, length) = (frames.exponents.len(), next.len() / (2 * half));
        // Whole words, in pieces that stay in the first cache.
        let piece = length.min((1024 / count).max(1) * 2 * count);
        let mut products = vec![0; 2 * piece];
        let mut terms = vec![0; piece];
        let (sums, differences) = next.split_at_mut(half * length);
        let outputs = sums.chunks_mut(length).zip(differences.chunks_mut(length));
        for (bin, (words, (sums, differences))) in
            frames.words.chunks(2 * length).zip(outputs).enumerate()
        {
            for start in (0..length).step_by(piece) {
                let end = length.min(start + piece);
                let (a, b, t) =
                    (&words[start..end], &words[length..][start..end], &mut terms[..end - start]);
                match self.twiddle(bound, half, bin) {
                    Some(twiddle) => bound.rotate(level, b, twiddle, count, &mut products, t),
                    None if bin == 0 => t.copy_from_slice(b),
                    None => times_minus_j(b, count, t),
                }
                let outputs = sums[start..end].iter_mut().zip(&mut differences[start..end]);
                dispatch!(level, _simd => for ((sum, difference), (a, t)) in outputs.zip(a.iter().zip(&*t)) {
                    (*sum, *difference) = (a + t, a - t);
                });
            }
        }
    }
}

fn times_minus_j(b: &[i64], count: usize, t: &mut [i64]) {
    for (b, t) in b.chunks(2 * count).zip(t.chunks_mut(2 * count)) {
        let (real, imaginary) = t.split_at_mut(count);
        real.copy_from_slice(&b[count..]);
        imaginary.iter_mut().zip(b).for_each(|(t, b)| *t = -b);
    }
}

impl Bound {
    /// Sets `t` to `b` times the twiddle, with four products for each word.
    fn rotate(
        &self,
        level: Level,
        b: &[i64],
        twiddle: [i64; 2],
        count: usize,
        products: &mut [i128],
        t: &mut [i64],
    ) {
        let [real, imaginary] = twiddle.map(|coefficient| [Tap { offset: 0, coefficient }]);
        self.design.matrix_sums(level, b, &[&real, &imaginary], &mut products[..2 * b.len()]);
        let by = self.design.format().b().magnitude_bits();
        let rounded = |sum: i128| match i64::try_from(sum) {
            Ok(sum) if sum.unsigned_abs() < LARGEST_TERM as u64 => (sum + (1 << (by - 1))) >> by,
            _ => shift(sum, -(by as i32)).clamp(-LARGEST_TERM, LARGEST_TERM) as i64,
        };
        let words = products.chunks(2 * count).zip(products[b.len()..].chunks(2 * count));
        for (t, (by_real, by_imaginary)) in t.chunks_mut(2 * count).zip(words) {
            let (real, imaginary) = t.split_at_mut(count);
            for (t, (rr, ii)) in real.iter_mut().zip(by_real.iter().zip(&by_imaginary[count..])) {
                *t = rounded(rr - ii);
            }
            for (t, (ri, ir)) in
                imaginary.iter_mut().zip(by_imaginary.iter().zip(&by_real[count..]))
            {
                *t = rounded(ri + ir);
            }
        }
    }
}

impl Frames {
    /// Shifts each frame so that its largest part just fills `port`.
    #[inline(always)]
    fn normalise(&mut self, port: Port) {
        let count = self.exponents.len();
        // The magnitudes' union has the length of the largest.
        let mut unions = vec![0; count];
        for words in self.words.chunks_exact(count) {
            for (union, word) in unions.iter_mut().zip(words) {
                *union |= word.abs();
            }
        }
        let (mut lefts, mut rights) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (exponent, union) in self.exponents.iter_mut().zip(unions) {
            let growth =
                union.checked_ilog2().map_or(0, |x| x as i32 + 1 - port.magnitude_bits() as i32);
            *exponent += growth;
            lefts.push(i64::from(-growth).max(0));
            rights.push(i64::from(growth).max(0));
        }
        let (least, most) = port.range().into_inner();
        for words in self.words.chunks_exact_mut(count) {
            for (word, (left, right)) in words.iter_mut().zip(lefts.iter().zip(&rights)) {
                *word = (((*word << left) + (1 << right >> 1)) >> right).max(least).min(most);
            }
        }
    }
}

impl Datapath for Fft {
    type Input = Audio;
    type Bound = Bound;
    type Canvas = Spectra;

    fn settings(&self) -> Fields {
        Fields::from_iter([("size".into(), self.size.into())])
    }

    fn cut(&self) -> Spans {
        Spans { length: BLOCK.max(LEAST_FRAMES * self.size), history: 0 }
    }

    fn fine_cut(&self) -> (Spans, usize) {
        let butterflies = |half: usize| half.saturating_sub(2) * self.size / (2 * half);
        (Spans { length: self.size, history: 0 }, 4 * self.halves().map(butterflies).sum::<usize>())
    }

    fn bind(&self, design: &Design, scale: Scale, magnitude_bits: u32) -> Bound {
        let (port, most) = (design.format().a(), design.format().b().max());
        let twiddle = |index| {
            let (sin, cos) = (-TAU * index as f64 / self.size as f64).sin_cos();
            [cos, sin].map(|x| ((x * (most + 1) as f64).round() as i64).clamp(-most, most))
        };
        Bound {
            design: design.clone(),
            fit: Fit { port, by: scale.data_shift(port, magnitude_bits) },
            twiddles: (0..self.size / 2).map(twiddle).collect(),
        }
    }

    fn describe(&self, bound: &Bound, record: &mut Record) {
        record.settings.insert("data_shift".into(), bound.fit.by.into());
        if self.fine_cut().1 == 0 {
            record.warnings.push("an FFT of fewer than 8 samples uses no multiplier".into());
        }
    }

    fn output(&self, level: Level, bound: &Bound, span: &Span) -> Output {
        let (Frames { words, exponents }, saturated) =
            self.transform(level, bound, span, |_, _| {});
        let unit = |exponent| 2f64.powi(exponent - bound.fit.by - span.magnitude_bits as i32);
        let units: Vec<_> = exponents.into_iter().map(unit).collect();
        let mut values = vec![0.0; words.len()];
        dispatch!(level, _simd => for (values, words) in values.chunks_mut(units.len()).zip(words.chunks(units.len())) {
            for (value, (&word, unit)) in values.iter_mut().zip(words.iter().zip(&units)) {
                *value = word as f64 * unit;
            }
        });
        let mut output = Output { sums: values.into(), ..Output::default() };
        output.saturated.add(saturated, span.samples.len());
        output
    }

    fn ideal(&self, _: Level, span: &Span) -> Output {
        let count = span.samples.len().div_ceil(self.size);
        let mut bins: Vec<_> = span.real().iter().map(Complex64::from).collect();
        bins.resize(count * self.size, Complex64::ZERO);
        self.ideal.process(&mut bins);
        let mut values = Vec::with_capacity(2 * bins.len());
        for bin in 0..self.size {
            let frames = || bins[bin..].iter().step_by(self.size);
            values.extend(frames().map(|bin| bin.re));
            values.extend(frames().map(|bin| bin.im));
        }
        Output { sums: values.into(), ..Output::default() }
    }

    /// In the order of the transform in place: stage, group of butterflies, twiddle.
    fn trace(&self, bound: &Bound, frame: &Span) -> Stream {
        let mut stream = Stream::default();
        self.transform(Level::current(), bound, frame, |half, Frames { words, exponents }| {
            let groups = self.size / (2 * half);
            for group in 0..groups {
                let transform = group.reverse_bits().unbounded_shr(usize::BITS - groups.ilog2());
                for bin in 0..half {
                    let Some([wr, wi]) = self.twiddle(bound, half, bin) else { continue };
                    let b = &words[2 * ((2 * bin + 1) * groups + transform)..];
                    for (a, b) in [(b[0], wr), (b[1], wi), (b[0], wi), (b[1], wr)] {
                        stream.push(a, b);
                    }
                }
            }
            // Each later stage doubles the power of an error.
            let influence = groups as f64 * 4f64.powi(exponents[0]);
            stream.influences.resize(stream.len(), influence);
        });
        stream
    }

    fn sum_length(&self) -> usize {
        2
    }

    fn constants(&self, bound: &Bound) -> Vec<i64> {
        let stage =
            |half| (0..self.size / 2).filter_map(move |x| self.twiddle(bound, half, x % half));
        self.halves().flat_map(stage).flat_map(|[wr, wi]| [wr, wi, wi, wr]).collect()
    }

    fn canvas(&self, input: &Audio) -> Spectra {
        Spectra::new(input, self.size)
    }
}
