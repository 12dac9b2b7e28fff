//! Flattens a module and all that it uses into one netlist.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::expression::{Scope, Symbol};
use super::operators::nets_of;
use super::outline::Outline;
use super::parser;
use super::syntax::{Argument, Direction, Expression, Form, Instance, Module};
use crate::circuit::{Cell, Net, resized};
use crate::exchange::cells::{LibraryCell, chain};
use crate::exchange::fault::{Fault, Outcome, listed, quoted};
use crate::exchange::netlist::{MOST_LEVELS, Netlist, Port};

/// The starts of the names of Xilinx's combinational primitives, which Yosys can model.
pub(super) const FPGA_CELLS: [&str; 5] = ["LUT", "CARRY", "MUXF", "MUXCY", "XORCY"];

/// A port of one instance.
struct Pin<'a> {
    name: &'a str,
    direction: Direction,
    symbol: Symbol,
}

/// Values for parameters, each by name or by place.
type Overrides<'a> = Vec<(Option<&'a str>, Option<Symbol>)>;

struct Elaborator<'o, 'a> {
    outline: &'o Outline<'o, 'a>,
    parsed: HashMap<&'a str, Rc<Module<'a>>>,
    levels: usize,
}

pub(super) fn flatten<'a>(
    outline: &Outline<'_, 'a>,
    top: &'a str,
    parameters: &'a [(String, i32)],
) -> Outcome<Netlist<'a>> {
    let mut netlist = Netlist::new(top);
    let integer = |value: i32| Some(Symbol::new(nets_of(value.into(), 32), true));
    let overrides = parameters.iter().map(|(name, value)| (Some(&name[..]), integer(*value)));
    let line = outline.0[top][0].line;
    let mut elaborator = Elaborator { outline, parsed: HashMap::new(), levels: 0 };
    for Pin { name, direction, symbol } in
        elaborator.module(&mut netlist, top, overrides.collect(), line)?
    {
        let port = |bits| Port { name: name.to_owned(), bits, signed: Some(symbol.signed) };
        if direction == Direction::Output {
            netlist.outputs.push(port(symbol.bits));
        } else {
            let outside = netlist.wires(name, Some(symbol.bounds), line)?;
            netlist.drive(&symbol.bits, &outside, line)?;
            netlist.inputs.push(port(outside));
        }
    }
    Ok(netlist)
}

impl<'a> Elaborator<'_, 'a> {
    /// Adds one copy of a module. Its inputs are left for the caller to drive.
    fn module(
        &mut self,
        netlist: &mut Netlist<'a>,
        name: &'a str,
        overrides: Overrides<'a>,
        line: usize,
    ) -> Outcome<Vec<Pin<'a>>> {
        if self.levels == MOST_LEVELS {
            let cause = format!(
                "module {} contains itself, or is over the limit of {MOST_LEVELS} levels down",
                quoted(name)
            );
            return Err(Fault::at(line, cause));
        }
        let tokens = self.outline.0[name];
        netlist.spend(4 + tokens.len() / 4, line)?;
        if !self.parsed.contains_key(name) {
            let or_clocked = |fault: Fault| {
                parser::clocked(tokens).filter(|_| fault.needs_yosys).unwrap_or(fault)
            };
            self.parsed.insert(name, parser::module(tokens).map_err(or_clocked)?.into());
        }
        let module = Rc::clone(&self.parsed[name]);
        let mut scope = Scope { netlist, symbols: HashMap::new() };
        scope.set_parameters(&module, overrides, line)?;
        let pins = scope.declare(&module, tokens[0].line)?;
        for assignment in &module.assignments {
            let target = scope.target(&assignment.target)?;
            let value = scope.assigned(&assignment.value, target.len())?;
            scope.netlist.drive(&target, &value, assignment.target.line)?;
        }
        self.levels += 1;
        module.instances.iter().try_for_each(|instance| self.instance(&mut scope, instance))?;
        self.levels -= 1;
        Ok(pins)
    }

    fn instance(&mut self, scope: &mut Scope<'_, 'a>, instance: &Instance<'a>) -> Outcome<()> {
        let Instance { kind, line, .. } = *instance;
        if instance.is_primitive {
            return scope.primitive(instance);
        }
        let pins = if self.outline.0.contains_key(kind) {
            let value = |argument: &Argument<'a>| {
                Ok((
                    argument.name,
                    argument.value.as_ref().map(|value| scope.value(value)).transpose()?,
                ))
            };
            let overrides = instance.parameters.iter().map(value).collect::<Outcome<_>>()?;
            self.module(scope.netlist, kind, overrides, line)?
        } else {
            library_cell(scope.netlist, instance)?
        };
        let names: Vec<_> = pins.iter().map(|pin| pin.name).collect();
        let connections =
            instance.connections.iter().map(|argument| (argument.name, argument.value.as_ref()));
        for (pin, connection) in pins.iter().zip(matched(connections, &names, "port", line)?) {
            let (Symbol { bits, signed, .. }, Some(connection)) = (&pin.symbol, connection) else {
                continue;
            };
            if pin.direction == Direction::Input {
                let value = scope.assigned(connection, bits.len())?;
                scope.netlist.drive(bits, &value, line)?;
            } else {
                let target = scope.target(connection)?;
                scope.netlist.drive(&target, &resized(bits, target.len(), *signed), line)?;
            }
        }
        Ok(())
    }
}

