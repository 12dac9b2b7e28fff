//! Flattens a module and all that it uses into one netlist.
//!
//! A module is opened first, which makes its names and expands `generate`, and is filled after its
//! inputs are connected, so that constants on them are known within.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::declare::Given;
use super::flow::{MOST_TURNS, endless};
use super::library::{MAIN, Reach};
use super::number::Number;
use super::operators::{integer, nets_of};
use super::scope::{Elaborator, Layout, Symbol};
use super::syntax::*;
use crate::circuit::Net;
use crate::exchange::fault::{Class, Fault, Outcome, listed, quoted};
use crate::exchange::netlist::{MOST_LEVELS, Port};

/// A port of one instance.
pub(super) struct Pin<'a> {
    pub(super) name: &'a str,
    pub(super) direction: Direction,
    pub(super) bits: Rc<[Net]>,
    pub(super) layout: Layout,
}

/// Values for parameters, each by name or by place.
pub(super) type Overrides<'a> = Vec<(Option<&'a str>, Option<Given<'a>>)>;

/// The items of an open module, each with its scope.
type Items<'m, 'a> = Vec<(usize, &'m Statement<'a>)>;

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn flatten(&mut self, parameters: &[(&'a str, i32)]) -> Outcome<()> {
        let top = self.netlist.name;
        let line = self.library.outline(MAIN).definitions[top].tokens[0].line;
        let whole = |value: i32| Some((0, Expression::number(Number::integer(value as u32), line)));
        let overrides = parameters.iter().map(|&(name, value)| (Some(name), whole(value)));
        let pins = self.module((MAIN, top), overrides.collect(), line, |_, _| Ok(()))?;
        for Pin { name, direction, bits, layout } in pins {
            let port = |bits| Port { name: name.to_owned(), bits, signed: Some(layout.signed) };
            if direction == Direction::Output {
                self.netlist.outputs.push(port(bits.to_vec()));
            } else {
                let outside = self.netlist.wires(name, Some((bits.len() as i64 - 1, 0)), line)?;
                self.netlist.drive(&bits, &outside, line)?;
                self.netlist.inputs.push(port(outside));
            }
        }
        for (wire, value) in std::mem::take(&mut self.initial) {
            self.netlist
                .first_values
                .extend(value.is_constant().then_some((wire, value == Net::ONE)));
            if !self.netlist.is_driven(wire) {
                self.netlist.drive(&[wire], &[value], line)?;
            }
        }
        Ok(())
    }

    /// Adds one copy of a module, whose inputs `connect` may drive. No pin that it gives is an `inout`.
    pub(super) fn module(
        &mut self,
        (sheet, name): (usize, &'a str),
        overrides: Overrides<'a>,
        line: usize,
        connect: impl FnOnce(&mut Self, &[Pin<'a>]) -> Outcome<()>,
    ) -> Outcome<Vec<Pin<'a>>> {
        let module = self.library.module(sheet, name)?;
        let (outer_scope, outer_sheet) = (self.scope, self.sheet);
        self.descend_to(name, line)?;
        self.used.insert((sheet, name));
        (self.scope, self.sheet) = (self.new_scope(None, line)?, sheet);
        let shared = self.library.module(sheet, "")?;
        self.open(&shared, Vec::new(), line)?;
        self.scope = self.new_scope(Some(self.scope), line)?;
        let items = self.open(&module, overrides, line)?;
        let mut pins = self.pins(&module, line)?;

        self.within(outer_scope, |own| connect(own, &pins))?;
        self.fill_module(&module, &items, &pins)?;
        for pin in pins.iter_mut().filter(|pin| pin.direction == Direction::Both) {
            let is_driven = pin.bits.iter().any(|&wire| self.netlist.is_driven(wire));
            pin.direction = if is_driven { Direction::Output } else { Direction::Input };
        }
        (self.scope, self.sheet, self.levels) = (outer_scope, outer_sheet, self.levels - 1);
        Ok(pins)
    }

    fn descend_to(&mut self, name: &str, line: usize) -> Outcome<()> {
        self.levels += 1;
        if self.levels >= MOST_LEVELS {
            let cause = format!(
                "module {} contains itself, or is over the limit of {MOST_LEVELS} levels down",
                quoted(name)
            );
            return Err(Fault::at(line, cause));
        }
        Ok(())
    }

    /// Makes the names of a package, once.
    fn package(&mut self, name: &'a str, line: usize) -> Outcome<()> {
        if self.packages.contains_key(name) {
            return Ok(());
        }
        let missing = || {
            let cause =
                format!("there is no package {}; put its file beside this one", quoted(name));
            Fault::at(line, cause)
        };
        let sheet =
            self.library.find(name, self.sheet, Reach::Project, line)?.ok_or_else(missing)?;
        self.used.insert((sheet, name));
        let (package, scope) = (self.library.module(sheet, name)?, self.new_scope(None, line)?);
        self.packages.insert(name, scope);
        self.within(scope, |own| own.open(&package, Vec::new(), line)).map(drop)
    }

    fn open<'m>(
        &mut self,
        module: &'m Module<'a>,
        overrides: Overrides<'a>,
        line: usize,
    ) -> Outcome<Items<'m, 'a>> {
        module.packages.iter().try_for_each(|&(name, line)| self.package(name, line))?;
        let open = declarations(&module.body).filter(|(own, _)| own.role == Role::Parameter);
        let names: Vec<_> = open.map(|(own, _)| own.name).collect();
        let given = matched(overrides, &names, "parameter", line)?;
        let mut items = Vec::new();
        self.declare_all(&module.body, given, &mut items).map(|()| items)
    }

    /// Makes the names of a module or a `generate` block. `given` has a place for each parameter.
    fn declare_all<'m>(
        &mut self,
        body: &'m [Statement<'a>],
        given: Vec<Option<Given<'a>>>,
        items: &mut Items<'m, 'a>,
    ) -> Outcome<()> {
        for Statement { action, line } in body {
            self.spend(8, *line)?;
            match action {
                Action::Routine(own) => {
                    self.bind(own.name, Symbol::Routine(Rc::clone(own), self.scope))
                }
                Action::Import(name) => self.import(name),
                _ => {}
            }
        }
        let mut given = given.into_iter();
        let mut waiting: Vec<_> = declarations(body)
            .map(|(own, line)| {
                (own, line, (own.role == Role::Parameter).then(|| given.next()?).flatten())
            })
            .collect();
        // Tools let a name be used above its declaration, so what fails is tried again.
        for is_last_try in [false, false, true] {
            for (declaration, line, given) in std::mem::take(&mut waiting) {
                let outcome = match declaration.role {
                    Role::Net | Role::Variable => {
                        self.declare_variable(declaration, line).map(drop)
                    }
                    _ => self.declare_constant(declaration, given.as_ref(), line),
                };
                match outcome {
                    Err(fault) if is_last_try || fault.class != Class::Undeclared => {
                        return Err(fault);
                    }
                    Err(_) => waiting.push((declaration, line, given)),
                    Ok(()) => {}
                }
            }
        }
        body.iter().try_for_each(|statement| self.generate(statement, items))
    }

    fn generate<'m>(
        &mut self,
        statement: &'m Statement<'a>,
        items: &mut Items<'m, 'a>,
    ) -> Outcome<()> {
        let line = statement.line;
        let block = match &statement.action {
            Action::Block(block) => block,
            Action::Choice(choice) => match self.arms(choice)?[..] {
                [(_, only)] => only,
                _ => return Err(not_constant(line)),
            },
            Action::Loop(repetition) => return self.generate_loop(repetition, items, line),
            _ => {
                items.push((self.scope, statement));
                return Ok(());
            }
        };
        // Simulators let names out of a bare `begin` with no label, and a choice within a choice.
        let is_bare = matches!(statement.action, Action::Block(_))
            || matches!(block.body[..], [Statement { action: Action::Choice(_), .. }]);
        if block.name.is_none() && is_bare {
            return self.declare_all(&block.body, Vec::new(), items);
        }
        let scope = self.new_scope(Some(self.scope), line)?;
        self.name_block(block, Symbol::Block(scope));
        self.within(scope, |own| own.declare_all(&block.body, Vec::new(), items))
    }

    /// A label hides an outer block's. Some tools let it share its name with a wire, which stays.
    fn name_block(&mut self, block: &Block<'a>, symbol: Symbol<'a>) {
        let is_block = |symbol: &Symbol| matches!(symbol, Symbol::Block(_) | Symbol::Blocks(_));
        if let Some(name) = block.name.filter(|name| self.symbols(name).all(is_block)) {
            self.bind(name, symbol);
        }
    }

    fn generate_loop<'m>(
        &mut self,
        Loop { start, bound, step, body }: &'m Loop<'a>,
        items: &mut Items<'m, 'a>,
        line: usize,
    ) -> Outcome<()> {
        let setting = |statements: &'m [Statement<'a>]| match statements {
            [Statement { action: Action::Assign(own), .. }] => {
                Some((*own.target.roots().first()?, &own.value))
            }
            [Statement { action: Action::Declare(own), .. }] => {
                Some((own.name, own.value.as_ref()?))
            }
            _ => None,
        };
        let (Some((name, first)), Bound::While(condition), Some((_, next))) =
            (setting(start), bound, setting(step))
        else {
            return Err(Fault::at(
                line,
                "outside a process, a loop must be a 'for' over one genvar",
            ));
        };
        let (mut index, mut blocks) = (self.constant(first)?, BTreeMap::new());
        loop {
            let scope = self.new_scope(Some(self.scope), line)?;
            let following = self.within(scope, |own| {
                own.add_constant(name, nets_of(index.into(), 32), Layout::vector(32, true));
                match own.truth(condition)? {
                    Net::ZERO => Ok(None),
                    Net::ONE => {
                        own.declare_all(&body.body, Vec::new(), items)?;
                        // A genvar is an integer, even where its step is worked out unsigned.
                        let bits = own.stored(next, 32)?;
                        integer(&bits, true).map(Some).ok_or_else(|| not_constant(line))
                    }
                    _ => Err(not_constant(line)),
                }
            })?;
            let Some(following) = following else { break };
            if blocks.insert(index, scope).is_some() || blocks.len() > MOST_TURNS {
                return Err(endless(line));
            }
            index = following as i64;
        }
        self.name_block(body, Symbol::Blocks(blocks.into()));
        Ok(())
    }

    /// The ports in the order of the header. One that is never declared is a wire that goes nowhere.
    fn pins(&mut self, module: &Module<'a>, line: usize) -> Outcome<Vec<Pin<'a>>> {
        let mut pins = Vec::new();
        for &name in &module.ports {
            let index = match self.own_symbol(self.scope, name) {
                Some(&Symbol::Variable(index)) if self.variables[index].role != Role::Constant => {
                    index
                }
                _ => self.new_variable(name, Layout::default(), Role::Net, line)?,
            };
            let variable = &mut self.variables[index];
            let (bits, layout) = (Rc::clone(&variable.bits), variable.layout.clone());
            let direction = variable.direction.take().unwrap_or(Direction::Both);
            self.spend(bits.len(), line)?;
            pins.push(Pin { name, direction, bits, layout });
        }
        for (declaration, line) in declarations(&module.body) {
            if let Some(&Symbol::Variable(index)) = self.own_symbol(self.scope, declaration.name)
                && self.variables[index].direction.is_some()
            {
                let cause =
                    format!("port {} is not in the module's header", quoted(declaration.name));
                return Err(Fault::at(line, cause));
            }
        }
        Ok(pins)
    }

    fn fill_module(
        &mut self,
        module: &Module<'a>,
        items: &Items<'_, 'a>,
        pins: &[Pin],
    ) -> Outcome<()> {
        let (mut variables, mut overrides) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        self.process.is_initial = true;
        for &(scope, &Statement { ref action, line }) in items {
            self.scope = scope;
            match action {
                Action::Assign(assignment) => self.declare_implied(&assignment.target)?,
                Action::Instance(instance) => {
                    let mut values = instance.connections.iter().flat_map(|own| &own.value);
                    values.try_for_each(|value| self.declare_implied(value))?;
                }
                Action::Override(instance, argument) => {
                    overrides.entry((scope, *instance)).or_default().push(&**argument);
                }
                Action::Declare(declaration)
                    if matches!(declaration.role, Role::Net | Role::Variable) =>
                {
                    let variable =
                        self.reference(&Expression::name(declaration.name, line))?.variable;
                    let bits = self.first_value(variable, declaration)?.unwrap_or_default();
                    if !bits.iter().all(|&bit| bit.is_constant() || self.netlist.is_unknown(bit)) {
                        let cause = "a variable's first value is taken only once, so it must be constant; use assign";
                        return Err(Fault::at(line, cause));
                    }
                    self.initial.extend(self.variables[variable].bits.iter().copied().zip(bits));
                    let is_fixed = (declaration.value.is_some()
                        || !self.variables[variable].layout.starts_at_zero)
                        && !module.written.contains(declaration.name)
                        && !module.ports.contains(&declaration.name);
                    variables.extend(
                        (is_fixed && declaration.role == Role::Variable)
                            .then_some((variable, line)),
                    );
                }
                _ => {}
            }
        }
        for &(scope, &Statement { ref action, line }) in items {
            if let Action::Initial(body) = action {
                self.within(scope, |own| own.initially(body, line))?;
            }
        }
        self.process = Default::default();
        // What nothing assigns is a constant from the start, and so may bound a loop.
        for (variable, line) in variables {
            for wire in Rc::clone(&self.variables[variable].bits).iter() {
                if let Some(value) = self.initial.remove(wire) {
                    self.netlist.drive(&[*wire], &[value], line)?;
                }
            }
        }
        for &(scope, &Statement { ref action, line }) in items {
            self.scope = scope;
            match action {
                Action::Assign(assignment) => {
                    let (targets, bits) = self.assignment(assignment)?;
                    self.connect(&targets, &bits, line)?;
                }
                Action::Instance(instance) => {
                    let more = overrides.remove(&(scope, instance.name)).unwrap_or_default();
                    self.instance(instance, &more, line)?;
                }
                Action::Always(events, body) => self.always(events, body, line)?,
                Action::Rows(rows) => {
                    let ports: Vec<_> = pins.iter().map(|pin| pin.bits[0]).collect();
                    self.primitive(rows, &ports, line)?;
                }
                _ => {}
            }
            self.process = Default::default();
        }
        match items.iter().find(|(scope, item)| matches!(item.action, Action::Override(name, _) if overrides.contains_key(&(*scope, name)))) {
            Some((_, item)) => Err(Fault::beyond(item.line, "'defparam' on anything but an instance of this block")),
            None => Ok(()),
        }
    }

    /// A new name in a connection or on the left of an assignment is a wire of one bit.
    fn declare_implied(&mut self, expression: &Expression<'a>) -> Outcome<()> {
        match expression.form {
            Form::Name(name) if self.symbols(name).next().is_none() => {
                self.new_variable(name, Layout::default(), Role::Net, expression.line).map(drop)
            }
            Form::Concatenation => {
                expression.operands.iter().try_for_each(|part| self.declare_implied(part))
            }
            _ => Ok(()),
        }
    }
}

