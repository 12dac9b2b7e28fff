//! A Python function as an application. It runs on the caller's thread, as any other call would.

use std::sync::{Arc, Mutex, PoisonError, mpsc};

use dspbench::{Application, Score};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::threads::Errand;
use crate::{UsageError, raised};

/// The first exception of each wording that a function has raised.
#[derive(Clone, Default)]
pub(crate) struct Raised(Arc<Mutex<Vec<(String, PyErr)>>>);

pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) function: Arc<Py<PyAny>>,
    pub(crate) errands: mpsc::Sender<Option<Errand>>,
    pub(crate) raised: Raised,
}

#[derive(FromPyObject)]
enum Returned {
    Output(PyBuffer<f64>),
    Figures(Vec<(String, f64)>),
}

/// It is empty once its run has ended.
#[pyclass(module = "dspbench._native")]
pub(crate) struct Mul(Option<dspbench::Mul>);

impl Application for Function {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn run(&self, mul: &mut dspbench::Mul) -> Result<Score, Box<dyn std::error::Error>> {
        let (function, raised) = (Arc::clone(&self.function), self.raised.clone());
        let (lent, (reply, answer)) = (std::mem::take(mul), mpsc::channel());
        let errand = move |py: Python| {
            let mul = Bound::new(py, Mul(Some(lent)))?;
            let score = function.call1(py, (&mul,)).and_then(|x| match x.extract(py)? {
                Returned::Output(values) => values.to_vec(py).map(Score::Output),
                Returned::Figures(figures) => Ok(Score::Figures(figures)),
            });
            let score = match score {
                // Ctrl-C is no failure of one design, and ends all the work.
                Err(error) if !error.is_instance_of::<PyException>(py) => return Err(error),
                score => score.map_err(|error| raised.keep(error)),
            };
            let _ = reply.send((mul.try_borrow_mut()?.0.take(), score));
            Ok(())
        };
        let _ = self.errands.send(Some(Box::new(errand)));
        let (returned, score) = answer.recv().map_err(|_| "the call has ended")?;
        *mul = returned.unwrap_or_default();
        Ok(score?)
    }
}

impl Raised {
    fn keep(&self, error: PyErr) -> String {
        let (words, mut all) =
            (error.to_string(), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if all.iter().all(|(known, _)| *known != words) {
            all.push((words.clone(), error));
        }
        words
    }

    /// The function's own exception, if that is what `error` reports.
    pub(crate) fn behind(&self, py: Python, error: PyErr) -> PyErr {
        let (report, all) =
            (error.value(py).to_string(), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let own = all.iter().find_map(|(words, own)| Some((report.strip_suffix(words)?, own)));
        own.map_or(error, |(run, own)| {
            let note = format!(
                "dspbench was running {}",
                run.trim_end_matches([':', ' ']).replace(": ", " ")
            );
            let _ = own.value(py).call_method1("add_note", (note,));
            own.clone_ref(py)
        })
    }
}

#[pymethods]
impl Mul {
    fn one(&mut self, place: String, a: f64, b: f64) -> PyResult<f64> {
        self.at(place)?.mul(a, b).map_err(raised)
    }

    /// Of matrices if there is a shape, and else pair by pair.
    fn many<'py>(
        &mut self,
        py: Python<'py>,
        place: String,
        a: PyBuffer<f64>,
        b: PyBuffer<f64>,
        shape: Option<[usize; 3]>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (a, b, mul) = (a.to_vec(py)?, b.to_vec(py)?, self.at(place)?);
        let products = match shape {
            Some(shape) => mul.matmul(&a, &b, shape),
            None => mul.mul_many(&a, &b),
        };
        let bytes = Vec::from_iter(products.map_err(raised)?.into_iter().map(f64::to_ne_bytes));
        Ok(PyByteArray::new(py, bytes.as_flattened()))
    }
}

impl Mul {
    fn at(&mut self, place: String) -> PyResult<&mut dspbench::Mul> {
        let ended = || UsageError::new_err("this multiplier is from a run that has ended");
        Ok(self.0.as_mut().ok_or_else(ended)?.at(place))
    }
}