fn library_cell<'a>(netlist: &mut Netlist<'a>, instance: &Instance<'a>) -> Outcome<Vec<Pin<'a>>> {
    let (kind, line) = (quoted(instance.kind), instance.line);
    let Some(cell) = LibraryCell::named(instance.kind) else {
        if FPGA_CELLS.iter().any(|start| instance.kind.starts_with(start)) {
            return Err(Fault::beyond(line, format!("the FPGA primitive {kind}")));
        }
        return Err(Fault::at(
            line,
            format!("unknown cell {kind}: define it in this file, or `include its file"),
        ));
    };
    // Libraries differ in the order of their ports.
    if instance.connections.iter().any(|connection| connection.name.is_none())
        || !instance.parameters.is_empty()
    {
        return Err(Fault::at(
            line,
            format!("the library cell {kind} takes ports by name, and no parameters"),
        ));
    }
    let (inputs, outputs) = netlist.library_cell(&cell, line)?;
    let pins = |names: &'static [&str], nets: Vec<Net>, direction| {
        names.iter().zip(nets).map(move |(&name, net)| Pin {
            name,
            direction,
            symbol: Symbol::new(vec![net], false),
        })
    };
    Ok(pins(cell.inputs, inputs, Direction::Input)
        .chain(pins(cell.outputs, outputs, Direction::Output))
        .collect())
}

/// The argument, if any, for each of `names`.
fn matched<'a, T>(
    arguments: impl IntoIterator<Item = (Option<&'a str>, Option<T>)>,
    names: &[&str],
    what: &str,
    line: usize,
) -> Outcome<Vec<Option<T>>> {
    let places: HashMap<_, _> = names.iter().copied().zip(0..).collect();
    let mut values: Vec<_> = names.iter().map(|_| None).collect();
    let mut by_name = None;
    for (place, (name, value)) in arguments.into_iter().enumerate() {
        let refuse = |cause: String| Err(Fault::at(line, cause));
        if *by_name.get_or_insert(name.is_some()) != name.is_some() {
            return refuse(format!(
                "{what}s are given both by name and by place, or a comma is left over"
            ));
        }
        let place = name.map_or(Some(place), |name| places.get(name).copied());
        let Some(place) = place.filter(|&place| place < names.len()) else {
            let name = name.map_or_else(|| (names.len() + 1).to_string(), quoted);
            return refuse(format!(
                "there is no {what} {name}; there are {}",
                listed(names.iter().copied())
            ));
        };
        if values[place].replace(value).is_some() {
            return refuse(format!("{what} {} is given twice", quoted(names[place])));
        }
    }
    Ok(values.into_iter().map(Option::flatten).collect())
}

