//! The proving ground: a circuit's error and switching on a workload's operands, in microseconds.
//!
//! Each bit of a word is a lane, which takes a run of whole sums one product at a time. So
//! successive words give the switching, and bit-sliced addition gives the error of each sum. That
//! error is against the coefficients before rounding, so a circuit can make up for its narrow port.

use std::ops::Range;

use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, dispatch};
use crate::circuit::{Cell, Circuit, Net};
use crate::multiplier::{Design, Stream};
use crate::random::Random;

/// The inputs whose errors are told apart.
pub(super) const MOST_INPUTS: usize = 8;

/// The words of a chunk at each step, and the most chunks.
const WORDS: usize = 4;
const MOST_CHUNKS: usize = 16;

/// A lane takes at least so many products, and sums of unlike lengths are cut to this.
const LEAST_STEPS: usize = 24;

/// The share of all sums that is taken to have data of any size, though the sample shows none.
const GUARD_SHARE: f64 = 1e-4;

type Words = [u64; WORDS];

/// Where the lanes lie in the inputs' streams, which is the same at every format.
pub(super) struct Layout {
    /// The operands of each input at a width where nothing is rounded.
    wide: Vec<Stream>,
    length: usize,
    steps: usize,
    /// For each word: its input, its share of that input's error, and each lane's first products.
    words: Vec<(usize, f64, Vec<Vec<usize>>)>,
}

pub(super) struct Ground {
    format: Format,
    /// What rounding the coefficients alone brings.
    pub(super) exact_noise: [f64; MOST_INPUTS],
    length: usize,
    steps: usize,
    /// The bits of a sum.
    planes: usize,
    chunks: Vec<Chunk>,
}

struct Chunk {
    /// By net and then step: the two constants, and the ports' bits.
    sources: Vec<Words>,
    /// By step: whether an unsigned design's product is negated.
    signs: Vec<Words>,
    /// By sum and then bit: what a sum starts from, so that it ends as its error.
    starts: Vec<Words>,
    /// For each word, what its squared errors add to the noise of each input.
    weights: [[f64; MOST_INPUTS]; WORDS],
    /// What a change of a net adds to its mean changes for a product.
    share: f64,
}

/// The figures of some chunks, which add up to those of all.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// The mean squared error of a sum on each input, in the units of the wide operands.
    pub(super) noise: [f64; MOST_INPUTS],
    /// As the metric `energy`.
    pub(super) switching: f64,
    pub(super) output_changes: f64,
}

impl Reading {
    /// This reading of all chunks, changed by `factors` times what has changed in the first few.
    pub(super) fn moved(&self, old: &Self, new: &Self, factors: &Self) -> Self {
        let moved = |of: &dyn Fn(&Self) -> f64| of(self) + of(factors) * (of(new) - of(old));
        Self {
            noise: std::array::from_fn(|input| moved(&|x| x.noise[input])),
            switching: moved(&|x| x.switching),
            output_changes: moved(&|x| x.output_changes),
        }
    }
}

impl Layout {
    /// `None` if an input takes no products.
    pub(super) fn new(wide: Vec<Stream>) -> Option<Self> {
        let sums = |stream: &Stream| -> Vec<Range<usize>> {
            let starts = Vec::from_iter(
                (0..stream.len()).filter(|&at| stream.starts_sum(at)).chain([stream.len()]),
            );
            starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
        };
        let longest = wide.iter().flat_map(sums).map(|sum| sum.len()).max()?;
        let whole = |stream| {
            Vec::from_iter(sums(stream).into_iter().filter(|x| x.len() == longest).map(|x| x.start))
        };
        let are_alike = wide.iter().all(|stream| 2 * longest * whole(stream).len() > stream.len());
        let length = if are_alike { longest } else { LEAST_STEPS.min(longest) };
        let per_lane = LEAST_STEPS.div_ceil(length);

        let (mut random, mut words) = (Random::new(0), Vec::new());
        let per_input =
            (WORDS * MOST_CHUNKS * 32 / (length * per_lane).max(32) / wide.len()).max(1);
        for (input, stream) in wide.iter().enumerate() {
            let pieces = || (0..stream.len() / length).map(|piece| piece * length).collect();
            let starts: Vec<_> = if are_alike { whole(stream) } else { pieces() };
            let lane =
                |first| Vec::from_iter((first..first + per_lane).map(|x| starts[x % starts.len()]));
            let mut lanes = Vec::from_iter((0..starts.len()).step_by(per_lane).map(lane));
            lanes.first()?;
            random.shuffle(&mut lanes);
            let count = 64 * (lanes.len() / 64).clamp(1, per_input);
            let mut lanes = Vec::from_iter(lanes.into_iter().cycle().take(count));
            // The lanes of a word share one weight, so like goes with like.
            let weight =
                |lane: &Vec<usize>| lane.iter().map(|&at| stream.influence(at)).sum::<f64>();
            lanes.sort_by(|x, y| weight(x).total_cmp(&weight(y)));
            let total: f64 = lanes.iter().map(weight).sum();
            let share = |word: &[Vec<usize>]| {
                word.iter().map(weight).sum::<f64>() / total.max(f64::MIN_POSITIVE)
            };
            words.extend(lanes.chunks(64).map(|word| (input, share(word), word.to_vec())));
        }
        random.shuffle(&mut words);
        Some(Self { wide, length, steps: length * per_lane, words })
    }
}

