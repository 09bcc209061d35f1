//! Random books, an oracle that shares no code with the solvers, and what must hold between them.

mod book;
mod oracle;
mod properties;

pub use book::{Book, Order};
pub use oracle::Oracle;

use std::sync::LazyLock;

use crate::{Cutoff, Monitor};

pub fn unlimited() -> Cutoff<'static> {
    static MONITOR: LazyLock<Monitor> = LazyLock::new(Monitor::default);
    Cutoff::new(None, &MONITOR)
}
