//! A whole plan, and its exact figures.

use super::floor::{Floor, Pick, Run};
use super::node::NONE;
use super::plant::Plant;
use super::types::{Due, Instance};
use crate::LeanSort;
use crate::model::{Aim, Aims};

/// In costs and in elapsed ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    pub cost: i128,
    pub lateness: i128,
    pub changeovers: i128,
    pub makespan: i128,
}

/// A key that sorts plans, the best first.
pub type Rank = (i128, [i128; 3]);

impl Figures {
    pub fn of(&self, aim: Aim) -> i128 {
        match aim {
            Aim::Soonest => self.lateness,
            Aim::Changeovers => self.changeovers,
            Aim::Finish => self.makespan,
        }
    }

    pub fn rank(&self, aims: Aims) -> Rank {
        (self.cost, aims.rank(|aim| self.of(aim)))
    }

    /// Adds what a node's run costs.
    #[inline]
    pub fn count(&mut self, instance: &Instance, node: u32, run: &Run) {
        self.changeovers += i128::from(run.changeover);
        self.cost += if run.miss > 0 { instance.plant.big_m } else { 0 };
        if let Some(due) = instance.due(node) {
            self.count_order(&instance.plant, due, run.finish + instance.node(node).wait);
        }
    }

    #[inline]
    pub fn count_order(&mut self, plant: &Plant, due: &Due, done: i64) {
        self.cost += due.loss(plant, done);
        self.lateness += due.lateness(plant, done);
        self.makespan = self.makespan.max(due.finish(plant, done).into());
    }
}

#[derive(Clone)]
pub struct Solution {
    pub list: Vec<u32>,
    /// For each node.
    pub runs: Vec<Run>,
    pub teams: Vec<u32>,
    pub figures: Figures,
}

impl Solution {
    /// When a node has finished and waited.
    pub fn done(&self, instance: &Instance, node: u32) -> i64 {
        self.runs[node as usize].finish + instance.node(node).wait
    }

    /// For each job, whether it loses all that it can.
    pub fn lost(&self, instance: &Instance) -> Vec<bool> {
        let is_lost = |job| instance.is_lost(job, |node| self.done(instance, node));
        (0..instance.jobs.len()).map(is_lost).collect()
    }

    /// The same plan, with its list in order of time.
    pub fn by_time(&self) -> Vec<u32> {
        let mut list = self.list.clone();
        list.lean_sort_by_key(|&node| self.runs[node as usize].begin);
        list
    }
}

/// Makes a solution, a node at a time.
pub struct Builder<'a> {
    pub instance: &'a Instance,
    pub floor: Floor,
    pub solution: Solution,
    /// When each node has finished and waited.
    pub done: Vec<i64>,
    /// How many predecessors each node still waits for, or `NONE` once it is placed.
    awaited: Vec<u32>,
}

impl<'a> Builder<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let len = instance.nodes.len();
        let solution = Solution {
            list: Vec::with_capacity(len),
            runs: vec![Run::default(); len],
            teams: vec![0; instance.team_places()],
            figures: Figures::default(),
        };
        let awaited = (0..len as u32).map(|node| instance.before.of(node).len() as u32).collect();
        Self { instance, floor: instance.start.clone(), solution, done: vec![0; len + 1], awaited }
    }

    pub fn is_placed(&self, node: u32) -> bool {
        self.awaited[node as usize] == NONE
    }

    /// When a node is ready, if it can come next.
    pub fn ready(&self, node: u32) -> Option<i64> {
        (self.awaited[node as usize] == 0)
            .then(|| self.instance.ready(node, |it| self.done[it as usize]))
    }

    pub fn push(&mut self, node: u32, pick: Pick) -> Run {
        let instance = self.instance;
        let ready = self.ready(node).expect("a list follows the routes");
        let own = (node, instance.node(node));
        let run = self.floor.place(
            &instance.plant,
            own,
            ready,
            pick,
            &mut self.solution.teams[own.1.team()],
        );
        (self.done[node as usize], self.awaited[node as usize]) = (run.finish + own.1.wait, NONE);
        instance.after.of(node).iter().for_each(|&next| self.awaited[next as usize] -= 1);
        self.solution.figures.count(instance, node, &run);
        self.solution.runs[node as usize] = run;
        self.solution.list.push(node);
        run
    }

    pub fn push_team(&mut self, node: u32, mode: u32, team: &[u32]) -> Run {
        self.solution.teams[self.instance.node(node).team()].copy_from_slice(team);
        self.push(node, Pick::Team(mode))
    }

    /// Gives a node the team that it has in `other`.
    pub fn push_as_in(&mut self, node: u32, other: &Solution) -> Run {
        let team = &other.teams[self.instance.node(node).team()];
        self.push_team(node, other.runs[node as usize].mode, team)
    }

    /// Appends the nodes that are left, job by job.
    pub fn finish(mut self) -> Solution {
        for node in 0..self.instance.nodes.len() as u32 {
            if !self.is_placed(node) {
                self.push(node, Pick::USUAL);
            }
        }
        self.solution
    }
}
