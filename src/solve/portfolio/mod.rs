//! Gives turns to an engine's methods, until there is a reason to stop. It knows nothing of plans.
//!
//! Work is counted in steps of a few nanoseconds, and never in seconds. So the same input, seed and
//! number of threads give the same plan, unless the time limit ends it.

mod budget;
mod method;
mod run;
mod statistics;
mod stop;
mod tuning;

pub use budget::Budget;
pub use method::{Incumbent, Method, Reason, Standing, Turn};
pub use run::Portfolio;
pub use stop::{Goal, Stop};
pub(crate) use tuning::tuning;
