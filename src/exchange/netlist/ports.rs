//! From a flattened netlist to a multiplier: which ports are the operands, and how they are read.

use indexmap::IndexMap;

use std::sync::Arc;

use super::clocking::{Control, Rig, Unrolled, is_flag, needs_tie};
use super::gaps;
use super::machine::Machine;
use super::protocol::Protocol;
use super::replay::{Handshake, Replay, Simulator};
use super::{Netlist, Port};
use crate::arith::fixed::Format;
use crate::arith::float::Float;
use crate::arith::kernel::Level;
use crate::circuit::{Circuit, Clocking, Net, netlist_products};
use crate::exchange::fault::{Fault, Outcome, listed, quoted};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::loaded::{Loaded, choose, says, says_approximate};
use crate::exchange::reader::{evoapprox, floats, inference};
use crate::multiplier::{BitSliced, Hardware, Stream};
use crate::random::Random;

/// The most bits in a product, at full-product scale.
const MOST_PRODUCT_BITS: usize = 72;

/// If a tool has made the netlist, `simulator` checks it against its source.
pub(crate) fn multiplier(
    mut netlist: Netlist,
    choices: &Choices,
    simulator: Option<&dyn Simulator>,
) -> Outcome<Loaded> {
    let ports = [netlist.inputs.clone(), netlist.outputs.clone()];
    netlist.inputs = buses(std::mem::take(&mut netlist.inputs));
    netlist.outputs = buses(std::mem::take(&mut netlist.outputs));
    for (name, value) in &choices.ties {
        let bits = named(&netlist.inputs, "input", name)?.bits;
        if value.unbounded_shr(bits.len() as u32) != 0 {
            return Err(Fault::new(format!("{value} does not fit input {}", quoted(name))));
        }
        let constant = |bit| Net::constant(value.unbounded_shr(bit) & 1 == 1);
        netlist.drive(&bits, &(0..bits.len() as u32).map(constant).collect::<Vec<_>>(), 0)?;
    }
    let [a, b] = operands(&mut netlist, choices)?;
    let format = Format::unsigned(a.bits.len() as u32).with_bits_b(b.bits.len() as u32);
    format.checked().map_err(Fault::no_multiplier)?;
    choices.check_widths(format).map_err(Fault::new)?;
    for name in choices.controls() {
        if !netlist
            .inputs
            .iter()
            .chain(&netlist.outputs)
            .any(|port| port.name == name && port.bits.len() == 1)
        {
            return Err(Fault::new(format!("there is no port {} of one bit", quoted(name))));
        }
    }
    let operands = Operands { netlist: &netlist, a, b, format, choices, ports, simulator };
    let load = |name: &str| operands.with_product(&named(&netlist.outputs, "output", name)?);
    match &choices.out {
        Some(name) => load(name),
        None => {
            let mut names = products(&netlist.outputs, format);
            let is_product = |name: &&str| {
                says_approximate(name)
                    || says(name, "prod res out")
                    || ["p", "o", "y", "z"].contains(&&*name.to_lowercase())
            };
            if names.iter().any(is_product) {
                names.retain(is_product);
            }
            let others: Vec<_> = netlist
                .outputs
                .iter()
                .filter(|port| port.bits.len() > 1 || !is_flag(&port.name))
                .map(|port| &port.name[..])
                .collect();
            choose(names, &others, "", ["output", "out"], load)
        }
    }
}

struct Gates {
    circuit: Circuit,
    clocking: Option<Clocking>,
}

impl Hardware for Gates {
    fn circuit(&self) -> Option<Circuit> {
        Some(self.circuit.clone())
    }

    fn clocking(&self) -> Option<Clocking> {
        self.clocking.clone()
    }
}

struct Operands<'n, 'a> {
    netlist: &'n Netlist<'a>,
    a: Port,
    b: Port,
    /// Unsigned, until the products are known.
    format: Format,
    choices: &'n Choices,
    /// The inputs and outputs before any were joined.
    ports: [Vec<Port>; 2],
    simulator: Option<&'n dyn Simulator>,
}

