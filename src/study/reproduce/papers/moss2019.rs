//! Moss, Boland and Leong, "A Two-Speed, Radix-4, Serial-Parallel Multiplier".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "moss2019",
    subject: "a serial multiplier with two speeds",
    method: "Our cycle counts, with the paper's areas and clock periods. Gaussian coefficients \
             have a deviation of a tenth of full scale.",
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    // The combinational design's logic elements x ns, over this design's for one cycle.
    for (bits, serial_cycles, gain_in_one_cycle, gains) in [
        (16, "9", 2169.0 / (87.0 * 1.52), ["0.97", "1.02"]),
        (32, "17", 12808.0 / (159.0 * 1.76), ["1.47", "1.52"]),
    ] {
        let serial = Design::parse("two-speed:k=1", bits)?;
        let even = uniform(&serial);
        sheet.number("cycles", &serial, serial_cycles, cost_figure(&serial, &even, "cycles")?);
        let mut random = Random::new(DEFAULT_SEED);
        let gaussian = Stream::drawn(serial.format(), cost::PAIRS, |port| {
            port.saturate((0.1 * random.gaussian() * port.max() as f64).round() as i128)
        });
        for ((name, stream), printed) in
            [("uniform", even), ("Gaussian", gaussian)].iter().zip(gains)
        {
            for overhead in [0, 2] {
                let design = Design::parse(&format!("two-speed:overhead={overhead}"), bits)?;
                let gain = gain_in_one_cycle / cost_figure(&design, stream, "cycles")?;
                sheet.number(&format!("area-time gain, {name}"), &design, printed, gain).because_if(
                    overhead == 0,
                    "Fig. 7 counts two cycles more than the paper's eq. 11, as the authors' model does.",
                );
            }
        }
    }
    Ok(())
}
