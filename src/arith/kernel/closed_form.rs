//! Sums of products from a multiplier's closed form, many outputs at a time.

use fearless_simd::Simd;

use super::word::{Block, Block32, Block64, Lane};
use super::{Aligned, Level, Matrix, Tap, Totals, Word, dispatch, exchanged};
use crate::arith::fixed::{Format, low_mask};

/// A multiplier as a branch-free formula in the data. It may branch on the coefficient.
///
/// Every method and closure must be `#[inline(always)]`, to be compiled for the caller's
/// instruction set.
pub(crate) trait ClosedForm: Send + Sync + 'static {
    /// Whether exchanging the operands leaves every product as it is.
    const COMMUTES: bool = false;

    /// The product of native operands, at full-product scale.
    fn product<W: Word>(&self, a: W, b: i64) -> W;
}

/// A [`ClosedForm`] with costly parts that depend on one operand alone, and so are done once.
pub(crate) trait StagedForm: Send + Sync + 'static {
    /// See [`ClosedForm::COMMUTES`].
    const COMMUTES: bool = false;

    /// The part that depends on the data alone.
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        a
    }

    /// The product with `b`, as a function of `a` and of what [`Self::prepare`] made of it.
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W;
}

impl<F: ClosedForm> StagedForm for F {
    const COMMUTES: bool = <F as ClosedForm>::COMMUTES;

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        #[inline(always)]
        move |a, _| self.product(a, b)
    }
}

/// The most lanes in any block.
pub(super) const MOST_LANES: usize = 64;

/// The sums of `matrix`, which must be [a filter](exchanged::is_filter) if it is swapped. An
/// unsigned form gets sign and magnitude.
///
/// The form's products must fit `format.product_bits()`, or a lane if that is wider.
pub(crate) fn closed_form_sums<F: StagedForm, const SIGNED: bool>(
    level: Level,
    form: &F,
    format: Format,
    data: &[i64],
    matrix: Matrix,
    totals: &mut Totals,
) {
    if format.bits.max(format.bits_b) <= 16 {
        let kernel: Kernel<i32> =
            &|step| dispatch!(level, simd => step.run::<_, Block32<_>, F, SIGNED>(simd, form));
        drive(level, kernel, SIGNED, data, matrix, totals);
    } else {
        let kernel: Kernel<i64> =
            &|step| dispatch!(level, simd => step.run::<_, Block64<_>, F, SIGNED>(simd, form));
        drive(level, kernel, SIGNED, data, matrix, totals);
    }
}

/// All that is compiled again for each form, lane and instruction set. Keep it small.
pub(super) type Kernel<'a, L> = &'a dyn Fn(Step<L>);

/// Work on planes of lanes, which are padded to whole blocks.
pub(super) enum Step<'a, L> {
    Prepare {
        operands: &'a [L],
        prepared: &'a mut [L],
    },
    Add {
        /// The operands, what was prepared of them, and the signs of an unsigned form's products:
        /// with a positive coefficient, then with a negative one.
        planes: [&'a [L]; 3],
        matrix: Matrix<'a>,
        /// The wrapped sum and the sum of upper halves, which together give the true sum.
        halves: [&'a mut [L]; 2],
    },
}

#[inline(never)]
fn drive<L: Lane>(
    level: Level,
    kernel: Kernel<L>,
    signed: bool,
    data: &[i64],
    matrix: Matrix,
    totals: &mut Totals,
) {
    if matrix.is_swapped {
        return exchanged::filter(level, kernel, signed, data, matrix, totals);
    }
    let (rows, width) = (matrix.rows().count(), matrix.outputs.next_multiple_of(MOST_LANES));
    let mut planes = Planes::new(level, kernel, signed, data, rows * width);
    L::join(level, planes.add(matrix), (rows, matrix.outputs, width.max(1)), totals);
}

/// The operands of port `a` as a kernel takes them, and room for its results.
pub(super) struct Planes<'a, L> {
    kernel: Kernel<'a, L>,
    lanes: Aligned<L>,
    length: usize,
    results: usize,
}

impl<'a, L: Lane> Planes<'a, L> {
    pub(super) fn new(
        level: Level,
        kernel: Kernel<'a, L>,
        signed: bool,
        data: &[i64],
        results: usize,
    ) -> Self {
        // The last block may read past the end of the data.
        let length = data.len().next_multiple_of(MOST_LANES) + MOST_LANES;
        let mut lanes = Aligned::zeros(2 * results + if signed { 2 } else { 4 } * length);
        let (operands, rest) = lanes[2 * results..].split_at_mut(length);
        let (prepared, signs) = rest.split_at_mut(length);
        dispatch!(level, _simd => {
            for (operand, &value) in operands.iter_mut().zip(data) {
                *operand = L::low_bits(if signed { value } else { value.abs() });
            }
            for (signs, coefficient_sign) in signs.chunks_mut(length).zip([0, -1]) {
                for (sign, &value) in signs.iter_mut().zip(data) {
                    *sign = L::low_bits(value.sign() ^ coefficient_sign);
                }
            }
        });
        kernel(Step::Prepare { operands, prepared });
        Self { kernel, lanes, length, results }
    }

    /// The two halves of each sum, with every row padded to a multiple of [`MOST_LANES`].
    pub(super) fn add(&mut self, matrix: Matrix) -> [&[L]; 2] {
        let (wrapped, rest) = self.lanes.split_at_mut(self.results);
        let (upper, rest) = rest.split_at_mut(self.results);
        let (operands, rest) = rest.split_at(self.length);
        let (prepared, signs) = rest.split_at(self.length);
        let planes = [operands, prepared, signs];
        (self.kernel)(Step::Add { planes, matrix, halves: [wrapped, upper] });
        [wrapped, upper]
    }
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
            Self::Add { planes, matrix, halves } => {
                add::<S, B, F, SIGNED>(simd, form, planes, matrix, halves);
            }
        }
    }
}

#[inline(always)]
fn add<S: Simd, B: Block<S>, F: StagedForm, const SIGNED: bool>(
    simd: S,
    form: &F,
    [operands, prepared, signs]: [&[B::Lane]; 3],
    Matrix { taps, terms, outputs, .. }: Matrix,
    [all_wrapped, all_upper]: [&mut [B::Lane]; 2],
) {
    let mut bound = Vec::with_capacity(taps.len());
    for &Tap { offset, coefficient } in taps {
        let times = form.bind(if SIGNED { coefficient } else { coefficient.abs() });
        bound.push((times, offset, if coefficient < 0 { operands.len() } else { 0 }));
    }

    let half = B::BITS / 2;
    let zero = B::load(simd, operands).constant(0);
    for (row, bound) in bound.chunks(terms).enumerate() {
        let row_start = row * outputs.next_multiple_of(MOST_LANES);
        for first in (0..outputs.div_ceil(B::LANES)).map(|block| block * B::LANES) {
            let (mut wrapped, mut upper) = (zero, zero);
            for (times, offset, sign_plane) in bound {
                let at = first + offset;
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
            wrapped.store(&mut all_wrapped[row_start + first..]);
            upper.store(&mut all_upper[row_start + first..]);
        }
    }
}
