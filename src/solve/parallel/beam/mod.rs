//! Beam search over partial plans, which widens until it is an exact dynamic program.
//!
//! A state is the set of decided orders, when each machine is free and for what family, and the
//! cost so far. Each step gives one machine its next order, or closes it.
//!
//! Invariant: if some plan costs less than the target, a completion of a state that is kept or
//! *dropped* does. It survives each of the three ways in which a state is discarded:
//!
//! - Its priced bound ([`completion`]) reaches the target.
//! - Another state has the same orders and families, and is no later and no dearer ([`layer`]).
//! - A branch is skipped for one that is never worse ([`branch`]).
//!
//! A pass keeps only the most promising `width` states of each layer, and drops the rest. So it
//! yields a plan, and the least bound of what it dropped. A pass that drops nothing is a proof.

mod branch;
mod completion;
mod layer;
mod model;
mod pass;
#[cfg(test)]
mod tests;
mod tuning;

pub use pass::{Beam, MOST_ORDERS, pace};
