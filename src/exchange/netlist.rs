//! What Verilog and BLIF files share: named wires in any order, and limits on their number.

use super::cells::LibraryCell;
use super::fault::{Fault, Outcome, quoted};
use crate::circuit::{Draft, Flaw, Net};

/// The most gates and wire bits after flattening. A 32x32 multiplier has about 20,000.
pub(super) const MOST_NETS: usize = 2_000_000;

/// The most levels of modules within modules.
pub(super) const MOST_LEVELS: usize = 64;

/// The most bit operations in flattening. This stops work that makes no gates, such as on constants.
const MOST_WORK: usize = 10 * MOST_NETS;

pub(super) struct Netlist<'a> {
    pub(super) draft: Draft,
    pub(super) inputs: Vec<Port>,
    pub(super) outputs: Vec<Port>,
    /// The top module's name.
    pub(super) name: &'a str,
    /// What a comment says of the ports.
    pub(super) signed: Option<bool>,
    pub(super) notes: Vec<String>,
    /// In the order of their nets.
    labels: Vec<Label<'a>>,
    work: usize,
}

/// A port of the top module. Nothing drives an input's bits.
#[derive(Clone)]
pub(super) struct Port {
    pub(super) name: String,
    /// From the least significant up.
    pub(super) bits: Vec<Net>,
    /// `None` in a format that cannot say.
    pub(super) signed: Option<bool>,
}

/// The declared indices of a vector's most and least significant bits.
pub(super) type Bounds = (i64, i64);

struct Label<'a> {
    first: Net,
    name: &'a str,
    bounds: Option<Bounds>,
    line: usize,
}

impl<'a> Netlist<'a> {
    pub(super) fn new(name: &'a str) -> Self {
        let (inputs, outputs, notes, labels) = Default::default();
        Self { draft: Draft::new(), inputs, outputs, name, signed: None, notes, labels, work: 0 }
    }

    /// Accounts for `work` bit operations before they are done.
    pub(super) fn spend(&mut self, work: usize, line: usize) -> Outcome<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MOST_WORK || work > MOST_NETS || self.draft.gates.gate_count() > MOST_NETS {
            return Err(Fault::at(
                line,
                format!(
                    "the design is too large: the limit is {MOST_NETS} gates and wire bits when flattened"
                ),
            ));
        }
        Ok(())
    }

    /// The bits of a new wire, from the least significant up.
    pub(super) fn wires(
        &mut self,
        name: &'a str,
        bounds: Option<Bounds>,
        line: usize,
    ) -> Outcome<Vec<Net>> {
        let width = bounds.map_or(1, |(high, low)| high.abs_diff(low) as usize + 1);
        self.spend(width, line)?;
        let bits: Vec<_> = (0..width).map(|_| self.draft.wire()).collect();
        self.labels.push(Label { first: bits[0], name, bounds, line });
        Ok(bits)
    }

    /// A bit with no value, which is a fault only if the product depends on it.
    pub(super) fn unknown(&mut self, line: usize) -> Outcome<Net> {
        Ok(self.wires("", None, line)?[0])
    }

    pub(super) fn drive(&mut self, wires: &[Net], sources: &[Net], line: usize) -> Outcome<()> {
        for (&wire, &source) in wires.iter().zip(sources) {
            if !self.draft.drive(wire, source) {
                return Err(Fault::at(line, format!("net {} is driven twice", self.label(wire).0)));
            }
        }
        Ok(())
    }

    /// Adds a cell, and gives its inputs, which are left to be driven, and its outputs.
    pub(super) fn library_cell(
        &mut self,
        cell: &LibraryCell,
        line: usize,
    ) -> Outcome<(Vec<Net>, Vec<Net>)> {
        let is_new = |note: &&str| self.notes.iter().all(|known| known != note);
        self.notes.extend(cell.note().filter(is_new).map(String::from));
        let inputs = cell.inputs.iter().map(|name| Ok(self.wires(name, None, line)?[0]));
        let inputs = inputs.collect::<Outcome<Vec<_>>>()?;
        let outputs = cell.wire(&mut self.draft.gates, &inputs);
        Ok((inputs, outputs))
    }

    pub(super) fn explain(&self, flaw: Flaw) -> Fault {
        let (Flaw::Undriven(wire) | Flaw::Loop(wire)) = flaw;
        if let Some(Port { name, .. }) = self.inputs.iter().find(|port| port.bits.contains(&wire)) {
            return Fault::new(format!(
                "the product depends on input {}, which is not an operand; fix it with the key tie.{name}=VALUE",
                quoted(name)
            ));
        }
        let (name, line) = self.label(wire);
        let cause = match flaw {
            Flaw::Loop(_) => format!("net {name} is in a combinational loop"),
            _ if name == "''" => {
                "the product depends on an x, a z or a bit outside its vector".into()
            }
            _ => format!("net {name} is never driven, but the product depends on it"),
        };
        Fault::at(line, cause)
    }

    /// The quoted name of a wire's bit, and the line that declares it.
    fn label(&self, wire: Net) -> (String, usize) {
        let label = &self.labels[self.labels.partition_point(|label| label.first <= wire) - 1];
        let place = (wire.index() - label.first.index()) as i64;
        let name = match label.bounds {
            Some((high, low)) => format!("{}[{}]", label.name, low + place * (high - low).signum()),
            None => label.name.to_owned(),
        };
        (quoted(&name), label.line)
    }
}
