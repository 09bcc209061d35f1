//! The machines at some place in a list, and what the next node does to them.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::node::{NONE, Node};
use super::plant::{Class, Mode, Plant};

#[derive(Clone, Copy)]
pub struct Slot {
    pub free: i64,
    pub family: u32,
    /// The last node to hold it.
    pub holder: u32,
}

/// How a node's team is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pick {
    /// The one that finishes first, if its changeover and its work count this many halves more.
    Thrift(u8),
    /// The best in this mode.
    Mode(u32),
    /// The one that the list of teams has, in this mode.
    Team(u32),
}

impl Pick {
    pub const SOONEST: Self = Self::Thrift(0);
    pub const USUAL: Self = Self::Thrift(2);
    pub const THRIFTY: Self = Self::Thrift(u8::MAX);
}

#[derive(Clone, Copy, Default)]
pub struct Run {
    /// When its changeover begins.
    pub begin: i64,
    pub finish: i64,
    pub changeover: i64,
    /// By how much it misses its pin.
    pub miss: i64,
    pub mode: u32,
    /// The node that it queued behind, or `NONE`.
    pub blocker: u32,
}

impl Mode {
    #[inline(always)]
    fn run(&self, plant: &Plant, node: &Node, begin: i64, changeover: i64) -> Run {
        let hours = plant.hours(self.hours);
        let after = |time, work| hours.map_or(time + work, |hours| hours.after(time, work));
        let (finish, miss) = match node.pin {
            None => (after(begin, changeover + self.duration), 0),
            Some(pin) => {
                let set_up = after(begin, changeover).max(pin);
                let start = if self.duration > 0 { after(set_up, 1) - 1 } else { set_up };
                (after(set_up, self.duration), start - pin)
            }
        };
        Run { begin, finish, changeover, miss, mode: NONE, blocker: NONE }
    }
}

impl Class {
    #[inline(always)]
    pub fn changeover(&self, before: u32, after: u32) -> i64 {
        let before = (before != NONE).then_some(before);
        self.changeovers.as_ref().map_or(0, |table| table.between(before, after))
    }
}

#[derive(Clone, Default)]
pub struct Floor {
    pub slots: Vec<Slot>,
}

impl Floor {
    /// Makes a node next. Its `team` has the slots that it gets, or that the pick gives it.
    #[inline(always)]
    pub fn place(
        &mut self,
        plant: &Plant,
        (at, node): (u32, &Node),
        ready: i64,
        pick: Pick,
        team: &mut [u32],
    ) -> Run {
        let run = match pick {
            _ if node.is_join() => return Self::join(ready),
            Pick::Team(mode) => self.attempt(plant, node, ready, mode, team),
            Pick::Mode(mode) => self.choose(plant, node, ready, (mode..mode + 1, 2), team),
            Pick::Thrift(it) => self.choose(plant, node, ready, (node.modes.clone(), it), team),
        };
        self.take(plant, (at, node), &run, team);
        run
    }

    fn join(ready: i64) -> Run {
        Run { begin: ready, finish: ready, changeover: 0, miss: 0, mode: NONE, blocker: NONE }
    }

    /// What would happen if a node came next for a team.
    #[inline(always)]
    pub fn attempt(&self, plant: &Plant, node: &Node, ready: i64, mode: u32, team: &[u32]) -> Run {
        let (begin, blocker) = self.wait_for(team, ready);
        let (way, before) = (&plant.modes[mode as usize], self.slots[team[0] as usize].family);
        let changeover = plant.classes[way.class as usize].changeover(before, node.family);
        Run { mode, blocker, ..way.run(plant, node, begin, changeover) }
    }

    /// When a team is free for a node that is `ready`, and who holds it up.
    #[inline(always)]
    fn wait_for(&self, team: &[u32], ready: i64) -> (i64, u32) {
        team.iter().map(|&slot| self.slots[slot as usize]).fold((ready, NONE), |last, slot| {
            select_unpredictable(slot.free > last.0, (slot.free, slot.holder), last)
        })
    }

    /// Holds a team for a run.
    #[inline(always)]
    pub fn take(&mut self, plant: &Plant, (at, node): (u32, &Node), run: &Run, team: &[u32]) {
        let mode = &plant.modes[run.mode as usize];
        if !plant.classes[mode.class as usize].is_unlimited {
            self.slots[team[0] as usize] =
                Slot { free: run.finish, family: node.family, holder: at };
        }
        for (&class, &slot) in plant.crews[mode.crew as usize].iter().zip(&team[1..]) {
            if !plant.classes[class as usize].is_unlimited {
                let slot = &mut self.slots[slot as usize];
                (slot.free, slot.holder) = (run.finish, at);
            }
        }
    }

