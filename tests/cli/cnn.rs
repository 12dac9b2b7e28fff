//! `run cnn`: its figures, its layers, and the forms that inputs and labels come in.

use std::io::Write;

use ndarray::{Array2, Array4, Axis, s};

use crate::arrays::{
    COUNT, has_warning, load, logits, project_path, quoted, run_logits, save, shipped,
};
use crate::common::{Sandbox, figure};

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_figures_are_those_of_the_logits() {
    let sandbox = Sandbox::new();
    let (_, labels) = shipped(&sandbox);
    let (_, all) = logits(&project_path("tests/fixtures/fashion-cnn-onnxruntime-logits.npy"));
    let exact = all.slice(s![..COUNT, ..]).into_dyn();
    let arguments = "run cnn --mult drum:k=2 --limit 70 --save-logits out.npy";
    let (record, (_, own)) =
        (sandbox.records(arguments).remove(0), logits(&sandbox.path("out.npy")));

    let classes = |logits: ndarray::ArrayViewD<f32>| -> Vec<u8> {
        let best =
            |row: ndarray::ArrayViewD<f32>| (0..10).find(|&i| row.iter().all(|&x| x <= row[i]));
        logits.outer_iter().map(|row| best(row).unwrap() as u8).collect()
    };
    let percent =
        |a: &[u8], b: &[u8]| 100.0 * a.iter().zip(b).filter(|(a, b)| a == b).count() as f64 / 70.0;
    let (labels, ours, theirs) = (labels.to_vec(), classes(own.view()), classes(exact.view()));
    assert_ne!(ours, theirs);
    assert_eq!(figure(&record, "accuracy_percent"), percent(&ours, &labels));
    assert_eq!(figure(&record, "exact_accuracy_percent"), percent(&theirs, &labels));
    assert_eq!(figure(&record, "agreement_percent"), percent(&ours, &theirs));
    let sqnr_db = 10.0 * (exact.pow2().sum() / (&own - &exact).pow2().sum()).log10();
    assert!((figure(&record, "sqnr_db") - f64::from(sqnr_db)).abs() < 1e-3);
    assert_eq!(figure(&record, "ideal_sqnr_db"), figure(&record, "sqnr_db"));
    let hits = record.details["hits"].as_str().unwrap();
    let bit = |at: usize| u8::from_str_radix(&hits[at / 4..][..1], 16).unwrap() >> (3 - at % 4) & 1;
    assert!((0..COUNT).all(|at| (bit(at) == 1) == (ours[at] == labels[at])), "{hits}");
    let interval =
        [0, 1].map(|end| record.details["accuracy_interval_percent"][end].as_f64().unwrap());
    assert!(interval[0] < percent(&ours, &labels) && percent(&ours, &labels) < interval[1]);
    assert_eq!(record.settings["operands"], "centered");
}

#[test]
fn the_ideal_sqnr_counts_what_narrow_ports_lose() {
    let sandbox = Sandbox::new();
    let [(_, exact), (_, narrow)] =
        [8, 5].map(|bits| run_logits(&sandbox, &format!("-m exact -b {bits} --limit 70")));
    let record = sandbox.records("run cnn -m exact -b 5 --limit 70").remove(0);
    let sqnr_db = 10.0 * (exact.pow2().sum() / (&narrow - &exact).pow2().sum()).log10();
    assert!((figure(&record, "ideal_sqnr_db") - f64::from(sqnr_db)).abs() < 1e-3);
    assert_eq!(figure(&record, "sqnr_db"), f64::INFINITY);
}

