//! The instance that a search works on, if some steps are running, frozen or pinned.
//!
//! Those keep the teams and times that they have in a plan. Running work is left out, and the others
//! become reservations, so that no move can break a pin by pushing other work into it. A route is cut
//! at each: the steps before it get a promise, and those after it a release. The rest lacks some
//! plans of the whole, so nothing is proven on it.
//!
//! It also lacks most of the machines that a plan leaves idle, since each would slow every move.

use std::sync::Arc;

use foldhash::HashMap;

use super::due::Due;
use super::solution::{Builder, Solution};
use super::types::Instance;
use crate::LeanSort;
use crate::timing::{Class, NONE, Node, Plant, Reservation, Tick, Timelines, Work};

/// Fewer idle slots are not worth leaving out.
const MANY_IDLE: usize = 8;

pub struct Rest<'a> {
    head: Builder<'a>,
    pub instance: Instance,
    /// Each node's number in the whole.
    numbers: Vec<u32>,
    /// The nodes that have reservations, by time, and the plan that has their teams.
    reserved: Vec<u32>,
    plan: Solution,
    /// Each slot's number in the whole.
    slots: Vec<u32>,
}

impl<'a> Rest<'a> {
    /// `plan` need list only the steps that are fixed and those that they wait for.
    pub fn new(whole: &'a Instance, plan: &Solution) -> Option<Self> {
        let is_fact = |node: &Node| node.is_join() && node.terms.is_some();
        let mut slots = useful_slots(whole, plan);
        let is_narrow = slots.len() + MANY_IDLE < whole.start.slots.len();
        if !is_narrow && !whole.nodes.iter().any(|node| node.is_fixed() || is_fact(node)) {
            return None;
        }
        let (head, reserved) = head_and_reserved(whole, plan);
        let (mut cut, mut plant) = (head.clone(), Plant::clone(&whole.plant));
        let mut limits = HashMap::<u32, Tick>::default();
        plant.reservations =
            vec![Vec::new(); if reserved.is_empty() { 0 } else { plant.machines.len() }];
        for &at in &reserved {
            let ready = reserve(&head, &mut plant, plan, at);
            cut.set_aside(at, &plan.runs[at as usize]);
            for &other in whole.before.of(at) {
                // A lot that is sent ahead is done only after the step has begun.
                let by = ready.max(plan.done(whole, other));
                limits.entry(other).and_modify(|own| *own = by.min(*own)).or_insert(by);
            }
        }
        let jobs = linked(&cut);
        let mut numbers: Vec<_> =
            (0..whole.nodes.len() as u32).filter(|&at| !cut.is_placed(at)).collect();
        numbers.lean_sort_by_key(|&at| jobs[at as usize]);
        let due = |at: u32| match (limits.get(&at), whole.due(at)) {
            (Some(&by), own) if own.is_none_or(|own| !own.is_must || own.by > by) => {
                Some(Due::promise(&whole.plant, by))
            }
            (_, own) => own.cloned(),
        };
        let mut instance = cut.part_of(&numbers, |at| (jobs[at as usize], due(at)));
        let is_free = instance.nodes.iter().all(|node| !node.is_fixed()) && !whole.has_ovens();
        if is_narrow && is_free && whole.places.is_none() {
            narrow((&mut plant, &mut instance.start), &slots);
        } else {
            slots = (0..whole.start.slots.len() as u32).collect();
        }
        instance.plant = Arc::new(plant);
        // A step that has nothing left to make way for is plain again, and quicker to time.
        let is_frozen = |&at: &u32| whole.node(at).machine().is_some();
        let is_plain = is_free && !reserved.iter().any(is_frozen);
        for node in instance.nodes.iter_mut().filter(|_| is_plain) {
            node.terms
                .take_if(|terms| terms.senders.len() + terms.lots.len() + terms.uses.len() == 0);
        }
        Some(Self { head, instance, numbers, reserved, plan: plan.clone(), slots })
    }

    /// A plan of the whole, as far as it is left.
    pub fn lowered(&self, plan: &Solution) -> Solution {
        let (mut builder, whole) = (Builder::new(&self.instance), self.head.instance);
        let place = |slot: u32| self.slots.binary_search(&slot).unwrap_or(0) as u32;
        let list = plan.by_time(whole);
        let plan =
            &Solution { teams: plan.teams.iter().copied().map(place).collect(), ..plan.clone() };
        let places: HashMap<_, _> = self.numbers.iter().zip(0..).collect();
        for node in list {
            if let Some(&place) = places.get(&node) {
                builder.push_as_in(place, (plan, whole), node);
            }
        }
        builder.finish()
    }

