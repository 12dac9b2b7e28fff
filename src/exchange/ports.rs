//! From a flattened netlist to a multiplier: which ports are the operands, and how they are read.

use indexmap::IndexMap;

use super::choices::Choices;
use super::fault::{Fault, Outcome, listed, quoted};
use super::loaded::Loaded;
use super::netlist::{Netlist, Port};
use super::{evoapprox, inference};
use crate::circuit::{Circuit, Net, netlist_products};
use crate::fixed::Format;
use crate::kernel::Level;

/// The most bits in a product, at full-product scale.
const MOST_PRODUCT_BITS: usize = 72;

pub(super) fn multiplier(mut netlist: Netlist, choices: &Choices) -> Outcome<Loaded> {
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
    format.checked().map_err(Fault::new)?;
    choices.check_widths(format).map_err(Fault::new)?;
    let product = product(&netlist.outputs, choices)?;
    let circuit = netlist.draft.circuit((&a.bits, &b.bits), &product.bits);
    let circuit = circuit.map_err(|flaw| netlist.explain(flaw))?;

    if a.signed != b.signed && choices.signed.is_none() {
        return Err(Fault::new(
            "one operand is declared signed and the other is not, but both must be alike; signed=0 or signed=1 reads them so",
        ));
    }
    let by_name = evoapprox::format_in_name(netlist.name).map(|format| format.signed);
    let declared =
        if a.signed == Some(true) { a.signed } else { netlist.signed.or(by_name).or(a.signed) };
    let circuit = interpreted(circuit, declared, choices, &mut netlist.notes);
    let has_top_bit = circuit.outputs().last() != Some(&Net::ZERO);
    if product.signed == Some(true) && !circuit.format().signed && has_top_bit {
        netlist.notes.push(
            "its output is declared signed, but is read as unsigned, as its operands are".into(),
        );
    }
    Ok(Loaded::from_circuit(circuit, netlist.notes))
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
        return Err(Fault::new(format!(
            "cannot tell the two operands among the inputs ({}); name them with the keys a= and b=",
            names(&netlist.inputs)
        )));
    }
    let mut port = |key: &Option<String>| match key {
        Some(name) => named(&netlist.inputs, "input", name),
        None => Ok(free.remove(0)),
    };
    Ok([port(&choices.a)?, port(&choices.b)?])
}

fn product(outputs: &[Port], choices: &Choices) -> Outcome<Port> {
    let port = match (&choices.out, outputs) {
        (Some(name), _) => named(outputs, "output", name)?,
        (None, [only]) => only.clone(),
        (None, _) => {
            return Err(Fault::new(format!(
                "cannot tell the product among the outputs ({}); name it with the key out=",
                names(outputs)
            )));
        }
    };
    match port.bits.len() + choices.shift.unwrap_or(0) as usize {
        ..=MOST_PRODUCT_BITS => Ok(port),
        bits => Err(Fault::new(format!(
            "the product has {bits} bits, over the limit of {MOST_PRODUCT_BITS}"
        ))),
    }
}

/// Settles the signedness, and the weight of an output that is narrower than a full product.
fn interpreted(
    circuit: Circuit,
    declared: Option<bool>,
    choices: &Choices,
    notes: &mut Vec<String>,
) -> Circuit {
    let (format, width) = (circuit.format(), circuit.outputs().len() as u32);
    let trial = inference::trial_patterns(format.bits, format.bits_b);
    let mut patterns = vec![0; trial.len()];
    netlist_products(Level::current(), &circuit.program(), &trial.a, &trial.b, &mut patterns);
    let misfit = |signed, shift: u32| {
        let format = Format { signed, ..format };
        let unused = if signed { 128 - width } else { 0 };
        inference::misfit(trial.pairs().zip(&patterns).map(|((a, b), pattern)| {
            (format.a().decode(a), format.b().decode(b), pattern << unused >> unused << shift)
        }))
    };
    let readings = [false, true].map(|signed| {
        if let Some(shift) = choices.shift {
            return (shift, misfit(signed, shift));
        }
        // Fractional formats drop the second sign bit as well as low bits.
        let missing = format.product_bits().saturating_sub(width);
        let mut shifts = vec![0, missing.saturating_sub(signed.into()), missing];
        shifts.dedup();
        let shifts: Vec<_> =
            shifts.into_iter().map(|shift| (shift, misfit(signed, shift))).collect();
        inference::best(&shifts).filter(|best| inference::is_plausible(best.1)).unwrap_or(shifts[0])
    });
    let signed =
        inference::signedness(choices.signed, declared, readings.map(|(_, misfit)| misfit), notes);
    let (shift, misfit) = readings[usize::from(signed)];
    if choices.shift.is_none() && width < format.product_bits() {
        notes.push(format!(
            "its output has only {width} bits, read as the product's bits {shift} and up (shift= overrides)"
        ));
    }
    notes.extend(inference::doubt(Format { signed, ..format }, misfit));
    circuit.reinterpreted(signed, shift)
}