#[test]
fn a_search_refuses_a_network_that_does_not_work_on_its_inputs() {
    let sandbox = Sandbox::new();
    let (_, labels) = shipped(&sandbox);
    save(&sandbox, "wrong.npy", &labels.mapv(|label| (label + 1) % 10));
    for (flags, cause) in [
        ("--labels wrong.npy", "near chance"),
        ("--labels y.npy --std 255", "near chance"),
        ("--std 255", "do not suit the model's range"),
    ] {
        let record = sandbox.records(&format!("run cnn -m roba --input x.npy {flags}")).remove(0);
        assert_eq!(record.details["at_chance"], true);
        for search in ["design cnn --require 'agreement_percent>=90'", "tune -m roba"] {
            sandbox.fails(
                &format!("{search} --input x.npy {flags}"),
                1,
                &["x.npy", cause, "--std"],
            );
        }
    }
    // A multiplier that ruins a sound network is simply a bad one.
    assert_eq!(
        sandbox.records("run cnn -m exact-u:bits_b=2 -b 4 --limit 70")[0].details["at_chance"],
        false
    );
}

#[test]
fn threads_and_instruction_sets_change_nothing() {
    let sandbox = Sandbox::new();
    let arguments =
        "run cnn --mult roba --mult kulkarni:bits=16 --limit 20 --recover bias --format json";
    let expected = sandbox.stdout(&format!("{arguments} --threads 1"));
    for (level, threads) in [("scalar", 3), ("avx2", 2), ("avx512", 5)] {
        let mut command = sandbox.command(&format!("{arguments} --threads {threads}"));
        command.env("DSPBENCH_SIMD", level).assert().success().stdout(expected.clone());
    }
}

#[test]
fn a_layer_can_have_its_own_multiplier_and_sensitivity_tries_each() {
    let sandbox = Sandbox::new();
    let listing = sandbox.stdout("run cnn --list-layers --format csv");
    // 14x14 positions, 32 channels, 3x3x16 taps.
    assert!(
        listing.lines().any(|line| line.starts_with("2,conv2,") && line.contains(",903168,")),
        "{listing}"
    );

    let record = sandbox.records("run cnn --mult roba --limit 40 --sensitivity").remove(0);
    let rows = record.details["sensitivity"].as_array().unwrap();
    assert_eq!(rows.len(), 4);
    for (row, name) in rows.iter().zip(["conv1", "2", "conv3", "dense"]) {
        let alone = sandbox.records(&format!("run cnn --limit 40 --layer {name}=roba")).remove(0);
        assert_eq!(row["sqnr_db"], figure(&alone, "sqnr_db"));
        assert_ne!(row["sqnr_db"], figure(&record, "sqnr_db"));
    }
    let each = "--layer conv1=roba --layer conv2=roba --layer conv3=roba --layer dense=roba";
    assert_eq!(
        sandbox.records(&format!("run cnn -m drum --limit 40 {each}"))[0].metrics,
        record.metrics
    );
    assert!(sandbox.stdout("run cnn --mult roba --limit 4 --sensitivity").contains("conv3"));

    sandbox.fails("run cnn --layer conv4=roba", 2, &["unknown layer 'conv4'", "--list-layers"]);
    sandbox.fails("run cnn --layer conv1=robo", 2, &["did you mean 'roba'"]);
    sandbox.fails("run cnn --layer roba", 2, &["NAME=SPEC"]);
    sandbox.fails("run cnn --layer 1=roba --layer conv1=drum", 2, &["already"]);
    sandbox.fails("run cnn -m roba -m drum --save-logits out.npy", 2, &["--save-logits"]);
}

#[test]
fn recovery_is_recorded_and_measured_apart_from_its_calibration() {
    let run = |flags| {
        Sandbox::new().records(&format!("run cnn -m mitchell --limit 120 {flags}")).remove(0)
    };
    let (plain, recovered) = (run("--calibration 30"), run("--recover bias,weights"));
    assert_eq!(recovered.settings["recover"], "weights,bias");
    assert_eq!([&plain.settings["inputs"], &recovered.settings["inputs"]], [90, 90]);
    assert_eq!(
        figure(&plain, "exact_accuracy_percent"),
        figure(&recovered, "exact_accuracy_percent")
    );
    // Mitchell's products are never too large, which larger weights make up for.
    assert!(figure(&recovered, "sqnr_db") > figure(&plain, "sqnr_db") + 3.0);
}

