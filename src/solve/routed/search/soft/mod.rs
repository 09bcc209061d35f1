//! Annealing for large job shops, in which a move costs a few additions.
//!
//! The longest path to an order is replaced by a soft maximum of all paths to it. That is a sum over
//! paths, so a swap of two steps changes it by an amount that their neighbours tell. One pass through
//! the [`network`] can then try a swap at every step, and the [`search`] goes forward and back.

mod logs;
mod network;
mod search;
#[cfg(test)]
mod tests;

pub use search::SoftPaths;
