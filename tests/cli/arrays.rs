//! Arrays in and out of the tests of networks.

use std::path::{Path, PathBuf};

use ndarray::{Array, ArrayD, Dimension};
use ndarray_npy::{ReadableElement, WritableElement};

use crate::common::Sandbox;

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn quoted(path: &Path) -> String {
    shlex::try_quote(path.to_str().unwrap()).unwrap().into_owned()
}

#[track_caller]
pub fn load<T: ReadableElement>(path: &Path) -> ArrayD<T> {
    ndarray_npy::read_npy(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

pub fn save<T: WritableElement, D: Dimension>(sandbox: &Sandbox, name: &str, array: &Array<T, D>) {
    ndarray_npy::write_npy(sandbox.path(name), array).unwrap();
}

/// The type and the values of a file of logits.
pub fn logits(path: &Path) -> (&'static str, ArrayD<f32>) {
    if let Ok(floats) = ndarray_npy::read_npy(path) {
        ("float32", floats)
    } else if let Ok(codes) = ndarray_npy::read_npy::<_, ArrayD<i8>>(path) {
        ("int8", codes.mapv(f32::from))
    } else {
        ("uint8", load::<u8>(path).mapv(f32::from))
    }
}

/// The logits of `run cnn` with further `arguments`.
#[track_caller]
pub fn run_logits(sandbox: &Sandbox, arguments: &str) -> (&'static str, ArrayD<f32>) {
    sandbox.stdout(&format!("run cnn {arguments} --save-logits logits.npy"));
    logits(&sandbox.path("logits.npy"))
}
