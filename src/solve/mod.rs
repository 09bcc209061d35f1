//! Finds the plan that loses the least. A case's [`crate::model::Structure`] chooses the solver.

mod bounds;
mod conflict;
mod dispatch;
pub(crate) mod equal;
mod exact;
mod general;
mod grouping;
mod groups;
mod instance;
mod one_machine;
mod replan;
mod search;
#[cfg(test)]
mod testing;
mod tree;
mod turns;

pub use dispatch::{solve, solve_from};
pub use grouping::{Grouping, Members};
pub use groups::{Groups, Tally};
