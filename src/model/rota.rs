//! The hours in which a machine works, alone or with the members that a step needs.

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::shop::Hours;
use super::{Case, Durations, Routes};
use crate::error::reject;
use crate::time::{Clock, Micros, Origin, WEEK};
use crate::{Error, Result};

/// Each takes a clock of its own.
const MOST_HOURS: usize = 200_000;

/// Numbers each set of hours that a step can be made in.
pub struct Rota {
    origin: Origin,
    all: Vec<(Hours, OnceLock<Arc<Clock>>)>,
    numbers: HashMap<Hours, u32>,
    own: Vec<u32>,
    shared: HashMap<(u32, u32), Option<u32>>,
    /// The first row for which no machine and members ever work together.
    stranded: Option<usize>,
    /// An elapsed time by which everything is done, in whatever sequence.
    pub horizon: Micros,
}

impl Rota {
    /// It covers the first `machines` machines.
    pub fn new(case: &Case, routes: &Routes, machines: usize) -> Self {
        let shop = &case.shop;
        let mut rota = Self {
            origin: shop.origin.clone(),
            all: Vec::new(),
            numbers: HashMap::default(),
            own: Vec::new(),
            shared: HashMap::default(),
            stranded: None,
            horizon: 0,
        };
        for machine in 0..machines {
            let number = rota.number(shop.hours(machine));
            rota.own.push(number);
        }
        if rota.all.len() > 1 {
            let mut seen = HashSet::default();
            let is_new = |&row: &usize| {
                let allowed = case.terms().allowed.as_ref().map(|it| it.codes[row]);
                !case.durations.is_shared() || seen.insert((allowed, routes.steps.needs.codes[row]))
            };
            let rows = (0..case.len()).filter(|&row| !routes.steps.done.contains(row));
            let mut needy = rows.filter(|&row| !routes.members(row).is_empty()).filter(is_new);
            rota.stranded = needy.find(|&row| !rota.staff(case, routes, row));
        }
        rota.horizon = rota.reach(case, routes);
        rota
    }

    /// Makes sure that each step of a case has a team whose hours meet.
    pub fn check(case: &Case) -> Result<()> {
        let Some(routes) = case.routes().filter(|it| it.all_members() > 0) else { return Ok(()) };
        let rota = Self::new(case, routes, case.useful_machines());
        if rota.is_over_the_limit() {
            reject!(
                "machines and their `needs` combine to over the limit of 200,000 sets of hours; let \
                 more of them share a calendar"
            );
        }
        rota.stranded.map_or(Ok(()), |row| Err(Error::Apart(row)))
    }

    fn number(&mut self, hours: Hours) -> u32 {
        *self.numbers.entry(hours).or_insert_with_key(|hours| {
            self.all.push((hours.clone(), OnceLock::new()));
            self.all.len() as u32 - 1
        })
    }

    /// Notes the hours of every team that a row can have, and says whether there is one.
    fn staff(&mut self, case: &Case, routes: &Routes, row: usize) -> bool {
        let distinct = |mut all: Vec<u32>| {
            all.sort_unstable();
            all.dedup();
            all
        };
        let machines = case.machines_for(row, self.own.len());
        let mut teams = distinct(machines.map(|machine| self.own[machine]).collect());
        for centre in routes.steps.needs.of(row) {
            let members = distinct(centre.iter().map(|&it| self.own[it as usize]).collect());
            let pairs = teams.iter().flat_map(|&team| members.iter().map(move |&it| (team, it)));
            teams = distinct(pairs.filter_map(|pair| self.join(pair)).collect());
        }
        !teams.is_empty()
    }

    fn join(&mut self, (a, b): (u32, u32)) -> Option<u32> {
        if !self.shared.contains_key(&(a, b)) && !self.is_over_the_limit() {
            let hours = self.all[a as usize].0.shared_with(&self.all[b as usize].0);
            let number = hours.map(|hours| self.number(hours));
            self.shared.insert((a, b), number);
        }
        self.with(a, b)
    }

    fn is_over_the_limit(&self) -> bool {
        self.shared.len() > MOST_HOURS
    }

    fn reach(&self, case: &Case, routes: &Routes) -> Micros {
        let (terms, hours) = (case.terms(), || self.all.iter().map(|it| &it.0));
        let calendars = || hours().filter_map(|it| it.calendar.as_deref());
        let start = Micros::from(self.origin.start.unwrap_or(0));
        let last = (calendars().filter_map(|it| Some(it.last_closed()? - start)))
            .chain(hours().flat_map(|it| &it.down).map(|it| it.end))
            .chain((0..self.own.len()).map(|machine| case.shop.ready(machine)))
            .chain(terms.turns().iter().filter_map(|it| Some(it.running.as_ref()?.end)))
            .chain((0..case.len()).map(|row| terms.release(row).max(routes.pin(row).unwrap_or(0))));
        let listed = case.shop.machines.listed();
        let speed = |at: &usize| listed[*at].speed.to_f64();
        let slowest = (0..listed.len()).min_by(|a, b| speed(a).total_cmp(&speed(b))).unwrap_or(0);
        let machines = match &case.durations {
            Durations::PerMachine(lists) => 0..lists.len(),
            _ => slowest..slowest + 1,
        };
        let changeover = terms.changeovers().map_or(0, |all| all.longest().into());
        let weekly = calendars().map(|it| Micros::from(it.weekly())).min();
        let span = |row| {
            let times = machines.clone().filter_map(|at| case.duration_anywhere(row, at));
            let work = times.max().unwrap_or(0) + changeover;
            let weeks = weekly.map(|weekly| (work / weekly + 2).saturating_mul(WEEK.into()));
            weeks.unwrap_or(work).saturating_add(routes.wait(row))
        };
        (0..case.len()).map(span).fold(last.max().unwrap_or(0), Micros::saturating_add)
    }

    pub fn of(&self, machine: usize) -> u32 {
        self.own[machine]
    }

    /// The hours that a team shares with one more member, if there are any.
    pub fn with(&self, team: u32, member: u32) -> Option<u32> {
        if team == member { Some(team) } else { *self.shared.get(&(team, member))? }
    }

    pub fn clock(&self, hours: u32) -> &Arc<Clock> {
        let (Hours { calendar, down }, clock) = &self.all[hours as usize];
        clock.get_or_init(|| {
            let clock = Clock::new(&self.origin, calendar.as_ref(), self.horizon, Micros::MAX);
            clock.pausing(down.clone()).into()
        })
    }
}
