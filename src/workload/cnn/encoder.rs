//! From the values in a file to the codes of the model's input.

use crate::data::array::{Element, Kind};
use crate::error::{Error, Result};
use crate::workload::network::{Graph, Port};

/// Where the channels of an input lie among its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub(super) height: usize,
    pub(super) width: usize,
    pub(super) channels: usize,
    pub(super) channels_last: bool,
}

impl Layout {
    /// The model's input as a picture. One that is no picture is a row with one channel.
    pub(super) fn of(graph: &Graph) -> Self {
        let is_few = |extent: usize| extent <= 4;
        let (height, width, channels, channels_last) = match graph.input.shape[..] {
            [a, b, c] if is_few(a) == is_few(c) && graph.prefers_channels_last => (a, b, c, true),
            [a, b, c] if is_few(c) && !is_few(a) => (a, b, c, true),
            [a, b, c] => (b, c, a, false),
            [height, width] => (height, width, 1, true),
            _ => (1, graph.input.size(), 1, true),
        };
        Self { height, width, channels, channels_last }
    }

    fn shape(self) -> [usize; 3] {
        let Self { height, width, channels, channels_last } = self;
        if channels_last { [height, width, channels] } else { [channels, height, width] }
    }

    /// Whether an input of `shape` has its channels last, if it suits the model at all.
    pub(super) fn order_of(self, shape: &[usize]) -> Option<bool> {
        let squeezed = |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&x| x != 1));
        let (given, own) = (squeezed(shape), squeezed(&self.shape()));
        let (other, is_flat) = (self.transposed(), given.len() == 1 || own.len() == 1);
        let count = |shape: &[usize]| shape.iter().try_fold(1, |n: usize, &x| n.checked_mul(x));
        if given == own || is_flat && given.len() <= 2 && count(&given) == count(&own) {
            Some(self.channels_last)
        } else {
            (given == squeezed(&other.shape())).then_some(other.channels_last)
        }
    }

    /// With its channels at the other end.
    pub(super) fn transposed(self) -> Self {
        Self { channels_last: !self.channels_last, ..self }
    }

    /// The sum of the differences between the pixels of a picture and their neighbours.
    pub(super) fn roughness(self, values: &[f64]) -> f64 {
        let pixels = (self.width..self.height * self.width).filter(|pixel| pixel % self.width > 0);
        let places =
            pixels.flat_map(|pixel| (0..self.channels).map(move |channel| (pixel, channel)));
        let steps = |(pixel, channel)| {
            let at = |pixel| values[self.index(pixel, channel)];
            (at(pixel) - at(pixel - 1)).abs() + (at(pixel) - at(pixel - self.width)).abs()
        };
        places.map(steps).sum()
    }

    fn index(self, pixel: usize, channel: usize) -> usize {
        match self.channels_last {
            true => pixel * self.channels + channel,
            false => channel * self.height * self.width + pixel,
        }
    }
}

/// How much of the range of codes some inputs used.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage {
    values: u64,
    clipped: u64,
    least: u8,
    most: u8,
}

impl Usage {
    pub(super) const NONE: Self = Self { values: 0, clipped: 0, least: u8::MAX, most: 0 };

    pub(super) fn merged(self, other: Self) -> Self {
        Self {
            values: self.values + other.values,
            clipped: self.clipped + other.clipped,
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        }
    }

    /// Says so if the inputs are far too large or too small for the model.
    pub(super) fn warning(self, input: &Port) -> Option<String> {
        let clipped_percent = 100.0 * self.clipped as f64 / self.values as f64;
        let fault = match self.most.saturating_sub(self.least) {
            _ if clipped_percent > 5.0 => {
                format!("{clipped_percent:.0} % of the input values are clipped")
            }
            span @ ..16 => format!("the inputs span only {} of 256 codes", span + 1),
            _ => return None,
        };
        let [least, most] = [0, 255].map(|code| input.quantisation.real(code));
        Some(format!("{fault}: the model takes {least:.4} to {most:.4}; see --mean and --std"))
    }
}

/// `(value - mean) / std` for each channel.
pub(super) struct Normalisation {
    pub(super) mean: Vec<f64>,
    pub(super) std: Vec<f64>,
}

impl Normalisation {
    fn is_given(&self) -> bool {
        !(self.mean.is_empty() && self.std.is_empty())
    }

    pub(super) fn check(&self, channels: usize) -> Result<()> {
        for (flag, values) in [("--mean", &self.mean), ("--std", &self.std)] {
            if ![0, 1, channels].contains(&values.len()) {
                let count = values.len();
                let plural = if channels == 1 { "" } else { "s" };
                return Err(Error::usage(format!(
                    "{flag} has {count} values, but the model's input has {channels} channel{plural}"
                )));
            }
            let is_bad =
                |x: &&f64| !(**x as f32).is_finite() || flag == "--std" && **x as f32 <= 0.0;
            if let Some(bad) = values.iter().find(is_bad) {
                return Err(Error::usage(format!("{flag} cannot be {bad}")));
            }
        }
        Ok(())
    }

