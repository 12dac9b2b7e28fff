//! How the codes of a layer become the operands of a multiplier.

use serde::{Deserialize, Serialize};

use crate::arith::fixed::{Format, Port, Scale, shift};
use crate::workload::network::integer::layer::{Channel, Layer};

/// What the multiplier of a network's layer is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Operands {
    /// Centered values if they fit the ports, else codes if they fit, else narrowed centered values.
    #[default]
    Auto,
    /// Each code minus its zero point.
    #[serde(alias = "centred")]
    Centered,
    /// The stored codes, with the zero-point terms added back exactly.
    Codes,
}

/// How one port is fed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OperandMap {
    port: Port,
    /// The code that becomes operand 0, unless that is the zero point.
    origin: Option<u8>,
    pub(crate) shift: i32,
}

impl OperandMap {
    /// Fits every code, with any of the zero points in `zeros`, to the port.
    fn new(port: Port, origin: Option<u8>, zeros: &[u8], scale: Scale) -> Self {
        let origins = || zeros.iter().map(|&zero| i64::from(origin.unwrap_or(zero)));
        let fits = |shift: &i32| {
            let floor = |x: i64| if *shift < 0 { x >> -shift } else { x << shift };
            origins().flat_map(|at| [-at, 255 - at]).all(|x| port.range().contains(&floor(x)))
        };
        let filling = (-8..=32).rfind(fits).expect("a port of 2 bits takes -1 and 0");
        Self { port, origin, shift: scale.cap(filling) }
    }

    /// Narrows no further than the weights that `layer` has need, whatever their type allows.
    fn fitted_to_weights(self, layer: &Layer) -> Self {
        if self.shift >= 0 {
            return self;
        }
        let ends = |(codes, channel): (&[u8], &Channel)| {
            let ends = [codes.iter().min(), codes.iter().max()].map(|end| end.copied());
            let origin = self.origin(channel.weight_zero);
            ends.into_iter().flatten().map(move |code| i64::from(code) - origin)
        };
        let channels = layer.weights.chunks(layer.taps()).zip(&layer.channels);
        let ends = Vec::from_iter(channels.flat_map(ends));
        let fits =
            |shift: &i32| ends.iter().all(|x| self.port.range().contains(&(x / (1 << -shift))));
        Self { shift: (self.shift..=0).rfind(fits).unwrap_or(self.shift), ..self }
    }

    pub(crate) fn origin(self, zero: u8) -> i64 {
        self.origin.unwrap_or(zero).into()
    }

    /// The operand for an activation. Narrowing rounds ties up, as an adder before the port would.
    pub(crate) fn activation(self, code: u8, zero: u8) -> i64 {
        self.port.saturate(shift((i64::from(code) - self.origin(zero)).into(), self.shift))
    }

    /// The operand for a weight. Narrowing rounds ties to even and saturates both signs alike:
    /// activations are mostly positive, so weights that all err one way would move every sum.
    pub(crate) fn weight(self, code: u8, zero: u8) -> i64 {
        let scaled = (i64::from(code) - self.origin(zero)) as f64 * 2f64.powi(self.shift);
        let operand = self.port.saturate(scaled.round_ties_even() as i128);
        if self.shift < 0 { operand.max(-self.port.max()) } else { operand }
    }
}

/// How both ports are fed in one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OperandMaps {
    pub(crate) data: OperandMap,
    pub(crate) weights: OperandMap,
}

impl OperandMaps {
    pub(crate) fn new(layer: &Layer, format: Format, operands: Operands, scale: Scale) -> Self {
        let with = |origin| Self {
            data: OperandMap::new(format.a(), origin, &[layer.input_zero], scale),
            weights: OperandMap::new(format.b(), origin, &layer.weight_zeros(), scale),
        };
        let (centered, codes) = (with(None), with(Some(if format.signed { 128 } else { 0 })));
        let fitted = |x: Self| Self { weights: x.weights.fitted_to_weights(layer), ..x };
        match operands {
            Operands::Codes => fitted(codes),
            Operands::Centered => fitted(centered),
            Operands::Auto => [centered, codes]
                .into_iter()
                .chain([centered, codes].into_iter().map(fitted))
                .find(|maps| !maps.is_narrowed())
                .unwrap_or_else(|| fitted(centered)),
        }
    }

    pub(crate) fn is_centered(self) -> bool {
        self.data.origin.is_none()
    }

    pub(crate) fn is_narrowed(self) -> bool {
        self.data.shift < 0 || self.weights.shift < 0
    }

    /// The bits by which products are larger than products of codes.
    pub(crate) fn shift(self) -> i32 {
        self.data.shift + self.weights.shift
    }
}
