//! Where a tool has made the gates, a simulator of the source checks them.

use std::collections::HashMap;

use super::machine::Machine;
use super::protocol::{Ending, Protocol};
use super::{Netlist, Port};
use crate::arith::fixed::Format;
use crate::arith::kernel::Level;
use crate::circuit::{Circuit, Feed, Net, netlist_products};
use crate::exchange::fault::{Fault, Outcome};
use crate::multiplier::Stream;
use crate::random::Random;

/// The most steps in a simulation. A clocked design takes two for each cycle.
const MOST_STEPS: usize = 1 << 17;

/// What a test bench does: it applies each step, waits, and writes a line of the outputs.
pub(crate) struct Stimulus {
    /// A line holds the bits of these ports in turn, each from the left.
    pub(crate) inputs: Vec<Port>,
    pub(crate) outputs: Vec<Port>,
    pub(crate) steps: String,
    pub(crate) count: usize,
}

pub(crate) trait Simulator: Sync {
    /// The lines that a test bench writes, or `None` if the source cannot be simulated here.
    fn run(&self, stimulus: &Stimulus) -> Outcome<Option<String>>;

    /// What to say of a `difference`, such as "2 and 3 give 6 in simulation, but 4".
    fn complaint(&self, difference: &str) -> String;
}

/// How a product is asked for.
pub(super) struct Handshake {
    pub(super) protocol: Protocol,
    /// The nets that the protocol knows by their places.
    pub(super) leaves: Vec<Net>,
    pub(super) flag: Option<Net>,
}

pub(super) struct Replay<'r> {
    pub(super) netlist: &'r Netlist<'r>,
    /// The inputs and outputs as the source has them, before any are joined.
    pub(super) ports: [&'r [Port]; 2],
    pub(super) operands: [&'r [Net]; 2],
    pub(super) product: &'r [Net],
    pub(super) handshake: Option<Handshake>,
}

fn places(ports: &[Port]) -> HashMap<Net, usize> {
    ports.iter().flat_map(|port| port.bits.iter().rev().copied()).zip(0..).collect()
}

/// The extremes first, since a number that does not fit is the usual cause of a difference.
fn pairs(format: Format) -> Vec<(i64, i64)> {
    let extremes = |bits: u32| [0, 1, (1 << bits) - 1, 1 << bits >> 1, ((1 << bits) - 1) >> 1];
    let both = |x: &[i64], y: &[i64]| -> Vec<_> {
        x.iter().flat_map(|&a| y.iter().map(move |&b| (a, b))).collect()
    };
    let mut random = Random::new(0);
    let mut some = |mut pairs: Vec<_>, count| {
        random.shuffle(&mut pairs);
        pairs.truncate(count);
        pairs
    };
    let corners = some(both(&format.a().corners(), &format.b().corners()), 1 << 10);
    let others = match format.product_bits() {
        ..=12 => Stream::exhaustive(format),
        _ => Stream::uniform(format, 3 << 10, 0),
    };
    let rest = some(corners.into_iter().chain(others.pairs()).collect(), usize::MAX);
    [both(&extremes(format.bits), &extremes(format.bits_b)), rest].concat()
}

impl Replay<'_> {
    /// Refuses a difference from `circuit`, which is unsigned. Tells whether anything was compared.
    pub(super) fn check(
        &self,
        circuit: &Circuit,
        signed: bool,
        simulator: &dyn Simulator,
    ) -> Outcome<bool> {
        let format = circuit.format();
        let (stimulus, samples) = self.stimulus(&pairs(format));
        let Some(written) = simulator.run(&stimulus)? else { return Ok(false) };
        let lines: Vec<_> = written.lines().map(str::as_bytes).collect();
        let pairs: Stream = pairs(format).into_iter().take(samples.len()).collect();
        let mut ours = vec![0; pairs.len()];
        netlist_products(Level::current(), &circuit.program(), &pairs.a, &pairs.b, &mut ours);

        let places = places(self.ports[1]);
        let level = |step: usize, net: &Net| match lines.get(step)?.get(*places.get(net)?)? {
            b'0' => Some(false),
            b'1' => Some(true),
            _ => None,
        };
        let mut has_compared = false;
        for (((a, b), ours), steps) in pairs.pairs().zip(ours).zip(samples) {
            let step = match &self.handshake {
                Some(Handshake {
                    protocol: Protocol { ending: Ending::Done(done), .. },
                    flag: Some(flag),
                    ..
                }) => {
                    let is = |step, wanted| level(step, flag) == Some(wanted);
                    steps
                        .into_iter()
                        .skip_while(|&step| !is(step, !done))
                        .find(|&step| is(step, *done))
                }
                _ => steps.last().copied(),
            };
            // A simulator spreads an x further than gates do, and gates that depend on one are refused.
            let bit = |word: i128, net| Some(word << 1 | i128::from(level(step?, net)?));
            let Some(theirs) = self.product.iter().try_rfold(0, bit) else { continue };
            if theirs != ours {
                let unused = if signed { 128 - self.product.len() } else { 0 };
                let [theirs, ours] = [theirs, ours].map(|word| word << unused >> unused);
                let format = Format { signed, ..format };
                let (a, b) = (format.a().decode(a), format.b().decode(b));
                let difference = format!("{a} and {b} give {theirs} in simulation, but {ours}");
                return Err(Fault::new(simulator.complaint(&difference)));
            }
            has_compared = true;
        }
        Ok(has_compared)
    }

    /// The steps of [`Protocol::begin`] and [`Protocol::operate`], with those that each pair is read at.
    fn stimulus(&self, pairs: &[(i64, i64)]) -> (Stimulus, Vec<Vec<usize>>) {
        let places = places(self.ports[0]);
        let mut bench =
            Bench { line: vec!['0'; places.len()], places, steps: String::new(), count: 0 };
        for &net in self.ports[0].iter().flat_map(|port| &port.bits) {
            bench.set(net, matches!(self.netlist.draft.driver(net), Feed::Wire(Net::ONE)));
        }
        let drive = |bench: &mut Bench, resets: bool, starts: bool| {
            if let Some(Handshake { protocol, leaves, .. }) = &self.handshake {
                for &(leaf, wave) in &protocol.waves {
                    bench.set(leaves[leaf], wave.level(resets, starts));
                }
            }
            bench.step()
        };
        let clock = self
            .handshake
            .as_ref()
            .and_then(|own| Some((own.leaves[own.protocol.clock?], own.protocol.cycles)));
        let operate = |bench: &mut Bench, (a, b): (i64, i64)| {
            for (nets, word) in self.operands.into_iter().zip([a, b]) {
                nets.iter().zip(0..).for_each(|(&net, bit)| bench.set(net, word >> bit & 1 == 1));
            }
            let mut samples = vec![drive(bench, false, true)];
            if let Some((clock, cycles)) = clock {
                for cycle in 0..cycles {
                    let last = bench.tick(clock);
                    samples.push(if cycle == 0 { drive(bench, false, false) } else { last });
                }
            }
            samples
        };
        if let Some((clock, _)) = clock {
            drive(&mut bench, false, false);
            for resets in [true, true, false] {
                drive(&mut bench, resets, false);
                bench.tick(clock);
            }
            operate(&mut bench, (-1, -1));
        }
        let sample = |&pair: &_| (bench.count < MOST_STEPS).then(|| operate(&mut bench, pair));
        let samples = pairs.iter().map_while(sample).collect();
        let [inputs, outputs] = self.ports.map(<[_]>::to_vec);
        (Stimulus { inputs, outputs, steps: bench.steps, count: bench.count }, samples)
    }
}

