//! A layer bound to a design, and its run on a batch.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::band::{Band, parts};
use super::operands::{OperandMaps, Operands};
use super::products::{Key, TableBuilder, Tables};
use super::recovery::Histograms;
use crate::arith::fixed::Scale;
use crate::arith::kernel::{
    Aligned, LANES, Level, MOST_CHANNELS, Macs, RecodedWeights, Sums, Weights, dispatch,
};
use crate::multiplier::Design;
use crate::workload::network::integer::layer::Layer;

/// The tiles that share one preparation of the vectors to look up, while their data fits.
const TILES_TO_LOOK_UP: usize = 64;
const BYTES_TO_LOOK_UP: usize = 16 << 20;

/// Factors need no preparation, so their data and sums can stay in cache.
const BYTES_TO_MULTIPLY: usize = 64 << 10;

/// The weights whose factors a thread holds at one time.
const WEIGHTS_TO_MULTIPLY: usize = 1 << 22;

/// The choices that apply to every layer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Datapath {
    pub(crate) operands: Operands,
    pub(crate) scale: Scale,
    pub(crate) replaces_weights: bool,
}

/// Binds layers to one design, building each distinct set of tables once.
pub(crate) struct Binder {
    design: Design,
    datapath: Datapath,
    /// Each with the products' errors, if bias recovery needs them.
    built: Vec<(Arc<Tables>, Vec<Vec<f64>>)>,
}

impl Binder {
    pub(crate) fn new(design: Design, datapath: Datapath) -> Self {
        Self { design, datapath, built: Vec::new() }
    }

    /// With `calibration`, for all layers or none, each channel's mean error is taken off the bias.
    pub(crate) fn bind(&mut self, layer: &Layer, calibration: Option<&Histograms>) -> Bound {
        let Datapath { operands, scale, replaces_weights } = self.datapath;
        let (format, scale) = (self.design.fixed_format(), self.design.scale(scale));
        let key = Key::new(layer, OperandMaps::new(layer, format, operands, scale));
        let index = self.built.iter().position(|known| known.0.key == key).unwrap_or_else(|| {
            let products = TableBuilder::new(&self.design, key, replaces_weights);
            let errors = if calibration.is_some() { products.errors() } else { Vec::new() };
            self.built.push((Arc::new(products.tables()), errors));
            self.built.len() - 1
        });
        let (tables, errors) = &self.built[index];
        Bound::new(layer, tables.clone(), calibration.map(|counts| (counts, &errors[..])))
    }
}

/// The narrowest integers in which a layer's sums can be put together.
#[derive(Clone, Copy)]
enum Width {
    I32,
    I64,
    I128,
}

/// The memory that a layer works in, which the next one uses again.
#[derive(Default)]
pub(crate) struct Scratch {
    staged: Aligned<u8>,
    data: Aligned<u8>,
    matrix: RecodedWeights,
    /// For each plane of the tables.
    sums: Vec<Sums>,
}

pub(crate) struct Bound {
    tables: Arc<Tables>,
    /// The layer's weights, and the set of rows that each channel's choose from.
    codes: Arc<[u8]>,
    sets: Vec<u8>,
    /// A channel's sum, bias included, is `(sum of entries + constant) >> shift`.
    constants: Vec<i128>,
    shift: u32,
    width: Width,
}

impl Bound {
    fn new(
        layer: &Layer,
        tables: Arc<Tables>,
        calibration: Option<(&Histograms, &[Vec<f64>])>,
    ) -> Self {
        let Tables { key, planes, floors, zero_bits, point, .. } = &*tables;
        let input_offset = i64::from(layer.input_zero) - key.maps.data.origin(layer.input_zero);
        let sets = Vec::from_iter(layer.channels.iter().map(|x| key.set_of_rows(x.weight_zero)));
        let weights = Weights { taps: layer.taps(), codes: &layer.weights, sets: &sets };
        let mut constants = Vec::new();
        for (index, channel) in layer.channels.iter().enumerate() {
            let (codes, floors) = weights.of(index, floors);
            let sum: u32 = codes.iter().map(|&code| u32::from(code)).sum();
            let centred = i64::from(sum) - i64::from(channel.weight_zero) * codes.len() as i64;
            let zero_term = input_offset * centred;
            let mut whole = i128::from(channel.bias) - i128::from(zero_term);
            if let Some((counts, errors)) = &calibration {
                let group = index / layer.channels_per_group();
                let error = counts.mean_error(group, weights.of(index, errors));
                whole -= i128::from(error.round() as i32);
            }
            let floor: i128 = codes.iter().map(|&code| floors[usize::from(code)]).sum();
            constants.push(((whole << point) + floor + (1 << point >> 1)) >> zero_bits);
        }
        let shift = point - zero_bits;
        let largest = constants.iter().map(|constant| constant.abs()).max().unwrap_or(0);
        let width = match (planes.len(), largest + ((layer.taps() as i128) << 16)) {
            (1, ..0x8000_0000) if shift == 0 => Width::I32,
            (1 | 2, ..0x4000_0000_0000_0000) if shift < 64 => Width::I64,
            _ => Width::I128,
        };
        Self { tables, codes: layer.weights.clone(), sets, constants, shift, width }
    }

