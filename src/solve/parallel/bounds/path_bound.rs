//! A bound that sees changeovers and the sequence of neighbours, which prices for time cannot.
//!
//! Let each order cost its dual, whatever becomes of it, and reward a machine with that dual, less
//! the order's real cost, for making it. No plan then costs more than before, if no dual is above its
//! order's value. Now let each machine take its best path alone. The sum is true for any such duals.
//! A subgradient method with momentum chooses them, from a coarse grid to a fine one.

use super::paths::Paths;
use super::prices::Prices;
use super::relaxation::{Money, Relaxation, families, horizon};
use crate::solve::driver::{Reason, tuning};
use crate::solve::parallel::instance::Instance;
use crate::{Cutoff, threads};

// From trials on the benchmarks' workshop books.
tuning! {
    /// With more orders, the duals would not settle within a minute.
    most_orders: usize = 4000,
    /// The cells of all families, which take 72 bytes on each thread, and the finishes of all orders.
    most_cells: f64 = 1e6,
    most_finishes: f64 = 4e7,
    /// The fewest and the most cells in a mean duration, and those of the first rough grid.
    cells: (i64, i64) = (8, 300),
    rough_cells: i64 = 16,
    /// The readings on each grid. On the finest, one in that many is of the duals' mean.
    stage: usize = 200,
    checks: usize = 8,
    /// The first and the last move of a dual, as a share of it and of that many mean duals. It shrinks
    /// by one part in the third many at each reading.
    strides: (f64, f64) = (0.06, 3e-4),
    least_scale: f64 = 0.3,
    decay: f64 = 170.0,
    /// The weight of the latest reading in the slopes, and in the duals' mean.
    momentum: f64 = 0.3,
    memory: f64 = 0.03,
    /// The steps of a turn.
    turn: u64 = 8_000_000,
}

pub struct PathBound<'a> {
    instance: &'a Instance,
    money: Money,
    /// The ticks in a cell, and the fewest that are worth it.
    cell: i64,
    finest: i64,
    /// By class. There are no rough ones once the cells are the finest.
    fine: Vec<Relaxation>,
    rough: Vec<Relaxation>,
    /// One for each thread.
    paths: Vec<Paths>,
    /// By open order: the most that its dual may be, the dual, its recent mean and its usual move.
    caps: Vec<f64>,
    duals: Vec<f64>,
    means: Vec<f64>,
    scales: Vec<f64>,
    slopes: Vec<f64>,
    stride: f64,
    readings: usize,
    /// The best bound and its duals, in units.
    best: (i64, Vec<i64>),
    random: fastrand::Rng,
}

impl<'a> PathBound<'a> {
    /// It starts from the duals that `prices` imply, and aims no higher than a known plan's `cost`.
    pub fn new(instance: &'a Instance, prices: &Prices, cost: i128) -> Result<Self, Reason> {
        (instance.has_changeovers || instance.has_penalties)
            .then_some(())
            .ok_or("there are no changeovers or penalties")?;
        (instance.open.len() <= TUNING.most_orders)
            .then_some(())
            .ok_or("there are over 4,000 orders")?;
        let rows = || instance.open.iter().map(|&row| row as usize);
        let families = families(instance).len() as f64;
        let (mut cells, mut finishes, mut durations) = (0.0f64, 0.0, Vec::new());
        for class in &instance.classes {
            let end = horizon(instance, class);
            let span = |row: usize| {
                (class.windows[row].latest.min(end) - class.windows[row].release).max(0)
            };
            cells = cells.max(end as f64 * families);
            finishes += rows().map(|row| span(row) as f64).sum::<f64>()
                + end as f64 * families * families.min(64.0);
            durations
                .extend(rows().map(|row| class.durations[row]).filter(|&duration| duration >= 0));
        }
        let usual = (durations.iter().map(|&duration| duration as f64).sum::<f64>()
            / durations.len() as f64) as i64;
        let finest = (cells / TUNING.most_cells).max(finishes / TUNING.most_finishes) as i64 + 1;
        let finest = finest.max(usual / TUNING.cells.1);
        if finest > (usual / TUNING.cells.0).max(1) {
            return Err("the horizon is too long for its grid");
        }
        let money = Money::new(instance, cost - instance.settled);
        let duals: Vec<_> =
            rows().map(|row| money.units(prices.whole(prices.least[row])) as f64).collect();
        let mean = (duals.iter().sum::<f64>() + money.units(cost - instance.settled) as f64)
            / duals.len() as f64;
        // An order that takes no cell is on no path, so it has to be free.
        let cap = |row: usize| {
            let is_brief =
                instance.classes.iter().any(|class| (0..finest).contains(&class.durations[row]));
            if is_brief { 0.0 } else { money.units(instance.jobs[row].value) as f64 }
        };
        let cell = finest.max(usual / TUNING.rough_cells);
        Ok(Self {
            instance,
            money,
            cell,
            finest,
            fine: relax(instance, (finest, false), money),
            rough: if cell > finest { relax(instance, (cell, true), money) } else { Vec::new() },
            paths: (0..threads::workers().min(4)).map(|_| Paths::default()).collect(),
            caps: rows().map(cap).collect(),
            scales: duals.iter().map(|dual| dual + TUNING.least_scale * mean).collect(),
            slopes: vec![0.0; duals.len()],
            means: duals.clone(),
            duals,
            stride: TUNING.strides.0,
            readings: 0,
            best: (0, vec![0; instance.open.len()]),
            random: fastrand::Rng::with_seed(0),
        })
    }