impl Operands<'_, '_> {
    fn with_product(&self, product: &Port) -> Outcome<Loaded> {
        let Self { netlist, a, b, choices, .. } = self;
        let bits = product.bits.len() + choices.shift.unwrap_or(0) as usize;
        if bits > MOST_PRODUCT_BITS {
            let cause =
                format!("the product has {bits} bits, over the limit of {MOST_PRODUCT_BITS}");
            return Err(Fault::no_multiplier(cause));
        }
        let mut notes = netlist.notes.clone();
        let (bare, clocking, handshake) = self.circuit(product, &mut notes)?;
        if a.signed != b.signed && choices.signed.is_none() {
            return Err(Fault::new(
                "one operand is declared signed and the other is not, but both must be alike; if they are after all, give signed=0 or signed=1",
            ));
        }
        let by_name = evoapprox::format_in_name(netlist.name).map(|format| format.signed);
        let declared =
            if a.signed == Some(true) { a.signed } else { netlist.signed.or(by_name).or(a.signed) };
        // What we wrote needs no guess, however far its products are from exact ones.
        let signed = choices.signed.or(a.signed).or(netlist.signed).unwrap_or(false);
        let is_stated =
            choices.stated == Some(Format { signed, ..self.format }) && choices.shift.is_none();
        let float = choices.float.filter(|float| float.patterns() == self.format);
        let (circuit, misfit) = match is_stated {
            _ if let Some(float) = float => (bare.clone(), misfit_as(float, &bare)?),
            true => (bare.clone().reinterpreted(signed, 0), f64::MIN_POSITIVE),
            false => interpreted(bare.clone(), declared, choices, &mut notes),
        };
        if let Some(simulator) = self.simulator {
            let (ports, operands) =
                (self.ports.each_ref().map(|own| &own[..]), [&a.bits[..], &b.bits]);
            let replay = Replay { netlist, ports, operands, product: &product.bits, handshake };
            if !replay.check(&bare, circuit.format().signed, simulator)? {
                notes.push("no simulation of its source could check its products".into());
            }
        }
        // A signed reading is declared, or has been much the nearer.
        let is_known = choices.signed.or(netlist.signed).or(by_name).is_some()
            || float.is_some()
            || circuit.format().signed && bits >= self.format.product_bits() as usize;
        let objection = (!is_known && !inference::is_plausible(misfit)).then(|| {
            format!(
                "read as {}, its mean error is {:.0} % of the mean product; if that is right, give signed={}, and otherwise say how to read it with signed=, shift=, a=, b= or out=, or format= for floats",
                circuit.format(),
                100.0 * misfit,
                u8::from(circuit.format().signed)
            )
        });
        let has_top_bit = circuit.outputs().last() != Some(&Net::ZERO);
        if product.signed == Some(true)
            && !circuit.format().signed
            && has_top_bit
            && float.is_none()
        {
            notes.push(
                "its output is declared signed, but is read as unsigned, as its operands are"
                    .into(),
            );
        }
        let loaded = Loaded::new(BitSliced::new(&circuit), misfit, notes);
        let circuit = circuit.written_with(netlist.primitives_of(&product.bits));
        Ok(Loaded {
            hardware: Some(Arc::new(Gates { circuit, clocking })),
            name: netlist.name.into(),
            objection,
            ..loaded
        })
    }

