//! What Verilog and BLIF files share: named wires in any order, and limits on their number.

pub(super) mod cells;
mod clocking;
mod gaps;
mod machine;
pub(super) mod ports;
pub(super) mod primitives;
mod protocol;
pub(super) mod replay;
pub(super) mod written;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::fault::{Class, Fault, Outcome, quoted};
use super::reader::lines::Lines;
use crate::circuit::{Draft, Feed, Net};

/// The most gates and wire bits after flattening. A 32x32 multiplier has about 20,000.
pub(super) const MOST_NETS: usize = 2_000_000;

/// The most levels of modules within modules, or of calls within calls.
pub(super) const MOST_LEVELS: usize = 64;

/// The most bit operations in flattening. This stops work that makes no gates, such as on constants.
const MOST_WORK: usize = 20 * MOST_NETS;

pub(super) struct Netlist<'a> {
    pub(super) draft: Draft,
    pub(super) inputs: Vec<Port>,
    pub(super) outputs: Vec<Port>,
    pub(super) registers: Vec<Register>,
    pub(super) primitives: Vec<primitives::Primitive>,
    /// What the wires of variables hold at power-up, where the design says.
    pub(super) first_values: HashMap<Net, bool>,
    /// The top module's name.
    pub(super) name: &'a str,
    /// What a comment says of the ports.
    pub(super) signed: Option<bool>,
    pub(super) notes: Vec<String>,
    pub(super) lines: Lines,
    /// In the order of their nets.
    labels: Vec<Label<'a>>,
    gaps: HashMap<Net, (Gap, Option<Net>)>,
    /// The wires that have been taken for the constants which drive them.
    folded: HashSet<Net>,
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

/// A bit of state. Several may share one `now`, if several processes assign it.
pub(super) struct Register {
    /// The wire of its variable.
    pub(super) wire: Net,
    /// A [`Gap::Held`].
    pub(super) now: Net,
    pub(super) next: Net,
    /// It takes `next` when any of these rises; with none it is a latch, and always does.
    pub(super) edges: Rc<[Net]>,
}

/// Why a net has no value of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    Undriven,
    /// Two drivers disagree.
    Conflict,
    /// What a latch or a flip-flop holds.
    Held,
    /// A loop goes on past the limit.
    Overrun,
    /// An x, or a bit outside its vector.
    Unknown,
    /// A z.
    Floating,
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
        let (inputs, outputs, registers, first_values, notes, lines) = Default::default();
        let (labels, gaps, folded, work, signed, primitives) = Default::default();
        let draft = Draft::new();
        Self {
            draft,
            inputs,
            outputs,
            registers,
            primitives,
            first_values,
            name,
            signed,
            notes,
            lines,
            labels,
            gaps,
            folded,
            work,
        }
    }

    /// Accounts for `work` bit operations before they are done.
    pub(super) fn spend(&mut self, work: usize, line: usize) -> Outcome<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MOST_WORK || work > MOST_NETS || self.draft.gates.gate_count() > MOST_NETS {
            return Err(Fault::at(
                line,
                format!(
                    "the design is too large: the limit is {MOST_NETS} gates and wire bits when flattened, and {MOST_WORK} steps"
                ),
            ));
        }
        Ok(())
    }

    /// Adds a note, unless it is there.
    pub(super) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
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

    /// A bit with no value, which matters only if the product depends on it. It may stand for a wire.
    pub(super) fn gap(&mut self, gap: Gap, wire: Option<Net>, line: usize) -> Outcome<Net> {
        let net = self.wires("", None, line)?[0];
        self.gaps.insert(net, (gap, wire));
        Ok(net)
    }

    pub(super) fn gap_of(&self, net: Net) -> Gap {
        self.gaps.get(&net).map_or(Gap::Undriven, |(gap, _)| *gap)
    }

    /// Whether `net` is an x or a z whatever the inputs.
    pub(super) fn is_unknown(&self, net: Net) -> bool {
        !net.is_constant() && matches!(self.gap_of(net), Gap::Unknown | Gap::Floating)
    }

    /// As in a simulator, a wire with two drivers has a value wherever they agree.
    pub(super) fn drive(&mut self, wires: &[Net], sources: &[Net], line: usize) -> Outcome<()> {
        for (&wire, &source) in wires.iter().zip(sources) {
            let source = match self.draft.driver(wire) {
                Feed::Wire(first) if first != source => {
                    let conflict = self.gap(Gap::Conflict, Some(wire), line)?;
                    if self.folded.contains(&wire) {
                        return Err(self.explain(conflict));
                    }
                    let differ = self.draft.gates.xor(first, source);
                    self.draft.gates.mux(differ, conflict, first)
                }
                _ => source,
            };
            self.draft.drive(wire, source);
        }
        Ok(())
    }

    pub(super) fn is_driven(&self, wire: Net) -> bool {
        !matches!(self.draft.driver(wire), Feed::Nothing)
    }

    /// The constant that drives `wire`, if that is known by now.
    pub(super) fn constant(&mut self, wire: Net) -> Option<Net> {
        let source = |net: &Net| match (!net.is_constant()).then(|| self.draft.driver(*net)) {
            Some(Feed::Wire(source)) => Some(source),
            _ => None,
        };
        let chain = || std::iter::successors(Some(wire), source).take(MOST_LEVELS);
        let constant = chain().last().filter(|net| net.is_constant())?;
        self.folded.extend(chain());
        Some(constant)
    }

    /// What is wrong if the product depends on `gap`, a net that nothing drives.
    pub(super) fn explain(&self, gap: Net) -> Fault {
        let (name, line) = self.label(gap);
        let cause = match self.gap_of(gap) {
            Gap::Undriven => format!("net {name} is never driven, but the product depends on it"),
            Gap::Conflict => format!("net {name} is driven twice"),
            Gap::Held => format!(
                "{name} is a latch, as some path does not assign it before it is read, so the product depends on earlier operands; assign it at the top of the block"
            ),
            Gap::Overrun => "a loop does not end within the limit; give it a fixed bound".into(),
            Gap::Unknown | Gap::Floating => {
                "the product depends on an x, a z or a bit outside its vector".into()
            }
        };
        let class = if self.is_unknown(gap) { Class::Undefined } else { Class::Flawed };
        Fault { class, ..Fault::at(line, cause) }
    }

    /// The quoted name of a wire's bit, and the line that makes it.
    pub(super) fn label(&self, wire: Net) -> (String, usize) {
        let label = &self.labels[self.labels.partition_point(|label| label.first <= wire) - 1];
        if let Some((_, Some(original))) = self.gaps.get(&wire) {
            return (self.label(*original).0, label.line);
        }
        let place = (wire.index() - label.first.index()) as i64;
        let name = match label.bounds {
            Some((high, low)) => format!("{}[{}]", label.name, low + place * (high - low).signum()),
            None => label.name.to_owned(),
        };
        (quoted(&name), label.line)
    }
}
