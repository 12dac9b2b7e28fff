//! The 8x8 DCT and its inverse, in four passes: rows, columns, inverse columns, inverse rows.
//!
//! A row of blocks goes through each pass together. Its words are in three dimensions: the place
//! that the pass sums over, the other place within a block, and the block. So all that one
//! coefficient multiplies lies together.

use std::array;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use serde_json::json;

use super::canvas::Pictures;
use super::case::{ON_PICTURES, cases};
use super::datapath::{Datapath, Output, Share};
use super::quantiser::{Quantiser, TIE_TOLERANCE};
use super::tile::{Tile, Tiling};
use crate::arith::fixed::{Coefficients, Fit, Format, Scale};
use crate::arith::kernel::{
    Level, Matrix, MatrixTable, Tap, Totals, dispatch, exact_real, real_sums,
};
use crate::arith::measure::sqnr::Signal;
use crate::data::image::Picture;
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::results::metric::{CODEC_PSNR_DB, CODEC_SSIM, ORIGINAL_PSNR_DB, ORIGINAL_SSIM};
use crate::results::record::{Fields, Record};
use crate::workload::declaration::{Declaration, Setting};
use crate::workload::options::{Options, Transforms};

pub(crate) const DCT: Declaration = Declaration {
    name: "dct",
    method: "Each sum of eight products is rounded once, with halves up, and saturated to the data \
        port for the next pass. The last sums are rounded to pixels and held to 0..255.",
    options: &[
        Setting::new("quality").adding(&[
            ORIGINAL_PSNR_DB,
            ORIGINAL_SSIM,
            CODEC_PSNR_DB,
            CODEC_SSIM,
        ]),
        Setting::new("approximate"),
    ],
    benchmarks: &[("dct", |_| {})],
    cases: |options| cases(DCT.name, Dct::new(options)?, options),
    ..ON_PICTURES
};

/// The magnitude bits of the data that enter each pass.
const DATA_BITS: [u32; 4] = [7, 9, 10, 9];

pub(super) struct Dct {
    /// The orthonormal DCT-II, a row for each frequency.
    matrix: [f64; 64],
    quantiser: Option<Quantiser>,
    approximate: Transforms,
}

pub(super) struct Bound {
    /// For each pass.
    designs: [Design; 4],
    data_shifts: [i32; 4],
    matrix: Coefficients,
    /// For the transform and its inverse, if the data are narrow. A trace is too short to need them.
    tables: [OnceLock<Option<MatrixTable>>; 2],
}

/// The memory in which one band after another is worked on.
#[derive(Default)]
struct Band {
    data: Vec<i64>,
    sums: Totals,
    saturated: Share,
}

/// What the output at `place` weighs the eight inputs of `pass` by.
fn weights<T: Copy>(matrix: &[T], pass: usize, place: usize) -> [T; 8] {
    array::from_fn(|term| matrix[if pass < 2 { 8 * place + term } else { 8 * term + place }])
}

#[inline(always)]
fn transposed(index: usize) -> usize {
    8 * (index % 8) + index / 8
}

/// Sets `words` to the pixels of whole rows of blocks less 128, by column, row and block.
#[inline(always)]
fn gather(pixels: &[u8], width: usize, words: &mut [i64]) {
    let mut lines = vec![0; pixels.len() / 8];
    for (row, pixels) in pixels.chunks(width).enumerate() {
        let lines = &mut lines[line_start(row, width, words.len())..];
        for (line, &pixels) in lines.iter_mut().zip(pixels.as_chunks::<8>().0) {
            *line = u64::from_le_bytes(pixels);
        }
    }
    for (column, words) in words.chunks_mut(lines.len()).enumerate() {
        for (word, line) in words.iter_mut().zip(&lines) {
            *word = (line >> (8 * column) & 0xFF) as i64 - 128;
        }
    }
}

/// The reverse of [`gather`].
#[inline(always)]
fn scatter(words: &[i64], width: usize, pixels: &mut [u8]) {
    let mut lines = vec![0; pixels.len() / 8];
    for (column, words) in words.chunks(lines.len()).enumerate() {
        for (line, &word) in lines.iter_mut().zip(words) {
            *line |= ((word + 128) as u64) << (8 * column);
        }
    }
    for (row, pixels) in pixels.chunks_mut(width).enumerate() {
        let lines = &lines[line_start(row, width, words.len())..];
        for (line, pixels) in lines.iter().zip(pixels.as_chunks_mut::<8>().0) {
            *pixels = line.to_le_bytes();
        }
    }
}

/// Where a row of pixels starts among the words of one column, in a band of `count` pixels.
#[inline(always)]
fn line_start(row: usize, width: usize, count: usize) -> usize {
    row % 8 * (count / 64) + row / 8 * (width / 8)
}

impl Bound {
    /// The 64 coefficients of `pass`, an output's at a time.
    fn coefficients(&self, pass: usize) -> [i64; 64] {
        array::from_fn(|index| weights(&self.matrix.values, pass, index / 8)[index % 8])
    }

