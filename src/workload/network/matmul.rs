//! Products of real matrices, which are scaled as they come and whose sums are never rounded.
//!
//! A *line* is a row of the left matrix or a column of the right one. With one scale for a whole
//! line, a few large values would leave the others no bits, as in GPT-2's last layer.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::OnceLock;

use fearless_simd::Simd;
use rayon::prelude::*;

use super::convolver::transpose;
use super::operator::check::ensure;
use super::operator::movement::transposed;
use super::operator::rescale::rounded;
use super::run::band::parts;
use crate::arith::fixed::Port;
use crate::arith::float::{Float, binade};
use crate::arith::kernel::{
    LANES, Lanes, Level, MOST_CHANNELS, Macs, ProductTable, Sums, Weights, dispatch,
};
use crate::error::Result;
use crate::multiplier::Design;

/// The terms that share a scale.
const BLOCK: usize = LANES;

/// The tiles that share one preparation of the vectors to look up.
const TILES: usize = 32;

/// One side of a [`Matmul`]: matrices that lie one after another.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Matrices<'a> {
    /// Row by row, unless `is_transposed`.
    pub values: &'a [f32],
    /// Whether each lies column by column.
    pub is_transposed: bool,
    /// The magnitude that fills the port, if it is not to be measured. Larger ones saturate.
    pub peak: Option<f32>,
}

/// Multiplies real matrices with a design's products, and needs no calibration.
///
/// In each row of `a` and each column of `b`, every 64 values are scaled so that their largest
/// fills the port. If neither port has over 8 bits, operands are int8 at most, and an unsigned port
/// of 8 bits gets twice their magnitude, as in `run cnn`. A floating-point design gets the values
/// themselves, times a power of two for each line if its range is short.
pub struct Matmul {
    design: Design,
    /// With a row for each operand of `a`, then of `b`.
    tables: [OnceLock<Option<Table>>; 2],
}

/// A product is `(entry + floor) << zero_bits`.
struct Table {
    planes: Vec<ProductTable>,
    floor: i32,
    zero_bits: u32,
}

/// One matrix, on its way to a port.
#[derive(Clone, Copy)]
struct Side<'a> {
    values: &'a [f32],
    lines: usize,
    /// Whether the terms of a line lie side by side.
    is_by_line: bool,
    peak: Option<f32>,
    /// The largest code, and the operand for a code of 1.
    levels: [i64; 2],
}

/// One block of terms in all lines.
struct Block {
    /// By line and then term, or else by tile, term and lane.
    codes: Vec<u8>,
    /// The real value of an operand of 1, by tile.
    scales: Vec<[f32; LANES]>,
}

impl Matmul {
    /// It builds the design's tables when they are first needed.
    pub fn new(design: Design) -> Self {
        Self { design, tables: Default::default() }
    }

    /// Fills `outputs`, row by row, with the product of each `m` by `k` matrix of `a` and its
    /// `k` by `n` one of `b`. A value that is not finite spoils only the sums that it is in.
    pub fn run(
        &self,
        [a, b]: [Matrices; 2],
        [m, k, n]: [usize; 3],
        outputs: &mut [f32],
    ) -> Result<()> {
        let count = outputs.len() / m.saturating_mul(n).max(1);
        let lengths = [a.values.len(), b.values.len(), outputs.len()];
        let expected = [[m, k], [k, n], [m, n]].map(|[x, y]| x.checked_mul(y)?.checked_mul(count));
        ensure!(
            lengths.map(Some) == expected && !lengths.contains(&0),
            "{lengths:?} values do not suit products of {m}x{k} and {k}x{n}"
        );
        // The longer side takes the lanes, and so shares the work that each row needs.
        let (levels, is_swapped) = (self.levels(), m > 2 * n);
        let table = self.tables[usize::from(is_swapped)].get_or_init(|| self.table(is_swapped));
        outputs.par_chunks_mut(m * n).enumerate().try_for_each(|(index, outputs)| {
            let a = Side::new(a, [index, m, k], !a.is_transposed, levels[0]);
            let b = Side::new(b, [index, n, k], b.is_transposed, levels[1]);
            outputs.fill(0.0);
            match table {
                _ if let Some(float) = self.design.float() => {
                    return self.add_floats(float, a, b, outputs);
                }
                None => return self.add_plainly(a, b, outputs),
                Some(table) if !is_swapped => table.add(a, b, outputs),
                Some(table) => {
                    table.add(b, a, outputs);
                    outputs.copy_from_slice(&transposed(outputs, [n, m]));
                }
            }
            self.design.intact()
        })
    }

