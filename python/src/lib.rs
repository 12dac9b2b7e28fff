//! `dspbench._native`: the library's public interface as plainly as Python can take it.
//!
//! The package beside this crate converts and checks arrays, and `_native.pyi` states the types.

mod design;
mod layer;
mod threads;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use dspbench::{ErrorKind, Record};
use pyo3::exceptions::PyKeyboardInterrupt;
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

#[pyclass(frozen, module = "dspbench._native")]
struct Call(Arc<dspbench::Call>);

#[pymethods]
impl Call {
    #[new]
    fn new(py: Python, arguments: Vec<OsString>) -> PyResult<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        let own = Arc::clone(&stop);
        let call = threads::wait(py, &stop, move || dspbench::Call::run(&arguments, own))?;
        Ok(Self(call.map_err(raised)?.ok_or_else(|| PyKeyboardInterrupt::new_err(()))?.into()))
    }

    fn json(&self) -> String {
        Record::to_json(self.0.report.records())
    }

    fn output(&self) -> &str {
        &self.0.output
    }

    fn remarks(&self) -> Vec<String> {
        self.0.remarks.clone()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.0.files.clone()
    }

    fn shortfalls(&self) -> Vec<String> {
        self.0.report.shortfalls()
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let call = Arc::clone(&self.0);
        threads::apart(py, move || call.report.save(path))
    }
}

#[pyfunction]
fn run_command_line(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| dspbench::run_command_line(&arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::design::{Alias, Design};
    #[pymodule_export]
    use super::layer::Convolver;
    #[pymodule_export]
    use super::{Call, run_command_line};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
