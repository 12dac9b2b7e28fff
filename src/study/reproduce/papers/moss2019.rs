//! Moss, Boland and Leong, "A Two-Speed, Radix-4, Serial-Parallel Multiplier".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "moss2019",
    subject: "a serial multiplier with two speeds",
    method: "Our cycle counts, with the paper's areas and clock periods. Gaussian \
             coefficients have a deviation of a tenth of full scale. The plain serial \
             design's cycles are left out: they are the number of Booth digits.",
    trust: Some(
        "Trust the products of `two-speed`, which are exact. Its default cycles follow \
         the paper's equation; add `overhead=2` to compare with its Fig. 7.",
    ),
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    // The combinational design's logic elements x ns, over this design's for one cycle.
    for (bits, gain_in_one_cycle, gains) in [
        (16, 2169.0 / (87.0 * 1.52), ["0.97", "1.02"]),
        (32, 12808.0 / (159.0 * 1.76), ["1.47", "1.52"]),
    ] {
        let format = Format::signed(bits);
        let even = Stream::uniform(format, cost::PAIRS, DEFAULT_SEED);
        let mut random = Random::new(DEFAULT_SEED);
        let gaussian = Stream::drawn(format, cost::PAIRS, |port| {
            port.saturate((0.1 * random.gaussian() * port.max() as f64).round() as i128)
        });
        for ((name, stream), printed) in
            [("uniform", even), ("Gaussian", gaussian)].iter().zip(gains)
        {
            for overhead in [0, 2] {
                let design = Design::parse(&format!("two-speed:overhead={overhead}"), bits)?;
                let gain = gain_in_one_cycle / cost_figure(&design, stream, "cycles")?;
                sheet.number(&format!("area-time gain, {name}"), &design, printed, gain).fitted_if(overhead == 2, "We added the two cycles that Fig. 7 needs.").because_if(
                    overhead == 0,
                    "Fig. 7 counts two cycles more than the paper's eq. 11, as the authors' model does.",
                );
            }
        }
    }
    Ok(())
}
