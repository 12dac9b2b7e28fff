//! Library cells that netlists use without defining them.

use super::Netlist;
use crate::circuit::{Builder, Cell, Net, bit_of};
use crate::exchange::fault::Outcome;

pub(crate) struct LibraryCell<'a> {
    /// Those whose names end in `_N` are inverted first.
    inputs: Vec<&'a str>,
    outputs: Vec<&'a str>,
    function: Function,
    is_inverted: bool,
}

#[derive(Clone, PartialEq)]
enum Function {
    /// The value of each output.
    Constants(Vec<bool>),
    /// One associative cell over all inputs.
    Chain(Cell),
    /// The first cell over each group of inputs, of these sizes, and its dual over the groups.
    Groups(Cell, Vec<usize>),
    /// The cell over the first two inputs, then its dual and itself in turn, each with one more.
    Ladder(Cell),
    /// The sum and the carry.
    Adder,
    Majority,
    /// The data, then the selects from the least significant up.
    Mux,
}

/// Libraries disagree on this cell, so the reader says which it took.
const MUX_NOTE: &str =
    "MUX2X1 is not defined in the file, and is read as in FreePDK45: Y = !(S ? A : B)";

pub(crate) fn is_power_pin(name: &str) -> bool {
    ["VPWR", "VGND", "VPB", "VNB", "VDD", "VSS"].contains(&name)
}

/// A cell's name without its library and its strength. Nangate's keep a final underscore.
pub(crate) fn without_strength(name: &str) -> Option<&str> {
    let is_number = |text: &str| text.parse::<u8>().is_ok();
    if let Some((_, cell)) = name.strip_prefix("sky130_fd_sc_").and_then(|x| x.split_once("__")) {
        return Some(cell.rsplit_once('_').filter(|x| is_number(x.1)).map_or(cell, |x| x.0));
    }
    if let Some((cell, _)) = name.split_once("_ASAP7_") {
        return cell.split('x').next();
    }
    name.rsplit_once('X').filter(|(_, strength)| is_number(strength)).map(|(cell, _)| cell)
}

