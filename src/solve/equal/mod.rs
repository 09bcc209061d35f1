//! Equal durations, on any machines and calendar, in O(n).
//!
//! An order's *limit* is the number of slots that finish by its deadline. A set can be on time
//! exactly when at most k of its orders have a limit of k or less, for every k. Those sets form a
//! matroid, so the greedy rule is optimal. With ties going to the earlier row, its answer is unique.
//! An order that must be on time ranks above all values.

mod batch;
mod greedy;
mod limits;
mod selection;
mod sieve;
mod slots;
mod soonest;
mod walls;

pub(crate) use batch::flag_each;
pub(crate) use greedy::select_ranked;
pub(crate) use limits::Limits;
pub(crate) use selection::select;
pub(crate) use soonest::soonest;
pub(crate) use walls::{Rank, Walls};
