//! The greedy rule on many small books at once, which share one sort.

use multiversion::multiversion;

use super::Limits;
use crate::columns::Column;
use crate::columns::sort::GROUP;
use crate::columns::sorting::falling_rows;

/// Flags the orders that are on time. The books follow each other in the columns, and have `sizes`.
///
/// A slot is a bit, and each book has words of its own. Its slot 0 stays free and takes the late
/// orders, so no search leaves the book, and none branches on whether an order is late.
pub fn flag_each(
    sizes: impl Iterator<Item = usize>,
    (values, deadlines): (&Column, &Column),
    limits: &Limits,
    flags: &mut [bool],
) {
    let (mut limits, mut words) = (limits.of_rows(deadlines, 0..deadlines.len()), Vec::new());
    let mut rest = &mut limits[..];
    for size in sizes {
        let first = words.len();
        for limit in rest.split_off_mut(..size).expect("the books fill the columns") {
            *limit = 64 * first as u32 + (*limit).min(size as u32);
        }
        words.resize(first + size / 64 + 1, Word { free: u64::MAX, kept: 0 });
        words[first].kept = 1;
    }
    serve(&falling_rows(values), &limits, &mut words, flags);
}

#[derive(Clone, Copy)]
struct Word {
    free: u64,
    /// The slot that is never taken, if this word has it.
    kept: u64,
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn serve(ranking: &[i64], limits: &[u32], words: &mut [Word], flags: &mut [bool]) {
    for rows in ranking.chunks(GROUP) {
        let mut own = [0; GROUP];
        own.iter_mut().zip(rows).for_each(|(limit, &row)| *limit = limits[row as usize]);
        for (&row, limit) in rows.iter().zip(own) {
            let mut at = limit as usize / 64;
            let mut open = words[at].free & u64::MAX >> (63 - limit % 64);
            while open == 0 {
                at -= 1;
                open = words[at].free;
            }
            let slot = 1 << open.ilog2() & !words[at].kept;
            words[at].free ^= slot;
            flags[row as usize] = slot != 0;
        }
    }
}
