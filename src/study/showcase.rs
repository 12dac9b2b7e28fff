//! Pictures and sounds of the few designs that a reader will ask about.
//!
//! Which those are is known only at the end, so they run once more, on one input each.

use crate::engine::{Agenda, Stage, Work};
use crate::metric::SQNR_DB;
use crate::multiplier::Design;
use crate::record::Record;
use crate::report::{Gallery, Report};
use crate::verdict::{Place, Ranking};
use crate::workload::{Job, Keep, Outcome, Scenario, Workload};

const MOST_DESIGNS: usize = 3;

/// The outputs of each task's chosen designs. `report` has the records of the whole agenda.
pub(super) fn gallery(agenda: &Agenda, report: &Report) -> Gallery {
    let gallery = Gallery::default();
    let records = |stage: &Stage| &report.records[stage.first..][..stage.contenders.len()];
    let has_run = |stage: &&Stage| records(stage).iter().any(|record| record.error.is_none());
    report.with_verdict(|verdict| {
        for stage in agenda.parts.iter().filter_map(|stages| stages.iter().find(has_run)) {
            let Work::Quality { scenario, input } = &stage.work else { continue };
            let entrant = |place: &Place| {
                let is_own =
                    |record| place.entry.records.iter().any(|&own| std::ptr::eq(own, record));
                let (record, contender) =
                    records(stage).iter().zip(&*stage.contenders).find(|x| is_own(x.0))?;
                Some((record, contender.design.clone().ok().filter(|_| record.error.is_none())?))
            };
            offer(
                &gallery,
                scenario,
                *input,
                verdict.rankings.iter().flat_map(chosen).filter_map(entrant),
            );
        }
    });
    gallery
}

/// Runs designs on one input for their outputs. Each comes with the record that it has there.
pub(super) fn offer<'a>(
    gallery: &Gallery,
    scenario: &Scenario,
    input: usize,
    shown: impl Iterator<Item = (&'a Record, Design)>,
) {
    let (records, designs): (Vec<_>, Vec<_>) =
        shown.filter(|_| scenario.workload != Workload::Cnn).unzip();
    let deliver = &|index: usize, outcome| {
        if let Ok(Outcome { media: Some(media), .. }) = outcome {
            gallery.offer(0, index, records[index], &media);
        }
        Ok(())
    };
    // An input that has gone since it ran costs the page its pictures, and no more.
    let job = Job { designs: &designs, keep: Keep::Everything, advance: &|_| {}, deliver };
    let _ = scenario.cases[input].run(&job);
}

/// The cheapest approximate design that qualifies, then others from all along their front.
fn chosen<'a>(ranking: &'a Ranking) -> Vec<&'a Place<'a>> {
    let errs = |place: &&Place| {
        place.entry.mean(SQNR_DB.key).is_some_and(|mean| mean.value < f64::INFINITY)
    };
    let front: Vec<_> = ranking.approximate_front().into_iter().filter(errs).collect();
    let spread = [2, 1, 3].into_iter().filter_map(|quarter| front.get(front.len() * quarter / 4));
    let cheapest = ranking.qualifying().find(errs);
    let mut chosen: Vec<&Place> = Vec::new();
    for place in
        cheapest.into_iter().chain(spread.copied()).chain(ranking.places.iter().filter(errs))
    {
        if chosen.len() < MOST_DESIGNS && !chosen.iter().any(|&known| std::ptr::eq(known, place)) {
            chosen.push(place);
        }
    }
    chosen
}
