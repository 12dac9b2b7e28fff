//! The workloads on audio and pictures, against plain references and other programs' figures.

mod pictures;
mod plain;

use std::f64::consts::TAU;

use dspbench::{Design, Format, Multiplier, Options, Record, Scale, Transforms, Workload};
use image::ImageFormat;
use ndarray::{Array2, array};

use self::plain::{Plain, Plane};
use crate::common::{Output, Sandbox, figure};
use crate::media::{colour, encoded, grey, noise, wav};

const WORKLOADS: [Workload; 7] = [
    Workload::Fir,
    Workload::Fft,
    Workload::Dct,
    Workload::Sharpen,
    Workload::Smooth,
    Workload::Multiply,
    Workload::Sobel,
];

struct Custom(Format, fn(i64, i64) -> i128);

impl Multiplier for Custom {
    fn name(&self) -> String {
        format!("custom {}", self.0)
    }

    fn format(&self) -> Format {
        self.0
    }

    fn mul(&self, a: i64, b: i64) -> i128 {
        self.1(a, b)
    }
}

/// Vectorised designs, and at odd formats one whose small errors depend on order, sign and zero.
fn designs() -> Vec<Design> {
    let skewed = |a: i64, b: i64| i128::from(a) * i128::from(b) + i128::from((a + 2 * b) & 3) - 1;
    let (signed, unsigned) = (Format::signed, Format::unsigned);
    let formats = [
        signed(2),
        unsigned(2),
        signed(8).with_bits_b(4),
        unsigned(5).with_bits_b(19),
        signed(32),
        unsigned(32),
    ];
    let built_in = [("roba", 16), ("mitchell", 9), ("roba-as", 23)];
    let built_in = built_in.map(|(spec, bits)| Design::parse(spec, bits).unwrap());
    built_in.into_iter().chain(formats.map(|x| Design::new(Custom(x, skewed)).unwrap())).collect()
}

fn on(input: impl Into<std::path::PathBuf>) -> Options {
    let mut options = Options::default();
    options.input.push(input.into().into());
    options
}

/// Calls `check` with each design's record, and with plain exact and approximate datapaths.
fn for_each_design(workload: Workload, options: &Options, check: impl Fn(&Record, [Plain; 2])) {
    let designs = designs();
    for scale in [Scale::Full, Scale::Raw] {
        let mut options = options.clone();
        options.scale = Some(scale);
        let records = workload.run(&designs, &options).unwrap();
        assert_eq!(records.len(), designs.len());
        for (design, record) in designs.iter().zip(&records) {
            check(record, [true, false].map(|is_exact| Plain { design, scale, is_exact }));
        }
    }
}

/// Undefined without a signal.
fn ratio_db(signal_and_noise: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let (signal, noise) =
        signal_and_noise.fold((0.0, 0.0), |(s, n), (x, y)| (s + x * x, n + y * y));
    (signal > 0.0).then(|| 10.0 * (signal / noise).log10())
}

fn sums_db(exact: &[i128], approximate: &[i128]) -> Option<f64> {
    ratio_db(exact.iter().zip(approximate).map(|(x, y)| (*x as f64, (x - y) as f64)))
}

fn values_db(exact: &[f64], approximate: &[f64]) -> Option<f64> {
    ratio_db(exact.iter().zip(approximate).map(|(x, y)| (*x, x - y)))
}

/// Sums in another order differ only in their last bits.
#[track_caller]
fn assert_figure(record: &Record, key: &str, expected: Option<f64>) {
    let found = record.metrics.get(key);
    let is_near = found.zip(expected).is_some_and(|(x, y)| (x - y).abs() < 1e-10);
    assert!(found == expected || is_near, "{key} should be {expected:?} in {record:?}");
}

/// Compares relative errors, which this reference knows only to the limit of double precision.
#[track_caller]
fn assert_ideal_sqnr(record: &Record, ideal: &[f64], output: &[f64]) {
    let figures = [figure(record, "ideal_sqnr_db"), values_db(ideal, output).unwrap()];
    let [found, expected] = figures.map(|db| 10f64.powf(-db / 20.0));
    assert!((found - expected).abs() < 1e-14 + 1e-11 * expected, "{figures:?} in {record:?}");
}

