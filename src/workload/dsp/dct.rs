//! The 8x8 DCT and its inverse, in four passes: rows, columns, inverse columns, inverse rows.
//!
//! A row of blocks goes through each pass together. Its words are in three dimensions: the place
//! that the pass sums over, the other place within a block, and the block. So all that one
//! coefficient multiplies lies together.

use std::array;
use std::f64::consts::PI;

use serde_json::json;

use super::canvas::Pictures;
use super::case::{ON_PICTURES, cases};
use super::datapath::{Datapath, Output, Share};
use super::quantiser::{Quantiser, TIE_TOLERANCE};
use super::tile::{Tile, Tiling};
use crate::data::image::Picture;
use crate::error::Result;
use crate::fixed::{Coefficients, Fit, Format, Scale};
use crate::kernel::{Level, Tap, dispatch, real_sums};
use crate::multiplier::{Design, Stream};
use crate::record::{Fields, Record};
use crate::workload::declaration::{Declaration, Setting};
use crate::workload::options::{Options, Transforms};

pub(crate) const DCT: Declaration = Declaration {
    name: "dct",
    options: &[Setting::new("quality"), Setting::new("approximate")],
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
}

/// What the output at `place` weighs the eight inputs of `pass` by.
fn weights<T: Copy>(matrix: &[T], pass: usize, place: usize) -> [T; 8] {
    array::from_fn(|term| matrix[if pass < 2 { 8 * place + term } else { 8 * term + place }])
}

/// Where the outputs of `pass` at the first two dimensions `index` go in the next one's inputs.
fn next_index(pass: usize, index: usize) -> usize {
    if pass == 1 { index } else { 8 * (index % 8) + index / 8 }
}

/// The pixels of whole rows of blocks less 128, by column, row and block.
fn gathered<T: Copy + Default + From<i8>>(pixels: &[u8], width: usize) -> Vec<T> {
    let (blocks, mut words) = (pixels.len() / 64, vec![T::default(); pixels.len()]);
    for (row, pixels) in pixels.chunks(width).enumerate() {
        for (column, words) in words.chunks_mut(8 * blocks).enumerate() {
            let words = &mut words[row % 8 * blocks + row / 8 * (width / 8)..];
            for (word, pixels) in words.iter_mut().zip(pixels.as_chunks::<8>().0) {
                *word = T::from((pixels[column % 8] ^ 0x80) as i8);
            }
        }
    }
    words
}

/// The reverse of [`gathered`], with `pixel` in place of adding 128.
fn scatter<T: Copy>(words: &[T], width: usize, pixels: &mut [u8], pixel: impl Fn(T) -> u8) {
    let blocks = pixels.len() / 64;
    for (row, pixels) in pixels.chunks_mut(width).enumerate() {
        for (column, words) in words.chunks(8 * blocks).enumerate() {
            let words = &words[row % 8 * blocks + row / 8 * (width / 8)..];
            for (&word, pixels) in words.iter().zip(pixels.as_chunks_mut::<8>().0) {
                pixels[column % 8] = pixel(word);
            }
        }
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

    /// The fourth pass's sums for whole rows of blocks. `observe` gets the data of each pass.
    fn transform(
        &self,
        level: Level,
        bound: &Bound,
        (pixels, width): (&[u8], usize),
        saturated: &mut Share,
        mut observe: impl FnMut(usize, &[i64]),
    ) -> Vec<i128> {
        let (blocks, port) = (pixels.len() / 64, bound.designs[0].format().a());
        let (mut data, mut sums) = (vec![0; pixels.len()], vec![0; pixels.len()]);
        let (fit, centred) =
            (Fit { port, by: bound.data_shifts[0] }, gathered::<i64>(pixels, width));
        saturated.add(dispatch!(level, _simd => fit.all(&centred, &mut data)), data.len());
        for (pass, design) in bound.designs.iter().enumerate() {
            observe(pass, &data);
            let rows: [[_; 8]; 8] = array::from_fn(|place| {
                let weights = weights(&bound.matrix.values, pass, place);
                array::from_fn(|term| Tap { offset: term * 8 * blocks, coefficient: weights[term] })
            });
            design.matrix_sums(level, &data, &rows.each_ref().map(|row| &row[..]), &mut sums);
            let Some(next_shift) = bound.data_shifts.get(pass + 1) else { break };
            let fraction_bits = bound.data_shifts[pass] + bound.matrix.shift;
            let quantiser = self.quantiser.as_ref().filter(|_| pass == 1);
            let fit =
                Fit { port, by: next_shift - if quantiser.is_some() { 0 } else { fraction_bits } };
            dispatch!(level, _simd => for (index, sums) in sums.chunks_mut(blocks).enumerate() {
                if let Some(quantiser) = quantiser {
                    quantiser.quantise(index, sums, fraction_bits);
                }
                let next = &mut data[next_index(pass, index) * blocks..][..blocks];
                saturated.add(fit.all(sums, next), blocks);
            });
        }
        sums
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
                data[next_index(pass, index) * blocks..][..blocks].copy_from_slice(sums);
            }
        }
        sums
    }
}

impl Datapath for Dct {
    type Input = Picture;
    type Bound = Bound;
    type Canvas = Pictures;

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
        let (format, exact) = (design.format(), Design::exact(design.format()));
        Bound {
            designs: array::from_fn(|x| if self.approximates(x) { design } else { &exact }.clone()),
            data_shifts: DATA_BITS.map(|bits| scale.data_shift(format.a(), bits)),
            matrix: Coefficients::filling(&self.matrix, format.b()),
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
        let [core_rows, core_columns] = tile.core.map(|size| size.div_ceil(8));
        let (mut output, mut pixels) = (Output::default(), vec![0; tile.pixels.len()]);
        let bands =
            tile.flat().chunks(Self::BAND * width).zip(pixels.chunks_mut(Self::BAND * width));
        for (band, (input, pixels)) in bands.enumerate() {
            let sums =
                self.transform(level, bound, (input, width), &mut output.saturated, |_, _| {});
            let mut centred = vec![0; sums.len()];
            dispatch!(level, _simd => to_pixels.all(&sums, &mut centred));
            scatter(&centred, width, pixels, |word| word as u8 ^ 0x80);
            let own_rows = core_rows.saturating_sub(band * Self::BAND / 8);
            for row in sums.chunks(sums.len() / 64).flat_map(|x| x.chunks(width / 8).take(own_rows))
            {
                output.sums.extend(&row[..core_columns], 1.0);
            }
        }
        output.patch = Some(tile.cropped(&pixels));
        output
    }

    fn ideal(&self, level: Level, tile: &Tile) -> Output {
        // Without quantisation, the inverse undoes the transform.
        let (width, mut pixels) = (tile.pixels.ncols(), tile.flat().to_vec());
        if let Some(quantiser) = &self.quantiser {
            for band in pixels.chunks_mut(Self::BAND * width) {
                let values = self.transform_real(level, quantiser, gathered(band, width));
                scatter(&values, width, band, |value| (value + 128.5 + TIE_TOLERANCE) as u8);
            }
        }
        Output { patch: Some(tile.cropped(&pixels)), ..Output::default() }
    }

    /// Pass by pass; within one, row by row or column by column, an output at a time.
    fn trace(&self, bound: &Bound, block: &Tile) -> Stream {
        let mut stream = Stream::default();
        self.transform(
            Level::current(),
            bound,
            (block.flat(), 8),
            &mut Share::default(),
            |pass, data| {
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
