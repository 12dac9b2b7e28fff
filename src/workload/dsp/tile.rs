//! Pictures in blocks.

use std::borrow::Cow;
use std::path::Path;

use ndarray::{Array2, ArrayView2, s};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::guards::{self, GuardData};
use super::input::{Input, Reach};
use crate::arith::measure::ssim;
use crate::data::audio::{self, Audio};
use crate::data::image::{self, Picture};
use crate::data::shipped::{self, Dataset};
use crate::data::source::Array;
use crate::error::Result;

/// Sizes are rows, then columns.
#[derive(Clone, Copy)]
pub(super) struct Tiling {
    pub(super) core: [usize; 2],
    /// How far outputs go on beyond the core, down and to the right.
    pub(super) overlap: usize,
    /// The pixels that are read on each side of the outputs.
    pub(super) margin: [usize; 2],
    /// The outputs are padded to a multiple of this.
    pub(super) multiple: usize,
}

impl Tiling {
    /// Tiles that fit the second cache, and overlap so that each SSIM window is in exactly one.
    pub(super) const SCORED: Self =
        Self { core: [96, 176], overlap: ssim::WINDOW - 1, margin: [0; 2], multiple: 1 };
}

/// A rectangle of one colour channel.
pub(super) struct Tile {
    pub(super) channel: usize,
    pub(super) corner: [usize; 2],
    /// The size of the part that is this tile's own.
    pub(super) core: [usize; 2],
    /// The size of the core with the overlap.
    pub(super) extent: [usize; 2],
    /// The extent with its padding and margins. Beyond the picture, its edges repeat.
    pub(super) pixels: Array2<u8>,
}

/// The output pixels of a tile's extent.
#[derive(PartialEq)]
pub(super) struct Patch {
    pub(super) pixels: Array2<u8>,
    core: [usize; 2],
}

impl Patch {
    pub(super) fn core(&self) -> ArrayView2<'_, u8> {
        self.pixels.slice(s![..self.core[0], ..self.core[1]])
    }
}

impl Tile {
    /// Outputs whose rows `fill` sets, given their index.
    #[inline(always)]
    pub(super) fn patch(&self, mut fill: impl FnMut(usize, &mut [u8])) -> Patch {
        let mut pixels = vec![0; self.extent[0] * self.extent[1]];
        for (index, row) in pixels.chunks_mut(self.extent[1]).enumerate() {
            fill(index, row);
        }
        let pixels = Array2::from_shape_vec(self.extent, pixels).expect("the sizes agree");
        Patch { pixels, core: self.core }
    }

    /// Outputs from pixels that are laid out as those of a tile without margins.
    pub(super) fn cropped(&self, padded: &[u8]) -> Patch {
        self.patch(|index, row| {
            row.copy_from_slice(&padded[index * self.pixels.ncols()..][..row.len()])
        })
    }

    pub(super) fn flat(&self) -> &[u8] {
        self.pixels.as_slice().expect("a tile has the standard layout")
    }
}

impl Input for Picture {
    type Cut = Tiling;
    type Block = Tile;

    const KIND: &str = "pictures";
    const MOST_BYTES: u64 = image::MOST_BYTES;

    fn shipped() -> &'static [Dataset] {
        &shipped::PICTURES
    }

    fn is_file(path: &Path) -> bool {
        image::is_picture(path)
    }

    fn decode(bytes: Cow<'static, [u8]>) -> Result<Self> {
        image::decode(&bytes)
    }

    fn is_array(array: &Array) -> bool {
        !audio::is_narrow(array) && array.shape.len() < 4
    }

    fn from_array(array: &Array) -> Result<Self> {
        image::of_array(array)
    }

    fn from_audio(_: Audio) -> Option<Self> {
        None
    }

    fn with_peak(self, peak: f64) -> Result<Self> {
        Picture::with_peak(self, peak)
    }

    fn reach(&self) -> Reach {
        let colours = self.pixels.slice(s![.., .., ..image::colours(self.pixels.dim().2)]);
        let full_scale = self.white.log2().ceil().exp2();
        let unused = colours.fold(1, |all, pixel| all | pixel).leading_zeros();
        Reach { peak: full_scale / f64::from(1 << unused), full_scale }
    }

    fn guards(&self) -> Vec<GuardData> {
        guards::of_picture(self)
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }

    fn hash(&self) -> u64 {
        let (_, width, channels) = self.pixels.dim();
        let all = self.pixels.as_slice().expect("a picture has the standard layout");
        // Alpha is not worked on, and many formats store grey as three equal colours.
        let is_grey = |pixel: &[u8]| pixel[0] == pixel[1] && pixel[1] == pixel[2];
        let colours = if channels < 3 || all.chunks(channels).all(is_grey) { 1 } else { 3 };
        let values = self.pixels.slice(s![.., .., ..colours]);
        let values = values.as_standard_layout();
        let seed = (width * 4 + colours) as u64;
        xxh3_64_with_seed(values.as_slice().expect("the layout is standard"), seed)
    }

    fn magnitude_bits(&self) -> u32 {
        u8::BITS
    }

    fn output_bytes(&self) -> usize {
        2 * self.pixels.len()
    }

    fn block_count(&self, cut: Tiling) -> usize {
        let (height, width, channels) = self.pixels.dim();
        image::colours(channels) * height.div_ceil(cut.core[0]) * width.div_ceil(cut.core[1])
    }

    fn block(&self, cut: Tiling, index: usize) -> Tile {
        let (height, width, channels) = self.pixels.dim();
        let (size, across) = ([height, width], width.div_ceil(cut.core[1]));
        let per_channel = across * height.div_ceil(cut.core[0]);
        let (channel, place) = (index / per_channel, index % per_channel);
        let corner = [place / across * cut.core[0], place % across * cut.core[1]];
        let up_to = |more: usize| [0, 1].map(|x| (cut.core[x] + more).min(size[x] - corner[x]));
        let (core, extent) = (up_to(0), up_to(cut.overlap));

        let [rows, columns]: [Vec<_>; 2] = [0, 1].map(|x| {
            let length = extent[x].next_multiple_of(cut.multiple) + 2 * cut.margin[x];
            let inside = |at: usize| at.saturating_sub(cut.margin[x]).min(size[x] - 1);
            (corner[x]..corner[x] + length).map(inside).collect()
        });
        let all = self.pixels.as_slice().expect("a picture has the standard layout");
        let mut pixels = Vec::with_capacity(rows.len() * columns.len());
        for row in &rows {
            let row = &all[row * width * channels + channel..];
            pixels.extend(columns.iter().map(|column| row[column * channels]));
        }
        let pixels = Array2::from_shape_vec((rows.len(), columns.len()), pixels);
        Tile { channel, corner, core, extent, pixels: pixels.expect("every row is filled") }
    }
}
