//! Wang, Cao and Xiao, "Reduced-Error Constant Correction Truncated Multiplier".

use super::prelude::*;
use crate::multiplier::expected_loss;

pub(super) const PAPER: Paper = Paper {
    name: "wang2014",
    subject: "a constant from bit probabilities, in a DCT",
    method: "Table I is the predicted loss before correction. For Table II, our DCT and the \
             picture `camera` stand in for the authors'; the PSNR is that of the round trip \
             against the ideal one.",
    trust: Some(
        "Do not cite `recct` as the authors' design. It follows their text, but gives \
         none of their numbers, and its lead over `cct` and `vct` in the DCT does not \
         appear.",
    ),
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let stated: [f64; 16] = std::array::from_fn(|bit| f64::from(38280 >> bit & 1));
    for (k, printed) in [(1, "0.9823"), (2, "0.7321"), (3, "0.6070")] {
        let design = Design::parse(&format!("recct:k={k}"), 16)?;
        let loss = expected_loss(&stated, k);
        sheet.number("loss for the stated coefficient, LSB", &design, printed, loss).because(
            "The printed values come out with the coefficient's bits mirrored and each set half \
             the time, which we found by working back from them. The model follows the text.",
        );
    }
    let (design, rival) = (Design::parse("recct:k=1", 8)?, Design::parse("cct:k=1", 8)?);
    let mean_square =
        |design: &Design| Sample::uniform(design).mean(|x| (x.error / 256.0).powi(2)).value;
    sheet.claim(
        "mean square error, LSB^2",
        &design,
        Claim::Under(&rival, mean_square(&rival)),
        mean_square(&design),
    );
    dct(sheet)
}

fn dct(sheet: &mut Sheet) -> Result<()> {
    const LEVEL: &str = "The paper gives neither its factorisation, scaling, signs nor quantiser, \
        which set the level.";
    const ORDER: &str =
        "On uniform operands too, the lead over cct is small, and vct is ahead of both.";
    let options = Options { input: vec!["camera".into()], ..Options::default() };
    let mut psnr = |spec: &str, printed| {
        let design = Design::parse(spec, 8)?;
        let [psnr] = run(Workload::Dct, &options, &design, ["ideal_psnr_db"])?;
        sheet.number("DCT: PSNR, dB", &design, printed, psnr).is_not_comparable(LEVEL);
        Ok::<_, Error>((design, psnr))
    };
    psnr("trunc", "20.26")?;
    let mut rankings = Vec::new();
    for (k, printed) in [
        (1, ["33.25", "24.43", "29.72"]),
        (2, ["38.35", "28.32", "34.05"]),
        (3, ["41.73", "30.92", "37.66"]),
    ] {
        let [own, constant, variable] =
            ["recct", "cct", "vct"].map(|family| format!("{family}:k={k}"));
        rankings.push([
            psnr(&own, printed[0])?,
            psnr(&constant, printed[1])?,
            psnr(&variable, printed[2])?,
        ]);
    }
    for [(design, psnr), rivals @ ..] in &rankings {
        for (rival, least) in rivals {
            sheet.claim("DCT: PSNR, dB", design, Claim::Over(rival, *least), *psnr).because(ORDER);
        }
    }
    Ok(())
}
