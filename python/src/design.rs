//! Designs. Operands travel as 64-bit integers, and products as bytes of 128-bit ones.

use std::path::PathBuf;

use dspbench::{Format, Multiplier};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::array::Array;
use crate::{UsageError, raised, threads};

/// The widths of `a` and `b`, and whether they are signed.
type Ports = (u32, u32, bool);

fn format((bits, bits_b, signed): Ports) -> Format {
    if signed { Format::signed(bits) } else { Format::unsigned(bits) }.with_bits_b(bits_b)
}

#[pyclass(frozen, module = "dspbench._native")]
pub(crate) struct Design(pub(crate) dspbench::Design);

#[pymethods]
impl Design {
    #[staticmethod]
    fn parse(py: Python, spec: String, bits: u32) -> PyResult<Self> {
        threads::apart(py, move || dspbench::Design::parse(&spec, bits)).map(Self)
    }

    #[staticmethod]
    fn from_file(py: Python, path: PathBuf) -> PyResult<Self> {
        threads::apart(py, move || dspbench::Design::from_file(path)).map(Self)
    }

    #[staticmethod]
    fn from_verilog(py: Python, name: String, text: String) -> PyResult<Self> {
        threads::apart(py, move || dspbench::Design::from_verilog(&name, &text)).map(Self)
    }

    #[staticmethod]
    fn from_table(py: Python, table: &Array, keys: String) -> PyResult<Self> {
        let table = table.0.clone();
        threads::apart(py, move || dspbench::Design::from_table(&table, &keys)).map(Self)
    }

    #[staticmethod]
    fn from_products(
        py: Python,
        name: String,
        ports: Ports,
        table: PyBuffer<i64>,
    ) -> PyResult<Self> {
        if Some(table.item_count()) != 1usize.checked_shl(ports.0.saturating_add(ports.1)) {
            return Err(UsageError::new_err("the table does not suit the ports"));
        }
        let table = Table { name, format: format(ports), products: table.to_vec(py)? };
        dspbench::Design::new(table).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_function(name: &str, ports: Ports, function: Py<PyAny>) -> PyResult<Self> {
        let ask = move |py: Python, a: &[i64], b: &[i64], products: &mut [i128]| -> PyResult<()> {
            let bytes = |x: &[i64]| Vec::from_iter(x.iter().flat_map(|x| x.to_le_bytes()));
            let answer = function.call1(py, (bytes(a), bytes(b)))?;
            for (product, bytes) in
                products.iter_mut().zip(answer.extract::<&[u8]>(py)?.as_chunks().0)
            {
                *product = i128::from_le_bytes(*bytes);
            }
            Ok(())
        };
        let design = dspbench::Design::from_fn(name, format(ports), move |a, b, products| {
            Python::try_attach(|py| ask(py, a, b, products).map_err(|x| x.value(py).to_string()))
                .unwrap_or_else(|| Err("Python has ended".into()))
        });
        design.map(Self).map_err(raised)
    }

    fn named(&self, name: &str) -> Self {
        Self(self.0.clone().named(name))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn ports(&self) -> Ports {
        let Format { bits, bits_b, signed, .. } = self.0.format();
        (bits, bits_b, signed || self.0.float_format().is_some())
    }

    fn float_format(&self) -> Option<&str> {
        self.0.float_format()
    }

    /// Pair by pair, or of matrices of this `shape`.
    fn float_products<'py>(
        &self,
        py: Python<'py>,
        a: PyBuffer<f64>,
        b: PyBuffer<f64>,
        shape: Option<[usize; 3]>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (a, b) = (a.to_vec(py)?, b.to_vec(py)?);
        let products = match shape {
            Some(shape) => {
                let pool = threads::kept_pool(1)?;
                py.detach(|| pool.install(|| self.0.matmul_floats(&a, &b, shape)))
            }
            None => py.detach(|| self.0.mul_floats(&a, &b)),
        };
        let bytes = Vec::from_iter(products.map_err(raised)?.into_iter().map(f64::to_ne_bytes));
        Ok(PyBytes::new(py, bytes.as_flattened()))
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().into()
    }

    fn fingerprint(&self, py: Python) -> PyResult<String> {
        let design = self.0.clone();
        // A product is an error if the design has failed on the way.
        threads::apart(py, move || {
            Ok(design.fingerprint()).and_then(|x| design.mul(0, 0).map(|_| x))
        })
    }

    fn products<'py>(
        &self,
        py: Python<'py>,
        a: PyBuffer<i64>,
        b: PyBuffer<i64>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (a, b) = (a.to_vec(py)?, b.to_vec(py)?);
        let products = py.detach(|| self.0.mul_many(&a, &b)).map_err(raised)?;
        Ok(words(py, products))
    }

    fn matmul<'py>(
        &self,
        py: Python<'py>,
        a: PyBuffer<i64>,
        b: PyBuffer<i64>,
        shape: [usize; 3],
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (a, b) = (a.to_vec(py)?, b.to_vec(py)?);
        Ok(words(py, py.detach(|| self.0.matmul(&a, &b, shape)).map_err(raised)?))
    }
}

fn words(py: Python, numbers: Vec<i128>) -> Bound<PyBytes> {
    PyBytes::new(py, Vec::from_iter(numbers.into_iter().map(i128::to_le_bytes)).as_flattened())
}

/// Products by the bit patterns of `a`, then of `b`.
struct Table {
    name: String,
    format: Format,
    products: Vec<i64>,
}

impl Multiplier for Table {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn format(&self) -> Format {
        self.format
    }

    fn mul(&self, a: i64, b: i64) -> i128 {
        let Format { bits, bits_b, .. } = self.format;
        self.products[((a & !(-1 << bits)) << bits_b | b & !(-1 << bits_b)) as usize].into()
    }
}
