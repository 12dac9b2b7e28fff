//! Test vectors: a sample of sums at one format, packed for bit-sliced simulation.
//!
//! Each bit of a word is a lane, which takes a run of whole sums one product at a time. A sum starts
//! from minus its true value, and so ends as its error. That value is from the coefficients before
//! rounding, so a circuit can make up for its narrow port.

use super::sampling::{LaneGroup, Sampling};
use crate::arith::fixed::Format;
use crate::circuit::Net;
use crate::multiplier::Stream;

/// The inputs whose errors are told apart.
pub(super) const MOST_INPUTS: usize = 8;

/// The words of a chunk at each step.
pub(super) const WORDS: usize = 4;

pub(super) type Words = [u64; WORDS];
pub(super) type PerInput = [f64; MOST_INPUTS];

pub(super) struct Vectors {
    pub(super) format: Format,
    /// The products of a sum, and of a lane.
    pub(super) length: usize,
    pub(super) steps: usize,
    pub(super) sum_bits: usize,
    /// The products over their wide forms.
    pub(super) scale: f64,
    pub(super) chunks: Vec<Chunk>,
}

pub(super) struct Chunk {
    /// By net and then step: the two constants, and the ports' bits.
    pub(super) sources: Vec<Words>,
    /// By step: whether an unsigned design's product is negated.
    pub(super) signs: Vec<Words>,
    /// By sum and then bit: what a sum starts from.
    pub(super) starts: Vec<Words>,
    /// For each word, what its squared errors add to the noise of each input.
    pub(super) weights: [PerInput; WORDS],
    /// What a change of a net adds to its mean changes for a product.
    pub(super) share: f64,
}

/// One bit of each of a chunk's [`Words`].
#[derive(Clone, Copy)]
struct Place {
    word: usize,
    lane: usize,
}

impl Place {
    /// Takes the lowest bit of `value`.
    fn set(self, words: &mut Words, value: i64) {
        words[self.word] |= (value as u64 & 1) << self.lane;
    }
}

struct Packer<'a> {
    sampling: &'a Sampling,
    streams: &'a [Stream],
    format: Format,
    sum_bits: usize,
    /// The coefficients over their wide forms.
    b_scale: f64,
    /// What a squared error adds to a word's mean, in the units of the wide operands.
    error_unit: f64,
}

impl Vectors {
    /// `streams` are the inputs' operands at `format`.
    pub(super) fn new(sampling: &Sampling, format: Format, streams: &[Stream]) -> Self {
        let Sampling { ref wide, length, steps, ref words } = *sampling;
        let sum_bits = (format.product_bits() + length.ilog2() + 3) as usize;
        let [a_scale, b_scale] = [scale(streams, wide, |x| &x.a), scale(streams, wide, |x| &x.b)];
        let error_unit = (a_scale * b_scale).powi(-2) / (64 * steps / length) as f64;

        let packer = Packer { sampling, streams, format, sum_bits, b_scale, error_unit };
        let chunks = words.chunks(WORDS).map(|words| packer.chunk(words)).collect();
        Self { format, length, steps, sum_bits, scale: a_scale * b_scale, chunks }
    }
}

impl Packer<'_> {
    fn chunk(&self, words: &[LaneGroup]) -> Chunk {
        let Sampling { length, steps, words: ref all, .. } = *self.sampling;
        let mut chunk = Chunk {
            sources: vec![
                [0; WORDS];
                (Net::FIRST_INPUT + self.format.product_bits() as usize) * steps
            ],
            signs: vec![[0; WORDS]; steps],
            starts: vec![[0; WORDS]; steps / length * self.sum_bits],
            weights: Default::default(),
            share: 1.0 / (64 * all.len() * (steps - 1)) as f64,
        };
        chunk.sources[steps..2 * steps].fill([u64::MAX; WORDS]);
        for (word, LaneGroup { input, share, lanes }) in words.iter().enumerate() {
            chunk.weights[word][*input] = self.error_unit * share;
            for (lane, firsts) in lanes.iter().enumerate() {
                self.fill_lane(&mut chunk, Place { word, lane }, *input, firsts);
            }
        }
        chunk
    }

    fn fill_lane(&self, chunk: &mut Chunk, place: Place, input: usize, firsts: &[usize]) {
        let (length, steps, format) = (self.sampling.length, self.sampling.steps, self.format);
        let (stream, wide) = (&self.streams[input], &self.sampling.wide[input]);
        for (sum, &first) in firsts.iter().enumerate() {
            let mut start = 0.0;
            for (step, at) in (sum * length..).zip(first..first + length) {
                let (a, b) = (stream.a[at], stream.b[at]);
                // Stored codes are no rounded form of the wide operand, and stand for themselves.
                let unrounded =
                    Some(wide.b[at] as f64 * self.b_scale).filter(|x| (x - b as f64).abs() <= 1.0);
                let is_negated = !format.signed && (a ^ b) < 0;
                start += f64::from(is_negated) - a as f64 * unrounded.unwrap_or(b as f64);
                place.set(&mut chunk.signs[step], is_negated.into());
                let [a, b] = [a, b].map(|x| if format.signed { x } else { x.abs() });
                let a_bits = (0..format.bits).map(|bit| a >> bit);
                let bits = a_bits.chain((0..format.bits_b).map(|bit| b >> bit));
                for (net, bit) in (Net::FIRST_INPUT..).zip(bits) {
                    place.set(&mut chunk.sources[net * steps + step], bit);
                }
            }
            let start = start.round() as i64;
            for bit in 0..self.sum_bits {
                place.set(&mut chunk.starts[sum * self.sum_bits + bit], start >> bit);
            }
        }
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
