//! A depth-first search over lists, which proves a small book's best plan.
//!
//! A node of the search is the [`Front`] of a list. It is dropped if its orders cost too much even
//! without queueing from here on, or by a [`Rule`].

use foldhash::HashMap;

use super::completion::Completion;
use super::front::{Front, Set, is_tied, members};
use super::rules::Rule;
use crate::model::{Aim, Aims};
use crate::solve::routed::instance::{Builder, Figures, Instance, Rank, Solution};
use crate::timing::{Mark, NONE, Pick, Run, Tick};

/// The numbers that dominance may keep, of 8 bytes each.
const MEMORY: usize = 40_000_000;
const MOST_SLOTS: usize = 200;

pub struct Exact<'a> {
    instance: &'a Instance,
    aims: Aims,
    pub(super) rules: Vec<Rule>,
    pub completion: Option<Completion>,
    predecessors: Vec<Set>,
    /// The classes that each node may use.
    classes: Vec<Vec<usize>>,
    fronts: Vec<Front>,
    depth: usize,
    /// By set and families, the figures and the times of earlier fronts.
    seen: HashMap<Vec<u64>, (Vec<Rank>, Vec<Tick>)>,
    remembered: usize,
    heads: Vec<Run>,
    earliest: Vec<Mark>,
    first_use: Vec<Tick>,
    key: Vec<u64>,
    times: Vec<Tick>,
    work: u64,
}

impl<'a> Exact<'a> {
    pub fn suits(instance: &Instance) -> bool {
        instance.nodes.len() <= Set::BITS as usize
            && instance.start.slots.len() <= MOST_SLOTS
            && !instance.is_sampled
            && Front::has_few_loads(instance)
    }

    pub fn new(instance: &'a Instance, aims: Aims) -> Option<Self> {
        let (len, plant) = (instance.nodes.len(), &instance.plant);
        if !Self::suits(instance) {
            return None;
        }
        let classes = |node| {
            let mut all: Vec<_> =
                instance.modes(node).iter().flat_map(|mode| plant.team(mode)).collect();
            all.sort_unstable();
            all.dedup();
            all
        };
        let predecessors =
            |node| instance.before.of(node).iter().fold(0, |set, other| set | 1 << other);
        Some(Self {
            instance,
            aims,
            rules: Rule::ALL.into_iter().filter(|rule| rule.holds(instance, aims)).collect(),
            completion: None,
            predecessors: (0..len as u32).map(predecessors).collect(),
            classes: (0..len as u32).map(classes).collect(),
            fronts: vec![Front::root(instance); len + 2],
            depth: 0,
            seen: HashMap::default(),
            remembered: 0,
            heads: vec![Run::default(); len],
            earliest: vec![Mark::default(); len + 1],
            first_use: vec![0; plant.classes.len()],
            key: Vec::new(),
            times: Vec::new(),
            work: 0,
        })
    }

    /// Searches for a plan that ranks before `best`, and puts it there. Returns whether that is now
    /// proven best, or no plan is feasible.
    pub fn run(&mut self, best: &mut Solution, work: u64) -> bool {
        if self.work == 0 {
            self.enter(best);
        }
        let end = self.work + work;
        while self.work < end {
            let (front, next) = self.fronts.split_at_mut(self.depth + 1);
            if front[self.depth].advance(self.instance, &mut next[0]) {
                self.depth += 1;
                self.enter(best);
            } else if self.depth == 0 {
                return true;
            } else {
                self.depth -= 1;
            }
        }
        false
    }

    fn open(&self) -> Set {
        Set::MAX.checked_shr(Set::BITS - self.heads.len() as u32).unwrap_or(0)
            & !self.fronts[self.depth].decided
    }

    /// Gives the deepest front its choices, unless a rule cuts it short.
    fn enter(&mut self, best: &mut Solution) {
        self.fronts[self.depth].forget_choices();
        let least = self.bound();
        if least.breaches > 0 || least.rank(self.aims) >= best.figures.rank(self.aims) {
            return;
        }
        if self.rules.contains(&Rule::LostJobs) {
            self.leave_lost_jobs();
        }
        if self.open() == 0 {
            *best = self.solution();
        } else if !(self.rules.contains(&Rule::Dominance) && self.is_dominated()) {
            let decided = self.fronts[self.depth].decided;
            let can_go = members(self.open())
                .filter(|&node| self.predecessors[node as usize] & !decided == 0);
            let (next, open) = (can_go.fold(0, |set, node| set | 1 << node), self.open());
            self.work += self.fronts[self.depth].branch(self.instance, (next, open), &self.rules);
        }
    }

    /// What the deepest front comes to if nothing queues any more.
    fn bound(&mut self) -> Figures {
        let (instance, front) = (self.instance, &self.fronts[self.depth]);
        let mut least = front.figures;
        self.earliest.copy_from_slice(&front.marks);
        self.work += 20;
        for at in members(self.open()) {
            let (node, gate) =
                (instance.node(at), instance.gate(at, |other| self.earliest[other as usize]));
            let head = front.timelines.earliest(&instance.plant, node, &gate);
            (self.heads[at as usize], self.earliest[at as usize]) = (head, node.mark(&head));
            least.count(instance, at, &head);
            self.work += 3 * node.modes.len() as u64;
        }
        if let Some(completion) =
            self.completion.as_ref().filter(|_| self.rules.contains(&Rule::Completion))
        {
            let is_root = |&at: &u32| {
                completion.parents[at as usize] == NONE
                    || front.decided >> completion.parents[at as usize] & 1 == 1
            };
            let roots =
                members(self.open()).filter(is_root).map(|at| (at, self.heads[at as usize].begin));
            least.cost = least
                .cost
                .max(front.figures.cost + completion.bound(instance, &front.timelines, roots));
        }
        if let Some(places) = &instance.places {
            let placed = self.fronts[..self.depth].iter().flat_map(|front| front.placed(instance));
            least.toll = places.toll(
                instance,
                placed.map(|(node, _, _, team)| (node, team.first().copied())),
                false,
            );
        }
        least
    }