#[test]
fn every_form_of_the_same_inputs_gives_the_same_logits() {
    let sandbox = Sandbox::new();
    let (images, _) = shipped(&sandbox);
    let expected = run_logits(&sandbox, "-m roba --limit 70");
    let idx =
        [&[0, 0, 8, 3, 0, 0, 0, 70, 0, 0, 0, 28, 0, 0, 0, 28], images.as_slice().unwrap()].concat();
    sandbox.write("images-idx3-ubyte", &idx);
    sandbox.write("zipped.bin", gzipped(&idx));
    sandbox.write("x.npy.gz", gzipped(&std::fs::read(sandbox.path("x.npy")).unwrap()));
    save(&sandbox, "nhwc.npy", &images.clone().insert_axis(Axis(3)).mapv(i64::from));
    save(&sandbox, "flat.npy", &images.to_shape((COUNT, 784)).unwrap().mapv(f64::from));
    save(&sandbox, "fortran.npy", &images.t().as_standard_layout().into_owned().reversed_axes());
    save(&sandbox, "unit.npy", &images.mapv(|x| f32::from(x) / 256.0 - 0.5));
    for input in [
        "x.npy",
        "images-idx3-ubyte",
        "zipped.bin",
        "x.npy.gz",
        "nhwc.npy",
        "flat.npy",
        "fortran.npy",
        "unit.npy --mean -0.5 --std 0.00390625",
    ] {
        assert!(run_logits(&sandbox, &format!("-m roba --input {input}")) == expected, "{input}");
    }
    save(&sandbox, "one.npy", &images.slice(s![1, .., ..]).to_owned());
    let (_, one) = run_logits(&sandbox, "-m roba --input one.npy");
    assert_eq!(one, expected.1.slice(s![1..2, ..]).into_dyn());
}

#[test]
fn channels_are_ordered_and_normalised_for_the_model() {
    let (sandbox, folder) = (Sandbox::new(), project_path("tests/fixtures/networks"));
    let pixels: Array4<u8> = load(&folder.join("pixels.npy")).into_dimensionality().unwrap();
    let planes = |x: Array4<f32>| x.permuted_axes([0, 3, 1, 2]).as_standard_layout().into_owned();
    save(&sandbox, "nchw.npy", &planes(pixels.mapv(f32::from)).mapv(|x| x as u8));
    let stretched =
        pixels.mapv(f32::from) * ndarray::arr1(&[1.0, 2.0, 4.0]) + ndarray::arr1(&[5.0, -6.0, 7.0]);
    save(&sandbox, "stretched.npy", &planes(stretched));
    save(&sandbox, "codes.npy", &pixels.mapv(|x| (x ^ 128) as i8));
    for (model, input) in [
        ("int8-0.tflite", "nchw.npy"),
        ("int8-0.tflite", "codes.npy"),
        ("qdq-0.onnx", "nchw.npy"),
        ("qdq-0.onnx", "stretched.npy --mean 5,-6,7 --std 1,2,4"),
        ("int8-1.tflite", "stretched.npy --mean 5,-6,7 --std 1,2,4"),
    ] {
        let arguments = format!("-m exact --model {} --input {input}", quoted(&folder.join(model)));
        assert!(
            run_logits(&sandbox, &arguments) == logits(&folder.join(format!("{model}.npy"))),
            "{arguments}"
        );
    }
    save(&sandbox, "wide.npy", &pixels.mapv(i32::from));
    let arguments = format!("run cnn -m exact --model {}", quoted(&folder.join("int8-0.tflite")));
    sandbox.fails(&format!("{arguments} --input wide.npy"), 1, &["wide.npy", "int32", "--mean"]);
    sandbox.fails(&arguments, 2, &["--input"]);
}