fn assert_planes(record: &Record, (exact_sums, exact): Plane, (sums, pixels): Plane) {
    let errors = exact.iter().zip(&pixels).map(|(&x, &y)| (255.0, x.abs_diff(y).into()));
    assert_figure(record, "psnr_db", ratio_db(errors));
    assert_figure(record, "sqnr_db", sums_db(&exact_sums, &sums));
}

fn samples(count: usize, bits: u16) -> Vec<i64> {
    let half = 1 << (bits - 1);
    let fading =
        noise(count, 2 * half as u64).into_iter().zip(0..).map(|(x, n)| (x - half) >> (n / 50 % 9));
    [half - 1, -half].into_iter().chain(fading).take(count).collect()
}

fn plane(sandbox: &Sandbox, height: u32, width: u32) -> Array2<u8> {
    let image = grey(width, height);
    image.save(sandbox.path("in.png")).unwrap();
    Array2::from_shape_vec((height as usize, width as usize), image.into_raw()).unwrap()
}

#[test]
fn fir_matches_the_plain_datapath() {
    let sandbox = Sandbox::new();
    let uneven = [0.3, -0.71, 0.0, 0.997, 0.004, -0.2, 0.11];
    for (taps, frames, bits) in [(&uneven[..], 2051, 16), (&[-3.0], 65, 24), (&uneven, 3, 32)] {
        let interleaved = samples(2 * frames, bits);
        let channels = [0, 1].map(|x| Vec::from_iter(interleaved[x..].iter().copied().step_by(2)));
        sandbox.write("in.wav", wav(2, bits, &interleaved));
        sandbox.write("taps.txt", format!("{taps:?}"));
        let mut options = on(sandbox.path("in.wav"));
        options.taps = Some(sandbox.path("taps.txt").into());
        let ideal =
            |x: &[i64], i: usize| x[..=i].iter().rev().zip(taps).map(|(&x, h)| x as f64 * h).sum();
        let ideal: Vec<f64> =
            channels.iter().flat_map(|x| (0..frames).map(|i| ideal(x, i))).collect();
        for_each_design(Workload::Fir, &options, |record, plains| {
            let [(exact, _), (sums, unit)] = plains.map(|plain| {
                let [(left, unit), (right, _)] =
                    channels.each_ref().map(|x| plain.fir(x, i32::from(bits) - 1, taps));
                ([left, right].concat(), unit)
            });
            assert_figure(record, "sqnr_db", sums_db(&exact, &sums));
            assert_ideal_sqnr(
                record,
                &ideal,
                &Vec::from_iter(sums.iter().map(|&x| x as f64 * unit)),
            );
        });
    }
}

#[test]
fn fft_matches_the_plain_datapath() {
    let sandbox = Sandbox::new();
    for (size, length) in [(2, 5), (8, 16_391), (64, 1250), (256, 1)] {
        let mut x = samples(length, 16);
        sandbox.write("in.wav", wav(1, 16, &x));
        x.resize(length.next_multiple_of(size), 0);
        let bin = |frame: &[i64], k: usize| {
            let terms = || {
                frame
                    .iter()
                    .zip(0..)
                    .map(|(&x, n)| (x as f64, -TAU * (k * n % size) as f64 / size as f64))
            };
            [
                terms().map(|(x, angle)| x * angle.cos()).sum(),
                terms().map(|(x, angle)| x * angle.sin()).sum(),
            ]
        };
        let ideal: Vec<f64> =
            x.chunks(size).flat_map(|x| (0..size).flat_map(|k| bin(x, k))).collect();
        let mut options = on(sandbox.path("in.wav"));
        options.size = Some(size);
        for_each_design(Workload::Fft, &options, |record, plains| {
            let [exact, bins] =
                plains.map(|plain| Vec::from_iter(x.chunks(size).flat_map(|x| plain.fft(x, 15))));
            assert_figure(record, "sqnr_db", values_db(&exact, &bins));
            assert_ideal_sqnr(record, &ideal, &bins);
        });
    }
}

