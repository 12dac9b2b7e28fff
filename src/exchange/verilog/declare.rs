//! Declarations to variables, parameters and types.

use super::operators::nets_of;
use super::scope::{Elaborator, Layout, Symbol, Value, Variable};
use super::syntax::{Declaration, Range, Role, Shape, built_in_type};
use crate::circuit::{Net, resized};
use crate::exchange::fault::{Fault, Outcome, quoted};

/// The most indices that one variable takes.
const MOST_DIMENSIONS: usize = 16;

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn layout(
        &mut self,
        shape: &Shape<'a>,
        unpacked: &[Range<'a>],
        line: usize,
    ) -> Outcome<Layout> {
        let mut layout = match shape.base {
            Some(name) => self.named_layout(name, line)?,
            None => Layout::default(),
        };
        layout.signed = shape.signed.unwrap_or(layout.signed);
        for (ranges, is_packed) in [(&shape.packed[..], true), (unpacked, false)] {
            for range in ranges.iter().rev() {
                layout.dimensions.insert(0, self.bounds(range)?);
                layout.unpacked += usize::from(!is_packed);
                if layout.dimensions.len() > MOST_DIMENSIONS {
                    let cause = format!("an array is over the limit of {MOST_DIMENSIONS} indices");
                    return Err(Fault::at(line, cause));
                }
            }
        }
        self.spend(layout.width(), line)?;
        let mut next = 0;
        for (name, value) in &shape.members {
            if let Some(value) = value {
                next = self.constant(value)?;
            }
            self.spend(layout.width(), line)?;
            self.add_constant(name, nets_of(next.into(), layout.width()), layout.clone());
            next += 1;
        }
        Ok(layout)
    }

    pub(super) fn named_layout(&self, name: &str, line: usize) -> Outcome<Layout> {
        match (built_in_type(name), self.symbols(name).next()) {
            (_, Some(Symbol::Type(layout))) => Ok(layout.clone()),
            (Some((1, _, starts_at_zero)), _) => Ok(Layout { starts_at_zero, ..Layout::default() }),
            (Some((width, signed, starts_at_zero)), _) => {
                Ok(Layout { starts_at_zero, ..Layout::vector(width, signed) })
            }
            _ => Err(Fault::at(line, format!("{} is not a type", quoted(name)))),
        }
    }

    pub(super) fn add_constant(&mut self, name: &'a str, bits: Vec<Net>, layout: Layout) -> usize {
        let (bits, role) = (bits.into(), Role::Constant);
        self.add_variable(Variable { name, bits, layout, role, direction: None })
    }

    /// A type, or a parameter, which an instance may have `given` a value.
    pub(super) fn declare_constant(
        &mut self,
        declaration: &Declaration<'a>,
        given: Option<&Value>,
        line: usize,
    ) -> Outcome<()> {
        let Declaration { name, shape, unpacked, value, .. } = declaration;
        let refuse = |cause| Err(Fault::at(line, format!("parameter {} {cause}", quoted(name))));
        if self.own_symbol(self.scope, name).is_some() {
            return refuse("is declared twice");
        }
        let mut layout = self.layout(shape, unpacked, line)?;
        if declaration.role == Role::Type {
            self.bind(name, Symbol::Type(layout));
            return Ok(());
        }
        let has_width = shape.base.is_some() || !layout.dimensions.is_empty();
        let Value { bits, signed } = match (given, value) {
            (Some(Value { bits, signed }), _) => Value { bits: bits.clone(), signed: *signed },
            (None, Some(value)) if has_width => {
                let bits = self.stored(value, layout.width(), layout.unpacked > 0)?;
                Value { bits, signed: false }
            }
            (None, Some(value)) => self.value(value)?,
            (None, None) => {
                return refuse(&*format!("has no value; give it one, or the key param.{name}="));
            }
        };
        if !has_width {
            layout = Layout::vector(bits.len(), shape.signed.unwrap_or(signed));
        }
        if !bits.iter().all(|&bit| bit.is_constant() || self.netlist.is_unknown(bit)) {
            return refuse("is not a known constant");
        }
        self.add_constant(name, resized(&bits, layout.width(), signed), layout);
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
            known.layout.signed |= layout.signed;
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
        let layout = &self.variables[variable].layout;
        let (width, is_array) = (layout.width(), layout.unpacked > 0);
        match &declaration.value {
            Some(value) => self.stored(value, width, is_array).map(Some),
            None => Ok(layout.starts_at_zero.then(|| vec![Net::ZERO; width])),
        }
    }
}
