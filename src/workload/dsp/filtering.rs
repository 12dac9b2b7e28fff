//! A filter's task, as whoever builds the whole filter needs it.

use crate::arith::fixed::{Coefficients, Fit, Format, Scale, shift};

pub(crate) struct Filtering {
    pub(crate) taps: Vec<f64>,
    pub(crate) scale: Scale,
    /// Of a sample, with its sign.
    pub(crate) stored_bits: u32,
    /// Samples of 2 to this power fill a port.
    pub(crate) magnitude_bits: u32,
    /// The value of a step, if the input has floats.
    pub(crate) unit: Option<f64>,
    /// One channel of the input, or of a long input the loudest part. It is not empty.
    pub(crate) signal: Vec<i64>,
}

impl Filtering {
    pub(crate) fn fit(&self, format: Format) -> Fit {
        Fit { port: format.a(), by: self.scale.data_shift(format.a(), self.magnitude_bits) }
    }

    pub(crate) fn operands(&self, format: Format) -> (Fit, Coefficients) {
        (self.fit(format), Coefficients::filling(&self.taps, format.b()))
    }

    /// At most `count` samples, about the largest.
    pub(crate) fn loudest(&self, count: usize) -> &[i64] {
        let (length, all) = (self.signal.len(), self.signal.iter().enumerate());
        let largest = all.max_by_key(|(_, sample)| sample.abs()).map_or(0, |(at, _)| at);
        let start = largest.saturating_sub(count / 2).min(length.saturating_sub(count));
        &self.signal[start..length.min(start + count)]
    }

    /// `count` samples in short runs from all over the signal, shifted to have `magnitude_bits`.
    pub(crate) fn spread(&self, count: usize, magnitude_bits: u32) -> Vec<i64> {
        const RUN: usize = 32;
        let (length, by) = (self.signal.len(), magnitude_bits as i32 - self.magnitude_bits as i32);
        let place =
            |at: usize| ((at / RUN * 2 + 1) * length / count.div_ceil(RUN) / 2 + at % RUN) % length;
        (0..count).map(|at| shift(self.signal[place(at)].into(), by) as i64).collect()
    }
}
