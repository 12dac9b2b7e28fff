//! Zendegani et al., "RoBA Multiplier: A Rounding-Based Approximate Multiplier for High-Speed yet
//! Energy-Efficient Digital Signal Processing".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "zendegani2017",
    subject: "RoBA, with image sharpening and smoothing",
    method: "The tables are lost, so we check the formulas and the prose. The shipped pictures \
             stand in for the paper's seven, with repeated edges; figures are means over them, \
             with plain pixels (raw) unless the port is said to be filled.",
    experiments,
};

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
            let sample = Sample::uniform(&design);
            let worst = sample.largest(Outcome::percent);
            sheet.number("largest relative error, %", &design, largest, worst);
            if let Some(count) = at_largest {
                let computed = sample.count_where(|x| x.percent() == worst);
                sheet.number("pairs with that error", &design, &count.to_string(), computed);
            }
            let computed = sample.count_where(|x| x.error == 0.0);
            match exact {
                Some(count) => sheet.number("exact pairs", &design, &count.to_string(), computed),
                None => sheet.claim(
                    "exact pairs",
                    &design,
                    Claim::Above(((n << n) - n * n).into()),
                    computed,
                ),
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
            sheet.number(&format!("within {limit} %, %"), &design, printed, share);
        } else if spec == "roba-u" {
            let share = sample.percent_where(|x| x.percent() < 10.0).value;
            sheet.claim("within 10 % (\"nearly all\"), %", &design, Claim::Above(99.0), share);
        }
    }
    Ok(())
}

fn pictures(sheet: &mut Sheet) -> Result<()> {
    Ok(())
}
