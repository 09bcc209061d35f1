//! The rules of time: when a row starts and finishes, given what was made before it.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::progress::Progress;
use crate::LeanSort;
use crate::model::{Case, Rota};
use crate::time::{Clock, Micros};

/// Where and when one row is made. Times are elapsed since the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    pub machine: u32,
    /// Working time before `start`.
    pub changeover: i64,
    pub start: Micros,
    pub finish: Micros,
}

/// Makes rows one after another. A *team* is a machine and one member of each centre that a row
/// needs.
pub struct Runner<'a> {
    case: &'a Case,
    /// Without routes, one for each machine, or one for all if they are identical.
    clocks: Vec<Clock>,
    pub routed: Option<(Progress<'a>, Rota)>,
    states: Vec<State>,
    running: HashMap<u32, Placement>,
}

#[derive(Clone, Copy)]
pub struct State {
    /// The elapsed time at which the machine is free.
    pub finish: Micros,
    pub family: Option<u32>,
}

impl<'a> Runner<'a> {
    /// Uses the first `machines` machines.
    pub fn new(case: &'a Case, machines: usize) -> Self {
        let (terms, shop) = (case.terms(), &case.shop);
        let running: HashMap<_, _> = (terms.turns().iter())
            .filter_map(|turn| {
                let (start, finish) = turn.running.as_ref().map(|span| (span.start, span.end))?;
                Some((turn.row, Placement { machine: turn.machine, changeover: 0, start, finish }))
            })
            .collect();
        let routed = case.routes().map(|it| (Progress::new(it), Rota::new(case, it, machines)));
        // Only clock changes make it worth knowing how far the work can reach.
        let reach = |machine| shop.origin.zone.as_ref().map_or(0, |_| case.horizon(machine));
        let is_plain = shop.machines.listed().is_empty() && case.durations.is_shared();
        let clock = |machine| shop.clock_of(machine, Micros::MAX, reach(machine));
        let count = if is_plain { 1 } else { machines };
        let clocks = (0..count).filter(|_| routed.is_none()).map(clock).collect();
        let family = |machine| terms.changeovers().and_then(|table| table.initial(machine));
        let states = (0..machines).map(|at| State { finish: 0, family: family(at) }).collect();
        Self { case, clocks, routed, states, running }
    }

    /// In a case without routes.
    pub fn clock(&self, machine: usize) -> &Clock {
        self.clocks.get(machine).unwrap_or(&self.clocks[0])
    }

    /// It runs while the whole team is open, and is `None` if that is never.
    fn team_clock(&self, machine: usize, members: &[u32]) -> Option<&Clock> {
        let Some((_, rota)) = &self.routed else { return Some(self.clock(machine)) };
        let with = |team, &member: &u32| rota.with(team, rota.of(member as usize));
        Some(rota.clock(members.iter().try_fold(rota.of(machine), with)?))
    }

    /// When a row is ready, unless something that it waits for is not made yet.
    pub fn ready(&self, row: usize) -> Option<Micros> {
        let earlier = self.routed.as_ref().map_or(Some(0), |(progress, _)| progress.ready(row))?;
        Some(earlier.max(self.case.terms().release(row)))
    }

    /// When a machine or a member is free.
    pub fn free(&self, machine: usize) -> Micros {
        self.states[machine].finish.max(self.case.shop.ready(machine))
    }

    /// What would happen if `row` came next for a team. A pin can only put it off.
    fn attempt(&self, row: usize, machine: usize, members: &[u32]) -> Option<Placement> {
        if let Some(placed) = self.running.get(&(row as u32)) {
            return (placed.machine as usize == machine).then_some(*placed);
        }
        let (terms, clock) = (self.case.terms(), self.team_clock(machine, members)?);
        let duration = self.case.duration(row, machine)?;
        let (switch, before) = (terms.changeovers().zip(terms.family(row)), self.states[machine]);
        let changeover =
            switch.map_or(0, |(all, family)| all.on(machine).between(before.family, family));
        let free = members.iter().map(|&member| self.free(member as usize));
        let begins = free.fold(self.ready(row)?.max(self.free(machine)), Micros::max);
        // No work need wait for opening time.
        let after =
            |time, work| if work > 0 { clock.finish(clock.working(time) + work) } else { time };
        let pin = self.case.routes().and_then(|routes| routes.pin(row));
        let set_up = after(begins, changeover.into()).max(pin.unwrap_or(0));
        let start = if duration > 0 { clock.resume(clock.working(set_up)) } else { set_up };
        let finish = after(set_up, duration);
        Some(Placement { machine: machine as u32, changeover, start, finish })
    }

