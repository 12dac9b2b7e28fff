//! What only a page needs: the outputs of the few designs that a reader will ask about, and the
//! designs that its plots set them against.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::cost::Pricing;
use crate::engine::{Agenda, Observer, Stage, Work};
use crate::fixed::Format;
use crate::metric::{PSNR_DB, SQNR_DB};
use crate::multiplier::Design;
use crate::record::Record;
use crate::report::{Gallery, Report, own_designs};
use crate::verdict::{Place, Ranking};
use crate::workload::{Job, Keep, Outcome, Scenario, Workload};

const MOST_DESIGNS: usize = 3;
const MOST_PICTURES: usize = 8;

/// The widths on the line of exact multipliers. Each costs a run, so they are few.
const EXACT_WIDTHS: [u32; 8] = [4, 5, 6, 8, 10, 12, 16, 24];

/// The exact multipliers of `formats`, and narrower ones.
pub(super) fn exact_beside(formats: impl Iterator<Item = Format>) -> Vec<Design> {
    let mut formats = BTreeSet::from_iter(formats);
    let widest = formats.iter().map(|format| format.bits.max(format.bits_b)).max().unwrap_or(0);
    formats.extend(EXACT_WIDTHS.into_iter().filter(|&bits| bits < widest).map(Format::unsigned));
    formats.into_iter().map(Design::exact).collect()
}

/// The records of the exact multipliers beside the designs of each workload.
pub(super) fn exact_line(
    agenda: &Agenda,
    pricing: &Arc<Pricing>,
    observer: &dyn Observer,
) -> Vec<Record> {
    let of_workload = |stage: &Stage| {
        let Work::Quality { scenario, .. } = &stage.work else { return Vec::new() };
        // With these, an exact design would not be exact throughout, or would run many times.
        if ["layer", "sensitivity"].iter().any(|&option| scenario.given.contains_key(option)) {
            return Vec::new();
        }
        let formats = stage.contenders.iter().flat_map(|x| x.design.as_ref().map(Design::format));
        records(scenario, exact_beside(formats), pricing, observer)
    };
    agenda.parts.iter().filter_map(|stages| stages.first()).flat_map(of_workload).collect()
}

/// The priced records of `designs`. A failure costs a plot some points, and no more.
pub(super) fn records(
    scenario: &Arc<Scenario>,
    designs: Vec<Design>,
    pricing: &Arc<Pricing>,
    observer: &dyn Observer,
) -> Vec<Record> {
    let mut agenda = Agenda::priced(Arc::clone(pricing));
    agenda.add_workload(scenario, designs, None);
    agenda.run(None, observer).unwrap_or_default()
}

/// The outputs of each task's chosen designs. `report` has the records of the whole agenda.
///
/// Which those are is known only at the end, so they run once more.
pub(super) fn gallery(agenda: &Agenda, report: &Report) -> Gallery {
    let gallery = Gallery::default();
    let records = |stage: &Stage| &report.records[stage.first..][..stage.contenders.len()];
    let has_run = |stage: &&Stage| records(stage).iter().any(|record| record.error.is_none());
    report.with_verdict(|verdict| {
        let chosen = Vec::from_iter(verdict.rankings.iter().flat_map(chosen));
        for stages in &agenda.parts {
            for (turn, stage) in stages.iter().filter(has_run).enumerate() {
                let Work::Quality { scenario, input } = &stage.work else { break };
                if turn >= inputs_shown(scenario) {
                    break;
                }
                let entrant = |place: &&Place| {
                    let is_own =
                        |record| place.entry.records.iter().any(|&own| std::ptr::eq(own, record));
                    let (record, contender) =
                        records(stage).iter().zip(&*stage.contenders).find(|x| is_own(x.0))?;
                    Some((
                        record,
                        contender.design.clone().ok().filter(|_| record.error.is_none())?,
                    ))
                };
                offer(&gallery, scenario, *input, chosen.iter().filter_map(entrant));
            }
        }
    });
    gallery
}

/// On how many of its first inputs a page shows a workload's outputs.
pub(super) fn inputs_shown(scenario: &Scenario) -> usize {
    match scenario.workload {
        Workload::Cnn => 0,
        own if own.declaration().metrics.contains(&PSNR_DB) => {
            scenario.cases.len().min(MOST_PICTURES)
        }
        _ => 1,
    }
}

/// Runs designs on one input for their outputs. Each comes with the record that it has there.
pub(super) fn offer<'a>(
    gallery: &Gallery,
    scenario: &Scenario,
    input: usize,
    shown: impl Iterator<Item = (&'a Record, Design)>,
) {
    let (records, designs): (Vec<_>, Vec<_>) = shown.unzip();
    let deliver = &|index: usize, outcome| {
        if let Ok(Outcome { media: Some(media), .. }) = outcome {
            gallery.offer(input, index, records[index], &media);
        }
        Ok(())
    };
    // An input that has gone since it ran costs the page its pictures, and no more.
    let job = Job { designs: &designs, keep: Keep::Everything, advance: &|_| {}, deliver };
    let _ = scenario.cases[input].run(&job);
}

/// The cheapest approximate design that qualifies and the user's own, then others from all along their front.
fn chosen<'a>(ranking: &'a Ranking) -> Vec<&'a Place<'a>> {
    let errs = |place: &&Place| {
        place.entry.mean(SQNR_DB.key).is_some_and(|mean| mean.value < f64::INFINITY)
    };
    let front: Vec<_> = ranking.approximate_front().into_iter().filter(errs).collect();
    let spread = [2, 1, 3].into_iter().filter_map(|quarter| front.get(front.len() * quarter / 4));
    let cheapest = ranking.qualifying().find(errs);
    let mut chosen: Vec<&Place> = Vec::new();
    let own =
        Some(own_designs(ranking)).filter(|own| own.len() <= MOST_DESIGNS).unwrap_or_default();
    let most = MOST_DESIGNS.max(own.len() + 1);
    let others = spread.copied().chain(ranking.places.iter().filter(errs));
    for place in cheapest.into_iter().chain(own).chain(others) {
        if chosen.len() < most && !chosen.iter().any(|&known| std::ptr::eq(known, place)) {
            chosen.push(place);
        }
    }
    chosen
}
