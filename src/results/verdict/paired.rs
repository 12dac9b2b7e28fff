//! Whether a lead of one design over another is more than chance.

use crate::arith::measure::accuracy::can_be_told_apart;
use crate::results::metric::{ACCURACY_PERCENT, MODEL_AGREEMENT_PERCENT, Metric};
use crate::results::record::Record;
use crate::results::record::details::{HITS, INTERVALS, interval_of};

/// Whether two designs cannot be told apart in `metric`, given their records input by input.
///
/// Only shares of a network's inputs and sampled error statistics are open to chance.
pub(crate) fn are_tied<'a>(
    metric: &Metric,
    pairs: impl Iterator<Item = (&'a Record, &'a Record)>,
) -> bool {
    let mut total = [0; 2];
    for (x, y) in pairs {
        let interval = |record: &Record| record.detail(INTERVALS)?.get(metric.key).copied();
        if let Some(([x_low, x_high], [y_low, y_high])) = interval(x).zip(interval(y)) {
            return x_low <= y_high && y_low <= x_high;
        }
        let Some([lost, won]) = discordant(metric, x, y) else { return false };
        total = [total[0] + lost, total[1] + won];
    }
    !can_be_told_apart(total[0], total[1])
}

/// The inputs that only `x` gets right, and those that only `y` does.
fn discordant(metric: &Metric, x: &Record, y: &Record) -> Option<[u64; 2]> {
    let has_labels = x.metrics.of(ACCURACY_PERCENT).is_some();
    let is_stored = metric == if has_labels { ACCURACY_PERCENT } else { MODEL_AGREEMENT_PERCENT };
    if let Some((x, y)) = x.detail(HITS).zip(y.detail(HITS)).filter(|_| is_stored) {
        let only = |x: &str, y: &str| {
            let digits =
                x.chars().zip(y.chars()).filter_map(|x| x.0.to_digit(16).zip(x.1.to_digit(16)));
            digits.map(|(x, y)| u64::from((x & !y).count_ones())).sum()
        };
        return Some([only(&x, &y), only(&y, &x)]);
    }
    // Without the hits, as many as the two shares allow, which makes a lead count for least.
    interval_of(metric)?;
    let count = x.settings.get("inputs")?.as_u64().filter(|&count| count <= u32::MAX.into())?;
    let hits = |record: &Record| {
        Some(count.min((record.metrics.of(metric)? / 100.0 * count as f64).round() as u64))
    };
    let (x, y) = (hits(x)?, hits(y)?);
    Some([x.min(count - y), y.min(count - x)])
}
