//! Putting the outputs of blocks together, for those who want to see or hear them.

use std::borrow::Borrow;

use ndarray::{Array2, Array3, Axis, s};

use super::datapath::Output;
use super::ordered::Ordered;
use super::span::Span;
use super::tile::Tile;
use crate::data::audio::Audio;
use crate::data::image::Picture;
use crate::workload::case::Media;

pub(super) trait Canvas<Block>: Send {
    /// Takes the reference's and the design's outputs of the block at `index`, in any order.
    fn paste(&mut self, index: usize, block: &Block, outputs: [&Output; 2]);

    fn finish(self) -> Media;
}

pub(super) struct Pictures([Array3<u8>; 2]);

impl Pictures {
    /// They start as copies of the input, so that they keep its alpha.
    pub(super) fn new(input: &Picture) -> Self {
        Self([input.pixels.clone(), input.pixels.clone()])
    }
}

impl<Block: Borrow<Tile>> Canvas<Block> for Pictures {
    fn paste(&mut self, _: usize, block: &Block, outputs: [&Output; 2]) {
        let tile: &Tile = block.borrow();
        let ([top, left], [height, width]) = (tile.corner, tile.core);
        for (picture, patch) in self.0.iter_mut().zip(outputs.iter().flat_map(|x| &x.patch)) {
            let place = s![top..top + height, left..left + width, tile.channel];
            picture.slice_mut(place).assign(&patch.core());
        }
    }

    fn finish(self) -> Media {
        let [exact, approximate] = self.0;
        Media::Pictures { exact, approximate }
    }
}

pub(super) struct Sounds {
    rate_hz: u32,
    gain: f64,
    sounds: [Array2<f32>; 2],
}

impl Sounds {
    pub(super) fn new(input: &Audio, gain: f64) -> Self {
        let sounds = [(); 2].map(|()| Array2::zeros((input.channels, input.frames())));
        Self { rate_hz: input.rate_hz, gain, sounds }
    }
}

impl Canvas<Span> for Sounds {
    fn paste(&mut self, _: usize, span: &Span, outputs: [&Output; 2]) {
        for (sound, output) in self.sounds.iter_mut().zip(outputs) {
            let samples = sound.slice_mut(s![span.channel, span.start..]);
            for (sample, value) in samples.into_iter().zip(&output.sums.values) {
                *sample = (value * self.gain) as f32;
            }
        }
    }

    fn finish(self) -> Media {
        let [exact, approximate] = self.sounds;
        Media::Audio { rate_hz: self.rate_hz, exact, approximate }
    }
}

pub(super) struct Spectra {
    rate_hz: u32,
    size: usize,
    frames: usize,
    /// For each bin, the power of the reference, of the design and of their difference.
    powers: Ordered<Powers>,
}

struct Powers(Array2<f64>);

impl std::ops::AddAssign for Powers {
    fn add_assign(&mut self, other: Self) {
        self.0 += &other.0;
    }
}

impl Spectra {
    pub(super) fn new(input: &Audio, size: usize) -> Self {
        let powers = Ordered::new(Powers(Array2::zeros((size / 2 + 1, 3))));
        let frames = input.channels * input.frames().div_ceil(size);
        Self { rate_hz: input.rate_hz, size, frames, powers }
    }
}

impl Canvas<Span> for Spectra {
    /// The outputs hold each bin's parts together, one bin after another.
    fn paste(&mut self, index: usize, _: &Span, outputs: [&Output; 2]) {
        let [exact, approximate] =
            outputs.map(|x| x.sums.values.chunks(x.sums.values.len() / self.size));
        let mut powers = Array2::zeros(self.powers.total.0.dim());
        for (mut powers, (exact, approximate)) in
            powers.outer_iter_mut().zip(exact.zip(approximate))
        {
            for (x, y) in exact.iter().zip(approximate) {
                powers
                    .iter_mut()
                    .zip([*x, *y, y - x])
                    .for_each(|(power, part)| *power += part * part);
            }
        }
        self.powers.add(index, Powers(powers));
    }

    fn finish(self) -> Media {
        // A sine of full scale has a magnitude of half the size.
        let full_scale = self.frames as f64 * (self.size as f64 / 2.0).powi(2);
        let levels = self.powers.total.0.mapv(|power| 10.0 * (power / full_scale).log10());
        let [exact_db, approximate_db, error_db] =
            [0, 1, 2].map(|x| levels.index_axis(Axis(1), x).to_vec());
        Media::Spectra { rate_hz: self.rate_hz, exact_db, approximate_db, error_db }
    }
}
