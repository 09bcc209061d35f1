//! An order's *limit*: the number of slots that finish by its deadline.

use std::ops::Range;

use multiversion::multiversion;
use num_integer::Integer;

use crate::Result;
use crate::columns::{Column, Scale, floats};
use crate::model::{Capacity, Case, Due};
use crate::time::{HOUR, Micros};

/// Maps the keys of a case's deadlines to limits.
pub struct Limits<'a> {
    pub capacity: Capacity,
    due: Due<'a>,
    line: Option<Line>,
    /// The limit for each key from the least on, where there are far fewer keys than orders.
    table: Option<(i64, Vec<u32>)>,
}

/// The map for machines that are alike and never rest, in a form that vector instructions can take.
///
/// They cannot divide integers. With `t` ticks to a duration, `(ticks + 1/2) / t - 1/2` is at
/// least `1 / 2t` nearer to the quotient than to any other whole number. Below [`Self::TICKS`],
/// float error is less than that, so rounding gives the exact quotient.
#[derive(Clone, Copy)]
struct Line {
    /// The key of the start, and the last one that makes a difference.
    zero: i64,
    end: i64,
    /// The low bits of a key that cannot change the quotient.
    shift: u32,
    slope: f64,
    offset: f64,
    machines: u32,
    slots: u32,
}

impl<'a> Limits<'a> {
    pub fn new(case: &'a Case, duration: Micros) -> Result<Self> {
        // One slot to spare, for a quote.
        Self::up_to(case, duration, case.len() as u64 + 1)
    }

    pub fn up_to(case: &'a Case, duration: Micros, slots: u64) -> Result<Self> {
        let capacity = Capacity::new(&case.shop, duration, slots)?.indexed();
        let line = Line::new(case, &capacity, slots as u32);
        let mut limits = Self { due: case.due(capacity.horizon()), capacity, line, table: None };
        let (least, most) = (case.deadlines.keys.min(), case.deadlines.keys.max());
        let count = most.abs_diff(least) as usize;
        if line.is_none() && count < case.len() / 2 {
            let table = crate::threads::tabulate(count + 1, |at| limits.of_key(least + at as i64));
            limits.table = Some((least, table));
        }
        Ok(limits)
    }

    #[inline(always)]
    pub fn of_key(&self, key: i64) -> u32 {
        match (self.line, &self.table) {
            (Some(line), _) => line.limit(key),
            (_, Some((least, table))) => table[(key - least) as usize],
            _ => self.capacity.limit(self.due.of_key(key)),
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
            Some(line) => fill_line(line, deadlines, first, out),
            None => deadlines.map_into(first, out, |key| self.of_key(key)),
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill_line(line: Line, deadlines: &Column, first: usize, out: &mut [u32]) {
    deadlines.map_into(
        first,
        out,
        #[inline(always)]
        |key| line.limit(key),
    );
}

impl Line {
    const TICKS: Micros = 1 << 49;

    fn new(case: &Case, capacity: &Capacity, slots: u32) -> Option<Self> {
        let (duration, machines) = capacity.uniform().filter(|_| case.shop.never_rests())?;
        let (duration, deadlines) = (i64::try_from(duration).ok()?, &case.deadlines);
        let (unit, shift, tick) = match deadlines.scale {
            Scale::WholeHours => (HOUR, 0, duration.gcd(&HOUR)),
            _ => (1, duration.trailing_zeros(), 1 << duration.trailing_zeros()),
        };
        let zero = case.shop.origin.zero(deadlines);
        let last = Micros::from(deadlines.keys.max()).max(zero);
        let end = last.min(zero + capacity.horizon() / Micros::from(unit) + 1);
        let span = ((end - zero) * Micros::from(unit)).max(duration.into());
        // Keys from 2^62 on are not on the line.
        (span / Micros::from(tick) < Self::TICKS && end < 1 << 62).then(|| Self {
            zero: zero as i64,
            end: end as i64,
            shift,
            slope: ((unit << shift) / tick) as f64 / (duration / tick) as f64,
            offset: 0.5 / (duration / tick) as f64 - 0.5,
            machines: machines as u32,
            slots,
        })
    }

    #[inline(always)]
    fn limit(self, key: i64) -> u32 {
        let steps = (key.max(self.zero).min(self.end) - self.zero) as u64 >> self.shift;
        let turns = floats::to_float(steps) * self.slope + self.offset;
        let turns = floats::round(turns.min(self.slots.into()));
        (u64::from(turns) * u64::from(self.machines)).min(self.slots.into()) as u32
    }
}
