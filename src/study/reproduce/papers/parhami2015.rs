//! Parhami, "Truncated ternary multipliers".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "parhami2015",
    subject: "truncated ternary multipliers",
    method: "All pairs of 8 bits, or of 4 or 8 trits. The 16-bit figures are at the worst \
             operands. The ternary mean errors are left out: symmetry makes them 0.",
    trust: None,
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    for (k, largest, mean) in [(0, "7.004", "1.751"), (1, "3.504", "0.851")] {
        let design = Design::parse(&format!("trunc:k={k}"), 8)?;
        let (sample, lsb) = (Sample::uniform(&design), lsb(&design));
        sheet.number("largest error, LSB", &design, largest, sample.largest(Outcome::size) / lsb);
        (sheet.number("mean absolute error, LSB", &design, mean, sample.mean(|x| x.size() / lsb)))
            .because_if(
                k == 1,
                "The paper takes the cut bit as set a quarter of the time, not half.",
            );
    }
    for (trits, k, printed) in [(4, 0, "1.753"), (8, 0, "3.750"), (8, 1, "1.587")] {
        let design = Design::parse(&format!("ternary:w={trits},k={k}"), 13)?;
        let largest = largest_error(&design, trits);
        (sheet.number("largest error, last trits", &design, printed, largest))
            .because_if(k == 1, "The printed bound is loose: cutting one trit costs 1/3, not 1/2.");
    }
    let error = |design: &Design, a, b| {
        Sample::of(design, &[(a, b)].into_iter().collect()).mean(|x| x.error).value
    };
    let design = Design::parse("ternary:w=4", 7)?;
    sheet
        .number(
            "Fig. 3: value dropped, last trits",
            &design,
            "-1.432",
            -error(&design, 14, 38) / 81.0,
        )
        .fitted("We worked the operands, 14 and 38, back from the figure's column sums.");

    let design = Design::parse("trunc", 16)?;
    sheet.number(
        "largest error, LSB",
        &design,
        "15.000",
        -error(&design, 65535, 65535) / lsb(&design),
    );
    let (design, last_trit) = (Design::parse("ternary:w=10", 16)?, 3i64.pow(10));
    let largest = -error(&design, last_trit / 2, last_trit / 2) / last_trit as f64;
    (sheet.number("largest error, last trits", &design, "4.798", largest))
        .because("The paper evaluates its bound at 10.095 trits, the equal of 16 bits.");
    Ok(())
}

/// Over all pairs, in units of the result's last trit.
fn largest_error(design: &Design, trits: u32) -> f64 {
    let count = 3i64.pow(trits);
    let operands: Vec<_> = (-count / 2..=count / 2).collect();
    let mut largest = 0;
    for &b in &operands {
        for (product, a) in design.row(&operands, b).into_iter().zip(&operands) {
            largest = largest.max((product as i64 - a * b).abs());
        }
    }
    largest as f64 / count as f64
}
