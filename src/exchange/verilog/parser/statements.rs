//! The grammar of statements. Blocks, choices and loops are alike in a process and in `generate`.

use super::cursor::{Parser, Setting, is_among, is_name};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::verilog::lexer::TokenKind;
use crate::exchange::verilog::number::Number;
use crate::exchange::verilog::syntax::*;

/// The operators that may stand before `=`.
const COMPOUND: [&str; 12] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "<<<", ">>>"];

/// The name by which `return` knows a function's result.
pub(in crate::exchange::verilog) const RESULT: &str = " result";

impl<'a> Parser<'_, 'a> {
    pub(super) fn statement(&mut self, out: &mut Vec<Statement<'a>>) -> Outcome<()> {
        let mut label = None;
        if is_name(self.peek()) && self.ahead(1).is(":") {
            label = Some(self.name()?);
            self.expect(":")?;
        }
        while self.peek().is("#") {
            self.skip_delay()?;
        }
        if is_among(self.ahead(1), "if case casez casex") {
            // A simulator takes the first arm that matches, whatever these promise.
            self.take_any(&["unique", "unique0", "priority"]);
        }
        let line = self.peek().line;
        let action = if self.take(";") {
            return Ok(());
        } else if self.take("begin") {
            let mut block = Block { name: self.label()?.or(label), body: Vec::new() };
            while !self.take("end") {
                self.nested(|parser| parser.statement(&mut block.body))?;
            }
            self.label()?;
            Action::Block(block.into())
        } else if self.take("if") {
            Action::Choice(self.conditions()?.into())
        } else if let Some(keyword) = self.take_any(&["case", "casez", "casex"]) {
            Action::Choice(self.cases(keyword)?.into())
        } else if let Some(keyword) = self.take_any(&["for", "while", "repeat", "forever"]) {
            Action::Loop(self.repetition(keyword)?.into())
        } else if is_among(self.peek(), "assert assume cover restrict") && !self.ahead(1).is("=") {
            return self.skip_assertion();
        } else if self.peek().kind == TokenKind::Word && self.peek().text.starts_with('$') {
            return self.system_task(out);
        } else if self.setting == Setting::Module {
            return self.item(out);
        } else {
            return self.simple_statement(out);
        };
        out.push(Statement { action, line });
        Ok(())
    }

    /// One statement, or those between `begin` and `end`.
    pub(super) fn block(&mut self) -> Outcome<Block<'a>> {
        let mut body = Vec::new();
        self.nested(|parser| parser.statement(&mut body))?;
        Ok(match <[_; 1]>::try_from(body) {
            Ok([Statement { action: Action::Block(block), .. }]) => *block,
            Ok(only) => Block { name: None, body: only.into() },
            Err(body) => Block { name: None, body },
        })
    }

    pub(super) fn bracketed(&mut self) -> Outcome<Expression<'a>> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")").map(|()| inner)
    }

    /// A chain of `else if` is a table, not nesting, so it is gathered in a loop.
    fn conditions(&mut self) -> Outcome<Choice<'a>> {
        let mut choice = Choice { subject: None, arms: Vec::new(), otherwise: Block::default() };
        loop {
            choice.arms.push((vec![self.bracketed()?], self.block()?));
            if !self.take("else") {
                return Ok(choice);
            } else if !self.take("if") {
                return Ok(Choice { otherwise: self.block()?, ..choice });
            }
        }
    }

    fn cases(&mut self, keyword: &'a str) -> Outcome<Choice<'a>> {
        let subject = self.bracketed()?;
        let subject = Some((self.take_any(&["inside"]).unwrap_or(keyword), subject));
        let mut choice = Choice { subject, arms: Vec::new(), otherwise: Block::default() };
        while !self.take("endcase") {
            if self.take("default") {
                self.take(":");
                choice.otherwise = self.block()?;
            } else {
                choice.arms.push((self.list(":", Self::set_member)?, self.block()?));
            }
        }
        Ok(choice)
    }

    fn repetition(&mut self, keyword: &str) -> Outcome<Loop<'a>> {
        let (mut start, mut step) = (Vec::new(), Vec::new());
        let bound = match keyword {
            "while" => Bound::While(self.bracketed()?),
            "repeat" => Bound::Repeat(self.bracketed()?),
            "forever" => Bound::While(Expression::number(Number::integer(1), self.peek().line)),
            _ => {
                self.expect("(")?;
                self.take("genvar");
                if self.is_at_declaration() {
                    self.declaration(&mut start)?;
                } else if !self.take(";") {
                    start = self.list(";", Self::assignment)?;
                }
                let condition = self.expression()?;
                self.expect(";")?;
                if !self.take(")") {
                    step = self.list(")", Self::assignment)?;
                }
                Bound::While(condition)
            }
        };
        Ok(Loop { start, bound, step, body: self.block()? })
    }

    /// What follows `foreach`, as the `for` that it stands for.
    fn each_element(&mut self) -> Outcome<Action<'a>> {
        let line = self.peek().line;
        self.expect("(")?;
        let array = Expression::name(self.name()?, line);
        self.expect("[")?;
        let name = self.name()?;
        if !(self.take("]") && self.take(")")) {
            return self.beyond("'foreach' with several indices");
        }
        let of_array = |query| Expression::new(Form::Call(query), vec![array.clone()], line);
        let index = || Expression::name(name, line);
        let number = |value| Expression::number(Number::integer(value), line);
        let declaration = Declaration {
            name,
            role: Role::Variable,
            direction: None,
            shape: Shape { base: Some("int"), ..Shape::default() }.into(),
            unpacked: Vec::new(),
            value: Some(of_array("$left")),
        };
        let rises = Expression::binary("<", of_array("$left"), of_array("$right"));
        let [up, down] = ["+", "-"].map(|sign| Expression::binary(sign, index(), number(1)));
        let next = Expression::new(Form::Conditional, vec![rises, up, down], line);
        let each = Loop {
            start: vec![Statement { action: Action::Declare(declaration.into()), line }],
            bound: Bound::Repeat(of_array("$size")),
            step: vec![self.assignment_of(index(), next, false)],
            body: self.block()?,
        };
        Ok(Action::Loop(each.into()))
    }

    fn skip_assertion(&mut self) -> Outcome<()> {
        self.take_if(|_| true);
        self.take_any(&["property", "sequence", "final"]);
        self.skip_delay()?;
        self.skip_brackets()?;
        if !self.peek().is("else") {
            self.block()?;
        }
        if self.take("else") { self.block().map(drop) } else { Ok(()) }
    }

    /// Only those that fill a memory change a product.
    fn system_task(&mut self, out: &mut Vec<Statement<'a>>) -> Outcome<()> {
        let line = self.peek().line;
        if let Some(task) = self.take_any(&["$readmemh", "$readmemb"]) {
            let radix = if task.ends_with('h') { 'h' } else { 'b' };
            self.expect("(")?;
            let action = Action::ReadMemory { radix, arguments: self.list(")", Self::expression)? };
            out.push(Statement { action, line });
        }
        self.skip_through(";")
    }

    /// A statement that only a process can hold.
    fn simple_statement(&mut self, out: &mut Vec<Statement<'a>>) -> Outcome<()> {
        let line = self.peek().line;
        // In older files these words may be names.
        let is_assigned = ["=", "<=", "["].iter().any(|text| self.ahead(1).is(text));
        let words = ["break", "continue", "return", "disable", "do", "foreach"];
        let action = match self.take_any(if is_assigned { &[] } else { &words }) {
            Some("break") => Action::Jump(Jump::Break),
            Some("continue") => Action::Jump(Jump::Continue),
            Some("disable") => Action::Jump(Jump::Disable(self.name()?)),
            Some("return") => {
                if !self.peek().is(";") {
                    let value = self.expression()?;
                    out.push(self.assignment_of(Expression::name(RESULT, line), value, false));
                }
                Action::Jump(Jump::Return)
            }
            Some("do") => {
                let body = self.block()?;
                self.expect("while")?;
                let bound = Bound::DoWhile(self.bracketed()?);
                Action::Loop(Loop { start: Vec::new(), bound, step: Vec::new(), body }.into())
            }
            Some(_) => {
                let action = self.each_element()?;
                out.push(Statement { action, line });
                return Ok(());
            }
            None if self.peek().is("@") => {
                let cause = "a process waits in its middle; give it one event list, at its start";
                return Err(Fault::at(line, cause));
            }
            None if self.is_unsupported() && !is_assigned => {
                return Err(self.unexpected("a statement"));
            }
            None if self.peek().is("import") && !is_assigned => return self.item(out),
            None if self.is_at_declaration() => return self.declaration(out),
            None if is_name(self.peek()) && (self.ahead(1).is("(") || self.ahead(1).is(";")) => {
                let mut call = self.operand()?;
                if let Form::Name(name) = call.form {
                    call.form = Form::Call(name);
                }
                self.module.written.extend(call.operands.iter().flat_map(Expression::roots));
                Action::Call(call.into())
            }
            None => {
                self.take("assign");
                self.assignment()?.action
            }
        };
        out.push(Statement { action, line });
        self.expect(";")
    }

    /// `++` or `--`, if one comes next.
    fn step(&mut self) -> Option<&'a str> {
        let sign = self.ahead(1).text;
        (["+", "-"].contains(&sign) && self.take(sign) && self.take(sign)).then_some(sign)
    }

    pub(super) fn assignment(&mut self) -> Outcome<Statement<'a>> {
        let before = self.step();
        let target = self.operand()?;
        let is_deferred = self.setting != Setting::Module && self.take("<=");
        let mut operator = before;
        if !is_deferred && !self.peek().is("=") {
            operator = before.or_else(|| self.step());
        }
        let value = if let Some(sign) = operator {
            let one = Expression::number(Number::integer(1), target.line);
            Expression::binary(sign, target.clone(), one)
        } else {
            if !is_deferred {
                operator = self.take_any(&COMPOUND);
                self.expect("=")?;
            }
            if self.peek().is("#") {
                self.skip_delay()?;
            }
            let value = self.expression()?;
            match operator {
                Some(operator) => Expression::binary(operator, target.clone(), value),
                None => value,
            }
        };
        Ok(self.assignment_of(target, value, is_deferred))
    }

    pub(super) fn assignment_of(
        &mut self,
        target: Expression<'a>,
        value: Expression<'a>,
        is_deferred: bool,
    ) -> Statement<'a> {
        if self.setting != Setting::Initial {
            self.module.written.extend(target.roots());
        }
        let line = target.line;
        Statement { action: Action::Assign(Assignment { target, value, is_deferred }.into()), line }
    }
}
