//! Schulte and Swartzlander, "Truncated Multiplication with Correction Constant".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "schulte1993",
    subject: "truncation with a correction constant",
    method: "Table 1, on all 8-bit pairs. The constants are read back from products.",
    trust: Some(
        "Trust `cct`. Its largest errors match in every row; the means that differ are \
         estimates in the paper, and ours are counted over all pairs.",
    ),
    experiments,
};

const TIE: &str = "At k = n the constant lies between two values; we round up, as the table needs.";

fn experiments(sheet: &mut Sheet) -> Result<()> {
    for (k, mean, mean_square, largest) in [
        (1, "-9.766e-4", "0.1667", "2.5039"),
        (2, "6.152e-2", "0.1040", "1.2539"),
        (3, "6.152e-2", "0.0903", "0.7539"),
        (4, "-1.660e-2", "0.0842", "0.6289"),
        (5, "-9.766e-4", "0.0834", "0.5352"),
        (8, "1.953e-3", "0.0833", "0.5000"),
    ] {
        let design = Design::parse(&format!("cct:k={k}"), 8)?;
        let (sample, lsb) = (Sample::uniform(&design), lsb(&design));
        sheet
            .number("largest error, LSB", &design, largest, sample.largest(Outcome::size) / lsb)
            .fitted_if(k == 8, TIE);
        (sheet.number("mean error, LSB", &design, mean, sample.mean(|x| x.error / lsb))).because(
            "The paper estimates it with each cut bit set half the time; low bits are set less often.",
        );
        let computed = sample.mean(|x| (x.error / lsb).powi(2));
        sheet.number("mean square error, LSB^2", &design, mean_square, computed).fitted_if(k == 8, TIE).because(
            "The paper estimates it with the missing terms independent, but they share operand bits.",
        );
    }
    for (bits, constants) in [
        (16, ["2.000", "1.250", "0.875", "0.625", "0.5625", "0.53125"]),
        (24, ["3.000", "1.750", "1.250", "0.750", "0.625", "0.5625"]),
    ] {
        for (k, printed) in (1..).zip(constants) {
            let design = Design::parse(&format!("cct:k={k}"), bits)?;
            (sheet.number("constant, LSB", &design, printed, constant(&design, k)))
                .by_construction("The model computes the constant by the paper's formula.")
                .because_if(
                    (bits, k) == (24, 3),
                    "A misprint: the mean in the same row needs 1.125.",
                );
        }
    }
    Ok(())
}

/// Over every value of the extra columns, the results that cutting them leaves average the constant.
fn constant(design: &Design, k: u32) -> f64 {
    let unbuilt = design.format().bits - k;
    let stream = (0..1 << k).map(|extra| (extra << unbuilt, 1)).collect();
    Sample::of(design, &stream).mean(|x| x.exact + x.error).value / lsb(design)
}
