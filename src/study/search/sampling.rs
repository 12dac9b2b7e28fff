//! Chooses the sums of a workload on which the search tries its circuits.

use std::ops::Range;

use crate::multiplier::Stream;
use crate::random::Random;

/// The most words of a sample, if a lane takes no more than [`USUAL_STEPS`].
const MOST_WORDS: usize = 64;
const USUAL_STEPS: usize = 32;

/// A lane takes at least so many products, and sums of unlike lengths are cut to this.
const LEAST_STEPS: usize = 24;

/// The first product of each of the sums that one bit of a word takes in turn.
type Lane = Vec<usize>;

/// The 64 lanes of one word, all from one input.
pub(super) struct LaneGroup {
    pub(super) input: usize,
    /// Of that input's error.
    pub(super) share: f64,
    pub(super) lanes: Vec<Lane>,
}

/// Where the lanes lie in the inputs' streams, which is the same at every format.
pub(super) struct Sampling {
    /// The operands of each input at a width where nothing is rounded.
    pub(super) wide: Vec<Stream>,
    /// The products of a sum, and of a lane.
    pub(super) length: usize,
    pub(super) steps: usize,
    pub(super) words: Vec<LaneGroup>,
}

impl Sampling {
    /// `None` if an input takes no products.
    pub(super) fn new(wide: Vec<Stream>) -> Option<Self> {
        let longest = wide.iter().flat_map(sums).map(|sum| sum.len()).max()?;
        let whole = |stream| {
            Vec::from_iter(sums(stream).into_iter().filter(|x| x.len() == longest).map(|x| x.start))
        };
        let are_alike = wide.iter().all(|stream| 2 * longest * whole(stream).len() > stream.len());
        let length = if are_alike { longest } else { LEAST_STEPS.min(longest) };
        let per_lane = LEAST_STEPS.div_ceil(length);
        let steps = length * per_lane;

        let (mut random, mut words) = (Random::new(0), Vec::new());
        let per_input = (MOST_WORDS * USUAL_STEPS / steps.max(USUAL_STEPS) / wide.len()).max(1);
        for (input, stream) in wide.iter().enumerate() {
            let pieces = || (0..stream.len() / length).map(|piece| piece * length).collect();
            let starts: Vec<_> = if are_alike { whole(stream) } else { pieces() };
            let lane =
                |first| Vec::from_iter((first..first + per_lane).map(|x| starts[x % starts.len()]));
            let mut lanes = Vec::from_iter((0..starts.len()).step_by(per_lane).map(lane));
            lanes.first()?;
            random.shuffle(&mut lanes);
            let count = 64 * (lanes.len() / 64).clamp(1, per_input);
            words.extend(into_words(
                input,
                stream,
                lanes.into_iter().cycle().take(count).collect(),
            ));
        }
        random.shuffle(&mut words);
        Some(Self { wide, length, steps, words })
    }
}

fn sums(stream: &Stream) -> Vec<Range<usize>> {
    let starts = (0..stream.len()).filter(|&at| stream.starts_sum(at)).chain([stream.len()]);
    Vec::from_iter(starts).windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The lanes of a word share one weight, so like goes with like.
fn into_words(input: usize, stream: &Stream, mut lanes: Vec<Lane>) -> Vec<LaneGroup> {
    let weight = |lane: &Lane| lane.iter().map(|&at| stream.influence(at)).sum::<f64>();
    lanes.sort_by(|x, y| weight(x).total_cmp(&weight(y)));
    let total = lanes.iter().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
    let word = |lanes: &[Lane]| LaneGroup {
        input,
        share: lanes.iter().map(weight).sum::<f64>() / total,
        lanes: lanes.to_vec(),
    };
    lanes.chunks(64).map(word).collect()
}
