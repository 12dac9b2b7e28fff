//! The list of workloads.

use std::fmt;
use std::str::FromStr;

use super::declaration::{Declaration, Setting};
use super::{app, cnn, dsp};
use crate::error::{Error, Result};

macro_rules! workloads {
    ($($variant:ident($declaration:path): $summary:literal,)*) => {
        /// A workload, by name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Workload {
            $(#[doc = $summary] $variant,)*
        }

        impl Workload {
            const KNOWN: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn declaration(self) -> &'static Declaration {
                [$(&$declaration),*][self as usize]
            }

            pub(crate) fn summary(self) -> &'static str {
                [$($summary),*][self as usize]
            }
        }
    };
}

workloads! {
    Fir(dsp::fir::FIR): "An FIR filter on audio",
    Fft(dsp::fft::FFT): "A fixed-point FFT on audio",
    Dct(dsp::dct::DCT): "An 8x8 DCT and its inverse on pictures",
    Sharpen(dsp::convolution::SHARPEN): "A 5x5 sharpening filter on pictures",
    Smooth(dsp::convolution::SMOOTH): "A 5x5 smoothing filter on pictures",
    Cnn(cnn::CNN): "An int8 convolutional network",
    Multiply(dsp::multiply::MULTIPLY): "The product of two pictures, pixel by pixel",
    Sobel(dsp::sobel::SOBEL): "Sobel's edge strength of pictures",
    App(app::APP): "Your own application, which --command names",
}

impl Workload {
    /// What `all` stands for: every one but the last, which is the user's own.
    pub(crate) const ALL: &[Self] = Self::KNOWN.split_at(Self::App as usize).0;

    /// The name in commands and records.
    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    /// The width of built-in designs where the user gives none.
    pub fn default_bits(self) -> u32 {
        self.declaration().default_bits
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        Self::KNOWN.iter().copied()
    }

    /// The workload called `name`, or all of them.
    pub(crate) fn named(name: &str) -> Result<Vec<Self>> {
        if name.eq_ignore_ascii_case("all") {
            return Ok(Self::ALL.into());
        }
        let unknown =
            |_| Error::unknown("workload", name, Self::all().map(Self::name).chain(["all"]));
        Ok(vec![name.parse().map_err(unknown)?])
    }

    /// The options of all workloads. Shared ones come once for each.
    pub(crate) fn all_settings() -> impl Iterator<Item = Setting> {
        Self::all().flat_map(|workload| workload.declaration().settings())
    }

    /// The names of those that read `option`.
    pub(crate) fn reading(option: &str) -> Vec<&'static str> {
        Self::all().filter(|x| x.declaration().reads(option)).map(Self::name).collect()
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Workload {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::all().find(|workload| workload.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| Error::unknown("workload", name, Self::all().map(Self::name)))
    }
}
