//! A bound that counts changeovers, which prices for time cannot see.
//!
//! Charge each order its dual for being made, and pay all back once. No plan then earns less than
//! before, since it makes an order once at most. Now let each machine take its best path alone. The
//! sum is true for any duals of 0 or more. Barahona and Anbil's volume algorithm chooses them.

use super::paths::{Paths, Scale};
use super::prices::Prices;
use crate::Cutoff;
use crate::solve::parallel::instance::{Instance, MachineClass};
use crate::solve::portfolio::{Reason, tuning};

// From trials on the benchmarks' books with changeovers.
tuning! {
    /// The steps of one reading, at most. It takes some hundred readings to gain anything.
    most_steps: i64 = 500_000,
    /// With fewer cells in a usual duration, rounding loses what the changeovers gain.
    least_cells: i64 = 8,
    /// The readings in one turn, and those without gain after which the stride shrinks.
    turn: usize = 60,
    shrink_after: usize = 15,
    /// The weight of the latest paths in the running mean of how often each order is made.
    memory: f64 = 0.03,
}

pub struct PathBound<'a> {
    instance: &'a Instance,
    scale: Scale,
    paths: Vec<Paths>,
    steps: u64,
    /// The value of the open orders.
    at_stake: i128,
    is_brief: Vec<bool>,
    /// The best duals so far, and the most that they let a plan earn.
    duals: Vec<f64>,
    most: i128,
    made: Vec<f64>,
    stride: f64,
    readings: usize,
    idle: usize,
}

impl<'a> PathBound<'a> {
    /// It starts from the duals that `prices` imply.
    pub fn new(instance: &'a Instance, prices: &Prices) -> Result<Self, Reason> {
        instance.has_changeovers.then_some(()).ok_or("there are no changeovers")?;
        (instance.open.len() < 1 << 16).then_some(()).ok_or("there are over 65,535 orders")?;
        let rows = || instance.open.iter().map(|&row| row as usize);
        let mut families: Vec<_> = rows().map(|row| instance.jobs[row].family).collect();
        families.sort_unstable();
        families.dedup();
        let size = |class: &MachineClass| {
            let windows = || rows().map(|row| class.windows[row]);
            let end = windows().map(|it| it.latest).fold(0, i64::max) as f64;
            end * families.len().pow(2) as f64
                + windows().map(|it| (it.latest - it.release).max(0) as f64).sum::<f64>()
        };
        let size: f64 = instance.classes.iter().map(size).sum();
        let cell = (size / TUNING.most_steps as f64) as i64 + 1;
        let shortest = |row: usize| {
            instance.classes.iter().map(|class| class.durations[row]).filter(|&it| it >= 0).min()
        };
        let long = rows().filter(|&row| {
            shortest(row) >= Some(TUNING.least_cells.saturating_mul(cell)) || cell == 1
        });
        (2 * long.count() > instance.open.len())
            .then_some(())
            .ok_or("the horizon is too long for its grid")?;

        // All rewards are below 2^26, and a sequence has fewer than 2^20 orders, so a label fits.
        let at_stake: i128 = rows().map(|row| instance.jobs[row].value).sum();
        let dearest = rows().map(|row| instance.jobs[row].value).fold(1, i128::max);
        let scale = Scale { cell, families, power: 24 - dearest.ilog2() as i32 };
        let is_brief: Vec<_> = rows().map(|row| shortest(row) < Some(cell)).collect();
        let dual = |row: usize| {
            let surplus = instance.jobs[row].value - prices.whole(prices.least[row]);
            scale.reward(surplus.max(0)) as f64
        };
        let mut paths = Self {
            paths: instance
                .classes
                .iter()
                .map(|class| Paths::new(instance, class, &scale, &is_brief))
                .collect(),
            steps: (size / cell as f64) as u64 / 2 + 1000,
            duals: rows()
                .zip(&is_brief)
                .map(|(row, &brief)| if brief { 0.0 } else { dual(row) })
                .collect(),
            most: i128::MAX,
            made: vec![1.0; instance.open.len()],
            stride: 0.1,
            readings: 0,
            idle: 0,
            instance,
            scale,
            is_brief,
            at_stake,
        };
        paths.read(paths.duals.clone());
        Ok(paths)
    }

    pub fn is_done(&self) -> bool {
        self.stride < 1e-4
    }

    /// No plan costs less.
    pub fn bound(&self) -> i128 {
        self.instance.settled + (self.at_stake - self.scale.cost(self.most)).max(0)
    }

    /// Takes a turn, aiming at the `cost` of a known plan. Returns the steps that it took.
    pub fn advance(&mut self, cost: i128, cutoff: &Cutoff) -> u64 {
        let earned =
            (self.at_stake + self.instance.settled - cost) as f64 * 2f64.powi(self.scale.power);
        for _ in (0..TUNING.turn).take_while(|_| cutoff.check().is_ok()) {
            let slope = |(&made, &dual): (&f64, &f64)| {
                if dual > 0.0 { made - 1.0 } else { (made - 1.0).max(0.0) }
            };
            let slopes: Vec<_> = self.made.iter().zip(&self.duals).map(slope).collect();
            let length = slopes.iter().map(|slope| slope * slope).sum::<f64>().max(1e-9);
            let step = self.stride * (self.most as f64 - earned).max(0.0) / length;
            let moved =
                |(dual, slope): (&f64, f64)| (dual + step * slope).clamp(0.0, f64::from(1 << 26));
            self.read(self.duals.iter().zip(slopes).map(moved).collect());
        }
        TUNING.turn as u64 * self.steps
    }

    fn read(&mut self, duals: Vec<f64>) {
        let whole: Vec<_> = duals.iter().map(|&dual| dual as i64).collect();
        let mut most = 0;
        for ((&row, &dual), &is_brief) in self.instance.open.iter().zip(&whole).zip(&self.is_brief)
        {
            let value = self.instance.jobs[row as usize].value;
            most += i128::from(if is_brief { self.scale.reward(value) } else { dual });
        }
        let mut made = vec![0.0; duals.len()];
        for (paths, class) in self.paths.iter_mut().zip(&self.instance.classes) {
            let count = class.machines.len();
            most += count as i128
                * i128::from(paths.longest(&whole, |order| made[order] += count as f64));
        }
        self.readings += 1;
        let weight = TUNING.memory.max(1.0 / self.readings as f64);
        self.made.iter_mut().zip(&made).for_each(|(mean, now)| *mean += weight * (now - *mean));
        if most < self.most {
            let agreement: f64 =
                made.iter().zip(&self.made).map(|(now, mean)| (now - 1.0) * (mean - 1.0)).sum();
            self.stride = (self.stride * if agreement > 0.0 { 1.1 } else { 1.0 }).min(2.0);
            (self.most, self.duals, self.idle) = (most, duals, 0);
        } else {
            self.idle += 1;
            self.stride *= if self.idle.is_multiple_of(TUNING.shrink_after) { 0.66 } else { 1.0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Book, Order, unlimited};

    #[test]
    fn it_counts_the_changeovers_that_prices_cannot_see() {
        let orders =
            [10, 11, 12].map(|value| Order::new(value, 1, 4).of_family(value as usize % 3));
        let instance = Book::plain(orders.into(), 1).switching(2).instance();
        let prices = Prices::of_ticks(&instance, &[0.0; 4]);
        let mut paths = PathBound::new(&instance, &prices).unwrap();
        paths.advance(10, &unlimited());
        assert_eq!((prices.bound, paths.bound()), (0, 10));
    }
}