    /// The gates that give `product` from the operands alone.
    fn circuit(
        &self,
        product: &Port,
        notes: &mut Vec<String>,
    ) -> Outcome<(Circuit, Option<Clocking>, Option<Handshake>)> {
        let Self { netlist, format, choices, .. } = *self;
        let operands = [&self.a.bits[..], &self.b.bits];
        let mut machine = Machine::new(netlist, operands, &product.bits)?;
        if machine.leaves.is_empty() {
            return Ok((machine.logic, None, None));
        }
        let is_wanted = |port: &&Port| match &choices.done {
            Some(name) => port.name == *name,
            None => port.bits.len() == 1 && is_flag(&port.name),
        };
        let flags = netlist.outputs.iter().filter(is_wanted).filter(|_| machine.is_clocked());
        let flag = flags.min_by_key(|port| says(&port.name, "ready rdy busy"));
        if let Some(flag) = flag {
            machine = Machine::new(netlist, operands, &[&product.bits[..], &flag.bits].concat())?;
        }

        let (mut is_gap, mut controls) = (machine.is_read.clone(), Vec::new());
        machine.registers.iter().for_each(|register| is_gap[register.leaf] = false);
        for Port { name, bits, .. } in &netlist.inputs {
            let leaves = bits.iter().flat_map(|bit| machine.leaves.binary_search(bit));
            for leaf in leaves.filter(|&leaf| std::mem::take(&mut is_gap[leaf])) {
                if bits.len() > 1 {
                    return Err(needs_tie(name));
                }
                controls.push(Control { name, leaf });
            }
        }
        let mut pairs: Vec<_> = Stream::probe(format, 1 << 13).pairs().collect();
        Random::new(0).shuffle(&mut pairs);
        let done = flag.map(|port| port.bits[0]);
        let (pairs, flag) = (&pairs.into_iter().collect(), flag.map(|port| &port.name[..]));
        let product_bits = product.bits.len();
        let rig = Rig { machine: &machine, format, product_bits, controls, flag, choices, pairs };
        let Unrolled { protocol, circuit, cycles, latency, note } = rig.unrolled()?;
        let gaps = (0..is_gap.len()).filter(|&leaf| is_gap[leaf]).collect();
        notes.extend(note);
        gaps::check(netlist, (&machine, &protocol), gaps, (format, pairs))?;
        let clocking = protocol.clock.map(|_| machine.one_cycle()).map(|(flip_flops, logic)| {
            Clocking { flip_flops: flip_flops as u32, cycles: cycles as u32, logic }
        });
        // After a start, a design may need more cycles before it takes the next.
        let protocol =
            if protocol.has_pulses() { protocol } else { Protocol { cycles: latency, ..protocol } };
        Ok((circuit, clocking, Some(Handshake { protocol, leaves: machine.leaves, flag: done })))
    }
}

/// Joins one-bit ports such as `a[0]`, `a_1` or `a2` into buses.
fn buses(ports: Vec<Port>) -> Vec<Port> {
    let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
    for (place, port) in ports.into_iter().enumerate() {
        let (bus, index) = match bus_and_index(&port.name).filter(|_| port.bits.len() == 1) {
            // Plain numbers name nets, not bits, so they count in the order in which they are listed.
            Some(("", _)) => (Ok(String::new()), place),
            Some((bus, index)) => (Ok(bus.to_owned()), index),
            None => (Err(place), 0),
        };
        groups.entry(bus).or_default().push((index, port));
    }
    let mut buses = Vec::new();
    for (bus, mut bits) in groups {
        bits.sort_by_key(|(index, _)| *index);
        let is_whole = bits.len() > 1 && bits.windows(2).all(|pair| pair[0].0 + 1 == pair[1].0);
        let ports = bits.into_iter().map(|(_, port)| port);
        match bus {
            Ok(name) if is_whole => {
                buses.push(Port {
                    name,
                    bits: ports.flat_map(|port| port.bits).collect(),
                    signed: None,
                });
            }
            _ => buses.extend(ports),
        }
    }
    buses
}

fn bus_and_index(name: &str) -> Option<(&str, usize)> {
    let name = name.strip_suffix([']', ')', '>', '_']).unwrap_or(name);
    let bus = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let index = name[bus.len()..].parse::<u16>().ok().map(usize::from);
    let index = if bus.is_empty() { 0 } else { index? };
    Some((bus.strip_suffix(['[', '(', '<', '_']).unwrap_or(bus), index))
}

fn names(ports: &[Port]) -> String {
    listed(ports.iter().map(|port| port.name.as_str()))
}

fn named(ports: &[Port], direction: &str, name: &str) -> Outcome<Port> {
    ports.iter().find(|port| port.name == name).cloned().ok_or_else(|| {
        Fault::new(format!("there is no {direction} {}; there are {}", quoted(name), names(ports)))
    })
}

