//! Zheng and Albicki, "Low Power and High Speed Multiplication Design Through Mixed Number
//! Representations".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "zheng1995",
    subject: "sign-magnitude rows in a redundant-binary tree",
    method: "Expected switching activity (ESA) over all coefficients, or a sample at 32 bits. \
             Toggles are at zero delay, in our reconstruction of the circuit.",
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    for (bits, printed) in [(4, "0.4375"), (8, "0.4063"), (16, "0.3906"), (32, "0.3828")] {
        let design = Design::parse("booth4", bits)?;
        let (stream, noise) = match bits {
            // A digit is negative or not, so its share varies by half at most.
            32 => (uniform(&design), 3.0 * 0.5 / (16.0 * cost::PAIRS as f64).sqrt()),
            _ => (design.format().b().native_range().map(|b| (1, b)).collect(), 0.0),
        };
        let value = cost_figure(&design, &stream, "esa")?;
        sheet.number("ESA", &design, printed, Estimate { value, noise });
    }
    for (bits, key, what, printed) in [
        (8, "esa", "ESA saved over booth4, %", "87.5"),
        (16, "generator_toggles", "row generator's toggles saved, %", "90"),
    ] {
        let (design, booth) = (Design::parse("mixed-rb", bits)?, Design::parse("booth4", bits)?);
        let stream = uniform(&design);
        let ratio = cost_figure(&design, &stream, key)? / cost_figure(&booth, &stream, key)?;
        sheet.number(what, &design, printed, 100.0 * (1.0 - ratio)).because_if(
            key != "esa",
            "The claim is in ESA, which compares a row with the multiplicand, not with its own \
             last value. With its tree, the whole design toggles more than booth4.",
        );
    }
    Ok(())
}
