//! The records that only a page's plots need: the designs that they set the others against.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::arith::fixed::Format;
use crate::cost::Pricing;
use crate::multiplier::Design;
use crate::results::record::Record;
use crate::study::engine::{Agenda, Observer, Stage, Work};
use crate::workload::Scenario;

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
