//! The FFT: radix 2, decimation in time, block floating point.
//!
//! Many frames go through each butterfly together. Words are in Stockham's order, which has the
//! textbook's arithmetic without its bit reversal: before the stage that joins transforms of `half`
//! bins, the order is bin, transform, real or imaginary part, frame. So all that one twiddle
//! multiplies lies together.

use std::f64::consts::TAU;
use std::ops::{Add, Sub};

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft as _, FftDirection};

use super::canvas::Spectra;
use super::case::{ON_AUDIO, cases};
use super::datapath::{Datapath, Output};
use super::span::{Span, Spans};
use crate::arith::fixed::{Fit, Port, Scale, shift};
use crate::arith::kernel::{Level, Matrix, Tap, Totals, dispatch};
use crate::data::audio::Audio;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::record::{Fields, Record};
use crate::workload::declaration::{Declaration, SEED, Setting};
use crate::workload::options::Options;

pub(crate) const FFT: Declaration = Declaration {
    name: "fft",
    method: "Each pair of products is summed, then rounded once, with halves up. Before each stage \
        a frame is shifted, with the same rounding, so that it just fills the data port.",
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
    /// A planner would choose by the CPU, and compile every algorithm.
    ideal: Radix4<f64>,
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

/// For each frame, the shifts after which its largest part just fills `port`.
struct Scaling {
    port: Port,
    lefts: Vec<i64>,
    rights: Vec<i64>,
    halves: Vec<i64>,
}

impl Fft {
    fn new(options: &Options) -> Result<Self> {
        let size = options.size.unwrap_or(DEFAULT_SIZE);
        if !size.is_power_of_two() || !(2..=MOST_SIZE).contains(&size) {
            let expected = format!("a power of two from 2 to {MOST_SIZE}");
            return Err(Error::usage(format!("the FFT's size must be {expected}, not {size}")));
        }
        Ok(Self { size, ideal: Radix4::new(size, FftDirection::Forward) })
    }

    fn halves(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.size.ilog2()).map(|stage| 1 << stage)
    }

    /// The twiddle of `bin`, unless it is 1 or -j, which need no multiplier.
    fn twiddle(&self, bound: &Bound, half: usize, bin: usize) -> Option<[i64; 2]> {
        (bin != 0 && 2 * bin != half).then(|| bound.twiddles[bin * (self.size / (2 * half))])
    }

    /// Runs all stages. `observe` gets each one's `half` and the frames that entered its butterflies.
    fn transform(
        &self,
        level: Level,
        bound: &Bound,
        data: &[i64],
        observe: &mut dyn FnMut(usize, &Frames),
    ) -> (Frames, usize) {
        let count = data.len().div_ceil(self.size);
        let mut next = vec![0; 2 * self.size * count];
        let samples = &mut next[..self.size * count];
        let saturated = dispatch!(level, _simd => bound.fit.narrow(data, samples));
        let union = |frame: &[i64]| frame.iter().fold(0, |union, word| union | word.abs());
        let mut unions = Vec::with_capacity(count);
        dispatch!(level, _simd => for frame in samples.chunks(self.size) {
            unions.push(union(frame));
        });
        let mut frames =
            Frames { words: vec![0; 2 * self.size * count], exponents: vec![0; count] };
        by_frame(samples, self.size, |index, frame, sample| {
            frames.words[2 * count * index + frame] = sample;
        });
        for half in self.halves() {
            let scaling = Scaling::new(bound.fit.port, &unions, &mut frames.exponents);
            unions = self.butterflies(level, bound, half, &scaling, &mut frames.words, &mut next);
            observe(half, &frames);
            std::mem::swap(&mut frames.words, &mut next);
        }
        (frames, saturated)
    }

    /// The operands of each of `frames`, in the order of the transform in place: stage, group of
    /// butterflies, twiddle.
    fn side_by_side(&self, bound: &Bound, frames: &[Span]) -> impl Iterator<Item = Stream> + use<> {
        let (count, mut samples) = (frames.len(), Vec::new());
        for frame in frames {
            samples.extend(&frame.samples);
            samples.resize(samples.len().next_multiple_of(self.size), 0);
        }
        let (mut parts, mut coefficients, mut stages) = (Vec::new(), Vec::new(), Vec::new());
        self.transform(Level::current(), bound, &samples, &mut |half, frames| {
            let groups = self.size / (2 * half);
            for group in 0..groups {
                let transform = group.reverse_bits().unbounded_shr(usize::BITS - groups.ilog2());
                for bin in 0..half {
                    let Some([wr, wi]) = self.twiddle(bound, half, bin) else { continue };
                    let word = (2 * bin + 1) * groups + transform;
                    parts.extend(&frames.words[2 * count * word..][..2 * count]);
                    coefficients.extend([wr, wi, wi, wr]);
                }
            }
            stages.push((coefficients.len(), groups, frames.exponents.clone()));
        });
        (0..count).map(move |frame| {
            let word = |parts: &[i64]| [parts[frame], parts[count + frame]];
            let a = Vec::from_iter(parts.chunks(2 * count).map(|parts| [word(parts); 2]));
            let (a, mut influences) = (a.into_flattened().into_flattened(), Vec::new());
            for (end, groups, exponents) in &stages {
                // Each later stage doubles the power of an error.
                influences.resize(*end, *groups as f64 * 4f64.powi(exponents[frame]));
            }
            Stream { a, b: coefficients.clone(), influences, ..Stream::default() }
        })
    }

    /// Scales `words`, and joins them into `next`. Gives the union of each frame's new magnitudes,
    /// which has the length of the largest.
    fn butterflies(
        &self,
        level: Level,
        bound: &Bound,
        half: usize,
        scaling: &Scaling,
        words: &mut [i64],
        next: &mut [i64],
    ) -> Vec<i64> {
        let (count, length) = (scaling.lefts.len(), next.len() / (2 * half));
        // Whole words, in pieces that stay in the first cache.
        let piece = length.min((256 / count).max(1) * 2 * count);
        let (mut products, mut terms, mut unions) =
            (Totals::default(), vec![0; piece], vec![0; count]);
        let (sums, differences) = next.split_at_mut(half * length);
        let outputs = sums.chunks_mut(length).zip(differences.chunks_mut(length));
        for (bin, (words, (sums, differences))) in
            words.chunks_mut(2 * length).zip(outputs).enumerate()
        {
            let (a, b) = words.split_at_mut(length);
            let outputs = sums.chunks_mut(piece).zip(differences.chunks_mut(piece));
            for ((a, b), (sums, differences)) in
                a.chunks_mut(piece).zip(b.chunks_mut(piece)).zip(outputs)
            {
                scaling.apply(level, a);
                scaling.apply(level, b);
                let t = &mut terms[..b.len()];
                match self.twiddle(bound, half, bin) {
                    Some(twiddle) => bound.rotate(level, b, twiddle, count, &mut products, t),
                    None if bin == 0 => t.copy_from_slice(b),
                    None => times_minus_j(b, count, t),
                }
                dispatch!(level, _simd => add_and_subtract(a, t, sums, differences, &mut unions));
            }
        }
        unions
    }
}

