//! Charges for changeovers, as lot sizing does.
//!
//! A class's time is cut into *buckets*. Each family that finishes a step in a bucket takes a
//! changeover there, but for the first on each machine. Every point of a bucket has a *base* price
//! beside its own, so that changeover costs at least its points at the base. The steps of the family
//! each have a *stake* in that cost, which they pay if they finish in the bucket. Any stakes that
//! add up to the whole give a bound.

use std::ops::Range;

use foldhash::HashMap;

use super::forest::Forest;
use super::grid::Grid;
use super::view;
use crate::solve::driver::tuning;
use crate::solve::routed::instance::Instance;
use crate::timing::{Mode, NONE, Tick};

tuning! {
    /// The steps that one machine makes in a bucket.
    steps: f64 = 18.0,
    /// The least number of buckets. One that reaches into idle time has a base of 0.
    fewest: f64 = 3.0,
    /// A step has stakes in at most so many buckets, from the first that it can reach.
    reach: usize = 12,
    /// What a stake gains each time that it is paid, the least that it falls to, and the weight of
    /// the latest in its running mean.
    pace: f32 = 0.3,
    least: f32 = 0.001,
    weight: f32 = 0.05,
}

/// A family's changeover in a bucket.
struct Switch {
    class: usize,
    bucket: usize,
    time: Tick,
}

/// A node's stakes on a class, one in each bucket from the `first` on.
struct Entry {
    class: u32,
    hours: u32,
    first: usize,
    stakes: Range<usize>,
}

#[derive(Default)]
pub struct Buckets {
    /// For each class, the ticks in a bucket and the longest changeover that is charged, if any is.
    classes: Vec<Option<(Tick, Tick)>>,
    switches: Vec<Switch>,
    /// For each node, if any class is charged.
    entries: Vec<Vec<Entry>>,
    /// For each stake: its switch, its share of that, and the running mean of the share.
    switch_of: Vec<u32>,
    now: Vec<f32>,
    best: Vec<f32>,
}

impl Buckets {
    /// A bucket has a whole number of the `coarsest` cells.
    pub fn new(instance: &Instance, forest: &Forest, coarsest: Tick) -> Self {
        let (plant, mut nodes) = (&instance.plant, vec![Vec::new(); instance.plant.classes.len()]);
        for at in (0..instance.nodes.len() as u32).filter(|_| instance.has_changeovers()) {
            for mode in instance.modes(at) {
                let all: &mut Vec<(u32, Tick)> = &mut nodes[mode.class as usize];
                let length = view::length(instance.node(at), mode);
                all.extend(all.last().is_none_or(|last| last.0 != at).then_some((at, length)));
            }
        }
        let (mut buckets, mut switches) = (Self::default(), HashMap::default());
        for ((at, class), nodes) in plant.classes.iter().enumerate().zip(nodes) {
            buckets.classes.push(None);
            let is_plain = !class.is_unlimited && class.capacity.is_none() && !nodes.is_empty();
            let Some(table) = class.changeovers.as_ref().filter(|_| is_plain) else { continue };
            let mut is_present = vec![false; table.families()];
            nodes
                .iter()
                .for_each(|&(node, _)| is_present[instance.node(node).family as usize] = true);
            let least = view::least_changeovers(table, &is_present);
            let usual = nodes.iter().map(|own| own.1 as f64).sum::<f64>() / nodes.len() as f64;
            let cells = (TUNING.steps * usual)
                .min(plant.paced(forest.horizon) as f64 / TUNING.fewest)
                / coarsest as f64;
            let (length, hours) = (cells.round().max(1.0) as Tick * coarsest, view::hours(class));
            let bucket =
                |time| (plant.hours(hours).map_or(time, |own| own.working(time)) / length) as usize;
            for (node, _) in nodes {
                let family = instance.node(node).family;
                let (time, is_family) = least[family as usize];
                if time == 0 || instance.node(node).is_running() {
                    continue;
                }
                let (first, from) =
                    (bucket(instance.heads[node as usize].finish), buckets.now.len());
                for bucket in (first..=bucket(forest.horizon)).take(TUNING.reach) {
                    let key = (at, bucket, family, if is_family { NONE } else { node });
                    buckets.switch_of.push(*switches.entry(key).or_insert_with(|| {
                        buckets.switches.push(Switch { class: at, bucket, time });
                        buckets.switches.len() as u32 - 1
                    }));
                    buckets.now.push(1.0);
                }
                buckets.entries.resize_with(instance.nodes.len(), Vec::new);
                let entry =
                    Entry { class: at as u32, hours, first, stakes: from..buckets.now.len() };
                buckets.entries[node as usize].push(entry);
                let longest = &mut buckets.classes[at].get_or_insert((length, 0)).1;
                *longest = time.max(*longest);
            }
        }
        buckets.now = buckets.shares(&buckets.now).map(|share| share as f32).collect();
        Self { best: buckets.now.clone(), ..buckets }
    }

