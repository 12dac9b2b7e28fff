//! What a record says of each layer's multiplier and operands.

use indexmap::{IndexMap, IndexSet};

use super::setup::{Network, Setup};
use crate::multiplier::Design;
use crate::results::record::Record;
use crate::results::record::details::{LAYERS, LayerUse};
use crate::workload::case::ZERO_WARNING;

/// States what each layer's multiplier was and what it was given.
pub(crate) fn add_layers(
    setup: &Setup,
    designs: &[Design],
    network: &Network,
    record: &mut Record,
) {
    let operands = |is_centered| if is_centered { "centered" } else { "codes" };
    let layers =
        setup.graph().layers.iter().zip(designs).zip(network).map(|((layer, design), bound)| {
            LayerUse {
                layer: layer.name.clone(),
                macs: layer.macs(),
                multiplier: design.spec.clone(),
                operands: operands(bound.is_centered()).into(),
                narrowed: bound.is_narrowed(),
            }
        });
    record.set_detail(LAYERS, layers.collect());
}

fn layers_on_codes(network: &Network) -> usize {
    network.iter().filter(|bound| !bound.is_centered()).count()
}

pub(super) fn is_narrowed(network: &Network) -> bool {
    network.iter().any(|bound| bound.is_narrowed())
}

/// Replaces the operands that were asked for by those that were used.
pub(super) fn add_operands(network: &Network, record: &mut Record) {
    let operands = match layers_on_codes(network) {
        0 => "centered",
        count if count == network.len() => "codes",
        _ => "mixed",
    };
    record.settings.insert("operands".into(), operands.into());
    record.settings.insert("narrowed".into(), is_narrowed(network).into());
}

/// What the user should know of the designs and their operands, the designs' own notes included.
pub(crate) fn datapath_warnings(
    setup: &Setup,
    designs: &[Design],
    network: &Network,
) -> IndexSet<String> {
    let distinct: IndexMap<_, _> = designs.iter().map(|design| (&design.spec, design)).collect();
    let mut warnings: IndexSet<_> = distinct.values().flat_map(|x| x.notes.clone()).collect();
    let doubts = [
        (
            layers_on_codes(network) > 0 && setup.chooses_operands(),
            "centered values do not fit the ports, so layers multiply the stored codes, which can \
             magnify errors; compare with --operands centered",
        ),
        (is_narrowed(network), "operands lose bits to fit the ports, which costs accuracy too"),
        (!distinct.values().all(|design| design.keeps_zero()), ZERO_WARNING),
    ];
    warnings.extend(doubts.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.into()));
    warnings
}
