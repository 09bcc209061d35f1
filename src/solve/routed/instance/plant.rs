//! The machines, in classes, and the ways to make each step on them.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::node::NONE;
use crate::Result;
use crate::error::reject;
use crate::model::{Case, ChangeoverTable, Durations, Rota, Routes};
use crate::solve::units::{Hours, Money};
use crate::time::Micros;

/// Ways to make a step, over all steps. Each takes 24 bytes.
const MOST_MODES: usize = 20_000_000;

/// Machines that differ only in what they made last. Each is a *slot*.
pub struct Class {
    pub slots: Range<usize>,
    pub changeovers: Option<Arc<ChangeoverTable>>,
    /// See [`Mode::hours`].
    pub hours: u32,
    pub is_unlimited: bool,
}

/// One way to make a step.
#[derive(Clone, Copy)]
pub struct Mode {
    pub class: u32,
    /// The place in [`Plant::crews`] of its members' classes.
    pub crew: u32,
    /// The place in [`Plant::hours`] of those that the team shares, or `NONE` if work never pauses.
    pub hours: u32,
    pub duration: i64,
}

pub struct Plant {
    pub classes: Vec<Class>,
    /// The machine in each slot.
    pub machines: Vec<u32>,
    pub modes: Vec<Mode>,
    /// The first is empty.
    pub crews: Vec<Vec<u32>>,
    pub hours: Vec<Hours>,
    /// If all work keeps the same hours, times are working time in these, which is much quicker.
    /// Otherwise they are elapsed time.
    pub scale: Option<Hours>,
    /// No plan goes past this.
    pub horizon: i64,
    pub has_waits: bool,
    pub money: Money,
    /// More than all that can be lost. A late `must` order or a missed pin costs this much.
    pub big_m: i128,
}

impl Plant {
    #[inline]
    pub fn elapsed(&self, time: i64) -> i64 {
        match &self.scale {
            Some(hours) if time > 0 => hours.elapsed(time),
            _ => time,
        }
    }

    /// The last time that is no later than `elapsed`.
    pub fn time(&self, elapsed: i64) -> i64 {
        self.scale.as_ref().filter(|_| elapsed > 0).map_or(elapsed, |hours| hours.working(elapsed))
    }

    #[inline]
    pub fn hours(&self, hours: u32) -> Option<&Hours> {
        self.hours.get(hours as usize)
    }

    /// The class of a mode's machine, and then those of its members.
    pub fn team(&self, mode: &Mode) -> impl Iterator<Item = usize> {
        [mode.class]
            .into_iter()
            .chain(self.crews[mode.crew as usize].iter().copied())
            .map(|it| it as usize)
    }
}

/// Classes and modes before their times are in ticks. Hours are numbered as the [`Rota`] does.
#[derive(Default)]
pub struct Survey {
    pub classes: Vec<Vec<u32>>,
    pub crews: Vec<Vec<u32>>,
    pub modes: Vec<Mode>,
    pub durations: Vec<Micros>,
    /// Each row's modes.
    pub of_row: Vec<Range<u32>>,
}

impl Survey {
    /// It covers the `rows` on the first `count` machines.
    pub fn new(
        case: &Case,
        routes: &Routes,
        rota: &Rota,
        rows: &[usize],
        count: usize,
    ) -> Result<Self> {
        let (classes, class_of) = classes(case, routes, rota, rows, count);
        let of_row = vec![0..0; case.len()];
        let mut survey = Self { classes, crews: vec![Vec::new()], of_row, ..Self::default() };
        let among = |machines: &[u32]| {
            let mut classes: Vec<_> = machines.iter().map(|&it| class_of[it as usize]).collect();
            classes.sort_unstable();
            classes.dedup();
            classes
        };
        let (every, allowed): (Vec<_>, _) = ((0..count as u32).collect(), &case.terms().allowed);
        let mut known = HashMap::default();
        for &row in rows {
            let codes = (allowed.as_ref().map(|it| it.codes[row]), routes.steps.needs.codes[row]);
            let teams = known.entry(codes).or_insert_with(|| {
                let named = allowed.as_ref().map(|it| it.of(row)).filter(|it| !it.is_empty());
                let needs: Vec<_> = routes.steps.needs.of(row).iter().map(|it| among(it)).collect();
                survey.teams(rota, &among(named.unwrap_or(&every)), &needs)
            });
            let first = survey.modes.len() as u32;
            if teams.len() + survey.modes.len() > MOST_MODES {
                reject!(
                    "the steps can be made in over the limit of 20 million unlike ways; make more \
                     machines and members alike, or split the book"
                );
            }
            for mode in teams {
                let machine = survey.classes[mode.class as usize][0] as usize;
                if let Some(duration) = case.duration(row, machine) {
                    survey.modes.push(*mode);
                    survey.durations.push(duration);
                }
            }
            survey.of_row[row] = first..survey.modes.len() as u32;
        }
        Ok(survey)
    }

