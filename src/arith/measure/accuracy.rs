//! Top-1 accuracy, and how far to trust it.

/// The normal quantile for a two-sided 95 % interval.
const Z: f64 = 1.959_963_984_540_054;

/// So many inputs out of some.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub(crate) count: usize,
    pub(crate) of: usize,
}

impl Share {
    /// The inputs that two lists give the same class.
    pub(crate) fn agreeing(a: &[u32], b: &[u32]) -> Self {
        Self { count: a.iter().zip(b).filter(|(a, b)| a == b).count(), of: a.len() }
    }

    pub(crate) fn percent(self) -> f64 {
        100.0 * self.count as f64 / self.of as f64
    }

    /// Wilson's (1927) 95 % score interval, which stays sound near 0 and 100 %.
    pub(crate) fn interval_percent(self) -> [f64; 2] {
        let (count, of) = (self.count as f64, self.of as f64);
        let spread = Z * (count * (of - count) / of + Z * Z / 4.0).sqrt();
        let bound = |spread: f64| 100.0 * (count + Z * Z / 2.0 + spread) / (of + Z * Z);
        [bound(-spread).clamp(0.0, self.percent()), bound(spread).clamp(self.percent(), 100.0)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_are_those_of_scipy() {
        // binomtest(count, of).proportion_ci(method="wilson")
        for (count, of, expected) in [
            (175, 200, [82.198575, 91.388026]),
            (0, 10, [0.000000, 27.753280]),
            (10, 10, [72.246720, 100.000000]),
        ] {
            let interval = Share { count, of }.interval_percent();
            assert!((0..2).all(|end| (interval[end] - expected[end]).abs() < 1e-5), "{interval:?}");
        }
    }
}