fn operands(netlist: &mut Netlist, choices: &Choices) -> Outcome<[Port; 2]> {
    let keys = [&choices.a, &choices.b];
    let mut taken: Vec<_> = keys.into_iter().flatten().collect();
    taken.extend(choices.ties.iter().map(|(name, _)| name));
    if let Some((_, name)) = taken.iter().enumerate().find(|(i, name)| taken[..*i].contains(name)) {
        return Err(Fault::new(format!("two keys name input {}", quoted(name))));
    }
    let is_free = |port: &&Port| port.bits.len() > 1 && !taken.contains(&&port.name);
    let mut free: Vec<_> = netlist.inputs.iter().filter(is_free).cloned().collect();
    let wanted = keys.iter().filter(|key| key.is_none()).count();

    let is_called = |port: &Port, name: &str| port.name.eq_ignore_ascii_case(name);
    let called = |name| free.iter().find(|port| is_called(port, name)).cloned();
    if let (2, Some(a), Some(b)) = (wanted, called("a"), called("b")) {
        return Ok([a, b]);
    }
    // A mode is narrower than the operands, or is named as one.
    while free.len() > wanted.max(1) {
        let is_mode =
            |port: &Port| says(&port.name, "mode sel mask cfg conf ctrl control level prec");
        let narrowest = free.iter().map(|port| port.bits.len()).min().unwrap_or(0);
        let wider = free.iter().filter(|port| port.bits.len() > narrowest).count();
        let by_width =
            free.iter().position(|port| port.bits.len() == narrowest).filter(|_| wider >= wanted);
        let Some(place) = free.iter().position(is_mode).or(by_width).filter(|_| wanted > 0) else {
            break;
        };
        free.remove(place);
    }
    if let (2, [all]) = (wanted, &free[..])
        && netlist.inputs.len() == 1 + choices.ties.len()
    {
        let bits =
            choices.bits.map_or(all.bits.len() / 2, |bits| bits as usize).min(all.bits.len());
        netlist.notes.push(format!(
            "its inputs are one bus: a is read as the lowest {bits} bits and b as the rest (bits= overrides)"
        ));
        let (a, b) = all.bits.split_at(bits);
        return Ok([a, b].map(|bits| Port { bits: bits.to_vec(), ..all.clone() }));
    }
    if wanted > 0 && free.len() != wanted {
        return Err(Fault::no_multiplier(format!(
            "cannot tell the two operands among the inputs ({}); name them with the keys a= and b=, and fix any other with tie.NAME=",
            names(&netlist.inputs)
        )));
    }
    let mut port = |key: &Option<String>| match key {
        Some(name) => named(&netlist.inputs, "input", name),
        None => Ok(free.remove(0)),
    };
    Ok([port(&choices.a)?, port(&choices.b)?])
}

/// The outputs that may be the product. Flags and partial sums for debugging are narrower.
fn products(outputs: &[Port], format: Format) -> Vec<&str> {
    let widest = outputs.iter().map(|port| port.bits.len()).max().unwrap_or(0);
    let wide = outputs
        .iter()
        .filter(|port| port.bits.len() >= widest.min(format.product_bits() as usize - 1));
    wide.map(|port| &port.name[..]).collect()
}

/// The misfit of a circuit whose operands are whole patterns of `float`.
fn misfit_as(float: Float, circuit: &Circuit) -> Outcome<f64> {
    let (bits, own) = (float.bits(), circuit.outputs().len());
    if own != bits as usize {
        let cause = format!("its output has {own} bits, but a product in {float} has {bits}");
        return Err(Fault::no_multiplier(cause));
    }
    let trial = floats::trial(float);
    let mut products = vec![0; trial.len()];
    netlist_products(Level::current(), &circuit.program(), &trial.a, &trial.b, &mut products);
    Ok(floats::misfit(float, &products))
}

/// Settles the signedness, and the weight of an output that is narrower than a full product.
fn interpreted(
    circuit: Circuit,
    declared: Option<bool>,
    choices: &Choices,
    notes: &mut Vec<String>,
) -> (Circuit, f64) {
    let (format, width) = (circuit.format(), circuit.outputs().len());
    let trial = inference::trial_patterns(format.bits, format.bits_b);
    let mut patterns = vec![0; trial.len()];
    netlist_products(Level::current(), &circuit.program(), &trial.a, &trial.b, &mut patterns);
    let readings = inference::readings(format, width, choices.shift, &trial, &patterns);
    let signed =
        inference::signedness(choices.signed, declared, readings.map(|(_, misfit)| misfit), notes);
    let (shift, misfit) = readings[usize::from(signed)];
    if choices.shift.is_none() && width < format.product_bits() as usize {
        notes.push(format!(
            "its output has only {width} bits, read as the product's bits {shift} and up (shift= overrides)"
        ));
    }
    notes.extend(inference::doubt(Format { signed, ..format }, misfit));
    (circuit.reinterpreted(signed, shift), misfit)
}
