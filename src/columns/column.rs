//! A column of integers in the narrowest type that holds them.
//!
//! A large solve is bound by memory, and copying the input is its largest cost. Real values and
//! hours mostly fit 16 or 32 bits.

use std::ops::Range;

use multiversion::multiversion;

use super::RowSet;
use crate::{memory, threads};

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
    pub fn new<S: Copy + Sync>(source: &[S], key: impl Fn(S) -> i64 + Sync) -> Self {
        Self::collect(source.len(), |rows| source[rows].iter().map(|&item| key(item)))
    }

    /// `[key(0), key(1), ..]`.
    pub fn tabulate(len: usize, key: impl Fn(usize) -> i64 + Sync) -> Self {
        Self::filled(len, &|first, out| {
            out.iter_mut().zip(first..).for_each(|(out, row)| *out = key(row));
        })
    }

    /// `fill` gets a first row, and room for some keys from there on.
    pub fn filled(len: usize, fill: &(dyn Fn(usize, &mut [i64]) + Sync)) -> Self {
        Self::collect(len, |rows| {
            let mut keys = vec![0; rows.len()];
            fill(rows.start, &mut keys);
            keys.into_iter()
        })
    }

    /// Takes one pass, unless a sample misjudges the width of the keys.
    fn collect<I: Iterator<Item = i64>>(
        len: usize,
        keys: impl Fn(Range<usize>) -> I + Sync,
    ) -> Self {
        let sample = (0..len).step_by(len / 64 + 1).flat_map(|row| keys(row..row + 1));
        let mut reach = sample.map(i64::unsigned_abs).max().unwrap_or(0);
        loop {
            let (room, (store, min, max)) = match reach {
                0..=0x7fff => (0x7fff, copy(len, &keys, |key| key as i16, Store::I16)),
                0x8000..=0x7fff_ffff => {
                    (0x7fff_ffff, copy(len, &keys, |key| key as i32, Store::I32))
                }
                _ => (u64::MAX, copy(len, &keys, |key| key, Store::I64)),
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

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// No key is less. It is 0 if there is none.
    pub fn min(&self) -> i64 {
        self.min
    }

    /// No key is greater. It is 0 if there is none.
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

    /// These keys, with `key` for each member of `rows`.
    pub fn replacing(&self, rows: &RowSet, key: i64) -> Self {
        fn replace<T: Copy>(keys: &[T], rows: &RowSet, key: T) -> Vec<T> {
            let mut keys = keys.to_vec();
            rows.scan(0..keys.len(), |row| keys[row] = key);
            keys
        }
        let store = match (&self.store, i16::try_from(key), i32::try_from(key)) {
            (Store::I16(keys), Ok(key), _) => Store::I16(replace(keys, rows, key)),
            (Store::I32(keys), _, Ok(key)) => Store::I32(replace(keys, rows, key)),
            _ => Store::I64(replace(&self.to_vec(), rows, key)),
        };
        Self { store, min: self.min.min(key), max: self.max.max(key) }
    }

    /// Keys that sort the other way.
    pub fn reversed(&self) -> Self {
        let store = match &self.store {
            Store::I16(keys) => Store::I16(keys.iter().map(|key| !key).collect()),
            Store::I32(keys) => Store::I32(keys.iter().map(|key| !key).collect()),
            Store::I64(keys) => Store::I64(keys.iter().map(|key| !key).collect()),
        };
        Self { store, min: !self.max, max: !self.min }
    }

    /// `map(key)` for every row, computed on all cores.
    pub fn map<T: Copy + Default + Send>(&self, map: impl Fn(i64) -> T + Copy + Sync) -> Vec<T> {
        let mut items = memory::zeroed(self.len());
        threads::map(threads::chunks(&mut items), |(rows, out)| {
            self.map_into(rows.start, out, map)
        });
        items
    }

    pub fn to_vec(&self) -> Vec<i64> {
        self.map(|key| key)
    }

    /// The rows whose key passes `test`.
    pub fn rows_where(&self, test: impl Fn(i64) -> bool) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&row| test(self.get(row)))
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        let (store, min, max) = match &self.store {
            Store::I16(keys) => gather(keys, rows, |key| key as i16, Store::I16),
            Store::I32(keys) => gather(keys, rows, |key| key as i32, Store::I32),
            Store::I64(keys) => gather(keys, rows, |key| key, Store::I64),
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
        let part: i64 = match <&[T; 64]>::try_from(keys) {
            Ok(all) if word == u64::MAX => all.iter().map(|&key| widen(key)).sum(),
            Ok(all) => all.iter().enumerate().map(masked).sum(),
            Err(_) => keys.iter().enumerate().map(masked).sum(),
        };
        sum += part as u128;
    }
    sum
}

fn gather<T: Copy + Default + Send + Sync + Into<i64>>(
    keys: &[T],
    rows: &[u32],
    narrow: impl Fn(i64) -> T + Sync,
    store: fn(Vec<T>) -> Store,
) -> (Store, i64, i64) {
    let chosen = |part: Range<usize>| rows[part].iter().map(|&row| widen(keys[row as usize]));
    copy(rows.len(), &chosen, narrow, store)
}

fn copy<I: Iterator<Item = i64>, T: Copy + Default + Send>(
    len: usize,
    source: &(impl Fn(Range<usize>) -> I + Sync),
    narrow: impl Fn(i64) -> T + Sync,
    store: fn(Vec<T>) -> Store,
) -> (Store, i64, i64) {
    let mut keys = memory::zeroed(len);
    let spans = threads::map(threads::chunks(&mut keys), |(rows, out)| {
        copy_chunk(source(rows), out, &narrow)
    });
    let (min, max) = joined(spans);
    (store(keys), min, max)
}

fn joined(spans: Vec<(i64, i64)>) -> (i64, i64) {
    spans.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

#[multiversion(targets("x86_64+avx2"))]
fn copy_chunk<I: Iterator<Item = i64>, T, N: Fn(i64) -> T>(
    source: I,
    out: &mut [T],
    narrow: &N,
) -> (i64, i64) {
    let (mut min, mut max) = (i64::MAX, i64::MIN);
    for (key, out) in source.zip(out) {
        (min, max) = (min.min(key), max.max(key));
        *out = narrow(key);
    }
    (min, max)
}
