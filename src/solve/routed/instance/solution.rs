//! A whole plan, and its exact figures.

use super::due::Due;
use super::types::Instance;
use crate::LeanSort;
use crate::model::Aims;
pub use crate::solve::driver::{Figures, Rank};
use crate::timing::{Gate, Loading, Mark, NONE, Pick, Run, Tick, Timelines};

impl Figures {
    /// Adds what a node's run costs.
    #[inline]
    pub fn count(&mut self, instance: &Instance, node: u32, run: &Run) {
        self.changeovers += i128::from(run.changeover);
        if run.miss > 0 {
            (self.breaches, self.cost) = (self.breaches + 1, self.cost + instance.tariff.big_m);
        }
        if let Some(due) = instance.due(node) {
            self.count_order(instance, due, run.finish + instance.node(node).wait);
        }
    }

    #[inline]
    pub fn count_order(&mut self, instance: &Instance, due: &Due, done: Tick) {
        let plant = &instance.plant;
        self.breaches += i128::from(due.is_must && done > due.by);
        self.overrun += i128::from(due.overrun(plant, done));
        self.cost += instance.loss(due, done);
        self.lateness += due.lateness(plant, done);
        self.makespan = self.makespan.max(due.finish(plant, done).into());
    }
}

#[derive(Clone)]
pub struct Solution {
    pub list: Vec<u32>,
    /// For each node.
    pub runs: Vec<Run>,
    pub picks: Vec<Pick>,
    /// The same, if there are ovens.
    pub loadings: Vec<Loading>,
    pub teams: Vec<u32>,
    pub figures: Figures,
}

impl Solution {
    /// When a node has finished and waited.
    pub fn done(&self, instance: &Instance, node: u32) -> Tick {
        self.runs[node as usize].finish + instance.node(node).wait
    }

    /// It is 0 past the last node.
    pub fn mark(&self, instance: &Instance, node: u32) -> Mark {
        let own = instance.nodes.get(node as usize);
        own.map_or_else(Mark::default, |own| own.mark(&self.runs[node as usize]))
    }

    /// For each job, whether it loses all that it can.
    pub fn lost(&self, instance: &Instance) -> Vec<bool> {
        let is_lost = |job| instance.is_lost(job, |node| self.done(instance, node));
        (0..instance.jobs.len()).map(is_lost).collect()
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.figures.rank(Aims::default()) < other.figures.rank(Aims::default())
    }

    /// Whether all pinned, frozen and running steps are in their places.
    pub fn misses_nothing(&self) -> bool {
        self.runs.iter().all(|run| run.miss == 0)
    }

    pub fn loading(&self, node: u32) -> Loading {
        self.loadings.get(node as usize).copied().unwrap_or_default()
    }

    /// Its list in order of time.
    pub fn by_time(&self, instance: &Instance) -> Vec<u32> {
        let (mut list, mut times) = (self.list.clone(), vec![0; self.runs.len()]);
        // A pinned step counts from when it has to begin, unless its setter is taken before that.
        let mut taken = vec![Tick::MAX; instance.start.slots.len()];
        for &at in list.iter().rev() {
            let (node, run) = (instance.node(at), &self.runs[at as usize]);
            let (team, needed) = (&self.teams[node.team()], instance.plant.needed_from(node, run));
            let next = team.iter().map(|&slot| taken[slot as usize]);
            times[at as usize] = next.fold(needed, Tick::min).max(run.begin);
            team.iter().for_each(|&slot| taken[slot as usize] = times[at as usize]);
        }
        for &node in &list {
            let before = instance.before.of(node).iter().map(|&other| times[other as usize]);
            times[node as usize] = before.fold(times[node as usize], Tick::max);
        }
        list.lean_sort_by_key(|&node| times[node as usize]);
        list
    }

