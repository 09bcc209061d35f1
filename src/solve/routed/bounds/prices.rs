//! Chooses prices for the [`super::relaxation`]. Each rises or falls by a factor, with the share by
//! which its point has lately been over- or underused. What counts is their running mean.
//!
//! It climbs on a coarse grid first, and then on ever finer ones. Floats choose the prices, and
//! integers compute the bound, on the finest grid that is affordable.

use super::completion::Completion;
use super::rates::Rates;
use super::relaxation::{CAUTION, Forest, Grid, MOST_POINTS, Solver, Use, WHOLE};
use super::rules::Rule;
use super::view;
use crate::solve::driver::tuning;
use crate::solve::routed::instance::{Due, Instance, Solution};
use crate::threads;

tuning! {
    /// Prices reach this far past the last finish of the orders that are not lost.
    horizon: f64 = 1.25,
    /// The cells of one bound: for any book, for each node of a large one, and in one tree.
    cells: (f64, f64, f64) = (2e7, 2000.0, 4e6),
    /// The cells of one step of the climb.
    climbing_cells: f64 = 2e7,
    /// The first cell, in usual steps.
    coarsest: f64 = 1.5,
    /// The steps on each grid. The finest is climbed again, twice as long each time, up to these
    /// and then for as long as that raises the bound by this share.
    steps: (u32, u32) = (100, 800),
    least_gain: f64 = 0.002,
    /// What a point that is used twice over gains in a step: at first, on each finer grid, and last.
    /// A longer climb ends at a slower pace.
    pace: (f32, f32, f32) = (0.3, 0.15, 0.04),
    /// The weight of the latest use in its running mean, and of the latest price in its own.
    weights: (f32, f32) = (0.2, 0.05),
    /// Overuse counts up to this many times the machines.
    most_excess: f32 = 10.0,
    /// The first price and the least, in units of the loss for each tick of work.
    first_price: f32 = 0.5,
    least_price: f32 = 0.002,
    /// The cells in one turn.
    turn: u64 = 2_000_000,
}

type Series<T> = Vec<Vec<T>>;

pub struct Prices<'a> {
    instance: &'a Instance,
    forest: Forest,
    grid: Grid,
    finest: i64,
    /// The ticks that one step covers.
    size: f64,
    /// For each class and point: the price, its running mean, and that of the excess use.
    now: Series<f32>,
    best: Series<f32>,
    excess: Series<f32>,
    /// The least price of a tick.
    floor: f32,
    pace: f32,
    /// The steps of this climb so far, and in all.
    steps: u32,
    length: u32,
    /// The best bound so far, and whether the last climb raised it enough.
    highest: i128,
    is_paying: bool,
}

impl<'a> Prices<'a> {
    pub fn new(instance: &'a Instance, plan: &Solution) -> Self {
        Self::no_finer_than(1, instance, plan)
    }

