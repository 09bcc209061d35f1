//! Equal durations, on any machines and calendar, in O(n).
//!
//! An order's *limit* is the number of slots that finish by its deadline. A set can be on time
//! exactly when at most k of its orders have a limit of k or less, for every k. Those sets form a
//! matroid, so the greedy rule is optimal. With ties going to the earlier row, its answer is unique.

mod greedy;
mod sieve;
mod slots;
mod walls;

pub(crate) use walls::{Rank, Walls};

use super::Problem;
use crate::Result;
use crate::orders::RowSet;
use crate::time::Micros;

/// The orders that are on time in the optimal schedule.
pub fn select(problem: &Problem, duration: Micros) -> Result<RowSet> {
    let capacity = problem.capacity(duration)?;
    let due = problem.due(capacity.horizon());
    let (values, deadlines) = (&problem.values.keys, &problem.deadlines.keys);
    let limit = inlined(
        #[inline(always)]
        |deadline| capacity.limit(due.of_key(deadline)),
    );
    let slots = limit(deadlines.max());
    let Some(rows) = sieve::survivors(values, deadlines, &limit) else {
        return Ok(greedy::select(
            values,
            #[inline(always)]
            |row| limit(deadlines.get(row)),
            slots,
        ));
    };
    let chosen =
        greedy::select(&values.take(&rows), |at| limit(deadlines.get(rows[at] as usize)), slots);
    let mut on_time = RowSet::none(problem.len());
    chosen.scan(0..rows.len(), |at| on_time.insert(rows[at] as usize));
    Ok(on_time)
}

/// Stable Rust takes an attribute on a closure only where the closure is an argument.
fn inlined<F: Fn(i64) -> u32>(closure: F) -> F {
    closure
}
