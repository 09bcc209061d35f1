//! How near each order is to changing sides, and what one more order would cost.
//!
//! The on-time sets form a matroid, so changing or adding one order swaps at most one pair, and
//! the full slots tell which. No question here needs a second solve.

use std::cmp::Reverse;

use crate::columns::{Amount, Times};
use crate::model::{Capacity, Structure};
use crate::plan::Schedule;
use crate::solve::equal::{Limits, Rank, Walls};
use crate::threads::{self, CHUNK};
use crate::time::{Clock, Micros};
use crate::{Error, Result, memory};

/// What one more order would do.
#[derive(Debug, PartialEq)]
pub struct Quote {
    pub on_time: bool,
    pub extra_loss: Amount,
    /// The row that it would make late.
    pub displaces: Option<usize>,
}

/// Each order's break-even value and rival. Few orders are anyone's rival, so they are listed once.
pub struct Explanation {
    pub break_even: Vec<f64>,
    /// For each order, one more than its rival's place in `rivals`, or 0 if it has none.
    pub rival: Vec<u32>,
    pub rivals: Vec<i64>,
}

/// The full slots of a schedule that [`crate::solve::solve`] found for equal durations.
#[derive(Debug)]
pub struct Margins {
    duration: Micros,
    walls: Walls,
    capacity: Capacity,
    clock: Clock,
}

impl Margins {
    /// O(orders on time).
    pub fn new(schedule: &Schedule) -> Result<Self> {
        let case = &schedule.case;
        let Structure::Equal(duration) = case.structure() else {
            return Err(Error::Internal("margins need equal slots".to_owned()));
        };
        let ranks = case.ranks();
        let ranks = ranks.as_ref().unwrap_or(&case.values.keys);
        let (map, deadlines) = (Limits::new(case, duration)?, &case.deadlines.keys);
        let mut rows = threads::convert(schedule.sequence(), |row| row as u32);
        rows.retain(|&row| schedule.on_time.contains(row as usize));
        let (limits, values) =
            (map.of_rows(&deadlines.take(&rows), 0..rows.len()), ranks.take(&rows));
        let order = |at: usize| (limits[at], (values.get(at), Reverse(rows[at])));
        let walls = Walls::new((0..rows.len()).map(order));
        let capacity = map.capacity;
        // Past the next slot every deadline is alike: there is room.
        let clock = case.shop.clock(Micros::MAX, capacity.finish(rows.len() as u64 + 1));
        Ok(Self { duration, walls, capacity, clock })
    }

