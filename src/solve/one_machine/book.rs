//! A one-machine case reduced to small integers.

use super::weights::{Weights, common_factor};
use crate::columns::RowSet;
use crate::columns::sorting::sorted_rows;
use crate::error::reject;
use crate::model::Case;
use crate::time::Micros;
use crate::{Monitor, Result, parallel};

#[derive(Clone, Copy, Debug, Default)]
pub struct Order {
    pub value: i128,
    pub duration: i64,
    pub deadline: i64,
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
        // Built in row order and then moved, which costs one cache miss for each, not three.
        let by_row = parallel::tabulate(len, |row| {
            let (duration, deadline) = (time(row) / tick, due.of_row(row).min(total) / tick);
            Order { value: values[row], duration: duration as i64, deadline: deadline as i64 }
        });
        monitor.check()?;
        let rows = sorted_rows(&case.deadlines.keys, &hopeful);
        monitor.check()?;
        let orders = parallel::tabulate(rows.len(), |at| by_row[rows[at] as usize]);
        Ok(Self { orders, rows, weights })
    }
}
