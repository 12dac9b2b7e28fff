//! Sums of products from a multiplier's closed form, many outputs at a time.

use fearless_simd::Simd;

use super::word::{Block, Block32, Block64};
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
    sums.fill(0);
    if format.bits.max(format.bits_b) <= 16 {
        dispatch!(level, simd => add_sums::<_, Block32<_>, F, SIGNED>(simd, form, data, rows, sums));
    } else {
        dispatch!(level, simd => add_sums::<_, Block64<_>, F, SIGNED>(simd, form, data, rows, sums));
    }
}

#[inline(always)]
fn add_sums<S: Simd, B: Block<S>, F: StagedForm, const SIGNED: bool>(
    simd: S,
    form: &F,
    data: &[i64],
    rows: &[&[Tap]],
    sums: &mut [i128],
) {
    // The data's planes, padded so that the last block may read past the end.
    let length = data.len().next_multiple_of(B::LANES) + B::LANES;
    let mut planes = vec![B::Lane::default(); if SIGNED { 2 } else { 4 } * length];
    let (operands, rest) = planes.split_at_mut(length);
    let (prepared, signs) = rest.split_at_mut(length);
    for (operand, &value) in operands.iter_mut().zip(data) {
        *operand = B::lane(if SIGNED { value } else { value.abs() });
    }
    for (operands, prepared) in operands.chunks(B::LANES).zip(prepared.chunks_mut(B::LANES)) {
        form.prepare(B::load(simd, operands)).store(prepared);
    }
    // The products' signs with a positive coefficient, then with a negative one.
    for (signs, coefficient_sign) in signs.chunks_mut(length).zip([0, -1]) {
        for (sign, &value) in signs.iter_mut().zip(data) {
            *sign = B::lane(value.sign() ^ coefficient_sign);
        }
    }
    let outputs = sums.len() / rows.len();
    for (row, taps) in rows.iter().enumerate() {
        for taps in taps.chunks(TAPS_PER_PASS) {
            let sums = &mut sums[row * outputs..][..outputs];
            add_pass::<S, B, F, SIGNED>(simd, form, [operands, prepared, signs], taps, sums);
        }
    }
}

#[inline(always)]
fn add_pass<S: Simd, B: Block<S>, F: StagedForm, const SIGNED: bool>(
    simd: S,
    form: &F,
    [operands, prepared, signs]: [&[B::Lane]; 3],
    taps: &[Tap],
    sums: &mut [i128],
) {
    let mut bound = Vec::with_capacity(taps.len());
    for &Tap { offset, coefficient } in taps {
        let times = form.bind(if SIGNED { coefficient } else { coefficient.abs() });
        bound.push((times, offset, if coefficient < 0 { operands.len() } else { 0 }));
    }

    let half = B::BITS / 2;
    let zero = B::load(simd, operands).constant(0);
    let mut lanes = [[B::Lane::default(); MOST_LANES]; 2];
    for (block, sums) in sums.chunks_mut(B::LANES).enumerate() {
        // The wrapped sum and the sum of upper halves together give the true sum.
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
        upper.store(&mut lanes[0]);
        (wrapped - (upper << half)).store(&mut lanes[1]);
        for ((sum, &upper), &lower) in sums.iter_mut().zip(&lanes[0]).zip(&lanes[1]) {
            let (upper, lower): (i64, i64) = (upper.into(), lower.into());
            *sum += match B::BITS {
                32 => i128::from((upper << half) + lower),
                _ => (i128::from(upper) << half) + i128::from(lower),
            };
        }
    }
}
