//! The graph of steps, and what its orders cost.

use std::ops::Range;
use std::sync::Arc;

use super::due::{Counting, Due, Tariff};
use crate::solve::units::Cost;
use crate::time::Micros;
use crate::timing::{Gate, Mark, Mode, NONE, Node, Plant, Run, Tick, Timelines};

/// Where the steps stood in an earlier plan.
pub struct Places {
    /// By row: its slot, and when it was to start.
    pub(super) old: Vec<Option<(u32, Micros)>>,
    /// In costs, for each step.
    pub cost: f64,
}

/// Orders that `after` links.
#[derive(Clone)]
pub struct Job {
    pub nodes: Range<usize>,
    pub dues: Range<usize>,
    /// What it costs if it runs after all else, or `None` if a rule keeps it from that.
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
#[derive(Clone)]
pub struct Instance {
    pub plant: Arc<Plant>,
    pub tariff: Arc<Tariff>,
    /// If moves have a cost.
    pub places: Option<Arc<Places>>,
    /// Whether some ways to make a step are left out, so that no bound holds.
    pub is_sampled: bool,
    /// Those of the first 64 nodes that have to be made on a certain slot, as bits.
    pub tied: u64,
    pub nodes: Vec<Node>,
    pub before: Links,
    pub after: Links,
    pub dues: Vec<Due>,
    pub jobs: Vec<Job>,
    /// The machines before the first node.
    pub start: Timelines,
    /// When the last of them is free.
    pub last_ready: Tick,
    /// Each node's run if it never queued, which none is sooner than.
    pub heads: Vec<Run>,
    /// The least work and waiting from the beginning of each node to the end of its job.
    pub tails: Vec<i64>,
    /// That of a step, on average. It serves as a span of paced time too.
    pub usual_duration: f64,
    /// The same with its share of nights and weekends, in elapsed time and in the instance's.
    pub usual_elapsed: f64,
    pub usual_span: f64,
}

impl Instance {
    /// Works out what follows from the nodes, whose `job`s have to rise.
    pub(super) fn of(
        (plant, tariff): (Arc<Plant>, Arc<Tariff>),
        mut nodes: Vec<Node>,
        before: Links,
        dues: Vec<Due>,
        start: Timelines,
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
            let is_bound =
                node.is_fixed() || due.is_some_and(|due| due.is_must || due.limit.is_some());
            job.value = job
                .value
                .filter(|_| !is_bound)
                .map(|value| value + due.map_or(0, |due| due.cost.value));
        }
        let (after, mut tails) = (before.reversed(), vec![0; nodes.len()]);
        for at in (0..nodes.len()).rev() {
            let rest = after.of(at as u32).iter().map(|&next| tails[next as usize]).max();
            let (node, modes) =
                (&nodes[at], nodes[at].modes.start as usize..nodes[at].modes.end as usize);
            let ahead = plant.modes[modes].iter().map(|mode| mode.ahead).min().unwrap_or(0);
            tails[at] = node.wait + node.duration.max(ahead + rest.unwrap_or(0));
        }
        let usual_duration = usual_duration(&plant, &nodes);
        let hours = plant.scale.as_ref().or(plant.pace.and_then(|at| plant.hours(at)));
        let many = (100.0 * usual_duration).min(1e15);
        let usual_elapsed =
            hours.map_or(1.0, |hours| hours.elapsed(many as i64) as f64 / many) * usual_duration;
        let usual_span = if plant.scale.is_some() { usual_duration } else { usual_elapsed };
        let heads = Vec::new();
        let tied = (0..64)
            .zip(&nodes)
            .fold(0, |set, (at, node)| set | u64::from(node.machine().is_some()) << at);
        let mut instance = Self {
            plant,
            tariff,
            places: None,
            is_sampled: false,
            tied,
            nodes,
            before,
            after,
            dues,
            jobs,
            last_ready: start.slots.iter().map(|slot| slot.free).max().unwrap_or(0),
            start,
            heads,
            tails,
            usual_duration,
            usual_elapsed,
            usual_span,
        };
        let mut marks = vec![Mark::default(); len as usize + 1];
        for at in 0..len {
            let (node, gate) =
                (instance.node(at), instance.gate(at, |other| marks[other as usize]));
            let head = instance.start.earliest(&instance.plant, node, &gate);
            marks[at as usize] = node.mark(&head);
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

    /// What a node waits for. There is a `mark` of 0 past the last node.
    #[inline(always)]
    pub fn gate(&self, at: u32, mark: impl Fn(u32) -> Mark) -> Gate {
        match self.node(at) {
            node if node.sole == NONE || node.terms.is_some() => {
                node.gate(self.before.of(at), mark)
            }
            node => Gate::at(mark(node.sole).done.max(node.release)),
        }
    }

    /// What an order costs that has finished and waited at that time.
    #[inline]
    pub fn loss(&self, due: &Due, time: Tick) -> i128 {
        match time > due.by {
            true if due.is_must => self.tariff.big_m,
            true => due.bill(&self.tariff, due.lateness(&self.plant, time)),
            false => 0,
        }
    }

    /// Whether a job loses all that it can, given when each node has finished and waited.
    pub fn is_lost(&self, job: usize, done: impl Fn(u32) -> i64) -> bool {
        let is_lost = |due: &Due| self.loss(due, done(due.node)) == due.cost.value;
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

    /// A run's begin in the time of another reading of the book.
    pub fn in_ticks_of(&self, other: &Self, run: &Run) -> Run {
        let begin = i128::from(run.begin) * self.tariff.tick / other.tariff.tick;
        Run { begin: begin.min(Tick::MAX.into()) as Tick, ..*run }
    }

    /// The same book, in which each tick of lateness costs 1. The annealer is at its best on money.
    pub fn with_lateness_as_loss(&self) -> Self {
        let horizon = i128::from(self.plant.horizon);
        let posed =
            |due: &Due| Due { cost: Cost::linear((horizon - due.deadline).max(0)), ..due.clone() };
        let dues: Vec<_> = self.dues.iter().map(posed).collect();
        let big_m = dues.iter().map(|due| due.cost.value).sum::<i128>() + 1;
        let tariff = Tariff {
            big_m,
            counting: Counting::Ticks,
            money: self.tariff.money.clone(),
            tick: self.tariff.tick,
        };
        Self::of(
            (self.plant.clone(), tariff.into()),
            self.nodes.clone(),
            self.before.clone(),
            dues,
            self.start.clone(),
        )
    }

    /// The same book with other terms for its nodes.
    pub fn with_nodes(&self, nodes: Vec<Node>) -> Self {
        let shared = (self.plant.clone(), self.tariff.clone());
        Self::of(shared, nodes, self.before.clone(), self.dues.clone(), self.start.clone())
    }

    /// The least time of all steps together.
    pub fn work(&self) -> f64 {
        self.nodes.iter().map(|node| (node.setup + node.duration) as f64).sum()
    }

    pub fn has_changeovers(&self) -> bool {
        self.plant.classes.iter().any(|class| class.changeovers.is_some())
    }
}

/// Steps that never queue do not count, and the few longest count as twice the next.
fn usual_duration(plant: &Plant, nodes: &[Node]) -> f64 {
    let queues = |node: &&Node| {
        !node.is_join() && !plant.class(&plant.modes[node.modes.start as usize]).is_unlimited
    };
    let mut all: Vec<_> =
        nodes.iter().filter(queues).map(|node| node.setup + node.duration).collect();
    let place = all.len() * 99 / 100;
    let most = if all.is_empty() { 0 } else { *all.select_nth_unstable(place).1 };
    let work: f64 = all.iter().map(|&work| work.min(most.saturating_mul(2)) as f64).sum();
    (work / all.len().max(1) as f64).max(1.0)
}
