//! Choosing among readings of a file by how near each comes to exact multiplication.

use crate::arith::fixed::Format;
use crate::multiplier::Stream;

/// A reading whose misfit is above this is hardly a multiplier: always giving zero has misfit 1.
const WORST_MISFIT: f64 = 0.5;

/// A clear winner's misfit is this many times below every other's.
const CLEAR_MARGIN: f64 = 2.0;

/// Where no reading is plausible, the nearer is taken if the other's misfit is this many times its own.
const COARSE_MARGIN: f64 = 1.25;

/// The operand pairs on which readings are compared, as bit patterns.
pub(crate) fn trial_patterns(bits: u32, bits_b: u32) -> Stream {
    const PAIRS: usize = 1 << 12;
    let format = Format::unsigned(bits).with_bits_b(bits_b);
    match format.product_bits() {
        ..=12 => Stream::exhaustive(format),
        _ => Stream::uniform(format, PAIRS, 0),
    }
}

/// The mean error over the mean size of the exact product, given each `(a, b, product)`.
pub(crate) fn misfit(products: impl Iterator<Item = (i64, i64, i128)>) -> f64 {
    let (error, size) = products.fold((0, 0), |(error, size), (a, b, product)| {
        let exact = i128::from(a) * i128::from(b);
        (error + exact.abs_diff(product), size + exact.unsigned_abs())
    });
    error as f64 / size as f64
}

pub(crate) fn is_plausible(misfit: f64) -> bool {
    misfit <= WORST_MISFIT
}

/// The reading with the least misfit; the first, if several have it.
pub(crate) fn best<R: Copy>(readings: &[(R, f64)]) -> Option<(R, f64)> {
    readings.iter().copied().min_by(|x, y| x.1.total_cmp(&y.1))
}

/// The best reading, if it is plausible and no other comes near.
pub(crate) fn clear_winner<R: Copy>(readings: &[(R, f64)]) -> Option<(R, f64)> {
    let (reading, least) = best(readings)?;
    let near = readings.iter().filter(|(_, misfit)| *misfit <= least * CLEAR_MARGIN).count();
    (is_plausible(least) && near == 1).then_some((reading, least))
}

/// The best shift and its misfit, if output `patterns` of `width` bits are read unsigned, and signed.
pub(crate) fn readings(
    format: Format,
    width: usize,
    shift: Option<u32>,
    trial: &Stream,
    patterns: &[i128],
) -> [(u32, f64); 2] {
    let scored = |signed, shift: u32| {
        let format = Format { signed, ..format };
        let unused = if signed { 128 - width } else { 0 };
        let products = trial.pairs().zip(patterns).map(|((a, b), pattern)| {
            (format.a().decode(a), format.b().decode(b), pattern << unused >> unused << shift)
        });
        (shift, misfit(products))
    };
    [false, true].map(|signed| {
        // Fractional formats drop the second sign bit as well as low bits.
        let missing = format.product_bits().saturating_sub(width as u32);
        let mut shifts =
            shift.map_or(vec![0, missing.saturating_sub(signed.into()), missing], |own| vec![own]);
        shifts.dedup();
        let shifts: Vec<_> = shifts.into_iter().map(|shift| scored(signed, shift)).collect();
        best(&shifts).filter(|best| is_plausible(best.1)).unwrap_or(shifts[0])
    })
}

/// A note for a reading that is far from a multiplication.
pub(crate) fn doubt(format: Format, misfit: f64) -> Option<String> {
    (!is_plausible(misfit)).then(|| {
        format!(
            "read as {format}, its mean error is {:.0} % of the mean product: check that this reading is right",
            100.0 * misfit
        )
    })
}

/// Settles the signedness of a netlist or function, and adds to `notes` what the user should know.
///
/// A key decides if there is one, and so does a file that is `declared` signed. Otherwise clear
/// behaviour does, since gate-level designs seldom trouble to declare that they are signed.
pub(crate) fn signedness(
    key: Option<bool>,
    declared: Option<bool>,
    [unsigned, signed]: [f64; 2],
    notes: &mut Vec<String>,
) -> bool {
    let is_coarsely_signed =
        !is_plausible(unsigned) && signed < 1.0 && signed * COARSE_MARGIN < unsigned;
    let evident = clear_winner(&[(false, unsigned), (true, signed)]).map(|(signed, _)| signed);
    let evident = evident.or(is_coarsely_signed.then_some(true));
    let name = |signed| if signed { "signed" } else { "unsigned" };
    match (key.or(declared.filter(|&signed| signed)), evident) {
        (Some(signed), _) => signed,
        (None, Some(signed)) => {
            if declared != Some(signed) {
                let (name, other) = (name(signed), u8::from(!signed));
                notes.push(format!(
                    "read as {name}, as its products show (signed={other} overrides)"
                ));
            }
            signed
        }
        (None, None) => {
            if declared.is_none() {
                notes.push(
                    "read as unsigned, though its products do not show it (signed=1 overrides)"
                        .into(),
                );
            }
            declared.unwrap_or(false)
        }
    }
}
