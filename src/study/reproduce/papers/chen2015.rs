//! Chen, "An Accuracy-Adjustment Fixed-Width Booth Multiplier Based on Multilevel Conditional
//! Probability".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "chen2015",
    subject: "fixed-width Booth with a conditional-probability bias",
    method: "We check the order that the prose gives, on all pairs. The paper's table of \
             errors was not checked.",
    trust: None,
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    for bits in [8, 10] {
        let mean_size =
            |design: &Design| Sample::uniform(design).mean(Outcome::size).value / lsb(design);
        for (better, worse) in [
            ("mlcp", "booth-dt"),
            ("mlcp", "gpeb"),
            ("scg", "mlcp"),
            ("mlcp:w=2", "mlcp"),
            ("mlcp:w=2", "gpeb:w=2"),
            ("mlcp:w=3", "mlcp:w=2"),
        ] {
            let is_inferred = better == "scg";
            let (better, worse) = (Design::parse(better, bits)?, Design::parse(worse, bits)?);
            let claim = Claim::Under(&worse, mean_size(&worse));
            sheet
                .claim("mean absolute error, LSB", &better, claim, mean_size(&better))
                .fitted_if(is_inferred, SCG_IS_INFERRED);
        }
    }
    Ok(())
}
