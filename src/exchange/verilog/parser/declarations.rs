//! The grammar of declarations: ports, nets, variables, parameters, types, functions and tasks.

use std::rc::Rc;

use super::cursor::{Parser, Setting, is_among, is_name};
use crate::exchange::fault::Outcome;
use crate::exchange::verilog::number::Number;
use crate::exchange::verilog::syntax::*;

const NETS: [&str; 7] = ["wire", "tri", "uwire", "supply0", "supply1", "tri0", "tri1"];

/// What the names of one declaration share.
#[derive(Clone)]
pub(super) struct Heading<'a> {
    role: Role,
    direction: Option<Direction>,
    /// The keyword of a net, if it has one.
    net: &'a str,
    shape: Rc<Shape<'a>>,
}

impl Heading<'_> {
    pub(super) fn plain(role: Role, direction: Option<Direction>) -> Self {
        Self { role, direction, net: "", shape: Rc::default() }
    }
}

impl<'a> Parser<'_, 'a> {
    /// Whether a type's name comes next, and then the name of what is declared.
    fn is_at_type(&self) -> bool {
        let name = self.past_ranges(1);
        let is_built_in = built_in_type(self.peek().text).is_some();
        is_among(self.peek(), "reg integer")
            || is_built_in && is_among(self.ahead(1), "signed unsigned")
            || is_name(self.peek())
                && !is_among(self.peek(), "unsigned")
                && is_name(self.ahead(name))
    }

    /// Whether a declaration comes next, and not an instance or a statement.
    pub(super) fn is_at_declaration(&self) -> bool {
        let name = self.past_ranges(1);
        is_among(self.peek(), "input output inout parameter localparam typedef reg integer")
            || NETS.iter().any(|net| self.peek().is(net))
            || is_among(self.peek(), "enum struct union var const automatic static")
                && !self.ahead(1).is("=")
            || self.is_at_type() && !self.ahead(self.past_ranges(name + 1)).is("(")
    }

    /// The keywords and type before a declaration's first name, if there are any.
    pub(super) fn heading(&mut self) -> Outcome<Option<Heading<'a>>> {
        let before = self.tokens.len();
        let (mut role, mut direction) = (None, None);
        match self.take_any(&["input", "output", "inout", "parameter", "localparam"]) {
            Some("input") => direction = Some(Direction::Input),
            Some("output") => direction = Some(Direction::Output),
            Some("inout") => direction = Some(Direction::Both),
            Some("parameter") => role = Some(Role::Parameter),
            Some(_) => role = Some(Role::Constant),
            None if self.setting == Setting::Module && self.peek().is("const") => {
                role = Some(Role::Constant)
            }
            None => {}
        }
        while self.ahead(1).is_name()
            && self.take_any(&["var", "const", "automatic", "static"]).is_some()
        {}
        let net = self.take_any(&NETS);
        self.skip_delay()?;
        let shape = self.shape()?;
        self.skip_delay()?;
        let is_variable =
            net.is_none() && (shape.base.is_some() || self.setting != Setting::Module);
        let role = role.unwrap_or(if is_variable { Role::Variable } else { Role::Net });
        let heading =
            Heading { role, direction, net: net.unwrap_or_default(), shape: shape.into() };
        Ok((self.tokens.len() < before).then_some(heading))
    }

    fn shape(&mut self) -> Outcome<Shape<'a>> {
        if self.peek().is("enum") && self.take("enum") {
            let mut shape = Shape { base: Some("int"), ..Shape::default() };
            if let Some(base) = self.take_if(|token| token.is_name()) {
                shape = self.shape_of(Some(base.text))?;
            }
            self.expect("{")?;
            let member = |parser: &mut Self| Ok((parser.name()?, parser.value()?));
            return Ok(Shape { members: self.list("}", member)?, ..shape });
        }
        let opens = self.ahead(1).is("{") || self.ahead(1).is("packed");
        if let Some(keyword) = self.take_any(if opens { &["struct", "union"] } else { &[] }) {
            self.take("packed");
            let (signed, mut fields) = (self.shape_of(None)?.signed, Vec::new());
            self.expect("{")?;
            while !self.take("}") {
                self.nested(|parser| parser.declaration(&mut fields))?;
            }
            let (packed, is_union) = (self.ranges()?, keyword == "union");
            return Ok(Shape {
                base: Some("logic"),
                signed,
                packed,
                fields,
                is_union,
                ..Shape::default()
            });
        }
        if self.is_unsupported() && (self.ahead(1).is_name() || self.ahead(1).is("{")) {
            return Err(self.unexpected("a type"));
        }
        let base = match self.is_at_type() {
            true => Some(self.take_any(&["reg", "integer"]).map_or_else(|| self.name(), Ok)?),
            false => None,
        };
        // A string is a vector as wide as its value.
        self.shape_of(base.filter(|base| *base != "string"))
    }

    pub(super) fn shape_of(&mut self, base: Option<&'a str>) -> Outcome<Shape<'a>> {
        let signed = self.take_any(&["signed", "unsigned"]).map(|word| word == "signed");
        Ok(Shape { base, signed, packed: self.ranges()?, ..Shape::default() })
    }

    pub(super) fn ranges(&mut self) -> Outcome<Vec<Range<'a>>> {
        let mut ranges = Vec::new();
        while self.take("[") {
            let first = self.expression()?;
            let number = |value| Expression::number(Number::integer(value), first.line);
            ranges.push(match self.take(":") {
                true => [first, self.expression()?],
                false => [number(0), Expression::binary("-", first.clone(), number(1))],
            });
            self.expect("]")?;
        }
        Ok(ranges)
    }

    fn value(&mut self) -> Outcome<Option<Expression<'a>>> {
        self.take("=").then(|| self.expression()).transpose()
    }

    /// One name of a declaration, with its own ranges and value.
    pub(super) fn declarator(
        &mut self,
        Heading { role, direction, net, shape }: Heading<'a>,
        out: &mut Vec<Statement<'a>>,
    ) -> Outcome<&'a str> {
        let line = self.peek().line;
        let (name, unpacked) = (self.name()?, self.ranges()?);
        let mut value = match shape.base == Some("type") && self.take("=") {
            true => Some(self.type_or_expression()?),
            false => self.value()?,
        };
        if let Some(level) = net.strip_prefix("supply").or(net.strip_prefix("tri"))
            && !level.is_empty()
        {
            let level = Number::parse(None, Some(&format!("'{level}")), line)?;
            value = value.or(Some(Expression::number(level, line)));
            self.module.written.insert(name);
        }
        // A pulled net is like a variable: it has its value unless something drives it.
        let driver = value.take_if(|_| role == Role::Net && !matches!(net, "tri0" | "tri1"));
        let declaration = Declaration { name, role, direction, shape, unpacked, value };
        out.push(Statement { action: Action::Declare(declaration.into()), line });
        if let Some(value) = driver {
            out.push(self.assignment_of(Expression::name(name, line), value, false));
        }
        Ok(name)
    }

    pub(super) fn declaration(&mut self, out: &mut Vec<Statement<'a>>) -> Outcome<()> {
        if self.take("typedef") {
            return self.type_definition(out);
        }
        let heading = self.heading()?.ok_or_else(|| self.unexpected("a declaration"))?;
        self.list(";", |parser| parser.declarator(heading.clone(), out)).map(drop)
    }

    /// What follows `typedef`, as the `localparam type` that it stands for.
    fn type_definition(&mut self, out: &mut Vec<Statement<'a>>) -> Outcome<()> {
        let line = self.peek().line;
        let value = Some(Expression::new(Form::Type(self.shape()?.into()), Vec::new(), line));
        let (name, unpacked) = (self.name()?, self.ranges()?);
        let shape = Shape { base: Some("type"), ..Shape::default() }.into();
        let declaration =
            Declaration { name, role: Role::Constant, direction: None, shape, unpacked, value };
        out.push(Statement { action: Action::Declare(declaration.into()), line });
        self.expect(";")
    }

    /// A list in brackets, in which a name with no heading shares the one before.
    pub(super) fn header_list(
        &mut self,
        mut last: Option<Heading<'a>>,
        out: &mut Vec<Statement<'a>>,
    ) -> Outcome<Vec<&'a str>> {
        let mut names = Vec::new();
        self.expect("(")?;
        while !self.take(")") {
            if let Some(mut heading) = self.heading()? {
                if let Some(last) = &last {
                    heading.direction = heading.direction.or(last.direction);
                    if matches!(last.role, Role::Parameter | Role::Constant)
                        && matches!(heading.role, Role::Net | Role::Variable)
                    {
                        heading.role = last.role;
                    }
                }
                last = Some(heading);
            }
            if self.peek().is(".") || self.peek().is("{") || self.ahead(1).is(".") {
                return self.beyond("a port expression");
            }
            names.push(match last.clone() {
                Some(heading) => self.declarator(heading, out)?,
                None => self.name()?,
            });
            if !self.peek().is(")") {
                self.expect(",")?;
            }
        }
        Ok(names)
    }

    /// What follows `function` or `task`.
    pub(super) fn routine(&mut self, keyword: &str) -> Outcome<Routine<'a>> {
        self.take_any(&["automatic", "static"]);
        let has_result = keyword == "function" && !self.take("void");
        let result = has_result.then(|| self.shape().map(Rc::new)).transpose()?;
        let (name, mut body) = (self.name()?, Vec::new());
        let outer = std::mem::replace(&mut self.setting, Setting::Process);
        if self.peek().is("(") {
            let first = Heading::plain(Role::Variable, Some(Direction::Input));
            self.header_list(Some(first), &mut body)?;
        }
        self.expect(";")?;
        while !self.take(if keyword == "task" { "endtask" } else { "endfunction" }) {
            self.nested(|parser| parser.statement(&mut body))?;
        }
        self.setting = outer;
        self.label().map(|_| Routine { name, result, body })
    }
}
