//! What `design` and `run --rivals` have found, as tables.

use indexmap::IndexSet;

use super::grid::{Cell, Grid};
use super::records::{finish, mean_cell, name_cells, subject_of_means};
use super::{figure, words};
use crate::results::metric::{Metric, UNIT_DELAY_NS};
use crate::results::record::Record;
use crate::results::record::details::{Origin, RIVALS, Rival, UNSEEN};
use crate::results::verdict::summary::Summary;
use crate::results::verdict::{Place, Ranking};

/// Prices that are this near are within the noise of their operand samples.
const TIE: f64 = 1.005;

/// The cheapest design of each kind, then their figures on unseen inputs. None unless `design` ran.
pub(super) fn answers(ranking: &Ranking) -> Vec<Grid> {
    let is_answer = |place: &&Place| place.entry.records[0].detail(UNSEEN).is_some();
    let answers: Vec<_> = ranking.qualifying().filter(is_answer).collect();
    if answers.is_empty() {
        return Vec::new();
    }
    let of = |origin| answers.iter().find(|place| place.entry.origin() == Some(origin));
    let (quality, costs) = (ranking.quality.key, [ranking.cost, UNIT_DELAY_NS]);
    let costs = IndexSet::<_>::from_iter(costs.map(|metric| metric.key));
    let headers = ["kind", "multiplier", "format", quality, "at worst", "times exact"];
    let mut table = Grid::new(headers.into_iter().chain(costs.iter().copied()));
    for origin in Origin::ALL {
        let Some(Place { entry, point, .. }) = of(origin) else {
            table.push([origin.name(), "none found"]);
            continue;
        };
        let worst =
            entry.records.iter().filter_map(|record| record.metrics.get(quality)).reduce(f64::min);
        let ratio = point
            .zip(of(Origin::Exact).and_then(|exact| exact.point))
            .map(|(own, exact)| own.0 / exact.0);
        let ratio = ratio.map_or("".into(), |ratio| Cell::number(ratio, format!("{ratio:.2}")));
        let cells = [origin.name().into()].into_iter().chain(name_cells(entry));
        let cells = cells.chain([mean_cell(entry, quality), Cell::figure(quality, worst), ratio]);
        table.push(cells.chain(costs.iter().map(|key| mean_cell(entry, key))));
    }
    let subject = format!("The cheapest of each kind in {}", subject_of_means(ranking.summary));

    let mut unseen =
        Grid::new(["multiplier", "input", "source", "metric", "figure", "meets the bound"]);
    for entry in answers.iter().map(|place| place.entry) {
        for row in entry.records[0].detail(UNSEEN).unwrap_or_default() {
            // Without labels there is only agreement.
            let known = row.metrics.iter().find_map(|(key, figure)| Some((key, figure?)));
            let (key, figure) = row.metrics.get(quality).map(|x| (quality, x)).or(known).unzip();
            let (key, is_met) = (
                key.unwrap_or(quality),
                row.is_met.map_or("n/a", |x| if x { "yes" } else { "no" }),
            );
            let names = [entry.name(), &row.input, &row.source, key].map(Cell::from);
            unseen.push(names.into_iter().chain([Cell::figure(key, figure), is_met.into()]));
        }
    }
    let unseen =
        Some(unseen.titled("On inputs that the search never saw")).filter(|x| !x.rows.is_empty());
    [finish(table, ranking.summary, &subject)].into_iter().chain(unseen).collect()
}

/// The rivals of each design that has any, with a sentence on which wins.
pub(super) fn rivals(summary: &Summary) -> Option<Grid> {
    let mut table = Grid::new(["multiplier", "kind", "rival", "metric", "its cost", "the rival's"]);
    for record in summary.measured().map(|entry| entry.records[0]) {
        let Some(rivals) = record.detail(RIVALS) else { continue };
        for Rival { origin, multiplier, metric, cost, own_cost } in &rivals {
            let names = [&record.multiplier, origin.name(), multiplier, metric].map(Cell::from);
            table.push(
                names.into_iter().chain([*own_cost, Some(*cost)].map(|x| Cell::figure(metric, x))),
            );
        }
        table.note(sentence(record, &rivals));
    }
    let title =
        format!("The cheapest designs that are as good on every input, in {}", summary.workload);
    Some(table.titled(title)).filter(|table| !table.notes.is_empty())
}

/// How the designs fared against their rivals. `None` unless rivals were sought.
pub(super) fn contest(summaries: &[Summary]) -> Option<String> {
    let records = summaries.iter().flat_map(Summary::measured).map(|entry| entry.records[0]);
    let contests = Vec::from_iter(records.filter_map(|x| Some((x, x.detail(RIVALS)?))));
    let wins = |rival: &Rival| rival.own_cost.is_some_and(|own| own / rival.cost > TIE);
    let lost = contests.iter().filter(|(_, rivals)| rivals.iter().any(wins)).count();
    match &contests[..] {
        [] => None,
        [(record, rivals)] => Some(sentence(record, rivals)),
        all => Some(format!(
            "In {lost} of {} comparisons, a rival was found that is as good and costs less.",
            all.len()
        )),
    }
}

fn sentence(record: &Record, rivals: &[Rival]) -> String {
    let (name, workload) =
        (format!("{} ({})", record.multiplier, record.format()), &record.workload);
    let Some(Rival { origin, multiplier, metric, cost, own_cost }) =
        rivals.iter().min_by(|x, y| x.cost.total_cmp(&y.cost))
    else {
        return format!("No rival was found that is as good as {name} in {workload}.");
    };
    let metric = Metric::named(metric).map_or(metric.clone(), words::noun);
    let rival = format!("the {} rival {multiplier}", origin.name());
    match own_cost.map(|own| own / cost) {
        None => format!(
            "{name} has no {metric}; to win in {workload} it must stay under the {} of {rival}.",
            figure::significant(*cost)
        ),
        Some(ratio) if ratio > TIE => {
            format!("In {workload}, {rival} wins: {name} has {ratio:.2} times its {metric}.")
        }
        Some(ratio) if ratio * TIE < 1.0 => format!(
            "In {workload}, {name} wins: {rival} has {:.2} times its {metric}.",
            1.0 / ratio
        ),
        Some(_) => {
            format!("In {workload}, {name} ties with {rival}: none that was found is cheaper.")
        }
    }
}