    /// A late order must beat the weakest on-time order up to the end of its stretch. An on-time
    /// order must beat the strongest late order from the start of its stretch on. O(n).
    pub fn explain(&self, schedule: &Schedule) -> Result<Explanation> {
        let (case, on_time) = (&schedule.case, &schedule.on_time);
        let (len, values) = (case.len(), &case.values);
        let limits = Limits::new(case, self.duration)?;
        let stretches = self.walls.slots.len() + 1;

        let mut rival = memory::zeroed::<u32>(len);
        let part = len.div_ceil(threads::count()).max(CHUNK);
        let parts = threads::ranges(len, part).zip(rival.chunks_mut(part));
        let tops = threads::map(parts, |(rows, out)| {
            let (first, mut strongest) = (rows.start, vec![NOBODY; stretches]);
            limits.fill(&case.deadlines.keys, first, out);
            values.keys.scan(
                rows,
                #[inline(always)]
                |row, value| {
                    let stretch = self.walls.stretch(out[row - first]);
                    let kept = on_time.contains(row);
                    out[row - first] = stretch as u32;
                    if (value > strongest[stretch].0) & !kept {
                        strongest[stretch] = (value, Reverse(row as u32));
                    }
                },
            );
            strongest
        });

        // For each stretch, the rival of its late orders and that of its on-time orders.
        let (mut rivals, mut strongest) = (Vec::new(), NOBODY);
        let mut answers = vec![[(f64::INFINITY, 0), (0.0, 0)]; stretches];
        for stretch in (1..stretches).rev() {
            strongest = tops.iter().map(|top| top[stretch]).fold(strongest, Rank::max);
            let weakest = self.walls.weakest.get(stretch).copied().unwrap_or(NOBODY);
            for (side, rank @ (_, Reverse(row))) in [weakest, strongest].into_iter().enumerate() {
                let later = answers.get(stretch + 1).map(|answer| answer[side]);
                let same =
                    |&(_, at): &(f64, u32)| at > 0 && rivals[at as usize - 1] == i64::from(row);
                if let Some(later) = later.filter(same) {
                    answers[stretch][side] = later;
                } else if rank != NOBODY && !case.terms().must(row as usize) {
                    rivals.push(row.into());
                    answers[stretch][side] =
                        (values.get(row as usize).to_f64(), rivals.len() as u32);
                }
            }
        }

        // Past the last wall there is room. Only an order of no value is ever late there.
        answers[stretches - 1][0].0 = 0.0;

        let mut break_even = memory::zeroed(len);
        let parts = threads::chunks(&mut break_even).zip(rival.chunks_mut(CHUNK));
        threads::map(parts, |((rows, break_even), rival)| {
            for ((row, break_even), rival) in rows.zip(break_even).zip(rival) {
                (*break_even, *rival) =
                    answers[*rival as usize][usize::from(on_time.contains(row))];
            }
        });
        for row in case.terms().must.iter().flat_map(|must| must.members()) {
            (break_even[row], rival[row]) = (0.0, 0);
        }
        Ok(Explanation { break_even, rival, rivals })
    }

    /// Adds an order with the first of `deadline` as the last row, so it loses ties. O(1).
    pub fn quote(&self, schedule: &Schedule, value: Amount, deadline: &Times) -> Quote {
        let case = &schedule.case;
        let elapsed = deadline.get(0) - case.shop.origin.zero(deadline);
        match self.entry(schedule, elapsed) {
            Entry::Free => Quote { on_time: true, extra_loss: case.values.zero(), displaces: None },
            Entry::Against(row, rival) if value > rival => {
                Quote { on_time: true, extra_loss: rival, displaces: Some(row) }
            }
            _ => Quote { on_time: false, extra_loss: value, displaces: None },
        }
    }

    /// The value that one more order must beat if it is due `elapsed` after the start.
    pub fn break_even(&self, schedule: &Schedule, elapsed: Micros) -> f64 {
        match self.entry(schedule, elapsed) {
            Entry::Free => 0.0,
            Entry::Against(_, rival) => rival.to_f64(),
            Entry::Barred => f64::INFINITY,
        }
    }

    fn entry(&self, schedule: &Schedule, elapsed: Micros) -> Entry {
        let limit = self.capacity.limit(self.clock.working(elapsed));
        match self.walls.gatekeeper(limit) {
            _ if limit == 0 => Entry::Barred,
            Some((_, Reverse(row))) if schedule.case.terms().must(row as usize) => Entry::Barred,
            Some((_, Reverse(row))) => {
                Entry::Against(row as usize, schedule.case.values.get(row as usize))
            }
            None => Entry::Free,
        }
    }

    /// The earliest deadline at which one more order displaces nothing of value.
    pub fn earliest_promise(&self, schedule: &Schedule) -> Micros {
        let costly = self.walls.weakest.partition_point(|&(value, Reverse(row))| {
            value == i64::MAX
                || schedule.case.terms().must(row as usize)
                || !schedule.case.values.is_zero(value)
        });
        let slot = u64::from(self.walls.slots[costly - 1]) + 1;
        self.clock.finish(self.capacity.finish(slot))
    }
}

/// What stands between one more order and being on time.
enum Entry {
    Free,
    /// The row that it must beat, and that row's value.
    Against(usize, Amount),
    Barred,
}

const NOBODY: Rank = (-1, Reverse(0));
