//! Discards most of a book in one pass, when few orders can be on time.
//!
//! An order that is late within a subset is late in the whole. So solve a sample, and keep only
//! the orders that would be on time if they joined it. If k orders can be on time and one row in
//! m is sampled, about k·m are kept, however values and deadlines are distributed.

use std::cmp::Reverse;

use super::walls::Walls;
use super::{Limits, greedy};
use crate::columns::Column;
use crate::columns::bands::sample;
use crate::threads::{self, CHUNK};

/// The rows that may be on time, or `None` if the sample promises little gain.
pub fn survivors(values: &Column, deadlines: &Column, limits: &Limits) -> Option<Vec<u32>> {
    let len = values.len();
    let walls = solve_sample(values, deadlines, limits)?;
    // Most orders fail a cheap test: before the last full slot, they must beat the weakest of all.
    let (&last_full, &(weakest, Reverse(weakest_row))) =
        (walls.slots.last()?, walls.weakest.last()?);
    let blocked = last_deadline(deadlines, |deadline| limits.of_key(deadline) <= last_full)?;
    let bar = |limit| walls.gatekeeper(limit).map_or(0, |(value, _)| value);
    let bars: Vec<_> = (0..=last_full + 1).map(bar).collect();
    let kept = threads::map(threads::ranges(len, CHUNK), |rows| {
        let beaten = weakest - i64::from(rows.start <= weakest_row as usize);
        let mut flags = vec![0; rows.len()];
        values.flag_above(rows.start, beaten, &mut flags);
        deadlines.flag_above(rows.start, blocked, &mut flags);
        if memchr::memchr_iter(1, &flags).count() > rows.len() / 8 {
            // Where values follow deadlines, each order must meet the bar of its own limit.
            let limits = limits.of_rows(deadlines, rows.clone());
            values.scan(rows.clone(), |row, value| {
                let at = row - rows.start;
                flags[at] &= u8::from(value >= bars[limits[at].min(last_full + 1) as usize]);
            });
        }
        let gets_in = |&row: &u32| {
            let limit = limits.of_key(deadlines.get(row as usize));
            Some((values.get(row as usize), Reverse(row))) >= walls.gatekeeper(limit)
        };
        let flagged = memchr::memchr_iter(1, &flags).map(|at| (rows.start + at) as u32);
        flagged.filter(gets_in).collect::<Vec<_>>()
    });
    Some(kept.concat())
}

fn solve_sample(values: &Column, deadlines: &Column, limits: &Limits) -> Option<Walls> {
    let len = values.len();
    if len < CHUNK / 4 {
        return None;
    }
    // Balances the cost of the sample against that of the survivors, for some hundred slots.
    let size = (16 * len.isqrt()).min(len / 16);
    let rows: Vec<_> = sample(len, size).map(|row| row as u32).collect();
    let limit = |row: u32| limits.of_key(deadlines.get(row as usize));
    let probes = || rows.iter().step_by(16);
    if probes().filter(|&&row| limit(row) as usize > size).count() > probes().len() / 2 {
        return None;
    }
    let rank = |row| (limit(row), (values.get(row as usize), Reverse(row)));
    let chosen = greedy::select_among(&rows, values, deadlines, limits);
    let mut on_time: Vec<_> = chosen.into_iter().map(rank).collect();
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
