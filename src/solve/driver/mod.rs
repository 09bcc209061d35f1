//! Drives the search for any book: budgets, turns, stopping, planning again and statistics.
//!
//! Work is counted in steps of a few nanoseconds, and never in seconds. So the same input, seed and
//! number of threads give the same plan, unless the time limit ends it.

mod budget;
pub mod conflict;
mod engine;
mod method;
mod objective;
mod replan;
mod run;
mod statistics;
mod stop;
mod tuning;

pub use budget::{Budget, Sequel, Stage};
pub use engine::{Engine, Found, least_loss};
pub use method::{Incumbent, Method, Reason, Report, Standing};
pub use objective::{Figures, Rank};
pub use replan::{gains_enough, is_slight, saves_by_a_short_cut};
pub use run::Portfolio;
pub use stop::{Goal, Stop};
pub(crate) use tuning::tuning;
