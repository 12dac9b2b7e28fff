//! Tallies a multiplier's errors in batches of pairs, which do not depend on the number of threads.

use std::array;

use rayon::prelude::*;

use super::Operands;
use super::lanes::{ErrorLanes, LANES, MOST_PAIRS, Runs};
use super::tally::ErrorTally;
use crate::arith::fixed::{Format, Port};
use crate::arith::kernel::{Level, Matrix, Tap, Totals};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::random::Random;
use crate::workload::Progress;

pub(super) const BATCHES: u64 = 64;

/// The heat map has up to 2^5 cells along each operand.
const HEAT_MAP_BITS: u32 = 5;

/// The products that a design is asked for at a time.
pub(super) const BLOCK: usize = 1 << 12;

/// The statistics of one share of the pairs.
pub(super) struct Batch {
    pub(super) format: Format,
    pub(super) tally: ErrorTally,
    /// The summed error size and the count of pairs, by cell of `a`, then of `b`.
    pub(super) heat: Vec<(f64, u64)>,
}

/// `stream` has the operands of a workload. `advance` takes shares of the work that sum to 1.
pub(super) fn measure(
    design: &Design,
    operands: &Operands,
    stream: &Stream,
    advance: Progress,
) -> Result<Vec<Batch>> {
    let format = design.format();
    if matches!(operands, Operands::Exhaustive) && 1 << format.bits_b >= BATCHES {
        let groups = (0..BATCHES / LANES as u64).into_par_iter();
        let groups = groups.map(|group| side_by_side(design, group, advance));
        return Ok(groups.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect());
    }
    let batch = |index| {
        let batch = Batch::measure(design, operands, stream, index, advance)?;
        advance(1.0 / BATCHES as f64).map(|()| batch)
    };
    (0..BATCHES).into_par_iter().map(batch).collect()
}

/// [`LANES`] successive batches of all pairs, each of which has the same number of values of `b`.
fn side_by_side(design: &Design, group: u64, advance: Progress) -> Result<Vec<Batch>> {
    let (format, level) = (design.format(), Level::current());
    let rows = (1 << format.bits_b) / BATCHES as i64;
    let least_b = format.b().native_range().start() + rows * group as i64 * LANES as i64;
    // A run stays within one cell of the heat map.
    let run = MOST_PAIRS.min(1 << format.bits.saturating_sub(HEAT_MAP_BITS));
    let mut batches: Vec<_> = (0..LANES).map(|_| Batch::new(format)).collect();
    let mut tallies = vec![ErrorTally::default(); LANES];
    let (mut lanes, mut totals) = (ErrorLanes::new(level), Totals::default());
    let mut a = vec![0; (BLOCK / LANES).min(1 << format.bits)];
    for row in 0..rows {
        let b: [_; LANES] = array::from_fn(|lane| least_b + rows * lane as i64 + row);
        let taps = b.map(|coefficient| Tap { offset: 0, coefficient });
        for first in format.a().native_range().step_by(a.len()) {
            a.iter_mut().zip(first..).for_each(|(a, value)| *a = value);
            design.sums(level, &a, Matrix::new(&taps, 1, a.len()), &mut totals);
            totals.shrink();
            for start in (0..a.len()).step_by(run) {
                let places = |lane| lane * a.len() + start..lane * a.len() + start + run;
                let quickly = match &totals {
                    Totals::Narrow(all) => {
                        let products = array::from_fn(|lane| &all[places(lane)]);
                        lanes.add(&mut tallies, &Runs { first_a: a[start], b, products })
                    }
                    Totals::Wide(_) => None,
                };
                for (lane, (batch, tally)) in batches.iter_mut().zip(&mut tallies).enumerate() {
                    let cell = batch.cell(a[start], b[lane]);
                    cell.1 += run as u64;
                    if let Some(sizes) = quickly {
                        cell.0 += sizes[lane];
                        continue;
                    }
                    for (&a, &product) in a[start..].iter().zip(&totals.widened()[places(lane)]) {
                        cell.0 += tally.add(a, b[lane], product);
                    }
                }
            }
        }
        advance(LANES as f64 / (BATCHES as i64 * rows) as f64)?;
    }
    Ok(batches.into_iter().zip(tallies).map(|(batch, tally)| Batch { tally, ..batch }).collect())
}

impl Batch {
    pub(super) fn new(format: Format) -> Self {
        let cells = cell_count(format.a()) * cell_count(format.b());
        Self { format, tally: ErrorTally::default(), heat: vec![(0.0, 0); cells] }
    }

