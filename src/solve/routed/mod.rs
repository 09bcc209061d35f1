//! The engine for orders of several steps.
//!
//! A case becomes an [`instance`] in integers. [`search`] finds plans, and [`bounds`] show how good
//! they are. [`policy`] shares the work, first for the loss and then for each aim.

mod bounds;
mod conflict;
mod engine;
mod instance;
mod policy;
mod replan;
mod search;
mod shared;
#[cfg(test)]
mod testing;

pub use engine::{play, solve};
