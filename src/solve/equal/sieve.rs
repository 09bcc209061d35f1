//! Discards most of a book in one pass, when few orders can be on time.
//!
//! An order that is late within a subset is late in the whole. So solve a sample, and keep only
//! the orders that would be on time if they joined it. If k orders can be on time and one row in
//! m is sampled, about k·m are kept, however values and deadlines are distributed.

use std::cmp::Reverse;

use super::greedy;
use super::walls::Walls;
use crate::orders::Column;
use crate::parallel::{self, CHUNK};
use crate::solve::bands::sample;

/// The rows that may be on time, or `None` if the sample promises little gain.
pub fn survivors(
    values: &Column,
    deadlines: &Column,
    limit: &(impl Fn(i64) -> u32 + Sync),
) -> Option<Vec<u32>> {
    let len = values.len();
    let walls = solve_sample(values, deadlines, limit)?;
    // Most orders fail a cheap test: before the last full slot, they must beat the weakest of all.
    let (&last_full, &(weakest, Reverse(weakest_row))) =
        (walls.slots.last()?, walls.weakest.last()?);
    let blocked = last_deadline(deadlines, |deadline| limit(deadline) <= last_full)?;
    let kept = parallel::map(parallel::ranges(len, CHUNK), |rows| {
        let beaten = weakest - i64::from(rows.start <= weakest_row as usize);
        let mut kept = Vec::new();
        for block in parallel::ranges(rows.len(), 16) {
            let block = rows.start + block.start..rows.start + block.end;
            if values.any_above(block.clone(), beaten)
                || deadlines.any_above(block.clone(), blocked)
            {
                values.scan(
                    block,
                    #[inline(always)]
                    |row, value| {
                        let deadline = deadlines.get(row);
                        if (value > beaten || deadline > blocked)
                            && Some((value, Reverse(row as u32)))
                                >= walls.gatekeeper(limit(deadline))
                        {
                            kept.push(row as u32);
                        }
                    },
                );
            }
        }
        kept
    });
    Some(kept.concat())
}

fn solve_sample(values: &Column, deadlines: &Column, limit: impl Fn(i64) -> u32) -> Option<Walls> {
    let len = values.len();
    if len < CHUNK / 4 {
        return None;
    }
    // Balances the cost of the sample against that of the survivors, for some hundred slots.
    let size = (16 * len.isqrt()).min(len / 16);
    let rows: Vec<_> = sample(len, size).map(|row| row as u32).collect();
    let limits: Vec<_> = rows.iter().map(|&row| limit(deadlines.get(row as usize))).collect();
    let slots = limits.iter().copied().max()?;
    if limits.iter().filter(|&&limit| limit as usize > size).count() > size / 2 {
        return None;
    }
    let chosen = greedy::select(&values.take(&rows), |at| limits[at], slots);
    let mut on_time = Vec::new();
    chosen.scan(0..rows.len(), |at| {
        on_time.push((limits[at], (values.get(rows[at] as usize), Reverse(rows[at]))));
    });
    on_time.sort_unstable_by_key(|&(limit, _)| limit);
    (on_time.len() <= size / 4).then(|| Walls::new(on_time.into_iter()))
}

/// The latest deadline that passes `test`, which all earlier ones pass too.
fn last_deadline(deadlines: &Column, test: impl Fn(i64) -> bool) -> Option<i64> {
    let (mut low, mut high) = (deadlines.min(), deadlines.max());
    while low < high {
        let middle = high.wrapping_sub((high.abs_diff(low) / 2) as i64);
        if test(middle) { low = middle } else { high = middle - 1 }
    }
    test(low).then_some(low)
}