#[test]
fn dct_matches_the_plain_datapath() {
    let sandbox = Sandbox::new();
    // At the least and the greatest quality, all steps are the same.
    for (height, width, quality, approximate) in [
        (99, 5, None, Transforms::Both),
        (3, 181, Some((100, 1)), Transforms::Forward),
        (19, 21, Some((1, 255)), Transforms::Inverse),
        (1, 1, None, Transforms::Both),
    ] {
        let x = plane(&sandbox, height, width);
        let mut options = on(sandbox.path("in.png"));
        (options.quality, options.approximate) = (quality.map(|x| x.0), Some(approximate));
        for_each_design(Workload::Dct, &options, |record, [exact, plain]| {
            let unless = |other| if approximate == other { &exact } else { &plain };
            let step = quality.map(|x| x.1);
            let output = unless(Transforms::Inverse).dct(unless(Transforms::Forward), &x, step);
            assert_planes(record, exact.dct(&exact, &x, step), output);
        });
    }
}

#[test]
fn masks_match_the_plain_datapath() {
    let sandbox = Sandbox::new();
    let (edge, inner, ones) = ([1., 4., 7., 4., 1.], [4., 16., 26., 16., 4.], [1.; 5]);
    let gaussian = Array2::from(vec![edge, inner, [7., 26., 41., 26., 7.], inner, edge]);
    let ring = [1., 4., 4., 4., 1.];
    let smoothing = Array2::from(vec![ones, ring, [1., 4., 12., 4., 1.], ring, ones]);
    let binomial = [1., 4., 6., 4., 1.];
    let mut unsharp = Array2::from_shape_fn((5, 5), |(r, c)| -binomial[r] * binomial[c]);
    unsharp[(2, 2)] = 476.;
    let (skewed, edges) = (array![[0.25, -0.5, 3.25]], array![[-1.], [0.], [1.]]);
    sandbox.write("skewed", "0.25 -0.5 3.25");
    sandbox.write("edges", "-1\n0\n1");
    for (workload, name, mask, divisor, (height, width)) in [
        (Workload::Sharpen, None, gaussian, 273, (99, 7)),
        (Workload::Sharpen, Some("unsharp".into()), unsharp, 256, (3, 181)),
        (Workload::Smooth, None, smoothing, 60, (1, 1)),
        (Workload::Sharpen, Some(sandbox.path("skewed")), skewed, 3, (35, 33)),
        (Workload::Smooth, Some(sandbox.path("edges")), edges, 1, (12, 13)),
    ] {
        let x = plane(&sandbox, height, width);
        let mut options = on(sandbox.path("in.png"));
        options.mask = name.map(Into::into);
        for_each_design(workload, &options, |record, plains| {
            let [exact, output] =
                plains.map(|plain| plain.masked(&x, &mask, divisor, divisor == 273));
            assert_planes(record, exact, output);
        });
    }
}

fn zero() -> Design {
    Design::new(Custom(Format::signed(16), |_, _| 0)).unwrap()
}

fn shipped_for(workload: Workload) -> Options {
    on(if matches!(workload, Workload::Fir | Workload::Fft) { "tones" } else { "text" })
}

/// With zero products, sharpening doubles each pixel. SciPy 1.17 made the exact picture.
#[test]
fn psnr_and_ssim_equal_those_of_scikit_image() {
    for (input, psnr_db, ssim) in [
        ("text", 7.171273096277098, 0.6483276919957157),
        ("chelsea", 8.521411511495007, 0.6531601663557863),
    ] {
        let record = &Workload::Sharpen.run(&[zero()], &on(input)).unwrap()[0];
        for (key, expected) in [("psnr_db", psnr_db), ("ssim", ssim)] {
            assert_figure(record, key, Some(expected));
            assert_figure(record, &format!("ideal_{key}"), Some(expected));
        }
    }
}

