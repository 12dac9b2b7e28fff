//! Expressions to gates, by the rules of width and sign in IEEE 1364-2005, 5.4 and 5.5.
//!
//! An expression's size is found from the leaves up, and then passed down to every operand that
//! takes its size from its context. The builder folds constants, so they need no second evaluator.

use std::collections::HashMap;

use super::number::MOST_BITS;
use super::operators::{self, as_cell, integer, nets_of};
use super::syntax::{Expression, Form};
use crate::circuit::{Builder, Cell, Net, resized};
use crate::exchange::cells::chain;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::netlist::{Bounds, Netlist};

/// A wire or a parameter.
#[derive(Clone)]
pub(super) struct Symbol {
    /// From the least significant up.
    pub(super) bits: Vec<Net>,
    pub(super) bounds: Bounds,
    pub(super) signed: bool,
}

#[derive(Clone, Copy)]
struct Size {
    width: usize,
    signed: bool,
}

/// The names of one instance of a module, and the netlist that its gates go into.
pub(super) struct Scope<'n, 'a> {
    pub(super) netlist: &'n mut Netlist<'a>,
    pub(super) symbols: HashMap<&'a str, Symbol>,
}

impl Symbol {
    pub(super) fn new(bits: Vec<Net>, signed: bool) -> Self {
        Self { bounds: (bits.len() as i64 - 1, 0), bits, signed }
    }
}

impl Size {
    fn unsigned(width: usize) -> Self {
        Self { width, signed: false }
    }

    fn with(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), signed: self.signed && other.signed }
    }
}

