//! The answer: where and when each order is made, and what that loses.

mod evaluator;
mod figures;
mod loss;
mod progress;
mod runner;
mod schedule;
mod staffing;
mod stores;
mod timetable;

pub use evaluator::{Choices, Score, evaluate, evaluate_placed, evaluate_teams};
pub use figures::Figures;
pub(crate) use progress::Progress;
pub(crate) use runner::Runner;
pub use runner::{NOBODY, Phases, Placement};
pub use schedule::{Claim, Proposal, Schedule};
pub(crate) use stores::Stores;
pub use timetable::{End, Timetable, stamp};
