//! Equal durations, on any machines and calendar, in O(n).
//!
//! An order's *limit* is the number of slots that finish by its deadline. A set can be on time
//! exactly when at most k of its orders have a limit of k or less, for every k. Those sets form a
//! matroid, so the greedy rule is optimal. With ties going to the earlier row, its answer is unique.
//! An order that must be on time ranks above all values.

mod batch;
mod greedy;
mod limits;
mod sieve;
mod slots;
mod walls;

pub(crate) use batch::flag_each;
pub(crate) use greedy::select_ranked;
pub(crate) use limits::Limits;
pub(crate) use walls::{Rank, Walls};

use crate::Result;
use crate::columns::RowSet;
use crate::model::Case;
use crate::time::Micros;

/// The orders that are on time in the optimal schedule.
pub fn select(case: &Case, duration: Micros) -> Result<RowSet> {
    let limits = Limits::new(case, duration)?;
    let ranks = case.ranks();
    let (values, deadlines) = (ranks.as_ref().unwrap_or(&case.values.keys), &case.deadlines.keys);
    Ok(match sieve::survivors(values, deadlines, &limits) {
        None => greedy::select(values, deadlines, &limits),
        Some(rows) => RowSet::of(
            case.len(),
            greedy::select_among(&rows, values, deadlines, &limits)
                .into_iter()
                .map(|row| row as usize),
        ),
    })
}
