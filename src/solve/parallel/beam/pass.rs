//! One pass over the layers.

use super::branch::Children;
use super::layer::{CLOSED, Layer, Step};
use super::model::Model;
use super::tuning::TUNING;
use crate::solve::parallel::bounds::Prices;
use crate::solve::parallel::instance::{Instance, Solution};
use crate::{Cutoff, Shortfall, threads};

/// Beyond this many open orders, a pass would not end in useful time.
pub const MOST_ORDERS: usize = 2048;

/// The time of a step at that `width`, in steps of the search. Narrow passes have one thread.
pub fn pace(width: usize, workers: usize) -> f64 {
    TUNING.step / workers.min(width / TUNING.batch + 1) as f64
}

pub struct Beam<'a> {
    model: Model<'a>,
    pub bytes: usize,
}

pub struct Outcome {
    /// The best plan that it met, if that costs less than the target.
    pub solution: Option<Solution>,
    /// No plan costs less.
    pub bound: i128,
    /// The steps that it took, or would have taken.
    pub work: u64,
    pub is_whole: bool,
}

impl<'a> Beam<'a> {
    pub fn new(instance: &'a Instance, prices: &'a Prices) -> Self {
        Self { model: Model::new(instance, prices), bytes: TUNING.bytes }
    }

    /// The steps that its completion bounds took.
    pub fn setup_steps(&self) -> u64 {
        (self.model.prices.grid.cells.min(1024) * self.model.rows.len()) as u64
    }

    /// Looks for a plan that costs less than `target`. It gives up after `allowance` steps.
    pub fn pass(
        &self,
        mut target: i128,
        (width, allowance): (usize, u64),
        cutoff: &Cutoff,
    ) -> Result<Outcome, Shortfall> {
        let Model { instance, prices, .. } = self.model;
        let bar = |target: i128| (target - 1 - instance.settled) << prices.shift;
        let workers = threads::workers();
        let root = self.model.root();
        let mut layers = vec![root.empty(); self.model.rows.len() + root.machines(0).len() + 1];
        // A layer that fills up is thinned early, and then turns away any state that is no better.
        let mut crowded = vec![i128::MAX; layers.len()];
        let (roomy, batch) = (2 * width, (width / 8).clamp(4, TUNING.batch));
        layers[0] = root;
        let (mut trail, mut best, mut dropped, mut work) = (Vec::new(), None, i128::MAX, 0);
        for depth in 0..layers.len() {
            let empty = layers[depth].empty();
            let mut layer = std::mem::replace(&mut layers[depth], empty);
            if layer.len() == 0 {
                continue;
            }
            work += layer.remove_dominated() + self.rate(&mut layer);
            for at in 0..layer.len() {
                if let Some(cost) = self.model.final_cost(&layer, at) {
                    if instance.settled + cost < target {
                        (target, best) = (instance.settled + cost, Some(layer.labels[at].step));
                    }
                    layer.labels[at].bound = i128::MAX;
                }
            }
            dropped = dropped.min(layer.keep_best(width, bar(target)));
            if work > allowance {
                let work = work.saturating_mul(layers.len() as u64) / (depth as u64 + 1);
                return Ok(Outcome { solution: None, bound: 0, work, is_whole: false });
            }
            let first = trail.len();
            trail.extend(layer.labels.iter().map(|label| label.step));
            for batch in threads::ranges(layer.len(), batch * workers) {
                cutoff.check()?;
                let share = batch.len().div_ceil(workers).max(64);
                let parts = threads::map(threads::ranges(batch.len(), share), |part| {
                    let mut children = Children::new(bar(target), &crowded[depth..]);
                    for at in part.map(|at| batch.start + at) {
                        self.model.branch(&layer, at, (first + at) as u32, &mut children);
                    }
                    (children.layers, children.dropped, children.work)
                });
                for (children, turned_away, steps) in parts {
                    (dropped, work) = (dropped.min(turned_away), work + steps);
                    for (children, depth) in children.iter().zip(depth..) {
                        layers[depth].append(children);
                        if layers[depth].len() > 3 * roomy {
                            work += layers[depth].remove_dominated();
                            crowded[depth] =
                                crowded[depth].min(layers[depth].keep_best(roomy, bar(target)));
                            dropped = dropped.min(crowded[depth]);
                        }
                    }
                }
                let held = layers[depth..].iter().map(Layer::bytes).sum::<usize>() + layer.bytes();
                if held + size_of_val(&trail[..]) > self.bytes {
                    return Err(Shortfall::Memory);
                }
            }
        }
        let bound = target.min(prices.whole(dropped).saturating_add(instance.settled));
        Ok(Outcome {
            solution: best.map(|last| self.retrace(&trail, last)),
            bound,
            work,
            is_whole: true,
        })
    }

    /// Gives each state its full bound.
    fn rate(&self, layer: &mut Layer) -> u64 {
        let bounds = threads::map(threads::ranges(layer.len(), TUNING.batch), |part| {
            part.map(|at| self.model.bound(layer, at)).collect::<Vec<_>>()
        });
        let rated = layer.labels.iter_mut().zip(bounds.into_iter().flatten());
        rated
            .map(|(label, (bound, work))| {
                label.bound = bound;
                work
            })
            .sum()
    }

    /// Takes the steps again from the root, with each machine's number in tow.
    fn retrace(&self, trail: &[Step], last: Step) -> Solution {
        let Model { instance, rows, machines_of, .. } = &self.model;
        let earlier = |step: &Step| (step.parent > 0).then(|| trail[step.parent as usize]);
        let steps: Vec<_> = std::iter::successors(Some(last), earlier).collect();
        let machines = instance
            .classes
            .iter()
            .zip(machines_of)
            .flat_map(|(class, own)| &class.machines[..own.len()]);
        let mut machines: Vec<_> =
            self.model.root().machines(0).iter().copied().zip(machines).collect();
        let mut sequences = vec![Vec::new(); instance.class_of.len()];
        for step in steps.into_iter().rev() {
            let (state, &machine) = machines[step.machine as usize];
            if let Some(row) = step.order.map(|order| rows[order as usize]) {
                machines[step.machine as usize].0 =
                    instance.after(instance.class(machine as usize), state, row);
                sequences[machine as usize].push(row);
            } else if step.closes {
                self.model
                    .closed_with(step.machine as usize)
                    .for_each(|machine| machines[machine].0 = CLOSED);
            }
            machines_of.iter().for_each(|own| machines[own.clone()].sort_unstable());
        }
        Solution::new(instance, sequences)
    }
}