    /// The points in a bucket of a class, if it is charged.
    pub fn width(&self, class: usize, cell: Tick) -> Option<usize> {
        self.classes[class].map(|(length, _)| (length / cell) as usize)
    }

    /// A node's stakes in a mode, each with the points at which it is paid.
    pub fn stakes(
        &self,
        node: u32,
        mode: Option<&Mode>,
        cell: Tick,
    ) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        // In other hours than those of the class, a point does not tell the bucket.
        let is_own = |entry: &&Entry| {
            mode.is_some_and(|mode| {
                (mode.class, mode.hours) == (entry.class, entry.hours) && mode.duration > 0
            })
        };
        let entry = self.entries.get(node as usize).into_iter().flatten().find(is_own);
        let (stakes, first) = entry.map_or((0..0, 0), |entry| (entry.stakes.clone(), entry.first));
        let width = entry.and_then(|entry| self.width(entry.class as usize, cell)).unwrap_or(0);
        stakes.zip((first..).map(move |bucket| bucket * width..(bucket + 1) * width))
    }

    /// The points that a changeover is sure to cover.
    fn points(grid: &Grid, time: Tick) -> f64 {
        if grid.is_sound { (time / grid.cell) as f64 } else { time as f64 / grid.cell as f64 }
    }

    /// The points in each bucket of a class that its machines' first families are spared.
    pub fn spared(&self, instance: &Instance, grid: &Grid, class: usize) -> f64 {
        let machines = instance.plant.classes[class].slots.len() as f64;
        self.classes[class].map_or(0.0, |(_, longest)| machines * Self::points(grid, longest))
    }

    /// Each of `weights` as a share of all those of its switch, a little less for caution.
    fn shares<'a>(&'a self, weights: &'a [f32]) -> impl Iterator<Item = f64> {
        let (stakes, mut sums) =
            (weights.iter().zip(&self.switch_of), vec![0.0; self.switches.len()]);
        stakes.clone().for_each(|(&weight, &at)| sums[at as usize] += f64::from(weight));
        stakes.map(move |(&weight, &at)| (1.0 - 1e-9) * f64::from(weight) / sums[at as usize])
    }

    /// What each stake costs by its latest or its best share, at the base prices of each class and bucket.
    pub fn tolls(&self, grid: &Grid, is_best: bool, bases: &[Vec<i64>]) -> Vec<i64> {
        let toll = |(share, &at): (f64, &u32)| {
            let Switch { class, bucket, time } = self.switches[at as usize];
            let base = bases[class].get(bucket).copied().unwrap_or(0);
            (share * Self::points(grid, time) * base as f64) as i64
        };
        self.shares(if is_best { &self.best } else { &self.now })
            .zip(&self.switch_of)
            .map(toll)
            .collect()
    }

    /// Adds the points of the stakes that were `paid` to the `loads` of each class and bucket, and
    /// raises those stakes.
    pub fn follow(&mut self, grid: &Grid, paid: &[usize], loads: &mut [Vec<f32>]) {
        for &stake in paid {
            let Switch { class, bucket, time } = self.switches[self.switch_of[stake] as usize];
            loads[class][bucket] += self.now[stake] * Self::points(grid, time) as f32;
            self.now[stake] *= 1.0 + TUNING.pace;
        }
        self.now = self.shares(&self.now).map(|share| (share as f32).max(TUNING.least)).collect();
        let both = self.best.iter_mut().zip(&self.now);
        both.for_each(|(best, now)| *best += TUNING.weight * (now - *best));
    }
}
