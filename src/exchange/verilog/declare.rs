//! Declarations to variables, parameters and types.

use super::operators::nets_of;
use super::scope::{Elaborator, Field, Layout, Symbol, Value, Variable};
use super::syntax::{
    Declaration, Expression, Form, Range, Role, Shape, built_in_type, declarations,
};
use crate::circuit::Net;
use crate::exchange::fault::{Fault, Outcome, quoted};

/// The most indices that one variable takes.
const MOST_DIMENSIONS: usize = 16;

/// A parameter's value from outside, and the scope that it is written in.
pub(super) type Given<'a> = (usize, Expression<'a>);

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn layout(
        &mut self,
        shape: &Shape<'a>,
        unpacked: &[Range<'a>],
        line: usize,
    ) -> Outcome<Layout> {
        let mut layout = match shape.base {
            _ if !shape.fields.is_empty() => self.structure(shape, line)?,
            Some(name) => self
                .named_layout(name)
                .ok_or_else(|| Fault::at(line, format!("{} is not a type", quoted(name))))?,
            None => Layout::default(),
        };
        layout = self.array_of(layout, &shape.packed, true, line)?;
        layout.signed = shape.signed.unwrap_or(layout.signed);
        let mut next = 0;
        for (name, value) in &shape.members {
            if let Some(value) = value {
                next = self.constant(value)?;
            }
            self.spend(layout.width(), line)?;
            self.add_constant(name, nets_of(next.into(), layout.width()), layout.clone());
            next += 1;
        }
        self.array_of(layout, unpacked, false, line)
    }

    fn array_of(
        &mut self,
        mut layout: Layout,
        ranges: &[Range<'a>],
        is_packed: bool,
        line: usize,
    ) -> Outcome<Layout> {
        for range in ranges.iter().rev() {
            layout = layout.array(self.bounds(range)?, is_packed);
            if layout.dimensions.len() > MOST_DIMENSIONS {
                let cause = format!("an array is over the limit of {MOST_DIMENSIONS} indices");
                return Err(Fault::at(line, cause));
            }
        }
        self.spend(layout.width(), line).map(|()| layout)
    }

    fn structure(&mut self, shape: &Shape<'a>, line: usize) -> Outcome<Layout> {
        let (mut fields, mut width) = (Vec::new(), 0);
        for (field, line) in declarations(&shape.fields).rev() {
            let layout = self.layout(&field.shape, &field.unpacked, line)?;
            let first_bit = if shape.is_union { 0 } else { width };
            width = width.max(first_bit + layout.width());
            fields.push(Field { name: field.name.into(), first_bit, layout });
        }
        self.spend(width + 64 * fields.len(), line)?;
        fields.reverse();
        let signed = shape.signed == Some(true);
        Ok(Layout { fields: Some(fields.into()), ..Layout::vector(width, signed) })
    }

    fn named_layout(&self, name: &str) -> Option<Layout> {
        if let Some(Symbol::Type(layout)) = self.symbols(name).next() {
            return Some(layout.clone());
        }
        let (width, signed, starts_at_zero) = built_in_type(name)?;
        let layout = if width == 1 { Layout::default() } else { Layout::vector(width, signed) };
        Some(Layout { starts_at_zero, ..layout })
    }

    /// The type that `expression` spells or names, if it does.
    pub(super) fn as_type(&mut self, expression: &Expression<'a>) -> Outcome<Option<Layout>> {
        Ok(match expression.form {
            Form::Type(ref shape) => Some(self.layout(shape, &[], expression.line)?),
            Form::Name(name) if matches!(self.symbols(name).next(), Some(Symbol::Variable(_))) => {
                None
            }
            Form::Name(name) => self.named_layout(name),
            _ => None,
        })
    }

    pub(super) fn add_constant(&mut self, name: &'a str, bits: Vec<Net>, layout: Layout) -> usize {
        let (bits, role) = (bits.into(), Role::Constant);
        self.add_variable(Variable { name, bits, layout, role, direction: None })
    }

    /// A type, or a parameter, which an instance may have `given` a value.
    pub(super) fn declare_constant(
        &mut self,
        declaration: &Declaration<'a>,
        given: Option<&Given<'a>>,
        line: usize,
    ) -> Outcome<()> {
        let Declaration { name, shape, unpacked, value, .. } = declaration;
        let refuse = |cause| Err(Fault::at(line, format!("parameter {} {cause}", quoted(name))));
        if self.own_symbol(self.scope, name).is_some() {
            return refuse("is declared twice");
        }
        let own = value.as_ref().map(|value| (self.scope, value));
        let Some((scope, value)) = given.map(|(scope, value)| (*scope, value)).or(own) else {
            return refuse(&*format!("has no value; give it one, or the key param.{name}="));
        };
        if shape.base == Some("type") {
            let Some(layout) = self.within(scope, |own| own.as_type(value))? else {
                return refuse("must be a type");
            };
            let layout = self.array_of(layout, unpacked, false, line)?;
            self.bind(name, Symbol::Type(layout));
            return Ok(());
        }
        let (bits, layout) = if shape.base.is_some() || !shape.packed.is_empty() {
            let layout = self.layout(shape, unpacked, line)?;
            (self.within(scope, |own| own.stored_as(value, &layout))?, layout)
        } else if unpacked.is_empty() {
            let Value { bits, signed } = self.within(scope, |own| own.value(value))?;
            let layout = Layout::vector(bits.len(), shape.signed.unwrap_or(signed));
            (bits, layout)
        } else {
            return refuse("is an array, so it needs a type");
        };
        if !bits.iter().all(|&bit| bit.is_constant() || self.netlist.is_unknown(bit)) {
            return refuse("is not a known constant");
        }
        self.add_constant(name, bits, layout);
        Ok(())
    }

    /// A net or a variable. A port may be declared again as one, and is signed if either says so.
    pub(super) fn declare_variable(
        &mut self,
        &Declaration { name, role, direction, ref shape, ref unpacked, .. }: &Declaration<'a>,
        line: usize,
    ) -> Outcome<usize> {
        let layout = self.layout(shape, unpacked, line)?;
        let Some(known) = self.own_symbol(self.scope, name) else {
            let index = self.new_variable(name, layout, role, line)?;
            self.variables[index].direction = direction;
            return Ok(index);
        };
        if let Symbol::Variable(index) = *known
            && let known = &mut self.variables[index]
            && known.role != Role::Constant
            && known.layout.dimensions == layout.dimensions
            && known.direction.zip(direction).is_none()
        {
            if layout.signed || layout.fields.is_some() {
                known.layout = layout;
            }
            known.direction = known.direction.or(direction);
            known.role = if role == Role::Variable { role } else { known.role };
            return Ok(index);
        }
        Err(Fault::at(line, format!("{} is declared twice, and not alike", quoted(name))))
    }

    pub(super) fn new_variable(
        &mut self,
        name: &'a str,
        layout: Layout,
        role: Role,
        line: usize,
    ) -> Outcome<usize> {
        let bounds = match layout.dimensions[..] {
            [] => None,
            [only] => Some(only),
            _ => Some((layout.width() as i64 - 1, 0)),
        };
        let bits = self.netlist.wires(name, bounds, line)?.into();
        Ok(self.add_variable(Variable { name, bits, layout, role, direction: None }))
    }

    /// The value that a declaration starts its variable with, if any.
    pub(super) fn first_value(
        &mut self,
        variable: usize,
        declaration: &Declaration<'a>,
    ) -> Outcome<Option<Vec<Net>>> {
        let layout = self.variables[variable].layout.clone();
        match &declaration.value {
            Some(value) => self.stored_as(value, &layout).map(Some),
            None => Ok(layout.starts_at_zero.then(|| vec![Net::ZERO; layout.width()])),
        }
    }
}
