//! Sequences orders so that the least value is lost to missed deadlines.
//!
//! Data flows one way: [`read`] → [`orders`] → [`solve`] → [`analyse`] and [`write`]. The supported
//! interface is the Python package; this crate is its core.

pub mod analyse;
pub mod cells;
mod error;
mod memory;
mod monitor;
pub mod orders;
mod parallel;
#[cfg(feature = "python")]
mod python;
pub mod read;
pub mod solve;
pub mod time;
pub mod write;

pub use error::{Error, Result};
pub use monitor::{Monitor, Progress};