#[test]
fn every_form_of_the_same_labels_gives_the_same_accuracy() {
    let sandbox = Sandbox::new();
    let (_, labels) = shipped(&sandbox);
    let expected = sandbox.records("run cnn -m roba --limit 70").remove(0).metrics;
    let lines: Vec<_> = labels.iter().map(u8::to_string).collect();
    sandbox.write("lines.txt", format!("\u{feff}label\r\n{}\r\n", lines.join("\r\n")));
    sandbox.write("list.txt", format!("[{}]", lines.join(", ")));
    save(&sandbox, "column.npy", &labels.mapv(i64::from).insert_axis(Axis(1)));
    save(
        &sandbox,
        "hot.npy",
        &Array2::from_shape_fn((COUNT, 10), |(i, c)| f32::from(labels[i] == c as u8)),
    );
    for name in ["y.npy", "lines.txt", "list.txt", "column.npy", "hot.npy"] {
        let record =
            sandbox.records(&format!("run cnn -m roba --input x.npy --labels {name}")).remove(0);
        assert_eq!(record.metrics, expected, "{name}");
    }
    let record = sandbox.records("run cnn -m roba --input x.npy").remove(0);
    assert_eq!(record.metrics.get("accuracy_percent"), None);
    assert_eq!(record.metrics.get("agreement_percent"), expected.get("agreement_percent"));
    assert!(has_warning(&record, "--labels"));
}

/// NumPy wrote these archives, from the first shipped inputs.
#[test]
fn an_archive_gives_its_test_inputs_and_their_labels() {
    let sandbox = Sandbox::new();
    shipped(&sandbox);
    for name in ["keras.npz", "unnamed.npz", "objects.npz"] {
        sandbox
            .write(name, std::fs::read(project_path("tests/fixtures/arrays").join(name)).unwrap());
    }
    let run = |flags: &str| sandbox.records(&format!("run cnn -m roba {flags}")).remove(0);
    let expected = run("--limit 3").metrics;
    for flags in [
        "keras.npz",
        "unnamed.npz",
        "keras.npz --labels keras.npz",
        "keras.npz:x_test --labels unnamed.npz",
    ] {
        assert_eq!(run(&format!("--input {flags}")).metrics, expected, "{flags}");
    }
    assert!(has_warning(&run("--input keras.npz"), "'x_test'"));
    let (train, six) = (run("--input keras.npz:x_train"), run("--limit 6"));
    let right = |record: &dspbench::Record, count: f64| {
        (figure(record, "accuracy_percent") * count / 100.0).round()
    };
    assert_eq!(right(&train, 3.0), right(&six, 6.0) - right(&run("--limit 3"), 3.0));
    assert_ne!(train.metrics, expected);

    let mut archive = std::fs::read(sandbox.path("unnamed.npz")).unwrap();
    archive[1000] ^= 1;
    sandbox.write("flipped.npz", &archive);
    sandbox.write("cut.npz", &archive[..2000]);
    sandbox.write("batch", b"\x80\x02}q\x01(U\x04data");
    sandbox.write("old.pkl.gz", gzipped(b"(dp0\nS'data'"));
    for (input, cause) in [
        ("flipped.npz", "checksum"),
        ("cut.npz", "cut short"),
        ("objects.npz", "pickle"),
        ("batch", "numpy.savez"),
        ("old.pkl.gz", "pickle, which is never run"),
        ("x.npy --labels keras.npz", "'y_test' [3]"),
    ] {
        sandbox.fails(&format!("run cnn -m roba --input {input}"), 1, &[cause]);
    }
    sandbox.fails("run cnn -m roba --input keras.npz:xtest", 2, &["did you mean 'x_test'"]);
}