impl<'a> LibraryCell<'a> {
    /// The cell with exactly this name, where an instance names these `pins`.
    pub(crate) fn named(name: &str, pins: &[&'a str]) -> Option<Self> {
        let Some(stem) = without_strength(name) else { return Self::mcnc(name) };
        if name.starts_with("sky130_") {
            Self::by_pins(&sky130(stem), pins, false)
        } else if let Some(stem) = stem.strip_suffix('_') {
            Self::by_pins(&stem.to_lowercase(), pins, false)
        } else if name.contains("_ASAP7_") {
            Self::by_pins(&stem.to_lowercase(), pins, true)
        } else {
            Self::free_pdk(stem)
        }
    }

    fn new(
        inputs: &[&'a str],
        outputs: &[&'a str],
        (function, is_inverted): (Function, bool),
    ) -> Self {
        Self { inputs: inputs.to_vec(), outputs: outputs.to_vec(), function, is_inverted }
    }

    /// FreePDK45 and the OSU libraries.
    fn free_pdk(kind: &str) -> Option<Self> {
        let inputs = ["A", "B", "C", "D"];
        Some(match kind {
            "HA" => Self::new(&inputs[..2], &["YS", "YC"], (Function::Adder, false)),
            "FA" => Self::new(&inputs[..3], &["YS", "YC"], (Function::Adder, false)),
            "MUX2" => Self::new(&["B", "A", "S"], &["Y"], (Function::Mux, true)),
            _ if kind.contains(char::is_lowercase) => return None,
            _ => {
                let (count, logic) = logic(&kind.to_lowercase())?;
                Self::new(inputs.get(..count)?, &["Y"], logic)
            }
        })
    }

    fn mcnc(name: &str) -> Option<Self> {
        let (count, logic) = match name {
            "zero" | "one" => (0, (Function::Constants(vec![name == "one"]), false)),
            "buffer" => logic("buf")?,
            "inv1" | "inv2" | "inv3" | "inv4" => logic("inv")?,
            "xor" | "xor2a" | "xor2b" => logic("xor2")?,
            "xnor" | "xnor2a" | "xnor2b" => logic("xnor2")?,
            _ => logic(name)?,
        };
        Some(Self::new(["a", "b", "c", "d"].get(..count)?, &["O"], logic))
    }

    /// Nangate, sky130 and ASAP7. They name pins differently, but all give a group one letter.
    fn by_pins(kind: &str, pins: &[&'a str], is_asap7: bool) -> Option<Self> {
        let is_output = |pin: &&str| ["X", "Y", "Z", "ZN"].contains(pin);
        let output = pins.iter().copied().find(is_output).unwrap_or("Y");
        let adder = match pins {
            _ if is_asap7 => ["SN", "CON"],
            _ if pins.contains(&"SUM") || pins.contains(&"COUT") => ["SUM", "COUT"],
            _ => ["S", "CO"],
        };
        let (count, outputs, mut logic) = match kind {
            "ha" | "fa" => (2 + usize::from(kind == "fa"), &adder[..], (Function::Adder, is_asap7)),
            "conb" => (0, &["LO", "HI"][..], (Function::Constants(vec![false, true]), false)),
            "logic0" | "logic1" | "tielo" | "tiehi" | "tiel" | "tieh" => {
                let value = kind.contains(['1', 'h']);
                let pin = pins.iter().copied().find(|pin| !is_power_pin(pin))?;
                return Some(Self::new(&[], &[pin], (Function::Constants(vec![value]), false)));
            }
            _ if ["fill", "decap", "tap", "diode", "antenna"]
                .iter()
                .any(|x| kind.starts_with(x)) =>
            {
                return Some(Self::new(pins, &[], (Function::Constants(Vec::new()), false)));
            }
            _ => logic(kind).map(|(count, logic)| (count, std::slice::from_ref(&output), logic))?,
        };
        let mut inputs = pins.to_vec();
        inputs.retain(|pin| !outputs.contains(pin) && !is_power_pin(pin));
        inputs.sort_unstable();
        if let Function::Groups(_, sizes) = &mut logic.0 {
            let groups = inputs.chunk_by(|x, y| x.get(..1) == y.get(..1));
            let own: Vec<_> = groups.map(<[_]>::len).collect();
            let count = |sizes: &[usize], size| sizes.iter().filter(|&&own| own == size).count();
            (1..10).all(|size| count(&own, size) == count(sizes, size)).then_some(())?;
            *sizes = own;
        }
        (inputs.len() == count).then(|| Self::new(&inputs, outputs, logic))
    }

    /// Adds the cell. Each pin comes with its net, and whether it is an input, left to be driven.
    pub(crate) fn add(
        &self,
        netlist: &mut Netlist<'a>,
        line: usize,
    ) -> Outcome<Vec<(&'a str, Net, bool)>> {
        if self.function == Function::Mux && self.inputs[0] == "B" {
            netlist.note(MUX_NOTE.into());
        }
        let (mut pins, mut nets) = (Vec::new(), Vec::new());
        for &name in &self.inputs {
            let wire = netlist.wires(name, None, line)?[0];
            pins.push((name, wire, true));
            nets.push(netlist.draft.gates.xor(wire, Net::constant(name.ends_with("_N"))));
        }
        let outputs = self.wire(&mut netlist.draft.gates, &nets);
        pins.extend(self.outputs.iter().zip(outputs).map(|(&name, net)| (name, net, false)));
        Ok(pins)
    }

    fn wire(&self, gates: &mut Builder, mut inputs: &[Net]) -> Vec<Net> {
        let dual = |cell| if cell == Cell::And { Cell::Or } else { Cell::And };
        let root = |cell: Cell| cell.inverse().filter(|_| self.is_inverted).unwrap_or(cell);
        let outputs = match self.function {
            Function::Constants(ref values) => values.iter().copied().map(Net::constant).collect(),
            Function::Chain(cell) => return vec![chain(gates, cell, root(cell), inputs)],
            Function::Groups(cell, ref sizes) => {
                let mut groups: Vec<_> =
                    sizes.iter().flat_map(|&size| inputs.split_off(..size)).collect();
                groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
                let [three, four] = if cell == Cell::And {
                    [Cell::Ao21, Cell::Ao22]
                } else {
                    [Cell::Oa21, Cell::Oa22]
                };
                match groups[..] {
                    [&[a, b], &[c]] => return vec![gates.gate(root(three), &[a, b, c])],
                    [&[a, b], &[c, d]] if root(four) != four => {
                        return vec![gates.gate(root(four), &[a, b, c, d])];
                    }
                    [&[a, b], &[c, d]] => vec![gates.gate(four, &[a, b, c, d])],
                    _ => {
                        let terms: Vec<_> =
                            groups.iter().map(|x| chain(gates, cell, cell, x)).collect();
                        return vec![chain(gates, dual(cell), root(dual(cell)), &terms)];
                    }
                }
            }
            Function::Ladder(cell) => {
                let steps = inputs[1..].iter().zip([cell, dual(cell)].into_iter().cycle());
                vec![steps.fold(inputs[0], |all, (&next, cell)| gates.gate(cell, &[all, next]))]
            }
            Function::Adder | Function::Majority => {
                let (sum, carry) = gates.full_adder(inputs[0], inputs[1], bit_of(inputs, 2));
                if self.function == Function::Adder { vec![sum, carry] } else { vec![carry] }
            }
            Function::Mux => {
                let (data, selects) = inputs.split_at(inputs.len() / 3 * 2);
                selects.iter().fold(data.to_vec(), |data, &select| {
                    data.chunks(2).map(|pair| gates.mux(select, pair[1], pair[0])).collect()
                })
            }
        };
        gates.invert_if(Net::constant(self.is_inverted), &outputs)
    }
}

/// A sky130 cell by the name that other libraries would give it: `a21boi` is `aoi21`.
fn sky130(cell: &str) -> String {
    if cell.starts_with("dly") || cell.starts_with("clkdly") || cell == "bufbuf" {
        return "buf".into();
    }
    let sizes: String = cell.matches(|c: char| c.is_ascii_digit()).collect();
    let letters = cell.replace(|c: char| c.is_ascii_digit() || c == 'b', "");
    match &letters[..] {
        "ao" | "aoi" | "oa" | "oai" | "and" | "nand" | "or" | "nor" => letters + &sizes,
        _ => cell.into(),
    }
}

/// The number of inputs, the function, and whether it is inverted, for names such as `nand2`.
fn logic(kind: &str) -> Option<(usize, (Function, bool))> {
    let stem = kind.trim_end_matches(|c: char| c.is_ascii_digit());
    let sizes: Vec<_> = kind[stem.len()..].bytes().map(|digit| usize::from(digit - b'0')).collect();
    let (count, function) = match (stem, &sizes[..]) {
        ("buf" | "clkbuf" | "inv" | "clkinv" | "ckinvdc", []) | ("hb", [_]) => {
            (1, Function::Chain(Cell::And))
        }
        ("and" | "nand", &[count @ 2..=9]) => (count, Function::Chain(Cell::And)),
        ("or" | "nor", &[count @ 2..=9]) => (count, Function::Chain(Cell::Or)),
        ("xor" | "xnor", &[count @ 2..=3]) => (count, Function::Chain(Cell::Xor)),
        ("ao" | "aoi" | "oa" | "oai", [_, _, ..]) if !sizes.contains(&0) => {
            let cell = if stem.starts_with('a') { Cell::And } else { Cell::Or };
            (sizes.iter().sum(), Function::Groups(cell, sizes.clone()))
        }
        ("maj" | "maji", [] | [3]) => (3, Function::Majority),
        ("mux", [2]) | ("mux2i", []) => (3, Function::Mux),
        ("mux", [4]) => (6, Function::Mux),
        ("a2o1a1i" | "a2o1a1o1i", []) => (stem.len() / 2 + 1, Function::Ladder(Cell::And)),
        ("o2a1o1i", []) => (4, Function::Ladder(Cell::Or)),
        _ => return None,
    };
    let is_inverted =
        stem.ends_with('i') || stem.contains("inv") || ["nand", "nor", "xnor"].contains(&stem);
    Some((count, (function, is_inverted)))
}

/// A balanced tree of `cell` over `inputs`, of which there is one at least, with `last` at its root.
pub(crate) fn chain(gates: &mut Builder, cell: Cell, last: Cell, inputs: &[Net]) -> Net {
    if let [only] = *inputs {
        return if last == cell { only } else { gates.not(only) };
    }
    let (low, high) = inputs.split_at(inputs.len() / 2);
    let halves = [low, high].map(|half| chain(gates, cell, cell, half));
    gates.gate(last, &halves)
}