    pub(super) fn no_finer_than(cell: i64, instance: &'a Instance, plan: &Solution) -> Self {
        let lost = plan.lost(instance);
        let kept = instance.dues.iter().filter(|due| !lost[instance.node(due.node).job as usize]);
        let plant = &instance.plant;
        let mut ends: Vec<_> =
            kept.clone().map(|due| plant.paced(plan.done(instance, due.node))).collect();
        ends.sort_unstable();
        // A few orders that are months away would only make the grid coarse.
        let end = ends.last().map_or(0, |&last| last.min(2 * ends[ends.len() * 19 / 20]));
        let tail = |due: &Due| {
            instance.tails[instance.jobs[instance.node(due.node).job as usize].nodes.start]
        };
        let longest = kept.map(tail).max().unwrap_or(0).min(end.max(1));
        let latest =
            instance.dues.iter().map(|due| due.last_hope(&instance.plant)).max().unwrap_or(0);
        let horizon = plant
            .first_at(((TUNING.horizon * end as f64) as i64 + longest).min(1 << 61))
            .min(latest)
            .max(1);
        let forest = Forest::new(instance, horizon, plan.figures.cost.min(instance.tariff.big_m));
        let ((size, largest), (any, each, most)) = (forest.size(instance), TUNING.cells);
        let points =
            horizon as f64 * (instance.plant.classes.len() + 1) as f64 / MOST_POINTS as f64;
        let finest =
            (size / any.max(each * instance.nodes.len() as f64)).max(largest / most).max(points);
        let finest = (finest.ceil() as i64).max(cell);
        let mut cell = finest;
        while 2.0 * cell as f64 <= TUNING.coarsest * instance.usual_duration
            || size / cell as f64 > TUNING.climbing_cells
        {
            cell *= 2;
        }
        let grid = Grid::new(instance, horizon, cell, cell == finest);
        let usual = (WHOLE / (instance.usual_duration * instance.nodes.len() as f64)) as f32;
        let even =
            |price: f32| grid.capacities.iter().map(|points| vec![price; points.len()]).collect();
        let now: Series<_> = even(TUNING.first_price * usual * cell as f32);
        let (best, excess, floor) = (now.clone(), even(0.0), TUNING.least_price * usual);
        let pace = TUNING.pace.0;
        Self {
            instance,
            forest,
            grid,
            finest,
            size,
            now,
            best,
            excess,
            floor,
            pace,
            steps: 0,
            length: TUNING.steps.0,
            highest: 0,
            is_paying: true,
        }
    }

    /// Climbs for a short while. Returns the work, and a bound if a grid is done.
    pub fn turn(&mut self) -> (u64, Option<i128>) {
        let mut work = 0;
        while work < TUNING.turn {
            work += self.step();
            if self.steps == self.length {
                let least = 2.0 * self.floor * self.grid.cell as f32;
                self.best
                    .iter_mut()
                    .flatten()
                    .for_each(|price| *price = if *price < least { 0.0 } else { *price });
                let (more, bound) = self.bound();
                self.is_paying = bound as f64 > (1.0 + TUNING.least_gain) * self.highest as f64;
                self.highest = self.highest.max(bound);
                self.refine();
                return (work + more, Some(bound));
            }
        }
        (work, None)
    }

    /// The work, and a true bound from the best prices.
    pub fn bound(&self) -> (u64, i128) {
        let grid = Grid::new(self.instance, self.forest.horizon, self.finest, true);
        let (work, height, _) = self.read(&grid, &self.on(&grid));
        (work, (CAUTION * height as f64 / self.forest.factor).ceil() as i128)
    }

    /// For a small book in which work never pauses, or always at the same times.
    pub fn completion(&self) -> Option<Completion> {
        let (instance, forest, cell) = (self.instance, &self.forest, self.grid.cell);
        let is_small =
            (forest.horizon / cell) as f64 * instance.plant.modes.len() as f64 <= TUNING.cells.2;
        (is_small
            && instance.plant.hours.is_empty()
            && Rule::Completion.holds(instance, Default::default()))
        .then(|| Completion::new(instance, forest, cell, &sums(&self.grid, &self.best).0))
    }

    pub fn rates(&self) -> Rates {
        let (plant, cell) = (&self.instance.plant, self.grid.cell);
        let mean = |class: usize, from: i64, to: i64| {
            let hours = plant.hours(view::hours(&plant.classes[class]));
            let own = |paced| {
                let time = plant.first_at(paced);
                hours.map_or(time, |hours| hours.working(time))
            };
            let (first, end) = ((own(from) / cell) as usize, (own(to) / cell) as usize + 1);
            let prices =
                self.best[class].iter().take(end).skip(first).map(|&price| f64::from(price));
            prices.sum::<f64>() / ((end - first) as f64 * cell as f64 * self.forest.factor)
        };
        Rates::new(
            self.instance,
            plant.paced(self.forest.horizon),
            2.0 * self.instance.usual_duration,
            mean,
        )
    }

    /// The best prices on a finer grid.
    fn on(&self, grid: &Grid) -> Series<f32> {
        let ratio = (self.grid.cell / grid.cell) as usize;
        let spread = |(prices, capacities): (&Vec<f32>, &Vec<f32>)| {
            let price =
                |point: usize| prices.get(point / ratio).map_or(0.0, |price| price / ratio as f32);
            (0..capacities.len()).map(price).collect()
        };
        self.best.iter().zip(&grid.capacities).map(spread).collect()
    }