    pub fn is_done(&self) -> bool {
        self.stride < TUNING.strides.1
    }

    /// No plan costs less.
    pub fn bound(&self) -> i128 {
        self.instance.settled + self.money.cost(self.best.0)
    }

    /// For each open order: its dual, and more than it costs in any plan that keeps some of its value
    /// and costs less than `target`. What it costs above its dual would add to the bound.
    pub fn duals(&self, target: i128) -> Vec<(i128, i128)> {
        let (bound, duals) = &self.best;
        let most = |&dual: &i64| target - self.instance.settled + self.money.cost(dual - bound);
        duals.iter().map(|dual| (self.money.cost(*dual), most(dual))).collect()
    }

    /// Takes a turn, and returns its steps.
    pub fn advance(&mut self, cutoff: &Cutoff) -> u64 {
        let mut steps = 0;
        for _ in 0..TUNING.stage {
            if steps >= TUNING.turn || self.is_done() || cutoff.check().is_err() {
                break;
            }
            steps += self.step();
        }
        steps
    }

    fn step(&mut self) -> u64 {
        self.readings += 1;
        let is_check = self.readings.is_multiple_of(if self.rough.is_empty() {
            TUNING.checks
        } else {
            TUNING.stage / 2
        });
        let noise: Vec<_> = self
            .scales
            .iter()
            .map(|scale| scale * self.stride * (2.0 * self.random.f64() - 1.0))
            .collect();
        let (instance, classes) = (
            self.instance,
            if is_check || self.rough.is_empty() { &self.fine } else { &self.rough },
        );
        let readings = threads::map(self.paths.iter_mut().enumerate(), |(thread, paths)| {
            let dual = |at: usize| match thread {
                0 if is_check => self.means[at],
                _ => self.duals[at] + noise[at] * [1.0, -1.0, 2.0, -2.0][thread],
            };
            let duals: Vec<_> =
                (0..noise.len()).map(|at| dual(at).clamp(0.0, self.caps[at]) as i64).collect();
            let (mut bound, mut made, mut steps) =
                (duals.iter().sum::<i64>(), vec![0.0; duals.len()], 0);
            for (class, relaxed) in instance.classes.iter().zip(classes) {
                let count = class.machines.len();
                let reward = paths.longest(relaxed, &duals, |order| made[order] += count as f64);
                bound = bound.saturating_sub(reward.saturating_mul(count as i64));
                steps += 3 * paths.steps / 2 + 30 * duals.len() as u64;
            }
            ((bound, duals), made, steps)
        });
        if is_check || self.rough.is_empty() {
            self.best =
                readings.iter().map(|reading| &reading.0).fold(&self.best, Ord::max).clone();
        }
        let machines = instance.class_of.len() as f64;
        for at in 0..self.duals.len() {
            let made =
                readings.iter().map(|reading| reading.1[at]).sum::<f64>() / readings.len() as f64;
            self.slopes[at] += TUNING.momentum * ((1.0 - made) / machines.sqrt() - self.slopes[at]);
            self.duals[at] = (self.duals[at] + self.stride * self.scales[at] * self.slopes[at])
                .clamp(0.0, self.caps[at]);
            self.means[at] += TUNING.memory * (self.duals[at] - self.means[at]);
        }
        self.stride *= 1.0 - 1.0 / TUNING.decay;
        if self.readings.is_multiple_of(TUNING.stage) {
            self.cell = (self.cell / 2).max(self.finest);
            self.rough = if self.cell > self.finest {
                relax(instance, (self.cell, true), self.money)
            } else {
                Vec::new()
            };
        }
        readings[0].2
    }
}

fn relax(instance: &Instance, grid: (i64, bool), money: Money) -> Vec<Relaxation> {
    instance.classes.iter().map(|class| Relaxation::new(instance, class, grid, money)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Book, Order, unlimited};

    /// The bound of prices of 0, and that of the paths.
    fn bounds(book: Book) -> (i128, i128) {
        let instance = book.instance();
        let prices = Prices::of_ticks(&instance, &[0.0; 4]);
        let mut paths = PathBound::new(&instance, &prices, 100).unwrap();
        while !paths.is_done() {
            paths.advance(&unlimited());
        }
        (prices.bound, paths.bound())
    }

    #[test]
    fn it_counts_the_changeovers_that_prices_cannot_see() {
        let orders =
            [10, 11, 12].map(|value| Order::new(value, 1, 4).of_family(value as usize % 3));
        assert_eq!(bounds(Book::plain(orders.into(), 1).switching(2)), (0, 10));
    }

    #[test]
    fn a_path_cannot_circle_within_a_family() {
        let orders =
            [10, 11, 12, 13].map(|value| Order::new(value, 1, 4).of_family(value as usize % 2));
        assert_eq!(bounds(Book::plain(orders.into(), 1).switching(9)), (0, 22));
    }

    #[test]
    fn before_any_duals_only_the_target_limits_an_orders_cost() {
        let instance = Book::plain(vec![Order::new(99, 3, 1).paying(1)], 1).instance();
        let paths = PathBound::new(&instance, &Prices::of_ticks(&instance, &[0.0]), 3).unwrap();
        assert_eq!(paths.duals(3), [(0, 3)]);
    }
}
