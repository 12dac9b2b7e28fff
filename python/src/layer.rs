//! The layers of `dspbench.torch`, which work in the tensors' own memory.

use dspbench::{Convolution, Matrices, Operands};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::design::Design;
use crate::{UsageError, raised, threads};

#[pyclass(frozen, module = "dspbench._native")]
pub(crate) struct Convolver(dspbench::Convolver);

#[pymethods]
impl Convolver {
    #[new]
    fn new(design: &Design, operands: &str) -> PyResult<Self> {
        let operands = match operands {
            "auto" => Operands::Auto,
            "centered" => Operands::Centered,
            "codes" => Operands::Codes,
            _ => return Err(UsageError::new_err(format!("unknown operands '{operands}'"))),
        };
        Ok(Self(dspbench::Convolver::with_operands(design.0.clone(), operands)))
    }

    fn run(
        &self,
        py: Python,
        layer: &Bound<PyAny>,
        inputs: PyBuffer<f32>,
        mut outputs: PyBuffer<f32>,
        threads: usize,
    ) -> PyResult<[u64; 2]> {
        let (layer, pool) = (convolution(layer)?, threads::kept_pool(threads)?);
        let ([inputs], outputs) = slices([&inputs], &mut outputs)?;
        py.detach(|| pool.install(|| self.0.run(&layer, inputs, outputs))).map_err(raised)
    }
}

#[pyclass(frozen, module = "dspbench._native")]
pub(crate) struct Matmul(dspbench::Matmul);

/// The fields of [`Matrices`].
type Side = (PyBuffer<f32>, bool, Option<f32>);

#[pymethods]
impl Matmul {
    #[new]
    fn new(design: &Design) -> Self {
        Self(dspbench::Matmul::new(design.0.clone()))
    }

    fn run(
        &self,
        py: Python,
        a: Side,
        b: Side,
        sizes: [usize; 3],
        mut outputs: PyBuffer<f32>,
        threads: usize,
    ) -> PyResult<()> {
        let (values, outputs) = slices([&a.0, &b.0], &mut outputs)?;
        let (pool, mut sides) = (threads::kept_pool(threads)?, [Matrices::default(); 2]);
        for ((side, values), given) in sides.iter_mut().zip(values).zip([&a, &b]) {
            (side.values, side.is_transposed, side.peak) = (values, given.1, given.2);
        }
        py.detach(|| pool.install(|| self.0.run(sides, sizes, outputs))).map_err(raised)
    }
}

fn slices<'a, const N: usize>(
    inputs: [&'a PyBuffer<f32>; N],
    outputs: &'a mut PyBuffer<f32>,
) -> PyResult<([&'a [f32]; N], &'a mut [f32])> {
    let span = |x: &PyBuffer<f32>| x.buf_ptr().addr()..x.buf_ptr().addr() + x.len_bytes();
    let is_plain = |x: &PyBuffer<f32>| x.is_c_contiguous() && x.item_count() > 0;
    let is_apart = |x| span(x).end <= span(outputs).start || span(outputs).end <= span(x).start;
    if !inputs.iter().all(|x| is_plain(x) && is_apart(x))
        || !is_plain(outputs)
        || outputs.readonly()
    {
        return Err(UsageError::new_err("a layer needs contiguous arrays of its own"));
    }
    // SAFETY: the buffers are aligned, contiguous and apart, and they outlive the slices. As with
    // any of PyTorch's own operators, no other thread may write to them meanwhile.
    Ok(unsafe {
        (
            inputs.map(|x| std::slice::from_raw_parts(x.buf_ptr().cast(), x.item_count())),
            std::slice::from_raw_parts_mut(outputs.buf_ptr().cast(), outputs.item_count()),
        )
    })
}

fn convolution(from: &Bound<PyAny>) -> PyResult<Convolution> {
    let (py, mut layer) = (from.py(), Convolution::default());
    let pair = |name| from.getattr(name)?.extract();
    let reals = |name| PyBuffer::<f32>::get(&from.getattr(name)?)?.to_vec(py);
    layer.input_shape = from.getattr("input_shape")?.extract()?;
    (layer.kernel, layer.stride) = (pair("kernel")?, pair("stride")?);
    (layer.dilation, layer.padding) = (pair("dilation")?, pair("padding")?);
    layer.groups = from.getattr("groups")?.extract()?;
    layer.weights = PyBuffer::get(&from.getattr("weights")?)?.to_vec(py)?;
    layer.weight_zero = from.getattr("weight_zero")?.extract()?;
    (layer.weight_scales, layer.biases) = (reals("weight_scales")?, reals("biases")?);
    layer.input_codes = from.getattr("input_codes")?.extract()?;
    layer.output_codes = from.getattr("output_codes")?.extract()?;
    Ok(layer)
}
