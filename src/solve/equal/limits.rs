//! An order's *limit*: the number of slots that finish by its deadline.

use std::ops::Range;

use fastdivide::DividerU64;

use crate::Result;
use crate::orders::{Column, Scale};
use crate::solve::problem::Due;
use crate::solve::{Capacity, Problem};
use crate::time::{HOUR, Micros};

/// Maps the keys of a problem's deadlines to limits.
pub struct Limits<'a> {
    pub capacity: Capacity,
    due: Due<'a>,
    line: Option<Line>,
}

/// The map in 64-bit arithmetic, for machines that are alike and never rest.
#[derive(Clone, Copy)]
struct Line {
    /// The key of the start, and one by which every slot has finished.
    zero: i64,
    end: i64,
    /// Microseconds per key.
    unit: i64,
    duration: DividerU64,
    machines: u64,
    slots: u64,
}

impl<'a> Limits<'a> {
    pub fn new(problem: &'a Problem, duration: Micros) -> Result<Self> {
        // One slot to spare, for a quote.
        let slots = problem.len() as u64 + 1;
        let capacity = Capacity::new(&problem.shop.machines, duration, slots)?.indexed();
        let line = Line::new(problem, &capacity, slots);
        Ok(Self { due: problem.due(capacity.horizon()), capacity, line })
    }

    #[inline(always)]
    pub fn of_key(&self, key: i64) -> u32 {
        match self.line {
            Some(line) => line.limit(key),
            None => self.capacity.limit(self.due.of_key(key)),
        }
    }

    pub fn of_rows(&self, deadlines: &Column, rows: Range<usize>) -> Vec<u32> {
        let mut limits = vec![0; rows.len()];
        self.fill(deadlines, rows.start, &mut limits);
        limits
    }

    /// Writes the limits of the deadlines from row `first` on.
    pub fn fill(&self, deadlines: &Column, first: usize, out: &mut [u32]) {
        match self.line {
            Some(line) => deadlines.map_into(first, out, |key| line.limit(key)),
            None => deadlines.map_into(first, out, |key| self.of_key(key)),
        }
    }
}

impl Line {
    fn new(problem: &Problem, capacity: &Capacity, slots: u64) -> Option<Self> {
        let (duration, machines) =
            capacity.uniform().filter(|_| problem.shop.calendar.is_none())?;
        let unit = if matches!(problem.deadlines.scale, Scale::WholeHours) { HOUR } else { 1 };
        let zero = problem.shop.origin.zero(&problem.deadlines) as i64;
        let horizon = i64::try_from(capacity.horizon()).ok().filter(|&end| end < 1 << 61)?;
        let end = zero + horizon / unit + 1;
        (end < 1 << 62).then_some(Self { zero, end, unit, duration, machines, slots })
    }

    #[inline(always)]
    fn limit(self, key: i64) -> u32 {
        let work = (key.max(self.zero).min(self.end) - self.zero) * self.unit;
        (self.duration.divide(work as u64).min(self.slots) * self.machines).min(self.slots) as u32
    }
}
