//! A truncated array whose constant comes from the probabilities of the operands' bits.
//!
//! The data's bits are taken as even chances. For a known coefficient, each of its ones in a
//! shortened row then loses half a unit, and so does each cut column from its lowest one up.

use super::cct::EXTRA_COLUMNS;
use super::parts::and_array::{self, Truncated, kept};
use super::parts::truncation::in_column;
use super::prelude::*;

pub(super) const RECCT: Family = Family {
    name: "recct",
    summary: "Truncated array with a constant for each coefficient",
    source: "Wang et al., 2014",
    reading: "One constant per coefficient is our reading. The circuit derives it from b, where \
              the paper would store it, so its cost is somewhat high. The printed errors need \
              other bit probabilities than the text states; we follow the text.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        EXTRA_COLUMNS,
        Parameter {
            key: "coef",
            meaning: "a constant for each coefficient, not one for all",
            values: |_| Values::Flag(true),
        },
    ],
    build: |arguments| {
        let (bits, k) = (arguments.narrower(), arguments.get("k"));
        let truncation = Truncation { unbuilt: bits - k, constant: 0, cut: bits };
        if arguments.is_set("coef") {
            return Blueprint::unsigned(arguments, PerCoefficient(truncation));
        }
        let loss = expected_loss(&vec![0.5; bits as usize], k) * f64::from(k).exp2();
        let format = arguments.format(false);
        Ok(Blueprint::of(format, Truncated(format, truncation.plus(loss.round() as i64))))
    },
};

/// The loss before correction in output LSBs, given the chance of a one in each bit of `b`.
///
/// The chances of the cut bits are pushed through a carry-save array as if independent.
pub(crate) fn expected_loss(chances: &[f64], k: u32) -> f64 {
    let n = chances.len();
    let t = n - k as usize;
    let weight = |column: usize| (column as f64 - n as f64).exp2();
    let (mut sums, mut carries) = (vec![0.0; n + 1], vec![0.0; n]);
    let mut loss = 0.0;
    for (row, &chance) in chances.iter().enumerate() {
        for j in 0..n {
            let (x, y, z) = (chance / 2.0, sums[j + 1], carries[j]);
            let (pairs, all) = (x * y + x * z + y * z, x * y * z);
            (sums[j], carries[j]) = (x + y + z - 2.0 * pairs + 4.0 * all, pairs - 2.0 * all);
        }
        loss +=
            if row < t { chance / 2.0 * (weight(t) - weight(row)) } else { sums[0] * weight(row) };
    }
    loss
}

#[derive(Clone)]
struct PerCoefficient(Truncation);

impl ClosedForm for PerCoefficient {
    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        let Truncation { unbuilt: t, cut, .. } = self.0;
        let cut_columns = ((b | -b) & low_mask(cut)) >> t;
        let halves = (b & low_mask(t)).ones().max(1) + cut_columns;
        self.0.plus(halves >> 1).result(kept(a, b, t))
    }
}

impl Structure for PerCoefficient {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (heap, t) = (and_array::heap(gates, a, b, false), self.0.unbuilt);
        let from_lowest_one =
            (0u32..).zip(gates.prefixes(b[..self.0.cut as usize].to_vec(), Builder::or));
        // With every column built, the half below column 0 is rounded up into it.
        let halves = from_lowest_one.skip(t as usize).map(|(i, bit)| (i.saturating_sub(1), bit));
        let mut corrections: Vec<_> = halves.collect();
        if t > 0 {
            corrections.extend(in_column(t - 1, &gates.at_least_one(&b[..t as usize])));
        }
        self.0.sum(gates, heap, &corrections)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_paper_s_losses_follow_from_its_coefficient_mirrored_at_half_chance() {
        let chances: [f64; 16] =
            std::array::from_fn(|bit| f64::from(38280 >> (15 - bit) & 1) / 2.0);
        let losses = [1, 2, 3].map(|k| format!("{:.4}", super::expected_loss(&chances, k)));
        assert_eq!(losses, ["0.9823", "0.7321", "0.6070"]);
    }
}
