//! One thread's turn in the tree. It follows a child while that stays near the least bound.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::branching::{Branching, branch};
use super::master::Master;
use super::node::{Node, Origin};
use super::pseudo_costs::PseudoCosts;
use super::rounding;
use super::scale::Scale;
use super::tuning::TUNING;
use crate::Cutoff;
use crate::solve::parallel::instance::Solution;

pub struct Worker<'a, 'b> {
    pub scale: &'b Arc<Scale<'a>>,
    pub cutoff: &'b Cutoff<'b>,
    pub pseudo_costs: PseudoCosts,
    pub target: i128,
    /// The least bound of all open nodes, as the turn began.
    pub least: i64,
    pub workload: Workload<'a>,
}

/// What a worker is dealt, and what it gives back.
#[derive(Default)]
pub struct Workload<'a> {
    pub master: Option<Master<'a>>,
    pub nodes: BinaryHeap<Node>,
    /// The best plan that it met, however poor.
    pub solution: Option<Solution>,
    /// The bounds of the nodes that it gave up.
    pub given_up: Vec<i128>,
    /// The objective that each split led to.
    pub gains: Vec<(Origin, f64)>,
    pub work: u64,
}

impl<'a> Worker<'a, '_> {
    pub fn run(mut self, allowance: u64) -> Workload<'a> {
        while self.workload.work < allowance && self.cutoff.check().is_ok() {
            let Some(mut master) = self.workload.master.take().or_else(|| self.next()) else {
                break;
            };
            let is_done = master.advance(self.scale.bar(self.target));
            self.workload.work += master.take_work();
            self.workload.master = if is_done { self.conclude(master) } else { Some(master) };
        }
        self.workload
    }

    fn next(&mut self) -> Option<Master<'a>> {
        let node =
            self.workload.nodes.pop().filter(|node| node.bound <= self.scale.bar(self.target))?;
        Some(Master::new(self.scale.clone(), node))
    }

    /// Replaces a node by its children. Returns the one to go on with, if any.
    fn conclude(&mut self, mut master: Master<'a>) -> Option<Master<'a>> {
        let (scale, bar) = (self.scale, self.scale.bar(self.target));
        if let Some(origin) = master.node.origin.take() {
            let objective = master.objective().max(master.node.bound as f64).min(bar as f64);
            self.pseudo_costs.note(origin, objective);
            self.workload.gains.push((origin, objective));
        }
        (master.node.bound <= bar).then_some(())?;
        master.simplex.improve(1000);
        let uses = rounding::uses(&master);
        for solution in [rounding::by_share(&master), rounding::by_start(scale, &uses)] {
            self.target = self.target.min(solution.cost);
            if self.workload.solution.as_ref().is_none_or(|best| solution.cost < best.cost) {
                self.workload.solution = Some(solution);
            }
        }
        if scale.bar(self.target) < bar {
            // A better plan calls for a finer bound.
            return Some(master);
        }
        let found = branch(&mut master, &uses, &self.pseudo_costs, self.target, self.cutoff);
        self.workload.work += master.take_work();
        match found {
            Branching::Leaf(bound) => self.workload.given_up.push(bound),
            Branching::Refined(node) => return Some(Master::new(scale.clone(), node)),
            Branching::Split(likelier, other) => {
                self.workload.nodes.push(other);
                if (likelier.bound - self.least) as f64 <= TUNING.dive * (bar - self.least) as f64 {
                    return Some(Master::new(scale.clone(), likelier));
                }
                self.workload.nodes.push(likelier);
            }
        }
        None
    }
}
