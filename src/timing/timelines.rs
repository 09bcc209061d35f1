//! The machines, members and stock at some place in a list, and what the next step does to them.

use super::node::{Gate, NONE, Node, Run, Terms};
use super::plant::{Mode, Plant, Reservation};
use super::step::Work;
use crate::time::Tick;

#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub free: Tick,
    pub family: u32,
    /// The frozen steps that it has made, and whether its last step has to make way for the next.
    pub turns: u16,
    pub has_guest: bool,
    /// Whether it has had a step that was not running at the start.
    pub is_used: bool,
}

/// An oven's latest load, which steps may still join.
#[derive(Clone, Copy)]
struct Load {
    slot: u32,
    run: Run,
    start: Tick,
    work: Work,
    room: i64,
    recipe: u32,
}

/// How a step gets into an oven. A load's times are fixed by the step that leads it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Loading {
    /// It joins the latest load if it fits, is ready and takes no longer. Otherwise it leads one.
    #[default]
    Any,
    /// It leads a load that has time for steps that take this long, and are ready by then.
    Lead { duration: Tick, setup: Tick, ready: Tick },
}

#[derive(Default)]
pub struct Timelines {
    pub slots: Vec<Slot>,
    loads: Vec<Load>,
    /// The members of those loads, each after its oven.
    crews: Vec<(u32, u32)>,
    /// Of each item.
    taken: Vec<i64>,
}

impl Clone for Timelines {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    /// A search does this for every few steps, so it must not allocate.
    #[inline]
    fn clone_from(&mut self, other: &Self) {
        self.slots.clone_from(&other.slots);
        if other.loads.len() + other.taken.len() + self.loads.len() > 0 {
            self.loads.clone_from(&other.loads);
            self.crews.clone_from(&other.crews);
            self.taken.clone_from(&other.taken);
        }
    }
}

impl Timelines {
    pub fn new(slots: Vec<Slot>, items: usize) -> Self {
        Self { slots, taken: vec![0; items], ..Self::default() }
    }

    /// The numbers that it takes to keep a copy.
    pub fn size(&self) -> usize {
        self.slots.len() + self.taken.len() / 2
    }

