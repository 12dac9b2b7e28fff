//! With exact products, networks give what ONNX Runtime and LiteRT's reference kernels give.

use std::path::PathBuf;

use ndarray::{Array3, ArrayD};

use crate::arrays::{load, logits, project_path, quoted, run_logits, sample, save};
use crate::common::{Sandbox, figure};

#[test]
fn the_shipped_network_gives_every_logit_of_onnx_runtime() {
    let expected = logits(&project_path("tests/fixtures/fashion-cnn-onnxruntime-logits.npy"));
    assert!(run_logits(&Sandbox::new(), "--mult exact") == expected);
}

#[test]
fn every_operator_gives_what_its_runtime_gives() {
    let folder = std::env::var_os("DSPBENCH_NETWORK_FIXTURES").map(PathBuf::from);
    let folder = folder.unwrap_or_else(|| project_path("tests/fixtures/networks"));
    let (sandbox, pixels) = (Sandbox::new(), quoted(&folder.join("pixels.npy")));
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|x| x != "npy")).collect();
    assert!(models.len() >= 12);
    let mut different = Vec::new();
    for model in &models {
        let expected = logits(&model.with_added_extension("npy"));
        for design in ["exact", "exact-u"] {
            let arguments = format!("--mult {design} --model {} --input {pixels}", quoted(model));
            if run_logits(&sandbox, &arguments) != expected {
                different.push((model.file_name().unwrap(), design));
            }
        }
    }
    assert!(different.is_empty(), "{different:?}");
}

/// The flags for a model, its inputs and its labels among the samples.
fn flags(model: &str, input: &str, labels: &str) -> String {
    let [model, input, labels] = [model, input, labels].map(|name| quoted(&sample(name)));
    format!("--model {model} --input {input} --labels {labels}")
}

const RESNET: &str = "cifar10/pretrainedResnet_quant.tflite";

