//! Zendegani et al., "RoBA Multiplier: A Rounding-Based Approximate Multiplier for High-Speed yet
//! Energy-Efficient Digital Signal Processing".

use super::prelude::*;
use crate::arith::fixed::Scale;

pub(super) const PAPER: Paper = Paper {
    name: "zendegani2017",
    subject: "RoBA, with image sharpening and smoothing",
    method: "We check the formulas and the prose; the paper's tables were not checked. The \
             shipped pictures stand in for its seven, with repeated edges. Figures are means \
             over them, with plain pixels (raw) unless the port is said to be filled. That \
             DSM8 changes no pixel is left out: plain pixels and weights fit its 8 bits.",
    trust: None,
    experiments,
};

const INVERSIONS: &str = "The prose inverts only the output; these counts need the inputs too.";
const MASK: &str = "We made the printed mask symmetric. As printed, it misses 40 dB.";
const SECOND_TRY: &str = "A second reading of a claim that fails in the first.";

fn experiments(sheet: &mut Sheet) -> Result<()> {
    counts(sheet)?;
    relative_errors(sheet)?;
    pictures(sheet)
}

fn counts(sheet: &mut Sheet) -> Result<()> {
    for n in [8u32, 10] {
        let unsigned_exact = ((2 * (n + 1)) << n) - (n + 1).pow(2);
        for (spec, largest, at_largest, exact) in [
            ("roba-u", "11.11", Some((n - 1).pow(2)), Some(unsigned_exact)),
            ("roba", "11.11", Some(4 * (n - 2).pow(2)), Some((n << (n + 2)) - 4 * n * n)),
            ("roba-as", "100.00", Some((1 << n) - 1), None),
            ("mitchell", "11.11", None, Some(unsigned_exact)),
        ] {
            let design = Design::parse(spec, n)?;
            let (sample, is_fitted) = (Sample::uniform(&design), spec == "roba-as");
            let worst = sample.largest(Outcome::percent);
            sheet
                .number("largest relative error, %", &design, largest, worst)
                .fitted_if(is_fitted, INVERSIONS);
            if let Some(count) = at_largest {
                let computed = sample.count_where(|x| x.percent() == worst);
                sheet
                    .number("pairs with that error", &design, &count.to_string(), computed)
                    .fitted_if(is_fitted, INVERSIONS);
            }
            let computed = sample.count_where(|x| x.error == 0.0);
            match exact {
                Some(count) => sheet.number("exact pairs", &design, &count.to_string(), computed),
                None => sheet
                    .claim(
                        "exact pairs",
                        &design,
                        Claim::Above(((n << n) - n * n).into()),
                        computed,
                    )
                    .fitted(INVERSIONS),
            };
        }
    }
    Ok(())
}

fn relative_errors(sheet: &mut Sheet) -> Result<()> {
    let mut better: Option<(Design, f64)> = None;
    for (spec, limit) in [
        ("dsm:m=8", Some((2, "100.00"))),
        ("drum:k=6", Some((6, "100.00"))),
        ("roba-u", None),
        ("mitchell", None),
    ] {
        let design = Design::parse(spec, 32)?;
        let sample = Sample::uniform(&design);
        let mean = sample.mean(Outcome::percent).value;
        if let Some((rival, least)) = better.replace((design.clone(), mean)) {
            sheet.claim("mean relative error, %", &design, Claim::Over(&rival, least), mean);
        }
        if let Some((limit, printed)) = limit {
            let share = sample.percent_where(|x| x.percent() < limit.into());
            sheet
                .number(&format!("within {limit} %, %"), &design, printed, share)
                .stated_in_words();
        } else if spec == "roba-u" {
            let share = sample.percent_where(|x| x.percent() < 10.0).value;
            sheet
                .claim("within 10 % (\"nearly all\"), %", &design, Claim::Above(99.0), share)
                .fitted("The limit of 99 % is ours.");
        }
    }
    Ok(())
}

/// The mean PSNR and SSIM of a 16-bit design with one of the paper's masks.
fn filtered(spec: &str, mask: &str, scale: Scale) -> Result<(Design, [f64; 2])> {
    let design = Design::parse(spec, 16)?;
    let workload = if mask == "smoothing" { Workload::Smooth } else { Workload::Sharpen };
    let options = Options { mask: Some(mask.into()), scale: Some(scale), ..Options::default() };
    let figures = run(workload, &options, &design, ["psnr_db", "ssim"])?;
    Ok((design, figures))
}

fn pictures(sheet: &mut Sheet) -> Result<()> {
    for (spec, mask, least_psnr, least_ssim) in [
        ("roba", "gaussian", 43.0, 0.99),
        ("roba", "unsharp", 20.0, 0.91),
        ("roba-as", "unsharp", 20.0, 0.91),
        ("roba", "smoothing", 40.0, 0.99),
    ] {
        let (design, [psnr, ssim]) = filtered(spec, mask, Scale::Raw)?;
        sheet
            .claim(&format!("{mask}: PSNR, dB"), &design, Claim::Above(least_psnr), psnr)
            .fitted_if(mask == "smoothing", MASK);
        sheet.claim(&format!("{mask}: SSIM"), &design, Claim::Above(least_ssim), ssim);
    }
    rankings(sheet)
}

fn rankings(sheet: &mut Sheet) -> Result<()> {
    const SHORT: &str = "DRUM leaves short operands, such as plain weights, unchanged. With the \
        port filled it forces the last bit of every operand, and the paper's order appears.";
    const TIE: &str = "Only the weight 12 errs, and about as much in both designs.";
    for (better, worse, mask, scale, reason) in [
        ("roba", "mitchell", "gaussian", Scale::Raw, None),
        ("roba", "mitchell", "smoothing", Scale::Raw, Some(TIE)),
        ("roba", "drum", "gaussian", Scale::Raw, Some(SHORT)),
        ("roba", "drum", "smoothing", Scale::Raw, Some(SHORT)),
        ("roba", "drum", "gaussian", Scale::Full, None),
        ("roba", "drum", "smoothing", Scale::Full, None),
        ("drum", "roba", "unsharp", Scale::Raw, Some("It holds only against roba-as.")),
        ("drum", "roba-as", "unsharp", Scale::Raw, None),
    ] {
        let (design, [psnr, _]) = filtered(better, mask, scale)?;
        let (rival, [least, _]) = filtered(worse, mask, scale)?;
        let what =
            format!("{mask}{}: PSNR, dB", if scale == Scale::Full { ", port filled" } else { "" });
        let figure = sheet.claim(&what, &design, Claim::Over(&rival, least), psnr);
        figure.fitted_if(scale == Scale::Full || worse == "roba-as", SECOND_TRY);
        reason.into_iter().for_each(|reason| figure.because(reason));
    }
    Ok(())
}
