//! Chooses the team of the next step in a list.

use std::hint::select_unpredictable;
use std::ops::Range;

use smallvec::SmallVec;

use super::node::{Gate, Node, Run};
use super::plant::{Class, Mode, Plant, Reservation};
use super::step::Work;
use super::timelines::{Loading, Slot, Timelines};
use crate::time::Tick;

/// How a node's team is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pick {
    /// The one that finishes first, if its changeover and its work count this many halves more.
    Weighted(u8),
    /// The best in this mode.
    Mode(u32),
    /// In this mode, this machine with the best members.
    Machine(u32, u32),
    /// The one that the list of teams has, in this mode.
    Team(u32),
}

impl Pick {
    pub const SOONEST: Self = Self::Weighted(0);
    pub const USUAL: Self = Self::Weighted(2);
    pub const LEAST_CHANGEOVER: Self = Self::Weighted(u8::MAX);
}

impl Timelines {
    /// Makes a node next. Its `team` has the slots that it gets, or that the pick gives it.
    #[inline(always)]
    pub fn place(
        &mut self,
        plant: &Plant,
        step: (&Node, &Gate),
        (pick, loading): (Pick, Loading),
        team: &mut [u32],
    ) -> Run {
        let (node, gate) = step;
        let (modes, weight, machine) = match pick {
            _ if node.is_join() => return Run::of_join(node, gate.ready),
            Pick::Team(mode) => return self.place_on(plant, step, (mode, team), loading),
            Pick::Machine(mode, slot) if team.len() == 1 && node.terms.is_none() => {
                team[0] = slot;
                return self.place_on(plant, step, (mode, team), loading);
            }
            Pick::Machine(mode, slot) => (mode..mode + 1, 2, node.machine().or(Some(slot))),
            Pick::Mode(mode) => (mode..mode + 1, 2, node.machine()),
            Pick::Weighted(weight) => (node.modes.clone(), weight, node.machine()),
        };
        if machine.is_none()
            && node.pin().is_none()
            && let Some(run) = self.choose(plant, step, (modes.clone(), weight), team)
            && self.is_clear(plant, node, &run, team)
        {
            self.take(plant, node, &run, team);
            return run;
        }
        let mode = self.choose_by_trial(plant, step, (modes, weight), (machine, loading), team);
        self.place_on(plant, step, (mode, team), loading)
    }

    /// The best run if nothing is reserved, unless it matters which oven of a class it gets.
    #[inline(always)]
    fn choose(
        &self,
        plant: &Plant,
        (node, gate): (&Node, &Gate),
        (modes, weight): (Range<u32>, u8),
        team: &mut [u32],
    ) -> Option<Run> {
        let (mut best, mut least) = (Run::default(), (Tick::MAX, f64::INFINITY));
        let is_only = modes.len() == 1;
        for at in modes {
            let mode = &plant.modes[at as usize];
            let class = plant.class(mode);
            if class.capacity.is_some() {
                return None;
            }
            let manned =
                self.manned(plant, mode, self.ready(plant, node, mode, gate), node.setup > 0);
            let (slot, changeover) = match class.changeovers {
                None => (self.least_idle(class.slots.clone(), manned), 0),
                Some(_) => self.best_set_up(class, node.family, manned, weight),
            };
            let mut begin = manned.max(self.slots[slot].free);
            if !mode.is_simple && changeover > 0 && node.setup == 0 {
                begin = self.manned(plant, mode, begin, true);
            }
            let run = plant.run(node, mode, gate, begin, Work::of(node, mode, changeover));
            let spent = || 0.5 * f64::from(weight) * (changeover + mode.duration) as f64;
            let rank = (run.miss, if is_only { 0.0 } else { run.finish as f64 + spent() });
            if is_only || rank < least {
                (best, least, team[0]) = (Run { mode: at, ..run }, rank, slot as u32);
            }
        }
        if team.len() > 1 {
            self.staff(plant, &plant.modes[best.mode as usize], best.begin, team);
        }
        Some(best)
    }

    /// Tries each machine, or the given one, and returns the best mode.
    #[inline(never)]
    fn choose_by_trial(
        &self,
        plant: &Plant,
        step: (&Node, &Gate),
        (modes, weight): (Range<u32>, u8),
        (machine, loading): (Option<u32>, Loading),
        team: &mut [u32],
    ) -> u32 {
        let (mut best, mut least) = (modes.start, (Tick::MAX, f64::INFINITY, 0));
        let mut trial = SmallVec::<[u32; 4]>::from_slice(team);
        for at in modes {
            let mode = &plant.modes[at as usize];
            let ready = self.ready(plant, step.0, mode, step.1);
            let slots = machine
                .map_or(plant.class(mode).slots.clone(), |slot| slot as usize..slot as usize + 1);
            for slot in slots {
                let (node, Slot { free, family, .. }) = (step.0, self.slots[slot]);
                // Unless it joins a load, it cannot rank before that.
                let may_join =
                    plant.class(mode).capacity.is_some() && family == node.family && free >= ready;
                let soonest = (ready.max(free) + mode.duration) as f64
                    + 0.5 * f64::from(weight) * mode.duration as f64;
                if least.0 == 0 && soonest > least.1 && !may_join {
                    continue;
                }
                let setup = || node.setup + plant.class(mode).changeover(family, node.family);
                let ready = node
                    .pin()
                    .map_or(ready, |pin| plant.before(mode.setup_hours, pin, setup()).max(ready));
                trial[0] = slot as u32;
                let time = self.manned(plant, mode, ready.max(free), true);
                self.staff(plant, mode, time, &mut trial);
                self.restaff(plant, (node, mode), time, &mut trial);
                let run = self.attempt(plant, step, (at, &trial), loading);
                let spent = if run.joins { 0 } else { run.changeover + mode.duration };
                let rank =
                    (run.miss, run.finish as f64 + 0.5 * f64::from(weight) * spent as f64, -free);
                if rank < least {
                    (best, least) = (at, rank);
                    team.copy_from_slice(&trial);
                }
            }
        }
        best
    }

