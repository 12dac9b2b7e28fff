//! Instances of modules, library cells and gates, alone or in arrays.

use super::elaborate::{Pin, matched};
use super::library::{Reach, Translation};
use super::scope::{Elaborator, Layout, length};
use super::syntax::{Argument, Direction, Expression, Form, Instance};
use crate::circuit::{Cell, Net, resized};
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::netlist::cells::{self, LibraryCell, chain};
use crate::exchange::netlist::primitives::Primitive;

/// One instance's place in its array, from the right, and the array's length.
type Place = (usize, usize);

enum Maker<'a> {
    /// A sheet, and a name in it.
    Module((usize, &'a str)),
    Entity(Translation<'a>),
    Cell(LibraryCell<'a>),
}

impl<'a> Elaborator<'_, 'a> {
    /// `more` holds the values from `defparam`.
    pub(super) fn instance(
        &mut self,
        instance: &Instance<'a>,
        more: &[&Argument<'a>],
        line: usize,
    ) -> Outcome<()> {
        let count = instance.range.as_ref().map(|range| self.bounds(range)).transpose()?;
        let count = count.map_or(1, length);
        if instance.is_gate {
            return (0..count).try_for_each(|index| self.gate(instance, (index, count), line));
        }
        let maker = self.maker(instance, more, line)?;
        for place in (0..count).map(|index| (index, count)) {
            let inputs = |own: &mut Self, pins: &[Pin<'a>]| {
                own.wire_up(
                    (instance, &maker),
                    pins,
                    |pin| pin.direction == Direction::Input,
                    place,
                    line,
                )
            };
            let mut early = Vec::new();
            let pins = match &maker {
                Maker::Module(module) | Maker::Entity((module, _)) => {
                    let definition = self.library.definition(module.0, module.1);
                    // A primitive takes only delays, and an entity has had its generics.
                    let is_set = matches!(maker, Maker::Entity(_))
                        || definition.is_some_and(|own| own.tokens[0].is("primitive"));
                    let given = |Argument { name, value }: &Argument<'a>| {
                        (*name, value.clone().map(|value| (self.scope, value)))
                    };
                    let arguments = instance.parameters.iter().chain(more.iter().copied());
                    let overrides = arguments.filter(|_| !is_set).map(given).collect();
                    self.module(*module, overrides, line, |own, pins| {
                        early.extend(
                            pins.iter()
                                .filter(|pin| pin.direction == Direction::Input)
                                .map(|pin| pin.bits[0]),
                        );
                        inputs(own, pins)
                    })?
                }
                Maker::Cell(cell) => {
                    let pins = cell.add(&mut self.netlist, line)?.into_iter();
                    let pin = |(name, net, is_input)| {
                        let direction = if is_input { Direction::Input } else { Direction::Output };
                        Pin { name, direction, bits: [net].into(), layout: Layout::default() }
                    };
                    pins.map(pin).collect()
                }
            };
            let wires = |are_inputs: bool| {
                let own =
                    pins.iter().filter(|pin| (pin.direction == Direction::Input) == are_inputs);
                own.flat_map(|pin| pin.bits.iter().copied()).collect()
            };
            self.netlist.primitives.extend(Primitive::named(instance.kind, wires));
            early.sort();
            let is_left = |pin: &Pin| early.binary_search(&pin.bits[0]).is_err();
            self.wire_up((instance, &maker), &pins, is_left, place, line)?;
        }
        Ok(())
    }

    /// A definition nearby comes before a cell that is built in, and that before one far away.
    fn maker(
        &mut self,
        instance: &Instance<'a>,
        more: &[&Argument<'a>],
        line: usize,
    ) -> Outcome<Maker<'a>> {
        let (kind, user) = (instance.kind, self.sheet);
        let nearby = self.library.find(kind, user, Reach::Folder, line)?;
        let given =
            nearby.map_or_else(|| self.library.given_cell(kind), |sheet| Ok(Some(sheet)))?;
        if let Some(sheet) = given {
            return Ok(Maker::Module((sheet, kind)));
        }
        // Libraries differ in the order of their ports.
        let names: Option<Vec<_>> = instance.connections.iter().map(|own| own.name).collect();
        let cell = LibraryCell::named(kind, names.as_deref().unwrap_or_default());
        let is_cell = cell.is_some();
        if let Some(cell) = cell.filter(|_| names.is_some() && instance.parameters.is_empty()) {
            return Ok(Maker::Cell(cell));
        }
        let stem = cells::without_strength(kind).filter(|_| names.is_some());
        // A name as plain as INV may well be the project's own, if its ports go by place.
        for name in (kind != "INV" || names.is_some()).then_some(kind).into_iter().chain(stem) {
            if let Some(sheet) = self.library.primitive(name)? {
                return Ok(Maker::Module((sheet, name)));
            }
        }
        if let Some(sheet) = self.library.find(kind, user, Reach::Project, line)? {
            return Ok(Maker::Module((sheet, kind)));
        }
        let mut generics = Vec::new();
        for Argument { name, value } in instance.parameters.iter().chain(more.iter().copied()) {
            generics
                .push(value.as_ref().and_then(|value| Some((*name, self.constant(value).ok()?))));
        }
        if let Some(generics) = generics.into_iter().collect()
            && let Some(entity) = self.library.entity(kind, generics)?
        {
            return Ok(Maker::Entity(entity));
        }
        let cause = match is_cell {
            true => {
                format!("the library cell {} takes ports by name, and no parameters", quoted(kind))
            }
            false => format!(
                "unknown cell {}: put its Verilog or VHDL file beside this one, or name its library with --liberty",
                quoted(kind)
            ),
        };
        Err(Fault::at(line, cause))
    }

    fn wire_up(
        &mut self,
        (instance, maker): (&Instance<'a>, &Maker),
        pins: &[Pin<'a>],
        is_wanted: impl Fn(&Pin) -> bool,
        place: Place,
        line: usize,
    ) -> Outcome<()> {
        self.spend(4 * (pins.len() + instance.connections.len()), line)?;
        let mut pins: Vec<_> = pins.iter().collect();
        if let Maker::Entity((_, ports)) = maker {
            pins.sort_by_key(|pin| {
                ports.iter().position(|port| port.eq_ignore_ascii_case(pin.name))
            });
        }
        let names: Vec<_> = pins.iter().map(|pin| pin.name).collect();
        let spelt = |name: &'a str| match maker {
            Maker::Entity(_) => {
                names.iter().find(|own| own.eq_ignore_ascii_case(name)).map_or(name, |own| *own)
            }
            _ => name,
        };
        let is_port = |name: &str| !cells::is_power_pin(name) || names.contains(&name);
        let given = instance.connections.iter().filter(|own| own.name.is_none_or(is_port));
        let given = matched(
            given.map(|own| (own.name.map(spelt), Some(&own.value))),
            &names,
            "port",
            line,
        )?;
        for (pin, given) in pins.iter().zip(given).filter(|(pin, _)| is_wanted(pin)) {
            let namesake = instance.connects_rest.then(|| Expression::name(pin.name, line));
            let Some(connection) = given.unwrap_or(&namesake) else { continue };
            if pin.direction == Direction::Input {
                let value = match connection.is_pattern() {
                    true => self.stored_as(connection, &pin.layout)?,
                    false => self.input(connection, pin.bits.len(), place)?,
                };
                self.netlist.drive(&pin.bits, &value, line)?;
            } else {
                self.output(connection, &pin.bits, pin.layout.signed, place)?;
            }
        }
        Ok(())
    }

    /// In an array, a connection goes whole to each instance, or is shared out among them.
    fn input(
        &mut self,
        connection: &Expression<'a>,
        width: usize,
        (index, count): Place,
    ) -> Outcome<Vec<Net>> {
        if count > 1 {
            match self.size(connection)?.width {
                all if all == count * width => {
                    return Ok(self.value(connection)?.bits[index * width..][..width].to_vec());
                }
                own if own == width || matches!(connection.form, Form::Number(_)) => {}
                _ => return Err(misfit(connection)),
            }
        }
        self.stored(connection, width)
    }

    fn output(
        &mut self,
        connection: &Expression<'a>,
        bits: &[Net],
        signed: bool,
        (index, count): Place,
    ) -> Outcome<()> {
        let (mut targets, width) = self.targets(connection)?;
        if count == 1 {
            return self.connect(&targets, &resized(bits, width, signed), connection.line);
        } else if width != count * bits.len() {
            return Err(misfit(connection));
        }
        for target in &mut targets {
            let others = target.wires.iter_mut().zip(target.first_bit..);
            others.filter(|(_, bit)| bit / bits.len() != index).for_each(|(wire, _)| *wire = None);
        }
        self.connect(&targets, &bits.repeat(count), connection.line)
    }

    fn gate(&mut self, instance: &Instance<'a>, place: Place, line: usize) -> Outcome<()> {
        let Instance { kind, ref connections, .. } = *instance;
        let malformed = || {
            Fault::at(
                line,
                format!("'{kind}' takes an output and inputs of one bit each, by place"),
            )
        };
        let by_place =
            connections.iter().map(|own| own.value.as_ref().filter(|_| own.name.is_none()));
        let terminals = by_place
            .collect::<Option<Vec<_>>>()
            .filter(|all| all.len() > 1)
            .ok_or_else(malformed)?;
        for terminal in terminals.iter().filter(|_| place.1 == 1) {
            // A plain 0 or 1 has 32 bits, and every tool takes the lowest.
            if self.size(terminal)?.width > 1 && !matches!(terminal.form, Form::Number(_)) {
                return Err(malformed());
            }
        }
        let (outputs, inputs) =
            terminals.split_at(if matches!(kind, "buf" | "not") { terminals.len() - 1 } else { 1 });
        let bits = inputs.iter().map(|input| Ok(self.input(input, 1, place)?[0]));
        let bits = bits.collect::<Outcome<Vec<_>>>()?;
        let (cell, last) = match kind {
            "and" | "buf" => (Cell::And, Cell::And),
            "nand" | "not" => (Cell::And, Cell::Nand),
            "or" => (Cell::Or, Cell::Or),
            "nor" => (Cell::Or, Cell::Nor),
            "xor" => (Cell::Xor, Cell::Xor),
            _ => (Cell::Xor, Cell::Xnor),
        };
        let value = chain(self.gates(), cell, last, &bits);
        outputs.iter().try_for_each(|output| self.output(output, &[value], false, place))
    }
}

fn misfit(connection: &Expression) -> Fault {
    Fault::at(connection.line, "a connection fits neither one instance of its array nor all")
}
