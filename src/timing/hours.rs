//! Working ticks to elapsed ticks and back, quickly.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::time::{Clock, Micros};

/// Marks a block within which the clock stops.
const BROKEN: i64 = -1;

#[derive(Clone)]
pub struct Hours {
    pub clock: Arc<Clock>,
    /// By their starts, in elapsed ticks.
    down: Vec<Range<i64>>,
    tick: Micros,
    blocks: usize,
    /// A block has 2 to this power of working ticks.
    shift: u32,
    /// For each block, the closed time before it. It is made on first use.
    closed: OnceLock<Vec<i64>>,
    /// The shift for blocks of elapsed ticks. For each of those the closed time before it, or if it
    /// is closed throughout, -2 less the working time.
    open: OnceLock<(u32, Vec<i64>)>,
}

impl Hours {
    /// Work up to `reach` is looked up in a table of at most that many `blocks`.
    pub fn new(clock: Arc<Clock>, tick: Micros, reach: i64, blocks: usize) -> Self {
        let (shift, closed, open) = (shift_for(reach, blocks), OnceLock::new(), OnceLock::new());
        let blocks = (reach >> shift) as usize + 1;
        Self { clock, down: Vec::new(), tick, blocks, shift, closed, open }
    }

    /// Tells it which of its closed times are downtime.
    pub fn with_downtime(self, down: Vec<Range<i64>>) -> Self {
        Self { down, ..self }
    }

    /// The first open time from `start` on after which that much time passes with no downtime.
    pub fn clear_of_downtime(&self, start: i64, span: i64) -> i64 {
        self.down.iter().fold(start, |start, down| {
            match down.start < start + span && start < down.end {
                true => self.resume(self.working(down.end)),
                false => start,
            }
        })
    }

    /// The working time within `elapsed`, which is 0 or more.
    #[inline]
    pub fn working(&self, elapsed: i64) -> i64 {
        let (shift, table) = self.open.get_or_init(|| self.table_back());
        match table.get((elapsed >> shift) as usize) {
            Some(&closed @ 0..) => elapsed - closed,
            Some(&mark) if mark != BROKEN => -2 - mark,
            _ => self.working_by_the_clock(elapsed),
        }
    }

    /// When `work` is done that begins at `elapsed`. None is done at once.
    #[inline]
    pub fn after(&self, elapsed: i64, work: i64) -> i64 {
        if work > 0 { self.elapsed(self.working(elapsed) + work) } else { elapsed }
    }

    /// When the work that follows `work` begins.
    #[inline]
    pub fn resume(&self, work: i64) -> i64 {
        self.elapsed(work + 1) - 1
    }

    #[cold]
    fn working_by_the_clock(&self, elapsed: i64) -> i64 {
        (self.clock.working(Micros::from(elapsed) * self.tick) / self.tick) as i64
    }

    fn table_back(&self) -> (u32, Vec<i64>) {
        let reach = self.by_the_clock((self.blocks as i64) << self.shift).min(1 << 61);
        let shift = shift_for(reach, self.blocks);
        let block = |at: i64| {
            let ends = [at << shift, ((at + 1) << shift) - 1];
            let [first, last] = ends.map(|time| self.working_by_the_clock(time));
            match last - first {
                open if open == ends[1] - ends[0] => ends[0] - first,
                0 => -2 - first,
                _ => BROKEN,
            }
        };
        (shift, (0..=reach >> shift).map(block).collect())
    }

    /// When a positive amount of `work` is done.
    #[inline]
    pub fn elapsed(&self, work: i64) -> i64 {
        match self.closed.get_or_init(|| self.table()).get((work >> self.shift) as usize) {
            Some(&closed) if closed != BROKEN => work + closed,
            _ => self.by_the_clock(work),
        }
    }

    #[cold]
    fn by_the_clock(&self, work: i64) -> i64 {
        (self.clock.finish(Micros::from(work) * self.tick) / self.tick).min(i64::MAX.into()) as i64
    }

    fn table(&self) -> Vec<i64> {
        let closed = |work: i64| self.by_the_clock(work.max(1)) - work.max(1);
        let block = |at: i64| {
            let (first, last) = (closed(at << self.shift), closed(((at + 1) << self.shift) - 1));
            if first == last { first } else { BROKEN }
        };
        (0..self.blocks as i64).map(block).collect()
    }
}

fn shift_for(reach: i64, blocks: usize) -> u32 {
    (reach as u64 / blocks as u64 + 1).next_power_of_two().ilog2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_agrees_with_the_clock_at_every_size() {
        let clock = Arc::new(Clock::default().pausing(vec![0..6, 30..45, 48..300, 900..903]));
        for blocks in [1, 7, 64, 1000] {
            let hours = Hours::new(clock.clone(), 3, 200, blocks);
            for work in 1..400 {
                assert_eq!(
                    Micros::from(hours.elapsed(work)),
                    clock.finish(3 * Micros::from(work)) / 3
                );
                assert_eq!(
                    Micros::from(hours.working(work)),
                    clock.working(3 * Micros::from(work)) / 3
                );
            }
        }
    }
}