/// The accuracy with exact products, and the logits.
fn exact(flags: &str) -> (f64, (&'static str, ArrayD<f32>)) {
    let sandbox = Sandbox::new();
    let records = sandbox.records(&format!("run cnn --mult exact {flags} --save-logits out.npy"));
    (figure(&records[0], "accuracy_percent"), logits(&sandbox.path("out.npy")))
}

#[test]
#[ignore = "needs the sample models in ../shared"]
fn mlperf_tiny_models_give_every_logit_of_litert() {
    for (model, set, kind, accuracy) in [
        (RESNET, "cifar10/test1000", "images", 87.6),
        ("kws/kws_ref_model.tflite", "kws/kws01", "features", 90.1),
        ("person/vww_96_int8.tflite", "person/vww10", "images", 90.0),
    ] {
        let found =
            exact(&flags(model, &format!("{set}-{kind}.npy"), &format!("{set}-labels.npy")));
        assert!(found.1 == logits(&sample(&format!("{set}-tflite-logits.npy"))), "{set}");
        assert_eq!(found.0, accuracy, "{set}");
    }
}

#[test]
#[ignore = "needs the sample models in ../shared"]
fn onnx_models_score_as_in_onnx_runtime() {
    let mnist =
        ["t10k-images-idx3-ubyte.gz", "t10k-labels-idx1-ubyte.gz"].map(|x| format!("mnist/{x}"));
    let (accuracy, found) = exact(&flags("mnist/mnist-12-int8.onnx", &mnist[0], &mnist[1]));
    assert!((accuracy - 98.92).abs() <= 0.05, "{accuracy}");
    assert!(found == logits(&sample("mnist/t10k-onnx-outputs.npy")));

    let set = ["cifar10/test1000-images.npy", "cifar10/test1000-labels.npy"];
    let (accuracy, (_, found)) = exact(&flags("cifar10/resnet8-qdq.onnx", set[0], set[1]));
    assert!((accuracy - 87.5).abs() <= 0.5, "{accuracy}");
    // These come from float convolutions. With each restated as QLinearConv, ONNX Runtime's own
    // logits differ from them in 96 rows, by two steps of 0.168 at most.
    let differences = (found - logits(&sample("cifar10/test1000-qdq-outputs.npy")).1).abs();
    assert_eq!(differences.outer_iter().filter(|row| row.sum() > 0.0).count(), 96);
    assert!(differences.iter().all(|&difference| difference < 0.34));
}

#[test]
#[ignore = "needs the sample models in ../shared"]
fn person_detect_loads_and_the_lstm_is_refused_by_name() {
    let sandbox = Sandbox::new();
    let pictures =
        ["person/person.bmp", "person/no_person.bmp"].map(|x| image::open(sample(x)).unwrap());
    let codes = pictures.into_iter().flat_map(|x| x.into_luma8().into_raw()).map(|x| x as i8);
    save(&sandbox, "two.npy", &Array3::from_shape_vec((2, 96, 96), codes.collect()).unwrap());
    let model = quoted(&sample("person/person_detect.tflite"));
    let (_, found) = run_logits(&sandbox, &format!("--mult exact --model {model} --input two.npy"));
    assert_eq!(found.as_slice().unwrap(), [-112.0, 110.0, 38.0, -39.0]);

    let lstm = quoted(&sample("mnist/trained_lstm_int8.tflite"));
    let arguments = format!("run cnn --mult exact --model {lstm} --input fashion-mnist");
    sandbox.fails(&arguments, 1, &["node 0 (UNIDIRECTIONAL_SEQUENCE_LSTM)", "not supported"]);
}

/// `scripts/reference/resnet8.py` prints the counts.
#[test]
#[ignore = "needs the sample models in ../shared"]
fn the_choice_of_operands_moves_resnet_as_in_an_independent_implementation() {
    let flags = flags(RESNET, "cifar10/ic01-images.npy", "cifar10/ic01-labels.npy");
    for (design, operands, right) in [
        ("roba-u", "centered", 164.0),
        ("roba", "codes", 144.0),
        ("roba --operands centered", "centered", 169.0),
    ] {
        let record = Sandbox::new().records(&format!("run cnn {flags} --mult {design}")).remove(0);
        assert_eq!(figure(&record, "accuracy_percent"), right / 2.0, "{design}");
        assert_eq!(record.settings["operands"], operands);
        let points_to_flag = record.warnings.iter().any(|x| x.contains("--operands centered"));
        assert_eq!(points_to_flag, operands == "codes");
    }
}

#[test]
#[ignore = "needs the sample models in ../shared"]
fn a_cifar_batch_gives_its_own_labels_and_the_same_logits() {
    let sandbox = Sandbox::new();
    let [images, labels] =
        ["images", "labels"].map(|x| load::<u8>(&sample(&format!("cifar10/ic01-{x}.npy"))));
    let mut batch = Vec::new();
    for (image, &label) in images.outer_iter().zip(&labels) {
        batch.push(label);
        batch.extend(image.permuted_axes(vec![2, 0, 1]));
    }
    sandbox.write("test_batch.bin", batch);
    let [model, input] = [sample(RESNET), sandbox.path("test_batch.bin")].map(|path| quoted(&path));
    let expected = (87.5, logits(&sample("cifar10/ic01-tflite-logits.npy")));
    assert!(exact(&format!("--model {model} --input {input}")) == expected);
}

#[test]
#[ignore = "needs the sample models in ../shared"]
fn weights_of_six_bits_cost_resnet_no_accuracy() {
    // So does the same model with its weights rounded to multiples of 4 in NumPy.
    let flags =
        flags("cifar10/resnet8-qdq.onnx", "cifar10/ic01-images.npy", "cifar10/ic01-labels.npy");
    let records = Sandbox::new().records(&format!("run cnn -m exact:bits=9,bits_b=6 {flags}"));
    assert_eq!(figure(&records[0], "accuracy_percent"), 87.5);
}
