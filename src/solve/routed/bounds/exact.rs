//! A depth-first search over lists, which proves a small book's best plan.
//!
//! A node of the search is the front of a list. These rules cut it short:
//!
//! - **Bound.** No order finishes sooner than it would without queueing from here on, and the rest
//!   costs no less than its [`Completion`].
//! - **Dominance.** An earlier front with the same nodes was no dearer, and left nothing later.
//! - **Conflict.** Without changeovers, the next node shares a class with the one that can finish
//!   first, and begins before that finish. Otherwise that one could go first, and harm none.
//! - **Lost jobs.** Without changeovers or aims, a job that is sure to be lost runs last.
//! - **Like slots.** Of slots with one family, only the least idle is tried.

use foldhash::HashMap;

use super::completion::Completion;
use crate::model::{Aim, Aims};
use crate::solve::portfolio::tuning;
use crate::solve::routed::instance::{
    Builder, Figures, Floor, Instance, NONE, Pick, Rank, Run, Solution,
};

tuning! {
    /// The numbers that dominance may keep, of 8 bytes each.
    memory: usize = 40_000_000,
    /// The most slots that a book may have.
    most_slots: usize = 200,
}

type Set = u64;

#[derive(Clone, Default)]
struct Front {
    /// The nodes that are placed, or left to run last.
    decided: Set,
    floor: Floor,
    done: Vec<i64>,
    figures: Figures,
    /// The choices that are left to try, the most promising last, and their teams.
    choices: Vec<(u32, Run, usize)>,
    teams: Vec<u32>,
    taken: Option<(u32, Run, usize)>,
}

pub struct Exact<'a> {
    instance: &'a Instance,
    aims: Aims,
    has_changeovers: bool,
    pub completion: Option<Completion>,
    predecessors: Vec<Set>,
    /// The classes that each node may use.
    classes: Vec<Vec<usize>>,
    fronts: Vec<Front>,
    depth: usize,
    /// By set and families, the figures and the times of earlier fronts.
    seen: HashMap<Vec<u64>, (Vec<Rank>, Vec<i64>)>,
    remembered: usize,
    heads: Vec<Run>,
    earliest: Vec<i64>,
    first_use: Vec<i64>,
    key: Vec<u64>,
    times: Vec<i64>,
    work: u64,
}

impl<'a> Exact<'a> {
    pub fn suits(instance: &Instance) -> bool {
        instance.nodes.len() <= Set::BITS as usize
            && instance.start.slots.len() <= TUNING.most_slots
    }

