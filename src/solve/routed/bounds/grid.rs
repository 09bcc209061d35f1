//! The points of time that have prices.
//!
//! Each set of hours has an *axis*, with a point at every `cell` ticks of its working time. A time
//! belongs to the first point that is not before it.

use std::ops::Range;

use foldhash::HashMap;

use super::view;
use crate::solve::routed::instance::Instance;
use crate::timing::{Class, NONE, Plant, Tick};

pub const MOST_POINTS: usize = 1 << 22;

/// The points of some hours, where those are not the ones of paced time.
pub struct Axis {
    /// For each point of paced time, the last at which work can have finished by then.
    pub up: Vec<u32>,
    /// For each of these, the last of paced time at which work that begins by then was ready.
    pub down: Vec<u32>,
}

/// For each point of one axis, the points of another: the first that is not before it, and the
/// first after the point before it.
pub struct Crossing(Vec<[u32; 2]>);

impl Crossing {
    /// The points that a span is sure to cover, if it covers these.
    #[inline(always)]
    pub fn of(&self, points: Range<usize>) -> Range<usize> {
        self.0[points.start][0] as usize..self.0[points.end][1] as usize
    }
}

pub struct Grid {
    pub cell: i64,
    /// Otherwise spans are rounded to the nearest cell. That suits prices better, but is no bound.
    pub is_sound: bool,
    /// By the place of their hours, and last for elapsed time.
    axes: Vec<Option<Axis>>,
    crossings: HashMap<(u32, u32), Crossing>,
    /// The first time of each point of paced time, and of the one after the last.
    pub times: Vec<i64>,
    /// For each class, the machines that are free at each point.
    pub capacities: Vec<Vec<f32>>,
}

pub fn point(time: i64, cell: i64) -> usize {
    (time.max(0) as u64).div_ceil(cell as u64) as usize
}

/// Rounding at a level that differs from node to node keeps the sum of the work.
pub fn level(node: u32) -> f64 {
    (f64::from(node) * 0.618_034).fract()
}

fn working(plant: &Plant, hours: u32, time: Tick) -> Tick {
    plant.hours(hours).map_or(time, |hours| hours.working(time))
}

fn resume(plant: &Plant, hours: u32, work: Tick) -> Tick {
    plant.hours(hours).map_or(work, |hours| hours.resume(work))
}

impl Grid {
    /// `pairs` are those of [`view::pairs_of_hours`].
    pub fn new(
        (instance, pairs): (&Instance, &[(u32, u32)]),
        horizon: i64,
        cell: i64,
        is_sound: bool,
    ) -> Self {
        let plant = &instance.plant;
        let last = point(plant.paced(horizon), cell);
        let times: Vec<_> =
            (0..=last as i64 + 1).map(|at| plant.first_at((at - 1) * cell + 1)).collect();
        let mut axes: Vec<_> = (0..=plant.hours.len()).map(|_| None).collect();
        let used = pairs.iter().map(|pair| pair.0).chain(plant.classes.iter().map(view::hours));
        for hours in used.filter(|&hours| hours != plant.pace.unwrap_or(NONE)) {
            axes[(hours as usize).min(plant.hours.len())].get_or_insert_with(|| {
                let up = |next: &i64| point(working(plant, hours, next - 1), cell) as u32;
                let up: Vec<_> = times[1..].iter().map(up).collect();
                let ready = |own: u32| plant.paced(resume(plant, hours, i64::from(own) * cell));
                let down = (0..=up[last]).map(|own| point(ready(own), cell).min(last) as u32);
                Axis { down: down.collect(), up }
            });
        }
        let mut grid =
            Self { cell, is_sound, axes, crossings: HashMap::default(), times, capacities: vec![] };
        for &(from, to) in pairs {
            grid.crossings.insert((from, to), grid.cross(plant, from, to));
        }
        grid.capacities = plant.classes.iter().map(|class| grid.free(instance, class)).collect();
        grid
    }

    pub fn axis(&self, hours: u32) -> Option<&Axis> {
        self.axes[(hours as usize).min(self.axes.len() - 1)].as_ref()
    }

    pub fn crossing(&self, from: u32, to: u32) -> Option<&Crossing> {
        (from != to).then(|| &self.crossings[&(from, to)])
    }

    fn points(&self, hours: u32) -> usize {
        self.axis(hours).map_or(self.times.len() - 1, |axis| axis.down.len())
    }

    fn cross(&self, plant: &Plant, from: u32, to: u32) -> Crossing {
        let (cell, last) = (self.cell, self.points(to) - 1);
        let time = |at: usize| resume(plant, from, at as i64 * cell);
        let first = |time: Tick| point(working(plant, to, time), cell).min(last) as u32;
        let of_point = |at: usize| match at.checked_sub(1).filter(|_| self.is_sound) {
            Some(before) => [first(time(at)), first(time(before) + 1)],
            None if self.is_sound => [first(time(at)), 0],
            None => [first(time(at)); 2],
        };
        Crossing((0..self.points(from)).map(of_point).collect())
    }

    /// The machines of a class that are free at each of its points.
    fn free(&self, instance: &Instance, class: &Class) -> Vec<f32> {
        let (plant, len) = (&instance.plant, self.points(view::hours(class)));
        let place = |time| point(working(plant, view::hours(class), time), self.cell).min(len);
        let mut free = vec![0.0; len + 1];
        for slot in &instance.start.slots[class.slots.clone()] {
            free[place(slot.free)] += if class.is_unlimited { f32::INFINITY } else { 1.0 };
        }
        for taken in plant.reservations.get(class.slots.clone()).into_iter().flatten().flatten() {
            free[place(taken.begin)] -= 1.0;
            free[place(taken.end)] += 1.0;
        }
        (1..len).for_each(|at| free[at] += free[at - 1]);
        free.truncate(len);
        free
    }

    /// The cells in a span of a node.
    pub fn cells(&self, node: u32, span: i64) -> usize {
        let level = if self.is_sound { 0.0 } else { level(node) };
        ((span + (level * self.cell as f64) as i64) / self.cell) as usize
    }
}
