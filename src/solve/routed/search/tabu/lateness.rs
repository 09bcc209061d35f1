//! The search for the least loss of a large job shop, in which orders pay for each tick late.
//!
//! Each order has a target, and the walk works on the path that passes its target by most. Each move
//! then puts that order's target a little later, and the less so the more the order pays. So orders
//! get the walk's attention in proportion to their penalties, and one that is on time gets none.

use super::graph::Graph;
use super::walk::Walk;
use crate::solve::driver::tuning;
use crate::solve::routed::instance::{Counting, Due, Instance, Solution};

tuning! {
    /// In a smaller shop, or with routes of up to so many steps, annealing the list does better.
    least_nodes: usize = 400,
    short_route: usize = 10,
    tenure: f64 = 8.0,
    /// The usual steps by which a move shifts a usual order's target, at first and in the end.
    stride: (f64, f64) = (0.08, 0.003),
    /// The nodes in a window: at least, and for each machine.
    window: (usize, usize) = (4000, 40),
    /// The moves after which the targets count anew, for each window that the shop has.
    moves: usize = 32,
    /// A forbidden move is made if it promises to gain this many usual steps.
    aspiration: f64 = 3.0,
}

#[derive(Clone)]
pub struct ForLateness<'a> {
    walk: Walk<'a>,
    targets: Vec<f64>,
    /// How far a move shifts each, at a stride of 1.
    paces: Vec<f64>,
    best: Graph<'a>,
    pub least: i128,
    pub latest: i128,
}

impl<'a> ForLateness<'a> {
    /// Each step has one machine, and no order comes near its cap in a `plan`.
    pub fn suits(instance: &Instance, plan: &Solution) -> bool {
        let end = instance.plant.time(plan.figures.makespan as i64);
        let is_linear = |due: &Due| {
            !due.is_must
                && due.cost.fee == 0
                && due.cost.rate > 0
                && instance.loss(due, end) < due.cost.value
        };
        let is_bound = |node: u32| match instance.modes(node) {
            [mode] => instance.plant.class(mode).slots.len() == 1,
            modes => modes.is_empty(),
        };
        instance.nodes.len() >= TUNING.least_nodes
            && instance.nodes.len() > TUNING.short_route * instance.dues.len()
            && Graph::holds_all_rules(instance)
            && matches!(instance.tariff.counting, Counting::Ticks)
            && instance.dues.iter().all(is_linear)
            && (0..instance.nodes.len() as u32).all(is_bound)
    }

    pub fn new(instance: &'a Instance, start: &Solution, seed: u64) -> Self {
        let (best, dues) = (Graph::new(instance, start), &instance.dues);
        let mean = dues.iter().map(|due| due.cost.rate as f64).sum::<f64>() / dues.len() as f64;
        let pace = |due: &Due| instance.usual_duration * (mean / due.cost.rate as f64).min(30.0);
        Self {
            targets: dues.iter().map(|due| best.done(due.node).max(due.by) as f64).collect(),
            paces: dues.iter().map(pace).collect(),
            walk: Walk::new(best.clone(), TUNING.tenure, seed),
            best,
            least: start.figures.cost,
            latest: start.figures.cost,
        }
    }

    pub fn solution(&self) -> Solution {
        self.best.solution()
    }

    /// Takes up the plan and the targets of another search.
    pub fn follow(&mut self, leader: &Self) {
        self.walk.graph.clone_from(&leader.walk.graph);
        self.targets.clone_from(&leader.targets);
    }

    /// `progress` goes from 0 to 1 over the search.
    pub fn run(&mut self, work: u64, progress: f64) {
        let (instance, end) = (self.best.instance, self.walk.work + work);
        let (first, last) = TUNING.stride;
        let (stride, len) = (first * (last / first).powf(progress), instance.nodes.len());
        let width = TUNING.window.0.max(TUNING.window.1 * instance.start.slots.len()).min(len);
        self.walk.graph.sort();
        while self.walk.work < end && self.latest > 0 {
            self.aim();
            let middle = self.walk.rng.usize(..len).saturating_sub(width / 2).min(len - width);
            self.walk.graph.open(middle..middle + width);
            let gain = TUNING.aspiration * instance.usual_duration;
            self.walk.record = self.walk.graph.longest - gain as i64;
            for _ in 0..TUNING.moves * len / width {
                let due = instance.node(self.walk.step()).due as usize;
                self.targets
                    .get_mut(due)
                    .into_iter()
                    .for_each(|target| *target += stride * self.paces[due]);
            }
            let graph = &mut self.walk.graph;
            graph.close();
            self.walk.work += len as u64 / 2;
            self.latest =
                instance.dues.iter().map(|due| instance.loss(due, graph.done(due.node))).sum();
            if self.latest < self.least {
                self.least = self.latest;
                self.best.clone_from(graph);
            }
        }
    }

    /// Shifts all targets so that the worst is just met, keeps them after the deadlines, and turns
    /// them into the graph's leads.
    fn aim(&mut self) {
        let graph = &mut self.walk.graph;
        let all = graph.instance.dues.iter().zip(&self.targets);
        let late = all.filter(|(due, _)| graph.done(due.node) > due.by);
        let worst =
            late.map(|(due, target)| graph.done(due.node) as f64 - target).fold(f64::MIN, f64::max);
        for (due, target) in graph.instance.dues.iter().zip(&mut self.targets) {
            *target = (*target + worst).max(due.by as f64 + 1.0);
        }
        let last = self.targets.iter().copied().fold(0.0, f64::max);
        graph
            .leads
            .iter_mut()
            .zip(&self.targets)
            .for_each(|(lead, target)| *lead = (last - target) as i64);
    }
}
