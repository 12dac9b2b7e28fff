//! Ito, Chinnery and Keutzer, "Low Power Multiplication Algorithm for Switching Activity Reduction
//! through Operand Decomposition".

use super::prelude::*;
use crate::circuit::Circuit;

pub(super) const PAPER: Paper = Paper {
    name: "ito2003",
    subject: "operand decomposition",
    method: "Table 3: zero-delay toggles on uniform operands, with our own adder cells.",
    trust: Some(
        "Trust the products of `decomp`, which are exact, and the trend of its switching \
         with the width. Do not quote its toggles as the authors': ours are 14 to 28 % \
         lower.",
    ),
    experiments,
};

const OUR_CELLS: &str = "The adder cells and the order of the rows are ours. Our cells have fewer \
    gates; the trend from a loss at 8 bits to a gain at 32 is the paper's.";

fn experiments(sheet: &mut Sheet) -> Result<()> {
    for (topology, baseline, printed) in [
        ("array", "array:topo=double", [("169", "115.8"), ("572", "97.3"), ("2069", "88.3")]),
        ("tree", "wallace:cell=4to2", [("178", "114.1"), ("663", "98.8"), ("2400", "88.2")]),
    ] {
        for (bits, (printed_toggles, printed_percent)) in [8, 16, 32].into_iter().zip(printed) {
            let design = Design::parse(&format!("decomp:topo={topology}"), bits)?;
            let (baseline, stream) = (Design::parse(baseline, bits)?, uniform(&design));
            // The paper counts its own gates, so they get no clean-up.
            let [toggles, usual] = [&design, &baseline].map(|design| {
                let switching = |x: Circuit| x.switching(&stream.a, &stream.b, Delay::Zero);
                design.circuit().map_or(f64::NAN, |circuit| switching(circuit).toggles)
            });
            sheet.number("toggles", &design, printed_toggles, toggles).because(OUR_CELLS);
            let what = format!("toggles, % of {}", baseline.name());
            let percent = 100.0 * toggles / usual;
            sheet.number(&what, &design, printed_percent, percent).because(OUR_CELLS);
            match bits {
                8 => _ = sheet.claim(&what, &design, Claim::Above(100.0), percent),
                32 => _ = sheet.claim(&what, &design, Claim::Below(100.0), percent),
                _ => {}
            }
        }
    }
    Ok(())
}
