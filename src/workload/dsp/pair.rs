//! Two pictures of one size, in blocks.

use std::borrow::{Borrow, Cow};
use std::path::Path;
use std::sync::Arc;

use ndarray::{Array3, s};

use super::guards::GuardData;
use super::input::{Input, Reach};
use super::tile::{Tile, Tiling};
use crate::data::audio::Audio;
use crate::data::image::{self, Picture};
use crate::data::shipped::Dataset;
use crate::data::source::Array;
use crate::error::Result;

pub(super) struct Pair {
    pub(super) first: Picture,
    /// At least as large as the first. Without it, the first is mirrored left to right.
    second: Option<Arc<Picture>>,
}

/// A tile of the first picture, without margins, and the second's pixels in the same layout.
pub(super) struct TilePair {
    pub(super) tile: Tile,
    pub(super) other: Vec<u8>,
}

impl Borrow<Tile> for TilePair {
    fn borrow(&self) -> &Tile {
        &self.tile
    }
}

impl Pair {
    /// With `second` for the mirror image. Both are cut to their common part from the top left.
    pub(super) fn with(self, second: Arc<Picture>, name: &str) -> Self {
        let Picture { mut pixels, mut notes, white } = self.first;
        let ((height, width, channels), other) = (pixels.dim(), second.pixels.dim());
        notes.extend(second.notes.iter().map(|note| format!("{name}: {note}")));
        let common = (height.min(other.0), width.min(other.1));
        if (height, width) != (other.0, other.1) {
            notes.push(format!(
                "the input has {width}x{height} pixels and {name} {}x{}, so both are cut to the \
                 {}x{} at their top left",
                other.1, other.0, common.1, common.0
            ));
        }
        // Grey goes with each of the other's colours.
        let more = image::colours(other.2).saturating_sub(image::colours(channels));
        let shape = (common.0, common.1, channels + more);
        if shape != pixels.dim() {
            pixels =
                Array3::from_shape_fn(shape, |(y, x, c)| pixels[(y, x, c.saturating_sub(more))]);
        }
        Self { first: Picture { pixels, notes, white }, second: Some(second) }
    }
}

impl Input for Pair {
    type Cut = Tiling;
    type Block = TilePair;

    const KIND: &str = Picture::KIND;
    const MOST_BYTES: u64 = Picture::MOST_BYTES;

    fn shipped() -> &'static [Dataset] {
        Picture::shipped()
    }

    fn is_file(path: &Path) -> bool {
        Picture::is_file(path)
    }

    fn decode(bytes: Cow<'static, [u8]>) -> Result<Self> {
        Ok(Self { first: Picture::decode(bytes)?, second: None })
    }

    fn is_array(array: &Array) -> bool {
        Picture::is_array(array)
    }

    fn from_array(array: &Array) -> Result<Self> {
        Ok(Self { first: Picture::from_array(array)?, second: None })
    }

    fn from_audio(_: Audio) -> Option<Self> {
        None
    }

    fn with_peak(self, peak: f64) -> Result<Self> {
        Ok(Self { first: self.first.with_peak(peak)?, ..self })
    }

    fn reach(&self) -> Reach {
        self.first.reach()
    }

    fn guards(&self) -> Vec<GuardData> {
        self.first.guards()
    }

    fn notes(&self) -> &[String] {
        self.first.notes()
    }

    fn hash(&self) -> u64 {
        self.first.hash()
    }

    fn magnitude_bits(&self) -> u32 {
        self.first.magnitude_bits()
    }

    fn output_bytes(&self) -> usize {
        self.first.output_bytes()
    }

    fn block_count(&self, cut: Tiling) -> usize {
        self.first.block_count(cut)
    }

    fn block(&self, cut: Tiling, index: usize) -> TilePair {
        let tile = self.first.block(cut, index);
        let second = match &self.second {
            Some(second) => second.pixels.view(),
            None => self.first.pixels.slice(s![.., ..;-1, ..]),
        };
        let channel = tile.channel.min(image::colours(second.dim().2) - 1);
        let ([top, left], [height, width]) = (tile.corner, tile.extent);
        let mut other = Vec::with_capacity(height * width);
        for row in second.slice(s![top..top + height, left..left + width, channel]).rows() {
            other.extend(row);
        }
        TilePair { tile, other }
    }
}
