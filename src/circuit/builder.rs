//! Adds gates to a circuit, folding constants on the way.

use std::sync::LazyLock;

use super::{Cell, Circuit, Gate, HashMap, Net, VARIABLES, bit_of};
use crate::arith::fixed::Format;

pub(crate) struct Builder {
    circuit: Circuit,
    /// The net of each gate so far, if equal gates are to be shared.
    shared: Option<HashMap<Gate, Net>>,
    depths: Vec<u32>,
}

/// The first cell, and the variables on its pins, that has a given truth table.
static CELLS: LazyLock<HashMap<u16, (Cell, [usize; 4])>> = LazyLock::new(|| {
    let mut cells = HashMap::default();
    for cell in Cell::ALL {
        for wiring in 0..256 {
            let pins = [6, 4, 2, 0].map(|shift| (wiring >> shift) & 3);
            cells.entry(cell.apply(pins.map(|pin| VARIABLES[pin]))).or_insert((cell, pins));
        }
    }
    cells
});

impl Cell {
    /// The cell, and the variables on its pins, that has this truth table.
    pub(crate) fn with_table(table: u16) -> Option<(Self, [usize; 4])> {
        CELLS.get(&table).copied()
    }
}

macro_rules! gate_methods {
    ($($method:ident = $cell:ident($($input:ident),*);)*) => {
        $(pub(crate) fn $method(&mut self, $($input: Net),*) -> Net {
            self.gate(Cell::$cell, &[$($input),*])
        })*
    };
}

impl Builder {
    /// A builder that folds constants, repeated inputs and inverters, and shares equal gates.
    pub(crate) fn new(format: Format) -> Self {
        Self { shared: Some(HashMap::default()), ..Self::literal(format) }
    }

    /// A builder that folds constants and nothing else, for designs specified gate by gate.
    pub(crate) fn literal(format: Format) -> Self {
        let circuit = Circuit::new(format, Vec::new(), Vec::new());
        Self { depths: vec![0; circuit.net_count()], circuit, shared: None }
    }

    /// The bits of ports `a` and `b`, each from bit 0 up.
    pub(crate) fn inputs(&self) -> (Vec<Net>, Vec<Net>) {
        self.circuit.inputs()
    }

    /// The gates so far, dead ones included.
    pub(crate) fn gate_count(&self) -> usize {
        self.circuit.gates.len()
    }

    /// The gates so far, with no outputs yet.
    pub(super) fn so_far(&self) -> &Circuit {
        &self.circuit
    }

    /// Takes back all but the first `gate_count` gates.
    pub(super) fn forget_from(&mut self, gate_count: usize) {
        for gate in self.circuit.gates.drain(gate_count..) {
            self.depths.pop();
            self.shared.as_mut().map(|shared| shared.remove(&gate));
        }
    }

    /// The gate that drives `net`, which must be neither a constant nor an input.
    pub(super) fn gate_at(&self, net: Net) -> &Gate {
        &self.circuit.gates[net.index() - self.circuit.first_gate()]
    }

    /// The one gate, if any, with this truth table. Input 0 changes fastest along the table.
    pub(crate) fn gate_with_table(&mut self, table: u16, inputs: &[Net]) -> Option<Net> {
        let (cell, wiring) = Cell::with_table(table)?;
        Some(self.gate(cell, &wiring.map(|pin| bit_of(inputs, pin))[..cell.arity()]))
    }

    /// The most gates on a path from an input to `net`.
    pub(crate) fn depth(&self, net: Net) -> u32 {
        self.depths[net.index()]
    }

    /// The circuit with the given product bits, from bit 0 up.
    pub(crate) fn finish(self, outputs: Vec<Net>) -> Circuit {
        let circuit = Circuit { outputs, ..self.circuit }.pruned();
        if self.shared.is_some() { circuit.with_inverters_absorbed() } else { circuit }
    }

    /// The circuit whose outputs `wire` makes from the bits of ports `a` and `b`.
    pub(crate) fn build(
        mut self,
        wire: impl FnOnce(&mut Self, &[Net], &[Net]) -> Vec<Net>,
    ) -> Circuit {
        let (a, b) = self.inputs();
        let outputs = wire(&mut self, &a, &b);
        self.finish(outputs)
    }

    /// Adds the gates of `circuit`, with `a` and `b` on its ports, and gives its outputs.
    pub(crate) fn place(&mut self, circuit: &Circuit, a: &[Net], b: &[Net]) -> Vec<Net> {
        let mut nets = [&[Net::ZERO, Net::ONE], a, b].concat();
        nets.resize(circuit.net_count(), Net::ZERO);
        self.copy(circuit, &mut nets);
        circuit.outputs.iter().map(|net| nets[net.index()]).collect()
    }

