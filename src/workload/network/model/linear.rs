//! A convolution or a dense layer as a model states it, before the scales around it are known.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::arith::kernel::MOST_TAPS;
use crate::error::Result;
use crate::workload::network::operator::check::ensure;
use crate::workload::network::operator::movement::transposed;
use crate::workload::network::operator::quantisation::{Quantisation, Ties};
use crate::workload::network::operator::shape::element_count;
use crate::workload::network::operator::window::{Slide, Window};

/// How a network's weights become codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WeightScales {
    /// As the model states them, or else int8 with a scale for each output channel.
    #[default]
    Auto,
    /// Afresh, as uint8 with one scale and zero point for each layer, as in ALWANN.
    PerTensor,
}

/// A channel gives `scale * (sum of weights times inputs) + bias`.
#[derive(Clone)]
pub(crate) struct Linear {
    /// The model's own name for it, if it has one.
    pub(crate) name: String,
    /// `conv`, `depthwise` or `dense`.
    pub(crate) kind: &'static str,
    pub(crate) window: Window,
    pub(crate) groups: usize,
    /// By output channel, then by tap of the window, then by input channel of the group.
    pub(crate) weights: Weights,
    pub(crate) scales: Vec<f32>,
    pub(crate) biases: Vec<f64>,
}

#[derive(Clone)]
pub(crate) enum Weights {
    Reals(Arc<[f32]>),
    /// With the zero point of each channel.
    Codes(Arc<[u8]>, Vec<u8>),
}

impl Weights {
    fn len(&self) -> usize {
        match self {
            Self::Reals(reals) => reals.len(),
            Self::Codes(codes, _) => codes.len(),
        }
    }

    /// Transposes each of the matrices that lie one after another.
    pub(crate) fn transposed(self, sides: [usize; 2]) -> Self {
        match self {
            Self::Reals(reals) => Self::Reals(transposed(&reals, sides).into()),
            Self::Codes(codes, zeros) => Self::Codes(transposed(&codes, sides).into(), zeros),
        }
    }
}

/// The real value of one step of a channel's integer sum.
pub(crate) fn sum_unit(input_scale: f32, weight_scale: f32) -> f64 {
    match input_scale * weight_scale {
        unit if unit.is_normal() => unit.into(),
        _ => f64::from(input_scale) * f64::from(weight_scale),
    }
}

impl Linear {
    /// There is a scale for each output channel. The biases start at zero.
    pub(crate) fn convolution(
        window: Window,
        groups: usize,
        (weights, scales): (Weights, Vec<f32>),
    ) -> Result<Self> {
        let (inputs, outputs) = (window.channels, scales.len());
        ensure!(
            groups > 0 && outputs > 0 && inputs % groups == 0 && outputs % groups == 0,
            "{inputs} input and {outputs} output channels do not make {groups} groups"
        );
        let taps = window.size() * (inputs / groups);
        ensure!(taps <= MOST_TAPS, "a sum of {taps} products is over the limit of {MOST_TAPS}");
        ensure!(weights.len() == taps * outputs, "the weights do not suit {inputs} input channels");
        let kind = if groups > 1 && groups == inputs { "depthwise" } else { "conv" };
        let (name, biases) = (String::new(), vec![0.0; outputs]);
        Ok(Self { name, kind, window, groups, weights, scales, biases })
    }

    /// A dense layer on each run of as many values as a channel has weights.
    pub(crate) fn dense(input: &[usize], weights: (Weights, Vec<f32>)) -> Result<Self> {
        let (size, depth) = (element_count(input)?, weights.0.len() / weights.1.len().max(1));
        ensure!(depth > 0 && size % depth == 0, "{depth} weights do not suit {size} inputs");
        let window = Window::new(&[1, size / depth, depth], true, &[Slide::plain(1)])?;
        Ok(Self { kind: "dense", ..Self::convolution(window, 1, weights)? })
    }

    pub(crate) fn taps(&self) -> usize {
        self.weights.len() / self.scales.len()
    }

    pub(crate) fn output_shape(&self) -> Vec<usize> {
        match self.kind {
            "dense" => vec![self.window.positions(), self.scales.len()],
            _ => self.window.output_shape(self.scales.len()),
        }
    }

    /// The weights less their zero points, and so without their scales.
    pub(crate) fn real_weights(&self) -> Arc<[f32]> {
        match &self.weights {
            Weights::Reals(reals) => reals.clone(),
            Weights::Codes(codes, zeros) => {
                let channels = codes.chunks(self.taps()).zip(zeros);
                channels.flat_map(|(codes, &zero)| centred(codes, zero)).collect()
            }
        }
    }

    /// Gives the weights the codes that span all of them, whatever they had.
    pub(crate) fn quantise_per_tensor(&mut self) -> Result<()> {
        let (weights, channels) = (self.real_weights(), self.scales.len());
        let scaled = weights.chunks(self.taps()).zip(&self.scales);
        let reals = Vec::from_iter(scaled.flat_map(|(own, x)| own.iter().map(move |y| x * y)));
        ensure!(reals.iter().all(|x| x.is_finite()), "a weight is not a finite number");
        let ends = [f32::min, f32::max].map(|end| reals.iter().copied().fold(0.0, end));
        let to = Quantisation::spanning(ends)?;
        let codes = reals.iter().map(|&real| to.code(real, Ties::ToEven)).collect();
        self.weights = Weights::Codes(codes, vec![to.zero; channels]);
        self.scales.fill(to.scale);
        Ok(())
    }

    /// The codes, and what they stand for in each channel. A folded scale may be negative.
    ///
    /// Real weights become int8, with each channel's largest at 127 or -127.
    pub(crate) fn codes(&self, input: Quantisation) -> Result<(Vec<u8>, Vec<Quantisation>)> {
        let (mut codes, mut channels, taps) = (Vec::new(), Vec::new(), self.taps());
        for (channel, (&factor, bias)) in self.scales.iter().zip(&self.biases).enumerate() {
            let fits = (bias / sum_unit(input.scale, factor)).abs() < i32::MAX.into();
            let own = channel * taps..(channel + 1) * taps;
            let weights = match &self.weights {
                Weights::Codes(stated, zeros) if fits => {
                    codes.extend(&stated[own]);
                    channels.push(Quantisation {
                        scale: factor,
                        zero: zeros[channel],
                        signed: true,
                    });
                    continue;
                }
                Weights::Codes(stated, zeros) => {
                    Vec::from_iter(centred(&stated[own], zeros[channel]))
                }
                Weights::Reals(reals) => reals[own].to_vec(),
            };
            let weights = || weights.iter().map(|weight| weight * factor);
            ensure!(weights().all(f32::is_finite), "a weight is not a finite number");
            // A batch norm that shuts a channel off leaves tiny weights, and the bias must still fit.
            let for_bias = (bias.abs() / f64::from(input.scale) / f64::from(1 << 30)) as f32;
            let scale = weights().fold(for_bias, |scale, weight| scale.max(weight.abs() / 127.0));
            let scale = if scale.is_normal() { scale } else { 1.0 };
            codes
                .extend(weights().map(|weight| ((weight / scale).round_ties_even() + 128.0) as u8));
            channels.push(Quantisation { scale, zero: 128, signed: true });
        }
        Ok((codes, channels))
    }
}

fn centred(codes: &[u8], zero: u8) -> impl Iterator<Item = f32> {
    codes.iter().map(move |&code| f32::from(code) - f32::from(zero))
}
