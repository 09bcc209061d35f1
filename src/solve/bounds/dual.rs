//! Chooses prices for time, in stages from a coarse grid and a soft choice to a fine, sharp one.

use super::ascent::climb;
use super::grid::Grid;
use super::prices::Prices;
use super::smooth::{Choice, Smooth};
use crate::Cutoff;
use crate::solve::instance::{Draft, Instance};

/// The cells of all banks together, and the options that one reading may look at.
const MOST_CELLS: usize = 1 << 19;
const MOST_OPTIONS: u64 = 24_000_000;
/// The cells in a usual duration, on the finest grid that is tried before the choice is sharp.
const CELLS_PER_ORDER: i64 = 6;
/// A grid is rough while an order has fewer than half this many options on a bank.
const ROUGH_OPTIONS: u64 = 40;
/// The softness of the first stage, the least while the grid is refined, and the last.
const SOFTEST: f64 = 0.3;
const SOFT: f64 = 0.002;
const SHARP: f64 = 0.0006;
/// See [`Dual::edge`].
const FIRST_EDGE: f64 = 0.06;
/// The readings in a climb, and on the finest grid. One that is cheap may go on for that many options.
const READINGS: u64 = 20;
const LAST_READINGS: u64 = 40;
const CHEAP: u64 = 2_000_000;
/// A climb ends once ten readings raise the bound by less than this share.
const LEVEL: f64 = 2e-5;

pub struct Dual<'a> {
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
    pub choices: Vec<Choice>,
    /// The options in a reading of all finishes.
    size: u64,
    stage: u32,
    /// Whether the next climb has to look at all finishes, since the last went astray.
    was_misled: bool,
}

impl<'a> Dual<'a> {
    /// `draft` shows how long the machines are busy.
    pub fn new(instance: &'a Instance, draft: &Draft) -> Self {
        let mut finishes = Vec::new();
        for (machine, route) in draft.routes.iter().enumerate() {
            let bank = instance.bank(machine);
            let mut state = bank.start;
            for &row in route {
                state = instance.after(bank, state, row);
                finishes.push(state.free);
            }
        }
        let shortest = |&row: &u32| {
            let durations = instance.banks.iter().map(|bank| bank.durations[row as usize]);
            durations.filter(|&time| time >= 0).min().unwrap_or(0).max(1)
        };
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

        let finest = (quantile(&mut durations, 0.5) / CELLS_PER_ORDER).max(1).ilog2();
        let grid = Grid::new(instance, horizon, (horizon / 4).max(1).ilog2());
        let rates = vec![rate; grid.cells * instance.banks.len()];
        Self {
            instance,
            horizon,
            grid,
            finest,
            extra: finest.min(3),
            rates,
            softness: SOFTEST,
            edge: FIRST_EDGE,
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
                    < ROUGH_OPTIONS * self.choices.len() as u64 * self.instance.banks.len() as u64
                        / 2)
    }

    pub fn is_done(&self) -> bool {
        self.is_sharp() && (self.extra == 0 || !self.has_room())
    }

    fn is_sharp(&self) -> bool {
        !self.can_refine() && self.softness < SHARP
    }

    fn can_refine(&self) -> bool {
        self.grid.shift > self.finest && self.has_room()
    }

    fn has_room(&self) -> bool {
        2 * self.rates.len() <= MOST_CELLS && 2 * self.size <= MOST_OPTIONS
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
        let readings = (CHEAP / first.work).clamp(READINGS, 150);
        let readings = readings.max(if self.can_refine() { 0 } else { LAST_READINGS }) as usize;
        let mut heights = Vec::new();
        climb(&mut self.rates, reach, readings, |rates| {
            cutoff.check().ok()?;
            let reading = smooth.read(rates, false);
            work += reading.work + 10 * rates.len() as u64;
            heights.push(heights.last().map_or(reading.smooth, |&top| reading.smooth.max(top)));
            if let [old, .., new] = heights[heights.len().saturating_sub(10)..] {
                (heights.len() < 10 || new - old > LEVEL * new.abs()).then_some(())?;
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
            self.softness = (self.softness * 0.5).max(SOFT.min(2.0 * self.softness));
        } else {
            (self.softness, self.edge) = (self.softness * 0.5, (self.edge * 0.5).max(0.015));
        }
    }

    pub fn prices(&self) -> Prices {
        Prices::new(self.instance, self.grid.clone(), &self.rates)
    }
}

fn quantile(items: &mut [i64], share: f64) -> i64 {
    let at = (items.len().saturating_sub(1) as f64 * share) as usize;
    if items.is_empty() { 0 } else { *items.select_nth_unstable(at).1 }
}