/// The power of two by which `narrow` operands are smaller than the `wide` ones.
fn scale(narrow: &[Stream], wide: &[Stream], port: fn(&Stream) -> &Vec<i64>) -> f64 {
    let pairs = narrow.iter().zip(wide).flat_map(|(x, y)| port(x).iter().zip(port(y)));
    let (both, own) = pairs.fold((0.0, 0.0), |(both, own), (&x, &y)| {
        (both + x as f64 * y as f64, own + (y as f64).powi(2))
    });
    Some((both / own).log2().round().exp2()).filter(|scale| scale.is_normal()).unwrap_or(1.0)
}

impl Ground {
    /// Sums must fit a word of 64 bits.
    pub(super) const MOST_PRODUCT_BITS: u32 = 44;

    /// `streams` are the inputs' operands at `format`.
    pub(super) fn new(layout: &Layout, format: Format, streams: &[Stream]) -> Self {
        let Layout { ref wide, length, steps, ref words } = *layout;
        let planes = (format.product_bits() + length.ilog2() + 3) as usize;
        let [a_scale, b_scale] = [scale(streams, wide, |x| &x.a), scale(streams, wide, |x| &x.b)];
        let unit = (a_scale * b_scale).powi(-2) / (64 * steps / length) as f64;
        let mut random = Random::new(0);
        let mut chunk = |own: &[(usize, f64, Vec<Vec<usize>>)], is_guard: bool| {
            let mut chunk = Chunk {
                sources: vec![[0; WORDS]; (2 + format.product_bits() as usize) * steps],
                signs: vec![[0; WORDS]; steps],
                starts: vec![[0; WORDS]; steps / length * planes],
                weights: Default::default(),
                share: if is_guard { 0.0 } else { 1.0 / (64 * words.len() * (steps - 1)) as f64 },
            };
            chunk.sources[steps..2 * steps].fill([u64::MAX; WORDS]);
            for (word, (input, share, lanes)) in own.iter().enumerate() {
                match is_guard {
                    true => {
                        chunk.weights[word] = [unit * GUARD_SHARE / own.len() as f64; MOST_INPUTS]
                    }
                    false => chunk.weights[word][*input] = unit * share,
                }
                let set = |words: &mut Words, lane: usize, bits: i64| {
                    words[word] |= (bits as u64 & 1) << lane
                };
                for (lane, (sum, &first)) in lanes
                    .iter()
                    .enumerate()
                    .flat_map(|(x, y)| y.iter().enumerate().map(move |y| (x, y)))
                {
                    let mut start = 0.0;
                    for (step, at) in (sum * length..).zip(first..first + length) {
                        let (a, b) = (streams[*input].a[at], streams[*input].b[at]);
                        let a = if is_guard {
                            random.within(0..=format.a().max()) * (a.signum() | 1)
                        } else {
                            a
                        };
                        // Stored codes are no rounded form of the wide operand, and stand for themselves.
                        let unrounded = Some(wide[*input].b[at] as f64 * b_scale)
                            .filter(|x| (x - b as f64).abs() <= 1.0);
                        let is_negated = !format.signed && (a ^ b) < 0;
                        start += f64::from(is_negated) - a as f64 * unrounded.unwrap_or(b as f64);
                        set(&mut chunk.signs[step], lane, is_negated.into());
                        let [a, b] = [a, b].map(|x| if format.signed { x } else { x.abs() });
                        let bits = (0..format.bits)
                            .map(|bit| a >> bit)
                            .chain((0..format.bits_b).map(|bit| b >> bit));
                        (2..).zip(bits).for_each(|(net, bit)| {
                            set(&mut chunk.sources[net * steps + step], lane, bit)
                        });
                    }
                    let start = start.round() as i64;
                    (0..planes).for_each(|bit| {
                        set(&mut chunk.starts[sum * planes + bit], lane, start >> bit)
                    });
                }
            }
            chunk
        };
        let mut chunks: Vec<_> = words.chunks(WORDS).map(|own| chunk(own, false)).collect();
        chunks.insert(1, chunk(&words[..WORDS.min(words.len())], true));
        let ground =
            Self { format, exact_noise: Default::default(), length, steps, planes, chunks };
        let exact = Design::exact(format).circuit().map(|circuit| ground.read_all(&circuit));
        Self { exact_noise: exact.unwrap_or_default().noise, ..ground }
    }

