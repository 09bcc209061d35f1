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
}

impl Monitor {
    /// Makes the computation return [`Error::Interrupted`] soon.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.interrupted.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}