    /// The plan of the whole that has this rest.
    pub fn lifted(&self, rest: &Solution) -> Solution {
        let (mut builder, whole) = (self.head.clone(), self.head.instance);
        let teams = rest.teams.iter().map(|&slot| self.slots[slot as usize]).collect();
        let (list, rest) = (rest.by_time(&self.instance), &Solution { teams, ..rest.clone() });
        let own = list.into_iter().map(|at| {
            let run = &rest.runs[at as usize];
            ((run.begin, run.finish), self.numbers[at as usize], (rest, &self.instance), at)
        });
        let reserved = self.reserved.iter().map(|&at| {
            let run = &self.plan.runs[at as usize];
            (
                (whole.plant.needed_from(whole.node(at), run), run.finish),
                at,
                (&self.plan, whole),
                at,
            )
        });
        let mut all: Vec<_> = reserved.chain(own).collect();
        all.lean_sort_by_key(|&((begin, finish), ..)| (begin, finish > begin));
        for (_, node, source, number) in all {
            builder.catch_up(node);
            if !builder.is_placed(node) {
                builder.push_as_in(node, source, number);
            }
        }
        builder.finish()
    }
}

/// The fixed steps that nothing can go before, placed, and the others that keep their places.
fn head_and_reserved<'a>(whole: &'a Instance, plan: &Solution) -> (Builder<'a>, Vec<u32>) {
    let (mut head, mut reserved) = (Builder::new(whole), Vec::new());
    let mut is_reserved = vec![false; whole.start.slots.len()];
    let shortest =
        whole.nodes.iter().filter(|node| !node.is_join()).map(|node| node.duration).min();
    let list = plan.by_time(whole);
    let is_fixed = with_forerunners(whole, plan, &list);
    for at in list {
        let (node, run) = (whole.node(at), &plan.runs[at as usize]);
        let team = &plan.teams[node.team()];
        let has_no_gap = |&slot: &u32| {
            let gap = whole.plant.needed_from(node, run) - head.timelines.slots[slot as usize].free;
            !is_reserved[slot as usize] && (node.is_running() || Some(gap) < shortest.max(Some(1)))
        };
        if head.gate(at).is_some()
            && (node.is_join() || is_fixed[at as usize] && team.iter().all(has_no_gap))
        {
            head.push_as_in(at, (plan, whole), at);
        } else if is_fixed[at as usize] && run.miss == 0 {
            team.iter().for_each(|&slot| is_reserved[slot as usize] = true);
            reserved.push(at);
        }
    }
    (head, reserved)
}

/// Whether each node is fixed, or sets the machine up for one that is and has no time for most
/// changeovers. Otherwise all the gap before that one would be closed to other families.
fn with_forerunners(whole: &Instance, plan: &Solution, list: &[u32]) -> Vec<bool> {
    let mut is_fixed: Vec<_> = whole.nodes.iter().map(Node::is_fixed).collect();
    let (plant, mut is_needed) = (&whole.plant, vec![false; whole.start.slots.len()]);
    for &at in list.iter().rev().filter(|&&at| !whole.node(at).is_join()) {
        let (node, run) = (whole.node(at), &plan.runs[at as usize]);
        let (mode, slot) = (&plant.modes[run.mode as usize], plan.teams[node.team.start as usize]);
        let is_forerunner = std::mem::take(&mut is_needed[slot as usize]);
        is_fixed[at as usize] |= is_forerunner;
        if (is_forerunner || node.pin().is_some()) && plant.class(mode).capacity.is_none() {
            let ready = whole.gate(at, |other| plan.mark(whole, other)).ready;
            let fits = |&time: &Tick| {
                let work = Work::of(node, mode, time);
                time <= run.changeover || plant.latest_begin(node, mode, run.finish, work) >= ready
            };
            let times = plant.class(mode).changeovers_to(node.family);
            is_needed[slot as usize] = 2 * times.clone().filter(fits).count() < times.count();
        }
    }
    is_fixed
}

