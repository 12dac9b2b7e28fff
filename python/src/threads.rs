//! Work without the GIL. None runs on rayon's global pool, whose threads a fork would lose.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use dspbench::Observer;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

/// How long Ctrl-C waits for the work to end. Any that takes longer ends unattended.
const PATIENCE: Duration = Duration::from_millis(500);

/// As much as a main thread has, since the readers' limits on nesting count on that.
const STACK_BYTES: usize = 8 << 20;

/// Keeps the notes of some work, and tells it of Ctrl-C.
#[derive(Default)]
struct Listener {
    is_stopped: AtomicBool,
    notes: Mutex<Vec<String>>,
}

impl Observer for Listener {
    fn note(&self, note: &str) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note.into());
    }

    fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }
}

/// What some work asks the calling thread to do. An error ends the work.
pub(crate) type Errand = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

/// `None` says that the work has ended.
type Errands = (mpsc::Sender<Option<Errand>>, mpsc::Receiver<Option<Errand>>);

/// What `work` gives on a pool of its own, and its notes. This thread looks for Ctrl-C meanwhile.
pub(crate) fn observed<T: Send + 'static>(
    py: Python,
    threads: usize,
    work: impl FnOnce(&dyn Observer) -> dspbench::Result<T> + Send + 'static,
) -> PyResult<(T, Vec<String>)> {
    served(py, threads, mpsc::channel(), work)
}

/// As [`observed`], and this thread also runs the work's errands.
pub(crate) fn served<T: Send + 'static>(
    py: Python,
    threads: usize,
    (ending, mut errands): Errands,
    work: impl FnOnce(&dyn Observer) -> dspbench::Result<T> + Send + 'static,
) -> PyResult<(T, Vec<String>)> {
    let (pool, listener) = (new_pool(threads)?, Arc::new(Listener::default()));
    let ((sender, result), own) = (mpsc::channel(), Arc::clone(&listener));
    let worker = std::thread::Builder::new().spawn(move || {
        let _ = sender.send(pool.install(|| work(&*own)));
        let _ = ending.send(None);
    })?;
    loop {
        let waiting = &mut errands;
        let outcome = match py.detach(move || waiting.recv_timeout(BETWEEN_LOOKS)) {
            Ok(Some(errand)) => errand(py),
            Err(_) if !worker.is_finished() => py.check_signals(),
            _ => break,
        };
        if let Err(error) = outcome {
            listener.is_stopped.store(true, Ordering::Relaxed);
            drop(errands);
            let _ = py.detach(move || result.recv_timeout(PATIENCE));
            return Err(error);
        }
    }
    let bug = |_| PyRuntimeError::new_err("dspbench failed, which is a bug");
    let notes = listener.notes.lock().unwrap_or_else(PoisonError::into_inner).clone();
    Ok((result.try_recv().map_err(bug)?.map_err(crate::raised)?, notes))
}

/// As [`observed`], for work that cannot be stopped.
pub(crate) fn apart<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> dspbench::Result<T> + Send + 'static,
) -> PyResult<T> {
    Ok(observed(py, 0, |_| work())?.0)
}

/// A pool for work that is too short to start threads for.
pub(crate) fn kept_pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    type ProcessAndThreads = (u32, usize);
    static KEPT: Mutex<Vec<(ProcessAndThreads, Arc<ThreadPool>)>> = Mutex::new(Vec::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (std::process::id(), threads);
    if let Some((_, pool)) = kept.iter().find(|(own, _)| *own == key) {
        return Ok(Arc::clone(pool));
    }
    let pool = Arc::new(new_pool(threads)?);
    kept.push((key, Arc::clone(&pool)));
    Ok(pool)
}

fn new_pool(threads: usize) -> PyResult<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))
}
