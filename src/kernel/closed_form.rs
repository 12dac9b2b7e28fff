//! Sums of products from a multiplier's closed form, many outputs at a time.

use fearless_simd::Simd;

use super::word::{Block, Block32, Block64, Lane};
use super::{Level, Word, dispatch};
use crate::fixed::{Format, low_mask};

/// A multiplier as a branch-free formula in the data. It may branch on the coefficient.
///
/// Every method and closure must be `#[inline(always)]`, to be compiled for the caller's
/// instruction set.
pub(crate) trait ClosedForm: Send + Sync + 'static {
    /// The product of native operands, at full-product scale.
    fn product<W: Word>(&self, a: W, b: i64) -> W;
}

/// A [`ClosedForm`] with costly parts that depend on one operand alone, and so are done once.
pub(crate) trait StagedForm: Send + Sync + 'static {
    /// The part that depends on the data alone.
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        a
    }

    /// The product with `b`, as a function of `a` and of what [`Self::prepare`] made of it.
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W;
}

impl<F: ClosedForm> StagedForm for F {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        #[inline(always)]
        move |a, _| self.product(a, b)
    }
}

/// One term of a sum of products: output `i` gets `mul(data[offset + i], coefficient)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tap {
    pub(crate) offset: usize,
    pub(crate) coefficient: i64,
}

/// The most taps whose half-word sums cannot overflow a 32-bit lane.
const TAPS_PER_PASS: usize = 1 << 14;

/// The most lanes in any block.
const MOST_LANES: usize = 64;

/// Sets `sums`, of which each of `rows` has an equal part, to the sums over that row's taps. An
/// unsigned form gets sign and magnitude.
///
/// The form's products must fit `format.product_bits()`, or a lane if that is wider.
pub(crate) fn closed_form_sums<F: StagedForm, const SIGNED: bool>(
    level: Level,
    form: &F,
    format: Format,
    data: &[i64],
    rows: &[&[Tap]],
    sums: &mut [i128],
) {
    if format.bits.max(format.bits_b) <= 16 {
        let kernel: Kernel<i32> =
            &|step| dispatch!(level, simd => step.run::<_, Block32<_>, F, SIGNED>(simd, form));
        drive(level, kernel, SIGNED, data, rows, sums);
    } else {
        let kernel: Kernel<i64> =
            &|step| dispatch!(level, simd => step.run::<_, Block64<_>, F, SIGNED>(simd, form));
        drive(level, kernel, SIGNED, data, rows, sums);
    }
}

/// All that is compiled again for each form, lane and instruction set. Keep it small.
type Kernel<'a, L> = &'a dyn Fn(Step<L>);

/// Work on planes of lanes, which are padded to whole blocks.
enum Step<'a, L> {
    Prepare {
        operands: &'a [L],
        prepared: &'a mut [L],
    },
    /// The wrapped sum and the sum of upper halves together give the true sum.
    Add {
        /// The operands, what was prepared of them, and the signs of an unsigned form's products:
        /// with a positive coefficient, then with a negative one.
        planes: [&'a [L]; 3],
        taps: &'a [Tap],
        outputs: usize,
        wrapped: &'a mut [L],
        upper: &'a mut [L],
    },
}

fn drive<L: Lane>(
    level: Level,
    kernel: Kernel<L>,
    signed: bool,
    data: &[i64],
    rows: &[&[Tap]],
    sums: &mut [i128],
) {
    // The last block may read past the end of the data.
    let length = data.len().next_multiple_of(MOST_LANES) + MOST_LANES;
    let outputs = sums.len() / rows.len();
    let padded = outputs.next_multiple_of(MOST_LANES);
    let mut lanes = vec![L::default(); if signed { 2 } else { 4 } * length + 2 * padded];
    let (operands, rest) = lanes.split_at_mut(length);
    let (prepared, rest) = rest.split_at_mut(length);
    let (halves, signs) = rest.split_at_mut(2 * padded);
    let (wrapped, upper) = halves.split_at_mut(padded);
    dispatch!(level, _simd => {
        for (operand, &value) in operands.iter_mut().zip(data) {
            *operand = L::low_bits(if signed { value } else { value.abs() });
        }
        for (signs, coefficient_sign) in signs.chunks_mut(length).zip([0, -1]) {
            for (sign, &value) in signs.iter_mut().zip(data) {
                *sign = L::low_bits(value.sign() ^ coefficient_sign);
            }
        }
        kernel(Step::Prepare { operands, prepared });
        for (row, taps) in rows.iter().enumerate() {
            for first in (0..taps.len().max(1)).step_by(TAPS_PER_PASS) {
                let taps = &taps[first..taps.len().min(first + TAPS_PER_PASS)];
                let planes = [&*operands, prepared, signs];
                kernel(Step::Add { planes, taps, outputs, wrapped, upper });
                let sums = &mut sums[row * outputs..][..outputs];
                for ((sum, &wrapped), &upper) in sums.iter_mut().zip(&*wrapped).zip(&*upper) {
                    *sum = L::joined(wrapped, upper) + if first == 0 { 0 } else { *sum };
                }
            }
        }
    });
}

impl<L: Lane> Step<'_, L> {
    #[inline(always)]
    fn run<S: Simd, B: Block<S, Lane = L>, F: StagedForm, const SIGNED: bool>(
        self,
        simd: S,
        form: &F,
    ) {
        match self {
            Self::Prepare { operands, prepared } => {
                for at in 0..operands.len() / B::LANES {
                    let at = at * B::LANES;
                    form.prepare(B::load(simd, &operands[at..])).store(&mut prepared[at..]);
                }
            }
            Self::Add { planes, taps, outputs, wrapped, upper } => {
                add::<S, B, F, SIGNED>(simd, form, planes, taps, outputs, [wrapped, upper]);
            }
        }
    }
}

#[inline(always)]
fn add<S: Simd, B: Block<S>, F: StagedForm, const SIGNED: bool>(
    simd: S,
    form: &F,
    [operands, prepared, signs]: [&[B::Lane]; 3],
    taps: &[Tap],
    outputs: usize,
    [all_wrapped, all_upper]: [&mut [B::Lane]; 2],
) {
    let mut bound = Vec::with_capacity(taps.len());
    for &Tap { offset, coefficient } in taps {
        let times = form.bind(if SIGNED { coefficient } else { coefficient.abs() });
        bound.push((times, offset, if coefficient < 0 { operands.len() } else { 0 }));
    }

    let half = B::BITS / 2;
    let zero = B::load(simd, operands).constant(0);
    for block in 0..outputs.div_ceil(B::LANES) {
        let (mut wrapped, mut upper) = (zero, zero);
        for (times, offset, sign_plane) in &bound {
            let at = block * B::LANES + offset;
            let term = times(B::load(simd, &operands[at..]), B::load(simd, &prepared[at..]));
            if SIGNED {
                (wrapped, upper) = (wrapped + term, upper + (term >> half));
            } else {
                // A magnitude may fill the lane, so its top bit is no sign.
                let sign = B::load(simd, &signs[sign_plane + at..]);
                wrapped = wrapped + term.with_sign(sign);
                upper = upper + ((term >> half) & low_mask(half) ^ sign);
            }
        }
        wrapped.store(&mut all_wrapped[block * B::LANES..]);
        upper.store(&mut all_upper[block * B::LANES..]);
    }
}
