//! Whether a network works on its inputs at all. If it does not, no multiplier can do it harm.

use super::inputs::Findings;
use super::setup::Setup;
use crate::arith::measure::accuracy::Share;

/// Accuracy within this share of the way from chance to 100 % counts as chance.
const NEAR_CHANCE: f64 = 0.15;
/// Fewer inputs than this cannot show that.
const FEWEST_TO_JUDGE: usize = 10;

/// Why no bound can be judged, given the model's own `predictions` for the measured inputs.
pub(super) fn fault(setup: &Setup, predictions: &[u32], findings: &Findings) -> Option<String> {
    let at_chance = |predictions: &[u32], labels: &[u32]| {
        let percent = Share::agreeing(predictions, labels).percent();
        let chance = chance_percent(predictions, labels, setup.graph().classes());
        let is_near = percent <= chance + NEAR_CHANCE * (100.0 - chance);
        (is_near && labels.len() >= FEWEST_TO_JUDGE)
            .then(|| format!("{percent:.1} %, near chance ({chance:.1} %)"))
    };
    let (labels, in_floats) =
        (setup.labels(&setup.measured), setup.float_predictions(&setup.measured));
    if let Some(figures) = in_floats.and_then(|own| at_chance(predictions, &own)) {
        Some(format!(
            "once quantised, the model agrees with itself in floats on {figures}: check the \
             preprocessing (--mean, --std), or quantise it with your framework's own tools"
        ))
    } else if let Some(figures) = labels.and_then(|labels| at_chance(predictions, &labels)) {
        Some(format!(
            "even with exact products the accuracy is {figures}: check the labels, their order and \
             the preprocessing (--mean, --std, --crop)"
        ))
    } else {
        let why =
            "the inputs do not suit the model's range: check the preprocessing (--mean, --std)";
        findings.range_fault(setup.graph()).map(|_| why.into())
    }
}

/// The accuracy of predictions that ignore the inputs: uniform ones or, as in Cohen's kappa, ones
/// that name each class as often as these do. Always naming the commonest class can score high.
fn chance_percent(predictions: &[u32], labels: &[u32], classes: usize) -> f64 {
    let counts = |list: &[u32]| {
        let mut counts = vec![0; classes];
        list.iter().for_each(|&class| counts[class as usize] += 1);
        counts
    };
    let (predicted, labelled, uniform) =
        (counts(predictions), counts(labels), 100.0 / classes as f64);
    // On inputs of one class, a sound network cannot be told from one that always names it.
    if labelled.iter().any(|count| labels.len() - count < FEWEST_TO_JUDGE) {
        return uniform;
    }
    let pairs: usize = predicted.iter().zip(labelled).map(|(x, y)| x * y).sum();
    uniform.max(Share { count: pairs, of: labels.len().pow(2) }.percent())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chance_follows_the_shares_of_the_classes() {
        let labels = [vec![0; 80], vec![1; 20]].concat();
        assert_eq!(chance_percent(&[0; 100], &labels, 2), 80.0);
        assert_eq!(chance_percent(&labels, &labels, 2), 68.0);
        assert_eq!(chance_percent(&[1; 100], &labels, 2), 50.0);
        assert_eq!(chance_percent(&[0; 100], &[0; 100], 4), 25.0);
    }
}
