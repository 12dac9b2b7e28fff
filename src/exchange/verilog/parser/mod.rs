//! A module's tokens to its tree. What is sound but not structural is left to Yosys, by name.

mod expressions;

use std::rc::Rc;

use self::expressions::literal;
use super::lexer::{Kind, Token};
use super::syntax::*;
use crate::exchange::fault::{Fault, Outcome, quoted};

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
}
