//! Keywords to the library's request, and its response.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use dspbench::{App, Command, LayerMult, Mult, Record, Request, Source, Value};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::app::{Function, Raised};
use crate::array::Array;
use crate::design::Design;
use crate::{UsageError, raised, threads};

/// A value that a study file could hold too.
#[derive(FromPyObject)]
enum Plain {
    Flag(bool),
    Count(u64),
    Real(f64),
    Text(String),
    List(Vec<Plain>),
}

#[derive(FromPyObject)]
enum SpecOrDesign {
    Spec(String),
    Design(Py<Design>),
}

#[derive(FromPyObject)]
enum PathOrArray {
    Array(Py<Array>),
    Path(PathBuf),
}

#[derive(FromPyObject)]
enum Subject {
    Command(String),
    Function(String, Py<PyAny>),
    Operands(PyBuffer<i64>, PyBuffer<i64>),
}

/// `dspbench._request.Keywords`.
#[derive(FromPyObject)]
struct Keywords {
    plain: Vec<(String, Plain)>,
    mult: Vec<SpecOrDesign>,
    layers: Vec<(String, SpecOrDesign)>,
    sources: Vec<(String, PathOrArray)>,
    model: Option<PathBuf>,
    out: Option<PathBuf>,
    threads: usize,
    app: Option<Subject>,
    lower_is_better: Vec<String>,
}

impl From<Plain> for Value {
    fn from(plain: Plain) -> Self {
        match plain {
            Plain::Flag(flag) => flag.into(),
            Plain::Count(count) => count.into(),
            Plain::Real(real) => real.into(),
            Plain::Text(text) => text.into(),
            Plain::List(items) => items.into(),
        }
    }
}

impl From<SpecOrDesign> for Mult {
    fn from(given: SpecOrDesign) -> Self {
        match given {
            SpecOrDesign::Spec(spec) => Self::Spec(spec),
            SpecOrDesign::Design(design) => design.get().0.clone().into(),
        }
    }
}

impl Keywords {
    fn request(self, command: &str, app: Option<App>) -> PyResult<Request> {
        let mut request = Request::new(match command {
            "run" => Command::Run(Default::default()),
            "design" => Command::Design(Default::default()),
            "tune" => Command::Tune(Default::default()),
            "errors" => Command::Errors(Default::default()),
            "cost" => Command::Cost,
            _ => return Err(UsageError::new_err(format!("unknown command '{command}'"))),
        });
        request.options.app = app.map(|app| app.lower_is_better(self.lower_is_better));
        for (key, value) in self.plain {
            request.set(&key, value).map_err(|error| UsageError::new_err(error.to_string()))?;
        }
        let options = &mut request.options;
        for (key, source) in self.sources {
            let source = match source {
                PathOrArray::Array(array) => Source::Array(array.get().0.clone()),
                PathOrArray::Path(path) => Source::Path(path),
            };
            match (key.as_str(), &mut request.command) {
                ("input", _) => options.input.push(source),
                ("taps", _) => options.taps = Some(source),
                ("mask", _) => options.mask = Some(source),
                ("with", _) => options.with = Some(source),
                ("labels", _) => options.labels = Some(source),
                ("check", Command::Design(search)) => search.check.push(source),
                _ => return Err(UsageError::new_err(format!("{command} takes no key '{key}'"))),
            }
        }
        let layers = self.layers.into_iter().map(|(layer, x)| LayerMult { layer, mult: x.into() });
        options.layer.extend(layers);
        options.model = self.model;
        request.mult = self.mult.into_iter().map(Into::into).collect();
        (request.out, request.keeps_outputs) = (self.out, true);
        Ok(request)
    }
}

#[pyclass(frozen, module = "dspbench._native")]
pub(crate) struct Response {
    inner: Arc<Mutex<dspbench::Response>>,
    #[pyo3(get)]
    notes: Vec<String>,
}

#[pymethods]
impl Response {
    #[new]
    fn new(py: Python, command: &str, mut keywords: Keywords) -> PyResult<Self> {
        let (channel, failures) = (mpsc::channel(), Raised::default());
        let app = keywords.app.take().map(|subject| match subject {
            Subject::Command(line) => Ok(App::command(line)),
            Subject::Function(name, function) => {
                let (errands, raised) = (channel.0.clone(), failures.clone());
                Ok(App::new(Function { name, function: function.into(), errands, raised }))
            }
            Subject::Operands(a, b) => App::operands(a.to_vec(py)?, b.to_vec(py)?).map_err(raised),
        });
        let (threads, request) = (keywords.threads, keywords.request(command, app.transpose()?)?);
        let (response, notes) = threads::served(py, threads, channel, move |x| request.execute(x))
            .map_err(|error| failures.behind(py, error))?;
        Ok(Self { inner: Arc::new(response.into()), notes })
    }

    fn json(&self, py: Python) -> String {
        py.detach(|| Record::to_json(locked(&self.inner).report.records()))
    }

    fn shortfalls(&self, py: Python) -> PyResult<Vec<String>> {
        let inner = Arc::clone(&self.inner);
        threads::apart(py, move || Ok(locked(&inner).report.shortfalls()))
    }

    fn printout(&self, py: Python, format: &str, verbose: bool) -> PyResult<(String, Vec<String>)> {
        let format = format.parse().map_err(raised)?;
        let inner = Arc::clone(&self.inner);
        let printout = threads::apart(py, move || Ok(locked(&inner).printout(format, verbose)))?;
        Ok((printout.text, printout.remarks))
    }

    fn verilog(&self, py: Python) -> Option<(String, String)> {
        py.detach(|| locked(&self.inner).verilog().map(|files| files.map(String::from).into()))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<Vec<String>> {
        let inner = Arc::clone(&self.inner);
        Ok(threads::observed(py, 0, move |observer| locked(&inner).save(&path, observer))?.1)
    }
}

fn locked(response: &Mutex<dspbench::Response>) -> MutexGuard<'_, dspbench::Response> {
    response.lock().unwrap_or_else(PoisonError::into_inner)
}
