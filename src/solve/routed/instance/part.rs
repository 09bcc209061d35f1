//! What is left of an instance once some nodes are placed.

use std::sync::Arc;

use foldhash::HashMap;

use super::due::Due;
use super::solution::{Builder, Solution};
use super::types::{Instance, Links};
use crate::timing::{Mark, NONE, Node, Plant, Reservation, Reserved, Run, Tick, Work};

impl Builder<'_> {
    /// The nodes of `jobs` that are not placed yet, and the number that each has in the whole.
    pub fn part(&self, jobs: &[usize]) -> (Instance, Vec<u32>) {
        let whole = self.instance;
        let all = jobs.iter().flat_map(|&job| whole.nodes_of(job));
        let numbers: Vec<_> = all.filter(|&node| !self.is_placed(node)).collect();
        let places: HashMap<_, _> = numbers.iter().copied().zip(0..).collect();
        let (mut before, mut dues) = (Links::default(), Vec::new());
        let node = |(&at, place): (&u32, u32)| {
            before.push(whole.before.of(at).iter().filter_map(|other| places.get(other).copied()));
            let due = whole.due(at).map_or(NONE, |due| {
                dues.push(Due { node: place, ..due.clone() });
                dues.len() as u32 - 1
            });
            let gate = whole.gate(at, |other| self.marks[other as usize]);
            let mut node = Node { release: gate.ready, due, ..whole.node(at).clone() };
            if let Some(terms) = &mut node.terms {
                terms.lots = gate.lots.to_vec();
                terms
                    .senders
                    .retain_mut(|sender| places.get(&sender.0).map(|&it| sender.0 = it).is_some());
            }
            node
        };
        let nodes = numbers.iter().zip(0..).map(node).collect();
        let shared = (whole.plant.clone(), whole.tariff.clone());
        let part = Instance::of(shared, nodes, before, dues, self.timelines.clone());
        (Instance { places: whole.places.clone(), ..part }, numbers)
    }
}

/// The instance that a search works on, if some steps are running, frozen or pinned.
///
/// Those keep the teams and times that they have in a plan. Running work is left out, and the
/// others are reservations, so that no move can break a pin by pushing other work into it. It
/// lacks some plans of the whole, so nothing is proven on it.
pub struct Rest<'a> {
    head: Builder<'a>,
    pub instance: Instance,
    numbers: Vec<u32>,
}

impl<'a> Rest<'a> {
    /// `plan` need list only the steps that are fixed and those that they wait for.
    pub fn new(whole: &'a Instance, plan: &Solution) -> Option<Self> {
        let is_fact = |node: &Node| node.is_join() && node.terms.is_some();
        if !whole.nodes.iter().any(|node| node.is_fixed() || is_fact(node)) {
            return None;
        }
        let (mut head, mut fixed) = (Builder::new(whole), Vec::new());
        let mut is_reserved = vec![false; whole.start.slots.len()];
        let shortest =
            whole.nodes.iter().filter(|node| !node.is_join()).map(|node| node.duration).min();
        for at in plan.by_time(whole) {
            let (node, run) = (whole.node(at), &plan.runs[at as usize]);
            let team = &plan.teams[node.team()];
            let has_no_gap = |&slot: &u32| {
                let gap = run.begin - head.timelines.slots[slot as usize].free;
                !is_reserved[slot as usize]
                    && (node.is_running() || Some(gap) < shortest.max(Some(1)))
            };
            if head.gate(at).is_some()
                && (node.is_join() || node.is_fixed() && team.iter().all(has_no_gap))
            {
                head.push_as_in(at, (plan, whole), at);
            } else if node.is_fixed() && run.miss == 0 {
                team.iter().for_each(|&slot| is_reserved[slot as usize] = true);
                fixed.push(at);
            }
        }
        let (mut instance, numbers) = head.part(&(0..whole.jobs.len()).collect::<Vec<_>>());
        if !fixed.is_empty() {
            let mut plant = Plant::clone(&whole.plant);
            plant.reservations = vec![Vec::new(); plant.machines.len()];
            for at in fixed {
                let node = &mut instance.nodes[numbers.partition_point(|&other| other < at)];
                node.terms.get_or_insert_default().reserved =
                    Some(reserve(&head, &mut plant, plan, at));
                instance.start.take_stock(node);
            }
            let Instance { tariff, nodes, before, dues, start, places, .. } = instance;
            instance = Instance {
                places,
                ..Instance::of((Arc::new(plant), tariff), nodes, before, dues, start)
            };
        }
        // A step that has nothing left to make way for is plain again, and quicker to time.
        if instance.nodes.iter().all(|node| !node.is_fixed()) && !whole.has_ovens() {
            for node in &mut instance.nodes {
                node.terms.take_if(|terms| {
                    terms.senders.len() + terms.lots.len() + terms.uses.len() == 0
                });
            }
        }
        Some(Self { head, instance, numbers })
    }

    /// A plan of the whole, as far as it is left.
    pub fn lowered(&self, plan: &Solution) -> Solution {
        let mut builder = Builder::new(&self.instance);
        for node in plan.by_time(self.head.instance) {
            if let Ok(place) = self.numbers.binary_search(&node) {
                builder.push_as_in(place as u32, (plan, self.head.instance), node);
            }
        }
        builder.finish()
    }

    /// The plan of the whole that has this rest.
    pub fn lifted(&self, rest: &Solution) -> Solution {
        let mut builder = self.head.clone();
        for node in rest.by_time(&self.instance) {
            builder.push_as_in(self.numbers[node as usize], (rest, &self.instance), node);
        }
        builder.finish()
    }
}

/// Sets a node's time in a plan aside, with room for the longest changeover that it can have.
fn reserve(head: &Builder, plant: &mut Plant, plan: &Solution, at: u32) -> Reserved {
    let (whole, run) = (head.instance, plan.runs[at as usize]);
    let (node, mode) = (whole.node(at), &whole.plant.modes[run.mode as usize]);
    let (team, class) = (&plan.teams[node.team()], whole.plant.class(mode));
    let mark = |other: u32| -> Mark { whole.node(other).mark(&plan.runs[other as usize]) };
    let gate = whole.gate(at, mark);
    let classes = || whole.plant.team(mode).map(|class| &whole.plant.classes[class]);
    let held = || classes().zip(team).enumerate().filter(|(_, (class, _))| !class.is_unlimited);
    let free = |slot: usize| {
        plant.reservations[slot].last().map_or(head.timelines.slots[slot].free, |it| it.end)
    };
    let first = held().map(|(_, (_, &slot))| free(slot as usize)).fold(gate.ready, Tick::max);
    let begin_with = |changeover| {
        whole.plant.latest_begin(node, mode, run.finish, Work::of(node, mode, changeover))
    };
    let families = class.changeovers.as_ref().map_or(0, |table| table.families() as u32);
    let times = (0..families).chain([NONE]).map(|family| class.changeover(family, node.family));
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
    Reserved { run: Run { begin, ..run }, team: team.to_vec(), by: begin.max(gate.ready) }
}
