//! The product of two pictures, pixel by pixel: the one workload with data on both ports.
//!
//! Two pixels have 65,536 values, so a table holds every product.

use std::sync::Arc;

use serde_json::{Value, json};

use super::canvas::Pictures;
use super::case::{ON_PICTURES, cases};
use super::datapath::{Datapath, Output};
use super::divider::Divider;
use super::pair::{Pair, TilePair};
use super::source;
use super::tile::{Patch, Tiling};
use crate::arith::fixed::{Fit, Scale};
use crate::arith::kernel::Level;
use crate::arith::measure::sqnr::Signal;
use crate::data::image::Picture;
use crate::data::source::Source;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::record::{Fields, Record};
use crate::workload::declaration::{Declaration, Setting};
use crate::workload::options::Options;

pub(crate) const MULTIPLY: Declaration = Declaration {
    name: "multiply",
    method: "Nothing is summed. Each product is divided by 255, rounded with halves up, and held to 0..255.",
    options: &[Setting::path("with")],
    benchmarks: &[("multiply", |_| {})],
    cases: |options| {
        let second = options.with.as_ref().map(Second::read).transpose()?;
        cases(MULTIPLY.name, Multiply { second }, options)
    },
    ..ON_PICTURES
};

struct Multiply {
    second: Option<Second>,
}

/// The picture that `--with` names.
struct Second {
    name: String,
    /// `None` for a shipped picture.
    source: Option<Source>,
    content_hash: u64,
    picture: Arc<Picture>,
}

impl Second {
    fn read(given: &Source) -> Result<Self> {
        if let Some(path) = given.path().filter(|path| path.is_dir()) {
            return Err(Error::in_file(path, "a folder, where --with takes one picture"));
        }
        let options = Options { input: vec![given.clone()], ..Options::default() };
        let source = source::list::<Picture>(MULTIPLY.name, &options)?.remove(0);
        let (content_hash, picture) = (source.content_hash::<Picture>()?, source.decode()?);
        Ok(Self {
            source: (!source.is_shipped()).then(|| given.clone()),
            name: source.name,
            content_hash,
            picture: Arc::new(picture),
        })
    }
}

struct Bound {
    /// For ports `a` and `b`.
    fits: [Fit; 2],
    /// By the second pixel, and then the first.
    products: Vec<i128>,
    pixels: Vec<u8>,
}

impl TilePair {
    /// The two pixels at each place in a row of the extent.
    fn row(&self, index: usize) -> impl Iterator<Item = (u8, u8)> {
        let (width, start) = (self.tile.extent[1], index * self.tile.extent[1]);
        self.tile.flat()[start..][..width].iter().copied().zip(self.other[start..].iter().copied())
    }

    fn patch(&self, pixel: impl Fn(u8, u8) -> u8) -> Option<Patch> {
        Some(self.tile.patch(|index, row| {
            row.iter_mut().zip(self.row(index)).for_each(|(output, (x, y))| *output = pixel(x, y));
        }))
    }
}

impl Datapath for Multiply {
    type Input = Pair;
    type Bound = Bound;
    type Canvas = Pictures;

    const BOUND_BYTES: usize = (size_of::<i128>() + 1) << 16;

    fn settings(&self) -> Fields {
        let name = self.second.as_ref().map_or("its mirror image", |second| &second.name);
        Fields::from_iter([("with".into(), json!(name))])
    }

    fn user_content(&self) -> Option<(Value, &Source)> {
        let second = self.second.as_ref()?;
        Some((second.content_hash.into(), second.source.as_ref()?))
    }

    fn completed(&self, input: Pair) -> Pair {
        match &self.second {
            Some(second) => input.with(second.picture.clone(), &second.name),
            None => input,
        }
    }

    fn cut(&self) -> Tiling {
        Tiling::SCORED
    }

    fn fine_cut(&self) -> (Tiling, usize) {
        const OUTPUTS: usize = 32;
        (Tiling { core: [1, OUTPUTS], overlap: 0, ..self.cut() }, OUTPUTS)
    }

    fn bind(&self, design: &Design, scale: Scale, magnitude_bits: u32) -> Bound {
        let fits = [design.fixed_format().a(), design.fixed_format().b()]
            .map(|port| Fit { port, by: scale.data_shift(port, magnitude_bits) });
        let [a, b] = fits.map(|fit| Vec::from_iter((0..256).map(|pixel| fit.one(pixel))));
        let products = Vec::from_iter(b.iter().map(|&b| design.row(&a, b))).concat();
        let divider = Divider::new(255.0, fits[0].by + fits[1].by);
        let pixels = products.iter().map(|&x| divider.quotient(x).clamp(0, 255) as u8).collect();
        Bound { fits, products, pixels }
    }

    fn describe(&self, bound: &Bound, record: &mut Record) {
        record.settings.insert("data_shift".into(), bound.fits[0].by.into());
        record.settings.insert("data_shift_b".into(), bound.fits[1].by.into());
    }

    fn output(&self, _: Level, bound: &Bound, pair: &TilePair) -> Output {
        let place = |x: u8, y: u8| usize::from(y) << 8 | usize::from(x);
        let [height, width] = pair.tile.core;
        let (mut sums, mut row) = (Signal::with_capacity(height * width), vec![0; width]);
        for index in 0..height {
            for (product, (x, y)) in row.iter_mut().zip(pair.row(index)) {
                *product = bound.products[place(x, y)];
            }
            sums.extend(&row, 0.5f64.powi(bound.fits[0].by + bound.fits[1].by));
        }
        Output { sums, patch: pair.patch(|x, y| bound.pixels[place(x, y)]), ..Output::default() }
    }

    fn ideal(&self, _: Level, pair: &TilePair) -> Output {
        // With an odd divisor there are no ties.
        let pixel = |x, y| ((u32::from(x) * u32::from(y) + 127) / 255) as u8;
        let [height, width] = pair.tile.core;
        let mut sums = Vec::with_capacity(height * width);
        for index in 0..height {
            sums.extend(pair.row(index).take(width).map(|(x, y)| f64::from(x) * f64::from(y)));
        }
        Output { sums: sums.into(), patch: pair.patch(pixel), ..Output::default() }
    }

    fn trace(&self, Bound { fits: [a, b], .. }: &Bound, pair: &TilePair) -> Stream {
        let stream = pair.row(0).map(|(x, y)| (a.one(x.into()), b.one(y.into()))).collect();
        Stream { gain: Some(b.one(255) as u64), ..stream }
    }

    fn sum_length(&self) -> usize {
        1
    }

    fn constants(&self, _: &Bound) -> Vec<i64> {
        Vec::new()
    }

    fn canvas(&self, input: &Pair) -> Pictures {
        Pictures::new(&input.first)
    }
}
