//! The grammar of what only a module can hold: processes, instances and a primitive's table.

use std::rc::Rc;

use super::cursor::{Parser, Setting, is_among, is_name};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::verilog::lexer::TokenKind;
use crate::exchange::verilog::syntax::*;

const GATES: &str = "and nand or nor xor xnor buf not";

const PROCESSES: [&str; 5] = ["always", "always_comb", "always_ff", "always_latch", "initial"];

/// Keywords that open and close what only checks a design.
const CHECKS: [[&str; 2]; 6] = [
    ["specify", "endspecify"],
    ["property", "endproperty"],
    ["sequence", "endsequence"],
    ["covergroup", "endgroup"],
    ["clocking", "endclocking"],
    ["checker", "endchecker"],
];

impl<'a> Parser<'_, 'a> {
    pub(super) fn item(&mut self, out: &mut Vec<Statement<'a>>) -> Outcome<()> {
        let line = self.peek().line;
        let mut add = |action| out.push(Statement { action, line });
        let is_default = is_among(self.ahead(1), "clocking disable") && self.take("default");
        // In older files these words may be names.
        let check = CHECKS.iter().find(|[start, end]| {
            self.peek().is(start) && self.tokens.iter().any(|token| token.is(end))
        });
        if let Some([_, end]) = check {
            self.skip_through(end)?;
            self.label()?;
        } else if is_default
            || self.take_any(&["genvar", "specparam", "timeunit", "timeprecision"]).is_some()
        {
            self.skip_through(";")?;
        } else if self.take_any(&["generate", "endgenerate"]).is_some() {
        } else if self.take("import") {
            self.list(";", Self::name)?.into_iter().map(Action::Import).for_each(add);
        } else if self.take("table") {
            add(self.rows()?);
        } else if let Some(keyword) = self.take_any(&["function", "task"]) {
            add(Action::Routine(self.routine(keyword)?.into()));
        } else if let Some(keyword) = self.take_any(&PROCESSES) {
            add(self.process(keyword)?);
        } else if (self.ahead(1).is("begin") || self.ahead(1).text.starts_with('$'))
            && self.take("final")
        {
            self.process("initial")?;
        } else if self.take("defparam") {
            self.list(";", Self::overriding)?.into_iter().for_each(add);
        } else if self.take("assign") {
            self.skip_delay()?;
            out.extend(self.list(";", Self::assignment)?);
        } else if self.is_unsupported() {
            return Err(self.unexpected("a statement"));
        } else if self.is_at_declaration() {
            self.declaration(out)?;
        } else {
            self.instances(out)?;
        }
        Ok(())
    }

    fn process(&mut self, keyword: &str) -> Outcome<Action<'a>> {
        let mut events = Vec::new();
        if matches!(keyword, "always" | "always_ff") {
            if !self.take("@") {
                let cause =
                    "an 'always' with no event list is for simulation only; write always @*";
                return Err(Fault::at(self.peek().line, cause));
            }
            let is_bracketed = self.take("(");
            let mut has_more = !self.take("*");
            while has_more {
                let rises = self.take_any(&["posedge", "negedge"]).map(|edge| edge == "posedge");
                let signal = if is_bracketed { self.expression()? } else { self.operand()? };
                events.push(Event { rises, signal });
                has_more = is_bracketed && self.take_any(&["or", ","]).is_some();
            }
            if is_bracketed {
                self.expect(")")?;
            }
        }
        self.setting = if keyword == "initial" { Setting::Initial } else { Setting::Process };
        let body = self.block()?.into();
        self.setting = Setting::Module;
        Ok(if keyword == "initial" { Action::Initial(body) } else { Action::Always(events, body) })
    }

    fn overriding(&mut self) -> Outcome<Action<'a>> {
        let instance = self.name()?;
        let name = self.take(".").then(|| self.name()).transpose()?;
        if name.is_none() || !self.take("=") {
            return self.beyond("'defparam' on anything but an instance of this block");
        }
        Ok(Action::Override(instance, Argument { name, value: Some(self.expression()?) }.into()))
    }

    /// What follows `table`. Its symbols need no spaces, so they are told apart here.
    fn rows(&mut self) -> Outcome<Action<'a>> {
        let mut rows = Vec::new();
        while !self.take("endtable") {
            let mut row = Vec::<String>::new();
            while let Some(token) = self.take_if(|token| !token.is(";")) {
                for symbol in token.text.to_lowercase().chars().filter(|&symbol| symbol != ':') {
                    match row
                        .last_mut()
                        .filter(|last| last.starts_with('(') && !last.ends_with(')'))
                    {
                        Some(edge) => edge.push(symbol),
                        None => row.push(symbol.into()),
                    }
                }
            }
            self.expect(";")?;
            rows.push(row);
        }
        Ok(Action::Rows(rows))
    }

    fn instances(&mut self, out: &mut Vec<Statement<'a>>) -> Outcome<()> {
        let is_gate = is_among(self.peek(), GATES);
        let kind = self.name().map_err(|_| self.unexpected("a statement"))?;
        let mut parameters = Vec::new();
        let is_timed = [1, 2].iter().any(|&place| self.ahead(place).kind == TokenKind::Real);
        if !is_gate && self.peek().is("#") && is_timed {
            // Only a primitive may have a delay, so a module refuses this as a parameter.
            parameters.push(Argument { name: Some("with a real value"), value: None });
        } else if !is_gate && self.peek().is("#") && self.ahead(1).is("(") && self.take("#") {
            parameters = self.arguments(Self::type_or_expression)?.0;
        } else if !is_gate && self.take("#") {
            let value = match is_name(self.peek()) {
                true => Expression::name(self.name()?, self.peek().line),
                false => self.operand()?,
            };
            parameters.push(Argument { name: None, value: Some(value) });
        }
        self.skip_delay()?;
        let parameters: Rc<[_]> = parameters.into();
        out.extend(self.list(";", |parser| {
            let line = parser.peek().line;
            let name = if parser.peek().is("(") { "" } else { parser.name()? };
            let (range, parameters) = (parser.ranges()?.pop(), parameters.clone());
            let (connections, connects_rest) = parser.arguments(Self::expression)?;
            let values = connections.iter().flat_map(|connection| &connection.value);
            parser.module.written.extend(values.flat_map(Expression::roots));
            let instance =
                Instance { kind, name, is_gate, range, parameters, connections, connects_rest };
            Ok(Statement { action: Action::Instance(instance.into()), line })
        })?);
        Ok(())
    }

    /// Those in brackets, and whether `.*` is among them.
    fn arguments(
        &mut self,
        value: fn(&mut Self) -> Outcome<Expression<'a>>,
    ) -> Outcome<(Vec<Argument<'a>>, bool)> {
        self.expect("(")?;
        let optional = |parser: &mut Self| {
            let is_empty = parser.peek().is(")") || parser.peek().is(",");
            if is_empty { Ok(None) } else { value(parser).map(Some) }
        };
        let mut connects_rest = false;
        let arguments = self.list(")", |parser| {
            if !parser.take(".") {
                return Ok(Some(Argument { name: None, value: optional(parser)? }));
            } else if parser.take("*") {
                connects_rest = true;
                return Ok(None);
            }
            let (line, name) = (parser.peek().line, parser.name()?);
            let mut value = Some(Expression::name(name, line));
            if parser.take("(") {
                value = optional(parser)?;
                parser.expect(")")?;
            }
            Ok(Some(Argument { name: Some(name), value }))
        })?;
        let mut arguments: Vec<_> = arguments.into_iter().flatten().collect();
        // A comma is often left over.
        arguments.pop_if(|last| last.name.is_none() && last.value.is_none());
        Ok((arguments, connects_rest))
    }
}
