//! Luo and Sun, "Addition is All You Need for Energy-efficient Language Models".

use super::prelude::*;
use crate::arith::float::Float;

pub(super) const PAPER: Paper = Paper {
    name: "luo2024",
    subject: "floating-point products by one addition (L-Mul)",
    method: "We check the abstract's two claims of precision by the SNR of products of Gaussian \
             bf16 operands. The 8-bit rivals round the operands and keep whole products. The \
             paper's tables were not available, and its claims of energy are left out.",
    trust: Some(
        "Trust `lmul` as the paper's adder. With `literal=1` it is the printed formula, which supports neither claim.",
    ),
    experiments,
};

const CHOICE: &str = "The paper's formula and its circuit differ. We made the circuit the default \
                      because it alone supports these claims.";
const FORMULA: &str = "Read literally, the formula has no carry into the exponent.";
/// What we take "comparable" to mean.
const COMPARABLE_DB: f64 = 0.5;

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let mut random = Random::new(DEFAULT_SEED);
    // At this scale the 8-bit formats neither overflow nor lose much to their subnormals.
    let mut operand = |_| Float::Bf16.nearest(32.0 * random.gaussian());
    let [a, b] = [(); 2].map(|()| Vec::from_iter((0..1 << 19).map(&mut operand)));
    let pairs = || a.iter().zip(&b);
    let snr_db = |products: Vec<f64>| {
        let noise: f64 = pairs().zip(products).map(|((a, b), x)| (x - a * b).powi(2)).sum();
        10.0 * (pairs().map(|(a, b)| (a * b).powi(2)).sum::<f64>() / noise).log10()
    };
    let [e4m3, e5m2] = [Float::E4m3, Float::E5m2]
        .map(|own| snr_db(pairs().map(|(&a, &b)| own.nearest(a) * own.nearest(b)).collect()));
    for literal in [false, true] {
        for (k, what, rival, least) in [
            (4, "SNR less that of e4m3, dB", e4m3, -COMPARABLE_DB),
            (3, "SNR less that of e5m2, dB", e5m2, 0.0),
        ] {
            let design = Design::parse(&format!("lmul:format=bf16,k={k},literal={literal}"), 16)?;
            let lead = snr_db(design.mul_floats(&a, &b)?) - rival;
            (sheet.claim(what, &design, Claim::Above(least), lead).fitted_if(!literal, CHOICE))
                .because_if(literal, FORMULA);
        }
    }
    Ok(())
}
