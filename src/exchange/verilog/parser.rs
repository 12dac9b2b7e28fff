//! A module's tokens to its tree. What is sound but not structural is left to Yosys, by name.

use std::rc::Rc;

use super::lexer::{Kind, Token};
use super::number::Number;
use super::syntax::*;
use crate::exchange::fault::{Fault, Outcome, quoted};

/// The most brackets within brackets, and the most operators on a path through one expression.
const MOST_NESTING: usize = 256;
const MOST_DEPTH: usize = 4096;

const PRIMITIVES: [&str; 8] = ["and", "nand", "or", "nor", "xor", "xnor", "buf", "not"];

/// Keywords of sound, combinational Verilog and SystemVerilog that the subset lacks.
const FOR_YOSYS: &str = "always always_comb generate genvar for if case begin function task reg \
    integer int bit byte real defparam specify typedef enum struct import assert";

/// Keywords of what a multiplier here cannot have, each list with the reason.
const REFUSED: [(&str, &str); 3] = [
    (
        "posedge negedge always_ff always_latch",
        "makes a flip-flop or latch, but the design must be combinational",
    ),
    (
        "inout tri tri0 tri1 wand wor triand trior trireg bufif0 bufif1 notif0 notif1 nmos pmos \
         cmos tran tranif0 tranif1 pullup pulldown",
        "is not supported: every net must have one driver and be 0 or 1",
    ),
    ("force release", "is for simulation only"),
];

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

fn is_among(token: Token, keywords: &str) -> bool {
    token.kind == Kind::Word && keywords.split(' ').any(|keyword| keyword == token.text)
}

/// `tokens` run from after the module's name through `endmodule`.
pub(super) fn module<'a>(tokens: &[Token<'a>]) -> Outcome<Module<'a>> {
    let (ports, parameters, declarations, assignments, instances) = Default::default();
    let module = Module { ports, parameters, declarations, assignments, instances };
    let mut parser = Parser { tokens, nesting: 0, module };
    parser.header()?;
    while !parser.peek().is("endmodule") {
        parser.item()?;
    }
    Ok(parser.module)
}

/// The first keyword that makes a design sequential, as a fault.
pub(super) fn clocked(tokens: &[Token]) -> Option<Fault> {
    let (keywords, reason) = REFUSED[0];
    let token = tokens.iter().find(|token| is_among(**token, keywords))?;
    Some(Fault::at(token.line, format!("'{}' {reason}", token.text)))
}

struct Parser<'t, 'a> {
    /// Never empty: `endmodule` is not consumed.
    tokens: &'t [Token<'a>],
    nesting: usize,
    module: Module<'a>,
}

