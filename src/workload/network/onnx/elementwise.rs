//! Functions of one value and arithmetic on two, worked out at once if they are constants.

use super::call::Call;
use super::constant::{Constant, Values};
use super::reader::Reader;
use super::value::Value;
use crate::error::{Error, Result};
use crate::workload::network::model::step::Operation;
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::function::{Arithmetic, Function};
use crate::workload::network::operator::movement::Movement;
use crate::workload::network::operator::shape::common_shape;

pub(super) fn function_of(call: &Call, name: &str) -> Result<Function> {
    let number = |name, default| call.float(name).map(|x| x.unwrap_or(default));
    Ok(match name {
        "Tanh" => Function::Tanh,
        "Sigmoid" => Function::Sigmoid,
        "HardSigmoid" => {
            Function::HardSigmoid { slope: number("alpha", 0.2)?, offset: number("beta", 0.5)? }
        }
        "HardSwish" => Function::HardSwish,
        "LeakyRelu" => Function::LeakyRelu { slope: number("alpha", 0.01)? },
        "Elu" => Function::Elu { depth: number("alpha", 1.0)? },
        "Gelu" => Function::Gelu { by_tanh: call.text("approximate", "none")? == "tanh" },
        "Erf" => Function::Erf,
        "Softplus" => Function::Softplus,
        "Exp" => Function::Exp,
        "Sqrt" => Function::Sqrt,
        "Abs" => Function::Abs,
        "Neg" => Function::Neg,
        _ => return Err(unsupported("the operator")),
    })
}

impl Reader {
    pub(super) fn function(&mut self, call: &Call) -> Result<Value> {
        let (function, input) = (function_of(call, &call.node.operator)?, call.input(0)?);
        if let Value::Constant(constant) = input {
            let values =
                Values::Floats(constant.floats()?.iter().map(|&x| function.of(x)).collect());
            return Ok(Value::Constant(Constant { shape: constant.shape.clone(), values }));
        }
        let input = self.reals(input)?;
        self.description.apply(Operation::Function(function), input).map(|step| self.reals_of(step))
    }

    /// `QLinearSigmoid` and its kin, whose kernels make a table from the float function.
    pub(super) fn integer_function(&mut self, call: &Call) -> Result<Value> {
        let function = function_of(call, call.node.operator.trim_start_matches("QLinear"))?;
        let input = self.dequantised(call, 0)?;
        let result = self.description.apply(Operation::Function(function), input)?;
        self.quantised(result, call.quantisation(3, call.is_signed(0))?)
    }

    /// Of all the inputs, from the left.
    pub(super) fn arithmetic(&mut self, call: &Call, kind: Arithmetic) -> Result<Value> {
        let mut result = call.input(0)?.clone();
        for index in 1..call.input_count() {
            result = match (&result, call.input(index)?) {
                (Value::Constant(a), Value::Constant(b)) => {
                    Value::Constant(of_constants(kind, a, b)?)
                }
                (a, b) => {
                    let inputs = [self.reals(a)?, self.reals(b)?];
                    self.description.arithmetic(kind, inputs).map(|step| self.reals_of(step))?
                }
            };
        }
        Ok(result)
    }

    pub(super) fn integer_arithmetic(&mut self, call: &Call, kind: Arithmetic) -> Result<Value> {
        let inputs = [self.dequantised(call, 0)?, self.dequantised(call, 3)?];
        let step = self.description.arithmetic(kind, inputs)?;
        Ok(self.in_integers(step, call.quantisation(6, call.is_signed(0))?))
    }

    /// A product and a sum for each channel, with the constants that ONNX Runtime works out.
    pub(super) fn batch_norm(&mut self, call: &Call) -> Result<Value> {
        call.only("training_mode", 0)?;
        call.only("spatial", 1)?;
        // This only concerns training.
        call.float("momentum")?;
        let (mut step, epsilon) =
            (self.reals(call.input(0)?)?, call.float("epsilon")?.unwrap_or(1e-5));
        let &[_, channels, ref rest @ ..] = self.description.shape(step) else {
            return Err(Error::input("the input has no channels"));
        };
        let shape = [vec![channels], vec![1; rest.len()]].concat();
        let list = |index: usize| {
            let list = call.input(index)?.constant_reals().filter(|list| list.len() == channels);
            list.ok_or_else(|| {
                Error::input(format!("input {} is not {channels} constants", index + 1))
            })
        };
        let (gains, biases, means, variances) = (list(1)?, list(2)?, list(3)?, list(4)?);
        let factors =
            Vec::from_iter((0..channels).map(|x| 1.0 / (variances[x] + epsilon).sqrt() * gains[x]));
        let offsets = (0..channels).map(|x| biases[x] - means[x] * factors[x]).collect();
        for (kind, values) in [(Arithmetic::Mul, factors), (Arithmetic::Add, offsets)] {
            let constant = self.description.constant(values.into(), shape.clone(), None)?;
            step = self.description.arithmetic(kind, [step, constant])?;
        }
        Ok(self.reals_of(step))
    }
}

fn of_constants(kind: Arithmetic, a: &Constant, b: &Constant) -> Result<Constant> {
    let shape = common_shape(&a.shape, &b.shape)?;
    ensure!(a.len() > 0 && b.len() > 0, "a constant is empty");
    let spread = |x: &Constant| x.moved(&Movement::broadcast(&x.shape, &shape)?);
    let (a, b) = (spread(a)?, spread(b)?);
    let of_integers = |(&x, &y): (&i64, &i64)| match kind {
        Arithmetic::Add => x.checked_add(y),
        Arithmetic::Sub => x.checked_sub(y),
        Arithmetic::Mul => x.checked_mul(y),
        Arithmetic::Div => x.checked_div(y),
        Arithmetic::Max => Some(x.max(y)),
        Arithmetic::Min => Some(x.min(y)),
        Arithmetic::Pow | Arithmetic::PRelu => None,
    };
    let values = match (a.integers(), b.integers()) {
        (Ok(a), Ok(b)) => {
            let integers: Option<_> = a.iter().zip(&b).map(of_integers).collect();
            Values::Integers(
                integers.ok_or_else(|| Error::input("the integers have no such result"))?,
            )
        }
        _ => Values::Floats(
            a.reals().into_iter().zip(b.reals()).map(|(x, y)| kind.of(x, y)).collect(),
        ),
    };
    Ok(Constant { shape, values })
}
