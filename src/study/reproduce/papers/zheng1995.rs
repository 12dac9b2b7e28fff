//! Zheng and Albicki, "Low Power and High Speed Multiplication Design Through Mixed Number
//! Representations".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "zheng1995",
    subject: "sign-magnitude rows in a redundant-binary tree",
    method: "Toggles are at zero delay, in our reconstruction of the circuit. The paper's \
             expected switching activity (ESA) is left out: it counts negative Booth digits, \
             whatever the circuit.",
    trust: Some(
        "Trust the products of `mixed-rb`, which are exact, but not its cost: the adder \
         cell is ours, and no printed figure confirms the circuit.",
    ),
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let (design, booth) = (Design::parse("mixed-rb", 16)?, Design::parse("booth4", 16)?);
    let stream = uniform(&design);
    let toggles = |design| cost_figure(design, &stream, "generator_toggles");
    let saved = 100.0 * (1.0 - toggles(&design)? / toggles(&booth)?);
    sheet.number("row generator's toggles saved, %", &design, "90", saved).because(
        "The claim is in ESA, which compares a row with the multiplicand, not with its own last \
         value. With its tree, the whole design toggles more than booth4.",
    );
    Ok(())
}
