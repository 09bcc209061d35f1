//! Chooses prices for time, in stages from a coarse grid and a soft choice to a fine, sharp one.

use super::grid::Grid;
use super::lbfgs::climb;
use super::prices::Prices;
use super::smooth::{Choice, Smooth};
use crate::Cutoff;
use crate::solve::driver::tuning;
use crate::solve::parallel::instance::{Instance, Solution};

// The limits keep a stage near a second. The rest are from trials on the benchmarks' random books.
tuning! {
    /// The cells of all classes together, and the options that one reading may look at.
    most_cells: usize = 1 << 19,
    most_options: u64 = 24_000_000,
    /// The cells in a usual duration, on the finest grid that is tried before the choice is sharp.
    cells_per_order: i64 = 6,
    /// A grid is rough while an order has fewer than half this many options on a class.
    rough_options: u64 = 40,
    /// The softness of the first stage, the least while the grid is refined, and the last.
    softest: f64 = 0.3,
    soft: f64 = 0.002,
    sharp: f64 = 0.0006,
    /// The first [`Lagrangian::edge`].
    first_edge: f64 = 0.06,
    /// The readings in a climb, and on the finest grid. A cheap one may go on for that many options.
    readings: u64 = 20,
    last_readings: u64 = 40,
    cheap: u64 = 2_000_000,
    /// A climb ends once ten readings raise the bound by less than this share.
    level: f64 = 2e-5,
}

pub struct Lagrangian<'a> {
    instance: &'a Instance,
    horizon: i64,
    grid: Grid,
    /// Cells narrower than this gain little, so they wait until the choice is sharp.
    finest: u32,
    /// How many more times the cells may then be halved.
    extra: u32,
    rates: Vec<f64>,
    /// An order's softness, as a share of the price of its time.
    softness: f64,
    /// Its most, as a share of the penalty for one cell.
    edge: f64,
    /// For each open order.
    choices: Vec<Choice>,
    /// The options in a reading of all finishes.
    size: u64,
    stage: u32,
    /// Whether the next climb has to look at all finishes, since the last went astray.
    was_misled: bool,
}

impl<'a> Lagrangian<'a> {
    /// `solution` shows how long the machines are busy.
    pub fn new(instance: &'a Instance, solution: &Solution) -> Self {
        let mut finishes = Vec::new();
        for (machine, sequence) in solution.sequences.iter().enumerate() {
            let class = instance.class(machine);
            let mut state = class.start;
            for &row in sequence {
                state = instance.after(class, state, row);
                finishes.push(state.free);
            }
        }
        let shortest = |&row: &u32| instance.shortest(row).max(1);
        let mut durations: Vec<_> = instance.open.iter().map(shortest).collect();
        let longest = durations.iter().copied().max().unwrap_or(1);
        // A few far releases must not stretch the grid.
        let (most, usual) = (quantile(&mut finishes, 1.0), quantile(&mut finishes, 0.9));
        let horizon = (most + most / 16).min(3 * usual).saturating_add(longest).min(1 << 61);

        let density = |(&row, &duration): (&u32, &i64)| {
            let job = &instance.jobs[row as usize];
            let most = if job.rate > 0 { job.rate as f64 * horizon as f64 / 4.0 } else { f64::MAX };
            ((job.value as f64).min(most) / duration as f64).to_bits() as i64
        };
        let mut densities: Vec<_> = instance.open.iter().zip(&durations).map(density).collect();
        densities.retain(|&density| density > 0);
        let rate = f64::from_bits(quantile(&mut densities, 0.25) as u64);
        let choice = |&time: &i64| Choice { price: rate * time as f64, ..Choice::default() };
        let choices = durations.iter().map(choice).collect();

        let finest = (quantile(&mut durations, 0.5) / TUNING.cells_per_order).max(1).ilog2();
        let grid = Grid::new(instance, horizon, (horizon / 4).max(1).ilog2());
        let rates = vec![rate; grid.cells * instance.classes.len()];
        Self {
            instance,
            horizon,
            grid,
            finest,
            extra: finest.min(3),
            rates,
            softness: TUNING.softest,
            edge: TUNING.first_edge,
            choices,
            size: 0,
            stage: 0,
            was_misled: true,
        }
    }

    /// Whether the cells are still wider than an order has room to move.
    pub fn is_rough(&self) -> bool {
        self.can_refine()
            && (self.stage < 3
                || self.size
                    < TUNING.rough_options
                        * self.choices.len() as u64
                        * self.instance.classes.len() as u64
                        / 2)
    }

    pub fn is_done(&self) -> bool {
        self.is_sharp() && (self.extra == 0 || !self.has_room())
    }

    fn is_sharp(&self) -> bool {
        !self.can_refine() && self.softness < TUNING.sharp
    }

    fn can_refine(&self) -> bool {
        self.grid.shift > self.finest && self.has_room()
    }

    fn has_room(&self) -> bool {
        2 * self.rates.len() <= TUNING.most_cells && 2 * self.size <= TUNING.most_options
    }

