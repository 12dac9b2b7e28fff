//! Bhardwaj, Mane and Henkel, "Power- and Area-Efficient Approximate Wallace Tree Multiplier for
//! Error-Resilient Systems".

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView2, Axis};

use super::prelude::*;
use crate::arith::kernel::Level;
use crate::arith::measure::psnr::{psnr_db, squared_error};
use crate::data::image;
use crate::data::shipped::{Content, PICTURES};

pub(super) const PAPER: Paper = Paper {
    name: "bhardwaj2014",
    subject: "approximate Wallace tree, in a floating-point DCT",
    method: "The paper drew 5,000 or 10,000 operands. Its DCT is judged by eye; we run an 8x8 DCT \
             and its inverse on `camera` with 16-bit significands, and take 40 dB as the limit \
             of visible damage.",
    trust: None,
    experiments,
};

const WIDTH_AWARE: &str = "The authors' C model shrinks its blocks to fit small operands, by a \
    rule that they do not give. We model the circuit that they synthesised.";

const CARRY: &str = "These figures decided between readings of a 4-bit block's carry.";
const EXAMPLE: &str = "This example decided how many bits a block forces to one.";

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
        .fitted_if(mode == 2, CARRY)
        .because(WIDTH_AWARE);
        (sheet.number("over 1000: within 1 %, %", &design, acceptance, accepted(&sample)))
            .fitted_if(mode == 1, CARRY)
            .because_if(mode == 2, WIDTH_AWARE);
        let sample = from(&design, 2).against_a_sample_of(5000);
        sheet
            .number("over 1: within 1 %, %", &design, acceptance_from_2, accepted(&sample))
            .fitted_if(mode == 1, CARRY);
    }
    let design = Design::parse("awtm", 16)?;
    let sample = from(&design, 1).against_a_sample_of(10_000);
    sheet.number("circuit: within 1 %, %", &design, "98.56", accepted(&sample));
    // With no upper halves, the other two blocks give only their forced ones.
    let block = design.mul(0xDB, 0xE7)? - 2 * 0xF000;
    sheet.number("Fig. 2: the block 219 x 231", &design, "50173", block as f64).fitted(EXAMPLE);
    let example = Sample::of_all(&design, &[(0xAEDB, 0xB6E7)].into_iter().collect());
    sheet
        .number("example: relative error, %", &design, "0.0056", example.mean(Outcome::percent))
        .fitted(EXAMPLE);

    let design = Design::parse("kulkarni", 16)?;
    sheet.number(
        "mean relative error, %",
        &design,
        "3.32",
        Sample::uniform(&design).mean(Outcome::percent),
    );
    let block = Sample::of_all(&design, &Stream::exhaustive(Format::unsigned(2)));
    sheet
        .number(
            "2 x 2 block: mean relative error, %",
            &design,
            "1.39",
            block.mean(Outcome::percent),
        )
        .fitted("It comes out only if zero products count in the mean, with no error.");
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
    const VISIBLE_DB: f64 = 40.0;
    let Content::Stored(file) = PICTURES[0].content else {
        return Err(Error::input("camera is not a file"));
    };
    let pixels = image::decode(file)?.pixels.index_axis_move(Axis(2), 0);
    let basis = Array2::from_shape_fn((8, 8), |(k, i)| {
        let scale = if k == 0 { 0.125f64.sqrt() } else { 0.5 };
        scale * (PI * (k * (2 * i + 1)) as f64 / 16.0).cos()
    });
    for mode in 1..=4 {
        let design = Design::parse(&format!("awtm:mode={mode}"), 16)?;
        let mut plane = pixels.mapv(f64::from);
        for matrix in [basis.view(), basis.view(), basis.t(), basis.t()] {
            plane = along_rows(&design, &plane, matrix).reversed_axes();
        }
        let restored = plane.mapv(|x| x.round() as u8);
        let psnr =
            psnr_db(squared_error(Level::current(), pixels.view(), restored.view()), pixels.len());
        let claim = if mode <= 2 { Claim::Below(VISIBLE_DB) } else { Claim::Above(VISIBLE_DB) };
        sheet.claim("DCT: PSNR, dB", &design, claim, psnr).because_if(
            mode == 2,
            "The limit of 40 dB is ours, and the paper's number format is not given. Modes 1 and 2 \
             are far behind the others, as it says.",
        );
    }
    Ok(())
}

/// Multiplies each run of eight in a row by `matrix`, with the significands going through `design`.
fn along_rows(design: &Design, plane: &Array2<f64>, matrix: ArrayView2<f64>) -> Array2<f64> {
    // A 16-bit significand, and its unit with the sign. Zero has no unit.
    let split = |&x: &f64| {
        let unit = (x.abs().log2().floor() - 15.0).exp2().copysign(x);
        ((x / unit).min(65535.0) as i64, unit)
    };
    let (data, weights) = (plane.map(split), matrix.map(split));
    Array2::from_shape_fn(plane.dim(), |(row, column)| {
        let terms = std::array::from_fn::<_, 8, _>(|i| {
            (data[(row, column / 8 * 8 + i)], weights[(column % 8, i)])
        });
        let mut products = [0; 8];
        design.products(&terms.map(|(x, _)| x.0), &terms.map(|(_, w)| w.0), &mut products);
        terms.iter().zip(products).map(|((x, w), product)| product as i64 as f64 * x.1 * w.1).sum()
    })
}