    fn apply(&self, value: f64, channel: usize) -> f32 {
        let of =
            |values: &[f64], default| *values.get(channel).or(values.first()).unwrap_or(&default);
        (value as f32 - of(&self.mean, 0.0) as f32) / of(&self.std, 1.0) as f32
    }
}

pub(super) struct Encoder<'a> {
    graph: &'a Graph,
    normalisation: &'a Normalisation,
    element: Element,
    from: Layout,
    to: Layout,
    /// Whether the values are the model's own codes, and not real numbers.
    are_codes: bool,
    /// For 8-bit values: each channel's codes, before they are clamped.
    tables: Vec<[i16; 256]>,
}

impl<'a> Encoder<'a> {
    /// `channels_last` describes the values in the file.
    pub(super) fn new(
        graph: &'a Graph,
        normalisation: &'a Normalisation,
        element: Element,
        channels_last: bool,
    ) -> Result<Self> {
        let to = Layout::of(graph);
        let from = Layout { channels_last, ..to };
        let signed = graph.input.quantisation.signed;
        let are_codes =
            !(graph.input.is_float || normalisation.is_given() || element.kind == Kind::Float);
        if are_codes && element != Element::U8 && !(element == Element::I8 && signed) {
            let own = if signed { "int8" } else { "uint8" };
            return Err(Error::input(format!(
                "{element} values could be pixels, codes or real numbers to a model that takes {own}; \
                 save them as uint8, {own} or float32, or give --mean and --std"
            )));
        }
        let mut encoder =
            Self { graph, normalisation, element, from, to, are_codes, tables: Vec::new() };
        if element.bytes == 1 && !graph.prepares() {
            let table = |channel| {
                std::array::from_fn(|byte| encoder.unclamped(encoder.real(&[byte as u8], channel)))
            };
            let per_channel = normalisation.mean.len().max(normalisation.std.len()).max(1);
            encoder.tables = (0..per_channel).map(table).collect();
        }
        Ok(encoder)
    }

    fn real(&self, stored: &[u8], channel: usize) -> f32 {
        match self.are_codes {
            true => self
                .graph
                .input
                .quantisation
                .real(stored[0] ^ (128 * u8::from(self.element == Element::I8))),
            false => self.normalisation.apply(self.element.float(stored), channel),
        }
    }

    fn unclamped(&self, real: f32) -> i16 {
        self.graph.input.quantisation.unclamped(real, self.graph.ties) as i16
    }

    /// Gives `take` each stored value of one input, with its channel and its place in the model.
    fn for_values(&self, stored: &[u8], mut take: impl FnMut(&[u8], usize, usize)) {
        for channel in 0..self.to.channels {
            for pixel in 0..self.to.height * self.to.width {
                let at = self.from.index(pixel, channel) * self.element.bytes;
                take(&stored[at..][..self.element.bytes], channel, self.to.index(pixel, channel));
            }
        }
    }

    /// One input as the real numbers that the model takes.
    pub(super) fn reals(&self, stored: &[u8]) -> Result<Vec<f32>> {
        let mut reals = vec![0.0; self.graph.input.size()];
        self.for_values(stored, |value, channel, at| reals[at] = self.real(value, channel));
        match reals.iter().find(|real| !real.is_finite()) {
            Some(real) => Err(Error::input(format!("a value is {real}"))),
            None => Ok(reals),
        }
    }

    /// Converts one input.
    pub(super) fn encode(&self, stored: &[u8], codes: &mut [u8]) -> Result<Usage> {
        let mut usage = Usage { values: codes.len() as u64, ..Usage::NONE };
        let mut put = |at: usize, unclamped: i16| {
            // The largest value that a model was calibrated on may round to one code too many.
            usage.clipped += u64::from(!(-1..=256).contains(&unclamped));
            codes[at] = unclamped.clamp(0, 255) as u8;
        };
        if let Some(first) = self.tables.first() {
            self.for_values(stored, |value, channel, at| {
                put(at, self.tables.get(channel).unwrap_or(first)[usize::from(value[0])])
            });
        } else {
            let reals = self.graph.prepared(self.reals(stored)?);
            reals.into_iter().enumerate().for_each(|(at, real)| put(at, self.unclamped(real)));
        }
        (usage.least, usage.most) =
            codes.iter().fold((u8::MAX, 0), |(x, y), &c| (x.min(c), y.max(c)));
        Ok(usage)
    }
}
