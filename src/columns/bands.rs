//! Splits the rows of a large book into bands of similar key, on all cores.

use std::ops::Range;

use multiversion::multiversion;

use super::{floats, sort};
use crate::columns::{Column, RowSet};
use crate::memory;
use crate::threads::{self, CHUNK};

pub const BANDS: usize = 256;

/// About `count` rows spread over the book, in order. They are jittered, to miss any pattern.
pub fn sample(rows: usize, count: usize) -> impl Iterator<Item = usize> {
    let step = (rows / count).max(1);
    let jitter =
        move |at: usize| ((at as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33) as usize % step;
    (0..rows / step).map(move |at| at * step + jitter(at))
}

/// An increasing map from key to band that makes the bands about equal in size.
struct Scale {
    grid: Grid,
    bands: Box<[u8; Grid::CELLS]>,
}

impl Scale {
    fn new(mut sample: Vec<i64>) -> Self {
        sample.sort_unstable();
        let grid = Grid::new(&sample);
        let (mut bands, mut below) = (Box::new([0; Grid::CELLS]), 0);
        for (band, cell) in bands.iter_mut().zip(0..) {
            below += sample[below..].iter().take_while(|&&key| grid.cell(key) < cell).count();
            *band = (below * BANDS / (sample.len() + 1)) as u8;
        }
        Self { grid, bands }
    }

    /// For each of the `count` chosen among `rows`, its band and above that its row in the chunk.
    fn marks(&self, keys: &Column, chosen: &RowSet, rows: Range<usize>, count: usize) -> Vec<u32> {
        let mut marks = vec![0; rows.len()];
        fill_cells(self.grid, keys, rows.start, &mut marks);
        let bands = &*self.bands;
        let mark =
            |at: usize, cell: u32| (at << 8) as u32 | u32::from(bands[cell as usize % Grid::CELLS]);
        if count == marks.len() {
            marks.iter_mut().enumerate().for_each(|(at, cell)| *cell = mark(at, *cell));
            return marks;
        }
        let (cells, mut kept) = (&mut marks[..], 0);
        chosen.scan(
            rows,
            #[inline(always)]
            |row| {
                cells[kept] = mark(row % CHUNK, cells[row % CHUNK]);
                kept += 1;
            },
        );
        marks.truncate(count);
        marks
    }
}

/// Cells on a logarithmic scale, which suits uniform and heavy-tailed keys alike.
#[derive(Clone, Copy)]
struct Grid {
    floor: i64,
    ceiling: i64,
    shift: u32,
}

impl Grid {
    const CELLS: usize = 64 << 8;

    fn new(sorted: &[i64]) -> Self {
        // Outliers, or a mass of zeros, far below the other keys would waste the fine cells.
        let low = sorted.get(sorted.len() / BANDS).copied().unwrap_or(0);
        let floor = sorted.iter().find(|&&key| key > low).map_or(low, |key| key - 1);
        let ceiling = sorted.last().copied().unwrap_or(0).saturating_add(1);
        Self {
            floor,
            ceiling,
            shift: 12u32.saturating_sub(ceiling.abs_diff(floor).leading_zeros()),
        }
    }

    #[inline(always)]
    fn cell(self, key: i64) -> u32 {
        let distance = key.max(self.floor).min(self.ceiling).wrapping_sub(self.floor) as u64;
        let distance = floats::to_float(distance >> self.shift) + 1.0;
        ((distance.to_bits() - 1f64.to_bits()) >> 44) as u32
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill_cells(grid: Grid, keys: &Column, first: usize, out: &mut [u32]) {
    keys.map_into(
        first,
        out,
        #[inline(always)]
        |key| grid.cell(key),
    );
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
        let ranges = || threads::ranges(keys.len(), CHUNK);
        let sizes: Vec<_> = ranges().map(|rows| chosen.count_in(rows)).collect();
        let total: usize = sizes.iter().sum();
        let rows = sample(keys.len(), 2048 * keys.len() / total.max(1));
        let scale = Scale::new(rows.filter(|&r| chosen.contains(r)).map(|r| keys.get(r)).collect());

        let mut items = memory::zeroed(total);
        let outputs = threads::pieces(&mut items, sizes.iter().copied());
        let starts = threads::map(ranges().zip(outputs), |(rows, out)| {
            let marks = scale.marks(keys, chosen, rows.clone(), out.len());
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
