//! The price of each class at each point. Each rises or falls by a factor, with the share by which
//! its point has lately been over- or underused. What counts is their running mean.

use super::buckets::Buckets;
use super::forest::{CAUTION, WHOLE};
use super::grid::Grid;
use super::relaxation::{Choices, Tolls, Use};
use crate::solve::driver::tuning;
use crate::solve::routed::instance::Instance;

tuning! {
    /// The weight of the latest use in its running mean, and of the latest price in its own.
    weights: (f32, f32) = (0.2, 0.05),
    /// Overuse counts up to this many times the machines.
    most_excess: f32 = 10.0,
    /// That of the points within so many usual steps counts this much more. Alone, a point's noise
    /// would hide a slight overload that lasts for days.
    near: (f64, f32) = (8.0, 1.5),
    /// A base has less noise than a point, so it moves this many times as fast.
    base_pace: f32 = 3.0,
    /// The first price and the least, in units of the loss for each tick of work.
    first_price: f32 = 0.5,
    least_price: f32 = 0.002,
    /// A price below this many times the least counts as none.
    negligible: f32 = 3.0,
}

#[derive(Clone, Copy)]
struct Price {
    now: f32,
    /// The running means of that, and of the share by which its machines are overused.
    best: f32,
    excess: f32,
}

impl Price {
    fn new(price: f32) -> Self {
        Self { now: price, best: price, excess: 0.0 }
    }

    #[inline(always)]
    fn follow(&mut self, excess: f32, pace: f32, floor: f32) {
        self.excess += TUNING.weights.0 * (excess.min(TUNING.most_excess) - self.excess);
        let change = pace * self.excess;
        self.now = (self.now * (1.0 + change * (1.0 + change / 2.0))).clamp(floor, WHOLE as f32);
        self.best += TUNING.weights.1 * (self.now - self.best);
    }
}

fn excess(used: f32, free: f32) -> f32 {
    if free > 0.0 { used / free - 1.0 } else { used }
}

pub struct Market {
    pub grid: Grid,
    pub buckets: Buckets,
    /// By class. A point costs its own price and the base of its bucket.
    prices: Vec<Vec<Price>>,
    bases: Vec<Vec<Price>>,
    /// The least price of a tick.
    floor: f32,
}

