//! The multiplier that an application gets: double precision at first, and then each design.

use std::ops::Range;
use std::panic::Location;

use indexmap::IndexMap;

use crate::arith::fixed::{Format, Port, Scale};
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::results::record::details::PlaceUse;

/// The `[m, k, n]` of a product of matrices. Without one, pairs are multiplied one by one.
type Shape = Option<[usize; 3]>;

/// Multiplies real numbers for an [`Application`](super::Application). By default it is in double
/// precision.
///
/// Each place that multiplies has its own scales. A place is the calling line, unless [`Self::at`]
/// names it. `a` goes to the port of the data, and `b` to that of the coefficients.
#[derive(Default)]
pub struct Mul {
    next_place: Option<String>,
    pub(super) products: u64,
    pub(super) survey: Survey,
    pub(super) scaled: Option<Scaled>,
}

/// What a run in double precision finds.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) places: IndexMap<String, Place>,
    /// The numbers of the products that are still to be sampled, from the last.
    pub(super) wanted: Vec<Range<u64>>,
    pub(super) sample: Vec<Pair>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    spans: [Span; 2],
    /// The largest total magnitude of one sum's coefficients.
    pub(super) gain: f64,
}

#[derive(Clone, Copy, Default)]
struct Span {
    least: f64,
    most: f64,
    has_fractions: bool,
}

pub(super) struct Pair {
    pub(super) place: usize,
    pub(super) operands: [f64; 2],
    pub(super) starts_sum: bool,
}

/// A design, with the scales of each place.
pub(super) struct Scaled {
    pub(super) design: Design,
    pub(super) places: IndexMap<String, PlaceUse>,
    /// For a place that double precision never came to.
    pub(super) spare: PlaceUse,
    /// A run that asks for more is taken never to end.
    pub(super) most_products: u64,
}

impl Mul {
    /// Names the place of the next call.
    pub fn at(&mut self, place: impl Into<String>) -> &mut Self {
        self.next_place = Some(place.into());
        self
    }

    /// One product.
    #[track_caller]
    pub fn mul(&mut self, a: f64, b: f64) -> Result<f64> {
        Ok(self.multiply(&[a], &[b], None)?[0])
    }

    /// The product of each pair.
    #[track_caller]
    pub fn mul_many(&mut self, a: &[f64], b: &[f64]) -> Result<Vec<f64>> {
        self.multiply(a, b, None)
    }

    /// The product of `m` by `k` and `k` by `n` matrices, each row by row. Its sums are exact.
    #[track_caller]
    pub fn matmul(&mut self, a: &[f64], b: &[f64], [m, k, n]: [usize; 3]) -> Result<Vec<f64>> {
        self.multiply(a, b, Some([m, k, n]))
    }

    #[track_caller]
    fn multiply(&mut self, a: &[f64], b: &[f64], shape: Shape) -> Result<Vec<f64>> {
        let (line, named) = (Location::caller(), self.next_place.take());
        let place = named.unwrap_or_else(|| format!("{}:{}", line.file(), line.line()));
        let sizes = shape.map(|[m, k, n]| [m.saturating_mul(k), k.saturating_mul(n)]);
        if [a.len(), b.len()] != sizes.unwrap_or([a.len(); 2]) {
            let sizes = format!("{} and {} operands", a.len(), b.len());
            return Err(Error::usage(format!("{place}: {sizes} do not suit each other")));
        } else if a.is_empty() || b.is_empty() {
            return Ok(vec![0.0; shape.map_or(0, |[m, _, n]| m * n)]);
        }
        let first = self.products;
        self.products += a.len() as u64 * shape.map_or(1, |[.., n]| n as u64);
        let Some(Scaled { design, places, spare, most_products }) = &mut self.scaled else {
            self.survey.note(place, [a, b], shape, first..self.products)?;
            return Ok(in_double(a, b, shape));
        };
        if self.products > *most_products {
            return Err(Error::input("the run asks for too many products"));
        }
        let place = places.entry(place).or_insert_with(|| spare.clone());
        place.operands += (a.len() + b.len()) as u64;
        match design.float() {
            Some(float) => {
                on_floats(design, place.shifts.map(|x| 2f64.powi(x) * float.unit()), [a, b], shape)
            }
            None => on_design(design, place, [a, b], shape),
        }
    }
}

fn in_double(a: &[f64], b: &[f64], shape: Shape) -> Vec<f64> {
    let Some([m, k, n]) = shape else { return a.iter().zip(b).map(|(x, y)| x * y).collect() };
    let mut sums = vec![0.0; m * n];
    for (sums, row) in sums.chunks_mut(n).zip(a.chunks(k)) {
        for (x, others) in row.iter().zip(b.chunks(n)) {
            sums.iter_mut().zip(others).for_each(|(sum, y)| *sum += x * y);
        }
    }
    sums
}

