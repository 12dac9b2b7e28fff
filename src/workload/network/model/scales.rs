//! Which tensors need a scale that the model does not state, and the ranges that give them one.

use super::float::Reals;
use super::step::{NO_LIMITS, Operation, Step, readers};
use crate::error::Result;
use crate::workload::network::operator::function::Arithmetic;
use crate::workload::network::operator::quantisation::Quantisation;

/// The least and the greatest value that each step gave on some inputs.
#[derive(Clone, Default)]
pub(crate) struct Ranges(Vec<[f32; 2]>);

impl Ranges {
    pub(crate) fn widen(&mut self, step: usize, values: &[Reals]) {
        self.0.resize(self.0.len().max(step + 1), [0.0; 2]);
        let [mut least, mut most] = self.0[step].map(|end| [end; _]);
        for values in values {
            // A comparison would pass over a value that is no number.
            let values = values.map(|value| if value.is_nan() { f32::INFINITY } else { value });
            (least, most) =
                (Arithmetic::Min.of_each(least, values), Arithmetic::Max.of_each(most, values));
        }
        self.0[step] =
            [least.into_iter().fold(0.0, f32::min), most.into_iter().fold(0.0, f32::max)];
    }

    pub(crate) fn merge(&mut self, other: Self) {
        for (step, ends) in other.0.into_iter().enumerate() {
            self.widen(step, &ends.map(|end| [end; _]));
        }
    }
}

/// The step at which the integer graph starts.
///
/// That is the input, or the end of any arithmetic with constants that is done to it in floats.
pub(crate) fn entry(steps: &[Step]) -> usize {
    let (readers, mut entry, mut end) = (readers(steps), 0, 0);
    for (index, step) in steps.iter().enumerate() {
        let is_own = |&input: &usize| input == end || steps[input].constant().is_some();
        if !step.inputs.contains(&end) {
            continue;
        } else if readers[end] > 1
            || steps[end].quantisation.or(step.quantisation).is_some()
            || !step.inputs.iter().all(is_own)
            || !(step.is_elementwise() || step.keeps_order())
        {
            break;
        }
        end = index;
        if !step.keeps_order() {
            entry = index;
        }
    }
    entry
}

/// For each step, whether its scale has to be measured.
pub(crate) fn unstated(steps: &[Step], entry: usize) -> Vec<bool> {
    // A model that states enough runs as it is given. Any other is quantised more thoroughly.
    let fewest = mark(steps, entry, false);
    if fewest.contains(&true) { mark(steps, entry, true) } else { fewest }
}

/// Marks what layers read, the logits, and the last step at which a layer's sums can be quantised.
///
/// If `thoroughly`, it also marks what pools read, and what would else be computed twice.
fn mark(steps: &[Step], entry: usize, thoroughly: bool) -> Vec<bool> {
    let mut needs_codes = vec![false; steps.len()];
    needs_codes[steps.len() - 1] = true;
    for step in steps {
        match step.operation {
            Operation::Layer(_) => needs_codes[step.inputs[0]] = true,
            Operation::Average(..) => needs_codes[step.inputs[0]] |= thoroughly,
            _ => {}
        }
    }
    let (readers, mut awaits_scale) = (readers(steps), vec![false; steps.len()]);
    for (index, step) in steps.iter().enumerate() {
        needs_codes[index] |= thoroughly && readers[index] > 1 && step.constant().is_none();
        let mut awaits = index == entry || matches!(step.operation, Operation::Layer(_));
        for &input in step.inputs.iter().filter(|&&input| awaits_scale[input]) {
            awaits |= step.keeps_order() && !needs_codes[input];
            needs_codes[input] |= !step.keeps_order();
        }
        awaits_scale[index] = awaits && step.quantisation.is_none();
    }
    needs_codes
        .into_iter()
        .zip(steps)
        .map(|(needs, step)| needs && step.quantisation.is_none())
        .collect()
}

/// The quantisation of each step that has or needs one. Without a range, any will do.
pub(crate) fn quantisations(
    steps: &[Step],
    unstated: &[bool],
    ranges: &Ranges,
) -> Result<Vec<Option<Quantisation>>> {
    let mut all: Vec<Option<Quantisation>> = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        // Values that only move keep their codes, and so are not rounded twice.
        let inherited = match step.operation {
            Operation::Move(_, fill) if step.limits == NO_LIMITS => {
                all[step.inputs[0]].filter(|x| x.holds(fill))
            }
            _ => None,
        };
        let measure = || {
            let range = ranges.0.get(index).copied().unwrap_or([-1.0, 1.0]);
            Quantisation::spanning(range).map_err(|error| error.about(&step.node))
        };
        all.push(match step.quantisation.or(inherited) {
            None if unstated[index] => Some(measure()?),
            known => known,
        });
    }
    Ok(all)
}