    fn refine(&mut self) {
        let cell = self.grid.cell / 2;
        if cell < self.finest || self.size / cell as f64 > TUNING.climbing_cells {
            self.length *= 2;
        } else {
            let grid = Grid::new(self.instance, self.forest.horizon, cell, cell == self.finest);
            self.best = self.on(&grid);
            self.excess = self.best.iter().map(|prices| vec![0.0; prices.len()]).collect();
            self.grid = grid;
        }
        (self.now, self.steps, self.pace) = (self.best.clone(), 0, TUNING.pace.1);
    }

    pub fn is_done(&self) -> bool {
        self.length > TUNING.steps.1 && !self.is_paying
    }

    /// The work, the scaled bound and the choices at some prices.
    fn read(&self, grid: &Grid, prices: &Series<f32>) -> (u64, i128, Vec<Use>) {
        let (sums, income) = sums(grid, prices);
        let trees = &self.forest.trees;
        let parts = if self.size / (grid.cell as f64) < 1e5 { 1 } else { 8 };
        let found = threads::map(trees.chunks(trees.len().div_ceil(parts).max(1)), |trees| {
            let mut solver = Solver::new(self.instance, &self.forest, grid, &sums);
            let cost: i128 = trees.iter().map(|tree| i128::from(solver.solve(tree))).sum();
            (solver.work, cost, solver.uses)
        });
        let points = prices.iter().map(|prices| prices.len() as u64).sum();
        found.into_iter().fold((points, -income, Vec::new()), |(work, height, mut uses), part| {
            uses.extend(part.2);
            (work + part.0, height + part.1, uses)
        })
    }

    fn step(&mut self) -> u64 {
        let (work, _, uses) = self.read(&self.grid, &self.now);
        let mut changes: Series<f32> =
            self.now.iter().map(|prices| vec![0.0; prices.len() + 1]).collect();
        for Use { class, points, weight } in uses {
            changes[class][points.start] += weight;
            changes[class][points.end] -= weight;
        }
        let progress = self.steps as f32 / self.length as f32;
        let pace = self.pace
            * (TUNING.pace.2 * TUNING.steps.0 as f32 / self.length as f32 / self.pace)
                .powf(progress);
        let (floor, weights) = (self.floor * self.grid.cell as f32, TUNING.weights);
        for (class, changes) in changes.iter().enumerate() {
            let prices = self.now[class].iter_mut().zip(&mut self.best[class]);
            let loads =
                changes.iter().zip(&self.grid.capacities[class]).zip(&mut self.excess[class]);
            let mut used = 0.0;
            for ((now, best), ((change, &capacity), excess)) in prices.zip(loads) {
                used += change;
                let over = if capacity > 0.0 { used / capacity - 1.0 } else { used };
                *excess += weights.0 * (over.min(TUNING.most_excess) - *excess);
                let change = pace * *excess;
                *now = (*now * (1.0 + change * (1.0 + change / 2.0))).clamp(floor, WHOLE as f32);
                *best += weights.1 * (*now - *best);
            }
        }
        self.steps += 1;
        work
    }
}

/// Whole prices of each class up to each point, and what all machines earn by them.
fn sums(grid: &Grid, prices: &Series<f32>) -> (Series<i64>, i128) {
    let mut income = 0;
    let sums = |(prices, capacities): (&Vec<f32>, &Vec<f32>)| {
        let mut sums = vec![0; prices.len() + 1];
        for (at, (&price, &capacity)) in prices.iter().zip(capacities).enumerate() {
            let price = if capacity.is_finite() { price.min(WHOLE as f32) as i64 } else { 0 };
            sums[at + 1] = sums[at] + price;
            income += i128::from(price) * i128::from(capacity as i32);
        }
        sums
    };
    (prices.iter().zip(&grid.capacities).map(sums).collect(), income)
}
