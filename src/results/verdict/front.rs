//! The Pareto front.

/// The indices of the points that no other matches in both figures and beats in one, from the
/// cheapest. A point is a cost and a quality, of which more is better.
pub(crate) fn front(points: impl IntoIterator<Item = Option<(f64, f64)>>) -> Vec<usize> {
    let known = points.into_iter().enumerate().filter_map(|(index, point)| Some((index, point?)));
    let mut known: Vec<_> = known.collect();
    known.sort_by(|(_, x), (_, y)| x.0.total_cmp(&y.0).then(y.1.total_cmp(&x.1)));
    let mut best: Option<(f64, f64)> = None;
    known.retain(|&(_, point)| {
        let is_on = best.is_none_or(|best| point.1 > best.1 || point == best);
        best = if is_on { Some(point) } else { best };
        is_on
    });
    known.into_iter().map(|(index, _)| index).collect()
}
