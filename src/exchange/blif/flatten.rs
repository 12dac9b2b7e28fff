//! Flattens a model and all that it uses into one netlist.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::cover;
use super::parser::{Definition, Element};
use crate::circuit::Net;
use crate::exchange::fault::{Fault, Outcome, listed, quoted};
use crate::exchange::netlist::cells::LibraryCell;
use crate::exchange::netlist::{MOST_LEVELS, Netlist, Port};

type Definitions<'a> = IndexMap<&'a str, Definition<'a>>;

/// A formal name's net, and whether it is an input.
type Pins<'a> = IndexMap<&'a str, (Net, bool)>;

/// The wires of one instance of a model.
struct Scope<'n, 'a> {
    netlist: &'n mut Netlist<'a>,
    wires: HashMap<&'a str, Net>,
}

pub(super) fn flatten<'a>(models: &Definitions<'a>, asked: Option<&str>) -> Outcome<Netlist<'a>> {
    let kinds =
        models.values().flat_map(|model| &model.elements).filter_map(
            |(element, _)| match element {
                Element::Instance { kind, .. } => Some(*kind),
                Element::Cover { .. } => None,
            },
        );
    let used: HashSet<_> = kinds.collect();
    // The format puts the top first, but some writers put it after the models that it uses.
    let top = match asked {
        Some(asked) => models.get_key_value(asked),
        None => models.iter().find(|(name, _)| !used.contains(*name)).or(models.first()),
    };
    let (name, model) = top.ok_or_else(|| match asked {
        Some(asked) => Fault::new(format!(
            "there is no model {}; there are {}",
            quoted(asked),
            listed(models.keys().copied())
        )),
        None => Fault::new("there is no BLIF model"),
    })?;

    let mut netlist = Netlist::new(name);
    let others: Vec<_> =
        models.keys().copied().filter(|other| other != name && !used.contains(other)).collect();
    if asked.is_none() && others.iter().any(|other| models[other].inputs.len() >= 4) {
        netlist.note(format!(
            "model {} was taken, and not {} (top= overrides)",
            quoted(name),
            listed(others)
        ));
    }
    let wires = instantiate(&mut netlist, models, model, 0)?;
    let port = |name: &str, bits| Port { name: name.to_owned(), bits, signed: None };
    for name in &model.inputs {
        let outside = netlist.wires(name, None, model.line)?;
        netlist.drive(&[wires[name]], &outside, model.line)?;
        netlist.inputs.push(port(name, outside));
    }
    netlist.outputs.extend(model.outputs.iter().map(|name| port(name, vec![wires[name]])));
    Ok(netlist)
}

/// Adds one copy of a model, and gives its wires. Its inputs are left for the caller to drive.
fn instantiate<'a>(
    netlist: &mut Netlist<'a>,
    models: &Definitions<'a>,
    model: &Definition<'a>,
    level: usize,
) -> Outcome<HashMap<&'a str, Net>> {
    if level == MOST_LEVELS {
        let cause =
            format!("a model contains itself, or is over the limit of {MOST_LEVELS} levels down");
        return Err(Fault::at(model.line, cause));
    }
    netlist.spend(8, model.line)?;
    let mut scope = Scope { netlist, wires: HashMap::new() };
    for &(ref element, line) in &model.elements {
        match element {
            Element::Cover { inputs, output, rows, value } => {
                scope.netlist.spend(rows.len() * (inputs.len() + 1), line)?;
                let inputs = inputs
                    .iter()
                    .map(|name| scope.wire(name, line))
                    .collect::<Outcome<Vec<_>>>()?;
                let source = cover::wire(&mut scope.netlist.draft.gates, &inputs, rows, *value);
                let output = scope.wire(output, line)?;
                scope.netlist.drive(&[output], &[source], line)?;
            }
            Element::Instance { kind, connections } => {
                let pins = match models.get(kind) {
                    Some(inner) => {
                        let wires = instantiate(scope.netlist, models, inner, level + 1)?;
                        let outputs =
                            inner.outputs.iter().map(|name| (*name, (wires[name], false)));
                        outputs
                            .chain(inner.inputs.iter().map(|name| (*name, (wires[name], true))))
                            .collect()
                    }
                    None => library_cell(scope.netlist, kind, connections, line)?,
                };
                scope.connect(kind, &pins, connections, line)?;
            }
        }
    }
    for name in model.inputs.iter().chain(&model.outputs) {
        scope.wire(name, model.line)?;
    }
    Ok(scope.wires)
}

fn library_cell<'a>(
    netlist: &mut Netlist<'a>,
    kind: &str,
    connections: &[(&'a str, &str)],
    line: usize,
) -> Outcome<Pins<'a>> {
    let formals: Vec<_> = connections.iter().map(|(formal, _)| *formal).collect();
    let cell = LibraryCell::named(kind, &formals).ok_or_else(|| {
        Fault::at(line, format!("unknown cell {}: define it as a model in this file", quoted(kind)))
    })?;
    Ok(cell
        .add(netlist, line)?
        .into_iter()
        .map(|(name, net, is_input)| (name, (net, is_input)))
        .collect())
}

impl<'a> Scope<'_, 'a> {
    fn wire(&mut self, name: &'a str, line: usize) -> Outcome<Net> {
        self.netlist.spend(1, line)?;
        if !self.wires.contains_key(name) {
            self.wires.insert(name, self.netlist.wires(name, None, line)?[0]);
        }
        Ok(self.wires[name])
    }

    fn connect(
        &mut self,
        kind: &str,
        pins: &Pins,
        connections: &[(&str, &'a str)],
        line: usize,
    ) -> Outcome<()> {
        for &(formal, actual) in connections {
            let Some(&(pin, is_input)) = pins.get(formal) else {
                let (kind, formal, known) =
                    (quoted(kind), quoted(formal), listed(pins.keys().copied()));
                return Err(Fault::at(
                    line,
                    format!("{kind} has no port {formal}; it has {known}"),
                ));
            };
            let actual = self.wire(actual, line)?;
            let (wire, source) = if is_input { (pin, actual) } else { (actual, pin) };
            self.netlist.drive(&[wire], &[source], line)?;
        }
        Ok(())
    }
}
