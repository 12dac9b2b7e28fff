//! The layers of `dspbench.torch`, which work in the tensors' own memory.

use dspbench::Convolution;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::design::Design;
use crate::{UsageError, raised, threads};

#[pyclass(frozen, module = "dspbench._native")]
pub(crate) struct Convolver(dspbench::Convolver);

#[pymethods]
impl Convolver {
    #[new]
    fn new(design: &Design) -> Self {
        Self(dspbench::Convolver::new(design.0.clone()))
    }

    fn run(
        &self,
        py: Python,
        layer: &Bound<PyAny>,
        inputs: PyBuffer<f32>,
        outputs: PyBuffer<f32>,
        threads: usize,
    ) -> PyResult<[u64; 2]> {
        let (layer, pool) = (convolution(layer)?, threads::kept_pool(threads)?);
        let span = |x: &PyBuffer<f32>| x.buf_ptr().addr()..x.buf_ptr().addr() + x.len_bytes();
        let (from, to) = (span(&inputs), span(&outputs));
        let is_plain = |x: &PyBuffer<f32>| x.is_c_contiguous() && x.item_count() > 0;
        let are_apart = from.end <= to.start || to.end <= from.start;
        if !is_plain(&inputs) || !is_plain(&outputs) || outputs.readonly() || !are_apart {
            return Err(UsageError::new_err("a layer needs two contiguous arrays of its own"));
        }
        // SAFETY: the buffers are aligned, contiguous and apart, and they outlive the slices. As with
        // any of PyTorch's own operators, no other thread may write to them meanwhile.
        let (inputs, outputs) = unsafe {
            (
                std::slice::from_raw_parts(inputs.buf_ptr().cast(), inputs.item_count()),
                std::slice::from_raw_parts_mut(outputs.buf_ptr().cast(), outputs.item_count()),
            )
        };
        py.detach(|| pool.install(|| self.0.run(&layer, inputs, outputs))).map_err(raised)
    }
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
    (layer.weight_scales, layer.biases) = (reals("weight_scales")?, reals("biases")?);
    layer.input_codes = from.getattr("input_codes")?.extract()?;
    layer.output_codes = from.getattr("output_codes")?.extract()?;
    Ok(layer)
}
