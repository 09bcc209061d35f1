//! The greedy rule: by falling value, each order takes the latest free slot within its limit.

use multiversion::multiversion;

use super::Limits;
use super::slots::FreeSlots;
use crate::columns::bands::{BANDS, Bands};
use crate::columns::sort;
use crate::columns::{Column, RowSet};
use crate::memory;
use crate::threads::{self, CHUNK};

/// The best set of rows that can be on time. O(n).
pub fn select(values: &Column, deadlines: &Column, limits: &Limits) -> RowSet {
    let len = values.len();
    if values.min() == values.max() {
        return select_ranked(deadlines, limits);
    }
    if len > CHUNK / 2 {
        return select_by_bands(values, deadlines, limits);
    }
    let (mut chosen, free) = (RowSet::none(len), all_slots(deadlines, limits));
    let limits = limits.of_rows(deadlines, 0..len);
    let top = values.max();
    let accept = |row| chosen.insert(row as usize);
    if top < 1 << 32 {
        let mut claims = vec![Small::default(); len];
        values.map_into(0, &mut claims, |value| Small {
            rank: (top - value) as u32,
            ..Small::default()
        });
        for ((claim, limit), row) in claims.iter_mut().zip(limits).zip(0..) {
            (claim.limit, claim.row) = (limit.min(len as u32) as u16, row);
        }
        serve(claims, free, accept);
    } else {
        let claim = |(row, limit)| Wide { value: values.get(row as usize), limit, row };
        serve((0..).zip(limits).map(claim).collect(), free, accept);
    }
    chosen
}

/// Those of the rising `rows` that are on time in a book of these rows alone.
pub fn select_among(
    rows: &[u32],
    values: &Column,
    deadlines: &Column,
    limits: &Limits,
) -> Vec<u32> {
    let mut kept = Vec::new();
    let chosen = select(&values.take(rows), &deadlines.take(rows), limits);
    chosen.scan(0..rows.len(), |at| kept.push(rows[at]));
    kept
}

/// An order that asks for a slot.
trait Claim: Copy {
    /// The least is served first.
    fn rank(&self) -> i64;
    fn limit_and_row(self) -> (u32, u32);
}

#[derive(Clone, Copy)]
struct Wide {
    value: i64,
    limit: u32,
    row: u32,
}

impl Claim for Wide {
    fn rank(&self) -> i64 {
        -self.value
    }

    fn limit_and_row(self) -> (u32, u32) {
        (self.limit, self.row)
    }
}

/// Half the size, and so quicker to sort, for a small book of values that fit 32 bits.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Small {
    rank: u32,
    limit: u16,
    row: u16,
}

impl Claim for Small {
    fn rank(&self) -> i64 {
        self.rank.into()
    }

    fn limit_and_row(self) -> (u32, u32) {
        (self.limit.into(), self.row.into())
    }
}

/// Applies the rule to claims given in row order.
fn serve<C: Claim>(mut claims: Vec<C>, mut free: FreeSlots, mut accept: impl FnMut(u32)) {
    sort::by_key(&mut claims, C::rank);
    for (limit, row) in claims.into_iter().map(C::limit_and_row) {
        if free.take(limit) != 0 {
            accept(row);
        }
    }
}

/// The rule for orders whose values never rise, which rank by row alone.
pub fn select_ranked(deadlines: &Column, limits: &Limits) -> RowSet {
    let (mut chosen, mut free) = (RowSet::none(deadlines.len()), all_slots(deadlines, limits));
    for rows in threads::ranges(deadlines.len(), CHUNK) {
        if free.full() == u32::MAX {
            break;
        }
        let words = &mut chosen.words[rows.start / 64..];
        for (word, limits) in words.iter_mut().zip(limits.of_rows(deadlines, rows).chunks(64)) {
            let taken =
                limits.iter().zip(0..).map(|(&limit, at)| u64::from(free.take(limit) != 0) << at);
            *word = taken.sum();
        }
    }
    chosen
}

