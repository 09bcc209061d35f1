//! Sequences orders so that the least value is lost to missed deadlines.
//!
//! Data flows one way: [`read`] → [`orders`] → [`solve`] → [`analyse`] and [`write`]. The supported
//! interface is the Python package; this crate is its core.

pub mod analyse;
mod error;
mod memory;
mod monitor;
pub mod orders;
mod parallel;
pub mod solve;
pub mod time;

pub use error::{Error, Result};
pub use monitor::{Monitor, Progress};
