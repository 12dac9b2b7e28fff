//! `run --list-layers`: the layers of a network that use a multiplier.

use super::request::Request;
use crate::error::{Error, Result};
use crate::results::report::{Cell, Grid};
use crate::workload::cnn::NamedNetwork;
use crate::workload::{Workload, check_concerns};

pub(super) fn table(Request { workloads, options, .. }: &Request) -> Result<Grid> {
    if !workloads.contains(&Workload::Cnn) {
        return Err(Error::usage("--list-layers concerns only cnn, which will not run"));
    }
    check_concerns(options, workloads)?;
    let NamedNetwork { graph, name, .. } = NamedNetwork::open(options)?;
    let shape = |shape: &[usize]| Vec::from_iter(shape.iter().map(usize::to_string)).join("x");
    let total: u64 = graph.layers.iter().map(|layer| layer.macs()).sum();
    let headers = ["number", "layer", "kind", "output", "weights", "macs", "macs_percent"];
    let mut table =
        Grid::new(headers).titled(format!("{name} (input {})", shape(&graph.input.shape)));
    for (number, layer) in (1u32..).zip(&graph.layers) {
        let percent = 100.0 * layer.macs() as f64 / total as f64;
        table.push([
            Cell::integer(number),
            layer.name.as_str().into(),
            layer.kind.into(),
            shape(&layer.output_shape).into(),
            Cell::integer(layer.weight_count() as u64),
            Cell::integer(layer.macs()),
            Cell::number(percent, format!("{percent:.1}")),
        ]);
    }
    table.note(format!("{total} MACs for each input."));
    Ok(table)
}
