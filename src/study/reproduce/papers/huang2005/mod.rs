//! Huang, "Design of Self-Compensation Fixed-Width Multiplier and Its Applications".

mod fft;

use super::prelude::*;
use crate::multiplier::BoothDigits;

pub(super) const PAPER: Paper = Paper {
    name: "huang2005",
    subject: "self-compensating Booth and a 128-point FFT",
    method: "These are the figures in the thesis's prose; its tables were not checked. The \
             FFT is its 2 x 8 x 8 datapath on 10-bit data. The input is not given, and we use \
             full-scale white noise.",
    trust: Some(
        "Use `selfcomp` with care. It follows the thesis's equations, but only figures \
         that guided our reading confirm it, and the gain claimed in the FFT does not \
         appear.",
    ),
    experiments,
};

fn experiments(sheet: &mut Sheet) -> Result<()> {
    const UNSTATED: &str = "The thesis does not state its reference or its sample.";
    let mut ratios = Vec::new();
    for (bits, misses) in [(8, &[][..]), (10, &[1]), (12, &[]), (14, &[6]), (16, &[0, 2])] {
        let design = Design::parse("selfcomp", bits)?;
        let stream = Stream::uniform(design.format(), PAIRS, DEFAULT_SEED);
        let found = missed_counts(&design, &stream);
        let as_set = |counts: &[i128]| counts.iter().map(|ones| 1 << ones).sum::<u32>();
        let what = format!("counts that miss the mean carry: changes to {misses:?}");
        sheet
            .number(&what, &design, "0", f64::from((as_set(&found) ^ as_set(misses)).count_ones()))
            .fitted("These lists decided how we encode a zero row and round the mean carry.");

        let rounded = Design::parse("booth-pt", bits)?.products_of(&stream);
        let mean_size = |design: &Design| {
            let results = rounded.iter().copied().zip(design.products_of(&stream));
            Sample::from_results(results).mean(Outcome::size).value
        };
        ratios.push(100.0 * mean_size(&design) / mean_size(&Design::parse("booth-dt", bits)?));
    }
    let design = Design::parse("selfcomp", 16)?;
    let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
    sheet
        .number("mean error, % of booth-dt, 8 to 16 bits", &design, "15", mean)
        .fitted("We compare with the rounded product; with the exact one it is 19 %.");
    sheet.number("mean error, % of booth-dt", &design, "11", ratios[4]).because(UNSTATED);
    fft_figures(sheet)
}

/// The counts of ones in the first missing column at which the estimate is not the mean carry.
fn missed_counts(design: &Design, stream: &Stream) -> Vec<i128> {
    let t = design.format().bits;
    // For each count: the summed error in LSBs, and the pairs.
    let mut errors = vec![(0.0, 0.0); t as usize / 2 + 1];
    for ((a, b), product) in stream.pairs().zip(design.products_of(stream)) {
        let tally = &mut errors[BoothDigits::of(b).ones_below::<i64>(t)(a) as usize];
        *tally = (tally.0 + (product as i64 - a * b) as f64 / lsb(design), tally.1 + 1.0);
    }
    (0..).zip(errors).filter(|(_, (sum, pairs))| (sum / pairs).abs() > 0.5).map(|x| x.0).collect()
}

fn fft_figures(sheet: &mut Sheet) -> Result<()> {
    const LEVEL: &str = "The level follows the input's amplitude, which is not given.";
    const MASKED: &str = "The 3 bits cut after the second stage mask the multiplier's error.";
    let (design, exact) = (Design::parse("selfcomp:t=8", 16)?, Design::parse("exact", 16)?);
    let own = fft::sqnr_db(|a, b| design.mul(a, b).map_or(0, |product| product as i64 >> 8));
    let rounded = fft::sqnr_db(|a, b| (a * b + 128) >> 8);
    let truncated = fft::sqnr_db(|a, b| BoothDigits::of(b).kept(8)(a));
    sheet.number("FFT: SQNR, dB", &design, "32", own).because(LEVEL);
    sheet.number("FFT: SQNR with rounded products, dB", &exact, "33", rounded).because(LEVEL);
    sheet.number("FFT: loss against those, dB", &design, "1", rounded - own).because(MASKED);
    sheet
        .number("FFT: gain over direct truncation, dB", &design, "10", own - truncated)
        .because(MASKED);
    Ok(())
}