impl<'a> Parser<'_, 'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[0]
    }

    fn take_if(&mut self, wanted: impl FnOnce(Token) -> bool) -> Option<Token<'a>> {
        let [token, rest @ ..] = self.tokens else { return None };
        (!rest.is_empty() && wanted(*token)).then(|| {
            self.tokens = rest;
            *token
        })
    }

    fn take_any(&mut self, texts: &[&str]) -> Option<&'a str> {
        self.take_if(|token| texts.iter().any(|text| token.is(text))).map(|token| token.text)
    }

    fn take(&mut self, text: &str) -> bool {
        self.take_any(&[text]).is_some()
    }

    fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.take(text) { Ok(()) } else { Err(self.unexpected(&format!("'{text}'"))) }
    }

    fn unexpected(&self, expected: &str) -> Fault {
        let token = self.peek();
        let found = quoted(token.text);
        if let Some((_, reason)) = REFUSED.iter().find(|(keywords, _)| is_among(token, keywords)) {
            Fault::at(token.line, format!("{found} {reason}"))
        } else if is_among(token, FOR_YOSYS)
            || token.is("initial")
            || token.is("'")
            || token.is("::")
        {
            Fault::beyond(token.line, found)
        } else {
            Fault::at(token.line, format!("expected {expected}, found {found}"))
        }
    }

    fn beyond<T>(&self, construct: &str) -> Outcome<T> {
        Err(Fault::beyond(self.peek().line, construct))
    }

    fn name(&mut self) -> Outcome<&'a str> {
        const STRUCTURAL: &str = "input output wire assign parameter localparam signed";
        let is_name = |token: Token| match token.kind {
            Kind::Word => {
                let is_keyword =
                    is_among(token, STRUCTURAL) || is_among(token, "reg integer initial always");
                !is_keyword && !token.text.starts_with('$')
            }
            kind => kind == Kind::Escaped,
        };
        self.take_if(is_name).map(|token| token.text).ok_or_else(|| self.unexpected("a name"))
    }

    /// Items with commas between them, through the closing symbol `end`.
    fn list<T>(
        &mut self,
        end: &str,
        mut item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        self.expect(end)?;
        Ok(items)
    }

    fn header(&mut self) -> Outcome<()> {
        if self.take("#") {
            self.expect("(")?;
            let mut kind = (Shape::default(), false);
            if !self.take(")") {
                self.list(")", |parser| {
                    if let Some(keyword) = parser.take_any(&["parameter", "localparam"]) {
                        kind = (parser.parameter_shape()?, keyword == "localparam");
                    }
                    parser.parameter(&kind.0, kind.1)
                })?;
            }
        }
        if self.take("(") && !self.take(")") {
            let mut kind = None;
            self.module.ports = self.list(")", |parser| {
                if let Some(direction) = parser.direction() {
                    kind = Some((direction, parser.shape()?));
                }
                match &kind {
                    _ if is_among(parser.peek(), "inout") => Err(parser.unexpected("a port")),
                    Some((direction, shape)) => parser.declare(Some(*direction), shape),
                    None if parser.peek().is(".") || parser.peek().is("{") => {
                        parser.beyond("a port expression")
                    }
                    None => parser.name(),
                }
            })?;
        }
        self.expect(";")
    }

    fn item(&mut self) -> Outcome<()> {
        let token = self.peek();
        if let Some(direction) = self.direction() {
            let shape = self.shape()?;
            self.list(";", |parser| parser.declare(Some(direction), &shape))?;
        } else if token.is("wire") || token.is("logic") {
            let shape = self.shape()?;
            self.skip_delay()?;
            self.list(";", |parser| {
                let name = parser.declare(None, &shape)?;
                if token.is("logic") && parser.peek().is("=") {
                    return parser.beyond("the initial value of a variable");
                }
                parser.assignment_to(name)
            })?;
        } else if let Some(keyword) = self.take_any(&["supply0", "supply1"]) {
            self.list(";", |parser| {
                let name = parser.declare(None, &Shape::default())?;
                let target = Expression::new(Form::Name(name), Vec::new(), token.line);
                let value = literal(if keyword == "supply0" { "0" } else { "1" }, token.line)?;
                parser.module.assignments.push(Assignment { target, value });
                Ok(())
            })?;
        } else if let Some(keyword) = self.take_any(&["parameter", "localparam"]) {
            let shape = self.parameter_shape()?;
            self.list(";", |parser| parser.parameter(&shape, keyword == "localparam"))?;
        } else if self.take("assign") {
            self.skip_delay()?;
            self.list(";", |parser| {
                let target = parser.operand()?;
                parser.expect("=")?;
                let value = parser.expression()?;
                parser.module.assignments.push(Assignment { target, value });
                Ok(())
            })?;
        } else if is_among(token, FOR_YOSYS)
            || REFUSED.iter().any(|(words, _)| is_among(token, words))
        {
            return Err(self.unexpected("a statement"));
        } else if !self.take(";") {
            self.instances()?;
        }
        Ok(())
    }

    fn direction(&mut self) -> Option<Direction> {
        let keyword = self.take_any(&["input", "output"])?;
        Some(if keyword == "input" { Direction::Input } else { Direction::Output })
    }

    fn shape(&mut self) -> Outcome<Shape<'a>> {
        self.take("wire");
        self.take("logic");
        let signed = self.take_any(&["signed", "unsigned"]) == Some("signed");
        if !self.take("[") {
            return Ok(Shape { signed, range: None });
        }
        let high = self.expression()?;
        self.expect(":")?;
        let low = self.expression()?;
        self.expect("]")?;
        if self.peek().is("[") {
            return self.beyond("an array");
        }
        Ok(Shape { signed, range: Some(Rc::new([high, low])) })
    }

    fn parameter_shape(&mut self) -> Outcome<Shape<'a>> {
        let line = self.peek().line;
        if self.take_any(&["integer", "int"]).is_none() {
            return self.shape();
        }
        let range = Some(Rc::new([literal("31", line)?, literal("0", line)?]));
        Ok(Shape { signed: self.take_any(&["signed", "unsigned"]) != Some("unsigned"), range })
    }

    fn parameter(&mut self, shape: &Shape<'a>, is_local: bool) -> Outcome<()> {
        if is_among(self.peek(), FOR_YOSYS) {
            return Err(self.unexpected("a name"));
        }
        let name = self.name()?;
        self.expect("=")?;
        let value = self.expression()?;
        self.module.parameters.push(Parameter { name, shape: shape.clone(), value, is_local });
        Ok(())
    }

    fn declare(&mut self, direction: Option<Direction>, shape: &Shape<'a>) -> Outcome<&'a str> {
        let line = self.peek().line;
        let name = self.name()?;
        if self.peek().is("[") {
            return self.beyond("an array");
        }
        self.module.declarations.push(Declaration { name, direction, shape: shape.clone(), line });
        Ok(name)
    }

    /// The value, if any, that follows a wire's name where it is declared.
    fn assignment_to(&mut self, name: &'a str) -> Outcome<()> {
        let target = Expression::new(Form::Name(name), Vec::new(), self.peek().line);
        if self.take("=") {
            let value = self.expression()?;
            self.module.assignments.push(Assignment { target, value });
        }
        Ok(())
    }

    /// Delays change when a product settles, not what it is.
    fn skip_delay(&mut self) -> Outcome<()> {
        if !self.take("#") {
            return Ok(());
        }
        if self.take("(") {
            while self.take_if(|token| !token.is(")") && !token.is("(")).is_some() {}
            return self.expect(")");
        }
        self.take_if(|_| true);
        if self.take(".") {
            self.take_if(|token| token.kind == Kind::Digits);
        }
        Ok(())
    }

    fn instances(&mut self) -> Outcome<()> {
        let is_primitive = PRIMITIVES.iter().any(|primitive| self.peek().is(primitive));
        let kind = self.name().map_err(|_| self.unexpected("a statement"))?;
        let mut parameters = Vec::new();
        if is_primitive {
            self.skip_delay()?;
        } else if self.take("#") {
            parameters = match self.peek().is("(") {
                true => self.arguments()?,
                false => vec![Argument { name: None, value: Some(self.operand()?) }],
            };
        }
        let parameters: Rc<[_]> = parameters.into();
        self.list(";", |parser| {
            let line = parser.peek().line;
            if !parser.peek().is("(") {
                parser.name()?;
            }
            if parser.peek().is("[") {
                return parser.beyond("an array of instances");
            }
            let (parameters, connections) = (parameters.clone(), parser.arguments()?);
            parser.module.instances.push(Instance {
                kind,
                is_primitive,
                parameters,
                connections,
                line,
            });
            Ok(())
        })?;
        Ok(())
    }

    fn arguments(&mut self) -> Outcome<Vec<Argument<'a>>> {
        self.expect("(")?;
        if self.take(")") {
            return Ok(Vec::new());
        }
        let optional = |parser: &mut Self| {
            let is_empty = parser.peek().is(")") || parser.peek().is(",");
            if is_empty { Ok(None) } else { parser.expression().map(Some) }
        };
        self.list(")", |parser| {
            if !parser.take(".") {
                return Ok(Argument { name: None, value: optional(parser)? });
            }
            let name = if parser.peek().is("*") { None } else { Some(parser.name()?) };
            if !parser.take("(") {
                return parser.beyond("an implicit connection");
            }
            let value = optional(parser)?;
            parser.expect(")")?;
            Ok(Argument { name, value })
        })
    }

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

    fn expression(&mut self) -> Outcome<Expression<'a>> {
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

    fn operand(&mut self) -> Outcome<Expression<'a>> {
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

fn literal<'a>(digits: &str, line: usize) -> Outcome<Expression<'a>> {
    let number = Number::parse(Some(digits), None, line)?;
    Ok(Expression::new(Form::Number(number.into()), Vec::new(), line))
}
