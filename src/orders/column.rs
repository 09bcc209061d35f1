//! A column of integers in the narrowest type that holds them.
//!
//! A large solve is bound by memory, and copying the input is its largest cost. Real values and
//! hours mostly fit 16 or 32 bits.

use std::ops::Range;

use multiversion::multiversion;

use super::RowSet;
use crate::{memory, parallel};

#[derive(Debug)]
pub struct Column {
    store: Store,
    min: i64,
    max: i64,
}

#[derive(Debug)]
enum Store {
    I16(Vec<i16>),
    I32(Vec<i32>),
    I64(Vec<i64>),
}

macro_rules! with_keys {
    ($column:expr, $keys:ident => $body:expr) => {
        match &$column.store {
            Store::I16($keys) => $body,
            Store::I32($keys) => $body,
            Store::I64($keys) => $body,
        }
    };
}

impl Column {
    /// The keys of `source`, in one pass unless a sample misjudges their width.
    pub fn new<S: Copy + Sync>(source: &[S], key: impl Fn(S) -> i64 + Sync) -> Self {
        let sample = source.iter().step_by(source.len() / 64 + 1).map(|&item| key(item));
        let mut reach = sample.map(i64::unsigned_abs).max().unwrap_or(0);
        loop {
            let (room, (store, min, max)) = match reach {
                0..=0x7fff => (0x7fff, copy(source, &key, |key| key as i16, Store::I16)),
                0x8000..=0x7fff_ffff => {
                    (0x7fff_ffff, copy(source, &key, |key| key as i32, Store::I32))
                }
                _ => (u64::MAX, copy(source, &key, |key| key, Store::I64)),
            };
            reach = min.unsigned_abs().max(max.unsigned_abs());
            if reach <= room {
                return Self { store, min, max };
            }
        }
    }

    pub fn len(&self) -> usize {
        with_keys!(self, keys => keys.len())
    }

    /// The least key, or 0 if there is none.
    pub fn min(&self) -> i64 {
        self.min
    }

    /// The greatest key, or 0 if there is none.
    pub fn max(&self) -> i64 {
        self.max
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> i64 {
        with_keys!(self, keys => widen(keys[row]))
    }

    /// Calls `visit(row, key)` for each of `rows`.
    #[inline(always)]
    pub fn scan(&self, rows: Range<usize>, mut visit: impl FnMut(usize, i64)) {
        let first = rows.start;
        with_keys!(self, keys => for (at, &key) in keys[rows].iter().enumerate() {
            visit(first + at, widen(key));
        })
    }

    /// Like [`Self::scan`], for the members of `set`.
    #[inline(always)]
    pub fn scan_set(&self, set: &RowSet, rows: Range<usize>, mut visit: impl FnMut(usize, i64)) {
        with_keys!(self, keys => set.scan(rows, #[inline(always)] |row| visit(row, widen(keys[row]))))
    }

    /// Writes `map(key)` for each row from `first` on.
    #[inline(always)]
    pub fn map_into<T>(&self, first: usize, out: &mut [T], map: impl Fn(i64) -> T) {
        with_keys!(self, keys => for (out, &key) in out.iter_mut().zip(&keys[first..]) {
            *out = map(widen(key));
        })
    }

    /// Sets the flag of each row from `first` on whose key is above `bar`.
    pub fn flag_above(&self, first: usize, bar: i64, flags: &mut [u8]) {
        #[multiversion(targets("x86_64+avx2"))]
        fn flag<T: Copy + Ord + TryFrom<i64>>(keys: &[T], bar: i64, flags: &mut [u8]) {
            // In the narrow type, one instruction compares many keys.
            let Ok(bar) = T::try_from(bar) else { return flags.fill(1) };
            flags.iter_mut().zip(keys).for_each(|(flag, &key)| *flag |= u8::from(key > bar));
        }
        if bar < self.max {
            with_keys!(self, keys => flag(&keys[first..], bar, flags));
        }
    }

    /// Adds up the keys of the members of `set` among `rows`. No key may be negative.
    pub fn sum(&self, set: &RowSet, rows: Range<usize>) -> u128 {
        let words = &set.words[rows.start / 64..];
        match &self.store {
            Store::I16(keys) => sum_narrow(&keys[rows], words),
            Store::I32(keys) => sum_narrow(&keys[rows], words),
            Store::I64(keys) => {
                let mut sum = 0;
                set.scan(rows, |row| sum += keys[row] as u64 as u128);
                sum
            }
        }
    }

    pub fn to_vec(&self) -> Vec<i64> {
        parallel::tabulate(self.len(), |row| self.get(row))
    }

    /// The rows whose key passes `test`.
    pub fn rows_where(&self, test: impl Fn(i64) -> bool) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&row| test(self.get(row)))
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        let (store, min, max) = match &self.store {
            Store::I16(keys) => {
                copy(rows, &|row| keys[row as usize].into(), |k| k as _, Store::I16)
            }
            Store::I32(keys) => {
                copy(rows, &|row| keys[row as usize].into(), |k| k as _, Store::I32)
            }
            Store::I64(keys) => copy(rows, &|row| keys[row as usize], |k| k, Store::I64),
        };
        Self { store, min, max }
    }
}

#[inline(always)]
fn widen(key: impl Into<i64>) -> i64 {
    key.into()
}

#[multiversion(targets("x86_64+avx2"))]
fn sum_narrow<T: Copy + Into<i64>>(keys: &[T], words: &[u64]) -> u128 {
    let mut sum = 0;
    for (keys, &word) in keys.chunks(64).zip(words) {
        let masked = |(at, &key): (usize, &T)| widen(key) & -((word >> at & 1) as i64);
        sum += keys.iter().enumerate().map(masked).sum::<i64>() as u128;
    }
    sum
}

fn copy<S: Copy + Sync, T: Copy + Default + Send>(
    source: &[S],
    key: &(impl Fn(S) -> i64 + Sync),
    narrow: impl Fn(i64) -> T + Sync,
    store: fn(Vec<T>) -> Store,
) -> (Store, i64, i64) {
    let mut keys = memory::zeroed(source.len());
    let spans = parallel::map(parallel::chunks(&mut keys), |(rows, out)| {
        copy_chunk(&source[rows], out, key, &narrow)
    });
    let span = spans.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (min, max) = span.unwrap_or_default();
    (store(keys), min, max)
}

#[multiversion(targets("x86_64+avx2"))]
fn copy_chunk<S: Copy, T, K: Fn(S) -> i64, N: Fn(i64) -> T>(
    source: &[S],
    out: &mut [T],
    key: &K,
    narrow: &N,
) -> (i64, i64) {
    let (mut min, mut max) = (i64::MAX, i64::MIN);
    for (&item, out) in source.iter().zip(out) {
        let key = key(item);
        (min, max) = (min.min(key), max.max(key));
        *out = narrow(key);
    }
    (min, max)
}
