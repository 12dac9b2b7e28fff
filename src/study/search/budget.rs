//! How much noise a circuit may add on each input, which real runs correct.

use super::evaluator::Reading;
use super::vectors::PerInput;

/// The error ratio as a straight line in the noise, on each input.
#[derive(Clone, Copy)]
pub(super) struct NoiseBudget {
    /// The error ratio that rounding the data alone brings.
    floors: PerInput,
    /// The noise at which the error ratio is 1.
    noise: PerInput,
}

impl NoiseBudget {
    /// `slopes` are the error ratio that a unit of noise adds.
    pub(super) fn new(floors: PerInput, slopes: PerInput) -> Self {
        let allowed = |x: usize| match room(floors[x]) / slopes[x] {
            noise if noise.is_nan() => f64::INFINITY,
            noise => noise.max(f64::MIN_POSITIVE),
        };
        Self { floors, noise: std::array::from_fn(allowed) }
    }

    /// The greatest share of the allowed noise that `reading` has.
    pub(super) fn used_by(&self, reading: &Reading) -> f64 {
        reading
            .noise
            .iter()
            .zip(self.noise)
            .map(|(noise, allowed)| noise / allowed)
            .fold(0.0, f64::max)
    }

    /// The noise that the most lenient input allows, of those that have a bound.
    pub(super) fn most(&self) -> f64 {
        self.noise
            .into_iter()
            .filter(|noise| noise.is_finite())
            .reduce(f64::max)
            .unwrap_or(f64::INFINITY)
    }

    /// Lays each line through a real run, as far as one run can be trusted.
    pub(super) fn correct(&mut self, reading: &Reading, error_ratios: &[f64]) {
        for (input, error_ratio) in error_ratios.iter().enumerate() {
            let allowed = reading.noise[input] * room(self.floors[input])
                / (error_ratio - self.floors[input]).max(1e-9);
            // A lucky run moves it less than an unlucky one. Without noise, a run tells nothing.
            if allowed > 0.0 {
                let (least, most) = (self.noise[input] / 4.0, self.noise[input] * 1.6);
                self.noise[input] = (0.99 * allowed).clamp(least, most);
            }
        }
    }
}

/// What a floor leaves of the allowed error ratio. Some always stays, as a sample's floor may be too high.
fn room(floor: f64) -> f64 {
    (1.0 - floor).max(0.01)
}
