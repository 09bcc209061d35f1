//! The answer: where and when each order is made, and what that loses.

mod evaluator;
mod figures;
mod loss;
mod progress;
mod runner;
mod schedule;
mod timetable;

pub use evaluator::{Score, evaluate, evaluate_placed, evaluate_teams};
pub use figures::Figures;
pub(crate) use progress::Progress;
pub use runner::Placement;
pub(crate) use runner::Runner;
pub use schedule::{Claim, Proposal, Schedule};
pub use timetable::{End, Timetable, stamp};
