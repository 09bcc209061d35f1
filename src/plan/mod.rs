//! The answer: where and when each order is made, and what that loses.

mod evaluator;
mod figures;
mod loss;
mod runner;
mod schedule;
mod timetable;

pub use evaluator::{Score, evaluate, evaluate_placed};
pub use figures::Figures;
pub use runner::Placement;
pub(crate) use runner::Runner;
pub use schedule::{Claim, Proposal, Schedule};
pub use timetable::{End, Timetable, stamp};
