//! A module's tokens to its tree. What is sound but not structural is left to Yosys, by name.

mod cursor;
mod expressions;

use std::rc::Rc;

use self::cursor::{FOR_YOSYS, Parser, REFUSED, is_among};
use self::expressions::literal;
use super::lexer::{Kind, Token};
use super::syntax::*;
use crate::exchange::fault::{Fault, Outcome};

const PRIMITIVES: [&str; 8] = ["and", "nand", "or", "nor", "xor", "xnor", "buf", "not"];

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

impl<'a> Parser<'_, 'a> {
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
}