#[test]
fn exact_products_come_close_to_double_precision() {
    let designs = [16, 32].map(|bits| Design::parse("exact", bits).unwrap());
    // A bit is worth 6 dB, and rounding in these datapaths costs at most five.
    for workload in [Workload::Fir, Workload::Fft] {
        for record in workload.run(&designs, &on("tones")).unwrap() {
            assert!(
                figure(&record, "ideal_sqnr_db") > 6.0 * f64::from(record.bits - 5),
                "{record:?}"
            );
        }
    }
    for workload in
        [Workload::Dct, Workload::Sharpen, Workload::Smooth, Workload::Multiply, Workload::Sobel]
    {
        for record in workload.run(&designs, &on("text")).unwrap() {
            assert_figure(&record, "ideal_psnr_db", Some(f64::INFINITY));
            assert_eq!(figure(&record, "ideal_ssim"), 1.0);
        }
    }
    // Ties between two steps or two pixel values may fall either way, and little else.
    let mut options = on("text");
    options.quality = Some(75);
    assert!(
        figure(&Workload::Dct.run(&designs[1..], &options).unwrap()[0], "ideal_psnr_db") > 50.0
    );
}

/// Halved products halve the sums, and the DCT's four passes leave a sixteenth of them.
#[test]
fn the_sqnr_of_pictures_against_double_precision_follows_from_the_gain() {
    let sandbox = Sandbox::new();
    plane(&sandbox, 101, 185);
    let halving = |a: i64, b: i64| (i128::from(a) * i128::from(b)) >> 1;
    let design = Design::new(Custom(Format::signed(32).with_bits_b(29), halving)).unwrap();
    for workload in &WORKLOADS[2..] {
        let record =
            &workload.run(std::slice::from_ref(&design), &on(sandbox.path("in.png"))).unwrap()[0];
        let gain: f64 = if *workload == Workload::Dct { 1.0 / 16.0 } else { 0.5 };
        let expected = -20.0 * (1.0 - gain).log10();
        assert!((figure(record, "ideal_sqnr_db") - expected).abs() < 1e-5, "{record:?}");
    }
}

#[test]
fn a_lossy_codec_is_measured_against_the_original() {
    let sandbox = Sandbox::new();
    let x = plane(&sandbox, 19, 181);
    let mut options = on(sandbox.path("in.png"));
    options.quality = Some(1);
    let wide = Design::parse("exact", 32).unwrap();
    let codec = Plain { design: &wide, scale: Scale::Full, is_exact: true };
    let psnr_db = |plain: &Plain| {
        let (_, pixels) = plain.dct(plain, &x, Some(255));
        ratio_db(x.iter().zip(&pixels).map(|(&x, &y)| (255.0, x.abs_diff(y).into())))
    };
    for_each_design(Workload::Dct, &options, |record, [_, plain]| {
        assert_figure(record, "original_psnr_db", psnr_db(&plain));
        assert_figure(record, "codec_psnr_db", psnr_db(&codec));
    });
}

#[test]
fn exact_roba_and_zero_give_three_different_outputs() {
    let designs = [Design::parse("exact", 16).unwrap(), Design::parse("roba", 16).unwrap(), zero()];
    for workload in WORKLOADS {
        let records = workload.run(&designs, &shipped_for(workload)).unwrap();
        for key in
            ["sqnr_db", "psnr_db"].into_iter().filter(|key| records[0].metrics.get(key).is_some())
        {
            let [exact, roba, zero] = [0, 1, 2].map(|x| figure(&records[x], key));
            assert!(exact == f64::INFINITY && roba < exact && zero + 10.0 < roba, "{records:?}");
        }
    }
}

#[test]
fn every_thread_count_and_simd_level_gives_the_same_bits() {
    let sandbox = Sandbox::new();
    sandbox.write("in.wav", wav(2, 16, &samples(40_002, 16)));
    sandbox.write("in.png", encoded(&colour(181, 99), ImageFormat::Png));
    let run = |(level, threads)| {
        let mut command = sandbox.command(&format!(
            "run all -m roba -m mitchell:bits=7 -m drum:bits=32 --input in.wav --input in.png \
             --quality 60 --threads {threads} --format json"
        ));
        Output::of(command.env("DSPBENCH_SIMD", level)).stdout
    };
    let [first, others @ ..] = [("scalar", 1), ("neon", 2), ("avx2", 3), ("avx512", 7)].map(run);
    assert_eq!(Record::from_json(&first).unwrap().len(), 21);
    assert_eq!(others, [first.as_str(); 3]);
}
