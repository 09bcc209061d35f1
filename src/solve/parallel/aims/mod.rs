//! Chooses among the plans of one loss, by the user's aims. Here every order has a place, lost or not.
//!
//! A tiny book is solved anew by [`exact`]. Otherwise [`fill`] puts lost orders into slack, and
//! [`rounds`] anneal the plan for one aim after another, with the loss and the earlier aims as limits.

mod anneal;
mod exact;
mod fill;
mod line;
mod moves;
mod pursue;
mod rounds;
mod timing;
mod tuning;

pub use pursue::pursue;
