//! Exact integer factors of a table whose rank is low.
//!
//! The columns of the table span a lattice. Euclid's algorithm finds a basis of it, which gives
//! the factors of the weights, and each column's coordinates in it are the factors of its code.
//! The arithmetic may wrap on the way, since the result is checked against every entry.

use super::Weights;

/// Beyond this, factors gain little on any instruction set.
const MOST_RANK: usize = 6;

/// An entry is its row's offset, plus the row's factors times those of its code, modulo 2^32.
pub(crate) struct Factors {
    offsets: Vec<u32>,
    /// By factor and then row.
    of_rows: Vec<Vec<i16>>,
    /// Whether they are about as small as bytes. The first row, of the weight -128, is seldom used.
    pub(super) may_fit_bytes: bool,
    /// The factors of the codes, which are not negative: their low bytes, then any high ones.
    recodings: Vec<[u8; 256]>,
}

/// One outer product of the sum that makes the table.
struct Term {
    of_rows: Vec<i64>,
    of_codes: Vec<i64>,
}

impl Factors {
    /// `None` if the rank is too high, or a factor does not fit 16 bits.
    pub(super) fn find(rows: &[[u16; 256]]) -> Option<Self> {
        let mut terms = terms(rows)?;
        shorten(&mut terms);
        let (mut of_rows, mut of_codes) = (Vec::new(), Vec::new());
        for term in &terms {
            // Rising, so that the factor of an exact product is the code itself.
            let sign = if term.of_codes[255] < 0 { -1 } else { 1 };
            let least = term.of_codes.iter().map(|x| x.wrapping_mul(sign)).min()?;
            let narrowed = |factors: &[i64], origin: i64| -> Option<Vec<i16>> {
                let factor = |x: &i64| x.checked_mul(sign)?.checked_sub(origin)?.try_into().ok();
                factors.iter().map(factor).collect()
            };
            of_rows.push(narrowed(&term.of_rows, 0)?);
            of_codes.push(narrowed(&term.of_codes, least)?);
        }
        let mut offsets = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let mut left = row.map(i32::from);
            for (of_rows, of_codes) in of_rows.iter().zip(&of_codes) {
                for (left, &factor) in left.iter_mut().zip(of_codes) {
                    *left = left.wrapping_sub(i32::from(of_rows[index]) * i32::from(factor));
                }
            }
            offsets.push((left == [left[0]; 256]).then_some(left[0] as u32)?);
        }
        let bytes = if of_codes.iter().flatten().any(|&factor| factor > 255) { 2 } else { 1 };
        let recoding = |index: usize| {
            let (byte, factors) = (index / terms.len(), &of_codes[index % terms.len()]);
            std::array::from_fn(|code| factors[code].to_le_bytes()[byte])
        };
        let is_small = |own: &Vec<i16>| own.iter().skip(1).all(|x| x.unsigned_abs() <= 128);
        let may_fit_bytes = bytes == 1 && of_rows.iter().all(is_small);
        Some(Self {
            offsets,
            of_rows,
            may_fit_bytes,
            recodings: (0..bytes * terms.len()).map(recoding).collect(),
        })
    }

    pub(super) fn rank(&self) -> usize {
        self.of_rows.len()
    }

    /// Puts a channel's factors into `terms`, by factor and then tap, and gives its offset.
    pub(super) fn of_channel(&self, weights: Weights, channel: usize, terms: &mut [i16]) -> u32 {
        let (codes, offsets) = weights.of(channel, &self.offsets);
        for (terms, of_rows) in terms.chunks_mut(weights.taps).zip(&self.of_rows) {
            let (_, of_rows) = weights.of(channel, of_rows);
            terms.iter_mut().zip(codes).for_each(|(x, &code)| *x = of_rows[usize::from(code)]);
        }
        codes.iter().fold(0, |sum, &code| sum.wrapping_add(offsets[usize::from(code)]))
    }

    /// What the data must be turned into: a plane for each of these tables.
    pub(crate) fn recodings(&self) -> &[[u8; 256]] {
        &self.recodings
    }

    /// Whether the factors of the codes take two bytes.
    pub(super) fn is_wide(&self) -> bool {
        self.recodings.len() > self.rank()
    }
}

/// At least one term. Together they give each entry less the first of its row.
fn terms(rows: &[[u16; 256]]) -> Option<Vec<Term>> {
    let column =
        |code: usize| Vec::from_iter(rows.iter().map(|x| i64::from(x[code]) - i64::from(x[0])));
    // Each vector has a pivot: a row in which all later vectors are zero.
    let mut basis: Vec<(usize, Vec<i64>)> = Vec::new();
    for code in 1..256 {
        let mut left = column(code);
        for (pivot, vector) in &mut basis {
            while left[*pivot] != 0 {
                let times = left[*pivot].wrapping_div(vector[*pivot]);
                subtract(&mut left, times, vector);
                if left[*pivot] != 0 {
                    std::mem::swap(&mut left, vector);
                }
            }
        }
        let pivots = (0..rows.len()).filter(|&row| left[row] != 0);
        basis.extend(pivots.min_by_key(|&row| left[row].unsigned_abs()).map(|row| (row, left)));
        if basis.len() > MOST_RANK {
            return None;
        }
    }
    let mut terms: Vec<Term> = Vec::new();
    for (pivot, of_rows) in basis {
        let mut left =
            Vec::from_iter(rows[pivot].map(|x| i64::from(x) - i64::from(rows[pivot][0])));
        terms.iter().for_each(|term| subtract(&mut left, term.of_rows[pivot], &term.of_codes));
        let of_codes = left.iter().map(|x| x.wrapping_div(of_rows[pivot])).collect();
        terms.push(Term { of_rows, of_codes });
    }
    if terms.is_empty() {
        terms.push(Term { of_rows: vec![0; rows.len()], of_codes: (0..256).collect() });
    }
    Some(terms)
}

/// Takes multiples of the codes' factors off each other while that narrows them, as Gauss did.
fn shorten(terms: &mut [Term]) {
    const MOST_ROUNDS: usize = 64;
    let covariance = |a: &[i64], b: &[i64]| {
        let sum = |x: &[i64]| x.iter().map(|&x| x as f64).sum::<f64>();
        a.iter().zip(b).map(|(&a, &b)| a as f64 * b as f64).sum::<f64>() - sum(a) * sum(b) / 256.0
    };
    let span = |x: &[i64]| x.iter().max().zip(x.iter().min()).map(|(x, &y)| x.abs_diff(y));
    for _ in 0..MOST_ROUNDS {
        let mut has_changed = false;
        for pair in 0..terms.len().pow(2) {
            let indices = [pair / terms.len(), pair % terms.len()];
            let Ok([long, short]) = terms.get_disjoint_mut(indices) else { continue };
            let (a, b) = (&long.of_codes, &short.of_codes);
            let nearest = (covariance(a, b) / covariance(b, b)).round() as i64;
            for times in [nearest, 1, -1] {
                let mut shorter = long.of_codes.clone();
                subtract(&mut shorter, times, &short.of_codes);
                if span(&shorter) < span(&long.of_codes) {
                    (long.of_codes, has_changed) = (shorter, true);
                    subtract(&mut short.of_rows, times.wrapping_neg(), &long.of_rows);
                }
            }
        }
        if !has_changed {
            break;
        }
    }
}

fn subtract(from: &mut [i64], times: i64, vector: &[i64]) {
    from.iter_mut().zip(vector).for_each(|(x, y)| *x = x.wrapping_sub(y.wrapping_mul(times)));
}
