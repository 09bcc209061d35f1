//! The rules of time, as the final check states them: when rows start and finish, given what was
//! made before them. It shares nothing with [`crate::timing`], whose plans it judges.

use std::ops::Range;

use foldhash::HashMap;

use super::progress::{Progress, Readiness};
use super::stores::Stores;
use crate::model::{Case, Rota, Turn, share_of};
use crate::time::{Clock, Micros};

/// In place of a member that is not chosen, or of a setter who has nothing to do.
pub const NOBODY: u32 = u32::MAX;

/// Where and when one row is made. Times are elapsed since the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    pub machine: u32,
    /// Working time before `start`.
    pub changeover: i64,
    pub start: Micros,
    pub finish: Micros,
}

/// What else there is to know of a routed row's times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Phases {
    /// When its set-up and changeover begin and end.
    pub begin: Micros,
    pub set_up: Micros,
    /// When its first share is made.
    pub sent: Micros,
    /// Its oven's loads count from 1. Any other step has 0.
    pub load: u32,
}

impl Phases {
    pub fn of_plain(placed: &Placement) -> Self {
        Self { begin: placed.start, set_up: placed.start, sent: placed.finish, load: 0 }
    }
}

/// A machine, and the members that are held for the whole step and for its set-up alone.
#[derive(Clone, Default)]
pub struct Team {
    pub machine: usize,
    pub members: Vec<u32>,
    pub setters: Vec<u32>,
}

/// Makes loads one after another. On an ordinary machine, a load is one row.
pub struct Runner<'a> {
    pub(super) case: &'a Case,
    /// Without routes, one for each machine, or one for all if they are identical.
    clocks: Vec<Clock>,
    pub(super) routed: Option<(Progress<'a>, Rota)>,
    stores: Stores<'a>,
    pub(super) states: Vec<State>,
    running: HashMap<u32, &'a Turn>,
}

#[derive(Clone, Copy)]
pub struct State {
    /// The elapsed time at which the machine is free.
    pub finish: Micros,
    pub family: Option<u32>,
    loads: u32,
}

/// When `work` is done that may begin at `time`. No work need wait for opening time.
fn after(clock: &Clock, time: Micros, work: Micros) -> Micros {
    if work > 0 { clock.finish(clock.working(time) + work) } else { time }
}

fn opening(clock: &Clock, time: Micros, work: Micros) -> Micros {
    if work > 0 { clock.resume(clock.working(time)) } else { time }
}

/// The last time at which `work` can begin and be done by `time`, or else 0.
fn before(clock: &Clock, time: Micros, work: Micros) -> Micros {
    match clock.working(time) - work {
        _ if work == 0 => time,
        left @ 0.. => clock.resume(left),
        _ => 0,
    }
}

impl<'a> Runner<'a> {
    /// Uses the first `machines` machines.
    pub fn new(case: &'a Case, machines: usize) -> Self {
        let (terms, shop) = (case.terms(), &case.shop);
        let running = terms.turns().iter().filter(|turn| turn.running.is_some());
        let running = running.map(|turn| (turn.row, turn)).collect();
        let routed =
            case.routes().map(|routes| (Progress::new(routes), Rota::new(case, routes, machines)));
        // Only clock changes make it worth knowing how far the work can reach.
        let reach = |machine| shop.origin.zone.as_ref().map_or(0, |_| case.horizon(machine));
        let is_plain = shop.machines.listed().is_empty() && case.durations.is_shared();
        let clock = |machine| shop.clock_of(machine, Micros::MAX, reach(machine));
        let count = if is_plain { 1 } else { machines };
        let clocks = (0..count).filter(|_| routed.is_none()).map(clock).collect();
        let family = |machine| terms.changeovers().and_then(|table| table.initial(machine));
        let state = |machine| State { finish: 0, family: family(machine), loads: 0 };
        let states = (0..machines).map(state).collect();
        Self { case, clocks, routed, stores: Stores::new(case), states, running }
    }

    /// In a case without routes.
    pub fn clock(&self, machine: usize) -> &Clock {
        self.clocks.get(machine).unwrap_or(&self.clocks[0])
    }

    /// `None` if something that the row waits for is not made yet.
    pub fn ready(&self, row: usize) -> Option<Readiness> {
        let Some((progress, _)) = &self.routed else {
            return Some(Readiness::default().not_before(self.case.terms().release(row)));
        };
        let release = if self.is_running(row) { 0 } else { self.case.terms().release(row) };
        Some(progress.ready(row)?.not_before(release))
    }

    pub(super) fn is_running(&self, row: usize) -> bool {
        self.case.routes().is_some_and(|routes| routes.is_running(row))
    }

    /// When a machine or a member is free.
    pub fn free(&self, machine: usize) -> Micros {
        self.states[machine].finish.max(self.case.shop.ready(machine))
    }

