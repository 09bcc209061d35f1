//! A set of row positions, one bit each.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowSet {
    pub(crate) words: Vec<u64>,
    rows: usize,
}

impl RowSet {
    /// None of `rows` rows.
    pub fn none(rows: usize) -> Self {
        Self { words: vec![0; rows.div_ceil(64)], rows }
    }

    pub fn of_flags(flags: &[bool]) -> Self {
        let word = |flags: &[bool]| flags.iter().zip(0..).map(|(&f, at)| u64::from(f) << at).sum();
        Self { words: flags.chunks(64).map(word).collect(), rows: flags.len() }
    }

    pub fn all(rows: usize) -> Self {
        Self::none(rows).complement()
    }

    pub fn of(rows: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::none(rows);
        members.into_iter().for_each(|row| set.insert(row));
        set
    }

    /// The number of rows in the book, members or not.
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub fn remove(&mut self, row: usize) {
        self.words[row / 64] &= !(1 << (row % 64));
    }

    #[inline]
    pub fn insert(&mut self, row: usize) {
        self.words[row / 64] |= 1 << (row % 64);
    }

    #[inline]
    pub fn contains(&self, row: usize) -> bool {
        self.words[row / 64] >> (row % 64) & 1 == 1
    }

    pub fn members(&self) -> impl Iterator<Item = usize> {
        (0..self.rows).filter(|&row| self.contains(row))
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).all(|(ours, theirs)| ours & !theirs == 0)
    }

    /// Removes the members that are not in `other`.
    pub fn keep(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(ours, theirs)| *ours &= theirs);
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        Self::of(rows.len(), (0..rows.len()).filter(|&at| self.contains(rows[at] as usize)))
    }

    pub fn complement(&self) -> Self {
        let mut words: Vec<_> = self.words.iter().map(|word| !word).collect();
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (self.rows.wrapping_neg() % 64);
        }
        Self { words, rows: self.rows }
    }

    pub fn count(&self) -> usize {
        self.count_in(0..self.rows)
    }

    /// Counts the members among `rows`, which start and end with a word or with the book.
    pub(crate) fn count_in(&self, rows: Range<usize>) -> usize {
        let words = &self.words[rows.start / 64..rows.end.div_ceil(64)];
        words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Lists the members among `rows`, which are aligned as for [`Self::count_in`].
    pub(crate) fn list(&self, rows: Range<usize>, mut out: &mut [i64]) {
        for (&word, first) in self.words[rows.start / 64..].iter().zip(rows.step_by(64)) {
            let members = out.split_off_mut(..word.count_ones() as usize).expect("room for all");
            if let Ok(all) = <&mut [i64; 64]>::try_from(&mut *members) {
                *all = std::array::from_fn(|at| (first + at) as i64);
                continue;
            }
            let mut rest = word;
            for member in members {
                *member = first as i64 + i64::from(rest.trailing_zeros());
                rest &= rest - 1;
            }
        }
    }

    /// Visits the members among `rows`, which are aligned as for [`Self::count_in`].
    #[inline(always)]
    pub(crate) fn scan(&self, rows: Range<usize>, mut visit: impl FnMut(usize)) {
        for at in rows.start / 64..rows.end.div_ceil(64) {
            let mut word = self.words[at];
            if word == u64::MAX {
                (at * 64..at * 64 + 64).for_each(&mut visit);
                continue;
            }
            while word != 0 {
                visit(at * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}
