//! `dspbench run` on audio and pictures.

use image::{DynamicImage, ImageFormat};

use crate::common::{Sandbox, figure};
use crate::media::{colour, encoded, grey, wav};

fn with_inputs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.wav", wav(2, 16, &[16384, -8192, 0, 0, 12345, 0]));
    sandbox.write("in/b.png", encoded(&colour(16, 12), ImageFormat::Png));
    sandbox.write("in/notes.txt", "BM is no picture");
    sandbox.write("in/._b.png", "stray");
    sandbox
}

fn inputs_of(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    sandbox.records(arguments).iter().map(|x| format!("{} {}", x.workload, x.input)).collect()
}

#[test]
fn all_runs_on_the_shipped_data_from_an_empty_folder() {
    let records = Sandbox::new().records("run all --mult roba --limit 20");
    let count = |name| records.iter().filter(|record| record.workload == name).count();
    assert_eq!(
        ["fir", "fft", "dct", "sharpen", "smooth", "cnn", "multiply", "sobel"].map(count),
        [6, 6, 7, 7, 7, 1, 7, 7]
    );
    for record in &records {
        assert_eq!(record.bits, if record.workload == "cnn" { 8 } else { 16 });
        assert!(
            figure(record, "sqnr_db").is_finite() && record.settings["scale"] == "full",
            "{record:?}"
        );
        assert!(record.workload == "cnn" || record.warnings.is_empty(), "{record:?}");
    }
}

#[test]
fn each_input_goes_to_the_workloads_that_take_it() {
    let sandbox = with_inputs();
    let expected = [
        "fir a.wav",
        "fft a.wav",
        "dct b.png",
        "sharpen b.png",
        "smooth b.png",
        "multiply b.png",
        "sobel b.png",
    ];
    assert_eq!(inputs_of(&sandbox, "run all -m roba --input in --mask unsharp"), expected);
    assert_eq!(inputs_of(&sandbox, "run all -m roba --input chirp"), ["fir chirp", "fft chirp"]);
    sandbox.write("other/a.wav", wav(1, 16, &[1]));
    let namesakes =
        inputs_of(&sandbox, "run fir -m roba --input in/a.wav --input other/a.wav --input in");
    assert_eq!(namesakes, ["fir in/a.wav", "fir other/a.wav"]);
    sandbox.fails("run all -m roba --input in/notes.txt", 1, &["notes.txt", "expected numbers"]);
    sandbox.write("notes.doc", "text");
    sandbox.fails("run all -m roba --input notes.doc", 1, &["notes.doc", "not an input"]);
}

#[test]
fn wrong_usage_is_refused_before_anything_runs() {
    let sandbox = with_inputs();
    for (arguments, phrase) in [
        ("fit", "did you mean 'fir'"),
        ("fir --quality 50", "--quality concerns only dct"),
        ("fir --limit 5", "--limit concerns only cnn"),
        ("fir --save-logits x.npy", "concerns only cnn"),
        ("all --input in/a.wav --mask unsharp", "--mask concerns only"),
        ("fir --taps lopass", "did you mean 'lowpass'"),
        ("fir --input camera", "fir takes audio files"),
        ("fft --size 100", "power of two"),
        ("dct --quality 0", "1 to 100"),
        ("smooth --mask unsharp", "for sharpen"),
        ("fir --require 'psnr_db>=30'", "psnr_db"),
        ("fir --require 'area_ratio<1'", "needs --cost"),
        ("cnn -m drum --save-logits x.npy", "one multiplier"),
    ] {
        sandbox.fails(&format!("run {arguments} --mult roba"), 2, &[phrase]);
    }
    sandbox.fails("run fir", 2, &["--mult"]);
}

#[test]
fn a_requirement_that_is_missed_exits_with_3_after_the_results() {
    let sandbox = Sandbox::new();
    sandbox.stdout("run fir -m roba --input tones --require 'sqnr_db>=10'");
    let output = sandbox.run("run fir -m roba --input tones --require 'sqnr_db>=100'");
    assert_eq!(output.code, Some(3));
    assert!(output.stdout.contains("roba") && output.stderr.contains("not met"));
}

#[test]
fn the_seed_changes_synthetic_signals_alone() {
    let sqnr = |seed| {
        let records = Sandbox::new()
            .records(&format!("run fir -m roba --input tones --input speech2 --seed {seed}"));
        [0, 1].map(|x| figure(&records[x], "sqnr_db"))
    };
    let (first, second) = (sqnr(1), sqnr(2));
    assert!(first[0] != second[0] && first[1] == second[1]);
}

#[test]
fn cost_is_that_of_the_workloads_own_operands() {
    let sandbox = Sandbox::new();
    for (workload, input) in
        [("fir", "tones"), ("fft", "tones"), ("dct", "text"), ("smooth", "text")]
    {
        let run =
            &sandbox.records(&format!("run {workload} -m drum -b 8 --input {input} --cost"))[0];
        let cost = &sandbox.records(&format!("cost -w {workload} -m drum -b 8 --input {input}"))[0];
        assert!(figure(run, "energy") > 0.0 && figure(run, "energy") == figure(cost, "energy"));
    }
}

