//! Explains why the `must` orders cannot all be on time.

use crate::model::Case;
use crate::time::{Micros, to_hours};
use crate::{Conflict, Result};

/// Each order of a set up to this size is tried for whether the conflict needs it.
const MOST_TRIED: usize = 64;

/// Shrinks `rows`, for which `is_infeasible` holds, to a small set for which it still does.
pub fn shrink(
    case: &Case,
    mut rows: Vec<u32>,
    is_infeasible: impl Fn(&[u32]) -> Result<bool>,
) -> Result<Vec<u32>> {
    let is_infeasible = |rows: &[u32]| {
        let mut rows = rows.to_vec();
        rows.sort_unstable();
        is_infeasible(&rows)
    };
    // Most conflicts are too much work between some release and some deadline.
    let keys: [&dyn Fn(usize) -> Micros; 3] =
        [&|row| case.deadline(row), &|row| -case.terms().release(row), &|row| {
            -case.shortest_duration(row)
        }];
    for key in keys {
        rows.sort_by_cached_key(|&row| key(row as usize));
        let (mut low, mut high) = (1, rows.len());
        while low < high {
            let middle = (low + high) / 2;
            if is_infeasible(&rows[..middle])? { high = middle } else { low = middle + 1 }
        }
        rows.truncate(high);
    }
    let tried = if rows.len() <= MOST_TRIED { rows.len() } else { 0 };
    for at in (0..tried).rev() {
        let row = rows.remove(at);
        if rows.is_empty() || !is_infeasible(&rows)? {
            rows.insert(at, row);
        }
    }
    rows.sort_unstable();
    Ok(rows)
}

/// The work that `rows` need, and the time from their first release to their last deadline.
pub fn describe(case: &Case, rows: &[u32], proven: bool) -> Conflict {
    let rows: Vec<_> = rows.iter().map(|&row| row as usize).collect();
    let from = rows.iter().map(|&row| case.terms().release(row)).min().unwrap_or(0);
    let to = rows.iter().map(|&row| case.deadline(row)).max().unwrap_or(0).clamp(from, 1 << 62);
    let open = |machine| {
        to_hours(case.shop.open_between(machine, from.max(case.shop.ready(machine)).min(to)..to))
    };
    let can_help = |&machine: &usize| rows.iter().any(|&row| case.duration(row, machine).is_some());
    let time = (0..case.useful_machines()).filter(can_help).map(open).sum();
    let work = to_hours(rows.iter().map(|&row| case.shortest_duration(row)).sum());
    Conflict { rows, proven, has_short_cut: false, work, time }
}

/// Whether an order that runs before a `must` order could make that one finish sooner. Then a set
/// that conflicts alone may fit among other orders.
pub fn may_have_short_cuts(case: &Case) -> bool {
    let terms = case.terms();
    let Some(table) = terms.changeovers().filter(|table| table.longest() > 0) else { return false };
    // A changeover waits for its order's release, unless another order has seen to it.
    (0..case.len()).any(|row| terms.release(row) > 0) || !table.obeys_triangle()
}
