//! Models that dspbench has to quantise, against what their runtimes give in floats.

use std::path::PathBuf;

use ndarray::{Array1, ArrayD};

use crate::arrays::{has_warning, load, logits, project_path, quoted, run_logits, sample, save};
use crate::common::{Sandbox, figure};

fn fixture(name: &str) -> PathBuf {
    project_path("tests/fixtures/networks/floats").join(name)
}

fn flags(model: &str) -> String {
    format!(
        "-m exact --model {} --input {}",
        quoted(&fixture(model)),
        quoted(&fixture("../pixels.npy"))
    )
}

fn sqnr_db(found: &ArrayD<f32>, expected: &ArrayD<f32>) -> f32 {
    10.0 * (expected.pow2().sum() / (found - expected).pow2().sum()).log10()
}

/// Each rounding to 8 bits leaves about 40 dB, and a wrong operator next to none.
const LEAST_SQNR_DB: f32 = 25.0;

#[test]
fn a_float_model_is_run_as_it_is_given_and_quantised() {
    let sandbox = Sandbox::new();
    for (model, threshold) in [
        ("float.onnx", None),
        ("dynamic.onnx", None),
        ("float.tflite", None),
        ("one-logit.onnx", Some(0.0)),
        ("one-probability.onnx", Some(0.5)),
    ] {
        let expected = load::<f32>(&fixture(&format!("{model}.npy")));
        let class = |row: ndarray::ArrayViewD<f32>| match threshold {
            Some(threshold) => u8::from(row[0] > threshold),
            None => {
                (0..row.len()).find(|&class| row.iter().all(|&x| x <= row[class])).unwrap() as u8
            }
        };
        save(&sandbox, "y.npy", &Array1::from_iter(expected.outer_iter().map(class)));
        let arguments = format!("run cnn {} --labels y.npy --save-logits out.npy", flags(model));
        let record = sandbox.records(&arguments).remove(0);
        assert_eq!(figure(&record, "float_accuracy_percent"), 100.0, "{model}");
        assert_eq!(figure(&record, "float_agreement_percent"), figure(&record, "accuracy_percent"));
        assert!(figure(&record, "accuracy_percent") >= 87.5, "{model}");
        assert!(
            has_warning(&record, "scales from 8 of the inputs") && record.settings["inputs"] == 8
        );
        let found = sqnr_db(&logits(&sandbox.path("out.npy")).1, &expected);
        assert!(found > LEAST_SQNR_DB, "{model}: {found} dB");
        // ONNX Runtime quantises a dynamic model's activations, which dspbench leaves in floats.
        let is_same = (figure(&record, "ideal_sqnr_db") - f64::from(found)).abs() < 0.01;
        assert!(is_same || model == "dynamic.onnx", "{model}: {found} dB");
    }
}

#[test]
fn calibration_sets_inputs_aside_and_depends_on_nothing_but_the_seed() {
    let sandbox = Sandbox::new();
    let arguments = format!("run cnn {} --calibration 3 --format json", flags("float.onnx"));
    let record = sandbox.records(&arguments.replace(" --format json", "")).remove(0);
    assert!(has_warning(&record, "scales from 3 of") && record.settings["inputs"] == 5);
    let saved = |level: &str, more: &str| {
        let mut command = sandbox.command(&format!("{arguments} {more} --save-logits out.npy"));
        command.env("DSPBENCH_SIMD", level).assert().success();
        logits(&sandbox.path("out.npy"))
    };
    assert!(saved("scalar", "--threads 1") == saved("avx2", "--threads 3"));
    assert!(saved("avx2", "--seed 2") != saved("avx2", ""));
    let quantised = sandbox.records("run cnn -m exact --limit 2").remove(0);
    assert_eq!(quantised.metrics.get("float_accuracy_percent"), None);
}

#[test]
fn weights_beside_a_model_are_an_input_like_the_model() {
    let sandbox = Sandbox::new();
    let [model, weights] =
        ["float.onnx", "float.weights"].map(|x| std::fs::read(fixture(x)).unwrap());
    let arguments = format!(
        "run cnn -m exact --model m/float.onnx --input {}",
        quoted(&fixture("../pixels.npy"))
    );
    sandbox.write("m/float.onnx", &model);
    sandbox.fails(&arguments, 1, &["float.onnx", "float.weights"]);
    sandbox.write("m/float.weights", &weights[..weights.len() - 1]);
    sandbox.fails(&arguments, 1, &["'float.weights' is cut short"]);
    sandbox.write("m/float.weights", &weights);
    sandbox.fails(&format!("{arguments} --save-logits m/float.weights"), 1, &["is an input"]);

    let (mut escaping, name) = (model.clone(), b"float.weights");
    let at = model.windows(name.len()).position(|word| word == name).unwrap();
    escaping[at..at + 3].copy_from_slice(b"../");
    sandbox.write("m/float.onnx", escaping);
    sandbox.fails(&arguments, 1, &["outside the model's folder"]);
}

#[test]
#[ignore = "needs the sample models in ../shared"]
fn the_float_resnet_scores_as_in_litert_and_keeps_its_accuracy_in_8_bits() {
    let [model, input, labels] =
        ["pretrainedResnet.tflite", "test1000-images.npy", "test1000-labels.npy"]
            .map(|name| quoted(&sample(&format!("cifar10/{name}"))));
    let arguments = format!("run cnn -m exact --model {model} --input {input} --labels {labels}");
    let record = Sandbox::new().records(&arguments).remove(0);
    assert_eq!(figure(&record, "float_accuracy_percent"), 87.7);
    assert!(figure(&record, "accuracy_percent") >= 86.5, "{record:?}");
}

#[test]
#[ignore = "needs the sample cases in ../shared"]
fn the_sample_cases_give_the_logits_of_onnx_runtime() {
    let (sandbox, mut count) = (Sandbox::new(), 0);
    for folder in sample("../cases/networks").read_dir().unwrap().map(|entry| entry.unwrap().path())
    {
        let Some(inputs) =
            ["inputs.npy", "inputs.npz"].map(|x| folder.join(x)).into_iter().find(|x| x.exists())
        else {
            continue;
        };
        let arguments = format!(
            "-m exact --model {} --input {}",
            quoted(&folder.join("model.onnx")),
            quoted(&inputs)
        );
        let ((_, found), expected) =
            (run_logits(&sandbox, &arguments), load(&folder.join("expected.npy")));
        match folder.ends_with("float_model") || folder.ends_with("dynamic_quantisation") {
            true => assert!(sqnr_db(&found, &expected) > LEAST_SQNR_DB, "{folder:?}"),
            false => assert!(found == expected, "{folder:?}"),
        }
        count += 1;
    }
    assert!(count >= 18);
}