    pub fn new(instance: &'a Instance, aims: Aims) -> Option<Self> {
        let (len, plant) = (instance.nodes.len(), &instance.plant);
        if !Self::suits(instance) {
            return None;
        }
        let classes = |node| {
            let mut all: Vec<_> =
                instance.modes(node).iter().flat_map(|it| plant.team(it)).collect();
            all.sort_unstable();
            all.dedup();
            all
        };
        let root =
            Front { floor: instance.start.clone(), done: vec![0; len + 1], ..Front::default() };
        Some(Self {
            instance,
            aims,
            completion: None,
            has_changeovers: instance.has_changeovers(),
            predecessors: (0..len as u32)
                .map(|it| instance.before.of(it).iter().fold(0, |set, it| set | 1 << it))
                .collect(),
            classes: (0..len as u32).map(classes).collect(),
            fronts: vec![root; len + 2],
            depth: 0,
            seen: HashMap::default(),
            remembered: 0,
            heads: vec![Run::default(); len],
            earliest: vec![0; len + 1],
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
            let (front, next) = (&mut front[self.depth], &mut next[0]);
            front.taken = front.choices.pop();
            let Some((at, run, team)) = front.taken else {
                match self.depth.checked_sub(1) {
                    Some(depth) => self.depth = depth,
                    None => return true,
                }
                continue;
            };
            let node = self.instance.node(at);
            next.floor.slots.clone_from(&front.floor.slots);
            next.done.clone_from(&front.done);
            if !node.is_join() {
                next.floor.take(&self.instance.plant, (at, node), &run, &front.teams[team..]);
            }
            (next.decided, next.figures) = (front.decided | 1 << at, front.figures);
            next.done[at as usize] = run.finish + node.wait;
            next.figures.count(self.instance, at, &run);
            self.depth += 1;
            self.enter(best);
        }
        false
    }

    fn open(&self) -> impl Iterator<Item = u32> + use<> {
        let all = Set::MAX.checked_shr(Set::BITS - self.heads.len() as u32).unwrap_or(0);
        let rest = |set: &Set| Some(set & (set - 1)).filter(|&it| it != 0);
        let open = Some(all & !self.fronts[self.depth].decided).filter(|&it| it != 0);
        std::iter::successors(open, rest).map(Set::trailing_zeros)
    }

    /// Gives the deepest front its choices, unless a rule cuts it short.
    fn enter(&mut self, best: &mut Solution) {
        self.fronts[self.depth].choices.clear();
        self.fronts[self.depth].teams.clear();
        let least = self.bound();
        if least.cost >= self.instance.plant.big_m
            || least.rank(self.aims) >= best.figures.rank(self.aims)
        {
            return;
        }
        if !self.has_changeovers && self.aims.is_empty() {
            self.leave_lost_jobs();
        }
        if self.open().next().is_none() {
            *best = self.solution();
        } else if !self.is_dominated() {
            self.branch();
        }
    }

    fn bound(&mut self) -> Figures {
        let (instance, front) = (self.instance, &self.fronts[self.depth]);
        let mut least = front.figures;
        self.earliest.copy_from_slice(&front.done);
        self.work += 20;
        for at in self.open() {
            let node = instance.node(at);
            let head = front.floor.earliest(
                &instance.plant,
                node,
                instance.ready(at, |it| self.earliest[it as usize]),
            );
            (self.heads[at as usize], self.earliest[at as usize]) = (head, head.finish + node.wait);
            least.count(instance, at, &head);
            self.work += 3 * node.modes.len() as u64;
        }
        if let Some(completion) = &self.completion {
            let is_root = |&at: &u32| {
                completion.parents[at as usize] == NONE
                    || front.decided >> completion.parents[at as usize] & 1 == 1
            };
            let roots = self.open().filter(is_root).map(|at| (at, self.heads[at as usize].begin));
            least.cost = least
                .cost
                .max(front.figures.cost + completion.bound(instance, &front.floor, roots));
        }
        least
    }

    fn leave_lost_jobs(&mut self) {
        let (instance, front) = (self.instance, &mut self.fronts[self.depth]);
        for job in 0..instance.jobs.len() {
            let open =
                || instance.dues_of(job).iter().filter(|due| front.decided >> due.node & 1 == 0);
            let is_lost = open().all(|due| {
                due.loss(&instance.plant, self.earliest[due.node as usize]) == due.cost.value
            });
            if is_lost && instance.jobs[job].value.is_some() {
                front.figures.cost += open().map(|due| due.cost.value).sum::<i128>();
                front.decided =
                    instance.nodes_of(job).fold(front.decided, |set, node| set | 1 << node);
            }
        }
    }

    fn is_dominated(&mut self) -> bool {
        let (plant, front) = (&self.instance.plant, &self.fronts[self.depth]);
        self.first_use.fill(i64::MAX);
        self.key.clear();
        self.times.clear();
        self.key.push(front.decided);
        for at in self.open().map(|it| it as usize) {
            let begin = self.heads[at].begin;
            self.classes[at]
                .iter()
                .for_each(|&it| self.first_use[it] = self.first_use[it].min(begin));
            self.times.extend((self.predecessors[at] & front.decided != 0).then_some(begin));
        }
        let mut slots = Vec::new();
        for (class, &first) in
            plant.classes.iter().zip(&self.first_use).filter(|it| *it.1 < i64::MAX)
        {
            let family = |family| class.changeovers.as_ref().map_or(0, |_| family);
            let own = front.floor.slots[class.slots.clone()]
                .iter()
                .map(|it| (family(it.family), it.free.max(first)));
            if class.slots.len() == 1 && class.changeovers.is_none() {
                self.times.extend(own.map(|it| it.1));
                continue;
            }
            slots.clear();
            slots.extend(own);
            slots.sort_unstable();
            self.times.extend(slots.iter().map(|it| it.1));
            self.key.extend(
                slots.iter().map(|it| u64::from(it.0)).filter(|_| class.changeovers.is_some()),
            );
        }
        // The last finish is no sum, so a lead in it may not last.
        self.times.push(if self.aims.has(Aim::Finish) { front.figures.makespan as i64 } else { 0 });
        let (rank, times) = (Figures { makespan: 0, ..front.figures }.rank(self.aims), &self.times);
        let has_room = self.remembered < TUNING.memory;
        if has_room && !self.seen.contains_key(&self.key) {
            self.seen.insert(self.key.clone(), Default::default());
            self.remembered += 30;
        }
        let Some((ranks, others)) = self.seen.get_mut(&self.key) else { return false };
        self.work += 40 + 2 * ranks.len() as u64;
        let is_sooner = |a: &[i64], b: &[i64]| a.iter().zip(b).all(|(a, b)| a <= b);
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
            self.remembered += 2 * (times.len() + 8);
        }
        false
    }