    /// Each of `classes` with each choice of one class for each need, if their hours meet.
    fn teams(&mut self, rota: &Rota, classes: &[u32], needs: &[Vec<u32>]) -> Vec<Mode> {
        let hours_of = |class: u32| rota.of(self.classes[class as usize][0] as usize);
        let mut teams: Vec<_> = classes.iter().map(|&it| (it, hours_of(it), Vec::new())).collect();
        for need in needs {
            let with = |(class, hours, crew): (u32, u32, Vec<u32>)| {
                need.iter().filter_map(move |&it| {
                    Some((class, rota.with(hours, hours_of(it))?, [&crew[..], &[it]].concat()))
                })
            };
            teams = teams.into_iter().flat_map(with).take(MOST_MODES + 1).collect();
        }
        let mode = |(class, hours, crew): (u32, u32, Vec<u32>)| {
            let place = if crew.is_empty() { 0 } else { self.crews.len() as u32 };
            self.crews.extend((place > 0).then_some(crew));
            Mode { class, crew: place, hours, duration: 0 }
        };
        teams.into_iter().map(mode).collect()
    }
}

/// The machines in each class, and the class of each, which is `NONE` if no row has a use for it.
fn classes(
    case: &Case,
    routes: &Routes,
    rota: &Rota,
    rows: &[usize],
    count: usize,
) -> (Vec<Vec<u32>>, Vec<u32>) {
    // For each machine, the lists that have it as a machine and as a member.
    let (mut lists, mut seen) = (vec![[Vec::new(), Vec::new()]; count], HashSet::default());
    let every: Vec<_> = (0..count as u32).collect();
    for &row in rows {
        let allowed = case.terms().allowed.as_ref().filter(|it| !it.of(row).is_empty());
        let machines = allowed.map_or((NONE, &every[..]), |it| (it.codes[row], it.of(row)));
        let needs = routes.steps.needs.of(row).iter().map(|it| (1, (it[0], &it[..])));
        for (role, (code, machines)) in needs.chain([(0, machines)]) {
            if seen.insert((role, code)) {
                machines.iter().for_each(|&it| lists[it as usize][role].push(code));
            }
        }
    }
    let mut classes = Vec::new();
    let mut class_of = vec![NONE; count];
    let mut known = HashMap::default();
    for (machine, lists) in
        lists.iter().enumerate().filter(|it| it.1.iter().any(|it| !it.is_empty()))
    {
        let pace = match &case.durations {
            Durations::PerMachine(all) => Err(all.get(machine)),
            _ => Ok(case
                .shop
                .machines
                .listed()
                .get(machine)
                .map(|it| (it.speed.units, it.speed.scale))),
        };
        let table = case.terms().changeovers().map(|all| all.table_of(machine));
        // Which member is taken matters, if it is also a machine with a family.
        let own = (table.is_some() && lists.iter().all(|it| !it.is_empty())).then_some(machine);
        let kind = (lists, pace, table, rota.of(machine), case.shop.is_unlimited(machine), own);
        class_of[machine] = *known.entry(kind).or_insert(classes.len() as u32);
        classes.resize(known.len(), Vec::new());
        classes[class_of[machine] as usize].push(machine as u32);
    }
    (classes, class_of)
}