    /// Makes `row` next with a team, unless they cannot make it or it is not its turn.
    pub fn run(&mut self, row: usize, machine: usize, members: &[u32]) -> Option<Placement> {
        let placed = self.attempt(row, machine, members)?;
        let is_held = |&machine: &usize| !self.case.shop.is_unlimited(machine);
        for member in members.iter().map(|&member| member as usize).filter(is_held) {
            self.states[member].finish = placed.finish;
        }
        if is_held(&machine) {
            let family = self.case.terms().family(row);
            self.states[machine] = State { finish: placed.finish, family };
        }
        self.routed.iter_mut().for_each(|(progress, _)| progress.record(row, placed.finish));
        Some(placed)
    }

    /// The team that would finish `row` first, on the given machine if there is one. The machine
    /// listed first wins a tie, and a pin that holds goes before all.
    pub fn soonest(&self, row: usize, machine: Option<usize>) -> Option<(usize, Vec<u32>)> {
        let pin = self.case.routes().and_then(|routes| routes.pin(row));
        let rank = |machine, members: &[u32]| {
            let placed = self.attempt(row, machine, members)?;
            Some((pin.is_some_and(|pin| placed.start != pin), placed.finish, machine))
        };
        let any = self.case.machines_for(row, self.states.len()).take_while(|_| machine.is_none());
        let (machines, crews) = (machine.into_iter().chain(any), self.crews(row));
        let teams = machines.flat_map(|machine| crews.iter().map(move |crew| (machine, crew)));
        let ranked = teams.filter_map(|(machine, crew)| Some((rank(machine, crew)?, crew)));
        let ((_, _, machine), crew) = ranked.min()?;
        Some((machine, self.least_idle(row, machine, crew)))
    }

    /// Each way to choose members, among the first to be free of those with the same hours.
    fn crews(&self, row: usize) -> Vec<Vec<u32>> {
        let mut crews = vec![Vec::new()];
        let Some((progress, rota)) = &self.routed else { return crews };
        for centre in progress.routes.steps.needs.of(row) {
            let mut firsts = centre.clone();
            firsts.lean_sort_by_key(|&it| (rota.of(it as usize), self.free(it as usize)));
            firsts.dedup_by_key(|it| rota.of(*it as usize));
            let with = |crew: Vec<u32>| firsts.iter().map(move |&it| [&crew[..], &[it]].concat());
            crews = crews.into_iter().flat_map(with).collect();
        }
        crews
    }

    /// Those who do as well as `crew` and have waited least, so that the others stay free.
    fn least_idle(&self, row: usize, machine: usize, crew: &[u32]) -> Vec<u32> {
        let Some((progress, rota)) = &self.routed else { return Vec::new() };
        let free = |&member: &u32| self.free(member as usize);
        let ready = self.ready(row).unwrap_or(0).max(self.free(machine));
        let begins = crew.iter().map(free).fold(ready, Micros::max);
        let latest = |(centre, &first): (&Vec<u32>, &u32)| {
            let is_alike = |&it: &u32| rota.of(it as usize) == rota.of(first as usize);
            let fitting = centre.iter().copied().filter(|it| is_alike(it) && free(it) <= begins);
            fitting.min_by_key(|it| Reverse(free(it))).unwrap_or(first)
        };
        progress.routes.steps.needs.of(row).iter().zip(crew).map(latest).collect()
    }

    pub fn state(&self, machine: usize) -> State {
        self.states[machine]
    }
}