/// In each class, those that a whole plan uses, and as many again.
fn useful_slots(whole: &Instance, plan: &Solution) -> Vec<u32> {
    let mut is_used = vec![plan.list.len() < whole.nodes.len(); whole.start.slots.len()];
    plan.teams.iter().for_each(|&slot| is_used[slot as usize] = true);
    let of_class = |class: &Class| {
        let (mut used, mut idle): (Vec<_>, Vec<_>) =
            class.slots.clone().partition(|&slot| is_used[slot]);
        idle.lean_sort_by_key(|&slot| whole.start.slots[slot].free);
        used.extend(idle.into_iter().take(used.len().max(4)));
        used.sort_unstable();
        used.into_iter().map(|slot| slot as u32)
    };
    whole.plant.classes.iter().flat_map(of_class).collect()
}

fn narrow((plant, start): (&mut Plant, &mut Timelines), slots: &[u32]) {
    let place = |slot: usize| slots.partition_point(|&other| (other as usize) < slot);
    plant
        .classes
        .iter_mut()
        .for_each(|class| class.slots = place(class.slots.start)..place(class.slots.end));
    let kept = || slots.iter().map(|&slot| slot as usize);
    plant.machines = kept().map(|slot| plant.machines[slot]).collect();
    plant.reservations = kept().filter_map(|slot| plant.reservations.get(slot).cloned()).collect();
    start.slots = kept().map(|slot| start.slots[slot]).collect();
}

/// For each node that is not placed, the first of those that are linked with it.
fn linked(builder: &Builder) -> Vec<u32> {
    let (instance, len) = (builder.instance, builder.instance.nodes.len() as u32);
    let mut firsts = vec![NONE; len as usize];
    for first in 0..len {
        let mut open = vec![first];
        while let Some(at) = open.pop() {
            if !builder.is_placed(at) && firsts[at as usize] == NONE {
                firsts[at as usize] = first;
                open.extend(instance.before.of(at).iter().chain(instance.after.of(at)));
            }
        }
    }
    firsts
}

/// Sets a node's time in a plan aside, with room for the longest changeover that it can have.
/// Returns when it has to be ready.
fn reserve(head: &Builder, plant: &mut Plant, plan: &Solution, at: u32) -> Tick {
    let (whole, run) = (head.instance, plan.runs[at as usize]);
    let (node, mode) = (whole.node(at), &whole.plant.modes[run.mode as usize]);
    let (team, class) = (&plan.teams[node.team()], whole.plant.class(mode));
    let gate = whole.gate(at, |other| plan.mark(whole, other));
    let classes = || whole.plant.team(mode).map(|class| &whole.plant.classes[class]);
    let held = || classes().zip(team).enumerate().filter(|(_, (class, _))| !class.is_unlimited);
    let free = |slot: usize| {
        plant.reservations[slot].last().map_or(head.timelines.slots[slot].free, |taken| taken.end)
    };
    let first = held().map(|(_, (_, &slot))| free(slot as usize)).fold(gate.ready, Tick::max);
    let begin_with = |changeover| {
        whole.plant.latest_begin(node, mode, run.finish, Work::of(node, mode, changeover))
    };
    let times = class.changeovers_to(node.family);
    let changeover =
        times.filter(|&time| begin_with(time) >= first).fold(run.changeover, Tick::max);
    let begin = if class.capacity.is_some() {
        run.begin
    } else {
        begin_with(changeover).max(first.min(run.begin))
    };
    let is_late = |by: Tick| {
        whole.plant.before(whole.plant.working_hours(mode), run.finish, mode.duration) > by
    };
    let is_open =
        node.terms.as_ref().and_then(|terms| terms.hold).is_none_or(|hold| !is_late(hold.by));
    for (place, (_, &slot)) in held().filter(|_| !run.joins) {
        let is_setter = place > whole.plant.crew(mode).held;
        let end = if is_setter {
            whole.plant.after(mode.setup_hours, begin, changeover + node.setup)
        } else {
            run.finish
        };
        let family = if place == 0 { node.family } else { NONE };
        let reservation =
            Reservation { begin, end, family, changeover, is_open: is_open || place > 0 };
        plant.reservations[slot as usize].extend((begin < end).then_some(reservation));
    }
    begin.max(gate.ready)
}