    fn branch(&mut self) {
        let (instance, plant, open) = (self.instance, &self.instance.plant, self.open());
        let Front { decided, floor, done, choices, teams, .. } = &mut self.fronts[self.depth];
        for at in open.filter(|&at| self.predecessors[at as usize] & !*decided == 0) {
            let (node, ready) = (instance.node(at), instance.ready(at, |it| done[it as usize]));
            if node.is_join() {
                *choices = vec![(at, Run { mode: NONE, ..self.heads[at as usize] }, 0)];
                return;
            }
            for (mode, way) in node.modes.clone().zip(instance.modes(at)) {
                let class = &plant.classes[way.class as usize];
                let manned = floor.manned(plant, way, ready);
                let rank = |slot: usize| {
                    let free = floor.slots[slot].free;
                    (free > manned, (free - manned).abs(), slot)
                };
                let family =
                    |slot: usize| class.changeovers.as_ref().map(|_| floor.slots[slot].family);
                let is_least_idle = |&it: &usize| {
                    class
                        .slots
                        .clone()
                        .all(|other| family(other) != family(it) || rank(it) <= rank(other))
                };
                for slot in class.slots.clone().filter(is_least_idle) {
                    let (team, begin) = (teams.len(), manned.max(floor.slots[slot].free));
                    let members = plant
                        .team(way)
                        .skip(1)
                        .map(|it| floor.least_idle(plant.classes[it].slots.clone(), begin));
                    teams.extend([slot].into_iter().chain(members).map(|it| it as u32));
                    choices.push((
                        at,
                        floor.attempt(plant, node, ready, mode, &teams[team..]),
                        team,
                    ));
                }
            }
        }
        self.work += 10 * choices.len() as u64;
        choices.retain(|it| it.1.miss == 0);
        if let Some(&(at, first, _)) =
            choices.iter().min_by_key(|it| it.1.finish).filter(|_| !self.has_changeovers)
        {
            let team = |run: &Run| plant.team(&plant.modes[run.mode as usize]);
            let shares = |run: &Run| {
                team(run)
                    .any(|it| !plant.classes[it].is_unlimited && team(&first).any(|own| own == it))
            };
            choices.retain(|(node, run, _)| {
                (*node, run.mode) == (at, first.mode) || run.begin < first.finish && shares(run)
            });
        }
        choices.sort_unstable_by_key(|it| std::cmp::Reverse((it.1.begin, it.1.finish, it.0, it.2)));
    }

    fn solution(&self) -> Solution {
        let mut builder = Builder::new(self.instance);
        for front in &self.fronts[..self.depth] {
            let (node, run, team) = front.taken.expect("each front on the path has made a choice");
            match self.instance.node(node).team.len() {
                0 => builder.push(node, Pick::USUAL),
                len => builder.push_team(node, run.mode, &front.teams[team..][..len]),
            };
        }
        builder.finish()
    }
}
