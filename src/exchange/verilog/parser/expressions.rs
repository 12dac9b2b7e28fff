//! The grammar of expressions, and the limits on their depth.

use super::cursor::{Parser, is_among, is_name};
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::verilog::lexer::TokenKind;
use crate::exchange::verilog::number::Number;
use crate::exchange::verilog::syntax::{Expression, Form, built_in_type};

/// The most operators on a path through one expression.
const MOST_DEPTH: usize = 4096;

/// Binary operators, from the loosest binding to the tightest.
const PRECEDENCE: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "~^", "^~"],
    &["&"],
    &["==", "!=", "===", "!==", "==?", "!=?"],
    &["<", "<=", ">", ">=", "inside"],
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
            // Plain Verilog may have `a--b`.
            if self.ahead(2).kind == TokenKind::Symbol && !["(", "{"].contains(&self.ahead(2).text)
            {
                self.refuse_step()?;
            }
            self.take(token.text);
            if token.is("inside") {
                self.expect("{")?;
                let set = self.list("}", Self::set_member)?;
                left =
                    self.node(Form::Inside, [left].into_iter().chain(set).collect(), token.line)?;
                continue;
            }
            let right = self.binary(level + 1)?;
            left = self.node(Form::Binary(token.text), vec![left, right], token.line)?;
        }
    }

    /// `++` and `--` would pass for two signs.
    fn refuse_step(&self) -> Outcome<()> {
        let (first, second) = (self.peek(), self.ahead(1));
        if (first.is("+") || first.is("-")) && second.is(first.text) && first.touches(&second) {
            let cause = format!(
                "'{0}{0}' within an expression is not supported; make it a statement of its own",
                first.text
            );
            return Err(Fault::at(first.line, cause));
        }
        Ok(())
    }

    /// A value or an interval, as `inside` takes them.
    pub(super) fn set_member(&mut self) -> Outcome<Expression<'a>> {
        let line = self.peek().line;
        if !self.take("[") {
            return self.expression();
        }
        let bound = |parser: &mut Self| match parser.take("$") {
            true => parser.node(Form::Omitted, Vec::new(), line),
            false => parser.expression(),
        };
        let least = bound(self)?;
        self.expect(":")?;
        let greatest = bound(self)?;
        self.expect("]")?;
        self.node(Form::Interval, vec![least, greatest], line)
    }

    /// A type that is only a name is left as one, for its scope to explain.
    pub(super) fn type_or_expression(&mut self) -> Outcome<Expression<'a>> {
        let (token, next) = (self.peek(), self.ahead(1));
        let goes_on =
            is_among(token, "logic bit") && next.is("[") || is_among(next, "signed unsigned");
        if built_in_type(token.text).is_none()
            || next.is("'")
            || !(goes_on || is_among(token, "reg integer"))
        {
            return self.expression();
        }
        self.take(token.text);
        let shape = self.shape_of(Some(token.text))?;
        self.node(Form::Type(shape.into()), Vec::new(), token.line)
    }

    pub(super) fn operand(&mut self) -> Outcome<Expression<'a>> {
        let token = self.peek();
        if is_name(self.ahead(2)) {
            self.refuse_step()?;
        }
        let (form, operands) = if let Some(operator) = self.take_any(&UNARY) {
            (Form::Unary(operator), vec![self.nested(Self::operand)?])
        } else if self.take("(") {
            let inner = self.expression()?;
            return self.expect(")").and_then(|()| self.cast_of(inner));
        } else if self.take("{") {
            self.concatenation()?
        } else if self.take("'") {
            return self.pattern();
        } else if matches!(token.kind, TokenKind::Digits | TokenKind::Based) {
            let mut part = |kind| self.take_if(|token| token.kind == kind).map(|token| token.text);
            let number =
                Number::parse(part(TokenKind::Digits), part(TokenKind::Based), token.line)?;
            return self.cast_of(Expression::number(number, token.line));
        } else if self.take_if(|token| token.kind == TokenKind::Text).is_some() {
            (Form::Number(Number::string(token.text.trim_matches('"')).into()), Vec::new())
        } else if let Some(function) = self.take_any(&SYSTEM_FUNCTIONS) {
            self.expect("(")?;
            (Form::Call(function), self.list(")", Self::type_or_expression)?)
        } else if token.kind == TokenKind::Word && token.text.starts_with('$') {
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
        let line = first.line;
        let value = if self.peek().is("{") { self.pattern()? } else { self.bracketed()? };
        self.node(Form::Cast, vec![first, value], line)
    }

    /// What follows the apostrophe.
    fn pattern(&mut self) -> Outcome<Expression<'a>> {
        let line = self.peek().line;
        self.expect("{")?;
        let parts = self.list("}", |parser| {
            let first = match parser.take("default") {
                true => Expression::name("default", line),
                false => parser.expression()?,
            };
            let (form, second) = if parser.take(":") {
                (Form::Keyed, parser.expression()?)
            } else if parser.peek().is("{") {
                // The elements are repeated, and not joined.
                let list = parser.nested(Self::operand)?;
                (Form::Replication, Expression { form: Form::Pattern, ..list })
            } else {
                return Ok(first);
            };
            parser.node(form, vec![first, second], line)
        })?;
        self.node(Form::Pattern, parts, line)
    }

    fn argument(&mut self) -> Outcome<Expression<'a>> {
        let line = self.peek().line;
        if self.peek().is(",") || self.peek().is(")") {
            return self.node(Form::Omitted, Vec::new(), line);
        } else if !self.take(".") {
            return self.expression();
        }
        let operands = vec![Expression::name(self.name()?, line), self.bracketed()?];
        self.node(Form::Keyed, operands, line)
    }

    /// What follows the opening brace.
    fn concatenation(&mut self) -> Outcome<(Form<'a>, Vec<Expression<'a>>)> {
        if let Some(direction) = self.take_any(&["<<", ">>"]) {
            let slice = match self.peek().is("{") {
                true => Expression::number(Number::integer(1), self.peek().line),
                false => self.expression()?,
            };
            let operands = vec![slice, self.nested(Self::operand)?];
            return self.expect("}").map(|()| (Form::Stream(direction), operands));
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
        let name = self.name()?;
        if self.take("(") {
            let arguments = if self.take(")") { vec![] } else { self.list(")", Self::argument)? };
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