    fn weights(&self) -> Weights<'_> {
        Weights { taps: self.codes.len() / self.sets.len(), codes: &self.codes, sets: &self.sets }
    }

    /// Whether the multiplier gets codes minus zero points, and not the stored codes.
    pub(crate) fn is_centered(&self) -> bool {
        self.tables.key.maps.is_centered()
    }

    /// Whether an operand loses bits on its way to the multiplier.
    pub(crate) fn is_narrowed(&self) -> bool {
        self.tables.key.maps.is_narrowed()
    }

    /// What the ports get for a code of the data and the weight at an index.
    pub(crate) fn operands(&self, code: u8, weight: usize) -> (i64, i64) {
        let ([data, of_rows], weights) = (&self.tables.operands, self.weights());
        let (_, of_rows) = weights.of(weight / weights.taps, of_rows);
        (data[usize::from(code)], of_rows[usize::from(self.codes[weight])])
    }

    /// What port `b` gets for each weight.
    pub(crate) fn weight_operands(&self) -> impl Iterator<Item = i64> {
        (0..self.sets.len()).flat_map(|channel| {
            let (codes, of_rows) = self.weights().of(channel, &self.tables.operands[1]);
            codes.iter().map(|&code| of_rows[usize::from(code)])
        })
    }

    /// Computes `output` for a batch of `lanes` inputs.
    pub(crate) fn run(
        &self,
        level: Level,
        layer: &Layer,
        (input, lanes): (&[u8], usize),
        output: &mut [u8],
        Scratch { staged, data, matrix, sums }: &mut Scratch,
    ) {
        let planes = &self.tables.planes;
        sums.resize_with(sums.len().max(planes.len()), Sums::default);
        let sums = &mut sums[..planes.len()];
        let (taps, per_group) = (layer.taps(), layer.channels_per_group());
        let columns = (layer.window.positions() * lanes).min(TILES_TO_LOOK_UP * LANES);
        let codes = dispatch!(level, _simd => code_range(input, layer.input_zero));
        let factors = match &planes[..] {
            [only] => only.factors(level, [per_group, columns, taps], &codes),
            _ => None,
        };
        let recodings = factors.map_or(&[][..], |factors| factors.recodings());
        for band in Band::all(layer, lanes, TILES_TO_LOOK_UP) {
            for (group, channels) in parts(0..layer.channels.len(), per_group).enumerate() {
                let staged = band.stage(level, (input, group), recodings, staged);
                if let Some(factors) = factors {
                    let tile_bytes = LANES * (taps * recodings.len() + 4 * per_group);
                    for channels in parts(channels, WEIGHTS_TO_MULTIPLY / taps) {
                        matrix.fill(level, factors, self.weights().part(channels.clone()));
                        for tiles in band.tiles(BYTES_TO_MULTIPLY / tile_bytes) {
                            sums[0].multiply(
                                level,
                                matrix,
                                band.gather(level, staged, &tiles, data),
                            );
                            self.requantise(level, &band, sums, [&tiles, &channels], output);
                        }
                    }
                    continue;
                }
                for tiles in band.tiles(TILES_TO_LOOK_UP.min(BYTES_TO_LOOK_UP / (LANES * taps))) {
                    let (data, columns) =
                        (band.gather(level, staged, &tiles, data), band.columns(&tiles));
                    for channels in parts(channels.clone(), MOST_CHANNELS) {
                        let weights = self.weights().part(channels.clone());
                        let macs = Macs { weights, data, codes: codes.clone(), columns };
                        for (sums, plane) in sums.iter_mut().zip(planes) {
                            sums.look_up(level, plane, &macs);
                        }
                        self.requantise(level, &band, sums, [&tiles, &channels], output);
                    }
                }
            }
        }
    }

    fn requantise(
        &self,
        level: Level,
        band: &Band,
        sums: &[Sums],
        [tiles, channels]: [&Range<usize>; 2],
        output: &mut [u8],
    ) {
        let (layer, mut codes) = (band.layer, [0; LANES]);
        dispatch!(level, _simd => for tile in tiles.clone() {
            for channel in channels.clone() {
                let at = [tile - tiles.start, channel - channels.start];
                let totals = self.totals(sums, at, self.constants[channel]);
                let rescale = layer.channels[channel].rescale;
                let place = band.place([tile, channel], output);
                let is_in_place = place.is_some();
                rescale.apply(&totals, layer.output.zero, layer.clamp, place.unwrap_or(&mut codes));
                if !is_in_place {
                    band.scatter(&codes, [tile, channel], output);
                }
            }
        });
    }

    /// The sums of one output with their bias, saturated as a 32-bit accumulator would be.
    #[inline(always)]
    fn totals(&self, sums: &[Sums], [tile, channel]: [usize; 2], constant: i128) -> [i32; LANES] {
        let mut totals = [0; LANES];
        macro_rules! combine_in {
            ($integer:ty) => {{
                let mut wide = [constant as $integer; LANES];
                for (plane, sums) in sums.iter().enumerate() {
                    for (wide, &sum) in wide.iter_mut().zip(sums.get(tile, channel)) {
                        *wide += <$integer>::from(sum) << (16 * plane);
                    }
                }
                for (total, wide) in totals.iter_mut().zip(wide) {
                    *total = (wide >> self.shift).clamp(i32::MIN.into(), i32::MAX.into()) as i32;
                }
            }};
        }
        match self.width {
            Width::I32 => {
                for (total, &sum) in totals.iter_mut().zip(sums[0].get(tile, channel)) {
                    // Only the lanes that are not in use can wrap.
                    *total = (constant as i32).wrapping_add_unsigned(sum);
                }
            }
            Width::I64 => combine_in!(i64),
            Width::I128 => combine_in!(i128),
        }
        totals
    }
}

/// From the least to the greatest code that a layer meets.
#[inline(always)]
fn code_range(input: &[u8], padding: u8) -> RangeInclusive<u8> {
    let (mut least, mut most) = (padding, padding);
    for &code in input {
        (least, most) = (least.min(code), most.max(code));
    }
    least..=most
}
