//! The bias of `abm1` and `abm2`, which their paper does not print, against a formula.

use super::design;

const ADDERS: [(&str, i128); 3] = [("ara8", 2), ("ara8-2c", 1), ("ara8-2r", 0)];

fn summed_error(spec: &str, bits: u32, pairs: impl Iterator<Item = (i64, i64)>) -> i128 {
    let stream: crate::multiplier::Stream = pairs.collect();
    let exact: i128 = stream.pairs().map(|(a, b)| i128::from(a * b)).sum();
    design(spec, bits).products_of(&stream).iter().sum::<i128>() - exact
}

fn operands(bits: u32) -> std::ops::Range<i64> {
    -(1 << (bits - 1))..1 << (bits - 1)
}

/// The digits 3 and -3 are equally common, so the adder's error cancels.
#[test]
fn abm1_has_no_bias_over_all_coefficients() {
    for (bits, (adder, _)) in (4..=16).flat_map(|bits| ADDERS.map(|adder| (bits, adder))) {
        // The lowest cell is wrong on these data.
        let pairs = operands(bits).map(|b| (-6, b));
        assert_eq!(summed_error(&format!("abm1:adder={adder}"), bits, pairs), 0, "{bits} {adder}");
    }
}

/// A cell errs up as often as down, but for the lowest, which has no carry in: it adds 4 for a
/// quarter of the data. Below 8 bits it is the top cell, whose error may be halved or removed.
#[test]
fn the_triple_is_biased_by_the_lowest_cell_alone() {
    for (bits, (adder, halves)) in (4..=16).flat_map(|bits| ADDERS.map(|adder| (bits, adder))) {
        let sum =
            summed_error(&format!("abm1:adder={adder}"), bits, operands(bits).map(|a| (a, 3)));
        assert_eq!(sum, (if bits < 8 { halves } else { 2 }) << (bits - 1), "{bits} {adder}");
    }
}

/// A row and its negation together lose 2^t, whatever they hold. So a row that starts below column
/// t loses 2^(t-1) times the share of its digits that are not 0: 7/8, or 3/4 in a top row of two
/// bits. Only the first row's digit -4, an eighth of all, has no opposite; it loses 2^t less the
/// low t bits of 4a.
#[test]
fn abm2_has_the_bias_of_its_truncated_rows() {
    let a = -6;
    for bits in [4u32, 5, 6, 7, 8, 9, 11, 12, 14, 16] {
        for t in 1..bits {
            let unit = 1i128 << t;
            let sixteenths = (0..t).step_by(3).map(|start| if start == bits - 2 { 6 } else { 7 });
            let loss =
                sixteenths.sum::<i128>() * unit + unit - 2 * (4 * a as i128).rem_euclid(unit);
            // The paper adds 2^16 at 16 bits. Elsewhere it is 7/16 for each row, rounded.
            let constant = match (bits, t) {
                (16, 15) => 1 << 16,
                _ if t == bits - 1 => {
                    (f64::from(t.div_ceil(3)) * 7.0 / 16.0).round() as i128 * unit
                }
                _ => 0,
            };
            for (adder, _) in ADDERS {
                let spec = format!("abm2:adder={adder},t={t}");
                let sum = summed_error(&spec, bits, operands(bits).map(|b| (a, b)));
                assert_eq!(sum, (16 * constant - loss) << (bits - 4), "{spec} at {bits} bits");
            }
        }
    }
}