    /// Adds the gates of `circuit`. `nets` has our net for each of its inputs, and gets the others.
    pub(crate) fn copy(&mut self, circuit: &Circuit, nets: &mut [Net]) {
        for (net, gate) in circuit.gates() {
            let pins = gate.pins.map(|pin| nets[pin.index()]);
            nets[net.index()] = self.gate(gate.cell, &pins[..gate.cell.arity()]);
        }
    }

    gate_methods! {
        not = Not(a);
        and = And(a, b);
        or = Or(a, b);
        nand = Nand(a, b);
        nor = Nor(a, b);
        xor = Xor(a, b);
        xnor = Xnor(a, b);
        and_not = AndNot(a, b);
        mux = Mux(select, if_set, if_clear);
        ao21 = Ao21(a, b, c);
        ao22 = Ao22(a, b, c, d);
    }

    /// A net that carries `cell` of `inputs`.
    pub(crate) fn gate(&mut self, cell: Cell, inputs: &[Net]) -> Net {
        let pins = std::array::from_fn(|pin| inputs.get(pin).copied().unwrap_or(Net::ZERO));
        if self.shared.is_none()
            && !inputs.iter().any(|net| net.is_constant())
            && inputs.len() == cell.arity()
        {
            return self.push(Gate { cell, pins });
        }
        let variable_of = |pin: usize| match self.shared {
            Some(_) => pins.iter().position(|net| *net == pins[pin]).unwrap_or(pin),
            None => pin,
        };
        let tables = std::array::from_fn(|pin| match pins[pin] {
            Net::ZERO => 0,
            Net::ONE => u16::MAX,
            _ => VARIABLES[variable_of(pin)],
        });
        if tables[..cell.arity()] == VARIABLES[..cell.arity()] {
            return self.push(Gate { cell, pins });
        }
        let table = cell.apply(tables);
        if table == 0 || table == u16::MAX {
            return Net::constant(table != 0);
        }
        if let Some(pin) = VARIABLES.iter().position(|variable| *variable == table) {
            return pins[pin];
        }
        // The table holds every wiring of every cell, and cells are closed under constants.
        let (cell, wiring) = CELLS[&table];
        let pins =
            std::array::from_fn(
                |pin| if pin < cell.arity() { pins[wiring[pin]] } else { Net::ZERO },
            );
        self.push(Gate { cell, pins })
    }

    fn push(&mut self, mut gate: Gate) -> Net {
        let net = Net::at(self.circuit.net_count());
        if let Some(shared) = &mut self.shared {
            let driver = gate.pins[0].index().checked_sub(self.circuit.first_gate());
            match (gate.cell, driver.map(|driver| self.circuit.gates[driver])) {
                (Cell::Not, Some(Gate { cell: Cell::Not, pins })) => return pins[0],
                (Cell::Not | Cell::AndNot | Cell::OrNot | Cell::Mux, _) => {}
                _ => gate.pins[..2].sort_unstable(),
            }
            let known = *shared.entry(gate).or_insert(net);
            if known != net {
                return known;
            }
        }
        self.depths.push(1 + gate.pins.map(|pin| self.depth(pin)).into_iter().max().unwrap_or(0));
        self.circuit.gates.push(gate);
        net
    }
}

impl Circuit {
    /// The same gates with the two ports exchanged.
    pub(crate) fn swapped(self) -> Self {
        let swapped =
            Builder::literal(self.format.swapped()).build(|gates, a, b| gates.place(&self, b, a));
        Self { primitives: self.primitives, ..swapped }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_keeps_every_cell_s_function_and_never_adds_gates() {
        let format = Format::unsigned(2);
        let (a, b): (Vec<_>, Vec<_>) = (0..16).map(|bits| (bits & 3, bits >> 2)).unzip();
        for cell in Cell::ALL {
            for wiring in 0..6usize.pow(4) {
                for mut builder in [Builder::new(format), Builder::literal(format)] {
                    let nets = [1, 6, 36, 216].map(|place| wiring / place % 6);
                    let output = builder.gate(cell, &nets.map(Net::at)[..cell.arity()]);
                    let circuit = builder.finish(vec![output]);
                    let expected: Vec<i128> = (0..16)
                        .map(|bits| {
                            cell.apply(nets.map(|net| (bits << 2 | 2) >> net & 1 == 1)).into()
                        })
                        .collect();
                    assert_eq!(circuit.evaluate(&a, &b), expected, "{cell:?} on {nets:?}");
                    assert!(circuit.gates().len() <= 1);
                }
            }
        }
    }

    #[test]
    fn swapping_exchanges_ports_of_unequal_width() {
        let builder = Builder::new(Format::unsigned(4).with_bits_b(2));
        let (a, b) = builder.inputs();
        let swapped = builder.finish([a, b].concat()).swapped();
        assert_eq!(swapped.evaluate(&[0b01], &[0b1100]), [0b01_1100]);
    }
}
