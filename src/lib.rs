//! Plans orders so that the least value is lost to late delivery.
//!
//! Each folder imports only those before it: `base`, [`time`], [`columns`], [`model`], [`plan`],
//! `timing`, [`solve`], [`analyse`]. The supported interface is the Python package; this crate is its core.

pub mod analyse;
mod base;
pub mod columns;
pub mod model;
pub mod plan;
#[cfg(feature = "python")]
pub mod python;
pub mod solve;
pub mod time;
mod timing;

use base::cutoff::Cutoff;
pub use base::cutoff::Shortfall;
pub use base::error::{Conflict, Error, Obstacle, Result};
pub use base::lean_sort::LeanSort;
pub use base::monitor::{Monitor, Progress};
pub use base::{error, memory, threads};
