//! Splits the rows of a large book into bands of similar key, on all cores.

use std::ops::Range;

use super::sort;
use crate::memory;
use crate::orders::{Column, RowSet};
use crate::parallel::{self, CHUNK};

pub const BANDS: usize = 256;

/// About `count` rows spread over the book, in order. They are jittered, to miss any pattern.
pub fn sample(rows: usize, count: usize) -> impl Iterator<Item = usize> {
    let step = (rows / count).max(1);
    let jitter =
        move |at: usize| ((at as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33) as usize % step;
    (0..rows / step).map(move |at| at * step + jitter(at))
}

/// An increasing map from key to band that makes the bands about equal in size.
///
/// Keys fall in cells on a logarithmic scale, which suits uniform and heavy-tailed keys alike.
struct Scale {
    floor: i64,
    bands: Box<[u8; Self::CELLS]>,
}

impl Scale {
    const CELLS: usize = 64 << 8;

    fn new(mut sample: Vec<i64>) -> Self {
        sample.sort_unstable();
        // Outliers, or a mass of zeros, far below the other keys would waste the fine cells.
        let low = sample.get(sample.len() / BANDS).copied().unwrap_or(0);
        let floor = sample.iter().find(|&&key| key > low).map_or(low, |key| key - 1);
        let mut scale = Self { floor, bands: Box::new([0; Self::CELLS]) };
        let mut below = 0;
        for cell in 0..Self::CELLS {
            below += sample[below..].iter().take_while(|&&key| scale.cell(key) < cell).count();
            scale.bands[cell] = (below * BANDS / (sample.len() + 1)) as u8;
        }
        scale
    }

    #[inline(always)]
    fn cell(&self, key: i64) -> usize {
        let distance = ((key.max(self.floor).wrapping_sub(self.floor) as u64).min(i64::MAX as u64))
            as i64 as f64
            + 1.0;
        ((distance.to_bits() - 1f64.to_bits()) >> 44) as usize % Self::CELLS
    }

    #[inline(always)]
    fn band(&self, key: i64) -> u8 {
        self.bands[self.cell(key)]
    }
}

/// One item for each chosen row, grouped by band and in row order within a band.
///
/// Each chunk of rows is grouped apart, so that the scattered writes stay in cache. A band is
/// then one run in every chunk.
pub struct Bands<T> {
    items: Vec<T>,
    chunks: Vec<Chunk>,
}

struct Chunk {
    first: usize,
    starts: [u32; BANDS + 1],
}

impl<T: Copy + Default + Send> Bands<T> {
    /// `maker(rows)` gives the function that makes an item of a row among `rows`.
    pub fn new<F: Fn(usize) -> T>(
        keys: &Column,
        chosen: &RowSet,
        maker: impl Fn(Range<usize>) -> F + Sync,
    ) -> Self {
        let ranges = || parallel::ranges(keys.len(), CHUNK);
        let sizes: Vec<_> = ranges().map(|rows| chosen.count_in(rows)).collect();
        let total: usize = sizes.iter().sum();
        let rows = sample(keys.len(), 2048 * keys.len() / total.max(1));
        let scale = Scale::new(rows.filter(|&r| chosen.contains(r)).map(|r| keys.get(r)).collect());

        let mut items = memory::zeroed(total);
        let outputs = parallel::pieces(&mut items, sizes.iter().copied());
        let starts = parallel::map(ranges().zip(outputs), |(rows, out)| {
            // Each mark is a band and a row within the chunk.
            let (mut marks, mut at) = (vec![0u32; out.len()], 0);
            keys.scan_set(
                chosen,
                rows.clone(),
                #[inline(always)]
                |row, key| {
                    marks[at] = ((row % CHUNK) << 8) as u32 | u32::from(scale.band(key));
                    at += 1;
                },
            );
            let (first, item, mut starts) = (rows.start, maker(rows), [0; BANDS + 1]);
            let band = |&mark: &u32| mark as usize % BANDS;
            sort::count(&marks, band, &mut starts);
            sort::place(
                &marks,
                band,
                #[inline(always)]
                |&mark| item(first + (mark >> 8) as usize),
                &mut { starts },
                out,
            );
            starts
        });
        let mut end = 0;
        let chunk = |starts: [u32; BANDS + 1]| {
            let first = end;
            end += starts[BANDS] as usize;
            Chunk { first, starts }
        };
        Self { items, chunks: starts.into_iter().map(chunk).collect() }
    }

    /// The items of one band within one [`CHUNK`] of rows.
    pub fn run(&self, chunk: usize, band: usize) -> &[T] {
        let Chunk { first, starts } = &self.chunks[chunk];
        &self.items[first + starts[band] as usize..first + starts[band + 1] as usize]
    }

    pub fn runs(&self, band: usize) -> impl Iterator<Item = &[T]> {
        (0..self.chunks.len()).map(move |chunk| self.run(chunk, band))
    }

    pub fn size(&self, band: usize) -> usize {
        self.runs(band).map(<[T]>::len).sum()
    }
}
