//! Folds what scales or shifts each channel of a layer, such as a batch norm, into the layer.

use super::linear::Linear;
use super::step::{NO_LIMITS, Operation, Step, excerpt, readers};
use crate::workload::network::operator::function::Arithmetic;

/// The steps from the input to `last`, with nothing that `last` does not need.
pub(crate) fn folded(steps: &[Step], last: usize) -> Vec<Step> {
    let needed = |steps: &[Step], last| excerpt(steps, last, |index| index == 0).0;
    let mut steps = needed(steps, last);
    let readers = readers(&steps);
    for index in 0..steps.len() {
        let Step { operation: Operation::Arithmetic(kind), ref inputs, runtime: None, .. } =
            steps[index]
        else {
            continue;
        };
        let commutes = matches!(kind, Arithmetic::Add | Arithmetic::Mul);
        let is_swapped = commutes && steps[inputs[0]].constant().is_some();
        let [sums, constant] = [is_swapped, !is_swapped].map(|second| inputs[usize::from(second)]);
        if readers[sums] == 1
            && let Some(linear) = fold(&steps[sums], kind, &steps[constant])
        {
            steps[index].operation = Operation::Layer(linear.into());
            steps[index].inputs = steps[sums].inputs.clone();
        }
    }
    needed(&steps, steps.len() - 1)
}

fn fold(sums: &Step, kind: Arithmetic, constant: &Step) -> Option<Linear> {
    let Step { operation: Operation::Layer(linear), quantisation: None, .. } = sums else {
        return None;
    };
    let values = constant.constant()?;
    let suits = |(from_end, &extent): (usize, &usize)| {
        extent == 1
            || from_end == linear.window.axes_after_channels() && extent == linear.scales.len()
    };
    let is_per_channel = constant.shape.len() <= sums.shape.len()
        && constant.shape.iter().rev().enumerate().all(suits);
    if !is_per_channel || sums.limits != NO_LIMITS {
        return None;
    }
    let mut linear = Linear::clone(linear);
    let channels = linear.scales.iter_mut().zip(&mut linear.biases);
    for ((scale, bias), &value) in channels.zip(values.iter().cycle()) {
        (*scale, *bias) = match (kind, f64::from(value)) {
            (Arithmetic::Add, wide) => (*scale, *bias + wide),
            (Arithmetic::Sub, wide) => (*scale, *bias - wide),
            (Arithmetic::Mul, wide) => (*scale * value, *bias * wide),
            (Arithmetic::Div, wide) => (*scale / value, *bias / wide),
            _ => return None,
        };
    }
    Some(linear)
}
