//! The jobs as trees: each node keeps only its longest arc. Costs are scaled to whole numbers.

use crate::solve::routed::instance::{Counting, Due, Instance};
use crate::timing::NONE;

/// What the best plan's cost is scaled to. The sum of all prices of a class then fits in 62 bits.
pub const WHOLE: f64 = (1u64 << 38) as f64;
/// Floats are rounded down by this share, which is far more than their error.
pub const CAUTION: f64 = 1.0 - 1e-12;

pub struct Tree {
    /// Each after its children.
    pub nodes: Vec<u32>,
    /// The paced time after which its orders are lost, or the horizon.
    pub last: i64,
}

pub struct Forest {
    pub trees: Vec<Tree>,
    pub parents: Vec<u32>,
    pub horizon: i64,
    /// Scaled costs for each cost.
    pub factor: f64,
}

impl Forest {
    /// Prices end at the `horizon`, and no cost above `ceiling` matters.
    pub fn new(instance: &Instance, horizon: i64, ceiling: i128) -> Self {
        let parent = |node| {
            instance
                .after
                .of(node)
                .iter()
                .copied()
                .max_by_key(|&next| instance.tails[next as usize])
        };
        let parents: Vec<_> =
            (0..instance.nodes.len() as u32).map(|node| parent(node).unwrap_or(NONE)).collect();
        let (mut trees, mut tree_of) = (Vec::new(), vec![0; parents.len()]);
        for node in (0..parents.len()).rev() {
            tree_of[node] = tree_of.get(parents[node] as usize).copied().unwrap_or(trees.len());
            if parents[node] == NONE {
                trees.push(Tree { nodes: Vec::new(), last: -1 });
            }
            let (tree, due) = (&mut trees[tree_of[node]], instance.due(node as u32));
            tree.nodes.push(node as u32);
            if instance.nodes[node].pin().is_some() {
                let finish = instance.heads[node].finish.min(horizon);
                tree.last = tree.last.max(instance.plant.paced(finish));
            }
            tree.last = tree.last.max(due.map_or(-1, |due| {
                instance.plant.paced(due.last_hope(&instance.plant).min(horizon))
            }));
        }
        trees.iter_mut().for_each(|tree| tree.nodes.reverse());
        Self { trees, parents, horizon, factor: WHOLE / ceiling.max(1) as f64 }
    }

    /// The ticks that the programs cover: in all, and in the largest tree.
    pub fn size(&self, instance: &Instance) -> (f64, f64) {
        let of_tree = |tree: &Tree| {
            let ticks = |&node: &u32| {
                (tree.last - instance.plant.paced(instance.heads[node as usize].finish)).max(0)
                    as f64
            };
            tree.nodes
                .iter()
                .map(|node| ticks(node) * instance.modes(*node).len().max(1) as f64)
                .sum::<f64>()
        };
        self.trees
            .iter()
            .map(of_tree)
            .fold((0.0, 0.0), |(all, most), size| (all + size, size.max(most)))
    }
}

/// What an order loses at the least, scaled, if its last node finishes at some time or later.
pub fn scaled_loss<'a>(
    instance: &'a Instance,
    forest: &Forest,
    due: &'a Due,
) -> impl Fn(i64) -> i64 + use<'a> {
    let earliest = instance.earliest(due.node);
    let wait = instance.node(due.node).wait;
    let factor = CAUTION * forest.factor;
    let (plant, tariff) = (&instance.plant, &instance.tariff);
    // No plan that counts is late with a `must` order, so any cost is true of that.
    let value =
        if due.is_must { 4.0 * WHOLE } else { (factor * due.cost.value as f64).min(4.0 * WHOLE) };
    let is_linear = matches!(tariff.counting, Counting::Ticks) && due.cost.rate > 0;
    let (fee, rate) = (factor * due.cost.fee as f64, factor * due.cost.rate as f64);
    let deadline = due.deadline.max(-1 << 61) as i64;
    move |finish| match (finish + wait).max(earliest) {
        time if time <= due.by => 0,
        _ if due.is_must || due.cost.rate == 0 => value as i64,
        time if is_linear => {
            value.min(fee + rate * (due.finish(plant, time) - deadline) as f64) as i64
        }
        time => value.min(factor * instance.loss(due, time) as f64) as i64,
    }
}
