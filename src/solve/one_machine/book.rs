//! A one-machine case reduced to small integers.

use fastdivide::DividerU64;

use super::weights::{Weights, common_factor};
use crate::columns::RowSet;
use crate::columns::sorting::sorted_rows;
use crate::error::reject;
use crate::model::Case;
use crate::time::Micros;
use crate::{Monitor, Result, threads};

#[derive(Clone, Copy, Debug, Default)]
pub struct Order {
    pub value: i128,
    pub duration: i64,
    pub deadline: i64,
}

impl Order {
    /// The value for each tick.
    #[inline]
    pub(super) fn rate(&self) -> f64 {
        // Converting all 128 bits at once takes a call.
        let (high, low) = ((self.value >> 62) as i64, self.value as i64 & ((1 << 62) - 1));
        (high as f64 * (1u64 << 62) as f64 + low as f64) / self.duration as f64
    }
}

/// The orders that could be on time alone, by deadline, with common factors divided out.
pub struct Book {
    pub orders: Vec<Order>,
    pub rows: Vec<i64>,
    pub weights: Weights,
}

impl Book {
    pub fn new(case: &Case, monitor: &Monitor) -> Result<Self> {
        let (len, time) = (case.len(), |row| case.sole_duration(row));
        let total: Micros = (0..len).map(&time).sum();
        let due = case.due(total);
        let hopeful = RowSet::of(len, (0..len).filter(|&row| time(row) <= due.of_row(row)));
        monitor.check()?;
        let times = || (0..len).filter(|&row| hopeful.contains(row)).map(&time);
        let tick = common_factor(times().map(|time| time as u128)) as Micros;
        let total: Micros = times().sum();
        // A room plus a width, each up to the total, must fit an `i64`.
        if total / tick >= 1 << 61 {
            reject!("the durations add up to over 2^61 of their common unit; round them off");
        }
        monitor.check()?;
        let (weights, values) = Weights::new(&case.values);
        let divider = u64::try_from(tick).ok().map(DividerU64::divide_by);
        let ticks = |time: Micros| match (divider, u64::try_from(time)) {
            (Some(divider), Ok(time)) => divider.divide(time) as i64,
            _ => (time / tick) as i64,
        };
        // Built in row order and then moved, which costs one cache miss for each, not three.
        let by_row = threads::tabulate(len, |row| {
            let (duration, deadline) = (ticks(time(row)), ticks(due.of_row(row).min(total)));
            Order { value: values[row], duration, deadline }
        });
        monitor.check()?;
        let rows = sorted_rows(&case.deadlines.keys, &hopeful);
        monitor.check()?;
        let orders = threads::tabulate(rows.len(), |at| by_row[rows[at] as usize]);
        Ok(Self { orders, rows, weights })
    }
}
