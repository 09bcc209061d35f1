//! Puts chosen rows in order.

use super::bands::{BANDS, Bands};
use super::sort;
use crate::columns::{Column, RowSet};
use crate::memory;
use crate::threads::{self, CHUNK};

/// The on-time rows by deadline, then the late ones by position.
pub fn running_order(deadlines: &Column, on_time: &RowSet) -> Vec<i64> {
    before_the_late(on_time, |first| sort_rows(deadlines, on_time, first))
}

/// The on-time rows as `arrange` writes them, then the late ones by position.
pub fn before_the_late(on_time: &RowSet, arrange: impl FnOnce(&mut [i64])) -> Vec<i64> {
    let late = on_time.complement();
    let mut sequence = memory::zeroed(on_time.rows());
    let (first, rest) = sequence.split_at_mut(on_time.count());
    arrange(first);
    let ranges = || threads::ranges(late.rows(), CHUNK);
    let outputs = threads::pieces(rest, ranges().map(|rows| late.count_in(rows)));
    threads::map(ranges().zip(outputs), |(rows, out)| late.list(rows, out));
    sequence
}

/// The `chosen` rows by key, and by position among equal keys.
pub fn sorted_rows(keys: &Column, chosen: &RowSet) -> Vec<i64> {
    let mut rows = memory::zeroed(chosen.count());
    sort_rows(keys, chosen, &mut rows);
    rows
}

/// All rows by falling key, and by position among equal keys.
pub fn falling_rows(keys: &Column) -> Vec<i64> {
    sorted_rows(&keys.reversed(), &RowSet::all(keys.len()))
}

/// Writes what [`sorted_rows`] gives to `out`, in any width.
pub fn sort_rows<R: From<u32> + Send>(keys: &Column, chosen: &RowSet, out: &mut [R]) {
    if keys.max().abs_diff(keys.min()) < 1 << 32 {
        let min = keys.min();
        let item = move |row, key| [(key - min) as u32, row as u32];
        sort_items(keys, chosen, out, item, |item| item[0].into());
    } else {
        let item = |row, key| [key as u32, (key >> 32) as u32, row as u32];
        sort_items(keys, chosen, out, item, |item| i64::from(item[1]) << 32 | i64::from(item[0]));
    }
}

/// Sorts items that hold a key and end with a row.
fn sort_items<const N: usize, R: From<u32> + Send>(
    keys: &Column,
    chosen: &RowSet,
    out: &mut [R],
    item: impl Fn(usize, i64) -> [u32; N] + Copy + Sync,
    key: impl Fn(&[u32; N]) -> i64 + Copy + Sync,
) where
    [u32; N]: Default,
{
    let write = |mut items: Vec<[u32; N]>, out: &mut [R]| {
        sort::by_key(&mut items, key);
        items.iter().zip(out).for_each(|(item, out)| *out = item[N - 1].into());
    };
    if out.len() <= CHUNK {
        let mut items = vec![[0; N]; out.len()];
        if out.len() == keys.len() {
            keys.scan(0..keys.len(), |row, key| items[row] = item(row, key));
        } else {
            items.clear();
            keys.scan_set(chosen, 0..keys.len(), |row, key| items.push(item(row, key)));
        }
        return write(items, out);
    }
    let bands = Bands::new(keys, chosen, |_| |row| item(row, keys.get(row)));
    let outputs = threads::pieces(out, (0..BANDS).map(|band| bands.size(band)));
    threads::map(outputs.into_iter().enumerate(), |(band, out)| {
        let mut items = memory::zeroed(out.len());
        items.clear();
        bands.runs(band).for_each(|run| items.extend_from_slice(run));
        write(items, out);
    });
}