    /// Gives a team the least idle members, each once.
    #[inline(always)]
    pub fn staff(&self, plant: &Plant, mode: &Mode, time: Tick, team: &mut [u32]) {
        let crew = plant.crew(mode);
        for (place, &class) in (1..).zip(&crew.classes) {
            let class = &plant.classes[class as usize];
            team[place] = if crew.repeats && !class.is_unlimited {
                let others =
                    class.slots.clone().filter(|&slot| !team[1..place].contains(&(slot as u32)));
                others.min_by_key(|&slot| idleness(self.slots[slot].free, time)).unwrap_or(0)
            } else {
                self.least_idle(class.slots.clone(), time)
            } as u32;
        }
    }

    /// Replaces the members whose reservations are in the way of a step that begins at `time`.
    fn restaff(&self, plant: &Plant, (node, mode): (&Node, &Mode), time: Tick, team: &mut [u32]) {
        let classes = &plant.crew(mode).classes;
        for (place, &class) in (1..).zip(classes).filter(|_| !plant.reservations.is_empty()) {
            let work = node.setup + if place > plant.crew(mode).held { 0 } else { mode.duration };
            let free = |slot: usize| {
                let pass = |free: Tick, next: &Reservation| {
                    let is_hit = free < next.end
                        && next.begin < plant.after(mode.hours, free.max(time), work);
                    if is_hit { next.end } else { free }
                };
                plant.reservations[slot].iter().fold(self.slots[slot].free, pass)
            };
            let slots = plant.classes[class as usize].slots.clone();
            let others = slots.filter(|&slot| !team[1..place].contains(&(slot as u32)));
            let best = others.min_by_key(|&slot| idleness(free(slot), time));
            team[place] = best.map_or(team[place], |slot| slot as u32);
        }
    }

    /// The last slot to be free by `time`, or else the first after it. Among slots that are alike,
    /// no other choice lets any later node begin sooner.
    #[inline(always)]
    pub fn least_idle(&self, slots: Range<usize>, time: Tick) -> usize {
        let (mut best, mut least) = (slots.start, u64::MAX);
        if slots.len() > 1 {
            for (at, slot) in (slots.start..).zip(&self.slots[slots]) {
                let rank = idleness(slot.free, time);
                (best, least) = (select_unpredictable(rank < least, at, best), least.min(rank));
            }
        }
        best
    }

    #[inline(always)]
    fn best_set_up(&self, class: &Class, family: u32, time: Tick, weight: u8) -> (usize, Tick) {
        let (mut best, mut least) = ((class.slots.start, 0), Tick::MAX);
        for (at, slot) in (class.slots.start..).zip(&self.slots[class.slots.clone()]) {
            let changeover = class.changeover(slot.family, family);
            let rank = Self::rank(slot.free, time, changeover, weight).min(Tick::MAX - 1);
            (best, least) =
                select_unpredictable(rank < least, ((at, changeover), rank), (best, least));
        }
        best
    }

    /// How ill a slot with changeovers suits a node: by its delay, and a little by its idle time.
    #[inline(always)]
    pub fn rank(free: Tick, ready: Tick, changeover: Tick, weight: u8) -> Tick {
        let spent = changeover.wrapping_mul(32 * (2 + Tick::from(weight)));
        ((free - ready) << 6).max(ready - free).wrapping_add(spent)
    }

    #[inline(always)]
    pub fn first_free(&self, class: &Class) -> Tick {
        self.slots[class.slots.clone()].iter().map(|slot| slot.free).fold(Tick::MAX, Tick::min)
    }

    /// When a mode's members are free, with or without its `setters`, if that is after `ready`.
    #[inline(always)]
    pub fn manned(&self, plant: &Plant, mode: &Mode, ready: Tick, setters: bool) -> Tick {
        if mode.crew == 0 {
            return ready;
        }
        let crew = plant.crew(mode);
        let classes = &crew.classes[..if setters { crew.classes.len() } else { crew.held }];
        if crew.repeats {
            return self.manned_twice(plant, classes, ready);
        }
        let mut time = ready;
        for &class in classes {
            time = time.max(self.first_free(&plant.classes[class as usize]));
        }
        time
    }

    /// The same where a class is named several times.
    #[inline(never)]
    fn manned_twice(&self, plant: &Plant, classes: &[u32], ready: Tick) -> Tick {
        let free = |own: &u32| {
            let class = &plant.classes[*own as usize];
            if class.is_unlimited {
                return self.first_free(class);
            }
            let mut all: Vec<_> =
                self.slots[class.slots.clone()].iter().map(|slot| slot.free).collect();
            *all.select_nth_unstable(classes.iter().filter(|&other| other == own).count() - 1).1
        };
        classes.iter().map(free).fold(ready, Tick::max)
    }
}

/// A busy slot counts from 2^63 up.
#[inline(always)]
fn idleness(free: Tick, time: Tick) -> u64 {
    let idle = time - free;
    (idle ^ (idle >> 63) & Tick::MAX) as u64
}
