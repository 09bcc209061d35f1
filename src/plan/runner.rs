//! The rules of time: when an order starts and finishes, given what its machine made before.

use foldhash::HashMap;

use crate::model::Case;
use crate::time::{Clock, Micros};

/// Where and when one order is made. Times are elapsed since the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    pub machine: u32,
    /// Working time before `start`.
    pub changeover: i64,
    pub start: Micros,
    pub finish: Micros,
}

/// Makes orders one after another.
pub struct Runner<'a> {
    case: &'a Case,
    /// One for each machine, or one for all if they are identical.
    clocks: Vec<Clock>,
    states: Vec<State>,
    running: HashMap<u32, Placement>,
}

#[derive(Clone, Copy)]
pub struct State {
    /// The working time at which the machine is free.
    pub free: Micros,
    /// The same as elapsed time. It is later than `free` tells if the machine is closed then.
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
        // Only clock changes make it worth knowing how far the work can reach.
        let reach = |machine| shop.origin.zone.as_ref().map_or(0, |_| case.horizon(machine));
        let is_plain = shop.machines.listed().is_empty() && case.durations.is_shared();
        let clock = |machine| shop.clock_of(machine, Micros::MAX, reach(machine));
        let clocks = (0..if is_plain { 1 } else { machines }).map(clock).collect();
        let family = |machine| terms.changeovers().and_then(|table| table.initial(machine));
        let states =
            (0..machines).map(|at| State { free: 0, finish: 0, family: family(at) }).collect();
        Self { case, clocks, states, running }
    }

    pub(super) fn clock(&self, machine: usize) -> &Clock {
        self.clocks.get(machine).unwrap_or(&self.clocks[0])
    }

    /// What would happen if `row` came next on `machine`, and the working time that it would end at.
    fn attempt(&self, row: usize, machine: usize) -> Option<(Placement, Micros)> {
        let (terms, clock, state) = (self.case.terms(), self.clock(machine), self.states[machine]);
        if let Some(placed) = self.running.get(&(row as u32)) {
            let free = clock.working(placed.finish).max(state.free);
            return (placed.machine as usize == machine).then_some((*placed, free));
        }
        let (duration, release) = (self.case.duration(row, machine)?, terms.release(row));
        let switch = terms.changeovers().zip(terms.family(row));
        let changeover =
            switch.map_or(0, |(all, family)| all.on(machine).between(state.family, family));
        let begins = state.free.max(clock.working(release)) + Micros::from(changeover);
        let ends = begins + duration;
        let done = if ends > 0 { clock.finish(ends) } else { 0 };
        // An order of no duration need not wait for opening time, but it does for these.
        let finish = done.max(release).max(self.case.shop.ready(machine)).max(state.finish);
        let start = if duration > 0 { clock.resume(begins) } else { finish };
        Some((Placement { machine: machine as u32, changeover, start, finish }, ends))
    }

    /// Makes `row` next on `machine`, unless it cannot be made there.
    pub fn run(&mut self, row: usize, machine: usize) -> Option<Placement> {
        let (placed, free) = self.attempt(row, machine)?;
        let family = self.case.terms().family(row);
        self.states[machine] = State { free, finish: placed.finish, family };
        Some(placed)
    }

    /// The machine that would finish `row` first. The one listed first wins a tie.
    pub fn soonest(&self, row: usize) -> Option<usize> {
        let finish = |machine| Some((self.attempt(row, machine)?.0.finish, machine));
        (0..self.states.len()).filter_map(finish).min().map(|(_, machine)| machine)
    }

    pub fn state(&self, machine: usize) -> State {
        self.states[machine]
    }
}
