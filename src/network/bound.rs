//! A layer bound to a design, and its run on a batch.

use std::sync::Arc;

use super::layer::Layer;
use super::operands::{Feeds, Operands};
use super::products::{Key, Products, Tables};
use super::recovery::Histograms;
use crate::fixed::Scale;
use crate::kernel::{LANES, Lanes, Level, MOST_CHANNELS, Macs, Sums, dispatch};
use crate::multiplier::Design;

/// The positions that share one preparation of the kernel's vectors.
const BLOCK_POSITIONS: usize = 64;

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
        let key = Key::new(layer, Feeds::new(layer, self.design.format(), operands, scale));
        let index = self.built.iter().position(|known| known.0.key == key).unwrap_or_else(|| {
            let products = Products::new(&self.design, key, replaces_weights);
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

pub(crate) struct Bound {
    tables: Arc<Tables>,
    /// The row of each weight.
    rows: Vec<u16>,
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
        let input_offset = i64::from(layer.input_zero) - key.feeds.data.origin(layer.input_zero);
        let (mut rows, mut constants) = (Vec::with_capacity(layer.weights.len()), Vec::new());
        for (index, channel) in layer.channels.iter().enumerate() {
            let (weights, first_row) =
                (layer.weights_of(index), key.first_row(channel.weight_zero));
            rows.extend(weights.iter().map(|&code| first_row as u16 + u16::from(code)));
            let rows = &rows[index * weights.len()..];

            let centred = |&code: &u8| i64::from(code) - i64::from(channel.weight_zero);
            let zero_term = input_offset * weights.iter().map(centred).sum::<i64>();
            let mut whole = i128::from(channel.bias) - i128::from(zero_term);
            if let Some((counts, errors)) = &calibration {
                let error = counts.mean_error(index / layer.channels_per_group(), rows, errors);
                whole -= i128::from(error.round() as i32);
            }
            let floor: i128 = rows.iter().map(|&row| floors[usize::from(row)]).sum();
            constants.push(((whole << point) + floor + (1 << point >> 1)) >> zero_bits);
        }
        let shift = point - zero_bits;
        let largest = constants.iter().map(|constant| constant.abs()).max().unwrap_or(0);
        let width = match (planes.len(), largest + ((layer.taps() as i128) << 16)) {
            (1, ..0x8000_0000) if shift == 0 => Width::I32,
            (1 | 2, ..0x4000_0000_0000_0000) if shift < 64 => Width::I64,
            _ => Width::I128,
        };
        Self { tables, rows, constants, shift, width }
    }

    /// Whether the multiplier gets codes minus zero points, and not the stored codes.
    pub(crate) fn is_centered(&self) -> bool {
        self.tables.key.feeds.is_centered()
    }

    /// Whether an operand loses bits on its way to the multiplier.
    pub(crate) fn is_narrowed(&self) -> bool {
        self.tables.key.feeds.is_narrowed()
    }

    /// What the ports get for a code of the data and the weight at an index.
    pub(crate) fn operands(&self, code: u8, weight: usize) -> (i64, i64) {
        let [data, weights] = &self.tables.operands;
        (data[usize::from(code)], weights[usize::from(self.rows[weight])])
    }

    /// What port `b` gets for each weight.
    pub(crate) fn weight_operands(&self) -> impl Iterator<Item = i64> {
        self.rows.iter().map(|&row| self.tables.operands[1][usize::from(row)])
    }

    /// Computes the first `lanes` lanes of `output`. `sums` is scratch memory.
    pub(super) fn run(
        &self,
        level: Level,
        layer: &Layer,
        (input, lanes): (&[Lanes], usize),
        output: &mut [Lanes],
        sums: &mut Vec<Sums>,
    ) {
        let planes = &self.tables.planes;
        sums.resize_with(sums.len().max(planes.len()), Sums::default);
        let sums = &mut sums[..planes.len()];
        let padding = Lanes::all(layer.input_zero);
        let codes = dispatch!(level, _simd => code_range(input, padding, lanes));
        let (taps, positions) = (layer.taps(), layer.window.positions());
        let block = positions.div_ceil(positions.div_ceil(BLOCK_POSITIONS));
        let (mut windows, mut data) = (Vec::new(), Vec::with_capacity(block * taps));
        for start in (0..positions).step_by(block) {
            let block = start..positions.min(start + block);
            windows.clear();
            block.clone().flat_map(|at| layer.window.taps(at)).for_each(|tap| windows.push(tap));
            for group in 0..layer.groups {
                data.clear();
                layer.gather(input, &padding, &windows, group, &mut data);
                let end = (group + 1) * layer.channels_per_group();
                for first in (group * layer.channels_per_group()..end).step_by(MOST_CHANNELS) {
                    let channels = first..end.min(first + MOST_CHANNELS);
                    let weights = &self.rows[channels.start * taps..channels.end * taps];
                    let macs = Macs { taps, weights, data: &data, codes: codes.clone(), lanes };
                    for (sums, plane) in sums.iter_mut().zip(planes) {
                        sums.compute(level, plane, &macs);
                    }
                    let tile = [block.clone(), channels];
                    dispatch!(level, _simd => self.requantise(layer, sums, &tile, output));
                }
            }
        }
    }

    #[inline(always)]
    fn requantise(
        &self,
        layer: &Layer,
        sums: &[Sums],
        [positions, channels]: &[std::ops::Range<usize>; 2],
        output: &mut [Lanes],
    ) {
        for position in positions.clone() {
            for channel in channels.clone() {
                let at = [position - positions.start, channel - channels.start];
                let totals = self.totals(sums, at, self.constants[channel]);
                let to = layer.window.output_index(position, channel, layer.channels.len());
                let rescale = layer.channels[channel].rescale;
                rescale.apply(&totals, layer.output.zero, layer.clamp, &mut output[to].0);
            }
        }
    }

    /// The sums of one output with their bias, saturated as a 32-bit accumulator would be.
    #[inline(always)]
    fn totals(
        &self,
        sums: &[Sums],
        [position, channel]: [usize; 2],
        constant: i128,
    ) -> [i32; LANES] {
        let mut totals = [0; LANES];
        macro_rules! combine_in {
            ($integer:ty) => {{
                let mut wide = [constant as $integer; LANES];
                for (plane, sums) in sums.iter().enumerate() {
                    for (wide, &sum) in wide.iter_mut().zip(sums.get(position, channel)) {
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
                for (total, &sum) in totals.iter_mut().zip(sums[0].get(position, channel)) {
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

/// The least and the greatest code in the first `lanes` lanes.
#[inline(always)]
fn code_range(input: &[Lanes], padding: Lanes, lanes: usize) -> std::ops::RangeInclusive<u8> {
    let (mut least, mut most) = (padding.0, padding.0);
    for codes in input {
        for lane in 0..LANES {
            least[lane] = least[lane].min(codes.0[lane]);
            most[lane] = most[lane].max(codes.0[lane]);
        }
    }
    let (least, most) = (least[..lanes].iter().min(), most[..lanes].iter().max());
    *least.unwrap_or(&0)..=*most.unwrap_or(&255)
}
