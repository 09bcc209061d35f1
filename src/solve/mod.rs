//! Finds the plan that loses the least. A case's [`crate::model::Structure`] chooses the solver.

mod dispatch;
mod driver;
pub(crate) mod equal;
mod groups;
mod one_machine;
mod parallel;
mod routed;
#[cfg(test)]
mod testing;
mod units;

pub use dispatch::{solve, solve_from};
pub use groups::{Grouping, Groups, Members, Tally};
pub use routed::{History, Outcome, Replay, Replayed, Trial, unavoidable};
pub(crate) use routed::{play, ranks_by_order, replayed_loss};