    /// What would happen if a load came next for a team. A pin can only put it off. The time at
    /// which it sends its first share on is that of its first row.
    pub(super) fn attempt(&self, rows: &[usize], team: &Team) -> Option<(Placement, Phases)> {
        let (case, machine, first) = (self.case, team.machine, rows[0]);
        let (terms, routes) = (case.terms(), case.routes());
        let (is_oven, pauses) = (case.shop.capacity(machine).is_some(), case.shop.pauses(machine));
        let ahead = routes.and_then(|routes| routes.send_ahead(first)).filter(|_| !is_oven);
        if let Some(turn) = self.running.get(&(first as u32)) {
            let Range { start, end: finish } = turn.running.clone()?;
            let placed = Placement { machine: turn.machine, changeover: 0, start, finish };
            let sent = self.routed.as_ref().map_or(finish, |(_, rota)| rota.sent(case, turn));
            let phases = Phases { sent, ..Phases::of_plain(&placed) };
            return (turn.machine as usize == machine).then_some((placed, phases));
        }
        let (mut work, mut setup, mut pin) = (0, 0, 0);
        let mut ready = Readiness::default().not_before(self.stores.there_by(rows));
        for &row in rows {
            work = work.max(case.duration(row, machine).filter(|_| case.fits(row, machine))?);
            setup = setup.max(routes.map_or(0, |routes| routes.setup(row)));
            pin = pin.max(routes.and_then(|routes| routes.pin(row)).unwrap_or(0));
            let own = self.ready(row)?;
            ready = if is_oven { ready.not_before(own.whole) } else { own.not_before(ready.early) };
        }
        let switch =
            terms.changeovers().zip(terms.family(first)).filter(|_| !self.is_running(first));
        let set_for = self.states[machine].family;
        let changeover = switch.map_or(0, |(all, family)| all.on(machine).between(set_for, family));
        setup += Micros::from(changeover);
        let setters = if setup > 0 { &team.setters[..] } else { &[] };
        if team.members.iter().chain(setters).any(|&member| member == NOBODY) {
            return None;
        }
        let (hours, always);
        let (setting, open, down) = match &self.routed {
            None => (self.clock(machine), self.clock(machine), Vec::new()),
            Some((_, rota)) => {
                let own = rota.team(rota.of(machine), &team.members)?;
                hours = [rota.team(own, setters)?, own].map(|hours| rota.clock(hours));
                (&*hours[0], &*hours[1], if pauses { Vec::new() } else { rota.down(own) })
            }
        };
        always = Clock::default();
        let working = if pauses { open } else { &always };
        let held = team.members.iter().chain(setters).map(|&member| self.free(member as usize));
        let mut begin = held.fold(ready.early.max(self.free(machine)), Micros::max);
        let last_shares = (ready.shares.iter())
            .map(|&(share, arrival)| before(working, arrival, work - share_of(work, share)));
        let at_once = after(setting, begin, setup);
        let mut start = last_shares.fold(at_once.max(pin), Micros::max);
        if pauses || !self.is_running(first) {
            start = opening(open, start, work);
            for span in down.iter().filter(|_| work > 0) {
                if span.start < start + work && start < span.end {
                    start = opening(open, span.end, work);
                }
            }
        }
        // A step that is delayed is delayed whole, but a pin keeps its machine set up and waiting.
        if start > opening(open, at_once, work) && pin == 0 {
            begin = begin.max(before(setting, start, setup));
        }
        let (set_up, finish) = (after(setting, begin, setup), after(working, start, work));
        let begin = if setup > 0 { opening(setting, begin, setup) } else { start };
        let sent = ahead.map_or(finish, |share| after(working, start, share_of(work, share)));
        let placed = Placement { machine: machine as u32, changeover, start, finish };
        Some((placed, Phases { begin, set_up: set_up.max(begin), sent, load: 0 }))
    }

    /// Makes a load next with a team, unless they cannot make it or it is not its turn.
    pub fn run_load(&mut self, rows: &[usize], team: &Team) -> Option<(Placement, Phases)> {
        let (placed, mut phases) = self.attempt(rows, team)?;
        let (shop, machine) = (&self.case.shop, team.machine);
        let setters = team.setters.iter().filter(|_| phases.set_up > phases.begin);
        let setters = setters.map(|&setter| (setter, phases.set_up));
        for (member, until) in
            team.members.iter().map(|&member| (member, placed.finish)).chain(setters)
        {
            if member != NOBODY && !shop.is_unlimited(member as usize) {
                self.states[member as usize].finish = until;
            }
        }
        let loads = self.states[machine].loads + u32::from(shop.capacity(machine).is_some());
        if !shop.is_unlimited(machine) {
            let family = self.case.terms().family(rows[0]);
            self.states[machine] = State { finish: placed.finish, family, loads };
        }
        phases.load = loads;
        for &row in rows {
            self.stores.take(row);
            if let Some((progress, _)) = &mut self.routed {
                progress.record(row, phases.sent, placed.finish);
            }
        }
        Some((placed, phases))
    }

    /// The same for one row that needs nobody.
    pub fn run(&mut self, row: usize, machine: usize) -> Option<Placement> {
        Some(self.run_load(&[row], &Team { machine, ..Team::default() })?.0)
    }

    pub fn state(&self, machine: usize) -> State {
        self.states[machine]
    }
}