impl Market {
    pub fn new(instance: &Instance, grid: Grid, buckets: Buckets) -> Self {
        let usual = (WHOLE / (instance.usual_duration * instance.nodes.len() as f64)) as f32;
        let first = TUNING.first_price * usual * grid.cell as f32;
        let of_class = |(class, points): (usize, &Vec<f32>)| {
            let width = buckets.width(class, grid.cell);
            let price = Price::new(if width.is_some() { first / 2.0 } else { first });
            let count = width.map_or(0, |width| points.len().div_ceil(width));
            (vec![price; points.len()], vec![price; count])
        };
        let (prices, bases) = grid.capacities.iter().enumerate().map(of_class).unzip();
        Self { grid, buckets, prices, bases, floor: TUNING.least_price * usual }
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Price> {
        self.prices.iter_mut().chain(&mut self.bases).flatten()
    }

    /// Ends a climb. The next begins at the best prices, and those near the floor are 0.
    pub fn settle(&mut self) {
        let least = TUNING.negligible * self.floor * self.grid.cell as f32;
        for price in self.all() {
            *price = Price::new(if price.best < least { 0.0 } else { price.best });
        }
    }

    /// Goes on with a `grid` whose cells are half as long.
    pub fn refine(&mut self, grid: Grid) {
        for (prices, points) in self.prices.iter_mut().zip(&grid.capacities) {
            let finer = |point| prices.get(point / 2).copied().unwrap_or(Price::new(0.0));
            *prices = (0..points.len()).map(finer).collect();
        }
        self.all().for_each(|price| *price = Price::new(price.best / 2.0));
        self.grid = grid;
    }

    /// The best price of a point, if the grid has it.
    pub fn best(&self, class: usize, point: usize) -> Option<f32> {
        let width = self.buckets.width(class, self.grid.cell);
        let base = width.and_then(|width| self.bases[class].get(point / width));
        Some(self.prices[class].get(point)?.best + base.map_or(0.0, |base| base.best))
    }

    /// The latest or the best prices as whole numbers, on this grid or a finer one.
    pub fn tolls(&self, instance: &Instance, grid: &Grid, is_best: bool) -> Tolls {
        let (ratio, mut income) = ((self.grid.cell / grid.cell) as usize, 0);
        let whole = |price: &Price| {
            ((if is_best { price.best } else { price.now }).min(WHOLE as f32) / ratio as f32) as i64
        };
        let bases: Vec<Vec<_>> =
            self.bases.iter().map(|all| all.iter().map(whole).collect()).collect();
        let sums = |(class, capacities): (usize, &Vec<f32>)| {
            let width = self.buckets.width(class, grid.cell).unwrap_or(usize::MAX);
            let mut sums = vec![0; capacities.len() + 1];
            for (at, &capacity) in capacities.iter().enumerate() {
                let own = self.prices[class].get(at / ratio).filter(|_| capacity.is_finite());
                let price = own.map_or(0, whole) + bases[class].get(at / width).unwrap_or(&0);
                sums[at + 1] = sums[at] + price;
                income += i128::from(price) * i128::from(capacity as i32);
            }
            let all: i128 = bases[class].iter().map(|&base| i128::from(base)).sum();
            income +=
                (self.buckets.spared(instance, grid, class) * all as f64 / CAUTION).ceil() as i128;
            sums
        };
        let sums = grid.capacities.iter().enumerate().map(sums).collect();
        Tolls { sums, stakes: self.buckets.tolls(grid, is_best, &bases), income }
    }

    /// A point that is used twice over gains about the `pace`.
    pub fn follow(&mut self, instance: &Instance, choices: &Choices, pace: f32) {
        let zeros = |all: &Vec<Vec<Price>>| -> Vec<_> {
            all.iter().map(|prices| vec![0.0; prices.len() + 1]).collect()
        };
        let (mut changes, mut loads) = (zeros(&self.prices), zeros(&self.bases));
        for Use { class, points, weight } in &choices.uses {
            changes[*class][points.start] += weight;
            changes[*class][points.end] -= weight;
        }
        self.buckets.follow(&self.grid, &choices.stakes, &mut loads);
        let (cell, floor) = (self.grid.cell, self.floor * self.grid.cell as f32);
        let reach = (TUNING.near.0 * instance.usual_duration / cell as f64) as usize;
        for (class, free) in self.grid.capacities.iter().enumerate() {
            let used = &mut changes[class];
            (1..used.len()).for_each(|at| used[at] += used[at - 1]);
            // The machines that are used and those that are free, up to each point. Where they have
            // no price, they may well be idle.
            let mut sums = vec![[0.0; 2]];
            for (at, price) in self.prices[class].iter().enumerate() {
                let counts =
                    f64::from(price.best > TUNING.negligible * floor && free[at].is_finite());
                let own = [used[at], free[at].min(1e9)].map(|count| counts * f64::from(count));
                sums.push([sums[at][0] + own[0], sums[at][1] + own[1]]);
            }
            for (at, price) in self.prices[class].iter_mut().enumerate() {
                let (first, end) =
                    (sums[at.saturating_sub(reach)], sums[free.len().min(at + reach + 1)]);
                let near = excess((end[0] - first[0]) as f32, (end[1] - first[1]) as f32).min(1.0);
                price.follow(excess(used[at], free[at]) + TUNING.near.1 * near, pace, floor);
            }
            let width = self.buckets.width(class, cell).unwrap_or(0);
            let spared = self.buckets.spared(instance, &self.grid, class) as f32;
            for (at, base) in self.bases[class].iter_mut().enumerate() {
                let sum = |all: &[f32]| {
                    all[..free.len()].iter().skip(at * width).take(width).sum::<f32>()
                };
                let (used, free) = (sum(used), sum(free));
                base.follow(
                    excess(used + loads[class][at], free + spared),
                    TUNING.base_pace * pace,
                    floor,
                );
            }
        }
    }
}
