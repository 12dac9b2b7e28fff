//! `dspbench._native`: the library's public interface as plainly as Python can take it.
//!
//! The package beside this crate converts and checks arrays, and `_native.pyi` states the types.

mod app;
mod array;
mod design;
mod layer;
mod request;
mod threads;

use std::ffi::OsString;

use dspbench::ErrorKind;
use pyo3::prelude::*;

pyo3::import_exception!(dspbench._errors, InputError);
pyo3::import_exception!(dspbench._errors, UnsupportedError);
pyo3::import_exception!(dspbench._errors, UsageError);

fn raised(error: dspbench::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Usage => UsageError::new_err(error.to_string()),
        ErrorKind::Unsupported => UnsupportedError::new_err(error.to_string()),
        _ => InputError::new_err(error.to_string()),
    }
}

#[pyfunction]
fn run_command_line(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| dspbench::run_command_line(&arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::app::Mul;
    #[pymodule_export]
    use super::array::Array;
    #[pymodule_export]
    use super::design::Design;
    #[pymodule_export]
    use super::layer::{Convolver, Matmul};
    #[pymodule_export]
    use super::request::Response;
    #[pymodule_export]
    use super::run_command_line;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
