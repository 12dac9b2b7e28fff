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

/// The fewest inputs on which a share of `percent` has a 95 % interval that lies above `bound`.
///
/// `None` if the share itself does not.
pub(crate) fn inputs_needed(percent: f64, bound: f64) -> Option<u64> {
    let needed = Z * Z * bound * (100.0 - bound) / (percent - bound).powi(2);
    (percent > bound).then(|| needed.ceil().clamp(1.0, 1e15) as u64)
}

/// A bit for each input, set where two lists give it the same class, as hexadecimal text.
///
/// The first input is the highest bit of the first digit. Zeros fill the last digit.
pub(crate) fn hits(a: &[u32], b: &[u32]) -> String {
    let digit = |(a, b): (&[u32], &[u32])| {
        let bits = a.iter().zip(b).zip([8, 4, 2, 1]).filter(|((a, b), _)| a == b);
        char::from_digit(bits.map(|(_, bit)| bit).sum(), 16).expect("four bits make a digit")
    };
    a.chunks(4).zip(b.chunks(4)).map(digit).collect()
}

/// The inputs that only the first of two [`hits`] has, and those that only the second has.
///
/// `None` if they cannot be of the same inputs.
pub(crate) fn lost_and_won(first: &str, second: &str) -> Option<[u64; 2]> {
    let mut digits = first.chars().zip(second.chars());
    let counts = digits.try_fold([0; 2], |[lost, won], (a, b)| {
        let (a, b) = (a.to_digit(16)?, b.to_digit(16)?);
        Some([lost + u64::from((a & !b).count_ones()), won + u64::from((b & !a).count_ones())])
    });
    counts.filter(|_| first.len() == second.len())
}

/// McNemar's exact test, two-sided at 5 %: whether a fair coin seldom splits the inputs that only
/// one of two classifiers gets right so unevenly.
pub(crate) fn can_be_told_apart(lost: u64, won: u64) -> bool {
    // In logarithms, since 2 to the power of -n soon underflows.
    let n = (lost + won) as f64;
    let mut log_term = -n * std::f64::consts::LN_2;
    let mut tail = 0.0;
    for k in 0..=lost.min(won) {
        tail += log_term.exp();
        log_term += ((n - k as f64) / (k + 1) as f64).ln();
    }
    2.0 * tail <= 0.05
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inputs_needed_are_the_first_whose_interval_clears_the_bound() {
        assert_eq!([inputs_needed(100.0, 99.0), inputs_needed(87.5, 85.0)], [Some(381), Some(784)]);
        let least = |count, of| Share { count, of }.interval_percent()[0];
        assert!(least(380, 380) < 99.0 && least(381, 381) > 99.0);
        assert!(least(679, 776) < 85.0 && least(686, 784) > 85.0);
        assert_eq!(inputs_needed(85.0, 85.0), None);
    }

    #[test]
    fn the_paired_test_has_the_critical_values_of_the_sign_test() {
        // The largest k of n with a two-sided binomial tail of at most 5 %, in exact fractions.
        for (n, k) in [(6, 0), (9, 1), (17, 4), (25, 7), (100, 39), (1000, 468), (10_000, 4901)] {
            assert!(can_be_told_apart(k, n - k) && can_be_told_apart(n - k, k), "{k} of {n}");
            assert!(!can_be_told_apart(k + 1, n - k - 1), "{} of {n}", k + 1);
        }
        assert!(!can_be_told_apart(0, 0) && !can_be_told_apart(0, 5));
    }

    #[test]
    fn hits_pair_the_inputs_of_two_runs() {
        let labels = [0, 1, 2, 3, 4, 5];
        let [first, second] = [[0, 1, 9, 3, 4, 9], [9, 1, 2, 9, 9, 9]].map(|x| hits(&x, &labels));
        assert_eq!([&first, &second], ["d8", "60"]);
        assert_eq!(lost_and_won(&first, &second), Some([3, 1]));
        assert_eq!([lost_and_won("d8", "6"), lost_and_won("d8", "6x")], [None; 2]);
    }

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
