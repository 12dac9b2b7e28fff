//! Audio, kept as it is stored and decoded a block at a time.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::{Error, Result};

pub(crate) const MOST_BYTES: u64 = 4 << 30;
const MOST_CHANNELS: usize = 256;
const MOST_RATE_HZ: u64 = 1 << 30;

/// Floating-point samples are rounded to 24 bits.
pub(super) const FLOAT_MAGNITUDE_BITS: u32 = 23;

const PASSES_FULL_SCALE: &str = "the samples pass full scale";

pub(crate) struct Audio {
    pub(crate) rate_hz: u32,
    pub(crate) channels: usize,
    /// The depth without the sign.
    pub(crate) magnitude_bits: u32,
    /// Full scale is 2 to this power, if that is not the depth.
    pub(super) peak_bits: Option<u32>,
    /// What was changed in reading it.
    pub(crate) notes: Vec<String>,
    pub(super) encoding: Encoding,
    /// The floating-point value that stands for full scale: 1, or the peak if that is more.
    pub(super) float_full_scale: f64,
    pub(super) bytes: Cow<'static, [u8]>,
    /// Where the samples are in `bytes`, with the channels interleaved.
    pub(super) data: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl Encoding {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

pub(super) fn check_format(channels: usize, rate_hz: u64) -> Result<()> {
    if !(1..=MOST_CHANNELS).contains(&channels) {
        Err(Error::input(format!("{channels} channels, where 1 to {MOST_CHANNELS} are read")))
    } else if !(1..=MOST_RATE_HZ).contains(&rate_hz) {
        Err(Error::input(format!("a rate of {rate_hz} Hz, where 1 to {MOST_RATE_HZ} are read")))
    } else {
        Ok(())
    }
}

impl Audio {
    /// Refuses floats that are no numbers, and scales them all down if any passes full scale.
    pub(super) fn checked(mut self) -> Result<Self> {
        let peak = self.largest_float()?;
        if peak > 1.0 {
            self.float_full_scale = peak;
            let decibels = 20.0 * peak.log10();
            self.notes.push(format!(
                "{PASSES_FULL_SCALE}, so all were scaled down by {decibels:.2} dB to fit"
            ));
        }
        Ok(self)
    }

    fn largest_float(&self) -> Result<f64> {
        let data = &self.bytes[self.data.clone()];
        match self.encoding {
            Encoding::F32 => peak(data, |x| f32::from_le_bytes(x).into()),
            Encoding::F64 => peak(data, f64::from_le_bytes),
            _ => Ok(0.0),
        }
    }

    /// The value of a step of the samples, if they are stored as floats.
    pub(crate) fn float_step(&self) -> Option<f64> {
        matches!(self.encoding, Encoding::F32 | Encoding::F64)
            .then(|| self.float_full_scale / f64::from(1 << FLOAT_MAGNITUDE_BITS))
    }

    /// Samples of 2 to this power fill a port.
    pub(crate) fn full_scale_bits(&self) -> u32 {
        self.peak_bits.unwrap_or(self.magnitude_bits)
    }

    /// With `peak`, in the file's own units, for full scale. Whole numbers can only be shifted, so
    /// they take the next power of two.
    pub(crate) fn with_peak(mut self, peak: f64) -> Result<Self> {
        let bits = match self.float_step() {
            None => peak.log2().ceil(),
            Some(_) => {
                let headroom = (self.largest_float()? / peak).log2().ceil().max(0.0);
                self.float_full_scale = peak * headroom.exp2();
                self.notes.retain(|note| !note.starts_with(PASSES_FULL_SCALE));
                f64::from(FLOAT_MAGNITUDE_BITS) - headroom
            }
        };
        match bits {
            1.0..=31.0 => Ok(Self { peak_bits: Some(bits as u32), ..self }),
            _ => Err(Error::input(format!(
                "a peak of {peak} does not suit its samples; give it in the file's own units"
            ))),
        }
    }

    /// The same, with other samples.
    pub(super) fn holding(self, encoding: Encoding, bytes: Vec<u8>) -> Self {
        Self { encoding, data: 0..bytes.len(), bytes: bytes.into(), ..self }
    }

    /// One channel of 16-bit samples.
    pub(crate) fn from_samples(rate_hz: u32, samples: impl IntoIterator<Item = i16>) -> Self {
        let bytes: Vec<_> = samples.into_iter().flat_map(i16::to_le_bytes).collect();
        Self {
            rate_hz,
            channels: 1,
            magnitude_bits: 15,
            peak_bits: None,
            notes: Vec::new(),
            encoding: Encoding::I16,
            float_full_scale: 1.0,
            data: 0..bytes.len(),
            bytes: bytes.into(),
        }
    }

    /// The number of samples in each channel.
    pub(crate) fn frames(&self) -> usize {
        self.data.len() / (self.channels * self.encoding.bytes())
    }

    /// Decodes a channel's samples from `start` on, until either they or `samples` end.
    pub(crate) fn read(&self, channel: usize, start: usize, samples: &mut [i64]) {
        fn decode<const N: usize>(
            (stored, step): (&[u8], usize),
            samples: &mut [i64],
            value: impl Fn([u8; N]) -> i64,
        ) {
            let stored = stored.as_chunks().0.iter().step_by(step);
            samples.iter_mut().zip(stored).for_each(|(sample, &bytes)| *sample = value(bytes));
        }
        let first = (start * self.channels + channel) * self.encoding.bytes();
        let stored =
            (self.bytes[self.data.clone()].get(first..).unwrap_or_default(), self.channels);
        // Samples that do not fill their bytes are at the top of them.
        let integer = |word| i64::from(i32::from_le_bytes(word) >> (31 - self.magnitude_bits));
        let full_scale = f64::from(1 << FLOAT_MAGNITUDE_BITS);
        let gain = full_scale / self.float_full_scale;
        let rounded = |x: f64| (x * gain).clamp(-full_scale, full_scale - 1.0).round() as i64;
        match self.encoding {
            Encoding::U8 => decode(stored, samples, |[x]| integer([0, 0, 0, x ^ 0x80])),
            Encoding::I16 => decode(stored, samples, |[x, y]| integer([0, 0, x, y])),
            Encoding::I24 => decode(stored, samples, |[x, y, z]| integer([0, x, y, z])),
            Encoding::I32 => decode(stored, samples, integer),
            Encoding::F32 => decode(stored, samples, |x| rounded(f32::from_le_bytes(x).into())),
            Encoding::F64 => decode(stored, samples, |x| rounded(f64::from_le_bytes(x))),
        }
    }
}

fn peak<const N: usize>(data: &[u8], value: impl Fn([u8; N]) -> f64) -> Result<f64> {
    let samples = || data.as_chunks().0.iter().map(|&bytes| value(bytes));
    match samples().position(|sample| !sample.is_finite()) {
        Some(index) => Err(Error::input(format!("sample {} is not a finite number", index + 1))),
        None => Ok(samples().map(f64::abs).fold(0.0, f64::max)),
    }
}
