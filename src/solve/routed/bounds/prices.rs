//! Chooses prices for the [`super::relaxation`]. The jobs choose, and the [`Market`] follows.
//!
//! It climbs on a coarse grid first, and then on ever finer ones. Floats choose the prices, and
//! integers compute the bound, on the finest grid that is affordable.

use super::buckets::Buckets;
use super::completion::Completion;
use super::forest::{CAUTION, Forest};
use super::grid::{Grid, MOST_POINTS};
use super::market::Market;
use super::rates::Rates;
use super::relaxation::{Choices, Solver, Tolls};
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
    pace: (f32, f32, f32) = (0.3, 0.15, 0.02),
    /// In a climb, a job looks this many usual steps past where it has lately ended, and that limit
    /// falls by this share in each step. In every so many steps it looks everywhere.
    lookout: (f64, f64, u32) = (6.0, 0.1, 34),
    /// The cells in one turn.
    turn: u64 = 2_000_000,
}

pub struct Prices<'a> {
    instance: &'a Instance,
    forest: Forest,
    pub(super) market: Market,
    finest: i64,
    /// The ticks that one step covers.
    size: f64,
    /// See [`view::pairs_of_hours`].
    pairs: Vec<(u32, u32)>,
    /// For each tree, the paced time up to which it looks.
    reaches: Vec<i64>,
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
        let pairs = view::pairs_of_hours(instance);
        let axes = plant.classes.len() + pairs.len() + 1;
        let points = horizon as f64 * axes as f64 / MOST_POINTS as f64;
        let finest =
            (size / any.max(each * instance.nodes.len() as f64)).max(largest / most).max(points);
        let finest = (finest.ceil() as i64).max(cell);
        let mut cell = finest;
        while 2.0 * cell as f64 <= TUNING.coarsest * instance.usual_duration
            || size / cell as f64 > TUNING.climbing_cells
        {
            cell *= 2;
        }
        let grid = Grid::new((instance, &pairs), horizon, cell, cell == finest);
        Self {
            market: Market::new(instance, grid, Buckets::new(instance, &forest, cell)),
            instance,
            forest,
            finest,
            size,
            pairs,
            reaches: Vec::new(),
            pace: TUNING.pace.0,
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
                self.market.settle();
                let (more, bound) = self.bound();
                self.is_paying = bound as f64 > (1.0 + TUNING.least_gain) * self.highest as f64;
                self.highest = self.highest.max(bound);
                self.refine();
                return (work + more, Some(bound));
            }
        }
        (work, None)
    }

    fn grid(&self, cell: i64) -> Grid {
        Grid::new((self.instance, &self.pairs), self.forest.horizon, cell, cell == self.finest)
    }

    /// The work, and a true bound from the best prices.
    pub fn bound(&self) -> (u64, i128) {
        let grid = self.grid(self.finest);
        let (work, height, _) =
            self.read(&grid, &self.market.tolls(self.instance, &grid, true), &[]);
        (work, (CAUTION * height as f64 / self.forest.factor).ceil() as i128)
    }

    /// For a small book in which work never pauses, or always at the same times.
    pub fn completion(&self) -> Option<Completion> {
        let (instance, forest, cell) = (self.instance, &self.forest, self.market.grid.cell);
        let is_small =
            (forest.horizon / cell) as f64 * instance.plant.modes.len() as f64 <= TUNING.cells.2;
        (is_small
            && instance.plant.hours.is_empty()
            && Rule::Completion.holds(instance, Default::default()))
        .then(|| {
            Completion::new(
                instance,
                forest,
                cell,
                &self.market.tolls(instance, &self.market.grid, true).sums,
            )
        })
    }

    pub fn rates(&self) -> Rates {
        let (plant, cell) = (&self.instance.plant, self.market.grid.cell);
        let mean = |class: usize, from: i64, to: i64| {
            let hours = plant.hours(view::hours(&plant.classes[class]));
            let own = |paced| {
                let time = plant.first_at(paced);
                hours.map_or(time, |hours| hours.working(time))
            };
            let (first, end) = ((own(from) / cell) as usize, (own(to) / cell) as usize + 1);
            let prices =
                (first..end).map_while(|point| self.market.best(class, point)).map(f64::from);
            prices.sum::<f64>() / ((end - first) as f64 * cell as f64 * self.forest.factor)
        };
        Rates::new(
            self.instance,
            plant.paced(self.forest.horizon),
            2.0 * self.instance.usual_duration,
            mean,
        )
    }

    fn refine(&mut self) {
        let cell = self.market.grid.cell / 2;
        if cell < self.finest || self.size / cell as f64 > TUNING.climbing_cells {
            self.length *= 2;
        } else {
            self.market.refine(self.grid(cell));
        }
        (self.steps, self.pace) = (0, TUNING.pace.1);
    }

    pub fn is_done(&self) -> bool {
        self.length > TUNING.steps.1 && !self.is_paying
    }

    /// The work, the scaled bound and the choices at some prices.
    fn read(&self, grid: &Grid, tolls: &Tolls, reaches: &[i64]) -> (u64, i128, Choices) {
        let trees = &self.forest.trees;
        let parts = if self.size / (grid.cell as f64) < 1e5 { 1 } else { 8 };
        let each = trees.len().div_ceil(parts).max(1);
        let found = threads::map(trees.chunks(each).enumerate(), |(part, trees)| {
            let mut solver =
                Solver::new((self.instance, &self.forest), grid, (&self.market.buckets, tolls));
            let mut cost = 0;
            for (at, tree) in (part * each..).zip(trees) {
                let (own, end) = solver.solve(tree, reaches.get(at).copied().unwrap_or(i64::MAX));
                cost += i128::from(own);
                solver.choices.ends.push(end);
            }
            (solver.work, cost, solver.choices)
        });
        let mut work: u64 = tolls.sums.iter().map(|sums| sums.len() as u64).sum();
        let (mut height, mut all) = (-tolls.income, Choices::default());
        for (more, cost, choices) in found {
            (work, height) = (work + more, height + cost);
            all.uses.extend(choices.uses);
            all.ends.extend(choices.ends);
            all.stakes.extend(choices.stakes);
        }
        (work + tolls.stakes.len() as u64, height, all)
    }

    fn step(&mut self) -> u64 {
        let (instance, grid, (margin, fall, every)) =
            (self.instance, &self.market.grid, TUNING.lookout);
        let reaches = if self.steps.is_multiple_of(every) { &[] } else { &self.reaches[..] };
        let (work, _, choices) =
            self.read(grid, &self.market.tolls(instance, grid, false), reaches);
        self.reaches.resize(choices.ends.len(), 0);
        for (reach, end) in self.reaches.iter_mut().zip(&choices.ends) {
            let least = end + (margin * instance.usual_duration) as i64;
            *reach = least.max(*reach - (fall * (*reach - least) as f64) as i64);
        }
        let last = TUNING.pace.2 * TUNING.steps.0 as f32 / self.length as f32;
        let pace = self.pace * (last / self.pace).powf(self.steps as f32 / self.length as f32);
        self.market.follow(instance, &choices, pace);
        self.steps += 1;
        work
    }
}
