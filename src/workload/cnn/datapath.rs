//! What a record says of each layer's multiplier and operands.

use indexmap::{IndexMap, IndexSet};
use xxhash_rust::xxh3::xxh3_64;

use super::setup::{Network, Setup};
use crate::arith::fixed::Format;
use crate::cost::over_layers;
use crate::multiplier::Design;
use crate::results::record::Record;
use crate::results::record::details::{LAYERS, LayerUse};
use crate::workload::case::ZERO_WARNING;

/// The most layers of one design that a network's name lists.
const MOST_LISTED: usize = 3;

/// Each design once, in order.
pub(super) fn distinct(designs: &[Design]) -> impl Iterator<Item = &Design> + Clone {
    let is_first = |&(at, x): &(usize, &Design)| designs[..at].iter().all(|y| y.spec != x.spec);
    designs.iter().enumerate().filter(is_first).map(|(_, design)| design)
}

/// A record that names the whole network: its one design, or a mix, in its widest design's format.
pub(super) fn heading(setup: &Setup, designs: &[Design]) -> Record {
    let widest = designs.iter().max_by_key(|x| x.format().product_bits()).unwrap_or(&designs[0]);
    let mut record = widest.record("cnn", &setup.name);
    if distinct(designs).count() > 1 {
        let layers = || setup.graph().layers.iter().zip(designs);
        let name = |x: &Design| match x.format() {
            Format { bits, bits_b, .. }
                if x.float().is_none() && x.numbers().widths() != widest.numbers().widths() =>
            {
                format!("{} {bits}x{bits_b}", x.name())
            }
            _ => x.name().into(),
        };
        let name = name_of_mix(layers().map(|(layer, design)| (&*layer.name, name(design))));
        let fingerprints = String::from_iter(designs.iter().map(Design::fingerprint));
        let published = layers().map(|(layer, design)| (design.published.clone(), layer.macs()));
        record.metrics = over_layers(&Vec::from_iter(published));
        record.fingerprint = format!("{:016x}", xxh3_64(fingerprints.as_bytes()));
        record.multiplier = name;
        record.exact = designs.iter().all(|x| x.is_exact() && x.numbers() == widest.numbers());
        record.external = designs.iter().any(|x| x.record("", "").external);
    }
    record
}

/// As `roba (conv1) + exact (9 layers)`, from each layer's name and its multiplier's.
pub(crate) fn name_of_mix<'a>(layers: impl Iterator<Item = (&'a str, String)>) -> String {
    let mut by_design = IndexMap::<_, Vec<_>>::new();
    layers.for_each(|(layer, design)| by_design.entry(design).or_default().push(layer));
    let part = |(design, layers): (String, Vec<&str>)| match layers.len() {
        ..=MOST_LISTED => format!("{design} ({})", layers.join(" ")),
        count => format!("{design} ({count} layers)"),
    };
    Vec::from_iter(by_design.into_iter().map(part)).join(" + ")
}

/// States what each layer's multiplier was and what it was given.
pub(super) fn add_layers(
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
                signed: Some(design.format().signed),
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
pub(super) fn datapath_warnings(
    setup: &Setup,
    designs: &[Design],
    network: &Network,
) -> IndexSet<String> {
    let mut warnings: IndexSet<_> = distinct(designs).flat_map(|x| x.notes.clone()).collect();
    let doubts = [
        (
            layers_on_codes(network) > 0 && setup.chooses_operands(),
            "centered values do not fit the ports, so layers multiply the stored codes, which can \
             magnify errors; compare with --operands centered",
        ),
        (is_narrowed(network), "operands lose bits to fit the ports, which costs accuracy too"),
        (!distinct(designs).all(|design| design.keeps_zero()), ZERO_WARNING),
    ];
    warnings.extend(doubts.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.into()));
    warnings
}
