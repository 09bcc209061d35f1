//! Improves a long plan for an aim, a window of its list at a time.
//!
//! The steps after a window keep their turns, and it may use up their [`Slack`]. So a move costs a
//! pass over the window alone.

use fastrand::Rng;

use super::anneal::{Annealer, Scope};
use super::cooling::Cooling;
use super::energy::{Handover, Objective};
use super::slack::Slack;
use super::tuning::TUNING as SEARCH;
use crate::Cutoff;
use crate::model::{Aim, Aims};
use crate::solve::driver::tuning;
use crate::solve::routed::instance::{Builder, Due, Instance, Solution};
use crate::timing::{Pick, Tick};

tuning! {
    /// The nodes in a window: at least, and for each machine.
    window: (usize, usize) = (200, 20),
}

pub struct Sweep<'a> {
    builder: Builder<'a>,
    old: Solution,
    aims: Aims,
    slack: Slack,
    /// The nodes that no window has had, the first one last.
    coming: Vec<u32>,
    width: usize,
}

impl<'a> Sweep<'a> {
    /// A plan that is short, or whose loads a window could cut in two, is better annealed whole.
    pub fn new(instance: &'a Instance, plan: &Solution, aims: Aims) -> Option<Self> {
        let width = TUNING.window.0.max(TUNING.window.1 * instance.start.slots.len());
        let is_free = !instance.has_ovens() && !instance.nodes.iter().any(|node| node.is_fixed());
        (is_free && instance.nodes.len() > 3 * width / 2).then_some(())?;
        let last = instance.plant.time(plan.figures.makespan as Tick);
        let limit = |due: &Due, done: Tick| {
            let is_lost = !due.is_must && instance.loss(due, done) == due.cost.value;
            let is_loose = is_lost && due.limit.is_none() && !aims.has(Aim::Soonest);
            let limit = if is_loose { Tick::MAX } else { due.by.max(done) };
            if aims.has(Aim::Finish) { limit.min(last) } else { limit }
        };
        let mut coming = plan.by_time(instance);
        let slack = Slack::new(instance, (plan, &coming), limit);
        coming.reverse();
        Some(Self {
            builder: Builder::new(instance),
            old: plan.clone(),
            aims,
            slack,
            coming,
            width,
        })
    }

    pub fn windows_left(&self) -> f64 {
        (self.coming.len() as f64 / self.width as f64).max(1.0)
    }

    pub fn is_done(&self) -> bool {
        self.coming.is_empty()
    }

    /// The plan, with what no window has had as it was.
    pub fn finish(mut self) -> Solution {
        for &node in self.coming.iter().rev() {
            self.builder.push(node, as_before(self.builder.instance, &self.old, node));
        }
        self.builder.finish()
    }

    /// Anneals one window, with that much `work` on each thread.
    pub fn advance(&mut self, work: u64, seeds: &mut Rng, cutoff: &Cutoff) {
        let whole = self.builder.instance;
        let cut =
            self.coming.len().saturating_sub(seeds.usize(self.width * 3 / 4..=self.width * 5 / 4));
        let mut list = self.coming.split_off(if cut < self.width / 2 { 0 } else { cut });
        list.reverse();
        for &node in &list {
            self.slack.pass(node, &self.old.teams[whole.node(node).team()]);
        }
        let mut numbers = list.clone();
        numbers.sort_unstable();
        let role = |node: u32| {
            let later = whole.after.of(node).iter();
            let later = later.filter(|next| numbers.binary_search(next).is_err());
            let by = self.slack.latest_finish[node as usize] + whole.node(node).wait;
            let promise = later.map(|_| Due::promise(&whole.plant, by)).next();
            (whole.node(node).job, promise.or(whole.due(node).cloned()))
        };
        let part = self.builder.part_of(&numbers, role);
        let mut start = Builder::new(&part);
        for node in &list {
            let place = numbers.binary_search(node).expect("the window has it");
            start.push(place as u32, as_before(whole, &self.old, *node));
        }
        let (start, handovers) = (start.finish(), self.handovers());
        let objective = Objective {
            aims: if self.is_done() { self.aims } else { before_the_end(self.aims) },
            makespan: start.figures.makespan as Tick,
            handovers: &handovers,
            ..Objective::default()
        };
        let is_parked = vec![false; part.jobs.len()];
        let first = Annealer::new(&part, &start, &is_parked, objective, Scope::All);
        let figures = *first.best_figures();
        let mut cooling = Cooling::together(first, SEARCH.hot, seeds);
        cooling.run(work, cutoff);
        let best = cooling.better_than(&figures).unwrap_or(start);
        for &place in &best.list {
            self.builder.push_as_in(numbers[place as usize], (&best, &part), place);
        }
    }

    /// For each slot, what its next node after the window asks of it.
    fn handovers(&self) -> Vec<Handover> {
        let instance = self.builder.instance;
        let of_slot = |turns: &Vec<u32>| {
            let Some(&at) = turns.last() else { return Handover::NONE };
            let (node, run) = (instance.node(at), &self.old.runs[at as usize]);
            let by = self.slack.latest_begin[at as usize];
            let hours = instance.plant.modes[run.mode as usize].setup_hours;
            Handover {
                family: node.family,
                ready: if instance.before.of(at).is_empty() { node.release } else { by },
                by: instance.plant.after(hours, by, run.changeover),
                hours,
            }
        };
        self.slack.turns.iter().map(of_slot).collect()
    }
}

/// A node's machine in a plan. Where there are no changeovers, any of its class will do.
fn as_before(instance: &Instance, plan: &Solution, node: u32) -> Pick {
    let mode = plan.runs[node as usize].mode;
    match instance.plant.modes.get(mode as usize).map(|mode| instance.plant.class(mode)) {
        Some(class) if class.changeovers.is_some() => {
            Pick::Machine(mode, plan.teams[instance.node(node).team.start as usize])
        }
        _ => Pick::Mode(mode),
    }
}

/// Only the last window has the last finish. The others can save changeovers for it.
fn before_the_end(aims: Aims) -> Aims {
    let is_last = aims.iter().last() == Some(Aim::Finish);
    let others = aims.iter().filter(|&aim| aim != Aim::Finish);
    others.chain(is_last.then_some(Aim::Changeovers)).collect()
}
