//! The outputs that a page shows: those of the few designs that a reader will ask about.

use std::collections::HashSet;

use crate::multiplier::Design;
use crate::results::metric::{PSNR_DB, SQNR_DB};
use crate::results::record::Record;
use crate::results::report::{Gallery, Report};
use crate::results::verdict::{Place, Ranking};
use crate::study::engine::{Agenda, Stage, Work};
use crate::workload::{Job, Keep, Outcome, Scenario, Workload};

const MOST_DESIGNS: usize = 3;
const MOST_PICTURES: usize = 8;

/// The outputs of each task's chosen designs. `report` has the records of the whole agenda.
///
/// Which those are is known only at the end, so they run once more.
pub(super) fn gallery(agenda: &Agenda, report: &Report) -> Gallery {
    let gallery = Gallery::default();
    let records = |stage: &Stage| &report.records[stage.first..][..stage.contenders.len()];
    let has_run = |stage: &&Stage| records(stage).iter().any(|record| record.error.is_none());
    report.with_verdict(|verdict| {
        let chosen = Vec::from_iter(verdict.workloads.iter().flat_map(chosen));
        for (part, stages) in agenda.parts.iter().enumerate() {
            for (turn, stage) in stages.iter().filter(has_run).enumerate() {
                let Work::Quality { scenario, input } = &stage.work else { break };
                if turn >= inputs_shown(scenario) {
                    break;
                }
                let entrant = |place: &&Place| {
                    let is_own =
                        |record| place.entry.records().any(|own| std::ptr::eq(own, record));
                    let (record, contender) =
                        records(stage).iter().zip(&*stage.contenders).find(|x| is_own(x.0))?;
                    Some((
                        record,
                        contender.design.clone().ok().filter(|_| record.error.is_none())?,
                    ))
                };
                offer(&gallery, part, scenario, *input, chosen.iter().filter_map(entrant));
            }
        }
    });
    gallery
}

/// On how many of its first inputs a page shows a workload's outputs.
pub(super) fn inputs_shown(scenario: &Scenario) -> usize {
    match scenario.workload {
        Workload::Cnn | Workload::App => 0,
        own if own.declaration().metrics.contains(&PSNR_DB) => {
            scenario.cases.len().min(MOST_PICTURES)
        }
        _ => 1,
    }
}

/// Runs designs on one input for their outputs. Each comes with the record that it has there.
pub(super) fn offer<'a>(
    gallery: &Gallery,
    part: usize,
    scenario: &Scenario,
    input: usize,
    shown: impl Iterator<Item = (&'a Record, Design)>,
) {
    let (records, designs): (Vec<_>, Vec<_>) = shown.unzip();
    let deliver = &|index: usize, outcome| {
        if let Ok(Outcome { media: Some(media), .. }) = outcome {
            gallery.offer(&part.to_string(), input, index, records[index], &media);
        }
        Ok(())
    };
    // An input that has gone since it ran costs the page its pictures, and no more.
    let job = Job { designs: &designs, keep: Keep::Everything, advance: &|_| Ok(()), deliver };
    let _ = scenario.cases[input].run(&job);
}

/// The cheapest approximate design that qualifies and the user's own, then others from all along their front.
fn chosen<'a>(ranking: &'a Ranking) -> Vec<&'a Place<'a>> {
    let errs = |place: &&Place| place.entry.mean(SQNR_DB).is_some_and(|x| x.value < f64::INFINITY);
    let front: Vec<_> = ranking.approximate_front().into_iter().filter(errs).collect();
    let spread = [2, 1, 3].into_iter().filter_map(|quarter| front.get(front.len() * quarter / 4));
    let mut own = Vec::from_iter(ranking.places.iter().filter(|place| place.is_own));
    own.truncate(if own.len() <= MOST_DESIGNS { MOST_DESIGNS } else { 0 });
    let most = MOST_DESIGNS.max(own.len() + 1);
    let others = spread.copied().chain(ranking.places.iter().filter(errs));
    let mut seen = HashSet::new();
    let all = ranking.qualifying().find(errs).into_iter().chain(own).chain(others);
    all.filter(|&place| seen.insert(std::ptr::from_ref(place))).take(most).collect()
}