    pub(super) fn read_all(&self, circuit: &Circuit) -> Reading {
        let mut reading = Reading::default();
        self.read(circuit, 0..self.chunks.len(), &mut reading, &mut Vec::new());
        reading
    }

    pub(super) fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    /// The time that a chunk takes with so many gates, in units of about 2 ns.
    pub(super) fn work(&self, gates: usize) -> u64 {
        (self.steps * (2 * gates + 3 * self.planes)) as u64
    }

    /// What a reading of the first chunks is multiplied by, to estimate that of all.
    pub(super) fn extrapolation(&self, chunks: usize) -> Reading {
        let total =
            |chunks: &[Chunk], of: &dyn Fn(&Chunk) -> f64| chunks.iter().map(of).sum::<f64>();
        let factor = |of: &dyn Fn(&Chunk) -> f64| match total(&self.chunks[..chunks], of) {
            0.0 => 0.0,
            part => total(&self.chunks, of) / part,
        };
        // An input that only the guard has touched is not known yet.
        let own = |chunk: &Chunk, input: usize| {
            chunk.share * chunk.weights.iter().map(|x| x[input]).sum::<f64>()
        };
        let noise = std::array::from_fn(|input| factor(&|chunk| own(chunk, input)).max(1.0));
        let switching = factor(&|chunk| chunk.share);
        Reading { noise, switching, output_changes: switching }
    }

    /// The values of each net in the first chunk, which tell how alike two nets are.
    pub(super) fn signatures(&self, circuit: &Circuit) -> Vec<[u64; 16]> {
        let mut nets = Vec::new();
        self.read(circuit, 0..1, &mut Reading::default(), &mut nets);
        let signature = |net: &[Words]| std::array::from_fn(|x| net[x * 7 % self.steps][x % WORDS]);
        nets.chunks(self.steps).take(circuit.net_count()).map(signature).collect()
    }

    /// Adds the figures of `chunks` to `reading`. `nets` is room to work in.
    pub(super) fn read(
        &self,
        circuit: &Circuit,
        chunks: Range<usize>,
        reading: &mut Reading,
        nets: &mut Vec<Words>,
    ) {
        let (steps, weights) = (self.steps, circuit.switching_weights());
        nets.resize(nets.len().max(circuit.net_count() * steps), [0; WORDS]);
        dispatch!(Level::current(), _simd => for chunk in &self.chunks[chunks] {
            nets[..chunk.sources.len()].copy_from_slice(&chunk.sources);
            settle(circuit, nets.as_flattened_mut(), WORDS * steps);
            if chunk.share > 0.0 {
                for (net, weight) in nets.chunks(steps).zip(&weights).skip(2) {
                    reading.switching += chunk.share * weight * changes(net);
                }
                for net in circuit.outputs().iter().filter(|net| !net.is_constant()) {
                    reading.output_changes += chunk.share * changes(&nets[net.index() * steps..][..steps]);
                }
            }
            let squares = self.squared_errors(chunk, circuit.outputs(), nets);
            for (weights, square) in chunk.weights.iter().zip(squares) {
                reading.noise.iter_mut().zip(weights).for_each(|(noise, weight)| *noise += weight * square);
            }
        });
    }

