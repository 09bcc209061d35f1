//! What an undecided order must still cost, given when the machines are free.
//!
//! This is the bound of [`Prices`] for the rest of a plan: each order takes its cheapest priced
//! place among the times that are left, and the price of all those times is paid back.

use crate::solve::bounds::Prices;
use crate::solve::instance::Instance;

/// The entries of all tables together. Each takes 16 bytes.
const ENTRIES: usize = 1 << 21;

/// One order on one bank.
pub struct Outlook {
    pub release: i64,
    /// A machine that is free after this cannot save the order. It is negative if none can.
    pub last_start: i64,
    /// The cheapest place from each step of time on, less the cheapest of all.
    extra: Vec<i128>,
    lost: i128,
    first_step: i64,
    shift: u32,
}

impl Outlook {
    /// For each of `rows`, and within it for each bank.
    pub fn all(instance: &Instance, prices: &Prices, rows: &[u32]) -> Vec<Self> {
        let banks = instance.banks.len();
        let room = (ENTRIES / (rows.len() * banks).max(1)).clamp(2, 1024) as i64;
        let outlook = |(row, bank): (u32, usize)| {
            let window = instance.banks[bank].windows[row as usize];
            let least = prices.least[row as usize];
            let lost = (instance.jobs[row as usize].value << prices.shift) - least;
            let mut outlook = Self {
                lost,
                release: window.release,
                last_start: -1,
                extra: Vec::new(),
                first_step: 0,
                shift: 0,
            };
            let Some(span) = prices.grid.span(instance, bank, row) else { return outlook };
            // A step is whole cells, so its first tick is a corner and no cheaper start is missed.
            let shift = ((span.last - span.first) / room * 2).max(1).ilog2().max(prices.grid.shift);
            let step = |finish: i64| (finish - span.duration) >> shift;
            let first_step = step(span.first);
            let mut extra = vec![lost; (step(span.last) - first_step) as usize + 1];
            prices.options(instance, bank, row, |finish, cost| {
                let entry = &mut extra[(step(finish) - first_step) as usize];
                *entry = (cost - least).min(*entry);
            });
            (1..extra.len()).rev().for_each(|at| extra[at - 1] = extra[at - 1].min(extra[at]));
            outlook.last_start = window.latest - span.duration;
            Self { extra, first_step, shift, ..outlook }
        };
        rows.iter().flat_map(|&row| (0..banks).map(move |bank| (row, bank))).map(outlook).collect()
    }

    /// What the order costs beyond its cheapest, if the bank is `free` no sooner.
    #[inline(always)]
    pub fn extra(&self, free: i64) -> i128 {
        let step = ((free >> self.shift) - self.first_step).max(0) as usize;
        if free > self.last_start { self.lost } else { self.extra[step.min(self.extra.len() - 1)] }
    }
}
