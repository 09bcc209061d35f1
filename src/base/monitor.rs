//! The link between a long computation and the thread that watches it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// How far a computation has come.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// Books solved, and books in all, when there are several.
    pub done: usize,
    pub total: usize,
    /// The best loss and the lower bound of the latest search.
    pub search: Option<(f64, f64)>,
}

/// Carries progress one way and a request to stop the other way.
#[derive(Debug, Default)]
pub struct Monitor {
    interrupted: AtomicBool,
    progress: Mutex<Progress>,
    /// The lines that wait for the log, if one is kept.
    lines: Option<Mutex<Vec<String>>>,
}

impl Monitor {
    pub fn new(keeps_log: bool) -> Self {
        Self { lines: keeps_log.then(Mutex::default), ..Self::default() }
    }

    pub(crate) fn log(&self, line: impl FnOnce() -> String) {
        if let Some(Ok(mut lines)) = self.lines.as_ref().map(Mutex::lock) {
            lines.push(line());
        }
    }

    /// The lines that were logged since the last call.
    pub fn take_log(&self) -> Vec<String> {
        let lines = self.lines.as_ref().and_then(|lines| lines.lock().ok());
        lines.map(|mut lines| std::mem::take(&mut *lines)).unwrap_or_default()
    }

    /// Makes the computation return [`Error::Interrupted`] soon.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn check(&self) -> Result<()> {
        if self.interrupted.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}