    fn sums(&self, level: Level, pass: usize, Band { data, sums, .. }: &mut Band) {
        let (design, outputs) = (&self.designs[pass], data.len() / 8);
        let table = || design.matrix_table(&self.coefficients(pass));
        if outputs > 8
            && let Some(table) = self.tables[pass / 2].get_or_init(table)
        {
            return table.sums(level, data, sums);
        }
        let coefficients = self.coefficients(pass);
        let taps: [_; 64] =
            array::from_fn(|x| Tap { offset: x % 8 * outputs, coefficient: coefficients[x] });
        design.sums(level, data, Matrix::new(&taps, 8, outputs), sums);
    }
}

impl Dct {
    /// The rows of pixels that go through the passes together.
    const BAND: usize = 16;

    fn new(options: &Options) -> Result<Self> {
        let matrix = array::from_fn(|index| match (index / 8, index % 8) {
            (0, _) => 0.125f64.sqrt(),
            (frequency, place) => (((2 * place + 1) * frequency) as f64 * PI / 16.0).cos() / 2.0,
        });
        let quantiser = options.quality.map(Quantiser::new).transpose()?;
        Ok(Self { matrix, quantiser, approximate: options.approximate.unwrap_or_default() })
    }

    fn approximates(&self, pass: usize) -> bool {
        self.approximate != if pass < 2 { Transforms::Inverse } else { Transforms::Forward }
    }

    /// Where the blocks of the core of `tile` are among the `count` words of the band at `index`.
    fn core(tile: &Tile, index: usize, count: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let [core_rows, core_columns] = tile.core.map(|size| size.div_ceil(8));
        let across = tile.pixels.ncols() / 8;
        let rows = count / 64 / across;
        let own_rows = core_rows.saturating_sub(index * Self::BAND / 8).min(rows);
        let starts =
            (0..64).flat_map(move |x| (0..own_rows).map(move |row| (x * rows + row) * across));
        starts.map(move |start| start..start + core_columns)
    }

    /// Leaves in `band` the fourth pass's sums for whole rows of blocks. `observe` gets the data of
    /// each pass.
    fn transform(
        &self,
        level: Level,
        bound: &Bound,
        (pixels, width): (&[u8], usize),
        band: &mut Band,
        observe: &mut dyn FnMut(usize, &[i64]),
    ) {
        let (blocks, port) = (pixels.len() / 64, bound.designs[0].fixed_format().a());
        band.data.resize(pixels.len(), 0);
        dispatch!(level, _simd => gather(pixels, width, band.sums.narrow(pixels.len())));
        let mut fraction_bits = 0;
        for (pass, data_shift) in bound.data_shifts.into_iter().enumerate() {
            if let Some(quantiser) = self.quantiser.as_ref().filter(|_| pass == 2) {
                for (index, sums) in band.sums.widened().chunks_mut(blocks).enumerate() {
                    quantiser.quantise(index, sums, fraction_bits);
                }
                fraction_bits = 0;
            }
            let fit = Fit { port, by: data_shift - fraction_bits };
            let Band { data, sums, saturated } = band;
            // Rows and columns change places before the second pass and the fourth.
            let run = if pass % 2 == 0 { data.len() } else { blocks };
            dispatch!(level, _simd => for (index, data) in data.chunks_mut(run).enumerate() {
                let start = transposed(index) * run;
                saturated.add(sums.fit(start..start + run, fit, data), run);
            });
            observe(pass, data);
            bound.sums(level, pass, band);
            fraction_bits = data_shift + bound.matrix.shift;
        }
    }

    /// As [`Self::transform`], in double precision.
    fn transform_real(&self, level: Level, quantiser: &Quantiser, mut data: Vec<f64>) -> Vec<f64> {
        let (blocks, mut sums) = (data.len() / 64, data.clone());
        for pass in 0..4 {
            for (place, sums) in sums.chunks_mut(8 * blocks).enumerate() {
                let weights = weights(&self.matrix, pass, place);
                let terms: [_; 8] = array::from_fn(|x| (x * sums.len(), weights[x]));
                real_sums(level, &data, &terms, sums);
            }
            for (index, sums) in sums.chunks_mut(blocks).enumerate().filter(|_| pass < 3) {
                if pass == 1 {
                    quantiser.quantise_real(index, sums);
                }
                let next = if pass == 1 { index } else { transposed(index) };
                data[next * blocks..][..blocks].copy_from_slice(sums);
            }
        }
        sums
    }
}

impl Datapath for Dct {
    type Input = Picture;
    type Bound = Bound;
    type Canvas = Pictures;

    const BOUND_BYTES: usize = 2 * MatrixTable::BYTES;

