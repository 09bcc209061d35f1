//! The bound that prices for time give, in integers.
//!
//! Charge each order for the machine time that it takes, and pay back the price of all the time
//! that there is. No plan then costs more than before, since its orders do not overlap. Now let
//! each order choose for itself, overlap or not: the cheapest place, or to lose its value. The sum
//! is a lower bound for any prices of 0 or more. At the best prices, and a cell for each tick, it
//! equals the time-indexed linear program.

use super::grid::Grid;
use crate::solve::parallel::instance::Instance;
use crate::threads;

/// Costs and prices here are in fixed point, with `shift` fraction bits.
pub struct Prices {
    pub shift: u32,
    pub grid: Grid,
    /// For each class, the price of all time before each cell, and before the end.
    totals: Vec<Vec<i128>>,
    /// By row: the least that an open order can cost, with the price of its time.
    pub least: Vec<i128>,
    /// In whole costs.
    pub bound: i128,
    /// Whether a cell is no wider than a usual order, or as narrow as it gets.
    pub is_fine: bool,
}

impl Prices {
    /// `rates` has the price of a tick in each cell, class by class.
    pub fn new(instance: &Instance, grid: Grid, rates: &[f64]) -> Self {
        let at_stake: i128 = instance.open.iter().map(|&r| instance.jobs[r as usize].value).sum();
        // Costs stay below 2^106, and the price of all time below 2^122.
        let shift = (at_stake + instance.settled).leading_zeros().saturating_sub(22).min(90);
        let dearest = (1i128 << 122) / i128::from(grid.end()) / instance.class_of.len() as i128;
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
        let mut prices = Self { shift, grid, totals, least, bound: 0, is_fine: false };
        let parts = threads::map(instance.open.chunks(1024), |rows| {
            let least = |&row: &u32| {
                let mut least = instance.jobs[row as usize].value << shift;
                for class in 0..instance.classes.len() {
                    prices.options(instance, class, row, |_, cost| least = least.min(cost));
                }
                least
            };
            rows.iter().map(least).collect::<Vec<_>>()
        });
        let mut sum = 0;
        for (&row, least) in instance.open.iter().zip(parts.into_iter().flatten()) {
            (prices.least[row as usize], sum) = (least, sum + least);
        }
        for (at, class) in instance.classes.iter().enumerate() {
            sum -= prices.after(at, class.start.free) * class.machines.len() as i128;
        }
        prices.bound = instance.settled + prices.whole(sum).max(0);
        prices
    }

    /// Prices with a cell for each tick, alike on every class.
    #[cfg(test)]
    pub fn of_ticks(instance: &Instance, rates: &[f64]) -> Self {
        let grid = Grid::new(instance, rates.len() as i64 - 1, 0);
        Self::new(instance, grid, &rates.repeat(instance.classes.len()))
    }

    /// Visits `(finish, cost and price)` at each corner of an order on a class.
    #[inline]
    pub fn options(
        &self,
        instance: &Instance,
        class: usize,
        row: u32,
        mut visit: impl FnMut(i64, i128),
    ) {
        if let Some(span) = self.grid.span(instance, class, row) {
            span.corners(self.grid.cells, |finish| {
                visit(finish, self.option(instance, class, row, &span, finish))
            });
        }
    }

    #[inline(always)]
    pub fn option(
        &self,
        instance: &Instance,
        class: usize,
        row: u32,
        span: &super::grid::Span,
        finish: i64,
    ) -> i128 {
        let job = &instance.jobs[row as usize];
        // Within the span, the penalty is at most the value.
        let cost = job.rate * i128::from(span.lateness(finish));
        (cost << self.shift) + self.between(class, finish - span.duration, finish)
    }

    #[inline(always)]
    fn before(&self, class: usize, time: i64) -> i128 {
        let (totals, shift) = (&self.totals[class], self.grid.shift);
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
    pub fn between(&self, class: usize, from: i64, to: i64) -> i128 {
        self.before(class, to) - self.before(class, from)
    }

    #[inline(always)]
    pub fn after(&self, class: usize, time: i64) -> i128 {
        self.totals[class][self.grid.cells] - self.before(class, time)
    }

    /// The least whole cost that is at least `fixed`.
    pub fn whole(&self, fixed: i128) -> i128 {
        -(-fixed >> self.shift)
    }

    pub fn to_f64(&self, fixed: i128) -> f64 {
        fixed as f64 / (1u128 << self.shift) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Book, Order};

    #[test]
    fn orders_pay_for_their_time_and_the_shop_is_paid_back() {
        let orders = vec![Order::new(7, 2, 3), Order::new(9, 2, 3), Order::new(4, 1, 3)];
        let instance = Book::plain(orders, 1).instance();
        let bound = |rate| Prices::of_ticks(&instance, &[rate; 3]).bound;
        assert_eq!([0.0, 1.0, 3.5, 5.0].map(bound), [0, 2, 7, 5]);
    }

    #[test]
    fn lateness_counts_the_hours_in_which_the_shop_is_closed() {
        let mut book = Book::plain(vec![Order::new(1000, 3, 1).paying(1)], 1);
        book.machines[0].down.push(2..12);
        assert_eq!(Prices::of_ticks(&book.instance(), &[0.0; 8]).bound, 12);
    }

    #[test]
    fn an_order_may_wait_until_time_is_free() {
        let orders = vec![Order::new(50, 2, 99), Order::new(51, 9, 0)];
        assert_eq!(Prices::of_ticks(&Book::plain(orders, 1).instance(), &[7.0; 3]).least[0], 0);
    }
}