    /// The same list, teams and loads in another reading of the book.
    pub fn retimed(&self, own: &Instance, other: &Instance) -> Self {
        let (mut builder, leaders) = (Builder::new(other), self.leaders(own));
        let mut loads = foldhash::HashMap::<_, Vec<_>>::default();
        for &node in self.list.iter().filter(|&&node| self.runs[node as usize].joins) {
            loads
                .entry(leaders[node as usize])
                .or_insert_with(|| vec![leaders[node as usize]])
                .push(node);
        }
        let plain = Self { loadings: Vec::new(), ..self.clone() };
        for node in self.by_time(own) {
            match loads.get(&leaders[node as usize]) {
                Some(load) if load.last() == Some(&node) => {
                    builder.push_load(load, self.teams[own.node(node).team.start as usize])
                }
                Some(_) => {}
                None => _ = builder.push_as_in(node, (&plain, own), node),
            }
        }
        builder.finish()
    }

    /// For each node, the one that leads its load.
    pub fn leaders(&self, instance: &Instance) -> Vec<u32> {
        let mut leaders: Vec<_> = (0..instance.nodes.len() as u32).collect();
        let mut latest = vec![NONE; instance.start.slots.len()];
        for &node in self.list.iter().filter(|&&node| !instance.node(node).is_join()) {
            let latest = &mut latest[self.teams[instance.node(node).team.start as usize] as usize];
            *latest = if self.runs[node as usize].joins { *latest } else { node };
            leaders[node as usize] = *latest;
        }
        leaders
    }
}

/// Makes a solution, a node at a time.
#[derive(Clone)]
pub struct Builder<'a> {
    pub instance: &'a Instance,
    pub timelines: Timelines,
    pub solution: Solution,
    pub marks: Vec<Mark>,
    /// How many predecessors each node still waits for, or `NONE` once it is placed.
    awaited: Vec<u32>,
    has_started: bool,
}