    /// When the items are there that some steps take together, if those come next.
    pub fn stocked<'a>(
        &self,
        plant: &Plant,
        nodes: impl Iterator<Item = &'a Node> + Clone,
    ) -> Tick {
        let uses = nodes.flat_map(Node::uses);
        let total =
            |item| uses.clone().filter(|used| used.0 == item).map(|used| used.1).sum::<i64>();
        let arrival =
            |&(item, _): &(u32, i64)| plant.arrival(item, self.taken[item as usize] + total(item));
        uses.clone().map(arrival).max().unwrap_or(0)
    }

    pub fn take_stock(&mut self, node: &Node) {
        node.uses().iter().for_each(|&(item, quantity)| self.taken[item as usize] += quantity);
    }

    /// When a step is ready in a mode, with its materials. An oven takes only whole lots.
    #[inline(always)]
    pub fn ready(&self, plant: &Plant, node: &Node, mode: &Mode, gate: &Gate) -> Tick {
        let Some(terms) = &node.terms else { return gate.ready };
        let ready = if plant.class(mode).capacity.is_some() { gate.whole() } else { gate.ready };
        let arrival = |&(item, quantity): &(u32, i64)| {
            plant.arrival(item, self.taken[item as usize] + quantity)
        };
        terms.uses.iter().map(arrival).fold(ready, Tick::max)
    }

    /// What would happen if a step came next for a team.
    #[inline(always)]
    pub fn attempt(
        &self,
        plant: &Plant,
        (node, gate): (&Node, &Gate),
        (mode, team): (u32, &[u32]),
        loading: Loading,
    ) -> Run {
        let way = &plant.modes[mode as usize];
        if way.is_simple && node.terms.is_none() && plant.reservations.is_empty() {
            let machine = self.slots[team[0] as usize];
            let members = team[1..=plant.crew(way).held].iter();
            let frees = members.map(|&slot| self.slots[slot as usize].free);
            let begin = frees.fold(gate.ready.max(machine.free), Tick::max);
            let work =
                Work::of(node, way, plant.class(way).changeover(machine.family, node.family));
            return Run { mode, ..plant.run(node, way, gate, begin, work) };
        }
        self.attempt_in_full(plant, (node, gate), (mode, team), loading).0
    }

    /// It also tells when the work starts, and how long it is.
    fn attempt_in_full(
        &self,
        plant: &Plant,
        (node, gate): (&Node, &Gate),
        (mode, team): (u32, &[u32]),
        loading: Loading,
    ) -> (Run, Tick, Work) {
        let way = &plant.modes[mode as usize];
        let (class, crew) = (plant.class(way), plant.crew(way));
        let (mut ready, mut work) = (self.ready(plant, node, way, gate), Work::of(node, way, 0));
        if class.capacity.is_some() {
            if let Loading::Lead { duration, setup, ready: last } = loading {
                work = Work {
                    setup: setup.max(work.setup),
                    ..work.lasting(duration.max(work.duration))
                };
                ready = ready.max(last);
            } else if let Some(load) = self.room(plant, node, way, team[0], ready) {
                let miss = self.broken_hold(node, &team[..1], load.start);
                return (
                    Run { mode, changeover: 0, joins: true, miss, ..load.run },
                    load.start,
                    load.work,
                );
            }
        }
        let mut slots = smallvec::SmallVec::<[Slot; 4]>::new();
        for &slot in &team[..=crew.classes.len()] {
            slots.push(self.slots[slot as usize]);
        }
        loop {
            work.changeover =
                if node.is_running() { 0 } else { class.changeover(slots[0].family, node.family) };
            let count =
                1 + if work.changeover + work.setup > 0 { crew.classes.len() } else { crew.held };
            let mut begin = slots[..count].iter().map(|slot| slot.free).fold(ready, Tick::max);
            if class.capacity.is_some() && !node.is_running() {
                // A step that arrives while the oven is still closed can join.
                let first = if work.changeover + work.setup > 0 {
                    (way.setup_hours, 1)
                } else {
                    (way.hours, work.duration)
                };
                begin = plant.opening(first.0, begin, first.1);
            }
            let (run, start) = plant.run_in_phases(node, way, gate, begin, work);
            let mut is_clear = true;
            for (place, slot) in slots[..count].iter_mut().enumerate() {
                let until = if place > crew.held { run.set_up } else { run.finish };
                let changeover =
                    |family| if place == 0 { class.changeover(node.family, family) } else { 0 };
                if let Some(next) =
                    in_the_way(plant, node, (team[place], slot.free), until, changeover)
                {
                    let family = if next.family == NONE { slot.family } else { next.family };
                    (slot.free, slot.family, is_clear) =
                        (next.end.max(slot.free + 1), family, false);
                }
            }
            if is_clear {
                let miss = run.miss + self.broken_hold(node, &team[..count], start);
                return (Run { mode, miss, ..run }, start, work);
            }
        }
    }

    /// Whether a run keeps clear of all that is reserved for its team.
    #[inline(always)]
    pub(super) fn is_clear(&self, plant: &Plant, node: &Node, run: &Run, team: &[u32]) -> bool {
        if plant.reservations.is_empty() {
            return true;
        }
        let mode = &plant.modes[run.mode as usize];
        (0..).zip(&team[..=plant.crew(mode).classes.len()]).all(|(place, &slot)| {
            let changeover = |family| {
                if place == 0 { plant.class(mode).changeover(node.family, family) } else { 0 }
            };
            let own = (slot, self.slots[slot as usize].free);
            in_the_way(plant, node, own, run.finish, changeover).is_none()
        })
    }

    /// The latest load of an oven, if a step can join it.
    fn room(
        &self,
        plant: &Plant,
        node: &Node,
        mode: &Mode,
        slot: u32,
        ready: Tick,
    ) -> Option<&Load> {
        let (load, terms) =
            (self.loads.iter().find(|load| load.slot == slot)?, node.terms.as_ref()?);
        let fits = load.recipe == terms.recipe
            && plant.modes[load.run.mode as usize].crew == mode.crew
            && terms.size <= load.room
            && ready <= load.run.begin
            && load.run.begin < load.run.finish
            && mode.duration <= load.work.duration
            && node.setup <= load.work.setup
            && terms.pin.is_none_or(|pin| pin == load.start);
        fits.then_some(load)
    }

    /// By how much a frozen or running step that starts at that time is out of its place.
    fn broken_hold(&self, node: &Node, team: &[u32], start: Tick) -> Tick {
        let Some(Terms { hold: Some(hold), .. }) = node.terms.as_deref() else {
            return (node.is_running()
                && team.iter().any(|&slot| self.slots[slot as usize].is_used))
            .into();
        };
        let slot = &self.slots[team[0] as usize];
        let delay = if slot.has_guest { (start - hold.by).max(0) } else { 0 };
        delay + Tick::from(hold.turn.saturating_sub(slot.turns))
    }

    /// Makes a step next with a team. One that joins a load gets the members of that.
    #[inline(always)]
    pub fn place_on(
        &mut self,
        plant: &Plant,
        step: (&Node, &Gate),
        (mode, team): (u32, &mut [u32]),
        loading: Loading,
    ) -> Run {
        let (node, way) = (step.0, &plant.modes[mode as usize]);
        let Some((room, terms)) = plant.class(way).capacity.zip(node.terms.as_ref()) else {
            let run = self.attempt(plant, step, (mode, team), loading);
            self.take(plant, node, &run, team);
            return run;
        };
        let (run, start, work) = self.attempt_in_full(plant, step, (mode, team), loading);
        let (slot, members) = (team[0], &mut team[1..=plant.crew(way).classes.len()]);
        if let Some(load) =
            self.loads.iter_mut().find(|load| load.slot == slot).filter(|_| run.joins)
        {
            load.room -= terms.size;
            let crew = self.crews.iter().filter(|member| member.0 == slot);
            members.iter_mut().zip(crew).for_each(|(own, member)| *own = member.1);
            self.slots[slot as usize].turns += u16::from(terms.hold.is_some());
            self.take_stock(node);
        } else {
            let load =
                Load { slot, run, start, work, room: room - terms.size, recipe: terms.recipe };
            match self.loads.iter_mut().find(|load| load.slot == slot) {
                Some(last) => *last = load,
                None => self.loads.push(load),
            }
            self.crews.retain(|member| member.0 != slot);
            self.crews.extend(members.iter().map(|&member| (slot, member)));
            self.take(plant, node, &run, team);
        }
        run
    }

    /// Holds a team for a run, and takes its materials.
    #[inline(always)]
    pub fn take(&mut self, plant: &Plant, node: &Node, run: &Run, team: &[u32]) {
        let mode = &plant.modes[run.mode as usize];
        let (mut is_frozen, mut has_guest, mut is_used) = (false, true, true);
        if let Some(terms) = &node.terms {
            (is_frozen, has_guest, is_used) =
                (terms.hold.is_some(), !terms.has_way, !terms.is_running);
            self.take_stock(node);
        }
        if !plant.class(mode).is_unlimited {
            let slot = &mut self.slots[team[0] as usize];
            let turns = slot.turns.saturating_add(is_frozen.into());
            *slot = Slot { free: run.finish, family: node.family, turns, has_guest, is_used };
        }
        if mode.crew > 0 {
            let crew = plant.crew(mode);
            let count = if run.set_up > run.begin { crew.classes.len() } else { crew.held };
            for (place, (&class, &slot)) in crew.classes[..count].iter().zip(&team[1..]).enumerate()
            {
                if !plant.classes[class as usize].is_unlimited {
                    let slot = &mut self.slots[slot as usize];
                    slot.free = if place < crew.held { run.finish } else { run.set_up };
                    (slot.has_guest, slot.is_used) = (has_guest, is_used);
                }
            }
        }
    }

    /// A run in a mode that no real one is sooner than, whatever comes before it. No load may be
    /// open to it.
    #[inline]
    pub fn earliest_in(&self, plant: &Plant, node: &Node, mode: &Mode, gate: &Gate) -> Run {
        let free = match node.machine() {
            Some(slot) => self.slots[slot as usize].free,
            None => self.first_free(plant.class(mode)),
        };
        let ready = self.ready(plant, node, mode, gate).max(free);
        let begin = self.manned(plant, mode, ready, node.setup > 0);
        Run { begin, ..plant.run(node, mode, gate, begin, Work::of(node, mode, 0)) }
    }

    /// The same over all modes.
    #[inline]
    pub fn earliest(&self, plant: &Plant, node: &Node, gate: &Gate) -> Run {
        let modes = plant.modes[node.modes.start as usize..node.modes.end as usize].iter();
        let least = |a: Run, b: Run| Run {
            begin: a.begin.min(b.begin),
            sent: a.sent.min(b.sent),
            finish: a.finish.min(b.finish),
            miss: a.miss.min(b.miss),
            ..a
        };
        let runs = modes.map(|mode| self.earliest_in(plant, node, mode, gate));
        runs.reduce(least).unwrap_or_else(|| Run::of_join(node, gate.ready))
    }
}

/// A slot's next reservation, if a step that holds it `until` some time cannot go before that.
fn in_the_way<'a>(
    plant: &'a Plant,
    node: &Node,
    (slot, free): (u32, Tick),
    until: Tick,
    changeover: impl Fn(u32) -> Tick,
) -> Option<&'a Reservation> {
    let all = plant.reservations.get(slot as usize)?;
    let next = all.get(all.partition_point(|reservation| reservation.end <= free))?;
    let may_pass = next.is_open || node.terms.as_ref().is_some_and(|terms| terms.has_way);
    let is_set_up = next.family == NONE || changeover(next.family) <= next.changeover;
    (until > next.begin || !may_pass || !is_set_up).then_some(next)
}
