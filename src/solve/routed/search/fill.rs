//! Puts loose jobs into a plan's slack.
//!
//! The other nodes keep their teams and their turns. Each has a latest finish, by which no order
//! loses more than it does, and a loose node goes in only if the next on its slots still meet theirs.

use std::cmp::Reverse;

use super::dispatch::{Heap, dispatch};
use super::latest::urgencies;
use super::slack::Slack;
use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::timing::{Gate, Loading, NONE, Pick, Work};

/// How many of the most urgent waiting nodes are tried when a machine has made a node.
const TRIED: usize = 4;

struct Filler<'a> {
    builder: Builder<'a>,
    old: &'a Solution,
    /// That of the nodes that are kept and still to be placed.
    slack: Slack,
    keys: Vec<i64>,
    /// Loose nodes by when they are ready, and those that found no room, by class and key.
    coming: Heap<(i64, u32)>,
    waiting: Vec<Heap<(i64, u32)>>,
}

/// `loose` says of each job whether it is taken out of `old` and put in again.
pub fn fill(instance: &Instance, old: &Solution, loose: &[bool]) -> Solution {
    fill_by(instance, old, loose, urgencies(instance))
}

/// The same for the jobs that are lost. The shortest go first, so that the fewest wait.
pub fn fill_in_lost(instance: &Instance, old: &Solution) -> Solution {
    fill_by(instance, old, &old.lost(instance), instance.tails.clone())
}

fn fill_by(instance: &Instance, old: &Solution, loose: &[bool], keys: Vec<i64>) -> Solution {
    let is_kept = |&node: &u32| !loose[instance.node(node).job as usize];
    let kept: Vec<_> = old.by_time(instance).into_iter().filter(is_kept).collect();
    let mut alone = Builder::new(instance);
    kept.iter().for_each(|&node| _ = alone.push_as_in(node, (old, instance), node));
    let mut filler = Filler::new(instance, &alone.solution, &kept, keys);
    for node in (0..instance.nodes.len() as u32).filter(|node| !is_kept(node)) {
        filler.admit(node);
    }
    for &node in &kept {
        filler.place_ready(alone.solution.runs[node as usize].begin);
        filler.place_kept(node);
    }
    let Filler { mut builder, keys, .. } = filler;
    dispatch(&mut builder, Pick::USUAL, |node, _| Some(keys[node as usize]));
    builder.finish()
}

impl<'a> Filler<'a> {
    fn new(instance: &'a Instance, old: &'a Solution, kept: &[u32], keys: Vec<i64>) -> Self {
        let slack = Slack::new(instance, (old, kept), |due, done| due.by.max(done));
        let waiting = vec![Heap::new(); instance.plant.classes.len()];
        let (builder, coming) = (Builder::new(instance), Heap::new());
        Self { builder, old, slack, keys, coming, waiting }
    }

    fn admit(&mut self, node: u32) {
        self.coming.extend(self.builder.ready(node).map(|ready| Reverse((ready, node))));
    }

    /// Tries each loose node that is ready by `now`.
    fn place_ready(&mut self, now: i64) {
        while let Some(&Reverse((ready, node))) =
            self.coming.peek().filter(|first| first.0.0 <= now)
        {
            self.coming.pop();
            if !self.try_to_place(node, ready.max(now)) {
                for mode in self.builder.instance.modes(node) {
                    self.waiting[mode.class as usize]
                        .push(Reverse((self.keys[node as usize], node)));
                }
            }
        }
    }

    fn place_kept(&mut self, node: u32) {
        let (instance, run) = (
            self.builder.instance,
            self.builder.push_as_in(node, (self.old, self.builder.instance), node),
        );
        self.slack.pass(node, &self.old.teams[instance.node(node).team()]);
        let Some(mode) = instance.plant.modes.get(run.mode as usize) else { return };
        let (class, mut refused) = (mode.class as usize, Vec::new());
        while refused.len() < TRIED
            && let Some(entry) = self.waiting[class].pop()
        {
            if !self.builder.is_placed(entry.0.1) && !self.try_to_place(entry.0.1, run.finish) {
                refused.push(entry);
            }
        }
        self.waiting[class].extend(refused);
    }

    /// Places a loose node on slots that are free by `now`, if there is room.
    fn try_to_place(&mut self, node: u32, now: i64) -> bool {
        let instance = self.builder.instance;
        if instance.node(node).is_join() {
            self.builder.push(node, Pick::USUAL);
        } else if let Some((_, mode, team)) = self.room(node, now) {
            self.builder.push_team(node, mode, &team);
        } else {
            return false;
        }
        instance.after.of(node).iter().for_each(|&next| self.admit(next));
        true
    }

    /// The finish, the mode and the team that suit a node best.
    fn room(&self, at: u32, now: i64) -> Option<(i64, u32, Vec<u32>)> {
        let Builder { instance, timelines, .. } = &self.builder;
        let (plant, node, gate) = (&instance.plant, instance.node(at), self.builder.gate(at)?);
        let ready = Some(gate.ready).filter(|_| {
            node.uses().is_empty() || timelines.stocked(plant, [node].into_iter()) <= now
        })?;
        let free = |class: usize| {
            let slots = plant.classes[class].slots.clone();
            slots
                .filter(move |&slot| timelines.slots[slot].free <= now.max(ready))
                .map(|slot| slot as u32)
        };
        let next = |slot: u32| self.slack.turns[slot as usize].last().copied().unwrap_or(NONE);
        let needed_at =
            |slot| self.slack.latest_begin.get(next(slot) as usize).copied().unwrap_or(i64::MAX);
        let mut best: Option<(i64, u32, Vec<u32>)> = None;
        for mode in node.modes.clone() {
            let way = &plant.modes[mode as usize];
            let mut team = Vec::new();
            for class in plant.team(way) {
                let others = free(class).filter(|slot| !team.contains(slot));
                team.extend(others.max_by_key(|&slot| needed_at(slot)));
            }
            if team.len() < plant.team(way).count() {
                continue;
            }
            for slot in free(way.class as usize)
                .filter(|&slot| node.machine().is_none_or(|own| own == slot))
            {
                team[0] = slot;
                let finish =
                    timelines.attempt(plant, (node, &gate), (mode, &team), Loading::Any).finish;
                if best.as_ref().is_none_or(|best| finish < best.0)
                    && team.iter().all(|&slot| finish <= needed_at(slot))
                    && self.is_set_up_in_time(next(slot), slot, (finish, node.family))
                {
                    best = Some((finish, mode, team.clone()));
                }
            }
        }
        best
    }

    /// Whether a kept node meets its latest finish if its slot is left free at a time for a family.
    fn is_set_up_in_time(&self, at: u32, slot: u32, (free, family): (i64, u32)) -> bool {
        let instance = self.builder.instance;
        let Some(node) = instance.nodes.get(at as usize) else { return true };
        let (plant, run) = (&instance.plant, &self.old.runs[at as usize]);
        let mode = &plant.modes[run.mode as usize];
        if self.old.teams[node.team.start as usize] != slot {
            // Only a member, whose family could matter to a later node.
            return !instance.has_changeovers();
        }
        let changeover = plant.classes[mode.class as usize].changeover(family, node.family);
        // Unless it is known when it can begin, that may be as late as it can be.
        let ready = self.builder.ready(at).filter(|_| node.team.len() == 1);
        let begin = free.max(ready.unwrap_or(self.slack.latest_begin[at as usize]));
        let finish =
            plant.run(node, mode, &Gate::at(begin), begin, Work::of(node, mode, changeover)).finish;
        finish <= self.slack.latest_finish[at as usize]
    }
}
