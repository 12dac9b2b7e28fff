//! Walters and Schulte, "Design Tradeoffs Using Truncated Multipliers in FIR Filter
//! Implementations".

use super::super::sample::decibels;
use super::prelude::*;
use crate::arith::kernel::Tap;

pub(super) const PAPER: Paper = Paper {
    name: "walters2002",
    subject: "truncated multipliers in an FIR filter",
    method: "Table 1 is analytic. We run the filter's sum with fresh uniform samples and taps \
             for each output. Errors are in units of 2^32.",
    trust: None,
    experiments,
};

const SIGNAL: &str = "The signal's deviation is not given. We take 2^29, the one value with which \
    the paper's formulas give all eight SNRs.";

const OUTPUTS: usize = 50_000;
const FULL_SCALE: f64 = (1u64 << 32) as f64;

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let loss_at_12 = mean_loss(&Design::parse("walters:r=12,corr=0", 16)?, 12);
    for (r, taps, snr, deviation, mean) in [
        (12, 12, "89.70", "4.09e-6", "-6.98e-10"),
        (12, 16, "88.45", "4.73e-6", "-9.31e-10"),
        (12, 20, "87.48", "5.28e-6", "-1.16e-9"),
        (12, 24, "86.69", "5.79e-6", "-1.40e-9"),
        (16, 12, "64.22", "7.69e-5", "-6.98e-10"),
        (16, 16, "62.97", "8.88e-5", "-9.31e-10"),
        (16, 20, "62.00", "9.93e-5", "-1.16e-9"),
        (16, 24, "61.21", "1.09e-4", "-1.40e-9"),
    ] {
        let design = Design::parse(&format!("walters:r={r}"), 16)?;
        let sample = filtered(&design, taps);
        let variance = sample.variance(|x| x.error / FULL_SCALE);
        let value = variance.value.sqrt();
        let mean_error = match r {
            // No sample could resolve it, so every pair of low bits is tried.
            12 => ((correction(&design, taps) - taps as f64 * loss_at_12) / FULL_SCALE).into(),
            _ => sample.mean(|x| x.error / FULL_SCALE),
        };
        for (what, printed, computed) in [
            ("SNR, dB", snr, decibels((1.0 / 64.0).into(), variance)),
            ("deviation", deviation, Estimate { value, noise: variance.noise / (2.0 * value) }),
            ("mean error", mean, mean_error),
        ] {
            sheet
                .number(&format!("{taps} taps: {what}"), &design, printed, computed)
                .fitted_if(what.starts_with("SNR"), SIGNAL)
                .because_if(
                    r == 16,
                    "The paper's formulas miss that two of the lost terms are inverted at r = n.",
                );
        }
    }
    let design = Design::parse("walters:r=12", 16)?;
    let mean = Sample::uniform(&design).mean(|x| x.error / FULL_SCALE);
    (sheet.number("one product: mean error", &design, "2.38e-5", mean))
        .because("The printed number is probably a percentage.");
    Ok(())
}

/// The mean loss of an uncorrected product, which depends on the low `r` bits alone.
fn mean_loss(design: &Design, r: u32) -> f64 {
    let operands: Vec<_> = (0..1 << r).collect();
    let results: i128 = operands.iter().flat_map(|&b| design.row(&operands, b)).sum();
    let exact = i128::from(operands.iter().sum::<i64>()).pow(2);
    (exact - results) as f64 / f64::from(2 * r).exp2()
}

/// What the filter adds to a sum, seen on a sum of zeros.
fn correction(design: &Design, taps: usize) -> f64 {
    let mut sum = [0];
    design.filter_sums(&[0], &vec![Tap { offset: 0, coefficient: 0 }; taps], &mut sum);
    sum[0] as f64
}

fn filtered(design: &Design, taps: usize) -> Sample {
    let mut random = Random::new(DEFAULT_SEED);
    Sample::from_results((0..OUTPUTS).map(|_| {
        let stream = Stream::drawn(design.format(), taps, |port| random.within(port.range()));
        let tap = |(offset, &coefficient)| Tap { offset, coefficient };
        let mut sum = [0];
        design.filter_sums(
            &stream.a,
            &stream.b.iter().enumerate().map(tap).collect::<Vec<_>>(),
            &mut sum,
        );
        (stream.pairs().map(|(a, b)| i128::from(a * b)).sum(), sum[0])
    }))
}