    fn is_narrow(&self) -> bool {
        let format = self.design.fixed_format();
        format.bits.max(format.bits_b) <= 8
    }

    fn levels(&self) -> [[i64; 2]; 2] {
        let levels = |port: Port| match port.max() {
            255 if self.is_narrow() => [127, 2],
            most => [most, 1],
        };
        [self.design.format().a(), self.design.format().b()].map(levels)
    }

    /// `None` for a wide design, and for one whose sums of a block could overflow.
    fn table(&self, is_swapped: bool) -> Option<Table> {
        let operands = |[most, unit]: [i64; 2]| {
            Vec::from_iter((-128..128).map(|code: i64| code.clamp(-most, most) * unit))
        };
        let [a, b] = self.is_narrow().then(|| self.levels().map(operands))?;
        let products = self.design.matmul(&a, &b, [256, 1, 256]).ok()?;
        let products = if is_swapped { transposed(&products, [256, 256]) } else { products };
        let narrowed = |&x: &i128| (x.abs() < 1 << 24).then_some(x as i32);
        let products = products.iter().map(narrowed).collect::<Option<Vec<_>>>()?;
        let zero_bits = products.iter().fold(1 << 24, |bits, x| bits | x).trailing_zeros();
        let [floor, top] = [products.iter().min()?, products.iter().max()?].map(|x| x >> zero_bits);
        let plane = |plane: i32| {
            let entry = |x: i32| (((x >> zero_bits) - floor) >> (16 * plane)) as u16;
            ProductTable::new(products.as_chunks().0.iter().map(|row| row.map(entry)).collect())
        };
        let planes = (0..=i32::from(top - floor > 0xFFFF)).map(plane).collect();
        Some(Table { planes, floor, zero_bits })
    }

    fn add_floats(&self, float: Float, a: Side, b: Side, outputs: &mut [f32]) -> Result<()> {
        let gain = |side: Side, line| match float.bias() < Float::Fp32.bias() {
            true => float.full_scale() / (2.0 * binade(side.peak(side.line(line)).into())),
            false => 1.0,
        };
        let sound = |gain: f64| if gain.is_normal() { gain } else { 1.0 };
        let [of_a, of_b] =
            [a, b].map(|side| Vec::from_iter((0..side.lines).map(|x| sound(gain(side, x)))));
        let scaled = |gain: f64| move |x: f32| f64::from(x) * gain;
        let lines = (|at| a.line(at).map(scaled(of_a[at])), |at| b.line(at).map(scaled(of_b[at])));
        let output = |[row, column]: [usize; 2], sum| (sum / (of_a[row] * of_b[column])) as f32;
        self.design.float_sums(Level::current(), [a.terms(), b.lines], lines, output, outputs)
    }

    fn add_plainly(&self, a: Side, b: Side, outputs: &mut [f32]) -> Result<()> {
        const ROWS: usize = 128;
        for terms in parts(0..a.terms(), BLOCK) {
            let (by_line, of_b) = b.operands(0..b.lines, &terms);
            let by_term = transposed(&by_line, [b.lines, terms.len()]);
            outputs.par_chunks_mut(ROWS * b.lines).enumerate().try_for_each(|(at, outputs)| {
                let rows = outputs.len() / b.lines;
                let (data, of_a) = a.operands(at * ROWS..at * ROWS + rows, &terms);
                let sums = self.design.matmul(&data, &by_term, [rows, terms.len(), b.lines])?;
                let scales = of_a.iter().flat_map(|a| of_b.iter().map(move |b| a * b));
                for ((output, sum), scale) in outputs.iter_mut().zip(sums).zip(scales) {
                    *output += (sum as f64 * scale) as f32;
                }
                Result::Ok(())
            })?;
        }
        Ok(())
    }
}

