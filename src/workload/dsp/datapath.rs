//! What each workload on audio or pictures defines.

use std::sync::Arc;

use serde_json::Value;

use super::canvas::Canvas;
use super::filtering::Filtering;
use super::guards::GuardData;
use super::input::Input;
use super::response::Response;
use super::tile::Patch;
use crate::arith::fixed::Scale;
use crate::arith::kernel::Level;
use crate::arith::measure::sqnr::Signal;
use crate::data::source::Source;
use crate::multiplier::{Design, Stream};
use crate::results::record::{Fields, Record};

pub(super) type Block<D> = <<D as Datapath>::Input as Input>::Block;
pub(super) type Cut<D> = <<D as Datapath>::Input as Input>::Cut;

/// A workload's arithmetic, on one block of an input.
pub(super) trait Datapath: Send + Sync + 'static {
    type Input: Input;
    /// A design with the coefficients, shifts and tables that it needs.
    type Bound: Send + Sync;
    type Canvas: Canvas<Block<Self>>;

    /// The memory that a bound design takes, if that should limit how many share a pass.
    const BOUND_BYTES: usize = 0;

    /// The settings that depend on neither the design nor the input, but for the scale.
    fn settings(&self) -> Fields;

    /// What was read from a file besides the input, or a hash of it, and that file.
    fn user_content(&self) -> Option<(Value, &Source)> {
        None
    }

    /// A decoded input, with whatever the settings add to it.
    fn completed(&self, input: Self::Input) -> Self::Input {
        input
    }

    /// The figures of a design that are the same on all inputs.
    fn response(&self, _design: &Design, _scale: Scale) -> Option<Arc<Response>> {
        None
    }

    fn guards(&self, input: &Self::Input) -> Vec<GuardData> {
        input.guards()
    }

    fn filtering(&self, _input: &Self::Input, _scale: Scale) -> Option<Filtering> {
        None
    }

    /// The blocks that are run.
    fn cut(&self) -> Cut<Self>;

    /// The small blocks from which operands are sampled, and about how many products each takes.
    fn fine_cut(&self) -> (Cut<Self>, usize);

    /// Prepares `design` for data of `magnitude_bits`.
    fn bind(&self, design: &Design, scale: Scale, magnitude_bits: u32) -> Self::Bound;

    /// Adds the settings that depend on the design, and any warnings.
    fn describe(&self, bound: &Self::Bound, record: &mut Record);

    fn output(&self, level: Level, bound: &Self::Bound, block: &Block<Self>) -> Output;

    /// The output in double precision.
    fn ideal(&self, level: Level, block: &Block<Self>) -> Output;

    /// What a lossy codec was given, which is the true measure of its output.
    fn original(&self, _block: &Block<Self>) -> Option<Output> {
        None
    }

    /// The operands of a block, in the order in which one multiplier would get them.
    fn trace(&self, bound: &Self::Bound, block: &Block<Self>) -> Stream;

    /// The trace of each of `blocks`, for a datapath that is faster on many at once.
    fn traces(&self, bound: &Self::Bound, blocks: &[Block<Self>]) -> impl Iterator<Item = Stream> {
        blocks.iter().map(|block| self.trace(bound, block))
    }

    /// The products in one sum.
    fn sum_length(&self) -> usize;

    /// The coefficient of each multiplier in a fully parallel datapath, sum by sum. If port `b` takes
    /// data there are none, and the trace gives the gain.
    fn constants(&self, bound: &Self::Bound) -> Vec<i64>;

    /// An empty place for one design's outputs.
    fn canvas(&self, input: &Self::Input) -> Self::Canvas;
}

/// What a datapath makes of a block.
#[derive(Default)]
pub(super) struct Output {
    /// The last sums before any rounding, on the scale of the ideal. Of a tile, only those of its core.
    pub(super) sums: Signal,
    pub(super) patch: Option<Patch>,
    /// The operands that saturated, out of those that were fitted to port `a`.
    pub(super) saturated: Share,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub(super) part: usize,
    pub(super) whole: usize,
}

impl Share {
    pub(super) fn add(&mut self, part: usize, whole: usize) {
        self.part += part;
        self.whole += whole;
    }

    pub(super) fn percent(self) -> f64 {
        100.0 * self.part as f64 / self.whole.max(1) as f64
    }
}
