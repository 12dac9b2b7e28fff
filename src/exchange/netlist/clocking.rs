//! Finds out how a design is clocked, by trying the ways that its inputs allow, and unrolls it.

use super::MOST_NETS;
use super::machine::{Lanes, Machine, Words};
use super::protocol::{Ending, LANES, Protocol, Wave, batches, unsliced};
use crate::arith::fixed::Format;
use crate::circuit::{Builder, Circuit, Net};
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::inference;
use crate::exchange::reader::loaded::says;
use crate::multiplier::Stream;

/// The most inputs, besides the clock, whose roles are found by trial.
const MOST_CONTROLS: usize = 4;

/// An input of one bit that is not an operand.
pub(super) struct Control<'n> {
    pub(super) name: &'n str,
    pub(super) leaf: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Reset,
    Start,
    Enable,
    Unknown,
}

pub(super) struct Rig<'n> {
    pub(super) machine: &'n Machine,
    pub(super) format: Format,
    pub(super) product_bits: usize,
    pub(super) controls: Vec<Control<'n>>,
    /// The output that tells when the product is there. It is the last that the machine watches.
    pub(super) flag: Option<&'n str>,
    pub(super) choices: &'n Choices,
    /// The pairs on which the design is checked.
    pub(super) pairs: &'n Stream,
}

pub(super) struct Unrolled {
    pub(super) protocol: Protocol,
    pub(super) circuit: Circuit,
    /// The clock cycles from one product to the next.
    pub(super) cycles: usize,
    /// The most cycles until a product is there.
    pub(super) latency: usize,
    pub(super) note: Option<String>,
}

/// What a protocol gives on a few uniform pairs.
struct Trial {
    protocol: Protocol,
    misfit: f64,
    products: Vec<u64>,
    mean_latency: usize,
}

pub(super) fn is_flag(name: &str) -> bool {
    says(name, "done ready rdy valid vld finish complete busy stop")
        || has_word(name, "end fin ack eoc")
}

fn has_word(name: &str, words: &str) -> bool {
    name.split('_').any(|part| words.split(' ').any(|word| word.eq_ignore_ascii_case(part)))
}

pub(super) fn needs_tie(name: &str) -> Fault {
    Fault::new(format!(
        "the product depends on input {}, which is not an operand; fix it with the key tie.{name}=VALUE",
        quoted(name)
    ))
}

