//! Lists that rows share.

use std::sync::Arc;

/// A list for each row. Rows share a few of them.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    pub sets: Arc<[Vec<T>]>,
    pub codes: Vec<u32>,
}

impl<T> Lists<T> {
    pub fn empty(rows: usize) -> Self {
        Self { sets: [Vec::new()].into(), codes: vec![0; rows] }
    }

    #[inline]
    pub fn of(&self, row: usize) -> &[T] {
        &self.sets[self.codes[row] as usize]
    }

    pub(super) fn take(&self, rows: &[u32]) -> Self {
        Self { sets: self.sets.clone(), codes: some(&self.codes, rows) }
    }
}

pub(super) fn some<T: Copy>(all: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter().map(|&row| all[row as usize]).collect()
}