#[test]
fn out_holds_the_sounds_of_an_impulse_and_the_records() {
    let sandbox = with_inputs();
    sandbox.write("taps.txt", "0.75 -0.5");
    sandbox.stdout("run fir -m mitchell --input in --taps taps.txt --out out");
    let samples = |name: &str| -> Vec<f32> {
        let reader =
            hound::WavReader::open(sandbox.path(&format!("out/fir/a-wav/{name}.wav"))).unwrap();
        assert_eq!((reader.spec().channels, reader.spec().sample_rate), (2, 8000));
        reader.into_samples().map(Result::unwrap).collect()
    };
    let (exact, approximate) = (samples("exact-16x16-unsigned"), samples("mitchell"));
    assert_eq!(exact, [0.375, -0.1875, -0.25, 0.125, 0.75 * 12345.0 / 32768.0, 0.0]);
    // Mitchell's method is exact for powers of two, and too small otherwise.
    assert!(approximate[..4] == exact[..4] && approximate[4] < exact[4]);
    assert_eq!(samples("mitchell.difference")[4], approximate[4] - exact[4]);
    assert!(sandbox.read("out/records.json").contains("a.wav"));
    assert!(sandbox.read("out/report.html").contains("mitchell"));
}

#[test]
fn out_holds_pictures_with_their_alpha_and_spectra_in_db_of_full_scale() {
    let sandbox = Sandbox::new();
    let input = image::RgbaImage::from_raw(180, 100, grey(720, 100).into_raw()).unwrap();
    input.save(sandbox.path("in.png")).unwrap();
    let record = &sandbox.records("run dct -m roba --input in.png --out out")[0];
    let open =
        |name: &str| image::open(sandbox.path(&format!("out/dct/in-png/{name}.png"))).unwrap();
    assert_eq!(open("exact-16x16-signed"), DynamicImage::from(input.clone()));
    let errors = open("roba")
        .into_bytes()
        .into_iter()
        .zip(input.into_raw())
        .map(|(x, y)| f64::from(x.abs_diff(y)).powi(2));
    let psnr_db = 10.0 * (255.0 * 255.0 * 54_000.0 / errors.sum::<f64>()).log10();
    assert!((psnr_db - figure(record, "psnr_db")).abs() < 1e-9);
    assert!(open("roba.difference").as_bytes().iter().any(|x| x.abs_diff(128) == 127));

    sandbox.write("tone.wav", wav(1, 16, &[16384, 0, -16384, 0].repeat(8)));
    sandbox.stdout("run fft -m roba --input tone.wav --size 16 --out out");
    assert!(sandbox.read("out/fft/tone-wav/roba.csv").contains("\n2000,-6.02"));
}

#[test]
fn an_output_never_replaces_an_input() {
    let sandbox = with_inputs();
    sandbox.write("out/records.csv", "1,2,1");
    sandbox.fails(
        "run fir -m roba --input in --taps out/records.csv --out out",
        1,
        &["is an input"],
    );
    assert_eq!(sandbox.read("out/records.csv"), "1,2,1");
}

#[test]
fn figures_that_would_mislead_come_with_a_warning() {
    let sandbox = with_inputs();
    sandbox.write("silent.wav", wav(1, 16, &[0; 9]));
    sandbox.write("faint.wav", wav(1, 16, &[3; 9]));
    sandbox.write("loud.wav", wav(1, 16, &[32767; 9]));
    sandbox.write("small.png", encoded(&grey(10, 40).into(), ImageFormat::Png));
    sandbox.write(
        "white.png",
        encoded(&image::GrayImage::from_pixel(11, 11, [255].into()).into(), ImageFormat::Png),
    );
    sandbox.write("log.txt", "-1 2.0001 -1");
    for (arguments, phrase, undefined) in [
        ("fir -m roba --input silent.wav", "input is silent", Some("sqnr_db")),
        ("fft -m roba -b 8 --input faint.wav", "rounds to silence", Some("sqnr_db")),
        ("smooth -m roba --input small.png", "SSIM is undefined", Some("ssim")),
        ("fir -m roba -b 8 --input loud.wav", "saturate", None),
        ("fir -m roba-as --input in", "products with zero", None),
        ("fft -m roba --input in --size 4", "uses no multiplier", None),
        ("sharpen -m roba --input white.png", "clamping hides", None),
        ("smooth -m roba --input in --mask log.txt", "was zero meant", None),
    ] {
        let record = &sandbox.records(&format!("run {arguments}"))[0];
        assert!(record.warnings.iter().any(|warning| warning.contains(phrase)), "{record:?}");
        assert!(undefined.is_none_or(|key| record.metrics.get(key).is_none()), "{record:?}");
    }
}

#[test]
fn layers_are_listed_without_a_multiplier() {
    assert!(Sandbox::new().stdout("run cnn --list-layers").contains("conv1"));
}
