//! Clocked hardware: named buses, registers, and circuits between them.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Builder, Circuit, Gate, Logic, Net, Trace};
use crate::arith::fixed::Format;

#[derive(Clone)]
pub(crate) struct Bus {
    /// An identifier.
    pub(crate) name: String,
    /// From bit 0 up.
    pub(crate) nets: Vec<Net>,
    pub(crate) signed: bool,
}

/// Its bus takes `next` at each rising edge of the module's one clock at which `enable` is high.
#[derive(Clone)]
pub(crate) struct Register {
    pub(crate) bus: Bus,
    pub(crate) next: Vec<Net>,
    pub(crate) enable: Net,
}

/// What a block is for. Costs are told apart by it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Multiplier,
    Sign,
    Adder,
    /// Whatever steers, selects and scales operands.
    Control,
    /// A synchronous reset, which an FPGA's flip-flops have built in.
    Reset,
    /// Shifters and adders that sum floats. It counts as the adder, but is no plain carry chain.
    FloatAdder,
}

/// A circuit in a module. It reads only inputs, registers and earlier blocks.
#[derive(Clone)]
pub(crate) struct Block {
    pub(crate) part: Part,
    pub(crate) circuit: Circuit,
    pub(crate) inputs: Vec<Net>,
    pub(crate) output: Bus,
}

/// What is priced, and what is written as Verilog.
#[derive(Clone, Default)]
pub(crate) struct Module {
    pub(crate) inputs: Vec<Bus>,
    pub(crate) outputs: Vec<Bus>,
    pub(crate) registers: Vec<Register>,
    pub(crate) blocks: Vec<Block>,
    /// The nets so far, besides the constants.
    wires: usize,
}

/// A module's gates as one circuit, from its sources to its outputs.
pub(crate) struct Flat<C> {
    pub(crate) circuit: Circuit<C>,
    /// For each gate.
    pub(crate) parts: Vec<Part>,
    /// For each net of the module.
    nets: Vec<Net>,
}

impl<C> Flat<C> {
    pub(crate) fn net(&self, in_module: Net) -> Net {
        self.nets[in_module.index()]
    }
}

impl Module {
    /// New nets, for an input or a register.
    pub(crate) fn bus(&mut self, name: &str, bits: usize, signed: bool) -> Bus {
        let nets = (self.net_count()..).take(bits).map(Net::at).collect();
        self.wires += bits;
        Bus { name: name.into(), nets, signed }
    }

    pub(crate) fn input(&mut self, name: &str, bits: usize, signed: bool) -> Vec<Net> {
        let bus = self.bus(name, bits, signed);
        self.inputs.push(bus.clone());
        bus.nets
    }

    /// Adds `circuit` with `inputs` on its ports, and gives its output this `name`.
    pub(crate) fn place(
        &mut self,
        part: Part,
        name: &str,
        circuit: Circuit,
        inputs: Vec<Net>,
    ) -> Vec<Net> {
        let output = self.bus(name, circuit.outputs.len(), circuit.format.signed);
        self.blocks.push(Block { part, circuit, inputs, output: output.clone() });
        output.nets
    }

    /// Adds the gates that `wire` puts on `inputs`.
    pub(crate) fn wire(
        &mut self,
        part: Part,
        name: &str,
        inputs: Vec<Net>,
        wire: impl FnOnce(&mut Builder, &[Net]) -> Vec<Net>,
    ) -> Vec<Net> {
        let circuit = Builder::literal(one_port(inputs.len())).build(|gates, a, _| wire(gates, a));
        self.place(part, name, circuit, inputs)
    }

    pub(crate) fn net_count(&self) -> usize {
        Net::FIRST_INPUT + self.wires
    }

    pub(crate) fn multiplier(&self) -> Option<&Block> {
        self.blocks.iter().find(|block| block.part == Part::Multiplier)
    }

    /// The inputs and then the registers: the nets whose values a [`Trace`] of the module gives.
    pub(crate) fn sources(&self) -> impl Iterator<Item = Net> {
        let buses = self.inputs.iter().chain(self.registers.iter().map(|own| &own.bus));
        buses.flat_map(|bus| bus.nets.iter().copied())
    }