impl Table {
    fn add(&self, rows: Side, columns: Side, outputs: &mut [f32]) {
        thread_local!(static SUMS: RefCell<[Sums; 2]> = RefCell::default());
        let (level, n, most) = (Level::current(), columns.lines, columns.levels[0] as u8);
        let blocks = Vec::from_iter(parts(0..rows.terms(), BLOCK)).into_par_iter().map(|terms| {
            let block =
                |side: Side, by_line| dispatch!(level, simd => side.block(simd, &terms, by_line));
            (terms.len(), block(rows, true), block(columns, false))
        });
        let blocks: Vec<_> = blocks.collect();
        outputs.par_chunks_mut(MOST_CHANNELS * n).enumerate().for_each(|(at, outputs)| {
            let (first, count, mut sums) = (at * MOST_CHANNELS, outputs.len() / n, SUMS.take());
            for tiles in parts(0..n.div_ceil(LANES), TILES) {
                let own = tiles.start * LANES..n.min(tiles.end * LANES);
                for &(taps, ref rows, ref columns) in &blocks {
                    let codes = &rows.codes[first * taps..][..count * taps];
                    let macs = Macs {
                        weights: Weights { taps, codes, sets: &[0; MOST_CHANNELS][..count] },
                        data: &columns.codes.as_chunks().0[tiles.start * taps..tiles.end * taps],
                        codes: 128 - most..=128 + most,
                        columns: own.len(),
                    };
                    for (sums, plane) in sums.iter_mut().zip(&self.planes) {
                        sums.look_up(level, plane, &macs);
                    }
                    let (sums, of_rows) = (&sums[..self.planes.len()], rows.scales.as_flattened());
                    dispatch!(level, _simd => for (row, outputs) in outputs.chunks_mut(n).enumerate() {
                        let of_row = of_rows[first + row] * (1 << self.zero_bits) as f32;
                        let tiles = outputs[own.clone()].chunks_mut(LANES).zip(&columns.scales[tiles.start..]);
                        for (tile, (outputs, scales)) in tiles.enumerate() {
                            let totals = self.totals(sums, [tile, row, taps]);
                            for ((output, total), scale) in outputs.iter_mut().zip(&totals).zip(scales) {
                                *output += *total as f32 * of_row * scale;
                            }
                        }
                    });
                }
            }
            SUMS.set(sums);
        });
    }

    #[inline(always)]
    fn totals(&self, sums: &[Sums], [tile, row, taps]: [usize; 3]) -> [i32; LANES] {
        let mut totals = [self.floor * taps as i32; LANES];
        for (plane, sums) in sums.iter().enumerate() {
            for (total, &sum) in totals.iter_mut().zip(sums.get(tile, row)) {
                *total = total.wrapping_add_unsigned(sum << (16 * plane));
            }
        }
        totals
    }
}

/// Orders as the magnitudes do, with NaN above all, and unlike them it vectorises.
#[inline(always)]
fn magnitude(x: f32) -> u32 {
    x.abs().to_bits()
}

impl<'a> Side<'a> {
    fn new(
        of: Matrices<'a>,
        [index, lines, terms]: [usize; 3],
        is_by_line: bool,
        levels: [i64; 2],
    ) -> Self {
        let values = &of.values[index * lines * terms..][..lines * terms];
        Self { values, lines, is_by_line, peak: of.peak, levels }
    }

    fn terms(self) -> usize {
        self.values.len() / self.lines
    }

    fn line(self, line: usize) -> impl Iterator<Item = f32> + Clone {
        let [first, step] =
            if self.is_by_line { [line * self.terms(), 1] } else { [line, self.lines] };
        self.values[first..].iter().step_by(step).take(self.terms()).copied()
    }

    fn peak(self, values: impl Iterator<Item = f32>) -> f32 {
        self.peak.unwrap_or_else(|| f32::from_bits(values.map(magnitude).fold(0, u32::max)))
    }

    /// The operands by line, and the real value of an operand of 1 in each line.
    fn operands(self, lines: Range<usize>, terms: &Range<usize>) -> (Vec<i64>, Vec<f64>) {
        let ([most, unit], mut operands, mut scales) = (self.levels, Vec::new(), Vec::new());
        for line in lines {
            let values = self.line(line).skip(terms.start).take(terms.len());
            let scale = f64::from(self.peak(values.clone())) / most as f64;
            let code =
                |x: f32| ((f64::from(x) / scale).round_ties_even() as i64).clamp(-most, most);
            operands.extend(values.map(|x| code(x) * unit));
            scales.push(scale / unit as f64);
        }
        (operands, scales)
    }

