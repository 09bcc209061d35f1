//! What an undecided order must still cost, given when the machines are free.
//!
//! This is the bound of [`Prices`] for the rest of a plan: each order takes its cheapest priced
//! place among the times that are left, and the price of all those times is paid back.

use super::tuning::TUNING;
use crate::solve::parallel::bounds::Prices;
use crate::solve::parallel::instance::Instance;

/// One order on one class.
pub struct CompletionBound {
    pub release: i64,
    /// A machine that is free after this cannot save the order. It is negative if none can.
    pub last_start: i64,
    /// The cheapest place from each step of time on, less the cheapest of all.
    extra: Vec<i128>,
    lost: i128,
    first_step: i64,
    shift: u32,
}

impl CompletionBound {
    /// For each of `rows`, and within it for each class.
    pub fn all(instance: &Instance, prices: &Prices, rows: &[u32]) -> Vec<Self> {
        let classes = instance.classes.len();
        let room = (TUNING.entries / (rows.len() * classes).max(1)).clamp(2, 1024) as i64;
        let completion = |(row, class): (u32, usize)| {
            let window = instance.classes[class].windows[row as usize];
            let least = prices.least[row as usize];
            let lost = (instance.jobs[row as usize].value << prices.shift) - least;
            let mut completion = Self {
                lost,
                release: window.release,
                last_start: -1,
                extra: Vec::new(),
                first_step: 0,
                shift: 0,
            };
            let Some(span) = prices.grid.span(instance, class, row) else { return completion };
            // A step is whole cells, so its first tick is a corner and no cheaper start is missed.
            let shift = ((span.last - span.first) / room * 2).max(1).ilog2().max(prices.grid.shift);
            let step = |finish: i64| (finish - span.duration) >> shift;
            let first_step = step(span.first);
            let mut extra = vec![lost; (step(span.last) - first_step) as usize + 1];
            prices.options(instance, class, row, |finish, cost| {
                let entry = &mut extra[(step(finish) - first_step) as usize];
                *entry = (cost - least).min(*entry);
            });
            (1..extra.len()).rev().for_each(|at| extra[at - 1] = extra[at - 1].min(extra[at]));
            completion.last_start = window.latest - span.duration;
            Self { extra, first_step, shift, ..completion }
        };
        rows.iter()
            .flat_map(|&row| (0..classes).map(move |class| (row, class)))
            .map(completion)
            .collect()
    }

    /// What the order costs beyond its cheapest, if the class is `free` no sooner.
    #[inline(always)]
    pub fn extra(&self, free: i64) -> i128 {
        let step = ((free >> self.shift) - self.first_step).max(0) as usize;
        if free > self.last_start { self.lost } else { self.extra[step.min(self.extra.len() - 1)] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Book, Order};

    #[test]
    fn an_order_pays_for_the_cheapest_time_that_is_left() {
        let instance = Book::plain(vec![Order::new(11, 1, 4), Order::new(1, 4, 4)], 1).instance();
        let prices = Prices::of_ticks(&instance, &[1.0, 6.0, 3.0, 8.0]);
        let bound = &CompletionBound::all(&instance, &prices, &[0])[0];
        assert_eq!([0, 1, 2, 3, 4].map(|free| prices.whole(bound.extra(free))), [0, 2, 2, 7, 10]);
    }
}
