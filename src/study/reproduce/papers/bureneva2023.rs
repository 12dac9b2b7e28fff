//! Bureneva and Mironov, "Fast FPGA-Based Multipliers by Constant for Digital Signal Processing
//! Systems".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "bureneva2023",
    subject: "multipliers by a constant",
    method: "A design has one adder fewer than it has rows. Adders stand in for logic elements.",
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let example: Stream = [(173, 205)].into_iter().collect();
    let design = Design::parse("const-booth:signed=0", 8)?;
    sheet.number("Table 3: 173 x 205", &design, "35465", design.mul(173, 205)? as f64);
    for (bits, rows, percent) in
        [(8, Some(["4", "3"]), "84.6"), (16, Some(["8", "6"]), "84.9"), (32, None, "83.5")]
    {
        let designs =
            [Design::parse("const-booth:group=2", bits)?, Design::parse("const-booth", bits)?];
        let adders = |design| cost_figure(design, &example, "adders");
        for (design, printed) in designs.iter().zip(rows.into_iter().flatten()) {
            sheet.number("rows", design, printed, adders(design)? + 1.0);
        }
        let computed = 100.0 * adders(&designs[1])? / adders(&designs[0])?;
        (sheet.number("size, % of radix 4", &designs[1], percent, computed))
            .because("Logic elements include the tables and registers, which shrink less.");
    }
    Ok(())
}
