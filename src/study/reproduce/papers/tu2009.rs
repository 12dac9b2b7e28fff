//! Tu and Van, "Power-Efficient Pipelined Reconfigurable Fixed-Width Baugh-Wooley Multipliers".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "tu2009",
    subject: "reconfigurable Baugh-Wooley",
    method: "The paper prints no errors. We check, on all pairs, its outputs for a zero \
             operand and the figure of Van and Yang, 2005, whose compensation it uses. Modes \
             2 to 4 are left out: the model defines them as narrower multipliers.",
    trust: None,
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let full = Design::parse("reconfig-bw", 8)?;
    let sample = Sample::uniform(&full);
    // Direct truncation keeps columns n and up, and adds nothing.
    let truncated = Sample::uniform(&Design::parse("walters:r=8,corr=0", 8)?);
    let ratio = sample.mean(Outcome::size).value / truncated.mean(Outcome::size).value;
    sheet.number("mean error saved over direct truncation, %", &full, "88", 100.0 * (1.0 - ratio));
    let wrong_zeros = sample.count_where(|x| x.exact == 0.0 && x.error != 0.0);
    (sheet.number("zero products that are not 0", &full, "0", wrong_zeros).stated_in_words())
        .fitted("We rebuilt the compensation from the outputs printed for a zero operand.");
    Ok(())
}
