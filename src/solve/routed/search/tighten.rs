//! Moves each step into the earliest gap in which it delays no other.

use crate::model::Aims;
use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::timing::{Gate, Run, Tick, Work};
use crate::{Cutoff, LeanSort};

/// The most passes over a plan, and the most gaps that are tried on one machine for one step.
const PASSES: usize = 30;
const GAPS: usize = 400;

/// A step's hold on a slot.
#[derive(Clone, Copy)]
struct Booking {
    begin: Tick,
    end: Tick,
    node: u32,
}

struct Tightener<'a> {
    instance: &'a Instance,
    plan: Solution,
    /// For each slot, in order of time.
    bookings: Vec<Vec<Booking>>,
}

/// The result ranks no worse under the `aims`.
pub fn tighten(instance: &Instance, mut plan: Solution, aims: Aims, cutoff: &Cutoff) -> Solution {
    for _ in 0..PASSES {
        let bookings = vec![Vec::new(); instance.start.slots.len()];
        let (mut all, list) =
            (Tightener { instance, plan: plan.clone(), bookings }, plan.by_time(instance));
        list.iter().for_each(|&node| all.book(node));
        let (mut stock, mut moves) = (instance.start.clone(), 0);
        for (step, &node) in list.iter().enumerate() {
            let stocked = stock.stocked(&instance.plant, [instance.node(node)].into_iter());
            stock.take_stock(instance.node(node));
            if step % 64 == 0 && cutoff.check().is_err() {
                break;
            }
            moves += usize::from(all.advance(node, stocked, aims));
        }
        let (mut builder, mut list) = (Builder::new(instance), list);
        list.lean_sort_by_key(|&node| all.plan.runs[node as usize].begin);
        for node in list {
            builder.catch_up(node);
            if !builder.is_placed(node) {
                builder.push_as_in(node, (&all.plan, instance), node);
            }
        }
        let tighter = builder.finish();
        if moves == 0 || tighter.figures.rank(aims) > plan.figures.rank(aims) {
            break;
        }
        plan = tighter;
    }
    plan
}

