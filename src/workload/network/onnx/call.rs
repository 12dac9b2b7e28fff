//! One node's inputs and attributes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::constant::{Constant, Scaled};
use super::proto::{Attribute, INT8, Node};
use super::value::Value;
use crate::error::{Error, Result};
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::quantisation::Quantisation;
use crate::workload::network::operator::window::{Padding, Slide};

/// The values of `AttributeProto.type`.
#[derive(Clone, Copy)]
pub(super) enum AttributeType {
    Float = 1,
    Integer = 2,
    Text = 3,
    Tensor = 4,
    Floats = 6,
    Integers = 7,
}

/// Notes what its operator asks for, so that nothing in the node can go unread.
pub(super) struct Call<'a> {
    pub(super) node: &'a Node,
    inputs: Vec<Option<Value>>,
    asked: RefCell<(Vec<&'static str>, usize)>,
    /// Which of the node's outputs is wanted, until the operator has asked.
    output: Cell<usize>,
}

impl<'a> Call<'a> {
    pub(super) fn new(node: &'a Node, inputs: Vec<Option<Value>>, output: usize) -> Self {
        Self { node, inputs, asked: RefCell::default(), output: output.into() }
    }

    /// Refuses any attribute or input that was not asked for.
    pub(super) fn finish(&self) -> Result<()> {
        ensure!(self.output.get() == 0, "a second output is not supported");
        let (names, inputs) = &*self.asked.borrow();
        if let Some(other) = self.node.attributes.iter().find(|x| !names.contains(&&*x.name)) {
            return Err(unsupported(format_args!("the attribute '{}'", other.name)));
        }
        match self.inputs.iter().rposition(Option::is_some).filter(|last| last >= inputs) {
            Some(last) => Err(unsupported(format_args!("input {}", last + 1))),
            None => Ok(()),
        }
    }

    /// Which of the node's outputs is wanted. This may be asked once.
    pub(super) fn output(&self) -> usize {
        self.output.take()
    }

    pub(super) fn is_signed(&self, index: usize) -> bool {
        self.optional(index).is_some_and(|input| input.element() == INT8)
    }

    /// The constant at `index`, with the scale and zero point that follow it.
    pub(super) fn scaled(&self, index: usize, axis: i64) -> Result<Rc<Scaled>> {
        let (scales, zeros) = (self.constant(index + 1)?, self.optional_constant(index + 2)?);
        Scaled::new(self.constant(index)?.clone(), scales, zeros, axis).map(Rc::new)
    }

    pub(super) fn input_count(&self) -> usize {
        self.inputs.len()
    }

    pub(super) fn optional(&self, index: usize) -> Option<&Value> {
        let inputs = &mut self.asked.borrow_mut().1;
        *inputs = (index + 1).max(*inputs);
        self.inputs.get(index)?.as_ref()
    }

    pub(super) fn input(&self, index: usize) -> Result<&Value> {
        self.optional(index).ok_or_else(|| Error::input(format!("input {} is missing", index + 1)))
    }

    pub(super) fn constant(&self, index: usize) -> Result<&Constant> {
        match self.input(index)? {
            Value::Constant(constant) => Ok(constant),
            _ => Err(Error::input(format!("input {} must be a constant", index + 1))),
        }
    }

    pub(super) fn optional_constant(&self, index: usize) -> Result<Option<&Constant>> {
        self.optional(index).map(|_| self.constant(index)).transpose()
    }

    /// The scale at `index` and the zero point after it. `signed` applies if there is none.
    pub(super) fn quantisation(&self, index: usize, signed: bool) -> Result<Quantisation> {
        let (scales, zeros) = (self.constant(index)?, self.optional_constant(index + 1)?);
        if scales.len() != 1 || zeros.is_some_and(|zeros| zeros.len() != 1) {
            return Err(unsupported("an activation with more than one scale or zero point"));
        }
        match zeros {
            Some(zero) => {
                Quantisation::new(scales.floats()?[0], zero.integers()?[0], zero.signed()?)
            }
            None => Quantisation::new(scales.floats()?[0], 0, signed),
        }
    }

