//! The grammar of expressions, and the limits on their depth.

use super::cursor::Parser;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::verilog::lexer::Kind;
use crate::exchange::verilog::number::Number;
use crate::exchange::verilog::syntax::{Expression, Form};

/// The most brackets within brackets, and the most operators on a path through one expression.
const MOST_NESTING: usize = 256;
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

    fn nested(
        &mut self,
        parse: fn(&mut Self) -> Outcome<Expression<'a>>,
    ) -> Outcome<Expression<'a>> {
        if self.nesting == MOST_NESTING {
            let cause = format!("an expression is nested over the limit of {MOST_NESTING} deep");
            return Err(Fault::at(self.peek().line, cause));
        }
        self.nesting += 1;
        let expression = parse(self);
        self.nesting -= 1;
        expression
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
            return self.expect(")").map(|()| inner);
        } else if self.take("{") {
            self.concatenation()?
        } else if matches!(token.kind, Kind::Digits | Kind::Based) {
            let mut part = |kind| self.take_if(|token| token.kind == kind).map(|token| token.text);
            let number = Number::parse(part(Kind::Digits), part(Kind::Based), token.line)?;
            if self.peek().is(".") {
                return self.beyond("a real number");
            }
            (Form::Number(number.into()), Vec::new())
        } else if let Some(function) = self.take_any(&["$signed", "$unsigned", "$clog2"]) {
            self.expect("(")?;
            let argument = self.expression()?;
            self.expect(")")?;
            (Form::Call(function), vec![argument])
        } else if token.kind != Kind::Escaped && token.text.starts_with(['$', '"']) {
            return self.beyond(&quoted(token.text));
        } else {
            self.reference()?
        };
        self.node(form, operands, token.line)
    }

    /// What follows the opening brace.
    fn concatenation(&mut self) -> Outcome<(Form<'a>, Vec<Expression<'a>>)> {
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

    fn reference(&mut self) -> Outcome<(Form<'a>, Vec<Expression<'a>>)> {
        let name = self.name().map_err(|_| self.unexpected("an expression"))?;
        if self.peek().is("(") {
            return self.beyond(&format!("the call of {}", quoted(name)));
        }
        if !self.take("[") {
            return Ok((Form::Name(name), Vec::new()));
        }
        let mut operands = vec![self.expression()?];
        let separator = self.take_any(&[":", "+:", "-:"]);
        if separator.is_some() {
            operands.push(self.expression()?);
        }
        self.expect("]")?;
        Ok((Form::Select(name, separator.unwrap_or_default()), operands))
    }
}

pub(super) fn literal<'a>(digits: &str, line: usize) -> Outcome<Expression<'a>> {
    let number = Number::parse(Some(digits), None, line)?;
    Ok(Expression::new(Form::Number(number.into()), Vec::new(), line))
}
