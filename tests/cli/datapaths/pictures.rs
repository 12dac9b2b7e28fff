//! `multiply` and `sobel`.

use dspbench::Workload;
use image::imageops;
use ndarray::{Array2, s};

use super::{assert_planes, for_each_design, on, plane};
use crate::common::{Sandbox, figure};
use crate::media::{colour, grey};

#[test]
fn sobel_and_a_mirrored_product_match_the_plain_datapaths() {
    let sandbox = Sandbox::new();
    for (height, width) in [(99, 7), (3, 181), (1, 1)] {
        let x = plane(&sandbox, height, width);
        let (options, mirrored) = (on(sandbox.path("in.png")), x.slice(s![.., ..;-1]).to_owned());
        for_each_design(Workload::Multiply, &options, |record, [exact, plain]| {
            assert_planes(record, exact.multiply(&x, &mirrored), plain.multiply(&x, &mirrored));
        });
        for_each_design(Workload::Sobel, &options, |record, [exact, plain]| {
            assert_planes(record, exact.sobel(&x), plain.sobel(&x));
        });
    }
}

#[test]
fn a_second_picture_goes_to_port_b_and_is_cut_to_the_common_part() {
    let sandbox = Sandbox::new();
    let x = plane(&sandbox, 20, 190).slice(s![..20, ..180]).to_owned();
    let second = imageops::rotate180(&grey(180, 23));
    second.save(sandbox.path("second.png")).unwrap();
    let y = Array2::from_shape_fn((20, 180), |(r, c)| second[(c as u32, r as u32)][0]);
    let mut options = on(sandbox.path("in.png"));
    options.with = Some(sandbox.path("second.png").into());
    for_each_design(Workload::Multiply, &options, |record, [exact, plain]| {
        assert_planes(record, exact.multiply(&x, &y), plain.multiply(&x, &y));
        assert!(record.warnings.iter().any(|x| x.contains("cut to the 180x20")), "{record:?}");
    });
}

#[test]
fn grey_goes_with_each_colour_on_either_port() {
    let sandbox = Sandbox::new();
    let (plain, coloured) = (grey(13, 12), colour(13, 12).into_rgb8());
    plain.save(sandbox.path("grey.png")).unwrap();
    coloured.save(sandbox.path("colour.png")).unwrap();
    for (input, with) in [("grey.png", "colour.png"), ("colour.png", "grey.png")] {
        let command =
            format!("run multiply -m exact-u -b 8 --input {input} --with {with} --out out");
        let record = &sandbox.records(&command)[0];
        assert!(record.warnings.is_empty() && record.settings["with"] == with, "{record:?}");
        assert_eq!(figure(record, "ideal_psnr_db"), f64::INFINITY);
        let output = sandbox.path(&format!("out/multiply/{}/exact-u.png", input.replace('.', "-")));
        for (x, y, pixel) in image::open(output).unwrap().into_rgb8().enumerate_pixels() {
            let product =
                |part| (f64::from(part) * f64::from(plain[(x, y)][0]) / 255.0).round() as u8;
            assert_eq!(pixel.0, coloured[(x, y)].0.map(product));
        }
    }
}

#[test]
fn the_second_picture_may_be_shipped_and_keeps_tasks_apart() {
    let sandbox = Sandbox::new();
    let settings = |with: &str| {
        sandbox.records(&format!("run multiply -m roba --input text {with}")).remove(0).settings
    };
    assert_eq!(settings("--with brick")["with"], "brick");
    let [first, second] = [12, 13].map(|width| {
        grey(width, 12).save(sandbox.path("b.png")).unwrap();
        settings("--with b.png")
    });
    assert!(first != second && first != settings(""));
    sandbox.write("notes.png", "no picture");
    for with in ["missing.png", "notes.png", "."] {
        sandbox.fails(&format!("run multiply -m roba --with {with}"), 1, &[with]);
    }
    sandbox.fails("run sobel -m roba --with b.png", 2, &["--with concerns only multiply"]);
}
