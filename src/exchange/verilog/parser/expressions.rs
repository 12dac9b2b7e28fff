//! The grammar of expressions, and the limits on their depth.

use super::cursor::{Parser, is_name};
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::verilog::lexer::Kind;
use crate::exchange::verilog::number::Number;
use crate::exchange::verilog::syntax::{Expression, Form};

/// The most operators on a path through one expression.
const MOST_DEPTH: usize = 4096;

/// Binary operators, from the loosest binding to the tightest.
const PRECEDENCE: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "~^", "^~"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];

const UNARY: [&str; 11] = ["+", "-", "!", "~", "&", "~&", "|", "~|", "^", "~^", "^~"];

const SYSTEM_FUNCTIONS: [&str; 10] = [
    "$signed",
    "$unsigned",
    "$clog2",
    "$countones",
    "$bits",
    "$size",
    "$left",
    "$right",
    "$high",
    "$low",
];

impl<'a> Parser<'_, 'a> {
    fn node(
        &self,
        form: Form<'a>,
        operands: Vec<Expression<'a>>,
        line: usize,
    ) -> Outcome<Expression<'a>> {
        let expression = Expression::new(form, operands, line);
        if expression.depth > MOST_DEPTH {
            return Err(Fault::at(
                line,
                format!("an expression is over the limit of {MOST_DEPTH} levels"),
            ));
        }
        Ok(expression)
    }

    pub(super) fn expression(&mut self) -> Outcome<Expression<'a>> {
        // A chain of conditions is a table, not nesting, so it is gathered in a loop.
        let mut arms = Vec::new();
        let mut last = self.nested(|parser| parser.binary(0))?;
        while self.take("?") {
            arms.push((last, self.nested(Self::expression)?));
            self.expect(":")?;
            last = self.nested(|parser| parser.binary(0))?;
        }
        arms.into_iter().try_rfold(last, |otherwise, (condition, value)| {
            let line = condition.line;
            self.node(Form::Conditional, vec![condition, value, otherwise], line)
        })
    }

    /// An expression whose operators bind at least as tightly as level `loosest`.
    fn binary(&mut self, loosest: usize) -> Outcome<Expression<'a>> {
        let mut left = self.operand()?;
        loop {
            let token = self.peek();
            let level = PRECEDENCE.iter().position(|level| level.iter().any(|text| token.is(text)));
            let Some(level) = level.filter(|&level| level >= loosest) else { return Ok(left) };
            self.take(token.text);
            let right = self.binary(level + 1)?;
            left = self.node(Form::Binary(token.text), vec![left, right], token.line)?;
        }
    }

    pub(super) fn operand(&mut self) -> Outcome<Expression<'a>> {
        let token = self.peek();
        let (form, operands) = if let Some(operator) = self.take_any(&UNARY) {
            (Form::Unary(operator), vec![self.nested(Self::operand)?])
        } else if self.take("(") {
            let inner = self.expression()?;
            return self.expect(")").and_then(|()| self.cast_of(inner));
        } else if self.take("{") {
            self.concatenation()?
        } else if self.take("'") {
            self.expect("{")?;
            let is_default = self.take("default") && self.take(":");
            (Form::Pattern { is_default }, self.list("}", Self::expression)?)
        } else if matches!(token.kind, Kind::Digits | Kind::Based) {
            let mut part = |kind| self.take_if(|token| token.kind == kind).map(|token| token.text);
            let number = Number::parse(part(Kind::Digits), part(Kind::Based), token.line)?;
            return self.cast_of(Expression::number(number, token.line));
        } else if self.take_if(|token| token.kind == Kind::Text).is_some() {
            (Form::Number(Number::string(token.text.trim_matches('"')).into()), Vec::new())
        } else if let Some(function) = self.take_any(&SYSTEM_FUNCTIONS) {
            self.expect("(")?;
            let argument = self.expression()?;
            self.expect(")")?;
            (Form::Call(function), vec![argument])
        } else if token.kind == Kind::Word && token.text.starts_with('$') {
            return self.beyond(&quoted(token.text));
        } else if self.ahead(1).is("'") && self.take_if(|token| token.is_name()).is_some() {
            return self.cast_of(Expression::name(token.text, token.line));
        } else {
            return self.reference();
        };
        self.node(form, operands, token.line)
    }

    /// `first`; or if an apostrophe follows, the cast to that width or type.
    fn cast_of(&mut self, first: Expression<'a>) -> Outcome<Expression<'a>> {
        if !self.take("'") {
            return Ok(first);
        }
        self.expect("(")?;
        let (line, value) = (first.line, self.expression()?);
        self.expect(")")?;
        self.node(Form::Cast, vec![first, value], line)
    }

    /// What follows the opening brace.
    fn concatenation(&mut self) -> Outcome<(Form<'a>, Vec<Expression<'a>>)> {
        if self.peek().is("<<") || self.peek().is(">>") {
            return self.beyond("a streaming operator");
        }
        let mut operands = vec![self.expression()?];
        if self.peek().is("{") {
            operands.push(self.nested(Self::operand)?);
            return self.expect("}").map(|()| (Form::Replication, operands));
        }
        match self.take(",") {
            true => operands.extend(self.list("}", Self::expression)?),
            false => self.expect("}")?,
        }
        Ok((Form::Concatenation, operands))
    }

    fn reference(&mut self) -> Outcome<Expression<'a>> {
        let line = self.peek().line;
        if !is_name(self.peek()) {
            return Err(self.unexpected("an expression"));
        }
        let name = self.scoped_name()?;
        if self.take("(") {
            if self.peek().is(".") {
                return self.beyond("an argument by name");
            }
            let arguments = if self.take(")") { vec![] } else { self.list(")", Self::expression)? };
            return self.node(Form::Call(name), arguments, line);
        }
        let mut reference = Expression::name(name, line);
        loop {
            let mut operands = vec![reference];
            let form = if self.take(".") {
                Form::Member(self.name()?)
            } else if self.take("[") {
                operands.push(self.expression()?);
                let separator = self.take_any(&[":", "+:", "-:"]);
                if separator.is_some() {
                    operands.push(self.expression()?);
                }
                self.expect("]")?;
                Form::Select(separator.unwrap_or_default())
            } else {
                return Ok(operands.remove(0));
            };
            reference = self.node(form, operands, line)?;
        }
    }
}
