//! Sharpening and smoothing: a mask over each pixel's window.
//!
//! A pixel has 256 values, so a table for each distinct coefficient holds every product.

use std::array;
use std::path::PathBuf;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::canvas::Pictures;
use super::case::{ON_PICTURES, cases};
use super::datapath::{Datapath, Output};
use super::divider::{Divider, EXACT_IN_F64, Sum};
use super::mask::{self, Mask};
use super::quantiser::TIE_TOLERANCE;
use super::tile::{Patch, Tile, Tiling};
use crate::data::image::Picture;
use crate::error::{Error, Result};
use crate::fixed::{Coefficients, Fit, Scale};
use crate::kernel::{Coefficient, Level, dispatch, real_sums, window_sums};
use crate::metric::sqnr::Signal;
use crate::multiplier::{Design, Stream};
use crate::record::{Fields, Record};
use crate::workload::declaration::{Declaration, Setting};
use crate::workload::options::Options;

pub(crate) const SHARPEN: Declaration = Declaration {
    name: "sharpen",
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
    file: Option<PathBuf>,
    mask: Mask,
    /// Whether the result is twice the pixel less the masked sum, which turns a blur around.
    subtracts: bool,
}

pub(super) struct Bound {
    fit: Fit,
    coefficients: Coefficients,
    tables: Width,
}

/// The narrowest type that holds every sum.
enum Width {
    Narrow(Tables<f64>),
    Wide(Tables<i128>),
}

struct Tables<T> {
    coefficients: Vec<Coefficient<T>>,
    divider: Divider<T>,
}

impl<T: Sum> Tables<T> {
    fn new(wide: Vec<Coefficient<i128>>, divisor: f64, shift: i32) -> Self {
        let narrowed = |Coefficient { products, places }: Coefficient<i128>| Coefficient {
            products: Box::new(products.map(T::saturating_from)),
            places,
        };
        let coefficients = wide.into_iter().map(narrowed).collect();
        Self { coefficients, divider: Divider::new(divisor, shift) }
    }
}

impl Convolution {
    fn new(is_sharpen: bool, options: &Options) -> Result<Self> {
        let default = if is_sharpen { mask::GAUSSIAN } else { mask::SMOOTHING };
        let path = options.mask.clone().unwrap_or_else(|| default.into());
        let name = path.to_string_lossy().into_owned();
        if !is_sharpen && mask::sharpens(&path) {
            return Err(Error::usage(format!("the mask {name} is for sharpen, not for smooth")));
        }
        let (mask, file) = match Mask::named(&name) {
            Some(mask) => (mask, None),
            None => (Mask::read(&path)?, Some(path.clone())),
        };
        let subtracts = is_sharpen && file.is_none() && !mask::sharpens(&path);
        Ok(Self { name, file, mask, subtracts })
    }

    /// The pixels from the sum of each window, of which `quotient` gives the rounded mean.
    #[inline(always)]
    fn patch<T: Copy>(&self, tile: &Tile, sums: &[T], quotient: impl Fn(T) -> i32) -> Patch {
        let (stride, [rows, columns]) = (tile.pixels.ncols(), self.mask.size);
        let centres = &tile.flat()[rows / 2 * stride + columns / 2..];
        let (centre_weight, sign) = if self.subtracts { (2, -1) } else { (0, 1) };
        tile.patch(
            #[inline(always)]
            |index, row| {
                let inputs = sums[index * stride..].iter().zip(&centres[index * stride..]);
                for (pixel, (&sum, &centre)) in row.iter_mut().zip(inputs) {
                    *pixel = (centre_weight * i32::from(centre) + sign * quotient(sum))
                        .clamp(0, 255) as u8;
                }
            },
        )
    }

    fn output_from<T: Sum>(&self, level: Level, tables: &Tables<T>, tile: &Tile) -> Output {
        let stride = tile.pixels.ncols();
        let all = window_sums(level, tile.flat(), stride, &tables.coefficients);
        let mut sums = Signal::with_capacity(tile.core[0] * tile.core[1]);
        let patch = dispatch!(level, _simd => {
            for row in all.chunks(stride).take(tile.core[0]) {
                T::append(&row[..tile.core[1]], &mut sums);
            }
            self.patch(tile, &all, #[inline(always)] |sum| tables.divider.quotient(sum))
        });
        Output { sums, patch: Some(patch), ..Output::default() }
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

    fn user_content(&self) -> Option<(Value, &PathBuf)> {
        Some((json!(self.mask.values), self.file.as_ref()?))
    }

    fn cut(&self) -> Tiling {
        Tiling { margin: self.mask.size.map(|side| side / 2), ..Tiling::SCORED }
    }

    fn fine_cut(&self) -> (Tiling, usize) {
        const OUTPUTS: usize = 8;
        (Tiling { core: [1, OUTPUTS], overlap: 0, ..self.cut() }, OUTPUTS * self.mask.values.len())
    }

    fn bind(&self, design: &Design, scale: Scale, magnitude_bits: u32) -> Bound {
        let port = design.format().a();
        let fit = Fit { port, by: scale.data_shift(port, magnitude_bits) };
        let filling = Coefficients::filling_shift(&self.mask.values, design.format().b());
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
        let wide: Vec<_> = distinct.into_iter().map(table).collect();
        let largest =
            wide.iter().flat_map(|x| x.products.iter()).fold(0, |most, x| x.abs().max(most));
        let (divisor, shift) = (self.mask.divisor(), fit.by + shift);
        let tables = if largest * (self.mask.values.len() as i128) < EXACT_IN_F64 {
            Width::Narrow(Tables::new(wide, divisor, shift))
        } else {
            Width::Wide(Tables::new(wide, divisor, shift))
        };
        Bound { fit, coefficients, tables }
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
            Width::Narrow(tables) => self.output_from(level, tables, tile),
            Width::Wide(tables) => self.output_from(level, tables, tile),
        }
    }

    fn ideal(&self, level: Level, tile: &Tile) -> Output {
        let (stride, reciprocal) = (tile.pixels.ncols(), 1.0 / self.mask.divisor());
        let pixels: Vec<_> = tile.flat().iter().map(|&pixel| f64::from(pixel)).collect();
        let offsets = self.mask.places().map(|(row, column)| row * stride + column);
        let terms: Vec<_> = offsets.zip(self.mask.values.iter().copied()).collect();
        let mut sums = vec![0.0; (tile.extent[0] - 1) * stride + tile.extent[1]];
        real_sums(level, &pixels, &terms, &mut sums);
        // Casting rounds down from 0 up, and no quotient outside these matters.
        let quotient = |sum: f64| (sum * reciprocal + 0.5 + TIE_TOLERANCE).clamp(0.0, 511.0) as i32;
        let patch = dispatch!(level, _simd => self.patch(tile, &sums, quotient));
        Output { patch: Some(patch), ..Output::default() }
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