struct Bench {
    places: HashMap<Net, usize>,
    line: Vec<char>,
    steps: String,
    count: usize,
}

impl Bench {
    fn set(&mut self, net: Net, level: bool) {
        self.line[self.places[&net]] = if level { '1' } else { '0' };
    }

    /// Applies the inputs, and gives the step's number.
    fn step(&mut self) -> usize {
        self.steps.extend(self.line.iter().chain(&['\n']));
        self.count += 1;
        self.count - 1
    }

    fn tick(&mut self, clock: Net) -> usize {
        self.set(clock, true);
        self.step();
        self.set(clock, false);
        self.step()
    }
}

/// Checks a part of a design alone, with the halves of its inputs for operands.
pub(crate) fn check_part(netlist: &Netlist, simulator: &dyn Simulator) -> Outcome<()> {
    let [inputs, outputs] = [&netlist.inputs, &netlist.outputs]
        .map(|ports| ports.iter().flat_map(|port| &port.bits).copied().collect::<Vec<_>>());
    let unchecked = || {
        Fault::new(
            "within Verilog, an entity must be combinational and fully driven, with 2 to 64 bits of input and at most 72 of output",
        )
    };
    if !(2..=64).contains(&inputs.len()) || outputs.len() > 72 {
        return Err(unchecked());
    }
    let operands = inputs.split_at(inputs.len() / 2).into();
    let machine = Machine::new(netlist, operands, &outputs)?;
    let ports = [&netlist.inputs[..], &netlist.outputs];
    let replay = Replay { netlist, ports, operands, product: &outputs, handshake: None };
    let is_checked = machine.leaves.is_empty() && replay.check(&machine.logic, false, simulator)?;
    is_checked.then_some(()).ok_or_else(unchecked)
}
