//! Bureneva and Mironov, "Fast FPGA-Based Multipliers by Constant for Digital Signal Processing
//! Systems".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "bureneva2023",
    subject: "multipliers by a constant",
    method: "Adders stand in for logic elements. The paper's example product and counts of \
             rows are left out: any exact Booth multiplier gives them.",
    trust: Some(
        "Trust the products of `const-booth`, which are exact. Its count of adders shows \
         about twice the saving that the authors measured on an FPGA.",
    ),
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let example: Stream = [(173, 205)].into_iter().collect();
    for (bits, percent) in [(8, "84.6"), (16, "84.9"), (32, "83.5")] {
        let designs =
            [Design::parse("const-booth:group=2", bits)?, Design::parse("const-booth", bits)?];
        let adders = |design| cost_figure(design, &example, "adders");
        let computed = 100.0 * adders(&designs[1])? / adders(&designs[0])?;
        (sheet.number("size, % of radix 4", &designs[1], percent, computed))
            .because("Logic elements include the tables and registers, which shrink less.");
    }
    Ok(())
}
