//! What the statements of a process, a function or a task do.

use std::rc::Rc;

use super::elaborate::matched;
use super::operators::{compared, nets_of};
use super::parser::RESULT;
use super::reference::Target;
use super::scope::{Elaborator, Layout, Symbol};
use super::syntax::*;
use crate::circuit::{Net, resized};
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::netlist::MOST_LEVELS;

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn run_block(&mut self, block: &Block<'a>, line: usize) -> Outcome<()> {
        let scope = self.scope_for(&block.body, line)?;
        self.within(scope, |own| match block.name {
            Some(name) => own.leavable(Jump::Disable(name), line, |own| own.run_all(&block.body)),
            None => own.run_all(&block.body),
        })
    }

    /// A new scope if the statements need one.
    fn scope_for(&mut self, statements: &[Statement], line: usize) -> Outcome<usize> {
        match statements
            .iter()
            .any(|statement| matches!(statement.action, Action::Declare(_) | Action::Import(_)))
        {
            true => self.new_scope(Some(self.scope), line),
            false => self.spend(1 + statements.len(), line).map(|()| self.scope),
        }
    }

    fn run_all(&mut self, statements: &[Statement<'a>]) -> Outcome<()> {
        statements.iter().try_for_each(|statement| self.run(statement))
    }

    fn run(&mut self, &Statement { ref action, line }: &Statement<'a>) -> Outcome<()> {
        match action {
            _ if self.process.path == Net::ZERO => Ok(()),
            Action::Declare(declaration) => self.declare_local(declaration, line).map(drop),
            Action::Assign(assignment) => {
                let (targets, bits) = self.assignment(assignment)?;
                self.store(&targets, &bits, assignment.is_deferred, line)
            }
            Action::Block(block) => self.run_block(block, line),
            Action::Choice(choice) => {
                let arms = self.arms(choice)?;
                self.branch(&arms, line)
            }
            Action::Loop(repetition) => {
                let scope = self.scope_for(&repetition.start, line)?;
                self.within(scope, |own| own.repeat(repetition, line))
            }
            Action::Call(call) => match call.form {
                Form::Call(name) => self.call(name, &call.operands, line).map(drop),
                _ => Err(Fault::at(line, "expected an assignment or a call")),
            },
            Action::ReadMemory { radix, arguments } => self.read_memory(arguments, *radix, line),
            Action::Import(name) => {
                self.import(name);
                Ok(())
            }
            Action::Jump(jump) => self.jump(*jump, Net::ZERO, line),
            _ => Err(Fault::at(line, "this belongs in a module, not in a process")),
        }
    }

    /// What an assignment changes, and the value.
    pub(super) fn assignment(
        &mut self,
        Assignment { target, value, .. }: &Assignment<'a>,
    ) -> Outcome<(Vec<Target>, Vec<Net>)> {
        let (targets, width) = self.targets(target)?;
        let bits = match (&target.form, &value.form) {
            (Form::Concatenation, _) => self.stored(value, width)?,
            (_, form) if value.is_pattern() || matches!(form, Form::Concatenation) => {
                let layout = self.reference(target)?.layout;
                self.stored_as(value, &layout)?
            }
            _ => self.stored(value, width)?,
        };
        Ok((targets, bits))
    }

    pub(super) fn store(
        &mut self,
        targets: &[Target],
        bits: &[Net],
        is_deferred: bool,
        line: usize,
    ) -> Outcome<()> {
        for &Target { condition, ref wires, first_bit, .. } in targets {
            for (wire, &bit) in wires.iter().zip(&bits[first_bit..]) {
                let Some(wire) = *wire else { continue };
                if is_deferred {
                    let old = self.process.state.later.get(&wire).copied();
                    let [was_set, old] = old.unwrap_or([Net::ZERO, bit]);
                    let pair = [self.gates().or(was_set, condition), self.mux(condition, bit, old)];
                    self.process.state.later.insert(wire, pair);
                    continue;
                }
                let old = match self.process.state.now.get(&wire) {
                    _ if condition == Net::ONE => bit,
                    Some(&old) => old,
                    None => self.before(wire, line)?,
                };
                let value = self.mux(condition, bit, old);
                self.process.state.now.insert(wire, value);
            }
        }
        Ok(())
    }

    fn set(&mut self, variable: usize, bits: Vec<Net>) {
        self.process.state.now.extend(self.variables[variable].bits.iter().copied().zip(bits));
    }

    fn declare_local(
        &mut self,
        declaration: &Declaration<'a>,
        line: usize,
    ) -> Outcome<Option<usize>> {
        if !matches!(declaration.role, Role::Net | Role::Variable) {
            return self.declare_constant(declaration, None, line).map(|()| None);
        }
        let variable = self.declare_variable(declaration, line)?;
        if let Some(bits) = self.first_value(variable, declaration)? {
            self.set(variable, bits);
        }
        Ok(Some(variable))
    }

    /// As in a simulator, a condition that is x does not hold.
    fn condition(&mut self, expression: &Expression<'a>) -> Outcome<Net> {
        let mut bits = self.value(expression)?.bits;
        bits.retain(|&bit| !self.netlist.is_unknown(bit));
        Ok(self.gates().any(&bits))
    }

    /// The blocks that may run, each with its condition. That of the last always holds.
    pub(super) fn arms<'c>(
        &mut self,
        choice: &'c Choice<'a>,
    ) -> Outcome<Vec<(Net, &'c Block<'a>)>> {
        let mut subject = None;
        if let Some((keyword, expression)) = choice.subject.as_ref().filter(|own| own.0 != "inside")
        {
            let mut size = self.size(expression)?;
            for label in choice.arms.iter().flat_map(|(labels, _)| labels) {
                size = size.with(self.size(label)?);
            }
            subject = Some((keyword, self.bits(expression, size)?, size));
        }
        let mut arms = Vec::new();
        for (labels, block) in &choice.arms {
            let holds = |label| match (&subject, &choice.subject) {
                (Some((keyword, bits, size)), _) => {
                    self.bits(label, *size).map(|label| self.matches(keyword, bits, &label))
                }
                (None, Some((_, value))) => self.is_inside(value, std::slice::from_ref(label)),
                (None, None) => self.condition(label),
            };
            let holds = labels.iter().map(holds).collect::<Outcome<Vec<_>>>()?;
            let condition = self.gates().any(&holds);
            arms.extend((condition != Net::ZERO).then_some((condition, block)));
            if condition == Net::ONE {
                return Ok(arms);
            }
        }
        arms.push((Net::ONE, &choice.otherwise));
        Ok(arms)
    }

    fn repeat(&mut self, Loop { start, bound, step, body }: &Loop<'a>, line: usize) -> Outcome<()> {
        self.run_all(start)?;
        let mut times = Vec::new();
        if let Bound::Repeat(count) = bound {
            let count = self.value(count)?;
            times = resized(&count.bits, count.bits.len().max(32) + 1, count.signed);
        }
        let goes_on = |own: &mut Self, count: usize| match bound {
            Bound::DoWhile(_) if count == 0 => Ok(Net::ONE),
            Bound::While(condition) | Bound::DoWhile(condition) => own.condition(condition),
            Bound::Repeat(_) => {
                own.spend(times.len(), line)?;
                let words = [nets_of(count as i128, times.len()), times.clone()];
                Ok(compared(own.gates(), "<", words, true))
            }
        };
        let turn = |own: &mut Self| {
            own.leavable(Jump::Continue, line, |own| own.run_block(body, line))?;
            own.run_all(step)
        };
        self.leavable(Jump::Break, line, |own| own.unroll(line, goes_on, turn))
    }

    /// A function or task, and its scope. Within a function, its name is also that of its result.
    fn routine(&self, name: &str, line: usize) -> Outcome<(Rc<Routine<'a>>, usize)> {
        let found = self.symbols(name).find_map(|symbol| match symbol {
            Symbol::Routine(routine, scope) => Some((Rc::clone(routine), *scope)),
            _ => None,
        });
        found.ok_or_else(|| {
            Fault::at(line, format!("there is no function or task {}", quoted(name)))
        })
    }

    pub(super) fn result_of(&mut self, function: &str, line: usize) -> Outcome<Layout> {
        let (routine, scope) = self.routine(function, line)?;
        let no_result = || Fault::at(line, format!("{} has no result", quoted(function)));
        let shape = routine.result.as_ref().ok_or_else(no_result)?;
        self.within(scope, |own| own.layout(shape, &[], line))
    }

    pub(super) fn call(
        &mut self,
        name: &str,
        arguments: &[Expression<'a>],
        line: usize,
    ) -> Outcome<Vec<Net>> {
        let refuse = |cause: String| Err(Fault::at(line, format!("{} {cause}", quoted(name))));
        if self.levels == MOST_LEVELS {
            return refuse(format!("calls itself, over the limit of {MOST_LEVELS} levels down"));
        }
        let (routine, home) = self.routine(name, line)?;
        let first_wire = self.netlist.draft.wire();
        let scope = self.new_scope(Some(home), line)?;
        let (mut ports, mut result, mut body) = (Vec::new(), None, &routine.body[..]);
        if routine.result.is_some() {
            let layout = self.result_of(name, line)?;
            result = Some(self.within(scope, |own| {
                let result = own.new_variable(routine.name, layout, Role::Variable, line)?;
                own.bind(RESULT, Symbol::Variable(result));
                Ok(result)
            })?);
        }
        // A local variable's first value may need the ports, so those after them are left to run.
        let is_port = |statement: &Statement| matches!(&statement.action, Action::Declare(own) if own.direction.is_some());
        let heading = body.iter().rposition(is_port).map_or(0, |last| last + 1);
        for statement in body.split_off(..heading).unwrap_or_default() {
            if let Action::Declare(declaration) = &statement.action {
                let variable = self.within(scope, |own| own.declare_local(declaration, line))?;
                ports.extend(
                    variable
                        .zip(declaration.direction)
                        .map(|(port, direction)| (port, direction, declaration)),
                );
            }
        }
        let names: Vec<_> = ports.iter().map(|port| port.2.name).collect();
        let arguments =
            arguments.iter().map(|argument| match (&argument.form, &argument.operands[..]) {
                (Form::Keyed, [key, value]) => (key.roots().pop(), Some(value)),
                (Form::Omitted, _) => (None, None),
                _ => (None, Some(argument)),
            });
        let arguments = matched(arguments, &names, "argument", line)?;
        for (&(port, direction, declaration), argument) in ports.iter().zip(&arguments) {
            let layout = self.variables[port].layout.clone();
            let bits = match (argument, &declaration.value) {
                (None, None) => {
                    return refuse(format!("needs its argument {}", quoted(declaration.name)));
                }
                _ if direction == Direction::Output => continue,
                (Some(argument), _) => self.stored_as(argument, &layout)?,
                (None, Some(default)) => {
                    self.within(home, |own| own.stored_as(default, &layout))?
                }
            };
            self.set(port, bits);
        }

        self.levels += 1;
        let outcome = self.within(scope, |own| {
            own.leavable(Jump::Return, line, |own| {
                own.leavable(Jump::Disable(routine.name), line, |own| own.run_all(body))
            })
        });
        self.levels -= 1;
        outcome?;

        let whole = |own: &mut Self, variable: usize| -> Outcome<Vec<Net>> {
            let wires = Rc::clone(&own.variables[variable].bits);
            wires.iter().map(|&wire| own.current(wire, variable, line)).collect()
        };
        for (&(port, direction, _), argument) in ports.iter().zip(arguments) {
            if let Some(argument) = argument.filter(|_| direction != Direction::Input) {
                let (targets, width) = self.targets(argument)?;
                let bits = resized(&whole(self, port)?, width, self.variables[port].layout.signed);
                self.store(&targets, &bits, false, line)?;
            }
        }
        let value = result.map_or(Ok(Vec::new()), |result| whole(self, result));
        // The routine's variables are the newest wires, and end with it.
        self.process.state.now.split_off(&first_wire);
        value
    }
}