impl<'a> Builder<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let len = instance.nodes.len();
        let solution = Solution {
            list: Vec::with_capacity(len),
            runs: vec![Run::default(); len],
            picks: vec![Pick::USUAL; len],
            loadings: vec![Loading::Any; if instance.has_ovens() { len } else { 0 }],
            teams: vec![0; instance.team_places()],
            figures: Figures::default(),
        };
        let awaited = (0..len as u32).map(|node| instance.before.of(node).len() as u32).collect();
        let (timelines, marks) = (instance.start.clone(), vec![Mark::default(); len + 1]);
        Self { instance, timelines, solution, marks, awaited, has_started: false }
    }

    /// One that goes on from some nodes that it does not list.
    pub fn resuming(
        instance: &'a Instance,
        timelines: Timelines,
        marks: Vec<Mark>,
        awaited: Vec<u32>,
    ) -> Self {
        Self { timelines, marks, awaited, has_started: true, ..Self::new(instance) }
    }

    /// Places the steps that are running, and the joins that wait for nothing, unless that is done.
    pub fn start(&mut self) {
        if std::mem::replace(&mut self.has_started, true) {
            return;
        }
        for (at, node) in (0..).zip(&self.instance.nodes) {
            if self.awaited[at as usize] == 0 && (node.is_running() || node.is_join()) {
                self.push(at, Pick::SOONEST);
            }
        }
    }

    pub fn is_placed(&self, node: u32) -> bool {
        self.awaited[node as usize] == NONE
    }

    /// What a node has waited for, if it can come next.
    pub fn gate(&self, node: u32) -> Option<Gate> {
        let mark = |other: u32| self.marks[other as usize];
        (self.awaited[node as usize] == 0).then(|| self.instance.gate(node, mark))
    }

    pub fn ready(&self, node: u32) -> Option<Tick> {
        self.gate(node).map(|gate| gate.ready)
    }

    pub fn push(&mut self, node: u32, pick: Pick) -> Run {
        self.push_into(node, pick, Loading::Any)
    }

    pub fn push_into(&mut self, at: u32, pick: Pick, loading: Loading) -> Run {
        let (instance, gate) = (self.instance, self.gate(at).expect("a list follows the routes"));
        let (node, solution) = (instance.node(at), &mut self.solution);
        let team = &mut solution.teams[node.team()];
        let run = self.timelines.place(&instance.plant, (node, &gate), (pick, loading), team);
        (self.marks[at as usize], self.awaited[at as usize]) = (node.mark(&run), NONE);
        instance.after.of(at).iter().for_each(|&next| self.awaited[next as usize] -= 1);
        solution.figures.count(instance, at, &run);
        (solution.runs[at as usize], solution.picks[at as usize]) = (run, pick);
        solution.loadings.get_mut(at as usize).into_iter().for_each(|own| *own = loading);
        solution.list.push(at);
        run
    }

    /// Takes a node to have a run that is not in the list, and that holds no slot.
    pub(super) fn set_aside(&mut self, at: u32, run: &Run) {
        let node = self.instance.node(at);
        (self.marks[at as usize], self.awaited[at as usize]) = (node.mark(run), NONE);
        self.timelines.take_stock(node);
    }

    /// Places whatever a node still waits for.
    pub fn catch_up(&mut self, node: u32) {
        let mut path = vec![node];
        while let Some(&last) = path.last() {
            let before = self.instance.before.of(last).iter();
            match self.awaited[last as usize] {
                0 if last != node => _ = self.push(last, Pick::USUAL),
                0 | NONE => _ = path.pop(),
                _ => path.extend(before.filter(|&&other| !self.is_placed(other))),
            }
        }
    }

    pub fn push_team(&mut self, node: u32, mode: u32, team: &[u32]) -> Run {
        self.solution.teams[self.instance.node(node).team()][..team.len()].copy_from_slice(team);
        self.push(node, Pick::Team(mode))
    }

    /// Gives a node the team that it has in `other`, where it has that number.
    pub fn push_as_in(
        &mut self,
        node: u32,
        (other, its): (&Solution, &Instance),
        number: u32,
    ) -> Run {
        let team = &other.teams[its.node(number).team()];
        self.solution.teams[self.instance.node(node).team()].copy_from_slice(team);
        let run = self.push_into(
            node,
            Pick::Team(other.runs[number as usize].mode),
            other.loading(number),
        );
        self.solution.picks[node as usize] = other.picks[number as usize];
        run
    }

    /// Makes some nodes as one load of an oven, as far as they fit.
    pub fn push_load(&mut self, nodes: &[u32], slot: u32) {
        let (instance, plant) = (self.instance, &self.instance.plant);
        let gates =
            nodes.iter().map(|&node| (node, self.gate(node).map_or(0, |gate| gate.whole())));
        let (leader, ready) = instance.leader(&self.timelines, gates);
        let on_slot =
            |&mode: &u32| plant.class(&plant.modes[mode as usize]).slots.contains(&(slot as usize));
        let mut modes = instance.node(leader).modes.clone().filter(on_slot);
        let found = modes.find_map(|mode| Some((mode, instance.loading(nodes, mode, ready)?)));
        let (pick, loading) = found
            .map_or((Pick::USUAL, Loading::Any), |(mode, lead)| (Pick::Machine(mode, slot), lead));
        let mode = self.push_into(leader, pick, loading).mode;
        for &node in nodes.iter().filter(|&&node| node != leader) {
            self.push(
                node,
                instance.same_mode(node, mode).map_or(Pick::USUAL, |own| Pick::Machine(own, slot)),
            );
        }
    }

    /// Appends the nodes that are left, job by job.
    pub fn finish(mut self) -> Solution {
        let instance = self.instance;
        self.start();
        for node in 0..instance.nodes.len() as u32 {
            if !self.is_placed(node) {
                self.push(node, Pick::USUAL);
            }
        }
        if let Some(places) = &instance.places {
            let Solution { list, teams, figures, .. } = &mut self.solution;
            let slot =
                |node: u32| teams.get(instance.node(node).team()).and_then(<[u32]>::first).copied();
            figures.toll = places.toll(instance, list.iter().map(|&node| (node, slot(node))), true);
        }
        self.solution
    }
}
