//! The graph of steps, and what its orders cost.

use std::ops::Range;
use std::sync::Arc;

use super::floor::{Floor, Run};
use super::node::{NONE, Node};
use super::plant::{Mode, Plant};
use crate::solve::units::Cost;

/// The end of an order.
#[derive(Clone)]
pub struct Due {
    pub node: u32,
    /// The row that stands for the order.
    pub bearer: u32,
    /// The last time at which it is on time.
    pub by: i64,
    /// The deadline, and when the steps that are held have finished, both in elapsed time.
    pub deadline: i128,
    pub held_until: i64,
    pub cost: Cost,
    pub is_must: bool,
}

impl Due {
    pub fn finish(&self, plant: &Plant, time: i64) -> i64 {
        plant.elapsed(time).max(self.held_until)
    }

    pub fn lateness(&self, plant: &Plant, time: i64) -> i128 {
        if time <= self.by { 0 } else { i128::from(self.finish(plant, time)) - self.deadline }
    }

    pub fn loss(&self, plant: &Plant, time: i64) -> i128 {
        match self.lateness(plant, time) {
            late if late <= self.cost.grace => late * self.cost.rate,
            _ => self.cost.value,
        }
    }

    /// The last time at which it keeps some of its value.
    pub fn latest(&self, plant: &Plant) -> i64 {
        let elapsed = (self.deadline + self.cost.grace).clamp(-1, 1 << 61) as i64;
        if self.held_until > elapsed || self.cost.value == 0 { -1 } else { plant.time(elapsed) }
    }
}

/// Orders that `after` links.
#[derive(Clone)]
pub struct Job {
    pub nodes: Range<usize>,
    pub dues: Range<usize>,
    /// What it costs if it runs after all else, or `None` if it has a `must` or a pin.
    pub value: Option<i128>,
}

/// For each node, some others.
#[derive(Clone)]
pub struct Links {
    ends: Vec<u32>,
    nodes: Vec<u32>,
}

impl Default for Links {
    fn default() -> Self {
        Self { ends: vec![0], nodes: Vec::new() }
    }
}

impl Links {
    #[inline]
    pub fn of(&self, node: u32) -> &[u32] {
        &self.nodes[self.ends[node as usize] as usize..self.ends[node as usize + 1] as usize]
    }

    pub(super) fn push(&mut self, nodes: impl IntoIterator<Item = u32>) {
        self.nodes.extend(nodes);
        self.ends.push(self.nodes.len() as u32);
    }

    fn reversed(&self) -> Self {
        let mut lists = vec![Vec::new(); self.ends.len() - 1];
        for node in 0..lists.len() as u32 {
            self.of(node).iter().for_each(|&other| lists[other as usize].push(node));
        }
        let mut reversed = Self::default();
        lists.into_iter().for_each(|list| reversed.push(list));
        reversed
    }
}

/// Nodes are numbered job by job, each after its predecessors.
pub struct Instance {
    pub plant: Arc<Plant>,
    pub nodes: Vec<Node>,
    pub before: Links,
    pub after: Links,
    pub dues: Vec<Due>,
    pub jobs: Vec<Job>,
    /// The machines before the first node.
    pub start: Floor,
    /// Each node's run if it never queued, which none is sooner than.
    pub heads: Vec<Run>,
    /// The least work and waiting from the beginning of each node to the end of its job.
    pub tails: Vec<i64>,
    /// That of a step, on average.
    pub usual_duration: f64,
    /// The same with its share of nights and weekends, in elapsed time and in the instance's.
    pub usual_elapsed: f64,
    pub usual_span: f64,
}

