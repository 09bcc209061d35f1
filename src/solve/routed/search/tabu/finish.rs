//! The search for the last finish, where no deadline can matter.

use super::graph::Graph;
use super::walk::Walk;
use crate::solve::driver::tuning;
use crate::solve::routed::instance::{Due, Instance, Solution};

tuning! {
    tenure: f64 = 5.0,
    /// The moves without gain after which the search goes back to its best plan.
    patience: u64 = 20_000,
}

#[derive(Clone)]
pub struct ForFinish<'a> {
    walk: Walk<'a>,
    best: Graph<'a>,
    gained_at: u64,
}

impl<'a> ForFinish<'a> {
    /// Whether no plan that ends by `makespan` loses more than another.
    pub fn suits(instance: &Instance, makespan: i64) -> bool {
        let end = instance.plant.time(makespan);
        let is_settled =
            |due: &Due| instance.loss(due, instance.earliest(due.node)) == instance.loss(due, end);
        Graph::holds_all_rules(instance) && instance.dues.iter().all(is_settled)
    }

    pub fn new(instance: &'a Instance, start: &Solution, seed: u64) -> Self {
        let best = Graph::new(instance, start);
        Self { walk: Walk::new(best.clone(), TUNING.tenure, seed), best, gained_at: 0 }
    }

    pub fn makespan(&self) -> i64 {
        self.best.longest
    }

    pub fn solution(&self) -> Solution {
        self.best.solution()
    }

    /// Takes up the best plan of another search.
    pub fn follow(&mut self, leader: &Self) {
        self.best.clone_from(&leader.best);
    }

    pub fn run(&mut self, work: u64) {
        let (end, walk) = (self.walk.work + work, &mut self.walk);
        while walk.work < end {
            if walk.moves - self.gained_at > TUNING.patience {
                walk.graph.clone_from(&self.best);
                self.gained_at = walk.moves;
            }
            walk.record = self.best.longest;
            walk.step();
            if walk.graph.longest < self.best.longest {
                self.gained_at = walk.moves;
            }
            if walk.graph.longest <= self.best.longest {
                self.best.clone_from(&walk.graph);
            }
        }
    }
}