    /// Climbs one stage. Returns the work that it took.
    pub fn advance(&mut self, cutoff: &Cutoff) -> u64 {
        if !self.was_misled {
            self.sharpen();
        }
        self.stage += 1;
        let (instance, grid) = (self.instance, &self.grid);
        let mean =
            self.choices.iter().map(|choice| choice.price).sum::<f64>() / self.choices.len() as f64;
        let softness = |(choice, &row): (&Choice, &u32)| {
            let job = &instance.jobs[row as usize];
            let price = (choice.price + 0.2 * mean).min(2.0 * job.value as f64);
            // Among neighbouring cells, an order with a penalty chooses by that and not by the price.
            let step =
                if job.rate > 0 { job.rate as f64 * (1i64 << grid.shift) as f64 } else { f64::MAX };
            (self.softness * price).min(self.edge * step).max(1e-3)
        };
        let softness: Vec<_> = self.choices.iter().zip(&instance.open).map(softness).collect();
        let whole = Smooth { instance, grid, softness: &softness, earlier: &[] };
        let mut first = whole.read(&self.rates, true);
        let is_wary = std::mem::take(&mut self.was_misled);
        if is_wary {
            first.choices.iter_mut().for_each(|choice| choice.range = (0, i64::MAX));
        }
        let smooth = Smooth { earlier: &first.choices, ..whole };
        let (mut work, before) = (2 * first.work, self.rates.clone());
        let reach = self.softness * self.rates.iter().copied().fold(1e-30, f64::max) * 0.3;
        // Coarse stages are cheap, and settle the prices' broad shape.
        let readings = (TUNING.cheap / first.work).clamp(TUNING.readings, 150);
        let readings =
            readings.max(if self.can_refine() { 0 } else { TUNING.last_readings }) as usize;
        let mut heights = Vec::new();
        climb(&mut self.rates, reach, readings, |rates| {
            cutoff.check().ok()?;
            let reading = smooth.read(rates, false);
            work += reading.work + 10 * rates.len() as u64;
            heights.push(heights.last().map_or(reading.smooth, |&top| reading.smooth.max(top)));
            if let [old, .., new] = heights[heights.len().saturating_sub(10)..] {
                (heights.len() < 10 || new - old > TUNING.level * new.abs()).then_some(())?;
            }
            Some((reading.smooth, reading.slopes))
        });
        let last = whole.read(&self.rates, true);
        self.size = first.work;
        // The climb did not see the finishes outside the ranges, and may have made those cheap.
        if !is_wary && last.smooth < first.smooth - 0.01 * first.smooth.abs() {
            (self.choices, self.rates, self.was_misled) = (first.choices, before, true);
        } else {
            self.choices = last.choices;
        }
        work
    }

    fn sharpen(&mut self) {
        if self.is_sharp() && self.extra > 0 {
            (self.finest, self.extra) = (self.finest - 1, self.extra - 1);
        }
        if self.can_refine() {
            let grid = Grid::new(self.instance, self.horizon, self.grid.shift - 1);
            let halves =
                |rates: &[f64]| (0..grid.cells).map(|cell| rates[cell / 2]).collect::<Vec<_>>();
            self.rates = self.rates.chunks(self.grid.cells).flat_map(halves).collect();
            self.grid = grid;
            self.softness = (self.softness * 0.5).max(TUNING.soft.min(2.0 * self.softness));
        } else {
            (self.softness, self.edge) = (self.softness * 0.5, (self.edge * 0.5).max(0.015));
        }
    }

    /// The orders that are mostly made at these prices, by the middle of their work.
    pub fn chosen(&self) -> Vec<u32> {
        let made =
            self.choices.iter().zip(&self.instance.open).filter(|(choice, _)| choice.share > 0.5);
        let mut made: Vec<_> = made.map(|(choice, &row)| (choice.middle.to_bits(), row)).collect();
        made.sort_unstable();
        made.into_iter().map(|(_, row)| row).collect()
    }

    pub fn prices(&self) -> Prices {
        let mut prices = Prices::new(self.instance, self.grid.clone(), &self.rates);
        prices.is_fine = self.grid.shift <= self.finest + 2 || !self.can_refine();
        prices
    }
}

fn quantile(items: &mut [i64], share: f64) -> i64 {
    let at = (items.len().saturating_sub(1) as f64 * share) as usize;
    if items.is_empty() { 0 } else { *items.select_nth_unstable(at).1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Book, Order, unlimited};

    #[test]
    fn it_climbs_to_the_linear_programs_bound() {
        // Half of the work does not fit, and the cheaper half is 1 + 2 + .. + 10.
        let instance =
            Book::plain((1..=20).map(|value| Order::new(value, 1, 5)).collect(), 2).instance();
        let mut ascent =
            Lagrangian::new(&instance, &crate::solve::parallel::search::by_deadline(&instance));
        while !ascent.is_done() {
            ascent.advance(&unlimited());
        }
        let mut chosen = ascent.chosen();
        chosen.sort_unstable();
        assert_eq!((ascent.prices().bound, chosen), (55, (10..20).collect()));
    }
}