impl Instance {
    /// Works out what follows from the nodes, whose `job`s have to rise.
    pub(super) fn of(
        plant: Arc<Plant>,
        mut nodes: Vec<Node>,
        before: Links,
        dues: Vec<Due>,
        start: Floor,
    ) -> Self {
        let (len, mut places, mut jobs) = (nodes.len() as u32, 0, Vec::<Job>::new());
        let mut job = NONE;
        for (at, node) in (0..).zip(&mut nodes) {
            node.sole = match *before.of(at) {
                [] => len,
                [sole] => sole,
                _ => NONE,
            };
            node.team = places..places + node.team.len() as u32;
            places = node.team.end;
            if std::mem::replace(&mut job, node.job) != node.job {
                let (at, due) = (at as usize, jobs.last().map_or(0, |job| job.dues.end));
                jobs.push(Job { nodes: at..at, dues: due..due, value: Some(0) });
            }
            node.job = jobs.len() as u32 - 1;
            let (job, due) = (&mut jobs[node.job as usize], dues.get(node.due as usize));
            (job.nodes.end, job.dues.end) = (job.nodes.end + 1, job.dues.end + due.iter().len());
            let is_bound = node.pin.is_some() || due.is_some_and(|due| due.is_must);
            job.value =
                job.value.filter(|_| !is_bound).map(|it| it + due.map_or(0, |it| it.cost.value));
        }
        let (after, mut tails) = (before.reversed(), vec![0; nodes.len()]);
        for at in (0..nodes.len()).rev() {
            let rest = after.of(at as u32).iter().map(|&next| tails[next as usize]).max();
            tails[at] = nodes[at].duration + nodes[at].wait + rest.unwrap_or(0);
        }
        let steps = nodes.iter().filter(|node| !node.is_join());
        let work: f64 = steps.clone().map(|node| node.duration as f64).sum();
        let usual_duration = (work / steps.count().max(1) as f64).max(1.0);
        let hours = plant.scale.as_ref().or(plant.hours.first());
        let many = (100.0 * usual_duration).min(1e15);
        let usual_elapsed =
            hours.map_or(1.0, |it| it.elapsed(many as i64) as f64 / many) * usual_duration;
        let usual_span = if plant.scale.is_some() { usual_duration } else { usual_elapsed };
        let heads = Vec::new();
        let mut instance = Self {
            plant,
            nodes,
            before,
            after,
            dues,
            jobs,
            start,
            heads,
            tails,
            usual_duration,
            usual_elapsed,
            usual_span,
        };
        let mut done = vec![0; len as usize + 1];
        for at in 0..len {
            let node = instance.node(at);
            let head = instance.start.earliest(
                &instance.plant,
                node,
                instance.ready(at, |it| done[it as usize]),
            );
            done[at as usize] = head.finish + node.wait;
            instance.heads.push(head);
        }
        instance
    }

    #[inline(always)]
    pub fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    pub fn modes(&self, node: u32) -> &[Mode] {
        let modes = &self.node(node).modes;
        &self.plant.modes[modes.start as usize..modes.end as usize]
    }

    pub fn due(&self, node: u32) -> Option<&Due> {
        self.dues.get(self.node(node).due as usize)
    }

    pub fn nodes_of(&self, job: usize) -> Range<u32> {
        self.jobs[job].nodes.start as u32..self.jobs[job].nodes.end as u32
    }

    pub fn dues_of(&self, job: usize) -> &[Due] {
        &self.dues[self.jobs[job].dues.clone()]
    }

    /// The length of a list of all teams.
    pub fn team_places(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.team.end as usize)
    }

    /// When a node is ready. `done` says when each has finished and waited, and 0 past the last.
    #[inline(always)]
    pub fn ready(&self, node: u32, done: impl Fn(u32) -> i64) -> i64 {
        match *self.node(node) {
            Node { sole: NONE, release, .. } => {
                self.before.of(node).iter().map(|&it| done(it)).fold(release, i64::max)
            }
            Node { sole, release, .. } => done(sole).max(release),
        }
    }

    /// Whether a job loses all that it can, given when each node has finished and waited.
    pub fn is_lost(&self, job: usize, done: impl Fn(u32) -> i64) -> bool {
        let is_lost = |due: &Due| due.loss(&self.plant, done(due.node)) == due.cost.value;
        self.jobs[job].value.is_some() && self.dues_of(job).iter().all(is_lost)
    }

    /// When a node has finished and waited, at the earliest.
    pub fn earliest(&self, node: u32) -> i64 {
        self.heads[node as usize].finish + self.node(node).wait
    }

    /// When a job can begin at the earliest.
    pub fn head_of(&self, job: usize) -> i64 {
        self.heads[self.jobs[job].nodes.start].begin
    }

    pub fn has_changeovers(&self) -> bool {
        self.plant.classes.iter().any(|class| class.changeovers.is_some())
    }
}
