//! The list of gates, in our own cells or in those of a technology.

use std::sync::Arc;

use super::{Cell, Logic};
use crate::arith::fixed::Format;

/// A wire. Nets are numbered: the two constants, port `a` and port `b` from bit 0, then the gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Net(u32);

impl Net {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);
    pub(crate) const FIRST_INPUT: usize = 2;

    pub(crate) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(crate) fn is_constant(self) -> bool {
        self <= Self::ONE
    }

    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Bit `index` of an unsigned word, which is zero past its end.
pub(crate) fn bit_of(word: &[Net], index: usize) -> Net {
    word.get(index).copied().unwrap_or(Net::ZERO)
}

/// `word` cut to `bits` bits, or extended with its sign if `signed` and with zeros if not.
pub(crate) fn resized(word: &[Net], bits: usize, signed: bool) -> Vec<Net> {
    let fill = word.last().copied().filter(|_| signed).unwrap_or(Net::ZERO);
    word.iter().copied().chain(std::iter::repeat(fill)).take(bits).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Gate<C = Cell> {
    pub(crate) cell: C,
    /// Padded with [`Net::ZERO`] past the cell's arity.
    pub(crate) pins: [Net; 4],
}

impl<C: Logic> Gate<C> {
    pub(crate) fn inputs(&self) -> &[Net] {
        &self.pins[..self.cell.arity()]
    }
}

/// Combinational logic, such as a multiplier. Gates come after their inputs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Circuit<C = Cell> {
    pub(super) format: Format,
    pub(super) gates: Vec<Gate<C>>,
    pub(super) outputs: Vec<Net>,
    pub(super) primitives: Option<Arc<Primitives>>,
}

/// A circuit as it was written, if that was with an FPGA's look-up tables and carry cells.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Primitives {
    pub(crate) luts: usize,
    /// The other gates, between the ports, the primitives and any flip-flops.
    pub(crate) logic: Circuit,
    /// Each way through a primitive: from an output of `logic`, to an input, past so many tables.
    pub(crate) paths: Vec<(usize, Net, u32)>,
}

/// What a design with flip-flops has, besides the circuit that its cycles unroll to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clocking {
    pub(crate) flip_flops: u32,
    /// From one product to the next, and so 1 in a pipeline.
    pub(crate) cycles: u32,
    /// The gates of one cycle, from the ports and flip-flops to the flip-flops and the product.
    pub(crate) logic: Circuit,
}

impl<C: Logic> Circuit<C> {
    pub(crate) fn new(format: Format, gates: Vec<Gate<C>>, outputs: Vec<Net>) -> Self {
        Self { format, gates, outputs, primitives: None }
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// The product from bit 0 up, at full-product scale; two's complement if the format is signed.
    pub(crate) fn outputs(&self) -> &[Net] {
        &self.outputs
    }

    /// The bits of ports `a` and `b`, each from bit 0 up.
    pub(crate) fn inputs(&self) -> (Vec<Net>, Vec<Net>) {
        let mut a: Vec<_> = (Net::FIRST_INPUT..self.first_gate()).map(Net::at).collect();
        let b = a.split_off(self.format.bits as usize);
        (a, b)
    }

    /// Each gate with the net that it drives.
    pub(crate) fn gates(
        &self,
    ) -> impl DoubleEndedIterator<Item = (Net, &Gate<C>)> + ExactSizeIterator {
        (self.first_gate()..self.net_count()).map(Net::at).zip(&self.gates)
    }

    pub(crate) fn net_count(&self) -> usize {
        self.first_gate() + self.gates.len()
    }

    pub(crate) fn first_gate(&self) -> usize {
        Net::FIRST_INPUT + self.format.product_bits() as usize
    }
}

impl Circuit {
    pub(crate) fn primitives(&self) -> Option<&Primitives> {
        self.primitives.as_deref()
    }

    pub(crate) fn written_with(self, primitives: Option<Primitives>) -> Self {
        Self { primitives: primitives.map(Arc::new), ..self }
    }

    /// Drops the gates that reach no output.
    pub(super) fn pruned(mut self) -> Self {
        let mut is_live = vec![false; self.net_count()];
        self.outputs.iter().for_each(|net| is_live[net.index()] = true);
        for (net, gate) in self.gates().rev() {
            if is_live[net.index()] {
                gate.inputs().iter().for_each(|input| is_live[input.index()] = true);
            }
        }
        let first_gate = self.first_gate();
        if !is_live[first_gate..].contains(&false) {
            return self;
        }
        let mut renamed: Vec<_> = (0..first_gate).map(Net::at).collect();
        for gate in std::mem::take(&mut self.gates) {
            let keep = is_live[renamed.len()];
            renamed.push(Net::at(self.net_count()));
            if keep {
                self.gates.push(gate);
            }
        }
        self.rename(&renamed);
        self
    }

    /// For each net, the gate pins and output bits that it drives.
    pub(crate) fn fan_outs(&self) -> Vec<u32> {
        let mut fan_outs = vec![0; self.net_count()];
        let loads = self.gates.iter().flat_map(Gate::inputs).chain(&self.outputs);
        loads.for_each(|net| fan_outs[net.index()] += 1);
        fan_outs
    }

    /// Merges each inverter with a gate that drives nothing else, as any synthesis would.
    pub(super) fn with_inverters_absorbed(mut self) -> Self {
        let fan_outs = self.fan_outs();
        for index in 0..self.gates.len() {
            if let Gate { cell: Cell::Not, pins: [input, ..] } = self.gates[index]
                && fan_outs[input.index()] == 1
                && let Some(driver) = input.index().checked_sub(self.first_gate())
                && let Some(cell) = self.gates[driver].cell.inverse()
            {
                self.gates[index] = Gate { cell, ..self.gates[driver] };
            }
        }
        self.pruned()
    }

    pub(super) fn rename(&mut self, renamed: &[Net]) {
        let pins = self.gates.iter_mut().flat_map(|gate| &mut gate.pins);
        pins.chain(&mut self.outputs).for_each(|net| *net = renamed[net.index()]);
    }
}
