//! Why an inexact design can look perfect in a workload.

use std::collections::BTreeSet;

use crate::cost::PAIRS;
use crate::multiplier::{Design, Stream};
use crate::results::metric::SQNR_DB;
use crate::results::record::Record;
use crate::workload::Case;

/// The most coefficients that a warning lists.
const MOST_LISTED: usize = 8;

/// A warning if `design` is inexact, yet every sum of `record` was exact.
pub(super) fn no_wrong_product(
    case: &dyn Case,
    design: &Design,
    record: &Record,
) -> Option<String> {
    let format = design.format();
    let has_errors = |pairs: &Stream| {
        let mut all = pairs.pairs().zip(design.products_of(pairs));
        all.any(|((a, b), product)| product != i128::from(a) * i128::from(b))
    };
    if record.metrics.of(SQNR_DB) != Some(f64::INFINITY)
        || design.float().is_some()
        || !has_errors(&Stream::probe(format, 1 << 12))
    {
        return None;
    }
    let operands = case.operands(design, PAIRS).ok()?.native(format);
    if has_errors(&operands) {
        return None;
    }
    let coefficients: BTreeSet<_> = operands.b.iter().copied().collect();
    let reason = if coefficients.len() <= MOST_LISTED {
        let listed: Vec<_> = coefficients.iter().map(i64::to_string).collect();
        format!(
            "the only coefficients are {}, and it multiplies the data by these exactly",
            listed.join(", ")
        )
    } else {
        format!(
            "it errs only on pairs that these data and {} coefficients do not make",
            coefficients.len()
        )
    };
    Some(format!(
        "the design is inexact, but made no wrong product here: {reason}; judge it by another workload too"
    ))
}