    #[inline(always)]
    fn choose(
        &self,
        plant: &Plant,
        node: &Node,
        ready: i64,
        (modes, thrift): (Range<u32>, u8),
        team: &mut [u32],
    ) -> Run {
        let (mut best, mut least) = (Run::default(), (i64::MAX, f64::INFINITY));
        let is_only = modes.len() == 1;
        for at in modes {
            let mode = &plant.modes[at as usize];
            let class = &plant.classes[mode.class as usize];
            let manned = self.manned(plant, mode, ready);
            let (slot, changeover) = match class.changeovers {
                None => (self.least_idle(class.slots.clone(), manned), 0),
                Some(_) => self.best_set_up(class, node.family, manned, thrift),
            };
            let run = mode.run(plant, node, manned.max(self.slots[slot].free), changeover);
            let spent = || 0.5 * f64::from(thrift) * (changeover + mode.duration) as f64;
            let rank = (run.miss, if is_only { 0.0 } else { run.finish as f64 + spent() });
            if is_only || rank < least {
                (best, least, team[0]) = (Run { mode: at, ..run }, rank, slot as u32);
            }
        }
        let crew = &plant.crews[plant.modes[best.mode as usize].crew as usize];
        for (&class, slot) in crew.iter().zip(&mut team[1..]) {
            *slot = self.least_idle(plant.classes[class as usize].slots.clone(), best.begin) as u32;
        }
        Run { blocker: self.wait_for(team, ready).1, ..best }
    }

    /// The last slot to be free by `time`, or else the first after it. Among slots that are alike,
    /// no other choice lets any later node begin sooner.
    #[inline(always)]
    pub fn least_idle(&self, slots: Range<usize>, time: i64) -> usize {
        let (mut best, mut least) = (slots.start, u64::MAX);
        if slots.len() > 1 {
            for (at, slot) in (slots.start..).zip(&self.slots[slots]) {
                // A busy slot counts from 2^63 up.
                let idle = time - slot.free;
                let rank = (idle ^ (idle >> 63) & i64::MAX) as u64;
                (best, least) = (select_unpredictable(rank < least, at, best), least.min(rank));
            }
        }
        best
    }

    #[inline(always)]
    fn best_set_up(&self, class: &Class, family: u32, time: i64, thrift: u8) -> (usize, i64) {
        let (mut best, mut least) = ((class.slots.start, 0), i64::MAX);
        for (at, slot) in (class.slots.start..).zip(&self.slots[class.slots.clone()]) {
            let changeover = class.changeover(slot.family, family);
            let rank = Self::rank(slot.free, time, changeover, thrift).min(i64::MAX - 1);
            (best, least) =
                select_unpredictable(rank < least, ((at, changeover), rank), (best, least));
        }
        best
    }

    /// How ill a slot with changeovers suits a node: by its delay, and a little by its idle time.
    #[inline(always)]
    pub fn rank(free: i64, ready: i64, changeover: i64, thrift: u8) -> i64 {
        let spent = changeover.wrapping_mul(32 * (2 + i64::from(thrift)));
        ((free - ready) << 6).max(ready - free).wrapping_add(spent)
    }

    #[inline(always)]
    pub fn first_free(&self, class: &Class) -> i64 {
        self.slots[class.slots.clone()].iter().map(|slot| slot.free).fold(i64::MAX, i64::min)
    }

    /// When a mode's members are free, if that is after `ready`.
    #[inline(always)]
    pub fn manned(&self, plant: &Plant, mode: &Mode, ready: i64) -> i64 {
        let crew = plant.crews[mode.crew as usize].iter();
        crew.map(|&class| self.first_free(&plant.classes[class as usize])).fold(ready, i64::max)
    }

    /// A run in a mode that no real one is sooner than, whatever comes before it.
    #[inline]
    pub fn earliest_in(&self, plant: &Plant, node: &Node, mode: &Mode, ready: i64) -> Run {
        let free = self.first_free(&plant.classes[mode.class as usize]);
        mode.run(plant, node, self.manned(plant, mode, ready.max(free)), 0)
    }

    /// The same over all modes.
    #[inline]
    pub fn earliest(&self, plant: &Plant, node: &Node, ready: i64) -> Run {
        let modes = plant.modes[node.modes.start as usize..node.modes.end as usize].iter();
        let least = |a: Run, b: Run| Run {
            begin: a.begin.min(b.begin),
            finish: a.finish.min(b.finish),
            miss: a.miss.min(b.miss),
            ..a
        };
        let runs = modes.map(|mode| self.earliest_in(plant, node, mode, ready));
        runs.reduce(least).unwrap_or(Self::join(ready))
    }
}
