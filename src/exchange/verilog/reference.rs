//! Names with their indices: the bits that one reads, and those that an assignment changes.

use std::rc::Rc;

use super::number::checked_width;
use super::operators::{integer, unextended};
use super::scope::{Elaborator, Layout, Symbol, Value, length};
use super::syntax::{Expression, Form, Role};
use crate::circuit::{Net, resized};
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::netlist::{Bounds, Gap};

/// A variable, or a part of one. Its indices have not been evaluated.
pub(super) struct Reference<'x, 'a> {
    pub(super) variable: usize,
    steps: Vec<Step<'x, 'a>>,
    pub(super) width: usize,
    /// That of what is selected.
    pub(super) layout: Layout,
    line: usize,
}

/// The choice of `count` elements along one dimension, or of the one that a member is.
#[derive(Default)]
struct Step<'x, 'a> {
    bounds: Bounds,
    /// The bits in one element.
    stride: usize,
    count: usize,
    /// With `offset`, it gives the lowest index of those elements.
    index: Option<&'x Expression<'a>>,
    offset: i64,
    /// Where a member lies in its structure.
    first_bit: usize,
    /// Tools let a single bit take one index.
    is_of_bit: bool,
}

/// The wires that an index selects, by its bits. `None` stands for a bit outside the variable.
enum Tree {
    Outside,
    Wires(Vec<Option<Net>>),
    Fork(Net, Box<[Tree; 2]>),
}

/// Wires that an assignment changes when a net is 1, from a bit of its value up.
pub(super) struct Target {
    pub(super) condition: Net,
    pub(super) wires: Vec<Option<Net>>,
    pub(super) first_bit: usize,
}

impl Step<'_, '_> {
    /// The place of the least significant element, if the index has this value.
    fn place(&self, index: i128) -> i128 {
        let (lowest, (left, right)) = (index + i128::from(self.offset), self.bounds);
        match left >= right {
            true => lowest - i128::from(right),
            false => i128::from(right) - (lowest + self.count as i128 - 1),
        }
    }
}

