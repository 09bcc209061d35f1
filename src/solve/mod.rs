//! Finds the plan that loses the least. A case's [`crate::model::Structure`] chooses the solver.

mod dispatch;
pub(crate) mod equal;
mod groups;
mod one_machine;
mod parallel;
mod portfolio;
#[cfg(test)]
mod testing;

pub use dispatch::{solve, solve_from};
pub use groups::{Grouping, Groups, Members, Tally};
