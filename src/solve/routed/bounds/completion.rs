//! What the rest of a list costs at the least, by the prices.
//!
//! It is the relaxation run backwards, where work never pauses. Each node keeps only its arc from
//! its last predecessor. A table has the least that it and those below it cost, by the point at which
//! it begins. The machines' prices count from when each is free.

use super::forest::{CAUTION, Forest, scaled_loss};
use super::grid::point;
use super::view;
use crate::solve::routed::instance::Instance;
use crate::timing::{NONE, Timelines};

pub struct Completion {
    cell: i64,
    /// Costs for each scaled cost, rounded down.
    unit: f64,
    /// For each class, the price of all points from each on. The last stands for all later ones.
    prices: Vec<Vec<i64>>,
    tables: Vec<Vec<i64>>,
    pub parents: Vec<u32>,
}

impl Completion {
    /// `sums` have the price of each class up to each point.
    pub(super) fn new(instance: &Instance, forest: &Forest, cell: i64, sums: &[Vec<i64>]) -> Self {
        let (plant, last) = (&instance.plant, sums.first().map_or(0, |sums| sums.len() - 1));
        let prices: Vec<Vec<_>> =
            sums.iter().map(|sums| sums.iter().map(|sum| sums[last] - sum).collect()).collect();
        let parent = |node| {
            instance.before.of(node).iter().copied().max_by_key(|&other| instance.earliest(other))
        };
        let parents: Vec<_> =
            (0..instance.nodes.len() as u32).map(|node| parent(node).unwrap_or(NONE)).collect();
        let mut tables = vec![Vec::<i64>::new(); parents.len()];
        for at in (0..parents.len() as u32).rev() {
            let (node, modes) = (instance.node(at), instance.modes(at));
            let loss = instance.due(at).map(|due| scaled_loss(instance, forest, due));
            let cost = |begin: usize, mode: usize| {
                let duration = modes.get(mode).map_or(0, |mode| view::length(node, mode));
                let end = (begin + (duration / cell) as usize).min(last);
                let team = modes.get(mode).into_iter().flat_map(|mode| plant.team(mode));
                let children =
                    instance.after.of(at).iter().filter(|&&next| parents[next as usize] == at);
                let next = (end + (node.wait / cell) as usize).min(last);
                team.map(|class| prices[class][begin] - prices[class][end]).sum::<i64>()
                    + loss.as_ref().map_or(0, |loss| loss((begin as i64 - 1) * cell + 1 + duration))
                    + children.map(|&child| tables[child as usize][next]).sum::<i64>()
            };
            let least =
                |begin| (0..modes.len().max(1)).map(|mode| cost(begin, mode)).min().unwrap_or(0);
            let mut table: Vec<_> = (0..=last).map(least).collect();
            (0..last).rev().for_each(|begin| table[begin] = table[begin].min(table[begin + 1]));
            tables[at as usize] = table;
        }
        Self { cell, unit: CAUTION / forest.factor, prices, tables, parents }
    }

    /// `roots` are the nodes that are left and whose parents are not, each with its earliest begin.
    pub fn bound(
        &self,
        instance: &Instance,
        timelines: &Timelines,
        roots: impl Iterator<Item = (u32, i64)>,
    ) -> i128 {
        let at =
            |table: &Vec<i64>, time| i128::from(table[point(time, self.cell).min(table.len() - 1)]);
        let mut sum: i128 = roots.map(|(node, begin)| at(&self.tables[node as usize], begin)).sum();
        for (class, prices) in instance.plant.classes.iter().zip(&self.prices) {
            sum -= timelines.slots[class.slots.clone()]
                .iter()
                .map(|slot| at(prices, slot.free))
                .sum::<i128>();
        }
        (sum.clamp(0, i64::MAX.into()) as i64 as f64 * self.unit).ceil() as i128
    }
}
