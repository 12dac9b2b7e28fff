//! Assignment patterns, which take their meaning from the type of what they are assigned to.

use super::scope::{Elaborator, Layout, length};
use super::syntax::{Expression, Form};
use crate::circuit::Net;
use crate::exchange::fault::{Fault, Outcome};

/// How a pattern names a part.
#[derive(PartialEq)]
enum Key<'k> {
    Member(&'k str),
    Index(i64),
    Default,
}

/// The members or elements, from the left.
fn parts(layout: &Layout) -> Vec<(Key<'_>, Layout)> {
    if let Some(fields) = &layout.fields {
        return fields.iter().map(|own| (Key::Member(&own.name), own.layout.clone())).collect();
    }
    let (left, right) = layout.dimensions.first().copied().unwrap_or_default();
    let indices =
        (0..length((left, right)) as i64).map(|place| left + place * (right - left).signum());
    indices.map(|index| (Key::Index(index), layout.element())).collect()
}

impl<'a> Elaborator<'_, 'a> {
    /// The value that an assignment stores in a variable of this layout.
    pub(super) fn stored_as(
        &mut self,
        expression: &Expression<'a>,
        layout: &Layout,
    ) -> Outcome<Vec<Net>> {
        let Expression { form, operands, line, .. } = expression;
        match form {
            Form::Pattern => {}
            Form::Conditional if expression.is_pattern() => {
                let select = self.truth(&operands[0])?;
                let (x, y) =
                    (self.stored_as(&operands[1], layout)?, self.stored_as(&operands[2], layout)?);
                return Ok(x.into_iter().zip(y).map(|(x, y)| self.mux(select, x, y)).collect());
            }
            Form::Concatenation if layout.unpacked > 0 => {}
            _ => return self.stored(expression, layout.width()),
        }
        let parts = parts(layout);
        self.spend(parts.len() + layout.width(), *line)?;
        let (mut listed, mut keyed) = (Vec::new(), Vec::new());
        for operand in operands {
            match (&operand.form, &operand.operands[..]) {
                (Form::Keyed, [key, value]) => keyed.push(match key.form {
                    Form::Name("default") => (Key::Default, value),
                    Form::Name(name) if layout.fields.is_some() => (Key::Member(name), value),
                    _ => (Key::Index(self.constant(key)?), value),
                }),
                (Form::Replication, [count, list]) if matches!(list.form, Form::Pattern) => {
                    let count = self.constant(count)?.max(0) as usize * list.operands.len();
                    listed.extend(list.operands.iter().cycle().take(count.min(parts.len() + 1)));
                }
                _ => listed.push(operand),
            }
        }
        let misfit =
            || Fault::at(*line, "the pattern's parts are not those of its array or structure");
        self.spend(parts.len().saturating_mul(keyed.len()) / 64, *line)?;
        let is_known = |key: &Key| *key == Key::Default || parts.iter().any(|part| part.0 == *key);
        if listed.len() != if keyed.is_empty() { parts.len() } else { 0 }
            || !keyed.iter().all(|own| is_known(&own.0))
        {
            return Err(misfit());
        }
        let mut bits = Vec::new();
        for (place, (key, part)) in parts.iter().enumerate().rev() {
            let find = |key: &Key| keyed.iter().find(|own| own.0 == *key).map(|own| own.1);
            bits.extend(match (listed.get(place).copied().or(find(key)), find(&Key::Default)) {
                (Some(value), _) => self.stored_as(value, part)?,
                (None, Some(default)) => self.by_default(default, part)?,
                (None, None) => return Err(misfit()),
            });
        }
        match bits.len() == layout.width() {
            true => Ok(bits),
            false => Err(misfit()),
        }
    }

    /// A default goes down to the innermost members and elements, unless it is a whole one itself.
    fn by_default(&mut self, value: &Expression<'a>, layout: &Layout) -> Outcome<Vec<Net>> {
        let own = match value.form {
            Form::Pattern => return self.stored_as(value, layout),
            Form::Name(_) | Form::Member(_) | Form::Select(_) => {
                Some(self.reference(value)?.layout)
            }
            Form::Cast => self.as_type(&value.operands[0])?,
            _ => None,
        };
        let is_whole = |own: &Layout| own.fields.is_some() || own.unpacked > 0;
        if !is_whole(layout)
            || own.is_some_and(|own| is_whole(&own) && own.dimensions == layout.dimensions)
        {
            return self.stored(value, layout.width());
        }
        self.spend(layout.width(), value.line)?;
        let mut bits = Vec::new();
        for (_, part) in parts(layout).iter().rev() {
            bits.extend(self.by_default(value, part)?);
        }
        Ok(bits)
    }
}
