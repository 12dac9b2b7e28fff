//! Jiang et al., "Approximate Radix-8 Booth Multipliers for Low-Power and High-Performance
//! Operation".

use std::f64::consts::TAU;

use super::prelude::*;
use crate::arith::kernel::Tap;
use crate::workload::dsp::named_filter;

pub(super) const PAPER: Paper = Paper {
    name: "jiang2016",
    subject: "approximate radix-8 Booth and a 30-tap filter",
    method: "Tables 4 and 7 look sampled; we allow for 100,000 pairs, a size that the paper \
             does not give. The filter has the paper's bands, tones and noise. We assume 48 \
             kHz, unit amplitudes and Q15 taps, and try samples that fill the port (Q13) and \
             samples that do not (Q8).",
    trust: Some(
        "Trust `abm1` at 16 bits. `abm2` gives the printed errors of five variants, but \
         we chose its layout by them. Neither shows the paper's losses in the filter.",
    ),
    experiments,
};

const PAPER_S_PAIRS: u32 = 100_000;

const ADDER: &str = "Table 5 and the prose name different adders for ABM1; this figure decided.";
const LAYOUT: &str =
    "Of several layouts of the truncated rows, we kept the one that gives Table 7.";
const SCALING: &str = "We tried Q6 to Q13, and show the one with losses of the printed size.";

fn experiments(sheet: &mut Sheet) -> Result<()> {
    // Multiplying by 3 gives the recoding adder's own result.
    let triples = (-32768..32768).map(|a| (a, 3)).collect();
    for (adder, exact, mean) in
        [("ara8", "31.61", "73.41"), ("ara8-2c", "31.56", "41.79"), ("ara8-2r", "42.19", "18.37")]
    {
        let design = Design::parse(&format!("abm1:adder={adder}"), 16)?;
        let sample = Sample::of_all(&design, &triples).against_a_sample_of(PAPER_S_PAIRS);
        sheet.number("3a: exact, %", &design, exact, sample.percent_where(|x| x.error == 0.0));
        sheet.number("3a: mean absolute error", &design, mean, sample.mean(Outcome::size));
    }
    for (spec, [exact, mean, largest, near, filter_snr]) in [
        ("abm1", ["55.937", "1.92e-5", "3.18e5", "99.77", "27.16"]),
        ("abm2:adder=ara8-2c,t=9", ["0.257", "4.43e-5", "6.75e5", "99.43", "27.59"]),
        ("abm2:t=9", ["0.274", "1.97e-5", "3.19e5", "99.74", "27.15"]),
        ("abm2:adder=ara8", ["0.006", "9.07e-5", "13.23e5", "98.40", "14.66"]),
        ("abm2:adder=ara8-2c", ["0.003", "5.73e-5", "7.25e5", "98.79", "24.91"]),
        ("abm2", ["0.011", "3.41e-5", "3.67e5", "99.08", "22.07"]),
    ] {
        let design = Design::parse(spec, 16)?;
        let sample = Sample::uniform(&design).against_a_sample_of(PAPER_S_PAIRS);
        let is_truncated = spec != "abm1";
        (sheet.number("exact, %", &design, exact, sample.percent_where(|x| x.error == 0.0)))
            .fitted(if is_truncated { LAYOUT } else { ADDER });
        let normalised = sample.mean(|x| x.size() / f64::from(1 << 30));
        sheet
            .number("mean absolute error / 2^30", &design, mean, normalised)
            .fitted_if(is_truncated, LAYOUT);
        (sheet.number("largest error", &design, largest, sample.largest(Outcome::size)))
            .fitted_if(is_truncated, LAYOUT)
            .because_if(
                design.name().ends_with("15"),
                "Each is the largest error of a sample, and so falls short of the true one.",
            );
        let within = sample.percent_where(|x| x.size() < 0.02 * x.exact.abs());
        sheet.number("within 2 %, %", &design, near, within).fitted_if(is_truncated, LAYOUT);
        for fraction_bits in [13, 8] {
            let what = format!("filter: output SNR in Q{fraction_bits}, dB");
            sheet.number(&what, &design, filter_snr, filter_snr_db(&design, fraction_bits)).fitted_if(fraction_bits == 8, SCALING).because(
                "The samples' scaling is not given. With the port filled no design loses 0.1 dB; \
                 losses of the printed size need about Q8, but none gives the printed order.",
            );
        }
    }
    let design = Design::parse("scg", 16)?;
    let sample = Sample::uniform(&design).against_a_sample_of(PAPER_S_PAIRS);
    sheet
        .number(
            "mean absolute error / 2^30",
            &design,
            "2.18e-5",
            sample.mean(|x| x.size() / f64::from(1 << 30)),
        )
        .fitted(SCG_IS_INFERRED);
    let exact = Design::parse("exact", 16)?;
    (sheet.number("filter: output SNR in Q13, dB", &exact, "30.83", filter_snr_db(&exact, 13)))
        .because("The sample rate, the amplitudes and the taps are not given.");
    Ok(())
}

/// The power of the 1 kHz tone over that of all else in the output.
fn filter_snr_db(design: &Design, fraction_bits: i32) -> f64 {
    const RATE_HZ: f64 = 48_000.0;
    let coefficients = named_filter("lowpass").unwrap_or_default();
    let tone = |hertz: f64, sample: f64| (TAU * hertz * sample / RATE_HZ).sin();
    let mut random = Random::new(DEFAULT_SEED);
    let samples: Vec<_> = (0..RATE_HZ as usize + coefficients.len())
        .map(|i| {
            let tones: f64 = [1e3, 15e3, 20e3].map(|hertz| tone(hertz, i as f64)).iter().sum();
            let sample = tones + 0.001f64.sqrt() * random.gaussian();
            (sample * 2f64.powi(fraction_bits)).round() as i64
        })
        .collect();
    let tap = |(offset, tap): (_, &f64)| Tap { offset, coefficient: (tap * 32768.0) as i64 };
    let taps: Vec<_> = coefficients.iter().enumerate().map(tap).collect();
    let mut sums = vec![0; RATE_HZ as usize];
    design.filter_sums(&samples, &taps, &mut sums);
    let centre = (taps.len() - 1) as f64 / 2.0;
    let residue = |(i, &sum): (usize, &i128)| {
        (sum as f64 / 2f64.powi(fraction_bits + 15) - tone(1e3, i as f64 + centre)).powi(2)
    };
    10.0 * (0.5 * RATE_HZ / sums.iter().enumerate().map(residue).sum::<f64>()).log10()
}