    /// The part of `trace` that `block` sees, if it reads only sources.
    pub(crate) fn trace_into(&self, block: &Block, trace: &Trace) -> Option<Trace> {
        let signal =
            |net: &Net| Some(trace.signals[self.sources().position(|x| x == *net)?].clone());
        let signals = block.inputs.iter().map(signal).collect::<Option<_>>()?;
        Some(Trace { cycles: trace.cycles, signals })
    }

    /// Runs it with a value for each input in each cycle. Registers start at zero, or as `preset`.
    /// The trace leaves out the first `skipped` cycles.
    pub(crate) fn traced<'a>(
        &self,
        preset: impl Iterator<Item = (&'a [Net], i64)>,
        inputs: impl Iterator<Item = Vec<i64>>,
        skipped: usize,
    ) -> Trace {
        let flat = self.flattened(|circuit| circuit.clone().into());
        let (at, mut nets) =
            (|net: &Net| flat.net(*net).index(), vec![0u64; flat.circuit.net_count()]);
        let set = |nets: &mut [u64], word: &[Net], value: i64| {
            (0..)
                .zip(word)
                .for_each(|(bit, net)| nets[at(net)] = ((value >> bit) as u64 & 1).wrapping_neg());
        };
        nets[Net::ONE.index()] = u64::MAX;
        preset.for_each(|(word, value)| set(&mut nets, word, value));
        let (sources, mut trace) = (self.sources().count(), Trace::empty(self.sources().count()));
        for (cycle, values) in inputs.enumerate() {
            self.inputs
                .iter()
                .zip(values)
                .for_each(|(bus, value)| set(&mut nets, &bus.nets, value));
            flat.circuit.settle(&mut nets, 1);
            if cycle >= skipped {
                trace.push(nets[Net::FIRST_INPUT..][..sources].iter().map(|&net| net != 0));
            }
            let enabled = self.registers.iter().filter(|own| nets[at(&own.enable)] != 0);
            let bits = enabled.flat_map(|own| own.bus.nets.iter().zip(&own.next));
            let taken = Vec::from_iter(bits.map(|(now, next)| (at(now), nets[at(next)])));
            taken.into_iter().for_each(|(net, value)| nets[net] = value);
        }
        trace
    }

    /// Cleans up each block, and joins the gates of a technology that `map` makes of it.
    pub(crate) fn flattened<C: Logic>(&self, map: impl Fn(&Circuit) -> Arc<Circuit<C>>) -> Flat<C> {
        let mut nets = Vec::from_iter((0..self.net_count()).map(Net::at));
        (Net::FIRST_INPUT..)
            .zip(self.sources())
            .for_each(|(x, old)| nets[old.index()] = Net::at(x));
        let mut circuit = Circuit::new(one_port(self.sources().count()), Vec::new(), Vec::new());
        let mut parts = Vec::new();
        for block in &self.blocks {
            let inputs = Vec::from_iter(block.inputs.iter().map(|net| nets[net.index()]));
            let mapped = map(&match block.part {
                Part::Multiplier => block.circuit.tidied(),
                _ => block.circuit.folded(&inputs),
            });
            let mut copies = [&[Net::ZERO, Net::ONE], &inputs[..]].concat();
            for &Gate { cell, pins } in &mapped.gates {
                let pins = pins.map(|pin| copies[pin.index()]);
                copies.push(Net::at(circuit.net_count()));
                circuit.gates.push(Gate { cell, pins });
            }
            parts.resize(circuit.gates.len(), block.part);
            for (old, new) in block.output.nets.iter().zip(&mapped.outputs) {
                nets[old.index()] = copies[new.index()];
            }
        }
        let outputs = self.outputs.iter().flat_map(|bus| &bus.nets);
        circuit.outputs = outputs.map(|net| nets[net.index()]).collect();
        Flat { circuit, parts, nets }
    }
}

impl Circuit {
    /// Without the gates that are needless with these `inputs`, of which some are constant or equal.
    pub(crate) fn folded(&self, inputs: &[Net]) -> Self {
        Builder::new(self.format).build(|gates, port, _| {
            let mut first = HashMap::from([Net::ZERO, Net::ONE].map(|net| (net, net)));
            let seen = inputs.iter().zip(port).map(|(&net, &pin)| *first.entry(net).or_insert(pin));
            gates.place(self, &Vec::from_iter(seen), &[])
        })
    }
}

fn one_port(bits: usize) -> Format {
    Format::unsigned(bits as u32).with_bits_b(0)
}
