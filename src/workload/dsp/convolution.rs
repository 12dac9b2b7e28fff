//! Sharpening and smoothing: a mask over each pixel's window.
//!
//! A pixel has 256 values, so a table for each distinct coefficient holds every product.

use std::array;
use std::ops::AddAssign;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::canvas::Pictures;
use super::case::{ON_PICTURES, cases};
use super::datapath::{Datapath, Output};
use super::divider::{Divider, QuickDivider, floor_within};
use super::mask::{self, Mask};
use super::quantiser::TIE_TOLERANCE;
use super::tile::{Patch, Tile, Tiling};
use crate::arith::fixed::{Coefficients, Fit, Scale};
use crate::arith::kernel::{Coefficient, Level, dispatch, real_sums, window_sums};
use crate::arith::measure::sqnr::Signal;
use crate::data::image::Picture;
use crate::data::source::Source;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::record::{Fields, Record};
use crate::workload::declaration::{Declaration, Setting};
use crate::workload::options::Options;

pub(crate) const SHARPEN: Declaration = Declaration {
    name: "sharpen",
    method: "The sum over the window is divided by the mask's sum and rounded once, with halves up. \
        Only the final pixel is held to 0..255.",
    options: &[Setting::path("mask")],
    benchmarks: &[("sharpen", |_| {})],
    cases: |options| cases(SHARPEN.name, Convolution::new(true, options)?, options),
    ..ON_PICTURES
};

pub(crate) const SMOOTH: Declaration = Declaration {
    name: "smooth",
    leave_to_others: |options| drop(options.mask.take_if(|name| mask::sharpens(name))),
    benchmarks: &[("smooth", |_| {})],
    cases: |options| cases(SMOOTH.name, Convolution::new(false, options)?, options),
    ..SHARPEN
};

/// A divisor this much smaller than the mask's magnitudes is probably a rounded zero.
const SUSPECT_GAIN: f64 = 1000.0;

pub(super) struct Convolution {
    name: String,
    /// `None` for a named mask.
    source: Option<Source>,
    mask: Mask,
    /// Whether the result is twice the pixel less the masked sum, which turns a blur around.
    subtracts: bool,
}

pub(super) struct Bound {
    fit: Fit,
    coefficients: Coefficients,
    tables: Tables,
    /// What 1 in a table stands for. The tables leave out the low bits that are zero in every product.
    unit: f64,
}

/// Products in the narrowest type that holds every sum exactly.
enum Tables {
    Narrow(Vec<Coefficient<i32>>, QuickDivider),
    Real(Vec<Coefficient<f64>>, QuickDivider),
    Wide(Vec<Coefficient<i128>>, Divider),
}

impl Tables {
    fn new(wide: Vec<Coefficient<i128>>, divider: Divider) -> Self {
        fn cast<T>(wide: Vec<Coefficient<i128>>, cast: fn(i128) -> T) -> Vec<Coefficient<T>> {
            let one = |Coefficient { products, places }: Coefficient<i128>| Coefficient {
                products: Box::new(products.map(cast)),
                places,
            };
            wide.into_iter().map(one).collect()
        }
        let share = |x: &Coefficient<i128>| {
            x.products.iter().fold(0, |most, x| x.abs().max(most)) * x.places.len() as i128
        };
        let largest = wide.iter().map(share).sum();
        match divider.quick(largest) {
            Some(quick) if largest < 1 << 31 => Self::Narrow(cast(wide, |x| x as i32), quick),
            Some(quick) => Self::Real(cast(wide, |x| x as f64), quick),
            None => Self::Wide(wide, divider),
        }
    }
}