    pub(super) fn attribute(
        &self,
        name: &'static str,
        kind: AttributeType,
    ) -> Result<Option<&'a Attribute>> {
        self.asked.borrow_mut().0.push(name);
        let attribute = self.node.attributes.iter().find(|attribute| attribute.name == name);
        let has_kind = attribute.is_none_or(|attribute| attribute.kind == kind as i32);
        ensure!(has_kind, "the attribute '{name}' has the wrong type");
        Ok(attribute)
    }

    pub(super) fn integer(&self, name: &'static str) -> Result<Option<i64>> {
        Ok(self.attribute(name, AttributeType::Integer)?.map(|attribute| attribute.integer))
    }

    pub(super) fn required(&self, name: &'static str) -> Result<i64> {
        self.integer(name)?.ok_or_else(|| Error::input(format!("'{name}' is missing")))
    }

    pub(super) fn flag(&self, name: &'static str, default: bool) -> Result<bool> {
        Ok(self.integer(name)?.map_or(default, |value| value != 0))
    }

    pub(super) fn float(&self, name: &'static str) -> Result<Option<f32>> {
        Ok(self.attribute(name, AttributeType::Float)?.map(|attribute| attribute.float))
    }

    pub(super) fn text(&self, name: &'static str, default: &str) -> Result<String> {
        let text =
            self.attribute(name, AttributeType::Text)?.map_or(default.as_bytes(), |x| &x.text);
        Ok(String::from_utf8_lossy(text).into_owned())
    }

    pub(super) fn integers(&self, name: &'static str) -> Result<Option<&'a [i64]>> {
        Ok(self.attribute(name, AttributeType::Integers)?.map(|attribute| &attribute.integers[..]))
    }

    /// A list that older operator sets give as an attribute, and newer ones as an input.
    pub(super) fn list(&self, name: &'static str, index: usize) -> Result<Option<Vec<i64>>> {
        match self.integers(name)? {
            Some(list) => Ok(Some(list.to_vec())),
            None => self.optional_constant(index)?.map(Constant::integers).transpose(),
        }
    }

    /// As [`Self::list`], for one number.
    pub(super) fn number(&self, name: &'static str, index: usize) -> Result<Option<f32>> {
        let number = match self.float(name)? {
            Some(number) => Some(number),
            None => match self.optional(index).map(Value::constant_reals) {
                Some(Some(values)) if values.len() == 1 => Some(values[0]),
                Some(_) => return Err(Error::input(format!("'{name}' must be one constant"))),
                None => None,
            },
        };
        ensure!(!number.is_some_and(f32::is_nan), "'{name}' is not a number");
        Ok(number)
    }

    /// Refuses any value of an attribute but its default.
    pub(super) fn only(&self, name: &'static str, default: i64) -> Result<()> {
        match self.integer(name)?.filter(|&value| value != default) {
            Some(value) => Err(unsupported(format_args!("{name} = {value}"))),
            None => Ok(()),
        }
    }

    /// The window of a convolution, whose weights give `kernel`, or of a pool.
    pub(super) fn slides(&self, kernel: Option<&[usize]>) -> Result<Vec<Slide>> {
        let counts = |name| -> Result<Option<Vec<usize>>> {
            let Some(list) = self.integers(name)? else { return Ok(None) };
            ensure!(list.iter().all(|&count| count >= 0), "'{name}' has a negative value");
            Ok(Some(list.iter().map(|&count| count as usize).collect()))
        };
        let ceil = kernel.is_none() && self.flag("ceil_mode", false)?;
        let stated = counts("kernel_shape")?;
        let kernel = kernel.or(stated.as_deref()).ok_or_else(|| Error::input("no kernel_shape"))?;
        ensure!(stated.as_deref().is_none_or(|x| x == kernel), "kernel_shape is not the weights'");
        let rank = kernel.len();
        let list = |name, length: usize, default| {
            let list = counts(name)?.unwrap_or_else(|| vec![default; length]);
            ensure!(list.len() == length, "'{name}' does not have {length} values");
            Ok(list)
        };
        let (strides, dilations) = (list("strides", rank, 1)?, list("dilations", rank, 1)?);
        let (pads, mode) = (list("pads", 2 * rank, 0)?, self.text("auto_pad", "NOTSET")?);
        let has_pads = pads.iter().any(|&pad| pad > 0);
        // The padding could come out negative, which ONNX's own implementations treat differently.
        let leaps = |axis: usize| {
            let reach = kernel[axis].saturating_sub(1).saturating_mul(dilations[axis]);
            strides[axis] > reach.saturating_add(2)
        };
        let automatic = match &*mode {
            "NOTSET" | "" => None,
            "SAME_UPPER" | "SAME_LOWER" if (0..rank).any(leaps) => {
                return Err(unsupported(format_args!("auto_pad {mode} with so long a stride")));
            }
            _ if has_pads => return Err(unsupported(format_args!("auto_pad {mode} with pads"))),
            "VALID" if ceil => return Err(unsupported("auto_pad VALID with ceil_mode")),
            "VALID" => Some(Padding::NONE),
            "SAME_UPPER" => Some(Padding::Same { odd_last: true }),
            "SAME_LOWER" => Some(Padding::Same { odd_last: false }),
            _ => return Err(unsupported(format_args!("auto_pad {mode}"))),
        };
        let slide = |axis: usize| Slide {
            kernel: kernel[axis],
            stride: strides[axis],
            dilation: dilations[axis],
            padding: automatic
                .unwrap_or(Padding::Explicit { before: pads[axis], after: pads[rank + axis] }),
            ceil,
        };
        Ok((0..rank).map(slide).collect())
    }
}
