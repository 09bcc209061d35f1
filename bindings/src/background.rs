//! Runs long work beside the interpreter, which stays free to handle Ctrl-C and show progress.

use std::sync::{Mutex, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use super::convert::Object;
use crate::model::{Aims, Settings};
use crate::{Monitor, Result};

const POLL: Duration = Duration::from_millis(20);
/// Python's `logging.DEBUG`.
const DEBUG: u8 = 10;
static LOGGER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

/// Calls `report(done, total, (loss, bound))` every few moments until `work` is done.
pub fn in_background<T: Send>(
    report: &Object,
    work: impl FnOnce(&Monitor) -> Result<T> + Send,
) -> PyResult<T> {
    interruptibly(report.py(), Some(report), work)
}

/// Like [`in_background`], for work that may have nothing to report.
pub fn interruptibly<T: Send>(
    py: Python<'_>,
    report: Option<&Object>,
    work: impl FnOnce(&Monitor) -> Result<T> + Send,
) -> PyResult<T> {
    let logger = LOGGER
        .get_or_try_init(py, || {
            py.import("logging")?.call_method1("getLogger", ("venus",)).map(Bound::unbind)
        })?
        .bind(py);
    let monitor = &Monitor::new(logger.call_method1("isEnabledFor", (DEBUG,))?.is_truthy()?);
    let log = || {
        monitor
            .take_log()
            .iter()
            .try_for_each(|line| logger.call_method1("debug", (line,)).map(drop))
    };
    let (alive, gone) = mpsc::channel::<()>();
    let gone = Mutex::new(gone);
    let is_running = || {
        gone.lock()
            .is_ok_and(|gone| gone.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout))
    };
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
            let _alive = alive;
            work(monitor)
        })?;
        let mut stopped = Ok(());
        while py.detach(is_running) {
            let progress = *monitor.progress();
            let poll = || {
                py.check_signals().and_then(|()| log()).and_then(|()| {
                    report
                        .map(|callback| {
                            callback.call1((progress.done, progress.total, progress.search))
                        })
                        .transpose()
                })
            };
            stopped = stopped.and_then(|()| poll().map(drop)).inspect_err(|_| monitor.interrupt());
        }
        let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        stopped.and_then(|()| log()).and_then(|()| Ok(outcome?))
    })
}

#[pyclass(frozen, name = "Settings", module = "venus._core")]
pub struct PySettings(pub Settings);

#[pymethods]
impl PySettings {
    #[new]
    fn new(
        time_limit: Option<f64>,
        effort: Option<f64>,
        gap: f64,
        seed: u64,
        then: Vec<String>,
    ) -> crate::Result<Self> {
        // A limit too long for a `Duration` is no limit.
        let time_limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Ok(Self(Settings {
            time_limit,
            effort,
            gap,
            seed,
            enough: None,
            then: Aims::named(&then)?,
        }))
    }
}