impl Convolution {
    fn new(is_sharpen: bool, options: &Options) -> Result<Self> {
        let default = if is_sharpen { mask::GAUSSIAN } else { mask::SMOOTHING };
        let source = options.mask.clone().unwrap_or_else(|| default.into());
        let (name, sharpens) =
            (source.name().to_string_lossy().into_owned(), mask::sharpens(&source));
        if !is_sharpen && sharpens {
            return Err(Error::usage(format!("the mask {name} is for sharpen, not for smooth")));
        }
        let (mask, source) = match (&source, Mask::named(&name)) {
            (Source::Array(array), _) => (Mask::of_array(array)?, Some(source)),
            (_, Some(mask)) => (mask, None),
            (Source::Path(path), None) => (Mask::read(path)?, Some(source)),
        };
        let subtracts = is_sharpen && source.is_none() && !sharpens;
        Ok(Self { name, source, mask, subtracts })
    }

    /// The pixels from the sum of each window, of which `quotient` gives the rounded mean.
    #[inline(always)]
    fn patch<T: Copy>(&self, tile: &Tile, sums: &[T], quotient: impl Fn(T) -> i32) -> Patch {
        let (stride, [rows, columns]) = (tile.pixels.ncols(), self.mask.size);
        let centres = &tile.flat()[rows / 2 * stride + columns / 2..];
        let (centre_weight, sign) = if self.subtracts { (2, -1) } else { (0, 1) };
        // All at once, margins too, since a row's last vector would be worked out lane by lane.
        let mut pixels = vec![0; sums.len()];
        for (pixel, (&sum, &centre)) in pixels.iter_mut().zip(sums.iter().zip(centres)) {
            *pixel = (centre_weight * i32::from(centre) + sign * quotient(sum)).clamp(0, 255) as u8;
        }
        tile.cropped(&pixels)
    }

    fn output_from<T: Copy + Default + AddAssign + Into<f64>>(
        &self,
        level: Level,
        (tables, divider, unit): (&[Coefficient<T>], QuickDivider, f64),
        tile: &Tile,
    ) -> Output {
        let (stride, [height, width]) = (tile.pixels.ncols(), tile.core);
        let all = window_sums(level, tile.flat(), stride, tables);
        let mut sums = vec![0.0; height * width];
        let patch = dispatch!(level, _simd => {
            for (row, all) in sums.chunks_mut(width).zip(all.chunks(stride)) {
                for (sum, &narrow) in row.iter_mut().zip(all) {
                    *sum = narrow.into() * unit;
                }
            }
            self.patch(tile, &all, #[inline(always)] |sum| divider.quotient(sum.into()))
        });
        Output { sums: sums.into(), patch: Some(patch), ..Output::default() }
    }
}

impl Datapath for Convolution {
    type Input = Picture;
    type Bound = Bound;
    type Canvas = Pictures;

    fn settings(&self) -> Fields {
        let [rows, columns] = self.mask.size;
        let size = format!("{rows}x{columns}");
        Fields::from_iter([("mask".into(), json!(self.name)), ("mask_size".into(), size.into())])
    }

    fn user_content(&self) -> Option<(Value, &Source)> {
        Some((json!(self.mask.values), self.source.as_ref()?))
    }

    fn cut(&self) -> Tiling {
        Tiling { margin: self.mask.size.map(|side| side / 2), ..Tiling::SCORED }
    }

    fn fine_cut(&self) -> (Tiling, usize) {
        const OUTPUTS: usize = 8;
        (Tiling { core: [1, OUTPUTS], overlap: 0, ..self.cut() }, OUTPUTS * self.mask.values.len())
    }

