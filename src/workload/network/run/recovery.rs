//! Winning accuracy back without retraining.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::workload::network::integer::layer::Layer;

/// A change to a network's constants that makes up for a multiplier's errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Recovery {
    /// Replace each weight by the one whose approximate products are nearest to its exact ones.
    Weights,
    /// Take each channel's mean error on the calibration inputs off its bias.
    Bias,
}

impl Recovery {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::Bias => "bias",
        }
    }
}

/// For each weight operand, the one whose row is nearest to its exact products with `data`.
///
/// The distance is the sum of absolute differences over all codes, as in ALWANN (Mrazek et al.,
/// 2019). Of equally good ones, the nearest to the weight itself is taken.
pub(crate) fn stand_ins(data: &[i64], rows: &BTreeMap<i64, Vec<i128>>) -> BTreeMap<i64, i64> {
    let best = |own: i64| {
        let exact: Vec<_> = data.iter().map(|&a| i128::from(a) * i128::from(own)).collect();
        let mut candidates: Vec<_> = rows.iter().collect();
        candidates.sort_by_key(|(other, _)| other.abs_diff(own));
        let mut best = (u128::MAX, own);
        for (&other, row) in candidates {
            let add = |sum: u128, (x, y): (&i128, &i128)| {
                Some(sum + x.abs_diff(*y)).filter(|&sum| sum < best.0)
            };
            if let Some(distance) = row.iter().zip(&exact).try_fold(0, add) {
                best = (distance, other);
            }
        }
        (own, best.1)
    };
    rows.keys().copied().map(best).collect()
}

/// How often each code meets each tap of one layer.
pub(crate) struct Histograms {
    /// By group and then tap.
    counts: Vec<[u64; 256]>,
}

impl Histograms {
    pub(crate) fn new(layer: &Layer) -> Self {
        Self { counts: vec![[0; 256]; layer.groups * layer.taps()] }
    }

    /// Counts a batch of `lanes` inputs.
    pub(crate) fn add(&mut self, layer: &Layer, input: &[u8], lanes: usize) {
        let (input, padding) = (Vec::from_iter(input.chunks(lanes)), vec![layer.input_zero; lanes]);
        let (padding, mut data) = (&padding[..], Vec::new());
        for position in 0..layer.window.positions() {
            let taps = Vec::from_iter(layer.window.taps(position));
            for (group, counts) in self.counts.chunks_mut(layer.taps()).enumerate() {
                data.clear();
                layer.gather(&input, &padding, &taps, group, &mut data);
                for (counts, codes) in counts.iter_mut().zip(&data) {
                    codes.iter().for_each(|&code| counts[usize::from(code)] += 1);
                }
            }
        }
    }

    /// The mean error in the sum of a channel whose weights choose from the rows of `errors`.
    pub(crate) fn mean_error(
        &self,
        group: usize,
        (rows, errors): (&[u8], &[Vec<f64>; 256]),
    ) -> f64 {
        let counts = &self.counts[group * rows.len()..][..rows.len()];
        let of_tap = |(counts, &row): (&[u64; 256], &u8)| -> f64 {
            counts.iter().zip(&errors[usize::from(row)]).map(|(&n, error)| n as f64 * error).sum()
        };
        let outputs = counts[0].iter().sum::<u64>().max(1);
        counts.iter().zip(rows).map(of_tap).sum::<f64>() / outputs as f64
    }
}