impl Tightener<'_> {
    /// The slots that a node holds, each until some time.
    fn holds(&self, node: u32) -> Vec<(usize, Tick)> {
        let (plant, run) = (&self.instance.plant, self.plan.runs[node as usize]);
        let Some(mode) = plant.modes.get(run.mode as usize).filter(|_| !run.joins) else {
            return Vec::new();
        };
        let team =
            plant.team(mode).zip(&self.plan.teams[self.instance.node(node).team()]).enumerate();
        let hold = |(place, (class, &slot)): (usize, (usize, &u32))| {
            let is_setter = place > plant.crew(mode).held;
            let is_held =
                !plant.classes[class].is_unlimited && (!is_setter || run.set_up > run.begin);
            is_held.then_some((slot as usize, if is_setter { run.set_up } else { run.finish }))
        };
        team.filter_map(hold).collect()
    }

    fn book(&mut self, node: u32) {
        let begin = self.plan.runs[node as usize].begin;
        for (slot, end) in self.holds(node) {
            let place = self.bookings[slot]
                .partition_point(|other| (other.begin, other.end) <= (begin, end));
            self.bookings[slot].insert(place, Booking { begin, end, node });
        }
    }

    fn gate(&self, node: u32) -> Gate {
        self.instance.gate(node, |other| self.plan.mark(self.instance, other))
    }

    /// What a slot is set up for before one of its bookings, and when it is free.
    fn before(&self, slot: usize, place: usize) -> (u32, Tick) {
        let first = self.instance.start.slots[slot];
        let last = place.checked_sub(1).map(|place| self.bookings[slot][place]);
        last.map_or((first.family, first.free), |last| {
            (self.instance.node(last.node).family, last.end)
        })
    }

    /// Whether a booking keeps its finish if its machine is left at some time, set up for a family.
    fn is_unharmed(
        &self,
        slot: usize,
        place: usize,
        (family, free): (u32, Tick),
        aims: Aims,
    ) -> bool {
        let Some(next) = self.bookings[slot].get(place) else { return true };
        let (plant, node, run) = (
            &self.instance.plant,
            self.instance.node(next.node),
            self.plan.runs[next.node as usize],
        );
        let mode = &plant.modes[run.mode as usize];
        let changeover = plant.class(mode).changeover(family, node.family);
        let has_room = || {
            let begin =
                plant.latest_begin(node, mode, run.finish, Work::of(node, mode, changeover));
            mode.crew == 0 && node.terms.is_none() && begin >= free.max(self.gate(next.node).ready)
        };
        free <= next.begin
            && (changeover <= run.changeover
                || !aims.has(crate::model::Aim::Changeovers) && has_room())
    }

    /// Moves a node up, and says whether it did.
    fn advance(&mut self, at: u32, stocked: Tick, aims: Aims) -> bool {
        let (plant, node, old) =
            (&self.instance.plant, self.instance.node(at), self.plan.runs[at as usize]);
        let gate = self.gate(at);
        if node.is_join() {
            self.plan.runs[at as usize] = Run::of_join(node, gate.ready);
        }
        let is_ordinary =
            self.instance.modes(at).iter().all(|mode| plant.class(mode).capacity.is_none());
        if node.is_join() || node.is_fixed() || !is_ordinary || old.begin <= gate.ready.max(stocked)
        {
            return false;
        }
        let mut may_leave = true;
        for (place, (slot, _)) in self.holds(at).into_iter().enumerate() {
            let first = self.bookings[slot].partition_point(|other| other.begin < old.begin);
            let own = first
                + self.bookings[slot][first..]
                    .iter()
                    .position(|other| other.node == at)
                    .unwrap_or(0);
            self.bookings[slot].remove(own);
            may_leave &= place > 0 || self.is_unharmed(slot, own, self.before(slot, own), aims);
        }
        let mut best: Option<(Run, Vec<u32>)> = None;
        for mode in node.modes.clone().take(64).filter(|_| may_leave) {
            for slot in plant.class(&plant.modes[mode as usize]).slots.clone().take(64) {
                let least = best.as_ref().map_or(old, |best| best.0);
                best = self.first_gap(at, (&gate, stocked), (mode, slot), (&least, aims)).or(best);
            }
        }
        if let Some((run, team)) = &best {
            self.plan.runs[at as usize] = *run;
            self.plan.teams[node.team()][..team.len()].copy_from_slice(team);
        }
        self.book(at);
        best.is_some()
    }

    /// The first run on a slot that begins and finishes before the `least`, with its team.
    fn first_gap(
        &self,
        at: u32,
        (gate, stocked): (&Gate, Tick),
        (mode, slot): (u32, usize),
        (least, aims): (&Run, Aims),
    ) -> Option<(Run, Vec<u32>)> {
        let (plant, node, bookings) =
            (&self.instance.plant, self.instance.node(at), &self.bookings[slot]);
        let (way, mut time) = (&plant.modes[mode as usize], gate.ready.max(stocked));
        for _ in 0..GAPS {
            let place = bookings.partition_point(|other| other.end <= time);
            let (family, free) = self.before(slot, place);
            let work = Work::of(node, way, plant.class(way).changeover(family, node.family));
            let run = Run { mode, ..plant.run(node, way, gate, time.max(free), work) };
            if run.begin >= least.begin {
                return None;
            }
            let is_worse =
                aims.has(crate::model::Aim::Changeovers) && run.changeover > least.changeover;
            let is_sooner = run.finish < least.finish && run.sent <= least.sent && !is_worse;
            let team = (is_sooner
                && self.is_unharmed(slot, place, (node.family, run.finish), aims))
            .then(|| self.members(slot, &run));
            match team {
                Some(Ok(team)) => return Some((run, team)),
                Some(Err(free)) => time = free,
                None => time = bookings.get(place)?.end,
            }
        }
        None
    }

    /// A team that is free for a run, or else the next time at which a member is.
    fn members(&self, slot: usize, run: &Run) -> Result<Vec<u32>, Tick> {
        let (plant, mut team) = (&self.instance.plant, vec![slot as u32]);
        let crew = plant.crew(&plant.modes[run.mode as usize]);
        for (place, &class) in crew.classes.iter().enumerate() {
            let (class, end) = (
                &plant.classes[class as usize],
                if place < crew.held { run.finish } else { run.set_up },
            );
            let busy_until = |slot: usize| {
                let (all, first) = (&self.bookings[slot], self.instance.start.slots[slot].free);
                let next = all
                    .get(all.partition_point(|other| other.end <= run.begin))
                    .filter(|next| next.begin < end);
                let is_needed = place < crew.held || run.set_up > run.begin;
                if is_needed { next.map_or(first, |next| next.end) } else { 0 }
            };
            let others = class
                .slots
                .clone()
                .filter(|&slot| class.is_unlimited || !team.contains(&(slot as u32)));
            let (free, slot) =
                others.map(|slot| (busy_until(slot), slot)).min().ok_or(Tick::MAX / 2)?;
            if free > run.begin {
                return Err(free);
            }
            team.push(slot as u32);
        }
        Ok(team)
    }
}