    fn bind(&self, design: &Design, scale: Scale, magnitude_bits: u32) -> Bound {
        let port = design.fixed_format().a();
        let fit = Fit { port, by: scale.data_shift(port, magnitude_bits) };
        let filling = Coefficients::filling_shift(&self.mask.values, design.fixed_format().b());
        let shift = if self.mask.is_whole() { scale.cap(filling) } else { filling };
        let coefficients = Coefficients::shifted(&self.mask.values, shift);

        let mut distinct = IndexMap::<_, Vec<_>>::new();
        for (&value, place) in coefficients.values.iter().zip(self.mask.places()) {
            distinct.entry(value).or_default().push(place);
        }
        let data: [_; 256] = array::from_fn(|pixel| fit.one(pixel as i128));
        let table = |(value, places)| {
            let products = design.row(&data, value).try_into().expect("one product for each value");
            Coefficient::<i128> { products, places }
        };
        let mut wide: Vec<_> = distinct.into_iter().map(table).collect();
        let union = wide.iter().flat_map(|x| x.products.iter()).fold(0, |union, x| union | x);
        let zeros = (union.trailing_zeros() % i128::BITS) as i32;
        wide.iter_mut().flat_map(|x| x.products.iter_mut()).for_each(|product| *product >>= zeros);
        let tables = Tables::new(wide, Divider::new(self.mask.divisor(), fit.by + shift - zeros));
        Bound { fit, coefficients, tables, unit: 2f64.powi(zeros - fit.by - shift) }
    }

    fn describe(&self, bound: &Bound, record: &mut Record) {
        let divisor = self.mask.divisor();
        record.settings.insert("data_shift".into(), bound.fit.by.into());
        record.settings.insert("coefficient_shift".into(), bound.coefficients.shift.into());
        if divisor != 1.0 && divisor * SUSPECT_GAIN < self.mask.magnitude() {
            record.warnings.push(format!(
                "the mask is divided by its sum, which is only {divisor:.1e}; was zero meant?"
            ));
        }
    }

    fn output(&self, level: Level, bound: &Bound, tile: &Tile) -> Output {
        match &bound.tables {
            Tables::Narrow(x, divider) => self.output_from(level, (x, *divider, bound.unit), tile),
            Tables::Real(x, divider) => self.output_from(level, (x, *divider, bound.unit), tile),
            Tables::Wide(tables, divider) => {
                let (stride, mut sums) = (tile.pixels.ncols(), Signal::default());
                let all = window_sums(Level::Scalar, tile.flat(), stride, tables);
                for row in all.chunks(stride).take(tile.core[0]) {
                    sums.extend(&row[..tile.core[1]], bound.unit);
                }
                let patch = self.patch(tile, &all, |sum| divider.quotient(sum));
                Output { sums, patch: Some(patch), ..Output::default() }
            }
        }
    }

    fn ideal(&self, level: Level, tile: &Tile) -> Output {
        let (stride, reciprocal) = (tile.pixels.ncols(), 1.0 / self.mask.divisor());
        let pixels: Vec<_> = tile.flat().iter().map(|&pixel| f64::from(pixel)).collect();
        let offsets = self.mask.places().map(|(row, column)| row * stride + column);
        let terms: Vec<_> = offsets.zip(self.mask.values.iter().copied()).collect();
        let mut sums = vec![0.0; (tile.extent[0] - 1) * stride + tile.extent[1]];
        real_sums(level, &pixels, &terms, &mut sums);
        // No quotient outside these matters.
        let quotient = |sum: f64| floor_within(sum * reciprocal + 0.5 + TIE_TOLERANCE, 0, 511);
        let patch = dispatch!(level, _simd => self.patch(tile, &sums, quotient));
        let core =
            Vec::from_iter(sums.chunks(stride).take(tile.core[0]).map(|x| &x[..tile.core[1]]));
        Output { sums: core.concat().into(), patch: Some(patch), ..Output::default() }
    }

    /// An output at a time along a row, and each window row by row.
    fn trace(&self, bound: &Bound, tile: &Tile) -> Stream {
        let window = |left| {
            let pixel =
                move |(row, column)| bound.fit.one(tile.pixels[(row, left + column)].into());
            self.mask.places().map(pixel).zip(bound.coefficients.values.iter().copied())
        };
        (0..tile.core[1]).flat_map(window).collect()
    }

    fn sum_length(&self) -> usize {
        self.mask.values.len()
    }

    fn constants(&self, bound: &Bound) -> Vec<i64> {
        bound.coefficients.values.clone()
    }

    fn canvas(&self, input: &Picture) -> Pictures {
        Pictures::new(input)
    }
}