fn not_constant(line: usize) -> Fault {
    Fault::at(line, "outside a process, a condition must be constant; put it in always @*")
}

/// The argument, if any, for each of `names`. A later one by name replaces an earlier.
pub(super) fn matched<'a, T>(
    arguments: impl IntoIterator<Item = (Option<&'a str>, Option<T>)>,
    names: &[&str],
    what: &str,
    line: usize,
) -> Outcome<Vec<Option<T>>> {
    let places: BTreeMap<_, _> = names.iter().copied().zip(0..).collect();
    let mut values: Vec<_> = names.iter().map(|_| None).collect();
    let mut has_name = false;
    for (place, (name, value)) in arguments.into_iter().enumerate() {
        let refuse = |cause: String| Err(Fault::at(line, cause));
        if has_name && name.is_none() {
            return refuse(format!("{what}s are given both by name and by place"));
        }
        has_name = name.is_some();
        let place = name.map_or(Some(place), |name| places.get(name).copied());
        let Some(place) = place.filter(|&place| place < names.len()) else {
            let name = name.map_or_else(|| (names.len() + 1).to_string(), quoted);
            return refuse(format!(
                "there is no {what} {name}; there are {}",
                listed(names.iter().copied())
            ));
        };
        if values[place].replace(value).is_some() && what == "port" {
            return refuse(format!("{what} {} is given twice", quoted(names[place])));
        }
    }
    Ok(values.into_iter().map(Option::flatten).collect())
}
