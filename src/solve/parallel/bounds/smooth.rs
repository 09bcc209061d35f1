//! The priced bound in floats, made smooth so that it can be climbed.
//!
//! Each order spreads itself over its options with weights `exp(-cost / softness)`. The slope in a
//! cell's price is then the time that the orders take there, less the time that there is.

use super::grid::Grid;
use crate::solve::parallel::instance::Instance;
use crate::threads;

/// An option this many softnesses above the best has no weight worth counting.
const NEGLIGIBLE: f64 = 12.0;

pub struct Smooth<'a> {
    pub instance: &'a Instance,
    pub grid: &'a Grid,
    /// For each open order.
    pub softness: &'a [f64],
    /// What each open order chose before, if anything. Finishes outside its range are not looked at.
    pub earlier: &'a [Choice],
}

#[derive(Default)]
pub struct Reading {
    pub smooth: f64,
    pub slopes: Vec<f64>,
    /// The options that were looked at.
    pub work: u64,
    pub choices: Vec<Choice>,
}

/// What one order does at these prices.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    /// How much of it is made, from 0 to 1.
    pub share: f32,
    /// The mean middle of that work, in elapsed ticks.
    pub middle: f64,
    /// The price of its time at its best place.
    pub price: f64,
    /// How many places are about as good as the best. Losing the order weighs as much, or else a
    /// finer grid would tilt the choice towards making it.
    pub places: f64,
    /// The finishes that are not far dearer than the best.
    pub range: (i64, i64),
}

impl Smooth<'_> {
    pub fn read(&self, rates: &[f64], with_choices: bool) -> Reading {
        let (instance, cells) = (self.instance, self.grid.cells);
        let width = (1i64 << self.grid.shift) as f64;
        // The price before each cell and of a tick in it. A last cell stands for all later time.
        let mut table = Vec::with_capacity(rates.len() + instance.classes.len());
        for rates in rates.chunks(cells) {
            let mut total = 0.0;
            for &rate in rates.iter().chain(&[0.0]) {
                table.push((total, rate));
                total += rate * width;
            }
        }
        let len = instance.open.len();
        let is_large = len * cells.min(200) * instance.classes.len() > 30_000;
        let part = len.div_ceil(if is_large { threads::workers() } else { 1 }).max(1);
        let parts = threads::map(threads::ranges(len, part), |places| {
            let mut reader = Reader {
                smooth: self,
                table: &table,
                edges: vec![(0.0, 0.0); table.len()],
                options: Vec::new(),
                reading: Reading::default(),
            };
            places.for_each(|at| reader.order(at, with_choices));
            (reader.reading, reader.edges)
        });

        let mut all = Reading { slopes: vec![0.0; rates.len()], ..Reading::default() };
        let mut edges = vec![(0.0, 0.0); table.len()];
        for (reading, own) in parts {
            all.smooth += reading.smooth;
            all.work += reading.work + table.len() as u64;
            all.choices.extend(reading.choices);
            edges.iter_mut().zip(own).for_each(|(sum, own)| *sum = (sum.0 + own.0, sum.1 + own.1));
        }
        for (at, class) in instance.classes.iter().enumerate() {
            let count = class.machines.len() as f64;
            for (time, weight) in [(class.start.free, count), (self.grid.end(), -count)] {
                let (cell, into) = self.locate(at, time);
                let paid = weight * (table[cell].0 + table[cell].1 * into);
                all.smooth += paid;
                edges[cell] = (edges[cell].0 + weight, edges[cell].1 + weight * into);
            }
            let (edges, mut later) = (&edges[at * (cells + 1)..][..=cells], 0.0);
            for cell in (0..cells).rev() {
                later += edges[cell + 1].0;
                all.slopes[at * cells + cell] = later * width + edges[cell].1;
            }
        }
        all
    }

    /// The place of `time` in the table, and the ticks into that cell.
    #[inline(always)]
    fn locate(&self, class: usize, time: i64) -> (usize, f64) {
        let (shift, cells) = (self.grid.shift, self.grid.cells);
        let cell = ((time >> shift) as usize).min(cells);
        (class * (cells + 1) + cell, (time & ((1 << shift) - 1)) as f64)
    }
}