impl<'a> Elaborator<'_, 'a> {
    /// What a name means, which may lie within `generate` blocks.
    fn named(&mut self, expression: &Expression<'a>) -> Outcome<Option<Symbol<'a>>> {
        let Expression { form, operands, line, .. } = expression;
        let found = match *form {
            Form::Name(name) => return Ok(Some(self.symbol(name, *line)?.clone())),
            Form::Member(name) => match self.named(&operands[0]) {
                Ok(Some(Symbol::Block(scope))) => self.own_symbol(scope, name).cloned(),
                Ok(_) => return Ok(None),
                Err(_) => return Err(Fault::beyond(*line, format!("the member {}", quoted(name)))),
            },
            Form::Select("") => match self.named(&operands[0])? {
                Some(Symbol::Blocks(blocks)) => {
                    blocks.get(&self.constant(&operands[1])?).copied().map(Symbol::Block)
                }
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        found.map(Some).ok_or_else(|| Fault::at(*line, "there is no such block, or name in it"))
    }

    pub(super) fn reference<'x>(
        &mut self,
        expression: &'x Expression<'a>,
    ) -> Outcome<Reference<'x, 'a>> {
        let Expression { form, operands, line, .. } = expression;
        self.spend(4, *line)?;
        let symbol = if let Form::Select(_) = form { None } else { self.named(expression)? };
        let separator = match (form, symbol) {
            (_, Some(Symbol::Variable(variable))) => {
                let layout = self.variables[variable].layout.clone();
                let (steps, width) = (Vec::new(), layout.width());
                return Ok(Reference { variable, steps, width, layout, line: *line });
            }
            (Form::Member(name), None) => return self.member(&operands[0], name),
            (Form::Select(separator), _) => *separator,
            (Form::Stream(_), _) => {
                return Err(Fault::at(
                    *line,
                    "a stream is supported only as a value, not as a target",
                ));
            }
            _ => return Err(Fault::at(*line, "expected a wire or a variable, not an expression")),
        };
        let mut reference = self.reference(&operands[0])?;
        let name = self.variables[reference.variable].name;
        let refuse = |cause: &str| Err(Fault::at(*line, format!("{cause} {}", quoted(name))));
        let is_last = |step: &Step| step.count > 1 || step.is_of_bit;
        if reference.steps.last().is_some_and(is_last) {
            return refuse("there are too many indices for");
        }
        let outer = reference.layout.dimensions.first().copied();
        let (bounds, element) = (outer.unwrap_or_default(), reference.layout.element());
        let (count, offset) = match separator {
            "" => (1, 0),
            ":" => {
                let (first, last) = self.bounds(&operands[1..])?;
                if (first - last) * if bounds.0 < bounds.1 { -1 } else { 1 } < 0 {
                    return refuse(&format!("[{first}:{last}] runs against the declaration of"));
                }
                (length((first, last)), first.min(last) - first)
            }
            _ => {
                let count = checked_width(self.constant(&operands[2])?.max(0) as u64, *line)?;
                (count, if separator == "+:" { 0 } else { 1 - count as i64 })
            }
        };
        let (stride, index, is_of_bit) = (element.width(), Some(&operands[1]), outer.is_none());
        reference.steps.push(Step {
            bounds,
            stride,
            count,
            index,
            offset,
            first_bit: 0,
            is_of_bit,
        });
        reference.width = count.saturating_mul(stride);
        reference.layout = match separator {
            "" => element,
            _ => element.array((count as i64 - 1, 0), reference.layout.unpacked == 0),
        };
        self.spend(reference.width, *line).map(|()| reference)
    }

    fn member<'x>(&mut self, whole: &'x Expression<'a>, name: &str) -> Outcome<Reference<'x, 'a>> {
        let mut reference = self.reference(whole)?;
        let fields = reference.layout.fields.clone().unwrap_or_default();
        let field = fields.iter().find(|field| field.name == name);
        let field = field
            .ok_or_else(|| Fault::beyond(whole.line, format!("the member {}", quoted(name))))?;
        reference.steps.push(Step {
            stride: field.layout.width(),
            count: 1,
            first_bit: field.first_bit,
            ..Step::default()
        });
        Ok(Reference { width: field.layout.width(), layout: field.layout.clone(), ..reference })
    }

    fn tree(&mut self, reference: &Reference<'_, 'a>) -> Outcome<Tree> {
        let mut indices = Vec::new();
        for Step { index, .. } in &reference.steps {
            let Some(index) = index else {
                indices.push(vec![Net::ZERO]);
                continue;
            };
            let Value { bits, signed } = self.value(index)?;
            // With a sign bit, every index is two's complement.
            let bits = resized(&bits, bits.len() + 1, signed);
            let bits = unextended(&bits, true);
            if bits.len() > 100 {
                return Err(Fault::at(index.line, "an index is over the limit of 100 bits"));
            }
            if bits.iter().any(|&bit| self.netlist.is_unknown(bit)) {
                return Ok(Tree::Outside);
            }
            indices.push(bits.to_vec());
        }
        let bits = Rc::clone(&self.variables[reference.variable].bits);
        self.descend(&reference.steps, &indices, &bits, reference.line)
    }

    fn descend(
        &mut self,
        steps: &[Step],
        indices: &[Vec<Net>],
        bits: &[Net],
        line: usize,
    ) -> Outcome<Tree> {
        let Some(index) = indices.first() else {
            self.spend(bits.len(), line)?;
            return Ok(Tree::Wires(bits.iter().copied().map(Some).collect()));
        };
        match integer(index, true) {
            Some(value) => self.fork(steps, indices, bits, (value, 0), line),
            None => self.fork(steps, indices, bits, (-1 << (index.len() - 1), index.len()), line),
        }
    }

    /// The tree for the `2^free` values of the first index from `least` up.
    fn fork(
        &mut self,
        steps: &[Step],
        indices: &[Vec<Net>],
        bits: &[Net],
        (least, free): (i128, usize),
        line: usize,
    ) -> Outcome<Tree> {
        let (step, index) = (&steps[0], &indices[0]);
        self.spend(2, line)?;
        let [x, y] = [least, least + (1 << free) - 1].map(|value| step.place(value));
        if x.max(y) + step.count as i128 <= 0 || x.min(y) >= length(step.bounds) as i128 {
            return Ok(Tree::Outside);
        }
        let Some(level) = free.checked_sub(1) else {
            let first = x * step.stride as i128;
            if step.count == 1 {
                let element = &bits[step.first_bit + first as usize..][..step.stride];
                return self.descend(&steps[1..], &indices[1..], element, line);
            }
            self.spend(step.count * step.stride, line)?;
            let wire = |i| bits.get(usize::try_from(first + i as i128).ok()?).copied();
            return Ok(Tree::Wires((0..step.count * step.stride).map(wire).collect()));
        };
        let mut half = |is_set: bool| {
            let is_upper = is_set != (free == index.len());
            self.fork(steps, indices, bits, (least + (i128::from(is_upper) << level), level), line)
        };
        match index[level] {
            bit if bit.is_constant() => half(bit == Net::ONE),
            bit => Ok(Tree::Fork(bit, Box::new([half(false)?, half(true)?]))),
        }
    }

    pub(super) fn read(&mut self, expression: &Expression<'a>) -> Outcome<Vec<Net>> {
        let reference = self.reference(expression)?;
        let tree = self.tree(&reference)?;
        let (is_inside, mut bits) = self.pick(tree, &reference)?;
        if is_inside != Net::ONE {
            let unknown = self.netlist.gap(Gap::Unknown, None, reference.line)?;
            bits.resize(reference.width, unknown);
            bits.iter_mut().for_each(|bit| *bit = self.mux(is_inside, *bit, unknown));
        }
        Ok(bits)
    }

    /// When the index is in range, and the bits then. There are none if it never is.
    fn pick(&mut self, tree: Tree, reference: &Reference) -> Outcome<(Net, Vec<Net>)> {
        match tree {
            Tree::Outside => Ok((Net::ZERO, Vec::new())),
            Tree::Wires(wires) => {
                let bit = |wire| match wire {
                    Some(wire) => self.current(wire, reference.variable, reference.line),
                    None => self.netlist.gap(Gap::Unknown, None, reference.line),
                };
                Ok((Net::ONE, wires.into_iter().map(bit).collect::<Outcome<_>>()?))
            }
            Tree::Fork(select, halves) => {
                let [clear, set] = *halves;
                let (clear, set) = (self.pick(clear, reference)?, self.pick(set, reference)?);
                self.spend(reference.width, reference.line)?;
                let bits = match (clear.1, set.1) {
                    (only, none) | (none, only) if none.is_empty() => only,
                    (x, y) => x.into_iter().zip(y).map(|(x, y)| self.mux(select, y, x)).collect(),
                };
                Ok((self.mux(select, set.0, clear.0), bits))
            }
        }
    }

    /// The value of a variable's wire at this point of the process.
    pub(super) fn current(&mut self, wire: Net, variable: usize, line: usize) -> Outcome<Net> {
        let role = self.variables[variable].role;
        if role == Role::Constant {
            return Ok(wire);
        }
        let known = self.process.state.now.get(&wire).copied();
        if let Some(value) = known.or_else(|| self.netlist.constant(wire)) {
            return Ok(value);
        }
        self.process.inputs.insert(variable);
        if role == Role::Net { Ok(wire) } else { self.before(wire, line) }
    }

    /// What an assignment to `expression` may change, and its width.
    pub(super) fn targets(&mut self, expression: &Expression<'a>) -> Outcome<(Vec<Target>, usize)> {
        let (mut targets, mut width, mut parts) = (Vec::new(), 0, vec![expression]);
        while let Some(part) = parts.pop() {
            if let Form::Concatenation = part.form {
                parts.extend(&part.operands);
                continue;
            }
            let reference @ Reference { variable, .. } = self.reference(part)?;
            if self.variables[variable].role == Role::Constant {
                return Err(Fault::at(part.line, "only a wire can be driven, not a parameter"));
            }
            let mut trees = vec![(Net::ONE, self.tree(&reference)?)];
            while let Some((condition, tree)) = trees.pop() {
                match tree {
                    Tree::Outside => {}
                    Tree::Wires(wires) => {
                        targets.push(Target { condition, wires, first_bit: width });
                    }
                    Tree::Fork(select, halves) => {
                        let ([clear, set], gates) = (*halves, self.gates());
                        trees.push((gates.and_not(condition, select), clear));
                        trees.push((gates.and(condition, select), set));
                    }
                }
            }
            width += reference.width;
        }
        self.spend(width, expression.line).map(|()| (targets, width))
    }

    /// Drives `targets` for good, as `assign` or an output does.
    pub(super) fn connect(&mut self, targets: &[Target], bits: &[Net], line: usize) -> Outcome<()> {
        for Target { condition, wires, first_bit, .. } in targets {
            if *condition != Net::ONE {
                let cause = "outside a process, the index of what is assigned must be constant";
                return Err(Fault::at(line, cause));
            }
            for (wire, &bit) in wires.iter().zip(&bits[*first_bit..]) {
                self.netlist.drive(wire.as_slice(), &[bit], line)?;
            }
        }
        Ok(())
    }
}
