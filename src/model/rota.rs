//! The hours in which a machine works, alone or with the members that a step needs.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::shop::Hours;
use super::steps::share_of;
use super::{Case, Durations, Routes, Turn};
use crate::error::reject;
use crate::time::{Calendar, Clock, Micros, Origin, WEEK};
use crate::{Error, Result};

/// Each takes a clock of its own.
const MOST_HOURS: usize = 200_000;

/// Numbers each set of hours that a step can be made in.
pub struct Rota {
    origin: Origin,
    own: Vec<u32>,
    known: RefCell<Known>,
    /// An elapsed time by which everything is done, in whatever sequence.
    pub horizon: Micros,
}

#[derive(Default)]
struct Known {
    all: Vec<(Hours, Option<Arc<Clock>>)>,
    numbers: HashMap<Hours, u32>,
    shared: HashMap<(u32, u32), Option<u32>>,
}

impl Known {
    fn number(&mut self, hours: Hours) -> u32 {
        *self.numbers.entry(hours).or_insert_with_key(|hours| {
            self.all.push((hours.clone(), None));
            self.all.len() as u32 - 1
        })
    }
}

impl Rota {
    /// It covers the first `machines` machines.
    pub fn new(case: &Case, routes: &Routes, machines: usize) -> Self {
        let mut known = Known::default();
        let own = (0..machines).map(|machine| known.number(case.shop.hours(machine))).collect();
        let mut rota =
            Self { origin: case.shop.origin.clone(), own, known: known.into(), horizon: 0 };
        rota.horizon = rota.reach(case, routes);
        rota
    }

    /// Makes sure that each step of a case has a team whose hours meet.
    pub fn check(case: &Case) -> Result<()> {
        let Some(routes) = case.routes().filter(|routes| routes.all_members() > 0) else {
            return Ok(());
        };
        let (rota, mut seen) =
            (Self::new(case, routes, case.useful_machines()), HashSet::default());
        let is_new = |&row: &usize| {
            let allowed = case.terms().allowed.as_ref().map(|allowed| allowed.codes[row]);
            !case.durations.is_shared() || seen.insert((allowed, routes.steps.needs.codes[row]))
        };
        let rows = (0..case.len()).filter(|&row| !routes.steps.done.contains(row));
        let needy = rows.filter(|&row| !routes.members(row).is_empty()).filter(is_new);
        for row in needy {
            let machines = case.machines_for(row, rota.own.len()).map(|machine| machine as u32);
            let teams = rota.distinct(machines);
            let needs = routes.steps.needs.of(row).iter();
            let needs: Vec<_> =
                needs.map(|need| rota.distinct(need.members.iter().copied())).collect();
            if needs.iter().fold(teams.len(), |all, need| all.saturating_mul(need.len()))
                > MOST_HOURS
            {
                reject!(
                    "machines and their `needs` combine to over the limit of 200,000 sets of hours; \
                     let more of them share a calendar"
                );
            }
            if !teams.iter().any(|&team| rota.can_staff(team, &needs)) {
                return Err(Error::Apart(row));
            }
        }
        Ok(())
    }

