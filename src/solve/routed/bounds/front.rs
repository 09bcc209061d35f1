//! The front of a list in the exact search, and the ways in which it can go on.

use std::cmp::Reverse;

use super::rules::Rule;
use crate::solve::routed::instance::{Figures, Instance};
use crate::timing::{Class, Gate, Loading, Mark, NONE, Pick, Run, Timelines};

/// Of nodes.
pub type Set = u64;

/// The most steps that may compete for one load. Each set of them is tried.
const MOST_LOADED: usize = 12;

pub fn members(set: Set) -> impl Iterator<Item = u32> + Clone {
    let rest = |set: &Set| Some(set & (set - 1)).filter(|&rest| rest != 0);
    std::iter::successors(Some(set).filter(|&set| set != 0), rest).map(Set::trailing_zeros)
}

/// Whether one of the `open` nodes has to be made on a certain slot of a class.
pub fn is_tied(instance: &Instance, open: Set, class: &Class) -> bool {
    let tied = members(open & instance.tied).filter_map(|node| instance.node(node).machine());
    tied.into_iter().any(|slot| class.slots.contains(&(slot as usize)))
}

/// A node, and those that join its load.
#[derive(Clone, Copy)]
struct Choice {
    leader: u32,
    followers: Set,
    loading: Loading,
    run: Run,
    /// Its places in [`Front::teams`].
    team: (usize, usize),
}

#[derive(Clone, Default)]
pub struct Front {
    /// The nodes that are placed, or left to run last.
    pub decided: Set,
    pub timelines: Timelines,
    pub marks: Vec<Mark>,
    pub figures: Figures,
    /// Those that are left to try, the most promising last.
    choices: Vec<Choice>,
    teams: Vec<u32>,
    taken: Option<Choice>,
}

impl Front {
    pub fn root(instance: &Instance) -> Self {
        let marks = vec![Mark::default(); instance.nodes.len() + 1];
        Self { timelines: instance.start.clone(), marks, ..Self::default() }
    }

    pub fn has_few_loads(instance: &Instance) -> bool {
        let nodes = || 0..instance.nodes.len() as u32;
        let mates = |node| nodes().filter(|&other| instance.can_share(node, other)).count();
        !instance.has_ovens() || nodes().all(|node| mates(node) <= MOST_LOADED)
    }

    pub fn forget_choices(&mut self) {
        self.choices.clear();
        self.teams.clear();
    }

    /// The nodes of the choice that it has taken, each with its mode, its loading and its team.
    pub fn placed(&self, instance: &Instance) -> impl Iterator<Item = (u32, u32, Loading, &[u32])> {
        self.taken.into_iter().flat_map(move |Choice { leader, followers, loading, run, team }| {
            let team = &self.teams[team.0..team.1];
            let follow = move |node| {
                (node, instance.same_mode(node, run.mode).unwrap_or(NONE), Loading::Any, team)
            };
            [(leader, run.mode, loading, team)].into_iter().chain(members(followers).map(follow))
        })
    }

    /// Takes its next choice, if there is one, and makes `next` the front that follows.
    pub fn advance(&mut self, instance: &Instance, next: &mut Self) -> bool {
        self.taken = self.choices.pop();
        if self.taken.is_none() {
            return false;
        }
        next.timelines.clone_from(&self.timelines);
        next.marks.clone_from(&self.marks);
        (next.decided, next.figures) = (self.decided, self.figures);
        for (at, mode, loading, team) in self.placed(instance) {
            let (node, gate) = (instance.node(at), self.gate(instance, at));
            let mut team = smallvec::SmallVec::<[u32; 4]>::from_slice(team);
            let run = next.timelines.place(
                &instance.plant,
                (node, &gate),
                (Pick::Team(mode), loading),
                &mut team,
            );
            (next.marks[at as usize], next.decided) = (node.mark(&run), next.decided | 1 << at);
            next.figures.count(instance, at, &run);
        }
        true
    }

    fn gate(&self, instance: &Instance, node: u32) -> Gate {
        instance.gate(node, |other| self.marks[other as usize])
    }

