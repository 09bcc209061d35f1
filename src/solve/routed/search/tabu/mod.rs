//! A tabu search for shops whose only rules are routes and machines.
//!
//! Each machine has a sequence, which makes a [`graph`]. A [`walk`] shortens its longest path. That
//! serves for the last [`finish`], and with a target for each order for the loss by [`lateness`].

mod finish;
mod graph;
mod lateness;
mod walk;

pub use finish::ForFinish;
pub use lateness::ForLateness;