impl<'a> Scope<'_, 'a> {
    fn set_parameters(
        &mut self,
        module: &Module<'a>,
        overrides: Overrides<'a>,
        line: usize,
    ) -> Outcome<()> {
        let open = module.parameters.iter().filter(|parameter| !parameter.is_local);
        let names: Vec<_> = open.map(|parameter| parameter.name).collect();
        let mut overrides = matched(overrides, &names, "parameter", line)?.into_iter();
        for parameter in &module.parameters {
            let given = if parameter.is_local { None } else { overrides.next().flatten() };
            let (signed, line) = (parameter.shape.signed, parameter.value.line);
            let symbol = if let Some(range) = &parameter.shape.range {
                let bounds = self.bounds(&range[..])?;
                let width = bounds.0.abs_diff(bounds.1) as usize + 1;
                self.netlist.spend(width, line)?;
                let bits = match given {
                    Some(given) => resized(&given.bits, width, given.signed),
                    None => self.assigned(&parameter.value, width)?,
                };
                Symbol { bits, bounds, signed }
            } else {
                let value = given.map_or_else(|| self.value(&parameter.value), Ok)?;
                Symbol { signed: signed || value.signed, ..value }
            };
            let about = |cause| {
                Err(Fault::at(line, format!("parameter {} {cause}", quoted(parameter.name))))
            };
            if !symbol.bits.iter().all(|bit| bit.is_constant()) {
                return about("is not a known constant");
            }
            if self.symbols.insert(parameter.name, symbol).is_some() {
                return about("is declared twice");
            }
        }
        Ok(())
    }

    /// Makes every wire, declared or implied, and gives the ports in the order of the header.
    fn declare(&mut self, module: &Module<'a>, header_line: usize) -> Outcome<Vec<Pin<'a>>> {
        let mut directions = HashMap::new();
        let mut unlisted: HashSet<_> = HashSet::new();
        for declaration in &module.declarations {
            let (name, line) = (declaration.name, declaration.line);
            let bounds = declaration
                .shape
                .range
                .as_ref()
                .map(|range| self.bounds(&range[..]))
                .transpose()?;
            let is_again = declaration
                .direction
                .and_then(|direction| directions.insert(name, direction))
                .is_some();
            unlisted.extend(declaration.direction.map(|_| name));
            match self.symbols.get_mut(name) {
                None => {
                    let bits = self.netlist.wires(name, bounds, line)?;
                    let (bounds, signed) = (bounds.unwrap_or_default(), declaration.shape.signed);
                    self.symbols.insert(name, Symbol { bits, bounds, signed });
                }
                // A port may be declared again as a wire, and is signed if either says so.
                Some(known)
                    if !is_again
                        && !known.bits[0].is_constant()
                        && known.bounds == bounds.unwrap_or_default() =>
                {
                    known.signed |= declaration.shape.signed;
                }
                Some(_) => {
                    return Err(Fault::at(line, format!("{} is declared twice", quoted(name))));
                }
            }
        }
        let connections = module.instances.iter().flat_map(|instance| &instance.connections);
        let targets = module.assignments.iter().map(|assignment| &assignment.target);
        for expression in connections.flat_map(|argument| &argument.value).chain(targets) {
            self.declare_implied(expression)?;
        }

        let about = |name, cause| Fault::at(header_line, format!("port {} {cause}", quoted(name)));
        let pin = |&name| match directions.get(name) {
            Some(&direction) if unlisted.remove(name) => {
                Ok(Pin { name, direction, symbol: self.symbols[name].clone() })
            }
            Some(_) => Err(about(name, "is listed twice")),
            None => Err(about(name, "is declared as neither input nor output")),
        };
        let pins = module.ports.iter().map(pin).collect::<Outcome<_>>()?;
        unlisted
            .into_iter()
            .min()
            .map_or(Ok(pins), |name| Err(about(name, "is not in the module's header")))
    }

    /// A new name in a connection or on the left of an assignment is a wire of one bit.
    fn declare_implied(&mut self, expression: &Expression<'a>) -> Outcome<()> {
        match expression.form {
            Form::Name(name) if !self.symbols.contains_key(name) => {
                let bits = self.netlist.wires(name, None, expression.line)?;
                self.symbols.insert(name, Symbol::new(bits, false));
                Ok(())
            }
            Form::Concatenation => {
                expression.operands.iter().try_for_each(|part| self.declare_implied(part))
            }
            _ => Ok(()),
        }
    }

    fn primitive(
        &mut self,
        &Instance { kind, ref connections, line, .. }: &Instance<'a>,
    ) -> Outcome<()> {
        let malformed = || {
            Fault::at(
                line,
                format!("'{kind}' takes an output and inputs of one bit each, by place"),
            )
        };
        let by_place = connections
            .iter()
            .map(|argument| argument.value.as_ref().filter(|_| argument.name.is_none()));
        let terminals = by_place
            .collect::<Option<Vec<_>>>()
            .filter(|all| all.len() > 1)
            .ok_or_else(malformed)?;
        let (outputs, inputs) =
            terminals.split_at(if matches!(kind, "buf" | "not") { terminals.len() - 1 } else { 1 });
        let mut bits = Vec::new();
        for input in inputs {
            // A plain 0 or 1 has 32 bits, and every tool takes the lowest.
            match self.value(input)?.bits[..] {
                [bit] => bits.push(bit),
                [bit, ..] if matches!(input.form, Form::Number(_)) => bits.push(bit),
                _ => return Err(malformed()),
            }
        }
        let (cell, last) = match kind {
            "and" | "buf" => (Cell::And, Cell::And),
            "nand" | "not" => (Cell::And, Cell::Nand),
            "or" => (Cell::Or, Cell::Or),
            "nor" => (Cell::Or, Cell::Nor),
            "xor" => (Cell::Xor, Cell::Xor),
            _ => (Cell::Xor, Cell::Xnor),
        };
        let value = chain(&mut self.netlist.draft.gates, cell, last, &bits);
        outputs.iter().try_for_each(|output| match self.target(output)?[..] {
            [wire] => self.netlist.drive(&[wire], &[value], line),
            _ => Err(malformed()),
        })
    }
}
