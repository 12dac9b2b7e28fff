//! Sums of products from a multiplier's closed form, many outputs at a time.

use fearless_simd::Simd;

use super::word::{Block, Block32, Block64};
use super::{Level, Word, dispatch};
use crate::fixed::Format;

/// A multiplier as a branch-free formula in the data. It may branch on the coefficient.
///
/// Every method must be `#[inline(always)]`, to be compiled for the caller's instruction set.
pub(crate) trait ClosedForm: Send + Sync + 'static {
    /// The product of native operands, at full-product scale.
    fn product<W: Word>(&self, a: W, b: i64) -> W;

    /// The costly part that depends on the data alone. A filter computes it once per sample.
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        a
    }

    /// The same as [`Self::product`], given what [`Self::prepare`] made of `a`.
    #[inline(always)]
    fn finish<W: Word>(&self, a: W, _prepared: W, b: i64) -> W {
        self.product(a, b)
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

/// Sets each of `sums` to the sum over `taps`. An unsigned form gets sign and magnitude.
///
/// The form's products must fit `format.product_bits()`, or a lane if that is wider.
pub(crate) fn closed_form_sums<F: ClosedForm, const SIGNED: bool>(
    level: Level,
    form: &F,
    format: Format,
    data: &[i64],
    taps: &[Tap],
    sums: &mut [i128],
) {
    sums.fill(0);
    for taps in taps.chunks(TAPS_PER_PASS) {
        if format.bits.max(format.bits_b) <= 16 {
            dispatch!(level, simd => add_sums::<_, Block32<_>, F, SIGNED>(simd, form, data, taps, sums));
        } else {
            dispatch!(level, simd => add_sums::<_, Block64<_>, F, SIGNED>(simd, form, data, taps, sums));
        }
    }
}

#[inline(always)]
fn add_sums<S: Simd, B: Block<S>, F: ClosedForm, const SIGNED: bool>(
    simd: S,
    form: &F,
    data: &[i64],
    taps: &[Tap],
    sums: &mut [i128],
) {
    // The data's three planes, padded so that the last block may read past the end.
    let length = data.len().next_multiple_of(B::LANES) + B::LANES;
    let mut planes = vec![B::Lane::default(); 3 * length];
    let (operands, rest) = planes.split_at_mut(length);
    let (prepared, signs) = rest.split_at_mut(length);
    for ((operand, sign), &value) in operands.iter_mut().zip(&mut *signs).zip(data) {
        *operand = B::lane(if SIGNED { value } else { value.abs() });
        *sign = B::lane(value >> 63);
    }
    for (operands, prepared) in operands.chunks(B::LANES).zip(prepared.chunks_mut(B::LANES)) {
        form.prepare(B::load(simd, operands)).store(prepared);
    }

    let half = B::BITS / 2;
    let zero = B::load(simd, operands).constant(0);
    for (block, sums) in sums.chunks_mut(B::LANES).enumerate() {
        // The wrapped sum and the sum of upper halves together give the true sum.
        let (mut wrapped, mut upper, mut negatives) = (zero, zero, zero);
        for tap in taps {
            let at = block * B::LANES + tap.offset;
            let (a, ready) = (B::load(simd, &operands[at..]), B::load(simd, &prepared[at..]));
            let b = if SIGNED { tap.coefficient } else { tap.coefficient.abs() };
            let mut term = form.finish(a, ready, b);
            if !SIGNED {
                // A magnitude may fill the lane: centre it on zero, and invert it to negate.
                let negative = B::load(simd, &signs[at..]) ^ (tap.coefficient >> 63);
                term = term ^ (-1 << (B::BITS - 1)) ^ negative;
                negatives = negatives - negative;
            }
            wrapped = wrapped + term;
            upper = upper + (term >> half);
        }
        let mut lanes = [[B::Lane::default(); MOST_LANES]; 3];
        upper.store(&mut lanes[0]);
        (wrapped - (upper << half)).store(&mut lanes[1]);
        negatives.store(&mut lanes[2]);
        add_lanes::<_, SIGNED>(&lanes, B::BITS, taps.len(), sums);
    }
}

/// Adds the true sums, given their upper halves, the rest, and the count of negated terms.
#[inline(always)]
fn add_lanes<L: Copy + Into<i64>, const SIGNED: bool>(
    [upper, lower, negatives]: &[[L; MOST_LANES]; 3],
    bits: u32,
    terms: usize,
    sums: &mut [i128],
) {
    for (((sum, &upper), &lower), &negatives) in
        sums.iter_mut().zip(upper).zip(lower).zip(negatives)
    {
        let (mut upper, mut lower): (i64, i64) = (upper.into(), lower.into());
        if !SIGNED {
            // Undoes the centring, and turns each inversion into a negation.
            upper += (terms as i64 - 2 * negatives.into()) << (bits / 2 - 1);
            lower += negatives.into();
        }
        *sum += if bits == 32 {
            i128::from((upper << 16) + lower)
        } else {
            (i128::from(upper) << 32) + i128::from(lower)
        };
    }
}
