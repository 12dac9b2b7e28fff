//! The table kernels, the plain loop that they are measured against, and whole networks.

use std::path::Path;

use super::workloads::Benchmark;
use crate::arith::kernel::{LANES, Lanes, Level, Macs, ProductTable, Sums, Weights};
use crate::data::source::{Array, Values};
use crate::error::Result;
use crate::multiplier::Design;
use crate::random::Random;
use crate::workload::cnn::NamedNetwork;
use crate::workload::{Options, Workload};

const CHANNELS: usize = 32;
const TAPS: usize = 144;
const POSITIONS: usize = 64;

/// A layer of 32 channels and 144 taps on uniform codes, which are the worst case for caches.
pub struct TableMacs {
    products: Box<[[u16; 256]; 256]>,
    table: ProductTable,
    weights: Vec<u8>,
    /// As the kernels take the data, and as the plain loop does.
    lanes: Vec<Lanes>,
    windows: Vec<[u8; TAPS]>,
    sums: Sums,
}

impl TableMacs {
    /// The products in one run.
    pub const MACS: u64 = (CHANNELS * TAPS * POSITIONS * LANES) as u64;

    /// The table holds the products of an unsigned 8-bit `design`.
    pub fn new(design: &Design) -> Self {
        let codes = Vec::from_iter(0..256);
        let row = |weight| {
            let products = design.row(&codes, weight);
            std::array::from_fn(|code| products[code] as u16)
        };
        let rows: Vec<[u16; 256]> = (0..256).map(row).collect();
        let mut random = Random::new(1);
        let mut code = |()| random.below(256) as u8;
        let weights = (0..CHANNELS * TAPS).map(|_| code(())).collect();
        let lanes: Vec<_> = (0..POSITIONS * TAPS).map(|_| [(); LANES].map(&mut code)).collect();
        let window = |index: usize| {
            std::array::from_fn(|tap| lanes[index / LANES * TAPS + tap][index % LANES])
        };
        Self {
            products: Box::new(std::array::from_fn(|weight| rows[weight])),
            table: ProductTable::new(rows),
            weights,
            windows: (0..POSITIONS * LANES).map(window).collect(),
            lanes,
            sums: Sums::default(),
        }
    }

    /// The instruction sets that this CPU has.
    pub fn levels() -> Vec<&'static str> {
        Level::available().into_iter().map(Level::name).collect()
    }

    /// One look-up in the whole table for each product, with no bounds check. Gives a checksum.
    pub fn plain(&self) -> u64 {
        let mut checksum = 0;
        for window in &self.windows {
            for weights in self.weights.as_chunks::<TAPS>().0 {
                let mut sums = [0u32; 4];
                for (weights, codes) in
                    weights.as_chunks::<4>().0.iter().zip(window.as_chunks::<4>().0)
                {
                    for i in 0..4 {
                        sums[i] += u32::from(
                            self.products[usize::from(weights[i])][usize::from(codes[i])],
                        );
                    }
                }
                checksum += u64::from(sums.iter().sum::<u32>());
            }
        }
        checksum
    }

    /// The same sums from the kernels of one of [`Self::levels`], their preparation included.
    pub fn kernel(&mut self, level: usize) -> u64 {
        let (level, columns) = (Level::available()[level], POSITIONS * LANES);
        let weights = Weights { taps: TAPS, codes: &self.weights, sets: &[0; CHANNELS] };
        let macs = Macs { weights, data: &self.lanes, codes: 0..=255, columns };
        self.sums.look_up(level, &self.table, &macs);
        let of_output =
            |index| self.sums.get(index / CHANNELS, index % CHANNELS).iter().sum::<u32>();
        (0..POSITIONS * CHANNELS).map(|index| u64::from(of_output(index))).sum()
    }
}

/// A whole `run cnn`, from decoding the inputs to the record.
pub struct NetworkRun {
    benchmark: Benchmark,
    /// The products in one run: the design's and the exact reference's.
    pub macs: u64,
}

impl NetworkRun {
    /// The shipped model unless one is given. A given model without `input` gets random pixels.
    pub fn new(model: Option<&Path>, input: Option<&Path>) -> Result<Self> {
        const INPUTS: usize = 512;
        let mut options = Options { model: model.map(Into::into), ..Options::default() };
        options.input.extend(input.map(Into::into));
        if model.is_some() && input.is_none() {
            let (port, mut random) = (NamedNetwork::open(&options)?.graph.input, Random::new(1));
            let pixels: Vec<_> =
                (0..INPUTS * port.size()).map(|_| random.below(256) as u8).collect();
            let shape = [&[INPUTS], &port.shape[..]].concat();
            options.input.push(Array::new("pixels", &shape, Values::U8(pixels))?.into());
        }
        let benchmark = Benchmark::new(Workload::Cnn, &options)?;
        let macs = benchmark.work(&Design::parse("exact", 8)?)?.0;
        Ok(Self { benchmark, macs })
    }

    /// Runs on the threads of the current pool.
    pub fn run(&self, design: &Design) -> Result<()> {
        self.benchmark.work(design).map(|(_, run)| run())
    }
}
