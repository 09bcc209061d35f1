//! Many independent books in one table.

use std::hash::Hash;

use foldhash::HashMap;

use super::solve;
use crate::columns::sorting::sort_rows;
use crate::columns::{Column, RowSet, sort};
use crate::model::{Case, Settings};
use crate::plan::Schedule;
use crate::{Monitor, Result, memory, parallel};

/// A group number for every row. Groups are numbered as they first appear.
#[derive(Debug)]
pub struct Grouping {
    numbers: Vec<u32>,
    count: usize,
}

impl Grouping {
    pub fn by<K: Hash + Eq>(keys: impl ExactSizeIterator<Item = K>) -> Self {
        let mut numbers = memory::zeroed(keys.len());
        let mut known = HashMap::default();
        for (key, number) in keys.zip(&mut numbers) {
            let next = known.len() as u32;
            *number = *known.entry(key).or_insert(next);
        }
        Self { numbers, count: known.len() }
    }

    /// Like [`Self::by`]. Keys that lie close together index a table, which is faster than a hash.
    pub fn by_integers(keys: &[i64]) -> Self {
        let keys = Column::new(keys, |key| key);
        let span = keys.max().abs_diff(keys.min());
        if span > keys.len() as u64 {
            return Self::by((0..keys.len()).map(|row| keys.get(row)));
        }
        let (mut numbers, mut count) = (memory::zeroed(keys.len()), 0);
        let mut known = vec![u32::MAX; span as usize + 1];
        keys.scan(0..keys.len(), |row, key| {
            let number = &mut known[(key - keys.min()) as usize];
            if *number == u32::MAX {
                (*number, count) = (count, count + 1);
            }
            numbers[row] = *number;
        });
        Self { numbers, count: count as usize }
    }

    /// Rows stay together only if they are together in both.
    pub fn and(&self, other: &Self) -> Self {
        Self::by(self.numbers.iter().zip(&other.numbers))
    }

    /// The rows group by group, and where each group starts. The starts end with the row count.
    pub fn members(&self) -> (Vec<u32>, Vec<u32>) {
        let mut starts = vec![0; self.count + 1];
        sort::count(&self.numbers, |&number| number as usize, &mut starts);
        let len = self.numbers.len();
        if self.numbers.is_sorted() {
            return (parallel::tabulate(len, |row| row as u32), starts);
        }
        let mut rows = memory::zeroed(len);
        sort_rows(&Column::new(&self.numbers, i64::from), &RowSet::all(len), &mut rows);
        (rows, starts)
    }
}

/// Solves each group of [`Grouping::members`] on its own, with the whole time limit for each.
///
/// The outer error is an interruption. An inner one belongs to its group.
pub fn solve_groups(
    case: &Case,
    (rows, starts): (&[u32], &[u32]),
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Vec<Result<Schedule>>> {
    let count = starts.len() - 1;
    monitor.progress().total = count;
    let batches = parallel::map(parallel::ranges(count, (count / 256).clamp(1, 256)), |groups| {
        let solve_one = |group: usize| {
            monitor.check()?;
            let rows = &rows[starts[group] as usize..starts[group + 1] as usize];
            solve(case.take(rows), settings, monitor)
        };
        let schedules: Vec<_> = groups.map(solve_one).collect();
        monitor.progress().done += schedules.len();
        schedules
    });
    monitor.check()?;
    Ok(batches.into_iter().flatten().collect())
}
