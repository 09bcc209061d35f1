//! Plans orders so that the least value is lost to late delivery.
//!
//! Each folder imports only those before it: `base`, [`time`], [`columns`], [`model`], [`plan`],
//! [`solve`], [`analyse`], [`io`]. The supported interface is the Python package; this crate is its
//! core.

pub mod analyse;
mod base;
pub mod columns;
pub mod io;
pub mod model;
pub mod plan;
#[cfg(feature = "python")]
mod python;
pub mod solve;
pub mod time;

use base::cutoff::Cutoff;
pub use base::cutoff::Shortfall;
pub use base::error::{Conflict, Error, Obstacle, Result};
use base::lean_sort::LeanSort;
pub use base::monitor::{Monitor, Progress};
use base::{error, memory, threads};
