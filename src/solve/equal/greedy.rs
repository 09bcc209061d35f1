//! The greedy rule: by falling value, each order takes the latest free slot within its limit.

use super::slots::FreeSlots;
use crate::orders::{Column, RowSet};
use crate::parallel::{self, CHUNK};
use crate::solve::bands::{BANDS, Bands};
use crate::solve::sort;

/// The best set of rows that can be on time, given that no limit exceeds `slots`. O(n).
pub fn select(values: &Column, limit: impl Fn(usize) -> u32 + Sync, slots: u32) -> RowSet {
    let len = values.len();
    let free = FreeSlots::new(slots.min(len as u32));
    if len > CHUNK / 2 {
        return select_by_bands(values, limit, free);
    }
    let mut claims = Vec::with_capacity(len);
    values.scan(0..len, |row, value| {
        claims.push(Claim { value, limit: limit(row), row: row as u32 })
    });
    let mut chosen = RowSet::none(len);
    serve(claims, free, |row| chosen.insert(row as usize));
    chosen
}

#[derive(Clone, Copy)]
struct Claim {
    value: i64,
    limit: u32,
    row: u32,
}

/// Applies the rule to claims given in row order.
fn serve(mut claims: Vec<Claim>, mut free: FreeSlots, mut accept: impl FnMut(u32)) {
    sort::by_key(&mut claims, |claim| -claim.value);
    let mut full = 0;
    for claim in claims {
        if claim.limit > full {
            if free.take(claim.limit) == 0 { full = free.full(full) } else { accept(claim.row) }
        }
    }
}

/// What serving one band of values did to the run of taken slots at the front.
#[derive(Default)]
struct Round {
    before: u32,
    after: u32,
    /// The slots in `before + 1..=after` that this band took, less `before`.
    taken: Vec<u32>,
}

/// The rule without sorting most of the book.
///
/// Which slots a band takes does not depend on the order within the band. Say that it grows the
/// run of taken slots at the front from `before` to `after`. Then its orders with a limit up to
/// `before` are late, and those with a limit past `after` are on time, whatever their rank. Only
/// the rest compete, for the slots in between, and each band's contest is independent.
fn select_by_bands(
    values: &Column,
    limit: impl Fn(usize) -> u32 + Sync,
    free: FreeSlots,
) -> RowSet {
    let len = values.len();
    let bands = Bands::new(
        values,
        &RowSet::all(len),
        #[inline(always)]
        |row| [limit(row), row as u32],
    );
    let rounds = serve_bands(&bands, free);

    let mut chosen = RowSet::none(len);
    parallel::map(chosen.words.chunks_mut(CHUNK / 64).enumerate(), |(chunk, words)| {
        for (band, round) in rounds.iter().enumerate().filter(|(_, round)| round.after < u32::MAX) {
            for &[limit, row] in bands.run(chunk, band) {
                words[row as usize % CHUNK / 64] |= u64::from(limit > round.after) << (row % 64);
            }
        }
    });
    let winners = parallel::map(rounds.iter().enumerate(), |(band, round)| {
        let mut winners = Vec::with_capacity(round.taken.len());
        if let Some(&size) = round.taken.iter().max() {
            let mut claims = Vec::new();
            for &[limit, row] in bands.runs(band).flatten() {
                if round.before < limit && limit <= round.after {
                    claims.push(Claim { value: 0, limit: limit - round.before, row });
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
fn serve_bands(bands: &Bands<[u32; 2]>, mut free: FreeSlots) -> Vec<Round> {
    let mut rounds: Vec<_> = (0..BANDS).map(|_| Round::default()).collect();
    let (mut before, mut taken) = (0, Vec::new());
    for (band, round) in rounds.iter_mut().enumerate().rev() {
        taken.clear();
        let mut after = before;
        if before < u32::MAX {
            for run in bands.runs(band) {
                let open = run.iter().filter(|&&[limit, _]| limit > after);
                let first = taken.len();
                taken.extend(open.map(|&[limit, _]| free.take(limit)));
                if taken[first..].contains(&0) {
                    after = free.full(after);
                }
            }
            after = if free.is_exhausted() { u32::MAX } else { free.full(after) };
        }
        let contested = taken.iter().filter(|&&slot| slot != 0 && slot <= after);
        *round = Round { before, after, taken: contested.map(|slot| slot - before).collect() };
        before = after;
    }
    rounds
}