impl<'a> Scope<'_, 'a> {
    /// The value at its own width.
    pub(super) fn value(&mut self, expression: &Expression<'a>) -> Outcome<Symbol> {
        let size = self.size(expression)?;
        Ok(Symbol::new(self.bits(expression, size)?, size.signed))
    }

    /// The value that an assignment to `width` bits stores.
    pub(super) fn assigned(
        &mut self,
        expression: &Expression<'a>,
        width: usize,
    ) -> Outcome<Vec<Net>> {
        let own = self.size(expression)?;
        let mut bits = self.bits(expression, Size { width: own.width.max(width), ..own })?;
        bits.truncate(width);
        Ok(bits)
    }

    /// The wires that an assignment to `expression` drives.
    pub(super) fn target(&mut self, expression: &Expression<'a>) -> Outcome<Vec<Net>> {
        let refuse = |cause: &str| Err(Fault::at(expression.line, cause));
        let bits = match expression.form {
            Form::Name(name) => self.symbol(name, expression.line)?.bits.clone(),
            Form::Select(name, _) => match self.selected(expression, name)?.into_iter().collect() {
                Some(bits) => bits,
                None => return refuse(&format!("a bit outside {} is assigned", quoted(name))),
            },
            Form::Concatenation => {
                self.size(expression)?;
                let parts = expression.operands.iter().rev().map(|part| self.target(part));
                parts.collect::<Outcome<Vec<_>>>()?.concat()
            }
            _ => return refuse("only a wire can be driven, not an expression"),
        };
        self.netlist.spend(bits.len(), expression.line)?;
        match bits.iter().any(|bit: &Net| bit.is_constant()) {
            true => refuse("only a wire can be driven, not a parameter"),
            false => Ok(bits),
        }
    }

    /// The indices of a declaration or a part, if they span no more than a vector may.
    pub(super) fn bounds(&mut self, range: &[Expression<'a>]) -> Outcome<Bounds> {
        let (high, low) = (self.constant(&range[0])?, self.constant(&range[1])?);
        checked_width(high.abs_diff(low) + 1, range[0].line)?;
        Ok((high, low))
    }

    fn constant(&mut self, expression: &Expression<'a>) -> Outcome<i64> {
        if let Form::Number(number) = &expression.form
            && let Some(value) = number.small()
        {
            return Ok(value);
        }
        let Symbol { bits, signed, .. } = self.value(expression)?;
        let value = integer(&bits, signed);
        let value =
            value.ok_or_else(|| Fault::beyond(expression.line, "an index that is not constant"))?;
        let too_large =
            |_| Fault::at(expression.line, format!("{value} is too large for an index or count"));
        Ok(i32::try_from(value).map_err(too_large)?.into())
    }

    fn symbol(&self, name: &str, line: usize) -> Outcome<&Symbol> {
        self.symbols
            .get(name)
            .ok_or_else(|| Fault::at(line, format!("{} is not declared", quoted(name))))
    }

    /// The selected bits from the least significant up, with `None` for those outside the vector.
    fn selected(&mut self, select: &Expression<'a>, name: &str) -> Outcome<Vec<Option<Net>>> {
        let Expression { operands, line, .. } = select;
        let (high, low) = self.symbol(name, *line)?.bounds;
        let step = if high < low { -1 } else { 1 };
        let ends = match select.form {
            Form::Select(_, "") => [self.constant(&operands[0])?; 2],
            Form::Select(_, ":") => {
                let (first, last) = self.bounds(operands)?;
                if (first - last) * step < 0 {
                    let cause = format!(
                        "[{first}:{last}] runs against the declaration of {}",
                        quoted(name)
                    );
                    return Err(Fault::at(*line, cause));
                }
                [first, last]
            }
            _ => {
                let (start, width) = (self.constant(&operands[0])?, self.constant(&operands[1])?);
                let more = checked_width(width.max(0) as u64, *line)? as i64 - 1;
                [
                    start,
                    if matches!(select.form, Form::Select(_, "+:")) {
                        start + more
                    } else {
                        start - more
                    },
                ]
            }
        };
        let [x, y] = ends.map(|index| (index - low) * step);
        self.netlist.spend(x.abs_diff(y) as usize, *line)?;
        let bits = &self.symbol(name, *line)?.bits;
        Ok((x.min(y)..=x.max(y))
            .map(|place| bits.get(usize::try_from(place).ok()?).copied())
            .collect())
    }

    fn size(&mut self, expression: &Expression<'a>) -> Outcome<Size> {
        let size = self.size_or_none(expression)?;
        checked_width(size.width as u64, expression.line)?;
        Ok(size)
    }

    /// Within a concatenation, a replication may have no bits.
    fn size_or_none(&mut self, expression: &Expression<'a>) -> Outcome<Size> {
        let Expression { form, operands, line, .. } = expression;
        self.netlist.spend(1, *line)?;
        Ok(match *form {
            Form::Number(ref number) => Size { width: number.width, signed: number.signed },
            Form::Name(name) => {
                let symbol = self.symbol(name, *line)?;
                Size { width: symbol.bits.len(), signed: symbol.signed }
            }
            Form::Select(_, "") => Size::unsigned(1),
            Form::Select(name, _) => Size::unsigned(self.selected(expression, name)?.len()),
            Form::Concatenation => {
                let widths = operands.iter().map(|part| Ok(self.size_or_none(part)?.width));
                Size::unsigned(widths.sum::<Outcome<_>>()?)
            }
            Form::Replication => {
                let count = u64::try_from(self.constant(&operands[0])?);
                let count =
                    count.map_err(|_| Fault::at(*line, "a replication's count is negative"))?;
                let width = count * self.size(&operands[1])?.width as u64;
                Size::unsigned(if count == 0 { 0 } else { checked_width(width, *line)? })
            }
            Form::Call("$clog2") => Size { width: 32, signed: true },
            Form::Call(function) => {
                Size { signed: function == "$signed", ..self.size(&operands[0])? }
            }
            Form::Unary("+" | "-" | "~") | Form::Binary("<<" | ">>" | "<<<" | ">>>" | "**") => {
                self.size(&operands[0])?
            }
            Form::Binary("+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "~^" | "^~") => {
                self.size(&operands[0])?.with(self.size(&operands[1])?)
            }
            Form::Conditional => self.size(&operands[1])?.with(self.size(&operands[2])?),
            Form::Unary(_) | Form::Binary(_) => Size::unsigned(1),
        })
    }

    /// The value in a context of `size`, which is at least the expression's own.
    fn bits(&mut self, expression: &Expression<'a>, size: Size) -> Outcome<Vec<Net>> {
        self.netlist.spend(size.width, expression.line)?;
        let Expression { form, operands, line, .. } = expression;
        if let Some((cell, inputs)) = as_cell(expression) {
            let inputs = inputs.into_iter().map(|input| self.bits(input, size));
            let inputs = inputs.collect::<Outcome<Vec<_>>>()?;
            return Ok(operators::bitwise(self.gates(), cell, &inputs));
        }
        let bits = match *form {
            Form::Unary("+") => self.bits(&operands[0], size)?,
            Form::Unary("-") => {
                let word = self.bits(&operands[0], size)?;
                self.gates().negate_if(Net::ONE, &word)
            }
            Form::Binary("+") => self.sum(expression, size)?,
            Form::Binary(operator @ ("-" | "*" | "/" | "%")) => {
                let (x, y) = (self.bits(&operands[0], size)?, self.bits(&operands[1], size)?);
                operators::arithmetic(self.netlist, operator, [&x, &y], size.signed, *line)?
            }
            Form::Binary("**") => {
                let (base, exponent) = (self.bits(&operands[0], size)?, self.value(&operands[1])?);
                let exponent =
                    integer(&exponent.bits, exponent.signed).and_then(|x| x.try_into().ok());
                let power =
                    integer(&base, size.signed).zip(exponent).and_then(|(x, y)| x.checked_pow(y));
                let beyond = || Fault::beyond(*line, "'**' on anything but small constants");
                nets_of(power.ok_or_else(beyond)?, size.width)
            }
            Form::Binary(operator @ ("<<" | ">>" | "<<<" | ">>>")) => {
                let (word, amount) =
                    (self.bits(&operands[0], size)?, self.value(&operands[1])?.bits);
                self.netlist.spend(word.len() * amount.len().min(16) / 4, *line)?;
                operators::shifted(self.gates(), operator, word, &amount, size.signed)
            }
            Form::Conditional => {
                let condition = vec![self.truth(&operands[0])?; size.width];
                let inputs =
                    [condition, self.bits(&operands[1], size)?, self.bits(&operands[2], size)?];
                operators::bitwise(self.gates(), Cell::Mux, &inputs)
            }
            _ => self.self_sized(expression)?,
        };
        Ok(resized(&bits, size.width, size.signed))
    }

    /// The value of an expression whose operands do not feel its context.
    fn self_sized(&mut self, expression: &Expression<'a>) -> Outcome<Vec<Net>> {
        let Expression { form, operands, line, .. } = expression;
        let known: Vec<_> = match *form {
            Form::Number(ref number) => {
                (0..number.width).map(|i| number.bit(i).map(Net::constant)).collect()
            }
            Form::Select(name, _) => self.selected(expression, name)?,
            Form::Name(name) => return Ok(self.symbol(name, *line)?.bits.clone()),
            Form::Concatenation => {
                let mut bits = Vec::new();
                for part in operands.iter().rev() {
                    let size = self.size_or_none(part)?;
                    bits.extend(self.bits(part, size)?);
                }
                return Ok(bits);
            }
            Form::Replication => {
                let count = self.constant(&operands[0])? as usize;
                return Ok(self.value(&operands[1])?.bits.repeat(count));
            }
            Form::Call("$clog2") => {
                let value = self.constant(&operands[0])?.max(1) as u64;
                return Ok(nets_of(value.next_power_of_two().ilog2().into(), 32));
            }
            Form::Call(_) => return Ok(self.value(&operands[0])?.bits),
            _ => return Ok(vec![self.predicate(expression)?]),
        };
        known.into_iter().map(|bit| bit.map_or_else(|| self.netlist.unknown(*line), Ok)).collect()
    }

    /// The one bit of a reduction, a logical operator or a comparison.
    fn predicate(&mut self, Expression { form, operands, .. }: &Expression<'a>) -> Outcome<Net> {
        match *form {
            Form::Binary(operator @ ("&&" | "||")) => {
                let truths = [self.truth(&operands[0])?, self.truth(&operands[1])?];
                Ok(self.gates().gate(if operator == "&&" { Cell::And } else { Cell::Or }, &truths))
            }
            Form::Binary(operator) => {
                let size = self.size(&operands[0])?.with(self.size(&operands[1])?);
                let (x, y) = (self.bits(&operands[0], size)?, self.bits(&operands[1], size)?);
                Ok(operators::compared(self.gates(), operator, [x, y], size.signed))
            }
            _ => {
                let (cell, last) = match form {
                    Form::Unary("&") => (Cell::And, Cell::And),
                    Form::Unary("~&") => (Cell::And, Cell::Nand),
                    Form::Unary("|") => (Cell::Or, Cell::Or),
                    Form::Unary("~|" | "!") => (Cell::Or, Cell::Nor),
                    Form::Unary("^") => (Cell::Xor, Cell::Xor),
                    _ => (Cell::Xor, Cell::Xnor),
                };
                let bits = self.value(&operands[0])?.bits;
                Ok(chain(self.gates(), cell, last, &bits))
            }
        }
    }

    fn truth(&mut self, expression: &Expression<'a>) -> Outcome<Net> {
        let bits = self.value(expression)?.bits;
        Ok(self.gates().any(&bits))
    }

    /// A whole chain of additions at once, as synthesis would build it.
    fn sum(&mut self, mut expression: &Expression<'a>, size: Size) -> Outcome<Vec<Net>> {
        let mut terms = Vec::new();
        while let Form::Binary("+") = expression.form {
            terms.push(self.bits(&expression.operands[1], size)?);
            expression = &expression.operands[0];
        }
        terms.push(self.bits(expression, size)?);
        operators::sum(self.netlist, &terms, expression.line)
    }

    fn gates(&mut self) -> &mut Builder {
        &mut self.netlist.draft.gates
    }
}

fn checked_width(width: u64, line: usize) -> Outcome<usize> {
    match usize::try_from(width) {
        Ok(width @ 1..=MOST_BITS) => Ok(width),
        _ => Err(Fault::at(
            line,
            format!("a vector has {width} bits, but the limit is 1 to {MOST_BITS}"),
        )),
    }
}
