//! Song et al., "A Generalized Methodology for Low-Error and Area-Time Efficient Fixed-Width Booth
//! Multipliers".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "song2004",
    subject: "fixed-width Booth with binary thresholding",
    method: "Table 1, at product scale: all pairs, and a sample at 16 bits.",
    trust: Some(
        "Use `song` with care. We chose its details to give the 6-bit and 8-bit errors, \
         and at 16 bits, the only separate check, all three figures differ.",
    ),
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let short_sweep = Some(
        "The printed value comes out if pairs with the largest positive operand count as exact, \
         so the authors' sweep probably stopped one short.",
    );
    let damaged =
        Some("One digit is off, and we may have misread it; 798 is beyond the design's bound.");
    let impossible = Some("Cause unknown. The printed maximum is 2.4 times the design's bound.");
    for (spec, bits, printed, reasons) in [
        ("booth-dt", 4, ["32", "10.88", "67.20"], [None, short_sweep, short_sweep]),
        ("booth-dt", 6, ["192", "70.50", "1465.86"], [None, short_sweep, short_sweep]),
        ("song:wide=1", 6, ["41", "12.25", "175.88"], [None; 3]),
        ("song", 8, ["798", "79.69", "7514.44"], [damaged, None, damaged]),
        ("song", 16, ["394248", "42533.53", "186761423"], [impossible; 3]),
    ] {
        let design = Design::parse(spec, bits)?;
        let sample = Sample::uniform(&design);
        let figures = [
            ("largest error", sample.largest(Outcome::size).into()),
            ("mean absolute error", sample.mean(Outcome::size)),
            ("variance", sample.variance(|x| x.error)),
        ];
        for (((what, computed), printed), reason) in figures.into_iter().zip(printed).zip(reasons) {
            let figure = sheet.number(what, &design, printed, computed).fitted_if(
                spec == "song:wide=1" || (bits, what) == (8, "mean absolute error"),
                "The threshold's condition, the bits that it counts and the key `wide` were \
                 chosen to give these.",
            );
            reason.into_iter().for_each(|reason| figure.because(reason));
        }
    }
    Ok(())
}
