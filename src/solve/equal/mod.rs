//! Equal durations, on any machines and calendar, in O(n).
//!
//! An order's *limit* is the number of slots that finish by its deadline. A set can be on time
//! exactly when at most k of its orders have a limit of k or less, for every k. Those sets form a
//! matroid, so the greedy rule is optimal. With ties going to the earlier row, its answer is unique.

mod greedy;
mod limits;
mod sieve;
mod slots;
mod walls;

pub(crate) use greedy::select_ranked;
pub(crate) use limits::Limits;
pub(crate) use walls::{Rank, Walls};

use super::Problem;
use crate::Result;
use crate::orders::RowSet;
use crate::time::Micros;

/// The orders that are on time in the optimal schedule.
pub fn select(problem: &Problem, duration: Micros) -> Result<RowSet> {
    let limits = Limits::new(problem, duration)?;
    let (values, deadlines) = (&problem.values.keys, &problem.deadlines.keys);
    Ok(match sieve::survivors(values, deadlines, &limits) {
        None => greedy::select(values, deadlines, &limits),
        Some(rows) => RowSet::of(
            problem.len(),
            greedy::select_among(&rows, values, deadlines, &limits)
                .into_iter()
                .map(|row| row as usize),
        ),
    })
}
