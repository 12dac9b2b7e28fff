//! Library cells that netlists use without defining them.

use crate::circuit::{Builder, Cell, Net};

pub(super) struct LibraryCell {
    pub(super) inputs: &'static [&'static str],
    pub(super) outputs: &'static [&'static str],
    function: Function,
}

#[derive(Clone, Copy)]
enum Function {
    Constant(bool),
    Buffer,
    Gate(Cell),
    Inverted(Cell),
    /// The associative cell over all inputs but the last, and the cell that joins the last.
    Chain(Cell, Cell),
    Adder,
    /// `!(S ? A : B)`
    InvertingMux,
}

/// Libraries disagree on this cell, so the reader says which it took.
const MUX_NOTE: &str =
    "MUX2X1 is not defined in the file, and is read as in FreePDK45: Y = !(S ? A : B)";

impl LibraryCell {
    /// The cell of FreePDK45 and the OSU libraries, or of the MCNC library, with exactly this name.
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::free_pdk(name).or_else(|| Self::mcnc(name))
    }

    /// A name is a function and a drive strength, as in `NAND2X1`.
    fn free_pdk(name: &str) -> Option<Self> {
        let (kind, strength) = name.rsplit_once('X')?;
        if !["1", "2", "4", "8"].contains(&strength) {
            return None;
        }
        let (inputs, function) = match kind {
            "BUF" => (1, Function::Buffer),
            "INV" => (1, Function::Gate(Cell::Not)),
            "HA" => (2, Function::Adder),
            "FA" => (3, Function::Adder),
            "MUX2" => (3, Function::InvertingMux),
            _ if kind.contains(char::is_lowercase) => return None,
            _ => logic(&kind.to_lowercase())?,
        };
        Some(match function {
            Function::Adder => {
                Self { inputs: &["A", "B", "C"][..inputs], outputs: &["YS", "YC"], function }
            }
            Function::InvertingMux => Self { inputs: &["A", "B", "S"], outputs: &["Y"], function },
            _ => Self { inputs: &["A", "B", "C", "D"][..inputs], outputs: &["Y"], function },
        })
    }

    fn mcnc(name: &str) -> Option<Self> {
        let (inputs, function) = match name {
            "zero" | "one" => (0, Function::Constant(name == "one")),
            "buf" | "buffer" => (1, Function::Buffer),
            "inv1" | "inv2" | "inv3" | "inv4" => (1, Function::Gate(Cell::Not)),
            "xor" | "xor2a" | "xor2b" => logic("xor2")?,
            "xnor" | "xnor2a" | "xnor2b" => logic("xnor2")?,
            _ => logic(name)?,
        };
        Some(Self { inputs: &["a", "b", "c", "d"][..inputs], outputs: &["O"], function })
    }

    pub(super) fn note(&self) -> Option<&'static str> {
        matches!(self.function, Function::InvertingMux).then_some(MUX_NOTE)
    }

    /// The outputs, given a net for each input.
    pub(super) fn wire(&self, gates: &mut Builder, inputs: &[Net]) -> Vec<Net> {
        let mut inverted = |cell, inputs: &[Net]| {
            let output = gates.gate(cell, inputs);
            vec![gates.not(output)]
        };
        match self.function {
            Function::Inverted(cell) => inverted(cell, inputs),
            Function::InvertingMux => inverted(Cell::Mux, &[inputs[2], inputs[0], inputs[1]]),
            Function::Constant(value) => vec![Net::constant(value)],
            Function::Buffer => inputs.to_vec(),
            Function::Gate(cell) => vec![gates.gate(cell, inputs)],
            Function::Chain(cell, last) => vec![chain(gates, cell, last, inputs)],
            Function::Adder => {
                let third = inputs.get(2).copied().unwrap_or(Net::ZERO);
                <[Net; 2]>::from(gates.full_adder(inputs[0], inputs[1], third)).to_vec()
            }
        }
    }
}

/// The number of inputs and the function of the cells that both libraries name alike.
fn logic(kind: &str) -> Option<(usize, Function)> {
    use Cell::*;
    let (stem, count) = kind.split_at_checked(kind.len().checked_sub(1)?)?;
    let chain = |cell, last| Some((count.parse().ok()?, Function::Chain(cell, last)));
    match (stem, count) {
        ("and", "2" | "3" | "4") => chain(And, And),
        ("nand", "2" | "3" | "4") => chain(And, Nand),
        ("or", "2" | "3" | "4") => chain(Or, Or),
        ("nor", "2" | "3" | "4") => chain(Or, Nor),
        ("xor", "2") => chain(Xor, Xor),
        ("xnor", "2") => chain(Xor, Xnor),
        ("aoi2", "1") => Some((3, Function::Gate(Aoi21))),
        ("oai2", "1") => Some((3, Function::Gate(Oai21))),
        ("aoi2", "2") => Some((4, Function::Gate(Aoi22))),
        ("oai2", "2") => Some((4, Function::Inverted(Oa22))),
        _ => None,
    }
}

/// A balanced tree of `cell` over `inputs`, of which there is one at least, with `last` at its root.
pub(super) fn chain(gates: &mut Builder, cell: Cell, last: Cell, inputs: &[Net]) -> Net {
    if let [only] = *inputs {
        return if last == cell { only } else { gates.not(only) };
    }
    let (low, high) = inputs.split_at(inputs.len() / 2);
    let halves = [low, high].map(|half| chain(gates, cell, cell, half));
    gates.gate(last, &halves)
}
