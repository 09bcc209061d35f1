//! A priority queue of orders that are all known beforehand.
//!
//! They are ranked once, by a radix sort, and the queue is a 64-ary tree of bits over the ranks.
//! That has none of a heap's unpredictable branches.

use crate::columns::sorting::sorted_rows;
use crate::columns::{Column, RowSet};

pub struct Queue {
    by_rank: Vec<i64>,
    ranks: Vec<u32>,
    /// Each level has a bit for every word of the one before that is not zero. The last is one word.
    levels: Vec<Vec<u64>>,
}

impl Queue {
    /// An empty queue. The least key comes first, and the earlier order among equals.
    pub fn new(keys: &Column) -> Self {
        let by_rank = sorted_rows(keys, &RowSet::all(keys.len()));
        let mut ranks = vec![0; by_rank.len()];
        by_rank.iter().zip(0..).for_each(|(&at, rank)| ranks[at as usize] = rank);
        let above = |&words: &usize| (words > 1).then(|| words.div_ceil(64));
        let levels = std::iter::successors(Some(ranks.len().div_ceil(64)), above);
        Self { by_rank, ranks, levels: levels.map(|words| vec![0; words]).collect() }
    }

    #[inline]
    pub fn insert(&mut self, order: usize) {
        let mut at = self.ranks[order] as usize;
        for level in &mut self.levels {
            level[at / 64] |= 1 << (at % 64);
            at /= 64;
        }
    }

    /// The first order. There must be one.
    #[inline]
    pub fn first(&self) -> usize {
        let below = |at: usize, level: &Vec<u64>| 64 * at + level[at].trailing_zeros() as usize;
        self.by_rank[self.levels.iter().rev().fold(0, below)] as usize
    }

    #[inline]
    pub fn remove(&mut self, order: usize) {
        let (mut at, mut is_gone) = (self.ranks[order] as usize, true);
        for level in &mut self.levels {
            level[at / 64] &= !(u64::from(is_gone) << (at % 64));
            at /= 64;
            is_gone = level[at] == 0;
        }
    }
}