    /// For each word, the squared errors of all its sums together.
    #[inline(always)]
    fn squared_errors(&self, chunk: &Chunk, outputs: &[Net], nets: &[Words]) -> [f64; WORDS] {
        /// Products of bits that lie further apart add under 2 % to a square.
        const REACH: usize = 6;
        let beyond = outputs.last().filter(|_| self.format.signed).unwrap_or(&Net::ZERO);
        let (mut squares, mut sum, mut rows) = ([0.0; WORDS], [[0; WORDS]; 64], [0; 64]);
        for (bit, row) in rows[..self.planes].iter_mut().enumerate() {
            *row = outputs.get(bit).unwrap_or(beyond).index() * self.steps;
        }
        for (index, start) in chunk.starts.chunks(self.planes).enumerate() {
            sum[1..=self.planes].copy_from_slice(start);
            for step in index * self.length..(index + 1) * self.length {
                let (mut carry, signs) = ([0; WORDS], chunk.signs[step]);
                for (sum, row) in sum[1..=self.planes].iter_mut().zip(&rows) {
                    let (old, product) = (*sum, nets[row + step]);
                    for word in 0..WORDS {
                        let odd = old[word] ^ product[word] ^ signs[word];
                        (sum[word], carry[word]) =
                            (odd ^ carry[word], odd & carry[word] | !odd & old[word]);
                    }
                }
            }
            // A negative number's magnitude is its inverted bits and one more, which is place 0.
            sum[0] = sum[self.planes];
            for place in 1..self.planes {
                (0..WORDS).for_each(|word| sum[place][word] ^= sum[0][word]);
            }
            for high in (0..self.planes).filter(|&place| sum[place] != [0; WORDS]) {
                for low in high.saturating_sub(REACH)..=high {
                    let bits =
                        high.saturating_sub(1) + low.saturating_sub(1) + usize::from(low < high);
                    let weight = f64::from_bits((1023 + bits as u64) << 52);
                    for (word, square) in squares.iter_mut().enumerate() {
                        *square +=
                            weight * f64::from((sum[high][word] & sum[low][word]).count_ones());
                    }
                }
            }
        }
        squares
    }
}

/// Computes every gate's net, each of which is `width` words.
#[inline(always)]
fn settle(circuit: &Circuit, nets: &mut [u64], width: usize) {
    for (net, gate) in circuit.gates() {
        let (earlier, later) = nets.split_at_mut(net.index() * width);
        let pin = |pin: usize| &earlier[gate.pins[pin].index() * width..][..width];
        let (output, a, b, c, d) = (&mut later[..width], pin(0), pin(1), pin(2), pin(3));
        // A loop for each cell, so that each becomes vector code.
        macro_rules! each {
            ($($cell:ident)*) => { match gate.cell {
                $(Cell::$cell => for x in 0..width { output[x] = Cell::$cell.apply([a[x], b[x], c[x], d[x]]) },)*
            } };
        }
        each!(Not And Or Nand Nor Xor Xnor AndNot OrNot Mux Ao21 Oa21 Aoi21 Oai21 Ao22 Oa22 Aoi22);
    }
}

#[inline(always)]
fn changes(net: &[Words]) -> f64 {
    let (words, mut count) = (net.as_flattened(), 0);
    for (before, after) in words.iter().zip(&words[WORDS..]) {
        count += u64::from((before ^ after).count_ones());
    }
    f64::from(count as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_noise_is_the_mean_squared_error_of_the_sums() {
        const LENGTH: usize = 25;
        for spec in ["trunc:bits=8", "booth-dt:bits=8", "exact-u:bits=8", "exact:bits=8"] {
            let (design, mut random) = (Design::parse(spec, 8).unwrap(), Random::new(1));
            let stream =
                Stream::drawn(design.format(), 256 * LENGTH, |port| random.within(port.range()));
            let stream = stream.in_sums(LENGTH, &[]);
            let error = |(a, b): (i64, i64)| (design.row(&[a], b)[0] - i128::from(a * b)) as f64;
            let errors = Vec::from_iter(stream.pairs().map(error));
            let expected =
                errors.chunks(LENGTH).map(|sum| sum.iter().sum::<f64>().powi(2)).sum::<f64>()
                    / 256.0;

            let ground = Ground::new(
                &Layout::new(vec![stream.clone()]).unwrap(),
                design.format(),
                &[stream],
            );
            let mut reading = Reading::default();
            ground.read(&design.circuit().unwrap(), 0..1, &mut reading, &mut Vec::new());
            assert!((0.98 * expected..=expected).contains(&reading.noise[0]), "{spec}: {expected}");
        }
    }
}
