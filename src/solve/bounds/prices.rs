//! The bound that prices for time give, in integers.
//!
//! Charge each order for the machine time that it takes, and pay back the price of all the time
//! that there is. No plan then costs more than before, since its orders do not overlap. Now let
//! each order choose for itself, overlap or not: the cheapest place, or to lose its value. The sum
//! is a lower bound for any prices of 0 or more. At the best prices, and a cell for each tick, it
//! equals the time-indexed linear program.

use super::grid::Grid;
use crate::parallel;
use crate::solve::instance::Instance;

/// Costs and prices here are in fixed point, with `shift` fraction bits.
pub struct Prices {
    pub shift: u32,
    pub grid: Grid,
    /// For each bank, the price of all time before each cell, and before the end.
    totals: Vec<Vec<i128>>,
    /// By row: the least that an open order can cost, with the price of its time.
    pub least: Vec<i128>,
    /// In whole costs.
    pub bound: i128,
}

impl Prices {
    /// `rates` has the price of a tick in each cell, bank by bank.
    pub fn new(instance: &Instance, grid: Grid, rates: &[f64]) -> Self {
        let at_stake: i128 = instance.open.iter().map(|&r| instance.jobs[r as usize].value).sum();
        // Costs stay below 2^106, and the price of all time below 2^122.
        let shift = (at_stake + instance.settled).leading_zeros().saturating_sub(22).min(90);
        let dearest = (1i128 << 122) / i128::from(grid.end()) / instance.bank_of.len() as i128;
        let total = |rates: &[f64]| {
            let mut total = 0;
            let totals = rates.iter().map(|rate| {
                total += ((rate * (1u128 << shift) as f64) as i128).clamp(0, dearest) << grid.shift;
                total
            });
            [0].into_iter().chain(totals).collect()
        };
        let totals = rates.chunks(grid.cells).map(total).collect();
        let least = vec![0; instance.jobs.len()];
        let mut prices = Self { shift, grid, totals, least, bound: 0 };
        let parts = parallel::map(instance.open.chunks(1024), |rows| {
            let least = |&row: &u32| {
                let mut least = instance.jobs[row as usize].value << shift;
                for bank in 0..instance.banks.len() {
                    prices.options(instance, bank, row, |_, cost| least = least.min(cost));
                }
                least
            };
            rows.iter().map(least).collect::<Vec<_>>()
        });
        let mut sum = 0;
        for (&row, least) in instance.open.iter().zip(parts.into_iter().flatten()) {
            (prices.least[row as usize], sum) = (least, sum + least);
        }
        for (at, bank) in instance.banks.iter().enumerate() {
            sum -= prices.after(at, bank.start.free) * bank.machines.len() as i128;
        }
        prices.bound = instance.settled + prices.whole(sum).max(0);
        prices
    }

    /// Visits `(finish, cost and price)` at each corner of an order on a bank.
    #[inline]
    pub fn options(
        &self,
        instance: &Instance,
        bank: usize,
        row: u32,
        mut visit: impl FnMut(i64, i128),
    ) {
        if let Some(span) = self.grid.span(instance, bank, row) {
            span.corners(self.grid.cells, |finish| {
                visit(finish, self.option(instance, bank, row, &span, finish))
            });
        }
    }

    #[inline(always)]
    pub fn option(
        &self,
        instance: &Instance,
        bank: usize,
        row: u32,
        span: &super::grid::Span,
        finish: i64,
    ) -> i128 {
        let job = &instance.jobs[row as usize];
        // Within the span, the penalty is at most the value.
        let cost = job.rate * i128::from(span.lateness(finish));
        (cost << self.shift) + self.between(bank, finish - span.duration, finish)
    }

    #[inline(always)]
    fn before(&self, bank: usize, time: i64) -> i128 {
        let (totals, shift) = (&self.totals[bank], self.grid.shift);
        let cell = (time >> shift) as usize;
        match totals.get(cell..cell + 2) {
            Some(&[low, high]) => {
                low + ((high - low) >> shift) * i128::from(time & ((1 << shift) - 1))
            }
            _ => totals[self.grid.cells],
        }
    }

    /// The price of one machine's time.
    #[inline(always)]
    pub fn between(&self, bank: usize, from: i64, to: i64) -> i128 {
        self.before(bank, to) - self.before(bank, from)
    }

    #[inline(always)]
    pub fn after(&self, bank: usize, time: i64) -> i128 {
        self.totals[bank][self.grid.cells] - self.before(bank, time)
    }

    /// The least whole cost that is at least `fixed`.
    pub fn whole(&self, fixed: i128) -> i128 {
        -(-fixed >> self.shift)
    }

    pub fn to_f64(&self, fixed: i128) -> f64 {
        fixed as f64 / (1u128 << self.shift) as f64
    }
}
