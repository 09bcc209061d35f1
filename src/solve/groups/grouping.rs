//! Which rows of a table belong together.

use std::hash::Hash;
use std::ops::Range;

use foldhash::HashMap;

use crate::columns::sorting::sort_rows;
use crate::columns::{Column, RowSet, sort};
use crate::memory;
use crate::threads::{self, CHUNK};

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

    pub fn members(self) -> Members {
        let Self { mut numbers, count } = self;
        let len = numbers.len();
        if let Some(members) = Members::of_rising(&numbers) {
            return members;
        }
        let mut starts = vec![0; count + 1];
        sort::count(&numbers, |&number| number as usize, &mut starts);
        sort_rows(&Column::new(&numbers, i64::from), &RowSet::all(len), &mut numbers);
        Members { rows: numbers, starts }
    }
}

/// The rows, group by group.
#[derive(Debug)]
pub struct Members {
    rows: Vec<u32>,
    /// Where each group starts, and then the row count.
    starts: Vec<u32>,
}

impl Members {
    /// The runs of equal keys, unless the keys fall somewhere.
    pub fn of_rising<K: Ord + Sync>(keys: &[K]) -> Option<Self> {
        let starts = threads::map(threads::ranges(keys.len(), CHUNK), |rows| {
            let mut starts = vec![0; usize::from(rows.start == 0)];
            let first = rows.start.max(1);
            for (at, pair) in keys[first - 1..rows.end].windows(2).enumerate() {
                if pair[0] != pair[1] {
                    starts.push((pair[0] < pair[1]).then_some((first + at) as u32)?);
                }
            }
            Some(starts)
        });
        let mut starts = starts.into_iter().collect::<Option<Vec<_>>>()?.concat();
        starts.push(keys.len() as u32);
        Some(Self { rows: threads::tabulate(keys.len(), |row| row as u32), starts })
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where some groups stand among all the rows.
    pub fn places(&self, groups: Range<usize>) -> Range<usize> {
        self.starts[groups.start] as usize..self.starts[groups.end] as usize
    }

    /// A group's rows, rising.
    pub fn rows(&self, group: usize) -> &[u32] {
        self.rows_of(group..group + 1)
    }

    pub fn rows_of(&self, groups: Range<usize>) -> &[u32] {
        &self.rows[self.places(groups)]
    }
}
