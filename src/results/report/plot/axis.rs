//! From figures to positions, with ticks at round numbers.

/// A range of figures, laid between two positions.
pub(super) struct Axis {
    low: f64,
    high: f64,
    pub(super) is_logarithmic: bool,
    pub(super) ends: (f64, f64),
}

impl Axis {
    /// From exactly `low` to a larger `high`.
    pub(super) fn between(low: f64, high: f64, ends: (f64, f64)) -> Self {
        Self { low, high, is_logarithmic: false, ends }
    }

    /// A linear axis around the finite ones of `figures`.
    pub(super) fn around(figures: impl IntoIterator<Item = f64>, ends: (f64, f64)) -> Self {
        /// Beyond this, sums of figures could overflow.
        const LARGEST: f64 = 1e150;
        let usable = figures.into_iter().filter(|figure| figure.abs() < LARGEST);
        let spans = usable.map(|figure| (figure, figure));
        let (low, high) = spans.reduce(|x, y| (x.0.min(y.0), x.1.max(y.1))).unwrap_or((0.0, 1.0));
        let is_one_figure = high - low <= 1e-7 * high.abs().max(1.0);
        let margin = 0.06 * if is_one_figure { high.abs().max(1.0) } else { high - low };
        Self::between(low - margin, high + margin, ends)
    }

    /// Logarithmic if `figures` are positive and span a decade or so; else linear.
    pub(super) fn for_costs(figures: &[f64], ends: (f64, f64)) -> Self {
        let low = figures.iter().copied().fold(f64::INFINITY, f64::min);
        if low > 0.0 && figures.iter().any(|&figure| figure > 8.0 * low) {
            Self { is_logarithmic: true, ..Self::around(figures.iter().map(|x| x.log10()), ends) }
        } else {
            Self::around(figures.iter().copied(), ends)
        }
    }

    pub(super) fn including_zero(highest: f64, ends: (f64, f64)) -> Self {
        Self::between(0.0, highest.clamp(1e-100, 1e100), ends)
    }

    pub(super) fn contains(&self, figure: f64) -> bool {
        (self.low..=self.high).contains(&self.scaled(figure))
    }

    /// The position of `figure`, or the nearer end if it lies outside.
    pub(super) fn position(&self, figure: f64) -> f64 {
        let share = (self.scaled(figure) - self.low) / (self.high - self.low);
        self.ends.0 + (self.ends.1 - self.ends.0) * share.clamp(0.0, 1.0)
    }

    /// The position and the text of each tick.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        let ticks: Vec<(f64, i32)> = if self.is_logarithmic {
            let digits: &[f64] = if span > 3.5 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let powers =
                (self.low.floor() as i32..=self.high as i32).step_by(span as usize / 8 + 1);
            powers.flat_map(|p| digits.iter().map(move |d| (d * 10_f64.powi(p), p))).collect()
        } else {
            // Along a short axis, fewer figures fit.
            let least_step = span / ((self.ends.1 - self.ends.0).abs() / 36.0).clamp(4.0, 8.0);
            let power = least_step.log10().floor() as i32;
            let steps = [(1.0, power), (2.0, power), (5.0, power), (1.0, power + 1)];
            let steps = steps.map(|(digit, power)| (digit * 10_f64.powi(power), power));
            let (step, power) = *steps.iter().find(|s| s.0 >= least_step).unwrap_or(&steps[3]);
            let first = (self.low / step).ceil() as i64;
            (first..first + 9).map(|index| (index as f64 * step, power)).collect()
        };
        let tick = |(figure, power): (f64, i32)| {
            let text = if figure != 0.0 && (!(-7..5).contains(&power) || figure.abs() >= 1e7) {
                format!("{figure:.2e}").replace(".00e", "e").replace("0e", "e")
            } else {
                format!("{figure:.*}", (-power).clamp(0, 7) as usize)
            };
            (self.position(figure), text.replace('-', "−"))
        };
        ticks.into_iter().filter(|tick| self.contains(tick.0)).map(tick).collect()
    }

    fn scaled(&self, figure: f64) -> f64 {
        if self.is_logarithmic { figure.log10() } else { figure }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_distinct() {
        let texts =
            |axis: Axis| axis.ticks().into_iter().map(|t| t.1).collect::<Vec<_>>().join(" ");
        let ends = (0.0, 300.0);
        assert_eq!(texts(Axis::around([-12.0, 61.0, f64::INFINITY], ends)), "0 20 40 60");
        assert_eq!(texts(Axis::around([0.9991, 0.9994], ends)).split(' ').next(), Some("0.99910"));
        assert_eq!(texts(Axis::around([-4.0], ends)), "−4.2 −4.1 −4.0 −3.9 −3.8");
        assert_eq!(texts(Axis::for_costs(&[40.0, 1100.0], ends)), "50 100 200 500 1000");
        assert_eq!(texts(Axis::between(3.2e6, 5.4e6, ends)), "3.5e6 4e6 4.5e6 5e6");
    }
}
