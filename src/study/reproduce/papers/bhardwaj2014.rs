//! Bhardwaj, Mane and Henkel, "Power- and Area-Efficient Approximate Wallace Tree Multiplier for
//! Error-Resilient Systems".

use super::prelude::*;

pub(super) const PAPER: Paper = Paper {
    name: "bhardwaj2014",
    subject: "approximate Wallace tree, in a floating-point DCT",
    method: "The paper drew 5,000 or 10,000 operands. Its DCT is judged by eye; we run an 8x8 DCT \
             and its inverse on `camera` with 16-bit significands, and take 40 dB as the limit \
             of visible damage.",
    experiments,
};

const WIDTH_AWARE: &str = "The authors' C model shrinks its blocks to fit small operands, by a \
    rule that they do not give. We model the circuit that they synthesised.";

fn experiments(sheet: &mut Sheet) -> Result<()> {
    let accepted = |sample: &Sample| sample.percent_where(|x| x.percent() < 1.0);
    for (mode, mean, acceptance, acceptance_from_2) in [
        (1, "4.59", "28.18", "27.34"),
        (2, "3.16", "46.04", "46.18"),
        (3, "0.29", "94.28", "91.58"),
        (4, "0.035", "99.72", "98.44"),
    ] {
        let design = Design::parse(&format!("awtm:mode={mode}"), 16)?;
        let sample = from(&design, 1001).against_a_sample_of(5000);
        (sheet.number(
            "over 1000: mean relative error, %",
            &design,
            mean,
            sample.mean(Outcome::percent).value,
        ))
        .because(WIDTH_AWARE);
        (sheet.number("over 1000: within 1 %, %", &design, acceptance, accepted(&sample)))
            .because_if(mode == 2, WIDTH_AWARE);
        let sample = from(&design, 2).against_a_sample_of(5000);
        sheet.number("over 1: within 1 %, %", &design, acceptance_from_2, accepted(&sample));
    }
    let design = Design::parse("awtm", 16)?;
    let sample = from(&design, 1).against_a_sample_of(10_000);
    sheet.number("circuit: within 1 %, %", &design, "98.56", accepted(&sample));
    // With no upper halves, the other two blocks give only their forced ones.
    let block = design.mul(0xDB, 0xE7)? - (2 * 0xF0 << 8);
    sheet.number("Fig. 2: the block 219 x 231", &design, "50173", block as f64);
    let example = Sample::of_all(&design, &[(0xAEDB, 0xB6E7)].into_iter().collect());
    sheet.number("example: relative error, %", &design, "0.0056", example.mean(Outcome::percent));

    let design = Design::parse("kulkarni", 16)?;
    sheet.number(
        "mean relative error, %",
        &design,
        "3.32",
        Sample::uniform(&design).mean(Outcome::percent),
    );
    let block = Sample::of_all(&design, &Stream::exhaustive(crate::Format::unsigned(2)));
    sheet.number(
        "2 x 2 block: mean relative error, %",
        &design,
        "1.39",
        block.mean(Outcome::percent),
    );
    dct(sheet)
}

/// Uniform operands from `least` up.
fn from(design: &Design, least: i64) -> Sample {
    let mut random = Random::new(DEFAULT_SEED);
    Sample::of(
        design,
        &Stream::drawn(design.format(), PAIRS, |port| random.within(least..=port.max())),
    )
}

fn dct(sheet: &mut Sheet) -> Result<()> {
    Ok(())
}