impl Rig<'_> {
    pub(super) fn unrolled(mut self) -> Outcome<Unrolled> {
        let clock = self.machine.is_clocked().then(|| self.clock()).transpose()?;
        let clock = clock.map(|place| self.controls.remove(place));
        let mut unknown = self.controls.iter().filter(|own| self.role(own) == Role::Unknown);
        if let Some(mode) =
            unknown.next().filter(|_| clock.is_none()).or(self.controls.get(MOST_CONTROLS))
        {
            return Err(needs_tie(mode.name));
        }
        let (mut nearest, mut first_fault) = (None::<Trial>, None);
        for protocol in self.protocols(clock.as_ref().map(|clock| clock.leaf)) {
            // A reset before each product would hide that it depends on earlier ones.
            if first_fault.is_some() && self.resets_each_time(&protocol) {
                break;
            }
            match self.trial(protocol)? {
                Some(trial) if inference::is_plausible(trial.misfit) => {
                    self.check_modes(&trial)?;
                    match self.finish(trial, clock.as_ref()) {
                        Err(fault) => first_fault = first_fault.or(Some(fault)),
                        unrolled => return unrolled,
                    }
                }
                Some(trial) if nearest.as_ref().is_none_or(|best| trial.misfit < best.misfit) => {
                    nearest = Some(trial)
                }
                _ => {}
            }
        }
        // A design held in reset settles too, but its product is no product.
        let varies =
            |trial: &Trial| trial.products.iter().any(|&word| word != 0 && word != u64::MAX);
        match (first_fault, nearest.filter(|trial| clock.is_none() || varies(trial))) {
            (Some(fault), _) => Err(fault),
            (None, Some(trial)) => self.finish(trial, clock.as_ref()),
            (None, None) => Err(Fault::new(
                "however it is clocked, no product settles, so it depends on earlier operands or on time, as an accumulator's does; if it does not, give the keys reset=, start=, done= or latency=",
            )),
        }
    }

    /// The place of the clock among the controls.
    fn clock(&self) -> Outcome<usize> {
        let registers = &self.machine.registers;
        let makes_edges = self
            .machine
            .support(registers.iter().flat_map(|own| own.edges.clone()).collect(), false);
        let makes_data =
            self.machine.support(registers.iter().map(|own| own.next).collect(), false);
        let is_wanted = |own: &Control| match &self.choices.clock {
            Some(name) => own.name == name,
            None => makes_edges[own.leaf] && self.role(own) == Role::Unknown,
        };
        let candidates = self.controls.iter().enumerate().filter(|(_, own)| is_wanted(own));
        let best =
            candidates.min_by_key(|(_, own)| (!says(own.name, "clk clock"), makes_data[own.leaf]));
        best.map(|(place, _)| place).ok_or_else(|| {
            Fault::new("it has flip-flops, but no input is plainly their clock; name it with the key clock=")
        })
    }

    fn role(&self, &Control { name, .. }: &Control) -> Role {
        let Choices { reset, start, enable, .. } = self.choices;
        let keys = [(reset, Role::Reset), (start, Role::Start), (enable, Role::Enable)];
        match keys.iter().find(|(key, _)| key.as_deref() == Some(name)) {
            Some((_, role)) => *role,
            None if says(name, "appr mode") => Role::Unknown,
            None if says(name, "rst reset clr clear") => Role::Reset,
            None if says(name, "start load valid vld begin")
                || has_word(name, "go ld req init") =>
            {
                Role::Start
            }
            None if has_word(name, "en ena enable ce") => Role::Enable,
            None => Role::Unknown,
        }
    }

    fn resets_each_time(&self, protocol: &Protocol) -> bool {
        let mut waves = self.controls.iter().zip(&protocol.waves);
        waves
            .any(|(own, (_, wave))| self.role(own) == Role::Reset && matches!(wave, Wave::Pulse(_)))
    }

    /// Every way to drive the controls, from the likeliest on.
    fn protocols(&self, clock: Option<usize>) -> Vec<Protocol> {
        let Self { format, product_bits, choices, .. } = *self;
        let cycles = choices.latency.unwrap_or(8 * format.bits.max(format.bits_b) + 16) as usize;
        let mut all = vec![Protocol {
            clock,
            waves: Vec::new(),
            ending: Ending::Settled,
            cycles,
            product_bits,
        }];
        for control in &self.controls {
            let kinds: &[fn(bool) -> Wave] = match (self.role(control), clock) {
                (Role::Reset, None) => &[Wave::Reset],
                (_, None) => &[Wave::Level],
                (Role::Reset, _) => &[Wave::Reset, Wave::Pulse],
                (Role::Unknown, _) => &[Wave::Level, Wave::Reset, Wave::Pulse],
                _ => &[Wave::Level, Wave::Pulse],
            };
            let levels =
                choices.active(control.name).map_or(vec![true, false], |level| vec![level]);
            let waves: Vec<_> =
                kinds.iter().flat_map(|kind| levels.iter().map(|&level| kind(level))).collect();
            let longer = |own: &Protocol, wave| Protocol {
                waves: [&own.waves[..], &[(control.leaf, wave)]].concat(),
                ..own.clone()
            };
            all = all
                .iter()
                .flat_map(|own| waves.iter().map(move |&wave| longer(own, wave)))
                .collect();
        }
        let pulses = |own: &Protocol| {
            own.waves.iter().filter(|(_, wave)| matches!(wave, Wave::Pulse(_))).count()
        };
        all.sort_by_key(|own| (self.resets_each_time(own), pulses(own)));
        all
    }

    fn latencies(&self, protocol: &Protocol, trace: &Vec<Vec<u64>>) -> [Option<usize>; LANES] {
        match self.choices.latency {
            Some(latency) => [Some(latency as usize); LANES],
            None => protocol.latencies(trace),
        }
    }

    /// Tries a protocol, with the flag and without. `None` if no product comes.
    fn trial(&self, protocol: Protocol) -> Outcome<Option<Trial>> {
        let pairs = Stream::uniform(self.format, LANES, 1);
        let mut run = protocol.begin_anyhow(self.machine)?;
        let trace = protocol.operate(&mut Words, &mut run, &batches(self.format, &pairs)[0])?;
        let flag = self.flag.filter(|_| protocol.has_pulses() && self.choices.latency.is_none());
        let is_low = |name| says(name, "busy") != has_word(name, "n");
        let done =
            flag.map(|name| Ending::Done(self.choices.active(name).unwrap_or(!is_low(name))));
        let settled = (done.is_none() || self.choices.done.is_none()).then_some(Ending::Settled);
        let trials = done.into_iter().chain(settled).filter_map(|ending| {
            let protocol = Protocol { ending, ..protocol.clone() };
            let total = self.latencies(&protocol, &trace).into_iter().sum::<Option<usize>>()?;
            let products = protocol.product(&mut Words, &trace);
            let patterns: Vec<_> = unsliced(&products).collect();
            let [x, y] = inference::readings(
                self.format,
                self.product_bits,
                self.choices.shift,
                &pairs,
                &patterns,
            );
            Some(Trial {
                protocol,
                misfit: x.1.min(y.1),
                products,
                mean_latency: (total + LANES / 2) / LANES,
            })
        });
        Ok(trials.min_by(|x, y| x.misfit.total_cmp(&y.misfit)))
    }

    /// An input that gives another multiplier at its other level is a mode, and the user's to choose.
    fn check_modes(&self, trial: &Trial) -> Outcome<()> {
        for (place, control) in self.controls.iter().enumerate() {
            let mut other = trial.protocol.clone();
            let (Wave::Level(level), None) =
                (other.waves[place].1, self.choices.active(control.name))
            else {
                continue;
            };
            other.waves[place].1 = Wave::Level(!level);
            let other = self.trial(other)?.filter(|other| inference::is_plausible(other.misfit));
            if other.is_some_and(|other| {
                other.products != trial.products || self.role(control) == Role::Unknown
            }) {
                return Err(needs_tie(control.name));
            }
        }
        Ok(())
    }

    /// One product, from a clean start, as gates.
    fn circuit(&self, protocol: &Protocol, cycles: usize) -> Outcome<Circuit> {
        if self.machine.logic.net_count().saturating_mul(cycles) > 4 * MOST_NETS {
            return Err(Fault::new(format!(
                "unrolled over {cycles} cycles, it is over the limit of {MOST_NETS} gates"
            )));
        }
        let mut gates = Builder::new(self.format);
        let mut run = protocol.begin(&mut gates, self.machine, || Net::ZERO)?;
        let operands = <[_; 2]>::from(gates.inputs()).concat();
        let trace =
            Protocol { cycles, ..protocol.clone() }.operate(&mut gates, &mut run, &operands)?;
        let product = protocol.product(&mut gates, &trace);
        Ok(gates.finish(product))
    }

    /// Checks that each product is the same after any others, and makes the circuit that gives it.
    fn finish(
        &self,
        Trial { protocol, mean_latency, .. }: Trial,
        clock: Option<&Control>,
    ) -> Outcome<Unrolled> {
        let Some(clock) = clock else {
            let note = (!self.controls.is_empty())
                .then(|| format!("{} (tie.NAME= overrides)", self.waves(&protocol).join("; ")));
            return Ok(Unrolled {
                circuit: self.circuit(&protocol, 0)?,
                protocol,
                cycles: 0,
                latency: 0,
                note,
            });
        };
        let (batches, mut run) =
            (batches(self.format, self.pairs), protocol.begin_anyhow(self.machine)?);
        let (mut held, mut least, mut most) = (Vec::new(), usize::MAX, 0);
        for (batch, operands) in batches.iter().enumerate() {
            let trace = protocol.operate(&mut Words, &mut run, operands)?;
            held.push(protocol.product(&mut Words, &trace));
            for (lane, latency) in self.latencies(&protocol, &trace).into_iter().enumerate() {
                let latency = latency.ok_or_else(|| {
                    let pair = self.pair(batch, lane);
                    Fault::new(format!("the product of {pair} does not come within {} cycles; latency= says when to read it", protocol.cycles))
                })?;
                (least, most) = (least.min(latency), most.max(latency));
            }
        }
        // Where only a sample is tried, another pair may take longer.
        let margin = if self.format.product_bits() > 16 && least < most { most / 4 + 2 } else { 0 };
        let latency = (most + margin).min(protocol.cycles);
        let circuit = self.circuit(&protocol, latency)?;
        let expected: Vec<_> =
            batches.iter().map(|operands| evaluated(&circuit, operands)).collect();
        let earlier = |products: &[Vec<u64>]| {
            products.iter().zip(&expected).enumerate().find_map(|(batch, (x, y))| {
                let differs = x.iter().zip(y).fold(0, |any, (x, y)| any | x ^ y);
                let pair =
                    (differs != 0).then(|| self.pair(batch, differs.trailing_zeros() as usize))?;
                Some(format!("the product of {pair} depends on earlier operands"))
            })
        };
        if let Some(cause) = earlier(&held) {
            return Err(Fault::new(
                cause + " or on the state at power-up, so no one product can be measured",
            ));
        }

        let mut cycles =
            if protocol.ending == Ending::Settled { most } else { mean_latency }.max(1);
        if !protocol.has_pulses() {
            let each_cycle = Protocol { cycles: 1, ..protocol.clone() };
            let mut streamed = Vec::new();
            for operands in batches.iter().cycle().take(batches.len() + cycles - 1) {
                let trace = each_cycle.operate(&mut Words, &mut run, operands)?;
                streamed.push(each_cycle.product(&mut Words, &trace));
            }
            match earlier(&streamed[cycles - 1..]) {
                None => cycles = 1,
                Some(_) if self.choices.latency.is_some() => {}
                Some(cause) => {
                    return Err(Fault::new(format!(
                        "{cause} when a new pair comes in each cycle; if each is meant to be held until its product is there, give the key latency={most}"
                    )));
                }
            }
        }
        let mut facts = vec![format!("clock {}", quoted(clock.name))];
        facts.extend(self.waves(&protocol));
        if let (Ending::Done(level), Some(flag)) = (protocol.ending, self.flag) {
            facts.push(format!("done when {} is {}", quoted(flag), u8::from(level)));
        }
        let varies = least < most && protocol.ending != Ending::Settled;
        facts.push(format!(
            "latency {}{most}",
            if varies { format!("{least} to ") } else { String::new() }
        ));
        facts.push(format!("{cycles} cycle(s) a product"));
        facts.push(format!("{} flip-flops", self.machine.one_cycle().0));
        let note = format!(
            "clocked: {} (clock=, reset=, enable=, start=, done=, active.NAME= and latency= override)",
            facts.join("; ")
        );
        Ok(Unrolled { protocol, circuit, cycles, latency, note: Some(note) })
    }

    fn pair(&self, batch: usize, lane: usize) -> String {
        let place = (batch * LANES + lane).min(self.pairs.len() - 1);
        format!("{} and {}", self.pairs.a[place], self.pairs.b[place])
    }

    fn waves(&self, protocol: &Protocol) -> Vec<String> {
        let words = |(control, &(_, wave)): (&Control, &(usize, Wave))| {
            let (name, side) = (quoted(control.name), |level| if level { "high" } else { "low" });
            match wave {
                Wave::Level(level) if self.role(control) == Role::Enable => {
                    format!("enable {name}, held {}", side(level))
                }
                Wave::Level(level) => format!("{name} held {}", side(level)),
                Wave::Reset(level) => format!("reset {name}, active {}", side(level)),
                Wave::Pulse(level) => format!("start {name}, {} for one cycle", side(level)),
            }
        };
        self.controls.iter().zip(&protocol.waves).map(words).collect()
    }
}

fn evaluated(circuit: &Circuit, operands: &[u64]) -> Vec<u64> {
    let mut nets = [&[0, u64::MAX], operands].concat();
    nets.resize(circuit.net_count(), 0);
    Words.settle(circuit, &mut nets);
    circuit.outputs().iter().map(|net| nets[net.index()]).collect()
}
