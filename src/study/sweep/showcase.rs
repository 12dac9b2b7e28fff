//! Pictures and sounds of the few designs that a reader will ask about.
//!
//! Which those are is known only at the end, so they run once more, on one input each.

use super::Plan;
use super::plan::{Stage, Work};
use crate::multiplier::Design;
use crate::record::Record;
use crate::study::ranking::{Place, Ranking};
use crate::study::requirement::Requirement;
use crate::study::summary::summarise;
use crate::workload::{Job, Keep, Media, Outcome, Workload};

const MOST_DESIGNS: usize = 3;

impl Plan {
    /// Gives `show` the outputs of each task's chosen designs, numbered by their interest.
    ///
    /// `records` are those of the whole study.
    pub(crate) fn showcase(
        &self,
        records: &[Record],
        requirements: &[Requirement],
        show: &(dyn Fn(usize, &Record, &Media) + Sync),
    ) {
        for stages in self.stages.chunk_by(|x, y| x.task == y.task) {
            let of = |stage: &Stage| stage.first..stage.first + stage.contenders.len();
            let has_run = |stage: &&Stage| records[of(stage)].iter().any(|r| r.error.is_none());
            let Some(stage) = stages.iter().find(has_run) else { continue };
            let Work::Case { workload, case, .. } = &stage.work else { continue };
            let summaries = summarise(&records[stages[0].first..of(&stages[stages.len() - 1]).end]);
            let ranking = summaries.iter().find_map(|summary| Ranking::new(summary, requirements));
            let Some(ranking) = ranking.filter(|_| *workload != Workload::Cnn.name()) else {
                continue;
            };

            let design_of = |place: &&Place| {
                let record =
                    place.entry.on(case.input()).filter(|record| record.error.is_none())?;
                let index = records[of(stage)].iter().position(|own| std::ptr::eq(own, record))?;
                Some((&records[stage.first + index], stage.contenders[index].design.clone().ok()?))
            };
            let (known, designs): (Vec<_>, Vec<Design>) =
                chosen(&ranking).iter().filter_map(design_of).unzip();
            let deliver = |index: usize, outcome| {
                if let Ok(Outcome { media: Some(media), .. }) = outcome {
                    show(index, known[index], &media);
                }
                Ok(())
            };
            let keep = &|_| Keep::Everything;
            // An input that has gone since it ran costs the page its pictures, and no more.
            let _ = case.run(&Job { designs: &designs, keep, advance: &|_| {}, deliver: &deliver });
        }
    }
}

/// The cheapest approximate design that qualifies, then others from all along their front.
fn chosen<'a>(ranking: &'a Ranking) -> Vec<&'a Place<'a>> {
    let errs =
        |place: &&Place| place.entry.mean("sqnr_db").is_some_and(|mean| mean.value < f64::INFINITY);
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
