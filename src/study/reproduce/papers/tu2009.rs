//! Tu and Van, "Power-Efficient Pipelined Reconfigurable Fixed-Width Baugh-Wooley Multipliers".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "tu2009",
    subject: "reconfigurable Baugh-Wooley",
    method: "The paper prints no errors, so we check its stated properties on all pairs, and the \
             figure of Van and Yang, 2005, whose compensation it uses.",
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let mode = |mode| Design::parse(&format!("reconfig-bw:mode={mode}"), 8);
    let full = mode(1)?;
    let sample = Sample::uniform(&full);
    // Direct truncation keeps columns n and up, and adds nothing.
    let truncated = Sample::uniform(&Design::parse("walters:r=8,corr=0", 8)?);
    let ratio = sample.mean(Outcome::size).value / truncated.mean(Outcome::size).value;
    sheet.number("mean error saved over direct truncation, %", &full, "88", 100.0 * (1.0 - ratio));
    let wrong_zeros = sample.count_where(|x| x.exact == 0.0 && x.error != 0.0);
    sheet.number("zero products that are not 0", &full, "0", wrong_zeros);

    for (number, lane, what) in [
        (2, "reconfig-bw:bits=4", "products unlike a 4-bit fixed-width lane's"),
        (3, "exact:bits=4", "inexact products of 4-bit data"),
        (4, "exact:bits=4", "inexact products of 2-bit data"),
    ] {
        let (design, padding) = (mode(number)?, if number == 4 { 6 } else { 4 });
        let narrow = Stream::exhaustive(crate::Format::signed(8 - padding));
        let padded = narrow.pairs().map(|(a, b)| (a << padding, b << padding)).collect();
        let expected = Design::parse(lane, 4)?.products_of(&narrow).into_iter();
        let results = expected.map(|x| x << (2 * padding)).zip(design.products_of(&padded));
        sheet.number(
            what,
            &design,
            "0",
            Sample::from_results(results).count_where(|x| x.error != 0.0),
        );
    }
    Ok(())
}