    fn leave_lost_jobs(&mut self) {
        let (instance, front) = (self.instance, &mut self.fronts[self.depth]);
        for job in 0..instance.jobs.len() {
            let open =
                || instance.dues_of(job).iter().filter(|due| front.decided >> due.node & 1 == 0);
            let is_lost = open().all(|due| {
                instance.loss(due, self.earliest[due.node as usize].done) == due.cost.value
            });
            if is_lost && instance.jobs[job].value.is_some() {
                front.figures.cost += open().map(|due| due.cost.value).sum::<i128>();
                front.decided =
                    instance.nodes_of(job).fold(front.decided, |set, node| set | 1 << node);
            }
        }
    }

    /// Writes down all of the deepest front that its completions can depend on.
    fn describe(&mut self) {
        let (instance, open, front) = (self.instance, self.open(), &self.fronts[self.depth]);
        self.first_use.fill(Tick::MAX);
        self.key.clear();
        self.times.clear();
        self.key.push(front.decided);
        for at in members(open) {
            let (begin, terms) = (self.heads[at as usize].begin, instance.node(at).terms.iter());
            for &class in &self.classes[at as usize] {
                self.first_use[class] = self.first_use[class].min(begin);
            }
            self.times
                .extend((self.predecessors[at as usize] & front.decided != 0).then_some(begin));
            let senders =
                terms.flat_map(|terms| &terms.senders).filter(|sender| open >> sender.0 & 1 == 0);
            for mark in senders.map(|sender| front.marks[sender.0 as usize]) {
                self.times.extend([mark.done, mark.sent]);
            }
        }
        let mut slots = Vec::new();
        for (class, &first) in
            instance.plant.classes.iter().zip(&self.first_use).filter(|entry| *entry.1 < Tick::MAX)
        {
            let family = |family| class.changeovers.as_ref().map_or(0, |_| u64::from(family));
            let is_tied = is_tied(instance, open, class);
            slots.clear();
            slots.extend(front.timelines.slots[class.slots.clone()].iter().map(|slot| {
                (
                    family(slot.family) | u64::from(is_tied && slot.has_guest) << 32,
                    slot.free.max(first),
                )
            }));
            if !is_tied {
                slots.sort_unstable();
            }
            self.times.extend(slots.iter().map(|slot| slot.1));
            self.key.extend(
                slots.iter().map(|slot| slot.0).filter(|_| is_tied || class.changeovers.is_some()),
            );
        }
        // The last finish is no sum, so a lead in it may not last.
        self.times.push(if self.aims.has(Aim::Finish) {
            front.figures.makespan as Tick
        } else {
            0
        });
    }

    fn is_dominated(&mut self) -> bool {
        self.describe();
        let figures = Figures { makespan: 0, ..self.fronts[self.depth].figures };
        let (rank, times, has_room) =
            (figures.rank(self.aims), &self.times, self.remembered < MEMORY);
        if has_room && !self.seen.contains_key(&self.key) {
            self.seen.insert(self.key.clone(), Default::default());
            self.remembered += 30;
        }
        let Some((ranks, others)) = self.seen.get_mut(&self.key) else { return false };
        self.work += 40 + 2 * ranks.len() as u64;
        let is_sooner = |a: &[Tick], b: &[Tick]| a.iter().zip(b).all(|(a, b)| a <= b);
        let mut beaten = None;
        for (at, (other, its)) in ranks.iter().zip(others.chunks(times.len())).enumerate() {
            if is_sooner(its, times) && *other <= rank {
                return true;
            }
            beaten = beaten.or((is_sooner(times, its) && rank <= *other).then_some(at));
        }
        if let Some(at) = beaten {
            ranks[at] = rank;
            others[at * times.len()..][..times.len()].copy_from_slice(times);
        } else if has_room {
            ranks.push(rank);
            others.extend(times);
            self.remembered += 2 * (times.len() + 14);
        }
        false
    }

    fn solution(&self) -> Solution {
        let mut builder = Builder::new(self.instance);
        for (node, mode, loading, team) in
            self.fronts[..self.depth].iter().flat_map(|front| front.placed(self.instance))
        {
            let own = &mut builder.solution.teams[self.instance.node(node).team()];
            own.iter_mut().zip(team).for_each(|(own, &slot)| *own = slot);
            builder.push_into(node, Pick::Team(mode), loading);
        }
        builder.finish()
    }

    /// Follows a plan, and returns the highest cost that the search believes of any front on its way.
    #[cfg(test)]
    pub(super) fn highest_bound_along(&mut self, plan: &Solution) -> i128 {
        let (instance, mut builder, mut highest) = (self.instance, Builder::new(self.instance), 0);
        let list = plan.list.iter().map(Some).chain([None]);
        for node in list {
            // A load is placed whole.
            if node.is_none_or(|&node| !plan.runs[node as usize].joins) {
                let front = &mut self.fronts[0];
                (front.timelines, front.marks) = (builder.timelines.clone(), builder.marks.clone());
                front.figures = builder.solution.figures;
                front.decided = builder.solution.list.iter().fold(0, |set, node| set | 1 << node);
                highest = highest.max(self.bound().cost);
            }
            node.into_iter().for_each(|&node| _ = builder.push_as_in(node, (plan, instance), node));
        }
        highest
    }
}