/// From real operands to real products: it scales, rounds, multiplies and scales back.
fn on_design(
    design: &Design,
    place: &mut PlaceUse,
    real: [&[f64]; 2],
    shape: Shape,
) -> Result<Vec<f64>> {
    let format = design.format();
    let mut operands = |port: usize| {
        let (fit, values) = (fit([format.a(), format.b()][port], place.shifts[port]), real[port]);

        let counted = |(value, is_saturated): (i64, bool)| {
            place.saturated += u64::from(is_saturated);
            value
        };
        Vec::from_iter(values.iter().copied().map(fit).map(counted))
    };
    let (a, b) = (operands(0), operands(1));
    let products = match shape {
        Some(shape) => design.matmul(&a, &b, shape)?,
        None if format.signed => design.mul_many(&a, &b)?,
        None => {
            let [x, y] = [&a, &b].map(|port| Vec::from_iter(port.iter().map(|x| x.abs())));
            let all = design.mul_many(&x, &y)?.into_iter().zip(a.iter().zip(&b));
            all.map(|(product, (a, b))| if a ^ b < 0 { -product } else { product }).collect()
        }
    };
    let unit = 2f64.powi(-place.shifts[0] - place.shifts[1]);
    let real = |x: i128| i64::try_from(x).map_or_else(|_| x as f64, |x| x as f64) * unit;
    Ok(products.into_iter().map(real).collect())
}

/// The same for a floating-point design, which rounds its operands itself.
fn on_floats(
    design: &Design,
    scales: [f64; 2],
    real: [&[f64]; 2],
    shape: Shape,
) -> Result<Vec<f64>> {
    let [a, b] = [0, 1].map(|port| Vec::from_iter(real[port].iter().map(|x| x * scales[port])));
    let products = match shape {
        Some(shape) => design.matmul_floats(&a, &b, shape)?,
        None => design.mul_floats(&a, &b)?,
    };
    Ok(products.into_iter().map(|x| x / scales[0] / scales[1]).collect())
}

/// Gives the integer that a port gets for a real operand, and whether that had to saturate.
pub(super) fn fit(port: Port, shift: i32) -> impl Fn(f64) -> (i64, bool) {
    let (scale, (least, most)) = (2f64.powi(shift), port.range().into_inner());
    move |real| {
        let rounded = (real * scale).round();
        let value = (rounded as i64).clamp(least, most);
        (value, value as f64 != rounded)
    }
}

impl Survey {
    fn note(
        &mut self,
        name: String,
        [a, b]: [&[f64]; 2],
        shape: Shape,
        own: Range<u64>,
    ) -> Result<()> {
        if let Some(odd) = a.iter().chain(b).find(|x| !x.is_finite()) {
            return Err(Error::input(format!("{name}: an operand is {odd} in double precision")));
        }
        let (entry, [_, k, n]) = (self.places.entry(name), shape.unwrap_or([1; 3]));
        let (index, place) = (entry.index(), entry.or_default());
        place.hold([a, b]);
        let gain = |first| b[first..].iter().step_by(n).take(k).map(|x| x.abs()).sum::<f64>();
        place.gain = (0..b.len() / k).map(gain).fold(place.gain, f64::max);

        // One multiplier would take a sum after the other.
        while let Some(run) = self.wanted.last().filter(|run| run.start < own.end) {
            for number in run.start.max(own.start)..run.end.min(own.end) {
                let at = (number - own.start) as usize;
                let (row, column, term) = (at / k / n, at / k % n, at % k);
                let other = if shape.is_some() { term * n + column } else { at };
                let starts_sum = term == 0 || number == run.start;
                self.sample.push(Pair {
                    place: index,
                    operands: [a[row * k + term], b[other]],
                    starts_sum,
                });
            }
            if run.end > own.end {
                break;
            }
            self.wanted.pop();
        }
        Ok(())
    }

    /// A place that holds the operands of all.
    pub(super) fn widest(&self) -> Place {
        let mut widest = Place::default();
        for Place { spans: [a, b], .. } in self.places.values() {
            widest.hold([&[a.least, a.most], &[b.least, b.most]]);
        }
        widest
    }
}

impl Place {
    fn hold(&mut self, operands: [&[f64]; 2]) {
        for (span, values) in self.spans.iter_mut().zip(operands) {
            values
                .iter()
                .for_each(|&x| (span.least, span.most) = (span.least.min(x), span.most.max(x)));
            span.has_fractions = span.has_fractions || values.iter().any(|x| x.fract() != 0.0);
        }
    }

    /// With the largest power of two at which each port holds its operands.
    pub(super) fn scaled(&self, format: Format, scale: Scale) -> PlaceUse {
        /// The product of two scales must be a double.
        const MOST_SHIFT: f64 = 500.0;
        let shift = |Span { least, most, has_fractions }: Span, port: Port| {
            let peak = Some(most.max(-least)).filter(|&peak| peak > 0.0).unwrap_or(1.0);
            let top = port.magnitude_bits() as i32
                - peak.log2().floor().clamp(-MOST_SHIFT, MOST_SHIFT) as i32;
            let holds = |&shift: &i32| ![least, most].into_iter().any(|x| fit(port, shift)(x).1);
            let shift = (top - 2..=top).rfind(holds).unwrap_or(top - 3);
            if has_fractions { shift } else { scale.cap(shift) }
        };
        let shifts = [shift(self.spans[0], format.a()), shift(self.spans[1], format.b())];
        PlaceUse { shifts, ..PlaceUse::default() }
    }
}