/// Visits each value of frames of `size` with its index and frame, in an order that is kind to the
/// cache when `visit` puts the frames side by side.
#[inline(always)]
fn by_frame<T: Copy>(values: &[T], size: usize, mut visit: impl FnMut(usize, usize, T)) {
    const TOGETHER: usize = 8;
    for (group, frames) in values.chunks(TOGETHER * size).enumerate() {
        let count = frames.len() / size;
        for index in 0..size {
            for frame in 0..count {
                visit(index, TOGETHER * group + frame, frames[frame * size + index]);
            }
        }
    }
}

#[inline(always)]
fn add_and_subtract(
    a: &[i64],
    t: &[i64],
    sums: &mut [i64],
    differences: &mut [i64],
    unions: &mut [i64],
) {
    let count = unions.len();
    for start in (0..a.len()).step_by(count) {
        let (a, t) = (&a[start..][..count], &t[start..][..count]);
        let (sums, differences) = (&mut sums[start..][..count], &mut differences[start..][..count]);
        for at in 0..count {
            let (sum, difference) = (a[at] + t[at], a[at] - t[at]);
            (sums[at], differences[at]) = (sum, difference);
            unions[at] |= sum.abs() | difference.abs();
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
        products: &mut Totals,
        t: &mut [i64],
    ) {
        let taps = twiddle.map(|coefficient| Tap { offset: 0, coefficient });
        self.design.sums(level, b, Matrix::new(&taps, 1, b.len()), products);
        let by = self.design.fixed_format().b().magnitude_bits();
        match products {
            Totals::Narrow(products) => dispatch!(level, _simd => {
                complex(products, count, t, #[inline(always)] |sum| (sum + (1 << (by - 1))) >> by);
            }),
            Totals::Wide(products) => complex(products, count, t, |sum| {
                shift(sum, -(by as i32)).clamp(-LARGEST_TERM, LARGEST_TERM) as i64
            }),
        }
    }
}

/// Complex words from the `products` of their parts with a real part, then with an imaginary one.
#[inline(always)]
fn complex<T: Copy + Add<Output = T> + Sub<Output = T>>(
    products: &[T],
    count: usize,
    t: &mut [i64],
    rounded: impl Fn(T) -> i64,
) {
    let words = products.chunks(2 * count).zip(products[t.len()..].chunks(2 * count));
    for (t, (by_real, by_imaginary)) in t.chunks_mut(2 * count).zip(words) {
        let (real, imaginary) = t.split_at_mut(count);
        for (t, (&rr, &ii)) in real.iter_mut().zip(by_real.iter().zip(&by_imaginary[count..])) {
            *t = rounded(rr - ii);
        }
        for (t, (&ri, &ir)) in imaginary.iter_mut().zip(by_imaginary.iter().zip(&by_real[count..]))
        {
            *t = rounded(ri + ir);
        }
    }
}

impl Scaling {
    /// From the union of each frame's magnitudes. The frames' `exponents` make up for the shifts.
    fn new(port: Port, unions: &[i64], exponents: &mut [i32]) -> Self {
        let mut scaling = Self { port, lefts: Vec::new(), rights: Vec::new(), halves: Vec::new() };
        for (exponent, union) in exponents.iter_mut().zip(unions) {
            let growth =
                union.checked_ilog2().map_or(0, |x| x as i32 + 1 - port.magnitude_bits() as i32);
            *exponent += growth;
            scaling.lefts.push(i64::from(-growth).max(0));
            scaling.rights.push(i64::from(growth).max(0));
            scaling.halves.push(1 << growth.max(0) >> 1);
        }
        scaling
    }

    fn apply(&self, level: Level, words: &mut [i64]) {
        dispatch!(level, _simd => self.shift(words));
    }

    #[inline(always)]
    fn shift(&self, words: &mut [i64]) {
        let (count, (least, most)) = (self.lefts.len(), self.port.range().into_inner());
        let (lefts, rights, halves) =
            (&self.lefts[..], &self.rights[..count], &self.halves[..count]);
        for words in words.chunks_exact_mut(count) {
            for at in 0..count {
                words[at] =
                    (((words[at] << lefts[at]) + halves[at]) >> rights[at]).max(least).min(most);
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
        let (port, most) = (design.fixed_format().a(), design.fixed_format().b().max());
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
            self.transform(level, bound, &span.samples, &mut |_, _| {});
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
        let mut values = vec![0.0; 2 * bins.len()];
        by_frame(&bins, self.size, |bin, frame, Complex64 { re, im }| {
            (values[2 * count * bin + frame], values[2 * count * bin + count + frame]) = (re, im);
        });
        Output { sums: values.into(), ..Output::default() }
    }

    fn trace(&self, bound: &Bound, frame: &Span) -> Stream {
        self.side_by_side(bound, std::slice::from_ref(frame)).next().unwrap_or_default()
    }

    fn traces(&self, bound: &Bound, frames: &[Span]) -> impl Iterator<Item = Stream> {
        let together = frames.chunks(BLOCK.div_ceil(self.size));
        together.flat_map(|frames| self.side_by_side(bound, frames))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn frames_side_by_side_have_the_operands_of_each_alone() {
        let fft = Fft::new(&Options { size: Some(32), ..Options::default() }).unwrap();
        let bound = fft.bind(&Design::parse("roba", 12).unwrap(), Scale::default(), 15);
        let mut random = Random::new(1);
        let frames = [(32, 9000), (20, 50), (32, 0), (32, 700)].map(|(length, most)| {
            let samples = (0..length).map(|_| random.within(-most..=most)).collect();
            Span { channel: 0, start: 0, magnitude_bits: 15, samples }
        });
        let alone = Vec::from_iter(frames.iter().map(|frame| fft.trace(&bound, frame)));
        let together = Vec::from_iter(fft.traces(&bound, &frames));
        assert_eq!(format!("{together:?}"), format!("{alone:?}"));
    }
}
