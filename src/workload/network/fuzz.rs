//! Damaged models must be refused or run, and never panic.

use std::path::Path;

use super::tests::{classifier, exact_logits, read};
use crate::random::{Random, damaged, fuzz_cases};

fn fuzz(extension: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/networks");
    let entries = [folder.join("floats"), folder].into_iter().flat_map(|x| x.read_dir().unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    let models: Vec<_> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    let (mut ran, mut refused) = (0, 0);
    for case in 0..fuzz_cases(1000) {
        let file = damaged(&models[case as usize % models.len()], &mut Random::new(case));
        let runs = || {
            let Ok(graph) = read(&file) else { return false };
            if graph
                .nodes
                .iter()
                .map(|node| node.size)
                .chain([graph.input.size()])
                .all(|size| size < 100_000)
            {
                assert_eq!(exact_logits(&graph).len(), graph.logits.size());
                let (classifier, input) =
                    (classifier(&file).unwrap(), vec![1.0; graph.input.size()]);
                let (logits, ranges) = classifier.float_logits(&[input]);
                assert_eq!(logits.len(), graph.logits.size());
                // The ranges may be of no use, but must do no harm.
                drop(classifier.graph(&ranges));
            }
            true
        };
        let has_run = std::panic::catch_unwind(runs).unwrap_or_else(|_| panic!("case {case}"));
        *(if has_run { &mut ran } else { &mut refused }) += 1;
    }
    assert!(ran > 0 && refused > 0);
}

#[test]
fn damaged_onnx_models_never_panic() {
    fuzz("onnx");
}

#[test]
fn damaged_tflite_models_never_panic() {
    fuzz("tflite");
}
