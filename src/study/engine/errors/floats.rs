//! The relative errors of a floating-point design, against the unrounded products of its operands.

use rayon::prelude::*;
use serde_json::Number;

use super::Operands;
use super::batches::{BATCHES, BLOCK, gaussian};
use super::tally::ErrorTally;
use crate::arith::float::Float;
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::random::Random;
use crate::results::metric::*;
use crate::results::record::details::WorstCase;
use crate::workload::Progress;

/// The figures that do not depend on the operands' scale.
pub(super) const METRICS: [&Metric; 8] = [
    EP_PERCENT,
    MRE_PERCENT,
    WCRE_PERCENT,
    SNR_DB,
    PRED_PERCENT,
    RE_BIAS_PERCENT,
    RE_STD_PERCENT,
    RED_STD_PERCENT,
];

/// A tally for each batch, and the pair with the largest relative error. Uniform operands are
/// those from 1 to 2, which have every fraction.
pub(super) fn measure(
    design: &Design,
    float: Float,
    (operands, stream): (&Operands, &Stream),
    advance: Progress,
) -> Result<(Vec<ErrorTally>, Option<WorstCase>)> {
    let (m, unit, port) = (float.fraction_bits(), float.unit(), design.fixed_format().a());
    let of_fraction = |fraction: u64| ((1.0 + fraction as f64 * float.epsilon()) / unit) as i64;
    let (pairs, sigma, seed) = match *operands {
        Operands::Sample { sigma, pairs, seed } => (pairs, sigma, Some(seed)),
        Operands::Workload { .. } => (stream.len() as u64, None, None),
        _ => (1 << (2 * m), None, None),
    };
    let batch = |index: u64| {
        let mut random =
            seed.map(|seed| Random::new(seed.wrapping_mul(BATCHES).wrapping_add(index)));
        let mut pair = |at: u64| match (&mut random, sigma) {
            (Some(random), Some(sigma)) => [(); 2].map(|()| gaussian(random, port, sigma)),
            (Some(random), None) => [(); 2].map(|()| of_fraction(random.below(1 << m))),
            _ if stream.len() > 0 => [stream.a[at as usize], stream.b[at as usize]],
            _ => [at >> m, at % (1 << m)].map(of_fraction),
        };
        let (mut tally, mut worst) = (ErrorTally::default(), (0.0, [0.0; 3]));
        let end = pairs * (index + 1) / BATCHES;
        for first in (pairs * index / BATCHES..end).step_by(BLOCK) {
            let rounded = |x: i64| (float.nearest(x as f64 * unit) / unit) as i64;
            let block: Stream =
                (first..end).take(BLOCK).map(|at| pair(at).map(rounded).into()).collect();
            for ((a, b), product) in block.pairs().zip(design.fixed_products(&block)) {
                tally.add(a, b, product);
                if tally.largest_relative > worst.0 {
                    let values = [a as f64, b as f64, product as f64 * unit];
                    worst = (tally.largest_relative, values.map(|x| x * unit));
                }
            }
            advance(0.0)?;
        }
        advance(1.0 / BATCHES as f64).map(|()| (tally, worst))
    };
    let batches = (0..BATCHES).into_par_iter().map(batch).collect::<Result<Vec<_>>>()?;
    let worst = batches.iter().rev().map(|batch| batch.1).max_by(|x, y| x.0.total_cmp(&y.0));
    let worst = worst.filter(|worst| worst.0 > 0.0).map(|(_, [a, b, product])| {
        let [a, b, exact, approximate] =
            [a, b, a * b, product].map(|x| Number::from_f64(x).unwrap_or(0.into()));
        WorstCase { a, b, exact, approximate }
    });
    Ok((batches.into_iter().map(|batch| batch.0).collect(), worst))
}