struct Reader<'a> {
    smooth: &'a Smooth<'a>,
    table: &'a [(f64, f64)],
    /// For each cell, the weight of finishes in it less that of starts, and the same times the
    /// ticks into the cell.
    edges: Vec<(f64, f64)>,
    /// The cost, the finish, the duration and the class.
    options: Vec<(f64, i64, i64, usize)>,
    reading: Reading,
}

impl Reader<'_> {
    #[inline(always)]
    fn price(&self, class: usize, finish: i64, duration: i64) -> f64 {
        let before = |time| {
            let (cell, into) = self.smooth.locate(class, time);
            self.table[cell].0 + self.table[cell].1 * into
        };
        before(finish) - before(finish - duration)
    }

    fn order(&mut self, at: usize, with_choice: bool) {
        let Smooth { instance, grid, softness, earlier } = *self.smooth;
        let (row, softness) = (instance.open[at], softness[at]);
        let job = &instance.jobs[row as usize];
        let (value, rate) = (job.value as f64, job.rate as f64);
        let mut options = std::mem::take(&mut self.options);
        let mut best = (f64::INFINITY, 0, 0, 0);
        options.clear();
        for class in 0..instance.classes.len() {
            let Some(mut span) = grid.span(instance, class, row) else { continue };
            if let Some(Choice { range, .. }) = earlier.get(at) {
                span.first = range.0.clamp(span.first, span.last);
                span.last = range.1.clamp(span.first, span.last);
            }
            span.corners(
                grid.cells,
                #[inline(always)]
                |finish| {
                    let late = if rate > 0.0 { rate * span.lateness(finish) as f64 } else { 0.0 };
                    let option = (
                        late + self.price(class, finish, span.duration),
                        finish,
                        span.duration,
                        class,
                    );
                    if option.0 < best.0 {
                        best = option;
                    }
                    options.push(option);
                },
            );
        }
        self.reading.work += options.len() as u64 + 8;
        let least = best.0.min(value);
        let mut choice = Choice::default();
        if with_choice {
            let near = options.iter().filter(|o| o.0 <= best.0 + 2.0 * NEGLIGIBLE * softness);
            choice.range =
                near.fold((i64::MAX, 0), |range, o| (range.0.min(o.1), range.1.max(o.1)));
            let margin = if rate > 0.0 { (2 << grid.shift) + best.2 } else { i64::MAX };
            // Only a penalty pins an order down. Without one, any place may become the cheapest.
            choice.range =
                (choice.range.0.saturating_sub(margin), choice.range.1.saturating_add(margin));
            let gaps = options.iter().map(|option| (option.0 - best.0) / softness);
            choice.places = gaps.filter(|&gap| gap < NEGLIGIBLE).map(falling).sum();
            choice.price = self.price(best.3, best.1, best.2);
        }
        let (bar, hardness) = (least + NEGLIGIBLE * softness, 1.0 / softness);
        options.retain(|option| option.0 < bar);
        let mut made = 0.0;
        for option in &mut options {
            option.0 = falling((option.0 - least) * hardness);
            made += option.0;
        }
        let places = earlier.get(at).unwrap_or(&choice).places;
        let all =
            made + if value < bar { places * falling((value - least) * hardness) } else { 0.0 };
        self.reading.smooth += least - softness * (all / places).ln();
        let scale = 1.0 / all;
        for &(weight, finish, duration, class) in &options {
            for (time, weight) in [(finish, weight * scale), (finish - duration, -weight * scale)] {
                let (cell, into) = self.smooth.locate(class, time);
                self.edges[cell].0 += weight;
                self.edges[cell].1 += weight * into;
            }
        }
        if with_choice {
            let middle = |o: &(f64, i64, i64, usize)| {
                instance.elapsed(&instance.classes[o.3], o.1 - o.2 / 2) as f64
            };
            let sum: f64 = options.iter().map(|option| option.0 * middle(option)).sum();
            choice.middle = if made > 0.0 { sum / made } else { middle(&best) };
            choice.share = (made * scale) as f32;
            self.reading.choices.push(choice);
        }
        self.options = options;
    }
}

/// `exp(-x)` for `x` from 0 to [`NEGLIGIBLE`], to seven digits and in a form that vectorises.
#[inline(always)]
fn falling(x: f64) -> f64 {
    let y = x * (-1.0 / 64.0);
    let root = 1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0 + y * (1.0 / 120.0)))));
    (0..6).fold(root, |power, _| power * power)
}