#[test]
fn rows_that_flatten_a_colour_picture_are_read_in_the_order_that_makes_it_smooth() {
    let (sandbox, folder) = (Sandbox::new(), project_path("tests/fixtures/networks"));
    let smooth =
        Array4::from_shape_fn((2, 13, 11, 3), |(n, y, x, c)| (9 * y + 4 * x + 40 * c + n) as u8);
    let rows =
        |all: Array4<u8>| Array2::from_shape_vec((2, 429), all.iter().copied().collect()).unwrap();
    save(&sandbox, "whole.npy", &smooth);
    save(&sandbox, "pixels.npy", &rows(smooth.clone()));
    save(&sandbox, "planes.npy", &rows(smooth.permuted_axes([0, 3, 1, 2])));
    for model in ["int8-0.tflite", "qdq-0.onnx"] {
        let of = |input| {
            run_logits(
                &sandbox,
                &format!("-m exact --model {} --input {input}", quoted(&folder.join(model))),
            )
        };
        assert!(
            of("pixels.npy") == of("whole.npy") && of("planes.npy") == of("whole.npy"),
            "{model}"
        );
    }
}

#[test]
fn a_folder_has_a_subfolder_for_each_class() {
    let sandbox = Sandbox::new();
    let (images, labels) = shipped(&sandbox);
    for (index, (image, label)) in images.outer_iter().zip(&labels).enumerate() {
        let picture = image::GrayImage::from_raw(28, 28, image.iter().copied().collect()).unwrap();
        for folder in [format!("numbered/{label}"), format!("named/é {}", char::from(b'a' + label))]
        {
            sandbox.write(&format!("{folder}/.DS_Store"), "stray");
            let rgb = image::DynamicImage::from(picture.clone()).into_rgb8();
            rgb.save(sandbox.path(&format!("{folder}/{index}.png"))).unwrap();
        }
    }
    let expected = sandbox.records("run cnn -m roba --limit 70").remove(0);
    for folder in ["numbered", "named"] {
        let record = sandbox.records(&format!("run cnn -m roba --input {folder}")).remove(0);
        assert_eq!((&record.metrics, &record.warnings), (&expected.metrics, &expected.warnings));
    }
    image::GrayImage::new(40, 30).save(sandbox.path("numbered/3/large.png")).unwrap();
    assert!(has_warning(
        &sandbox.records("run cnn -m roba --input numbered")[0],
        "resized to 28x28"
    ));
    sandbox.write(
        "numbered/3/cut.png",
        &std::fs::read(sandbox.path("numbered/3/large.png")).unwrap()[..40],
    );
    sandbox.fails("run cnn -m roba --input numbered", 1, &["cut.png"]);
    std::fs::rename(sandbox.path("numbered/3"), sandbox.path("numbered/10")).unwrap();
    sandbox.fails("run cnn -m roba --input numbered", 1, &["class 10"]);
}

#[test]
fn wrong_preprocessing_earns_a_warning() {
    let run =
        |flags| Sandbox::new().records(&format!("run cnn -m exact --limit 70 {flags}")).remove(0);
    assert_eq!(run("").warnings, [""; 0]);
    let too_small = run("--std 255");
    assert!(has_warning(&too_small, "near chance") && has_warning(&too_small, "span only"));
    assert!(has_warning(&run("--mean 0.5 --std 0.25"), "clipped"));
}

