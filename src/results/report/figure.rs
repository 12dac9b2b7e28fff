//! How many digits a figure is shown with.

use crate::results::metric::{Metric, Unit};

/// What stands for an undefined figure.
pub(super) const UNDEFINED: &str = "n/a";

/// `figure` as people read it, at a precision that suits `metric`.
pub(super) fn rounded(metric: &Metric, figure: Option<f64>) -> String {
    let Some(figure) = figure.filter(|figure| !figure.is_nan()) else { return UNDEFINED.into() };
    let Some(decimals) = metric.decimals() else {
        return significant(figure);
    };
    let text = format!("{figure:.decimals$}");
    // A sign in front of nothing but zeros would only distract.
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

/// A column of figures, all with the same decimals or all with powers of ten.
pub(super) fn alike(metric: &Metric, figures: &[f64]) -> impl Fn(f64) -> String + use<> {
    let sizes = || figures.iter().map(|x| x.abs()).filter(|size| size.is_normal());
    let (least, most) = (sizes().fold(f64::MAX, f64::min), sizes().fold(0.0, f64::max));
    let has_powers = least < 1e-3 || most >= 1e7 || metric.key.starts_with("nmed");
    let are_whole = sizes().all(|size| size.fract() == 0.0) && metric.unit != Unit::Percent;
    let fewest = if metric.unit == Unit::Percent { 2.0 } else { 0.0 };
    let digits = if are_whole { 0.0 } else { (2.0 - least.log10().floor()).clamp(fewest, 5.0) };
    let decimals = metric.decimals().or((!has_powers).then_some(digits as usize));
    move |figure| match decimals {
        Some(decimals) => format!("{:.decimals$}", figure + 0.0),
        None if figure == 0.0 => "0".into(),
        None => format!("{figure:.2e}"),
    }
}

/// Four significant digits, or all those of a whole number of moderate size.
pub(super) fn significant(figure: f64) -> String {
    let size = figure.abs();
    if size == 0.0 {
        "0".into()
    } else if !(1e-3..1e7).contains(&size) {
        format!("{figure:.3e}")
    } else if figure.fract() == 0.0 {
        figure.to_string()
    } else {
        let decimals = (3.0 - size.log10().floor()).max(0.0) as usize;
        format!("{figure:.decimals$}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precision_follows_the_metric() {
        for (key, figure, text) in [
            ("psnr_db", 31.4159, "31.42"),
            ("sqnr_db", -0.001, "0.00"),
            ("sqnr_db", f64::NEG_INFINITY, "-inf"),
            ("ideal_ssim", 0.98765, "0.9877"),
            ("ssim", f64::NAN, "n/a"),
            ("gates", 1234.0, "1234"),
            ("mae", 0.012345678, "0.01235"),
            ("mae", 12345.678, "12346"),
            ("mse", 1.23456e18, "1.235e18"),
            ("nmed", -1.23456e-5, "-1.235e-5"),
            ("mse", f64::INFINITY, "inf"),
        ] {
            assert_eq!(rounded(Metric::named(key).unwrap(), Some(figure)), text, "{key}");
        }
    }
}
