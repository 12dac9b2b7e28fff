//! Files with a floating-point format: whole multipliers, and multipliers of significands.

use super::inference::is_plausible;
use crate::arith::fixed::Format;
use crate::arith::float::{Float, Shell};
use crate::error::{Error, Result};
use crate::multiplier::{Design, Keys, SHELL_KEYS, Stream, shell_of};
use crate::random::Random;

/// Pairs of patterns whose products no format would find too large or too small.
pub(crate) fn trial(float: Float) -> Stream {
    let mut random = Random::new(0);
    Stream::drawn(float.patterns(), 256, |_| {
        let size = (4.0 * random.fraction() - 2.0).exp2();
        float.pattern(float.nearest(if random.below(2) == 0 { size } else { -size }))
    })
}

/// The mean relative difference of `products` from IEEE 754's, on the pairs of [`trial`].
pub(crate) fn misfit(float: Float, products: &[i128]) -> f64 {
    let error = |((a, b), &product): ((i64, i64), &i128)| {
        let exact = float.nearest(float.value(a) * float.value(b));
        (float.value(product as i64) / exact - 1.0).abs().min(1.0)
    };
    trial(float).pairs().zip(products).map(error).sum::<f64>() / products.len() as f64
}

/// `design` in the format that `keys` give it, or else that its file has.
pub(crate) fn in_format(design: Design, keys: &Keys, own: Option<Float>) -> Result<Design> {
    let Some(shell @ Shell { float, .. }) = shell_of(keys, own, Shell::plain)? else {
        return Ok(design);
    };
    if (Format { signed: false, ..design.format() }) != float.patterns() {
        return design.in_shell(shell);
    }
    if let Some((key, _)) = keys.iter().find(|(key, _)| SHELL_KEYS[1..].contains(&key.as_str())) {
        return Err(Error::usage(format!("it has a shell of its own, which {key} cannot change")));
    }
    let misfit_as = |float| misfit(float, &design.products_of(&trial(float)));
    let (bits, misfit) = (float.bits(), misfit_as(float));
    let fits_better = |&other: &Float| other.bits() == bits && 1.5 * misfit_as(other) < misfit;
    let advice = match Float::ALL.into_iter().find(fits_better) {
        _ if own == Some(float) => None,
        Some(other) => Some(format!("format={other} fits them far better")),
        None => (design.format().signed || !is_plausible(misfit))
            .then(|| "check format=, and a=, b= or out= if it has other ports".into()),
    };
    advice.map_or(Ok(design.on_patterns(float)), |advice| {
        let percent = 100.0 * misfit;
        Err(Error::input(format!("read as {float}, its products err by {percent:.0} %; {advice}")))
    })
}