    fn measure(
        design: &Design,
        operands: &Operands,
        stream: &Stream,
        index: u64,
        advance: Progress,
    ) -> Result<Self> {
        let format = design.format();
        let mut batch = Self::new(format);
        let share = |total: u64| {
            (total * index / BATCHES) as usize..(total * (index + 1) / BATCHES) as usize
        };
        match *operands {
            Operands::Exhaustive | Operands::Uniform { .. } => {
                let rows = share(1 << format.bits_b);
                for b in format.b().native_range().skip(rows.start).take(rows.len()) {
                    for first in format.a().native_range().step_by(BLOCK) {
                        let a: Vec<_> = (first..=format.a().max()).take(BLOCK).collect();
                        batch.add(a.iter().map(|&a| (a, b)), &design.row(&a, b));
                    }
                }
            }
            Operands::Sample { sigma, pairs, seed } => {
                let mut random = Random::new(seed.wrapping_mul(BATCHES).wrapping_add(index));
                let share = share(pairs);
                for first in share.clone().step_by(BLOCK) {
                    let stream =
                        Stream::drawn(format, BLOCK.min(share.end - first), |port| match sigma {
                            Some(sigma) => gaussian(&mut random, port, sigma),
                            None => random.within(port.native_range()),
                        });
                    batch.add_stream(design, stream);
                    // A batch may take hours, and a call can be stopped only where it reports.
                    advance(0.0)?;
                }
            }
            Operands::Workload { .. } => {
                let pairs = share(stream.len() as u64).map(|i| (stream.a[i], stream.b[i]));
                batch.add_stream(design, pairs.collect());
            }
        }
        Ok(batch)
    }

    fn add_stream(&mut self, design: &Design, stream: Stream) {
        let stream = stream.native(self.format);
        self.add(stream.pairs(), &design.products_of(&stream));
    }

    fn add(&mut self, pairs: impl Iterator<Item = (i64, i64)>, products: &[i128]) {
        for ((a, b), &product) in pairs.zip(products) {
            let size = self.tally.add(a, b, product);
            let cell = self.cell(a, b);
            *cell = (cell.0 + size, cell.1 + 1);
        }
    }

    #[inline]
    fn cell(&mut self, a: i64, b: i64) -> &mut (f64, u64) {
        let (port_a, port_b) = (self.format.a(), self.format.b());
        &mut self.heat[cell_of(port_a, a) * cell_count(port_b) + cell_of(port_b, b)]
    }

    pub(super) fn merge(&mut self, later: &Self) {
        self.tally.merge(&later.tally);
        for (cell, later) in self.heat.iter_mut().zip(&later.heat) {
            *cell = (cell.0 + later.0, cell.1 + later.1);
        }
    }
}

pub(super) fn gaussian(random: &mut Random, port: Port, sigma: f64) -> i64 {
    port.saturate((random.gaussian() * sigma * (port.max() + 1) as f64).round() as i128)
}

#[inline]
pub(super) fn cell_count(port: Port) -> usize {
    1 << port.bits.min(HEAT_MAP_BITS)
}

#[inline]
fn cell_of(port: Port, value: i64) -> usize {
    ((value - port.native_range().start()) >> port.bits.saturating_sub(HEAT_MAP_BITS)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::multiplier::Multiplier;

    /// Its errors are small, too large for the lanes, or too large for narrow sums, by `b`.
    struct Wild;

    impl Multiplier for Wild {
        fn name(&self) -> String {
            "wild".into()
        }

        fn format(&self) -> Format {
            Format::signed(7)
        }

        fn mul(&self, a: i64, b: i64) -> i128 {
            i128::from(a) << b.clamp(0, 60)
        }
    }

    #[test]
    fn batches_side_by_side_equal_batches_one_at_a_time() {
        let specs = [("roba", 8), ("drum:k=3", 9), ("exact:bits_b=7", 4), ("mitchell:swap=1", 6)];
        let designs = specs.map(|(spec, bits)| Design::parse(spec, bits).unwrap());
        for design in designs.iter().chain([&Design::new(Wild).unwrap()]) {
            let (operands, stream) = (Operands::Exhaustive, Stream::default());
            for (batch, index) in
                measure(design, &operands, &stream, &|_| Ok(())).unwrap().iter().zip(0..)
            {
                let plain = Batch::measure(design, &operands, &stream, index, &|_| Ok(())).unwrap();
                assert_eq!(format!("{:?}", batch.tally), format!("{:?}", plain.tally));
                assert!(batch.heat == plain.heat, "{design:?}");
            }
        }
    }
}