    fn distinct(&self, machines: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut all: Vec<_> = machines.map(|machine| self.own[machine as usize]).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    fn can_staff(&self, team: u32, needs: &[Vec<u32>]) -> bool {
        let Some((need, rest)) = needs.split_first() else { return true };
        need.iter()
            .filter_map(|&hours| self.with(team, hours))
            .any(|team| self.can_staff(team, rest))
    }

    fn reach(&self, case: &Case, routes: &Routes) -> Micros {
        let (terms, known) = (case.terms(), self.known.borrow());
        let hours = || known.all.iter().map(|(hours, _)| hours);
        let calendars = || hours().filter_map(|hours| hours.calendar.as_deref());
        let start = Micros::from(self.origin.start.unwrap_or(0));
        let supplies = routes.steps.stock.iter().flat_map(|stock| stock.supplies.iter());
        let last = (calendars().filter_map(|calendar| Some(calendar.last_closed()? - start)))
            .chain(hours().flat_map(|hours| &hours.down).map(|span| span.end))
            .chain((0..self.own.len()).map(|machine| case.shop.ready(machine)))
            .chain(terms.turns().iter().filter_map(|turn| Some(turn.running.as_ref()?.end)))
            .chain(supplies.filter_map(|supply| Some(supply.last()?.0.into())))
            .chain((0..routes.orders()).map(|order| routes.reached(order)))
            .chain((0..case.len()).map(|row| {
                terms.release(row).max(routes.pin(row).unwrap_or(0)).max(routes.cooling(row))
            }));
        let listed = case.shop.machines.listed();
        let speed = |at: &usize| listed[*at].speed.to_f64();
        let slowest = (0..listed.len()).min_by(|a, b| speed(a).total_cmp(&speed(b))).unwrap_or(0);
        let machines = match &case.durations {
            Durations::PerMachine(lists) => 0..lists.len(),
            _ => slowest..slowest + 1,
        };
        let changeover = terms.changeovers().map_or(0, |all| all.longest().into());
        let weekly = Calendar::least_shared(calendars(), routes.all_members() > 0);
        let span = |row| {
            let times = machines.clone().filter_map(|at| case.duration_anywhere(row, at));
            let work = times.max().unwrap_or(0) + changeover + routes.setup(row);
            let weeks =
                weekly.map(|weekly| (work / Micros::from(weekly) + 2).saturating_mul(WEEK.into()));
            weeks.unwrap_or(work).saturating_add(routes.wait(row))
        };
        (0..case.len()).map(span).fold(last.max().unwrap_or(0), Micros::saturating_add)
    }

    pub fn of(&self, machine: usize) -> u32 {
        self.own[machine]
    }

    /// The hours that a team shares with one more member's, if there are any.
    pub fn with(&self, team: u32, member: u32) -> Option<u32> {
        if team == member {
            return Some(team);
        }
        let known = &mut *self.known.borrow_mut();
        if let Some(&shared) = known.shared.get(&(team, member)) {
            return shared;
        }
        let hours = known.all[team as usize].0.shared_with(&known.all[member as usize].0);
        let shared = hours.map(|hours| known.number(hours));
        known.shared.insert((team, member), shared);
        shared
    }

    /// The same with several members.
    pub fn team(&self, hours: u32, members: &[u32]) -> Option<u32> {
        members.iter().try_fold(hours, |team, &member| self.with(team, self.of(member as usize)))
    }

    pub fn clock(&self, hours: u32) -> Arc<Clock> {
        let (Hours { calendar, down }, clock) = &mut self.known.borrow_mut().all[hours as usize];
        let new = || {
            let clock = Clock::new(&self.origin, calendar.as_ref(), self.horizon, Micros::MAX);
            clock.pausing(down.clone()).into()
        };
        clock.get_or_insert_with(new).clone()
    }

    /// The downtimes in some hours, by their starts.
    pub fn down(&self, hours: u32) -> Vec<Range<Micros>> {
        let mut down = self.known.borrow().all[hours as usize].0.down.clone();
        down.retain(|span| !span.is_empty());
        down.sort_by_key(|span| span.start);
        down
    }

    /// When a step that keeps its times from an earlier plan sends its first share on.
    pub fn sent(&self, case: &Case, turn: &Turn) -> Micros {
        let (row, machine) = (turn.row as usize, turn.machine as usize);
        let finish = turn.running.as_ref().map_or(0, |span| span.end);
        let routes = case.routes().filter(|_| case.shop.capacity(machine).is_none());
        let Some((routes, share)) = routes.zip(routes.and_then(|routes| routes.send_ahead(row)))
        else {
            return finish;
        };
        let work = case.duration(row, machine).unwrap_or(0);
        let held = routes.steps.needs.of(row).iter().filter(|need| !need.is_setter).count();
        let hours = self.team(self.of(machine), &turn.members[..held.min(turn.members.len())]);
        let hours = hours.filter(|_| case.shop.pauses(machine));
        let clock = hours.map_or_else(Arc::default, |hours| self.clock(hours));
        match clock.working(finish) - (work - share_of(work, share)) {
            first @ 1.. => clock.finish(first),
            _ => 0,
        }
    }
}
