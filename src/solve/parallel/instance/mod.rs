//! A general case reduced to integers, which the search, the bounds and the exact method share.
//!
//! Times are *ticks* of one machine's working time, and a tick divides every span that matters, so
//! nothing depends on the unit of time. Money is in units that make every loss a whole number.
//!
//! A [`Solution`] lists only the orders that keep some of their value. The others cost that value
//! wherever they are made, and are dealt out at the end.

mod build;
mod list_scheduler;
mod precedence;
mod solution;
mod tail;
mod types;

pub use list_scheduler::ListScheduler;
pub use solution::Solution;
pub use tail::complete;
pub use types::{Instance, MachineClass, NO_FAMILY, State};