#[test]
fn bad_inputs_and_labels_are_refused_with_the_file_and_the_cause() {
    let sandbox = Sandbox::new();
    let (images, labels) = shipped(&sandbox);
    let file = std::fs::read(sandbox.path("x.npy")).unwrap();
    let (zipped, mut corrupt) = (gzipped(&file), gzipped(&file));
    corrupt[zipped.len() - 6] ^= 1;
    sandbox.write("empty", "");
    sandbox.write("cut.npy", &file[..5000]);
    sandbox.write("two.npy", file.repeat(2));
    sandbox.write("cut.gz", &zipped[..5000]);
    sandbox.write("corrupt.gz", corrupt);
    sandbox.write("huge.gz", gzipped(&[0, 0, 8, 3, 64, 0, 0, 0, 0, 0, 0, 28, 0, 0, 0, 28]));
    sandbox.write("absurd.idx", [[0, 0, 14, 3], [255; 4], [255; 4], [255; 4]].as_flattened());
    save(&sandbox, "none.npy", &images.slice(s![..0, .., ..]).to_owned());
    save(&sandbox, "narrow.npy", &images.slice(s![.., .., ..27]).to_owned());
    save(&sandbox, "nan.npy", &images.mapv(|x| f32::from(x) / f32::from(x)));
    for (name, cause) in [
        ("missing.npy", "missing.npy"),
        ("empty", "not an NPY"),
        ("cut.npy", "cut short"),
        ("two.npy", "more than one array"),
        ("cut.gz", "cut short"),
        ("corrupt.gz", "checksum"),
        ("huge.gz", "1073741824 inputs"),
        ("absurd.idx", "over the limit"),
        ("none.npy", "0 inputs"),
        ("narrow.npy", "[70, 28, 27]"),
        ("nan.npy", "NaN"),
    ] {
        sandbox.fails(&format!("run cnn -m roba --input {name}"), 1, &[name, cause]);
    }

    save(&sandbox, "few.npy", &labels.slice(s![..69]).to_owned());
    save(&sandbox, "from-one.npy", &(&labels + 1));
    save(&sandbox, "halves.npy", &labels.mapv(|x| f32::from(x) / 2.0));
    save(&sandbox, "soft.npy", &Array2::from_elem((COUNT, 10), 0.1f32));
    sandbox.write("table.csv", "1, 2\n".repeat(COUNT));
    for (name, cause) in [
        ("few.npy", "69 labels for 70 inputs"),
        ("from-one.npy", "count from 1"),
        ("halves.npy", "4.5"),
        ("soft.npy", "one-hot"),
        ("table.csv", "[70, 2]"),
    ] {
        sandbox.fails(&format!("run cnn -m roba --input x.npy --labels {name}"), 1, &[name, cause]);
    }
    for flags in ["--limit 0", "--std 0", "--mean 1,2", "--mean nan", "--limit 9 --calibration 9"] {
        sandbox.fails(&format!("run cnn -m roba {flags}"), 2, &[]);
    }
    sandbox.fails("run cnn -m roba --input x.npy --save-logits x.npy", 1, &["x.npy"]);
    assert_eq!(std::fs::read(sandbox.path("x.npy")).unwrap(), file);
}

#[test]
fn bad_models_are_refused_with_the_file_and_the_cause() {
    let (sandbox, folder) = (Sandbox::new(), project_path("tests/fixtures/networks"));
    let refuses = |model: &str, phrases: &[&str]| {
        sandbox.fails(&format!("run cnn --list-layers --model {model}"), 1, phrases);
    };
    for (name, cause) in [
        ("int16.tflite", "type int16"),
        ("int4.tflite", "type int4"),
        ("sparse.tflite", "sparse"),
        ("tanh.tflite", "node 0 (CONV_2D): a fused TANH"),
        ("recurrent.tflite", "2 operators are not supported: node 1 (LSTM), node 2 (SVDF)"),
        ("feature-map.tflite", "classifier"),
    ] {
        refuses(&quoted(&folder.join("refused").join(name)), &[name, cause]);
    }
    let start = |name: &str| std::fs::read(folder.join(name)).unwrap()[..1000].to_vec();
    for (content, cause) in [
        (Vec::new(), "empty"),
        (b"PK\x03\x04".to_vec(), "checkpoint"),
        (b"some text".to_vec(), "not an ONNX or TFLite model"),
        (start("qdq-0.onnx"), "cut short"),
        (start("int8-0.tflite"), "cut short"),
    ] {
        sandbox.write("model", content);
        refuses("model", &["model: ", cause]);
    }
}