fn all_slots(deadlines: &Column, limits: &Limits) -> FreeSlots {
    FreeSlots::new(limits.of_key(deadlines.max()).min(deadlines.len() as u32))
}

/// What serving one band of values did to the run of taken slots at the front.
#[derive(Default)]
struct Round {
    before: u32,
    after: u32,
    /// The slots in `before + 1..=after` that this band took, less `before`.
    taken: Vec<u32>,
    /// Whether any of its orders may have a limit past `after`.
    spare: bool,
}

/// The rule without sorting most of the book.
///
/// Which slots a band takes does not depend on the order within the band. Say that it grows the
/// run of taken slots at the front from `before` to `after`. Then its orders with a limit up to
/// `before` are late, and those with a limit past `after` are on time, whatever their rank. Only
/// the rest compete, for the slots in between, and each band's contest is independent.
fn select_by_bands(values: &Column, deadlines: &Column, limits: &Limits) -> RowSet {
    let len = values.len();
    let bands = Bands::new(values, &RowSet::all(len), |rows| {
        let limits = limits.of_rows(deadlines, rows);
        move |row| [limits[row % CHUNK], row as u32]
    });
    let rounds = serve_bands(&bands, all_slots(deadlines, limits));

    let mut chosen = RowSet::none(len);
    threads::map(chosen.words.chunks_mut(CHUNK / 64).enumerate(), |(chunk, words)| {
        let mut flags = [0; CHUNK];
        for (band, round) in rounds.iter().enumerate().filter(|(_, round)| round.spare) {
            for &[limit, row] in bands.run(chunk, band) {
                flags[row as usize % CHUNK] = u8::from(limit > round.after);
            }
        }
        // The product gathers the low bit of each byte in the top byte.
        let bits =
            |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        for (word, flags) in words.iter_mut().zip(flags.as_chunks().0.chunks(8)) {
            *word = flags.iter().rev().fold(0, |word, flags| word << 8 | bits(flags));
        }
    });
    let winners = threads::map(rounds.iter().enumerate(), |(band, round)| {
        let mut winners = Vec::with_capacity(round.taken.len());
        if let Some(&size) = round.taken.iter().max() {
            let mut claims = Vec::with_capacity(bands.size(band));
            memory::prefer_huge_pages(claims.spare_capacity_mut());
            for &[limit, row] in bands.runs(band).flatten() {
                if round.before < limit && limit <= round.after {
                    claims.push(Wide { value: 0, limit: limit - round.before, row });
                }
            }
            claims.iter_mut().for_each(|claim| claim.value = values.get(claim.row as usize));
            let free = FreeSlots::only(size, round.taken.iter().copied());
            serve(claims, free, |row| winners.push(row));
        }
        winners
    });
    winners.iter().flatten().for_each(|&row| chosen.insert(row as usize));
    chosen
}

/// Serves the bands from the highest values down. `after` is `u32::MAX` once no slot is left.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn serve_bands(bands: &Bands<[u32; 2]>, mut free: FreeSlots) -> Vec<Round> {
    let mut rounds: Vec<_> = (0..BANDS).map(|_| Round::default()).collect();
    let (mut before, mut taken) = (0, Vec::new());
    for (band, round) in rounds.iter_mut().enumerate().rev() {
        taken.clear();
        for run in bands.runs(band) {
            let first = taken.len();
            taken.extend(run.iter().map(|&[limit, _]| limit));
            let mut any = 0;
            for slot in &mut taken[first..] {
                *slot = free.take(*slot);
                any |= *slot;
            }
            taken.truncate(first + if any == 0 { 0 } else { run.len() });
        }
        let after = free.full();
        let spare = !taken.is_empty() && after < u32::MAX;
        let contested = taken.iter().filter(|&&slot| slot.wrapping_sub(1) < after);
        let taken = contested.map(|slot| slot - before).collect();
        *round = Round { before, after, taken, spare };
        if after == u32::MAX {
            break;
        }
        before = after;
    }
    rounds
}