    /// The same as codes, with 128 for zero.
    #[inline(always)]
    fn block<S: Simd>(self, simd: S, terms: &Range<usize>, by_line: bool) -> Block {
        let (tiles, [most, unit]) = (self.lines.div_ceil(LANES), self.levels.map(|x| x as f32));
        let mut codes = Vec::with_capacity(tiles * LANES * terms.len());
        let mut scales = vec![[0.0; LANES]; tiles];
        for (lines, scales) in parts(0..self.lines, LANES).zip(&mut scales) {
            let (outer, inner, stride) = match self.is_by_line {
                true => (&lines, terms, self.terms()),
                false => (terms, &lines, self.lines),
            };
            let runs = self.values.chunks(stride).skip(outer.start).take(outer.len());
            let (mut peaks, mut gains) = ([0; LANES], [0.0; LANES]);
            for (at, run) in runs.clone().enumerate() {
                let magnitudes = run[inner.clone()].iter().map(|&x| magnitude(x));
                match self.is_by_line {
                    true => peaks[at] = magnitudes.fold(0, u32::max),
                    false => peaks.iter_mut().zip(magnitudes).for_each(|(x, y)| *x = y.max(*x)),
                }
            }
            for lane in 0..LANES {
                let peak = self.peak.unwrap_or(f32::from_bits(peaks[lane]));
                (gains[lane], scales[lane]) = (most / peak, peak / (most * unit));
            }
            let mut tile: [Lanes; LANES] = [[128; LANES]; LANES];
            for (at, (run, codes)) in runs.zip(&mut tile).enumerate() {
                let gains = if self.is_by_line { &[gains[at]; LANES] } else { &gains };
                for ((code, x), gain) in codes.iter_mut().zip(&run[inner.clone()]).zip(gains) {
                    *code = rounded(x * gain, [-most, most]) ^ 128;
                }
            }
            if self.is_by_line != by_line {
                transpose(simd, &mut tile);
            }
            match by_line {
                true => tile.iter().for_each(|line| codes.extend(&line[..terms.len()])),
                false => codes.extend(tile[..terms.len()].as_flattened()),
            }
        }
        Block { codes, scales }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::random::Random;

    /// Whole numbers, times a power of two for each block, whose first value is its peak.
    fn lines(random: &mut Random, [lines, k]: [usize; 2], most: i64) -> (Vec<i64>, Vec<f32>) {
        let code = |at| if at % k % BLOCK == 0 { most } else { random.within(-most..=most) };
        let codes = Vec::from_iter((0..lines * k).map(code));
        let scale = |at: usize| (1 << ((at / k + at % k / BLOCK) % 3)) as f32;
        (codes, (0..lines * k).map(scale).collect())
    }

    #[test]
    fn sums_are_those_of_the_design_s_products_with_a_scale_for_each_block() {
        let own = |gain: i64| {
            let products = move |a: &[i64], b: &[i64], products: &mut [i128]| {
                (0..a.len()).for_each(|i| products[i] = (gain * (a[i] & !5) * b[i] + 1).into());
                Ok(())
            };
            Design::from_fn("own", Format::unsigned(8), products).unwrap()
        };
        let parsed = |spec, bits| Design::parse(spec, bits).unwrap();
        let mut random = Random::new(1);
        for (design, most, unit) in [
            (parsed("mitchell", 8), 127, 2),
            (parsed("roba", 8), 127, 1),
            (parsed("etm", 6), 63, 1),
            (parsed("drum:k=4", 12), 4095, 1),
            (own(1), 127, 2),
            (own(1 << 12), 127, 2),
        ] {
            let matmul = Matmul::new(design.clone());
            for (shape @ [m, k, n], flips) in
                [([35, 70, 67], 2), ([70, 65, 3], 1), ([1, 2, 2100], 0), ([2, 3, 2], 3)]
            {
                let [(a, of_a), (b, of_b)] = [m, n].map(|x| lines(&mut random, [2 * x, k], most));
                let reals = |codes: &[i64], scales: &[f32], lines, by_line| {
                    let reals =
                        Vec::from_iter(codes.iter().zip(scales).map(|(&x, y)| x as f32 * y));
                    if by_line { reals } else { transposed(&reals, [lines, k]) }
                };
                let flips = [flips & 1 != 0, flips & 2 != 0];
                let values = [reals(&a, &of_a, m, !flips[0]), reals(&b, &of_b, n, flips[1])];
                let sides = [0, 1].map(|x| Matrices {
                    values: &values[x],
                    is_transposed: flips[x],
                    peak: None,
                });
                let mut outputs = vec![f32::NAN; 2 * m * n];
                matmul.run(sides, shape, &mut outputs).unwrap();
                for (at, &output) in outputs.iter().enumerate() {
                    let (row, column) = (at / n * k, (at / (m * n) * n + at % n) * k);
                    let terms = (row..row + k).zip(column..).map(|(i, j)| {
                        let product =
                            design.matmul(&[a[i] * unit], &[b[j] * unit], [1; 3]).unwrap()[0];
                        product as f64 * f64::from(of_a[i] * of_b[j]) / (unit * unit) as f64
                    });
                    let (sum, size) =
                        terms.fold((0.0, 0.0), |(x, y), term| (x + term, y + term.abs()));
                    assert!((f64::from(output) - sum).abs() <= 5e-7 * size, "{design:?} {shape:?}");
                }
            }
        }
    }
}