    fn settings(&self) -> Fields {
        let quality = self.quantiser.as_ref().map(|quantiser| quantiser.quality);
        let approximate = json!(self.approximate);
        Fields::from_iter([("quality".into(), quality.into()), ("approximate".into(), approximate)])
    }

    fn cut(&self) -> Tiling {
        Tiling { multiple: 8, ..Tiling::SCORED }
    }

    fn fine_cut(&self) -> (Tiling, usize) {
        let passes = (0..4).filter(|&pass| self.approximates(pass)).count();
        (Tiling { core: [8, 8], overlap: 0, ..self.cut() }, passes * 8 * 64)
    }

    fn bind(&self, design: &Design, scale: Scale, _: u32) -> Bound {
        let (format, exact) = (design.fixed_format(), design.reference());
        Bound {
            designs: array::from_fn(|x| if self.approximates(x) { design } else { &exact }.clone()),
            data_shifts: DATA_BITS.map(|bits| scale.data_shift(format.a(), bits)),
            matrix: Coefficients::filling(&self.matrix, format.b()),
            tables: Default::default(),
        }
    }

    fn describe(&self, bound: &Bound, record: &mut Record) {
        record.settings.insert("data_shift".into(), bound.data_shifts[0].into());
        record.settings.insert("coefficient_shift".into(), bound.matrix.shift.into());
    }

    fn output(&self, level: Level, bound: &Bound, tile: &Tile) -> Output {
        let (width, fraction_bits) =
            (tile.pixels.ncols(), bound.data_shifts[3] + bound.matrix.shift);
        let to_pixels = Fit { port: Format::signed(8).a(), by: -fraction_bits };
        let (mut band, mut pixels) = (Band::default(), vec![0; tile.pixels.len()]);
        let mut sums = Signal::with_capacity(tile.pixels.len());
        let unit = 0.5f64.powi(fraction_bits);
        let bands =
            tile.flat().chunks(Self::BAND * width).zip(pixels.chunks_mut(Self::BAND * width));
        for (index, (input, pixels)) in bands.enumerate() {
            self.transform(level, bound, (input, width), &mut band, &mut |_, _| {});
            dispatch!(level, _simd => {
                band.sums.fit(0..input.len(), to_pixels, &mut band.data);
                scatter(&band.data, width, pixels);
                for run in Self::core(tile, index, input.len()) {
                    sums.append(&band.sums, run, unit);
                }
            });
        }
        Output { sums, patch: Some(tile.cropped(&pixels)), saturated: band.saturated }
    }

    fn ideal(&self, level: Level, tile: &Tile) -> Output {
        let (width, mut pixels) = (tile.pixels.ncols(), tile.flat().to_vec());
        let (mut words, mut sums) = (Vec::new(), Vec::with_capacity(pixels.len()));
        for (index, band) in pixels.chunks_mut(Self::BAND * width).enumerate() {
            words.resize(band.len(), 0);
            let mut values = dispatch!(level, _simd => {
                gather(band, width, &mut words);
                Vec::from_iter(words.iter().map(|&word| exact_real(word)))
            });
            // Without quantisation, the inverse undoes the transform.
            if let Some(quantiser) = &self.quantiser {
                values = self.transform_real(level, quantiser, values);
                for (word, value) in words.iter_mut().zip(&values) {
                    *word = i64::from((value + 128.5 + TIE_TOLERANCE) as u8) - 128;
                }
                scatter(&words, width, band);
            }
            Self::core(tile, index, band.len())
                .for_each(|run| sums.extend_from_slice(&values[run]));
        }
        Output { sums: sums.into(), patch: Some(tile.cropped(&pixels)), ..Output::default() }
    }

    fn original(&self, tile: &Tile) -> Option<Output> {
        let patch = self.quantiser.as_ref().map(|_| tile.cropped(tile.flat()))?;
        Some(Output { patch: Some(patch), ..Output::default() })
    }

    /// Pass by pass; within one, row by row or column by column, an output at a time.
    fn trace(&self, bound: &Bound, block: &Tile) -> Stream {
        let mut stream = Stream::default();
        self.transform(
            Level::current(),
            bound,
            (block.flat(), 8),
            &mut Band::default(),
            &mut |pass, data| {
                for (line, place) in
                    (0..64).map(|x| (x / 8, x % 8)).filter(|_| self.approximates(pass))
                {
                    let weights = weights(&bound.matrix.values, pass, place);
                    (0..8).for_each(|term| stream.push(data[8 * term + line], weights[term]));
                }
                stream.influences.resize(
                    stream.len(),
                    0.25f64.powi(bound.data_shifts[pass] - bound.data_shifts[0]),
                );
            },
        );
        stream
    }

    fn sum_length(&self) -> usize {
        8
    }

    fn constants(&self, bound: &Bound) -> Vec<i64> {
        bound.matrix.values.repeat((0..4).filter(|&pass| self.approximates(pass)).count())
    }

    fn canvas(&self, input: &Picture) -> Pictures {
        Pictures::new(input)
    }
}
