//! Edge strength: the root of the squares of Sobel's two gradients.
//!
//! The gradients' weights are wiring, so only the squares take the multiplier. A gradient has
//! 1,021 magnitudes, and a table holds their squares.

use super::canvas::Pictures;
use super::case::{ON_PICTURES, cases};
use super::datapath::{Datapath, Output};
use super::tile::{Tile, Tiling};
use crate::arith::fixed::{Fit, Scale};
use crate::arith::kernel::Level;
use crate::arith::measure::sqnr::Signal;
use crate::data::image::Picture;
use crate::multiplier::{Design, Stream};
use crate::results::record::{Fields, Record};
use crate::workload::declaration::Declaration;

pub(crate) const SOBEL: Declaration = Declaration {
    name: "sobel",
    method: "The gradients are exact, and the multiplier squares them. The root of the squares' sum \
        is rounded with halves up and held to 0..255.",
    benchmarks: &[("sobel", |_| {})],
    cases: |options| cases(SOBEL.name, Sobel, options),
    ..ON_PICTURES
};

const GRADIENT_BITS: u32 = 10;
const LARGEST_GRADIENT: u16 = 4 * 255;

struct Sobel;

struct Bound {
    /// For ports `a` and `b`.
    fits: [Fit; 2],
    squares: Vec<i128>,
}

fn operands(fits: [Fit; 2], magnitude: u16) -> (i64, i64) {
    fits.map(|fit| fit.one(magnitude.into())).into()
}

/// The magnitudes of `gx` and `gy` along a row of the extent.
fn gradients(tile: &Tile, row: usize) -> [Vec<u16>; 2] {
    let (stride, width) = (tile.pixels.ncols(), tile.extent[1]);
    let from = |down: usize, right: usize| &tile.flat()[(row + down) * stride + right..][..width];
    let side = |[first, middle, last]: [&[u8]; 3], x: usize| {
        u16::from(first[x]) + 2 * u16::from(middle[x]) + u16::from(last[x])
    };
    let columns = [0, 2].map(|right| [0, 1, 2].map(|down| from(down, right)));
    let rows = [0, 2].map(|down| [0, 1, 2].map(|right| from(down, right)));
    [columns, rows]
        .map(|[one, other]| (0..width).map(|x| side(one, x).abs_diff(side(other, x))).collect())
}

/// `floor(sqrt(sum / 2^shift) + 1/2)`, held to 255.
///
/// That is `q` from `sum / 2^shift = (q - 1/2)^2` on, so whole quarters of the quotient decide it.
#[inline(always)]
fn rounded_root(sum: i128, shift: i32) -> u8 {
    let quarters = (sum << (2 - shift).max(0) >> (shift - 2).max(0)).min(510 * 510) as i32;
    ((quarters as f32).sqrt() as u32).div_ceil(2) as u8
}

impl Datapath for Sobel {
    type Input = Picture;
    type Bound = Bound;
    type Canvas = Pictures;

    fn settings(&self) -> Fields {
        Fields::new()
    }

    fn cut(&self) -> Tiling {
        Tiling { margin: [1; 2], ..Tiling::SCORED }
    }

    fn fine_cut(&self) -> (Tiling, usize) {
        const OUTPUTS: usize = 16;
        (Tiling { core: [1, OUTPUTS], overlap: 0, ..self.cut() }, 2 * OUTPUTS)
    }

    fn bind(&self, design: &Design, scale: Scale, _: u32) -> Bound {
        let fits = [design.fixed_format().a(), design.fixed_format().b()]
            .map(|port| Fit { port, by: scale.data_shift(port, GRADIENT_BITS) });
        let all = (0..=LARGEST_GRADIENT).map(|magnitude| operands(fits, magnitude));
        Bound { fits, squares: design.fixed_products(&all.collect()) }
    }

    fn describe(&self, bound: &Bound, record: &mut Record) {
        record.settings.insert("data_shift".into(), bound.fits[0].by.into());
        record.settings.insert("data_shift_b".into(), bound.fits[1].by.into());
    }

    fn output(&self, _: Level, Bound { fits, squares }: &Bound, tile: &Tile) -> Output {
        let (shift, [height, width]) = (fits[0].by + fits[1].by, tile.core);
        let (mut sums, mut row_sums) =
            (Signal::with_capacity(height * width), vec![0; tile.extent[1]]);
        let patch = tile.patch(|index, row| {
            let [gx, gy] = gradients(tile, index);
            for ((pixel, sum), (&x, &y)) in
                row.iter_mut().zip(&mut row_sums).zip(gx.iter().zip(&gy))
            {
                *sum = (squares[usize::from(x)] + squares[usize::from(y)]).max(0);
                *pixel = rounded_root(*sum, shift);
            }
            if index < height {
                sums.extend(&row_sums[..width], 0.5f64.powi(shift));
            }
        });
        Output { sums, patch: Some(patch), ..Output::default() }
    }

    fn ideal(&self, _: Level, tile: &Tile) -> Output {
        let [height, width] = tile.core;
        let mut sums = Vec::with_capacity(height * width);
        let patch = tile.patch(|index, row| {
            let [gx, gy] = gradients(tile, index);
            let squares =
                gx.iter().zip(&gy).map(|(&x, &y)| i32::from(x).pow(2) + i32::from(y).pow(2));
            row.iter_mut()
                .zip(squares.clone())
                .for_each(|(x, sum)| *x = rounded_root(sum.into(), 0));
            sums.extend(squares.take(if index < height { width } else { 0 }).map(f64::from));
        });
        Output { sums: sums.into(), patch: Some(patch), ..Output::default() }
    }

    /// A pixel at a time along a row, `gx` before `gy`.
    fn trace(&self, &Bound { fits, .. }: &Bound, tile: &Tile) -> Stream {
        let [gx, gy] = gradients(tile, 0);
        let magnitudes = gx.into_iter().zip(gy).flat_map(<[u16; 2]>::from);
        let gain = Some(2 * operands(fits, LARGEST_GRADIENT).1 as u64);
        Stream { gain, ..magnitudes.map(|magnitude| operands(fits, magnitude)).collect() }
    }

    fn sum_length(&self) -> usize {
        2
    }

    fn constants(&self, _: &Bound) -> Vec<i64> {
        Vec::new()
    }

    fn canvas(&self, input: &Picture) -> Pictures {
        Pictures::new(input)
    }
}
