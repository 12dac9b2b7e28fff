//! Arrays in and out of the tests of networks.

use std::io::Read;
use std::path::{Path, PathBuf};

use ndarray::{Array, Array1, Array3, ArrayD, Dimension};
use ndarray_npy::{ReadableElement, WritableElement};

use crate::common::Sandbox;

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// A file among the third-party models.
pub fn sample(name: &str) -> PathBuf {
    project_path("../shared/samples/models").join(name)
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

pub const COUNT: usize = 70;

/// The first shipped images and labels, also saved as `x.npy` and `y.npy`.
pub fn shipped(sandbox: &Sandbox) -> (Array3<u8>, Array1<u8>) {
    let values = |name: &str, header: usize, count: usize| {
        let file = std::fs::File::open(project_path("datasets/fashion-mnist").join(name)).unwrap();
        let mut bytes = vec![0; header + count];
        flate2::read::GzDecoder::new(file).read_exact(&mut bytes).unwrap();
        bytes.split_off(header)
    };
    let images =
        Array3::from_shape_vec((COUNT, 28, 28), values("test-images.idx.gz", 16, COUNT * 784));
    let (images, labels) = (images.unwrap(), Array1::from(values("test-labels.idx.gz", 8, COUNT)));
    save(sandbox, "x.npy", &images);
    save(sandbox, "y.npy", &labels);
    (images, labels)
}

pub fn has_warning(record: &dspbench::Record, phrase: &str) -> bool {
    record.warnings.iter().any(|warning| warning.contains(phrase))
}