    /// Lists the choices among the `next` of the `open` nodes, and returns the work.
    pub fn branch(
        &mut self,
        instance: &Instance,
        (mut next, open): (Set, Set),
        rules: &[Rule],
    ) -> u64 {
        if let Some(leader) = members(next).find(|&node| instance.node(node).is_join()) {
            let run = Run { mode: NONE, ..Run::default() };
            self.choices.push(Choice {
                leader,
                followers: 0,
                loading: Loading::Any,
                run,
                team: (0, 0),
            });
            return 10;
        }
        let running = members(next)
            .filter(|&node| instance.node(node).is_running())
            .fold(0, |set, node| set | 1 << node);
        next = if running == 0 { next } else { running };
        for at in members(next) {
            let mates = members(next).filter(|&other| other != at && instance.can_share(at, other));
            let mates = mates.fold(0, |set: Set, other| set | 1 << other);
            for mode in instance.node(at).modes.clone() {
                if instance.plant.class(&instance.plant.modes[mode as usize]).capacity.is_none() {
                    self.add(instance, (at, 0, mode), Loading::Any, (open, rules));
                    continue;
                }
                // Each load is listed once, under its first node. Running steps are one load.
                let later = mates & Set::MAX << at;
                let sets = std::iter::successors(Some(later), |&set| {
                    (set != 0).then(|| (set - 1) & later)
                });
                for set in sets.filter(|&set| running == 0 || set == mates) {
                    let load: Vec<_> = members(set | 1 << at).collect();
                    let gates = load.iter().map(|&node| (node, self.gate(instance, node).whole()));
                    let (leader, ready) = instance.leader(&self.timelines, gates);
                    if let Some((mode, loading)) =
                        instance.same_mode(leader, mode).zip(instance.loading(&load, mode, ready))
                    {
                        self.add(
                            instance,
                            (leader, (set | 1 << at) & !(1 << leader), mode),
                            loading,
                            (open, rules),
                        );
                    }
                }
            }
        }
        let work = 10 * self.choices.len() as u64;
        self.choices.retain(|choice| choice.run.miss == 0);
        if rules.contains(&Rule::Conflict) && running == 0 {
            self.keep_conflict_set(instance);
        }
        self.choices.sort_unstable_by_key(|choice| {
            Reverse((choice.run.begin, choice.run.finish, choice.leader, choice.team))
        });
        work
    }

    /// Adds a choice for each machine that is worth trying.
    fn add(
        &mut self,
        instance: &Instance,
        (leader, followers, mode): (u32, Set, u32),
        loading: Loading,
        (open, rules): (Set, &[Rule]),
    ) {
        let (plant, timelines, node) = (&instance.plant, &self.timelines, instance.node(leader));
        let (way, gate) = (&plant.modes[mode as usize], self.gate(instance, leader));
        let (class, mut ready, mut setup) =
            (plant.class(way), timelines.ready(plant, node, way, &gate), node.setup);
        if let Loading::Lead { setup: longest, ready: last, .. } = loading {
            (ready, setup) = (ready.max(last), longest);
        }
        let changeover = |slot: usize| {
            if node.is_running() {
                0
            } else {
                class.changeover(timelines.slots[slot].family, node.family)
            }
        };
        let manned =
            |slot: usize| timelines.manned(plant, way, ready, setup + changeover(slot) > 0);
        let family = |slot: usize| class.changeovers.as_ref().map(|_| timelines.slots[slot].family);
        let are_alike = rules.contains(&Rule::LikeSlots) && !is_tied(instance, open, class);
        let is_worth = |&slot: &usize| {
            let time = manned(slot);
            let rank = |slot: usize| {
                (timelines.slots[slot].free > time, (timelines.slots[slot].free - time).abs(), slot)
            };
            let load =
                members(followers | 1 << leader).filter_map(|node| instance.node(node).machine());
            load.into_iter().all(|own| own as usize == slot)
                && !(are_alike
                    && class
                        .slots
                        .clone()
                        .any(|other| family(other) == family(slot) && rank(other) < rank(slot)))
        };
        for slot in class.slots.clone().filter(is_worth) {
            let team = (self.teams.len(), self.teams.len() + plant.team(way).count());
            self.teams.resize(team.1, slot as u32);
            let own = &mut self.teams[team.0..];
            timelines.staff(plant, way, manned(slot).max(timelines.slots[slot].free), own);
            let run = timelines.attempt(plant, (node, &gate), (mode, own), loading);
            self.choices.push(Choice { leader, followers, loading, run, team });
        }
    }

    /// See [`Rule::Conflict`].
    fn keep_conflict_set(&mut self, instance: &Instance) {
        let Some(&first) = self.choices.iter().min_by_key(|choice| choice.run.finish) else {
            return;
        };
        let plant = &instance.plant;
        let classes = |choice: &Choice| {
            plant
                .team(&plant.modes[choice.run.mode as usize])
                .filter(|&class| !plant.classes[class].is_unlimited)
        };
        let mut shared: Vec<_> = classes(&first).collect();
        // A step that is delayed could take its team sooner, so it counts from when it is ready.
        let is_early = |choice: &Choice| {
            let (node, mode) =
                (instance.node(choice.leader), &plant.modes[choice.run.mode as usize]);
            choice.run.begin < first.run.finish
                || !plant.class(mode).pauses
                    && self
                        .timelines
                        .earliest_in(plant, node, mode, &self.gate(instance, choice.leader))
                        .begin
                        < first.run.finish
        };
        let mut early: Vec<_> = self.choices.iter().copied().filter(is_early).collect();
        let mut kept = vec![first];
        while let Some(at) =
            early.iter().position(|choice| classes(choice).any(|class| shared.contains(&class)))
        {
            let choice = early.swap_remove(at);
            shared.extend(classes(&choice));
            kept.extend((choice.team != first.team).then_some(choice));
        }
        self.choices = kept;
    }
}
