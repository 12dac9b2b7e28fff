//! Arrays. Each is copied, so that nothing can change it while work runs without the GIL.

use dspbench::Values;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::raised;

#[derive(FromPyObject)]
enum Buffer {
    U8(PyBuffer<u8>),
    I8(PyBuffer<i8>),
    I64(PyBuffer<i64>),
    F32(PyBuffer<f32>),
    F64(PyBuffer<f64>),
    Bool(Vec<bool>),
}

#[pyclass(frozen, module = "dspbench._native")]
pub(crate) struct Array(pub(crate) dspbench::Array);

#[pymethods]
impl Array {
    #[new]
    fn new(
        py: Python,
        name: &str,
        shape: Vec<usize>,
        values: Buffer,
        rate_hz: u32,
    ) -> PyResult<Self> {
        let values = match values {
            Buffer::U8(all) => Values::U8(all.to_vec(py)?),
            Buffer::I8(all) => Values::I8(all.to_vec(py)?),
            Buffer::I64(all) => Values::I64(all.to_vec(py)?),
            Buffer::F32(all) => Values::F32(all.to_vec(py)?),
            Buffer::F64(all) => Values::F64(all.to_vec(py)?),
            Buffer::Bool(all) => Values::Bool(all),
        };
        Ok(Self(dspbench::Array::new(name, &shape, values).map_err(raised)?.at_rate(rate_hz)))
    }
}
