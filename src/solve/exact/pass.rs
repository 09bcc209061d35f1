//! One pass over the layers.

use super::branch::Brood;
use super::layer::{CLOSED, Layer, Step};
use super::rules::Rules;
use crate::solve::bounds::{Prices, Routed};
use crate::solve::instance::{Draft, Instance};
use crate::{Cutoff, Shortfall, parallel};

/// Beyond this many open orders, a pass would not end in useful time.
pub const MOST_ORDERS: usize = 2048;
/// States and their trail may take half of the budget of 512 MB, as sifting copies them.
const BYTES: usize = 256 << 20;
/// A thread branches at most this many states between looks at the clock and the memory.
const BATCH: usize = 512;

pub struct Exact<'a> {
    rules: Rules<'a>,
    pub bytes: usize,
}

pub struct Finding {
    /// The best plan that it met, if that costs less than the target.
    pub draft: Option<Draft>,
    /// No plan costs less.
    pub bound: i128,
    /// The steps that it took, or would have taken.
    pub work: u64,
    pub is_whole: bool,
}

impl<'a> Exact<'a> {
    pub fn new(instance: &'a Instance, prices: &'a Prices, routed: Option<&'a Routed>) -> Self {
        Self { rules: Rules::new(instance, prices, routed), bytes: BYTES }
    }

    /// Looks for a plan that costs less than `target`. It gives up after `allowance` steps.
    pub fn pass(
        &self,
        mut target: i128,
        (width, allowance): (usize, u64),
        cutoff: &Cutoff,
    ) -> Result<Finding, Shortfall> {
        let Rules { instance, prices, .. } = self.rules;
        let bar = |target: i128| (target - 1 - instance.settled) << prices.shift;
        let workers = parallel::workers();
        let root = self.rules.root();
        let mut layers = vec![root.empty(); self.rules.rows.len() + root.seats(0).len() + 1];
        // A layer that fills up is thinned early, and then turns away any state that is no better.
        let mut crowded = vec![i128::MAX; layers.len()];
        let (roomy, batch) = (2 * width, (width / 8).clamp(4, BATCH));
        layers[0] = root;
        let (mut trail, mut best, mut dropped, mut work) = (Vec::new(), None, i128::MAX, 0);
        for depth in 0..layers.len() {
            let empty = layers[depth].empty();
            let mut layer = std::mem::replace(&mut layers[depth], empty);
            if layer.len() == 0 {
                continue;
            }
            work += layer.sift() + self.rate(&mut layer);
            for at in 0..layer.len() {
                if let Some(cost) = self.rules.final_cost(&layer, at) {
                    if instance.settled + cost < target {
                        (target, best) = (instance.settled + cost, Some(layer.heads[at].step));
                    }
                    layer.heads[at].bound = i128::MAX;
                }
            }
            dropped = dropped.min(layer.thin(width, bar(target)));
            if work > allowance {
                let work = work.saturating_mul(layers.len() as u64) / (depth as u64 + 1);
                return Ok(Finding { draft: None, bound: 0, work, is_whole: false });
            }
            let first = trail.len();
            trail.extend(layer.heads.iter().map(|head| head.step));
            for batch in parallel::ranges(layer.len(), batch * workers) {
                cutoff.check()?;
                let share = batch.len().div_ceil(workers).max(64);
                let broods = parallel::map(parallel::ranges(batch.len(), share), |part| {
                    let mut brood = Brood::new(bar(target), &crowded[depth..]);
                    for at in part.map(|at| batch.start + at) {
                        self.rules.branch(&layer, at, (first + at) as u32, &mut brood);
                    }
                    (brood.layers, brood.dropped, brood.work)
                });
                for (children, turned_away, steps) in broods {
                    (dropped, work) = (dropped.min(turned_away), work + steps);
                    for (children, depth) in children.iter().zip(depth..) {
                        layers[depth].append(children);
                        if layers[depth].len() > 3 * roomy {
                            work += layers[depth].sift();
                            crowded[depth] =
                                crowded[depth].min(layers[depth].thin(roomy, bar(target)));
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
        Ok(Finding {
            draft: best.map(|last| self.retrace(&trail, last)),
            bound,
            work,
            is_whole: true,
        })
    }

    /// Gives each state its full bound.
    fn rate(&self, layer: &mut Layer) -> u64 {
        let bounds = parallel::map(parallel::ranges(layer.len(), BATCH), |part| {
            part.map(|at| self.rules.bound(layer, at)).collect::<Vec<_>>()
        });
        let rated = layer.heads.iter_mut().zip(bounds.into_iter().flatten());
        rated
            .map(|(head, (bound, work))| {
                head.bound = bound;
                work
            })
            .sum()
    }

    /// Takes the steps again from the root, with each seat's machine in tow.
    fn retrace(&self, trail: &[Step], last: Step) -> Draft {
        let Rules { instance, rows, seats_of, .. } = &self.rules;
        let earlier = |step: &Step| (step.parent > 0).then(|| trail[step.parent as usize]);
        let steps: Vec<_> = std::iter::successors(Some(last), earlier).collect();
        let machines =
            instance.banks.iter().zip(seats_of).flat_map(|(bank, own)| &bank.machines[..own.len()]);
        let mut seats: Vec<_> = self.rules.root().seats(0).iter().copied().zip(machines).collect();
        let mut routes = vec![Vec::new(); instance.bank_of.len()];
        for step in steps.into_iter().rev() {
            let (state, &machine) = seats[step.seat as usize];
            if let Some(row) = step.order.map(|order| rows[order as usize]) {
                seats[step.seat as usize].0 =
                    instance.after(instance.bank(machine as usize), state, row);
                routes[machine as usize].push(row);
            } else if step.closes {
                self.rules.closed_with(step.seat as usize).for_each(|seat| seats[seat].0 = CLOSED);
            }
            seats_of.iter().for_each(|own| seats[own.clone()].sort_unstable());
        }
        Draft::new(instance, routes)
    }
}
