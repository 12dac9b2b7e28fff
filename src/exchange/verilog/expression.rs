//! Expressions to gates, by the rules of width and sign in IEEE 1364-2005, 5.4 and 5.5.
//!
//! An expression's size is found from the leaves up, and then passed down to every operand that
//! takes its size from its context. The builder folds constants, so they need no second evaluator.

use super::number::{Bit, Number, checked_width};
use super::operators::{self, as_cell, integer, nets_of};
use super::scope::{Elaborator, Layout, Value, length};
use super::syntax::{Expression, Form};
use crate::circuit::{Cell, Net, resized};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::netlist::cells::chain;
use crate::exchange::netlist::{Bounds, Gap};

#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) width: usize,
    pub(super) signed: bool,
}

impl Size {
    fn unsigned(width: usize) -> Self {
        Self { width, signed: false }
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), signed: self.signed && other.signed }
    }
}

impl<'a> Elaborator<'_, 'a> {
    /// The value at its own width.
    pub(super) fn value(&mut self, expression: &Expression<'a>) -> Outcome<Value> {
        let size = self.size(expression)?;
        Ok(Value { bits: self.bits(expression, size)?, signed: size.signed })
    }

    /// The value that an assignment to `width` bits stores.
    pub(super) fn stored(
        &mut self,
        expression: &Expression<'a>,
        width: usize,
    ) -> Outcome<Vec<Net>> {
        let own = self.size(expression)?;
        if let Form::Stream(_) = expression.form {
            // A stream fills its target from the top.
            let mut bits = self.bits(expression, own)?;
            bits.splice(..0, vec![Net::ZERO; width.saturating_sub(own.width)]);
            return Ok(bits.split_off(bits.len() - width));
        }
        let bits = self.bits(expression, Size { width: own.width.max(width), ..own })?;
        Ok(resized(&bits, width, false))
    }

    /// The indices of a declaration or a part, if they span no more than a vector may.
    pub(super) fn bounds(&mut self, range: &[Expression<'a>]) -> Outcome<Bounds> {
        let (high, low) = (self.constant(&range[0])?, self.constant(&range[1])?);
        checked_width(high.abs_diff(low) + 1, range[0].line)?;
        Ok((high, low))
    }

    pub(super) fn constant(&mut self, expression: &Expression<'a>) -> Outcome<i64> {
        if let Form::Number(number) = &expression.form
            && let Some(value) = number.small()
        {
            return Ok(value);
        }
        let (Value { bits, signed }, line) = (self.value(expression)?, expression.line);
        let value = integer(&bits, signed).ok_or_else(|| {
            Fault::at(line, "a bound or a count is not constant; for a moving part write [i +: n]")
        })?;
        let too_large = |_| Fault::at(line, format!("{value} is too large for an index or count"));
        Ok(i32::try_from(value).map_err(too_large)?.into())
    }

    pub(super) fn size(&mut self, expression: &Expression<'a>) -> Outcome<Size> {
        let size = self.size_or_none(expression)?;
        checked_width(size.width as u64, expression.line)?;
        Ok(size)
    }

    /// Within a concatenation, a replication may have no bits.
    fn size_or_none(&mut self, expression: &Expression<'a>) -> Outcome<Size> {
        let Expression { form, operands, line, .. } = expression;
        self.spend(1, *line)?;
        Ok(match *form {
            Form::Number(ref number) => Size { width: number.width, signed: number.signed },
            Form::Name(_) | Form::Member(_) | Form::Select(_) => {
                let reference = self.reference(expression)?;
                Size { width: reference.width, signed: reference.layout.signed }
            }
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
            Form::Pattern | Form::Keyed => {
                let cause = "a pattern is supported only as all that is assigned; give it a type, as in T'{...}";
                return Err(Fault::at(*line, cause));
            }
            Form::Type(_) | Form::Interval | Form::Omitted => {
                return Err(Fault::at(*line, "expected a value"));
            }
            Form::Stream(_) => self.size(&operands[1])?,
            Form::Cast => self.size_of_cast(&operands[0], &operands[1])?,
            Form::Call(function @ ("$signed" | "$unsigned")) => {
                Size { signed: function == "$signed", ..self.size(&operands[0])? }
            }
            Form::Call(function) if function.starts_with('$') => Size { width: 32, signed: true },
            Form::Call(function) => {
                let layout = self.result_of(function, *line)?;
                Size { width: layout.width(), signed: layout.signed }
            }
            Form::Unary("+" | "-" | "~") | Form::Binary("<<" | ">>" | "<<<" | ">>>" | "**") => {
                self.size(&operands[0])?
            }
            Form::Binary("+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "~^" | "^~") => {
                self.size(&operands[0])?.with(self.size(&operands[1])?)
            }
            Form::Conditional => self.size(&operands[1])?.with(self.size(&operands[2])?),
            Form::Unary(_) | Form::Binary(_) | Form::Inside => Size::unsigned(1),
        })
    }

    fn size_of_cast(&mut self, cast: &Expression<'a>, value: &Expression<'a>) -> Outcome<Size> {
        if let Some(layout) = self.as_type(cast)? {
            return Ok(Size { width: layout.width(), signed: layout.signed });
        }
        let own = self.size(value)?;
        Ok(match cast.form {
            Form::Name(name @ ("signed" | "unsigned")) => Size { signed: name == "signed", ..own },
            _ => {
                Size { width: checked_width(self.constant(cast)?.max(0) as u64, cast.line)?, ..own }
            }
        })
    }

    /// The value in a context of `size`, which is at least the expression's own.
    pub(super) fn bits(&mut self, expression: &Expression<'a>, size: Size) -> Outcome<Vec<Net>> {
        self.spend(size.width, expression.line)?;
        let Expression { form, operands, line, .. } = expression;
        if let Some((cell, inputs)) = as_cell(expression) {
            let inputs = inputs.into_iter().map(|input| self.bits(input, size));
            let inputs = inputs.collect::<Outcome<Vec<_>>>()?;
            return Ok(operators::bitwise(self.gates(), cell, &inputs));
        }
        let bits = match *form {
            Form::Number(ref number) => self.literal(
                number,
                if number.is_endless { size.width } else { number.width },
                *line,
            )?,
            Form::Unary("+") => self.bits(&operands[0], size)?,
            Form::Unary("-") => {
                let word = self.bits(&operands[0], size)?;
                self.gates().negate_if(Net::ONE, &word)
            }
            Form::Binary("+") => self.sum(expression, size)?,
            Form::Binary(operator @ ("-" | "*" | "/" | "%")) => {
                let (x, y) = (self.bits(&operands[0], size)?, self.bits(&operands[1], size)?);
                operators::arithmetic(&mut self.netlist, operator, [&x, &y], size.signed, *line)?
            }
            Form::Binary("**") => {
                let (base, exponent) = (self.bits(&operands[0], size)?, self.value(&operands[1])?);
                let words = [(&base[..], size.signed), (&exponent.bits[..], exponent.signed)];
                operators::power(&mut self.netlist, words, *line)?
            }
            Form::Binary(operator @ ("<<" | ">>" | "<<<" | ">>>")) => {
                let (word, amount) =
                    (self.bits(&operands[0], size)?, self.value(&operands[1])?.bits);
                let stages = amount.iter().filter(|bit| **bit != Net::ZERO).count();
                self.spend(word.len() * stages.min(16), *line)?;
                operators::shifted(self.gates(), operator, word, &amount, size.signed)
            }
            // The other side of a constant condition may recur without end.
            Form::Conditional => match self.truth(&operands[0])? {
                Net::ONE => self.bits(&operands[1], size)?,
                Net::ZERO => self.bits(&operands[2], size)?,
                select => {
                    let (x, y) = (self.bits(&operands[1], size)?, self.bits(&operands[2], size)?);
                    x.into_iter().zip(y).map(|(x, y)| self.mux(select, x, y)).collect()
                }
            },
            _ => self.self_sized(expression)?,
        };
        Ok(resized(&bits, size.width, size.signed))
    }

    pub(super) fn literal(
        &mut self,
        number: &Number,
        width: usize,
        line: usize,
    ) -> Outcome<Vec<Net>> {
        let bit = |index| match number.bit(index) {
            Bit::X => self.netlist.gap(Gap::Unknown, None, line),
            Bit::Z => self.netlist.gap(Gap::Floating, None, line),
            known => Ok(Net::constant(known == Bit::One)),
        };
        (0..width).map(bit).collect()
    }

    /// The value of an expression whose operands do not feel its context.
    fn self_sized(&mut self, expression: &Expression<'a>) -> Outcome<Vec<Net>> {
        let Expression { form, operands, line, .. } = expression;
        match *form {
            Form::Name(_) | Form::Member(_) | Form::Select(_) => self.read(expression),
            Form::Concatenation => {
                let mut bits = Vec::new();
                for part in operands.iter().rev() {
                    let size = self.size_or_none(part)?;
                    bits.extend(self.bits(part, size)?);
                }
                Ok(bits)
            }
            Form::Replication => {
                let count = self.constant(&operands[0])? as usize;
                Ok(self.value(&operands[1])?.bits.repeat(count))
            }
            Form::Cast => {
                let vector = Layout::vector(self.size(expression)?.width, false);
                let layout = self.as_type(&operands[0])?.unwrap_or(vector);
                self.stored_as(&operands[1], &layout)
            }
            Form::Stream(direction) => {
                let slice = match self.as_type(&operands[0])? {
                    Some(layout) => layout.width(),
                    None => checked_width(self.constant(&operands[0])?.max(0) as u64, *line)?,
                };
                let bits = self.value(&operands[1])?.bits;
                Ok(if direction == "<<" {
                    bits.chunks(slice).rev().flatten().copied().collect()
                } else {
                    bits
                })
            }
            Form::Inside => Ok(vec![self.is_inside(&operands[0], &operands[1..])?]),
            Form::Call(function) if function.starts_with('$') => {
                self.system_function(function, operands)
            }
            Form::Call(function) => self.call(function, operands, *line),
            _ => Ok(vec![self.predicate(expression)?]),
        }
    }

    fn system_function(
        &mut self,
        function: &str,
        arguments: &[Expression<'a>],
    ) -> Outcome<Vec<Net>> {
        let argument = &arguments[0];
        let value = match function {
            "$signed" | "$unsigned" => return Ok(self.value(argument)?.bits),
            "$bits" => match self.as_type(argument)? {
                Some(layout) => layout.width() as i64,
                None => self.size(argument)?.width as i64,
            },
            "$countones" => {
                let bits = self.value(argument)?.bits;
                let terms: Vec<_> = bits.iter().map(|&bit| resized(&[bit], 32, false)).collect();
                return operators::sum(&mut self.netlist, &terms, argument.line);
            }
            "$clog2" => {
                let bits = self.value(argument)?.bits;
                return operators::ceiling_log2(&mut self.netlist, &bits, argument.line);
            }
            _ => {
                let layout = match self.as_type(argument)? {
                    Some(layout) => layout,
                    None => self.reference(argument)?.layout,
                };
                let dimension = arguments.get(1).map_or(Ok(1), |number| self.constant(number))?;
                let bounds = layout.dimensions.get((dimension - 1) as usize).copied();
                let (left, right) = bounds.unwrap_or_default();
                match function {
                    "$left" => left,
                    "$right" => right,
                    "$high" => left.max(right),
                    "$low" => left.min(right),
                    _ => length((left, right)) as i64,
                }
            }
        };
        Ok(nets_of(value.into(), 32))
    }

    /// The one bit of a reduction, a logical operator or a comparison.
    fn predicate(&mut self, Expression { form, operands, .. }: &Expression<'a>) -> Outcome<Net> {
        match *form {
            Form::Binary(operator @ ("&&" | "||")) => {
                let first = self.truth(&operands[0])?;
                if first == Net::constant(operator == "||") {
                    return Ok(first);
                }
                let truths = [first, self.truth(&operands[1])?];
                Ok(self.gates().gate(if operator == "&&" { Cell::And } else { Cell::Or }, &truths))
            }
            Form::Binary(operator) => {
                let size = self.size(&operands[0])?.with(self.size(&operands[1])?);
                let (x, y) = (self.bits(&operands[0], size)?, self.bits(&operands[1], size)?);
                if matches!(operator, "===" | "!==" | "==?" | "!=?") {
                    let same = self.matches(
                        if operator.ends_with('?') { "casex" } else { "case" },
                        &x,
                        &y,
                    );
                    return Ok(if operator.starts_with('=') {
                        same
                    } else {
                        self.gates().not(same)
                    });
                }
                // An x makes the result x, unless other bits settle an equality.
                let unknown = x.iter().chain(&y).copied().find(|&bit| self.netlist.is_unknown(bit));
                if let Some(unknown) = unknown {
                    if !operator.starts_with(['=', '!']) {
                        return Ok(unknown);
                    }
                    let may_be_equal = self.matches("casex", &x, &y);
                    return Ok(self.mux(may_be_equal, unknown, Net::constant(operator == "!=")));
                }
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
                match self.value(&operands[0])?.bits[..] {
                    [only] if self.netlist.is_unknown(only) => Ok(only),
                    ref bits => Ok(chain(self.gates(), cell, last, bits)),
                }
            }
        }
    }

    /// Whether `value` is among the values and intervals of `set`.
    pub(super) fn is_inside(
        &mut self,
        value: &Expression<'a>,
        set: &[Expression<'a>],
    ) -> Outcome<Net> {
        let mut hits = Vec::new();
        for member in set {
            if matches!(member.form, Form::Name(_) | Form::Member(_) | Form::Select(_))
                && self.reference(member)?.layout.unpacked > 0
            {
                return Err(Fault::at(
                    member.line,
                    "an array after 'inside' is not supported; list its elements",
                ));
            }
            let is = |operator, other: &Expression<'a>| match other.form {
                Form::Omitted => Expression::binary("==", value.clone(), value.clone()),
                _ => Expression::binary(operator, value.clone(), other.clone()),
            };
            hits.push(self.predicate(&match (&member.form, &member.operands[..]) {
                (Form::Interval, [least, greatest]) => {
                    Expression::binary("&&", is(">=", least), is("<=", greatest))
                }
                _ => is("==?", member),
            })?);
        }
        Ok(self.gates().any(&hits))
    }

    /// Whether two words are equal, as `case`, `casez` or `casex` compares them.
    pub(super) fn matches(&mut self, keyword: &str, x: &[Net], y: &[Net]) -> Net {
        let mut differences = Vec::new();
        for (&x, &y) in x.iter().zip(y) {
            let gap = |bit| self.netlist.is_unknown(bit).then(|| self.netlist.gap_of(bit));
            differences.push(match (keyword, [gap(x), gap(y)]) {
                (_, [None, None]) => self.gates().xor(x, y),
                ("casex", _) => continue,
                ("casez", gaps) if gaps.contains(&Some(Gap::Floating)) => continue,
                (_, [x, y]) => Net::constant(x != y),
            });
        }
        let differs = self.gates().any(&differences);
        self.gates().not(differs)
    }

    pub(super) fn truth(&mut self, expression: &Expression<'a>) -> Outcome<Net> {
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
        operators::sum(&mut self.netlist, &terms, expression.line)
    }
}
