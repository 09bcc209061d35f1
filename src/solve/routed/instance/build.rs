//! From a case to an instance.

use std::sync::Arc;

use foldhash::HashMap;
use num_integer::Integer;

use super::due::{Counting, Tariff};
use super::graph::Graph;
use super::source::Source;
use super::survey::{Survey, recipe};
use super::types::Instance;
use crate::error::reject;
use crate::model::{Case, Periods, Rota, Routes, share_of};
use crate::solve::units::{Cost, FAR, costs};
use crate::time::{DAY, Micros};
use crate::timing::{Class, Hours, NONE, Plant, Slot, Tick, Timelines};
use crate::{Monitor, Result};

/// The blocks in the tables of one set of hours: for each step, and the most in all.
const BLOCKS: (usize, usize) = (64, 1 << 19);
/// On the floor, a usual step has at least this many ticks.
const FINE: Micros = 4000;
/// Working days are counted for this many years. Beyond them, a search sees no more loss.
const YEARS: Micros = 300;

/// How the book's times are taken.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// For the floor: ticks are fine enough for random durations, and divide this span too.
    pub grain: Option<Micros>,
    /// Only one plan will be timed, so no table pays.
    pub is_brief: bool,
}

impl Instance {
    pub fn new(case: &Case, routes: &Routes, reading: Reading, monitor: &Monitor) -> Result<Self> {
        crate::memory::ensure(1500 * case.len())?;
        Rota::check(case)?;
        let source = Source::new(case, routes);
        let rows = (&source.rows[..], &source.machines);
        let mut survey = Survey::new(case, (routes, &source.rota), rows, case.useful_machines())?;
        monitor.check()?;
        source.join_running_loads(&mut survey);
        let (plant, tick) = source.plant(&survey, reading)?;
        monitor.check()?;
        let (tariff, costs) = source.tariff(tick)?;
        let start = source.timelines(&plant, tick);
        let Graph { nodes, before, dues, .. } =
            Graph::of(&source, (&plant, &tariff), &survey, &costs);
        let instance = Instance::of((plant.into(), tariff.into()), nodes, before, dues, start);
        Ok(Self { is_sampled: survey.is_sampled, ..instance })
    }
}

impl Source<'_> {
    /// Steps that are running in one oven all take as long as the longest.
    fn join_running_loads(&self, survey: &mut Survey) {
        let is_loaded = |row: usize| {
            self.routes.steps.running_on[row]
                .is_some_and(|machine| self.case.shop.capacity(machine as usize).is_some())
        };
        let modes = |row: usize| survey.of_row[row].start as usize..survey.of_row[row].end as usize;
        let mut longest = HashMap::<_, Micros>::default();
        for &row in self.rows.iter().filter(|&&row| is_loaded(row)) {
            let own = longest.entry(recipe(self.routes, row)).or_default();
            *own = survey.durations[modes(row).start].max(*own);
        }
        for &row in self.rows.iter().filter(|&&row| is_loaded(row)) {
            survey.durations[modes(row)].fill(longest[&recipe(self.routes, row)]);
        }
    }

    /// A span that divides every time that matters.
    fn tick(&self, survey: &Survey, hours: &[u32], reading: Reading) -> Micros {
        let (case, routes, rota) = (self.case, self.routes, &self.rota);
        let of_row = |&row: &usize| {
            let steps = [routes.wait(row), routes.setup(row), routes.pin(row).unwrap_or(0)];
            let senders = if self.has_overlap { routes.earlier(row) } else { &[] };
            let rows = senders.iter().map(|&sender| sender as usize).chain([row]);
            let parts = rows.filter_map(|row| routes.send_ahead(row)).flat_map(move |share| {
                survey.of_row[row]
                    .clone()
                    .map(move |mode| share_of(survey.durations[mode as usize], share))
            });
            steps.into_iter().chain([self.release(row)]).chain(parts)
        };
        let of_order = |order| {
            let limit = routes.steps.latest[routes.last_step(order)].map(Micros::from);
            let times = [self.deadline(order), limit, Some(routes.reached(order))];
            times.into_iter().flatten().filter(|&time| time < rota.horizon)
        };
        let of_kept =
            |(&row, &(sent, finish)): (&usize, &(Micros, Micros))| [sent, finish, routes.wait(row)];
        let tables = case.terms().changeovers().into_iter().flat_map(|all| &all.tables);
        let supplies = routes.steps.stock.iter().flat_map(|stock| stock.supplies.iter().flatten());
        let machines = || survey.classes.iter().flatten().map(|&machine| machine as usize);
        let runs_on = machines().any(|machine| !case.shop.pauses(machine));
        let downs = hours.iter().filter(|_| runs_on).flat_map(|&hours| rota.down(hours));
        let times = (survey.durations.iter().copied())
            .chain(self.rows.iter().flat_map(of_row))
            .chain((0..routes.orders()).flat_map(of_order))
            .chain(self.kept.iter().flat_map(of_kept))
            .chain(tables.flat_map(|table| table.times()).map(Micros::from))
            .chain(supplies.map(|lot| lot.0.max(0).into()))
            .chain(machines().map(|machine| self.states[machine].0))
            .chain(downs.flat_map(|span| [span.start, span.end]))
            .chain(hours.iter().map(|&hours| rota.clock(hours).grain()))
            .chain(reading.grain);
        let common = |tick: Micros, time: Micros| match tick != 0 && time % tick == 0 {
            true => tick,
            false => tick.gcd(&time),
        };
        let mut tick = times.fold(0, common).max(1);
        let usual =
            survey.durations.iter().sum::<Micros>() / survey.durations.len().max(1) as Micros;
        while reading.grain.is_some() && usual < FINE * tick && rota.horizon / tick < FAR / 8 {
            let Some(factor) = [2, 3, 5].into_iter().find(|factor| tick % factor == 0) else {
                break;
            };
            tick /= factor;
        }
        tick
    }

    fn plant(&self, survey: &Survey, reading: Reading) -> Result<(Plant, Micros)> {
        let (case, routes, rota) = (self.case, self.routes, &self.rota);
        let own = survey.classes.iter().map(|machines| rota.of(machines[0] as usize));
        let teams = survey.modes.iter().flat_map(|mode| [mode.hours, mode.setup_hours]);
        let mut kept: Vec<_> =
            teams.chain(own).collect::<foldhash::HashSet<_>>().into_iter().collect();
        kept.sort_unstable();
        let tick = self.tick(survey, &kept, reading);
        if rota.horizon / tick >= FAR {
            reject!("the plan spans over 2^61 of the times' common unit; round them off");
        }
        let ticks = |time: Micros| (time / tick).clamp(-FAR, FAR) as Tick;
        let has_waits = self.rows.iter().chain(self.kept.keys()).any(|&row| routes.wait(row) > 0);
        // Working time does not tell when a wait ends, or when a step of no duration does.
        let is_shared = kept.len() == 1
            && !has_waits
            && self.rows.iter().all(|&row| routes.pin(row).is_none())
            && survey.classes.iter().all(|machines| case.shop.pauses(machines[0] as usize))
            && !survey.durations.contains(&0);
        kept.retain(|&hours| !rota.clock(hours).never_rests());
        let reach = self.reach(survey, tick);
        let blocks = (BLOCKS.0 * self.rows.len()).min(BLOCKS.1 / kept.len().max(1))
            * usize::from(!reading.is_brief)
            + 1;
        let table = |&hours: &u32| {
            let down = rota.down(hours).into_iter().map(|span| ticks(span.start)..ticks(span.end));
            Hours::new(rota.clock(hours), tick, reach, blocks).with_downtime(down.collect())
        };
        let mut hours: Vec<_> = kept.iter().map(table).collect();
        let scale = hours.pop_if(|_| is_shared);
        kept.truncate(hours.len());
        let place = |hours: u32| kept.binary_search(&hours).map_or(NONE, |at| at as u32);
        let mut plant = Plant {
            classes: self.classes(survey, tick, place),
            machines: survey.classes.concat(),
            modes: survey.modes.clone(),
            crews: survey.crews.clone(),
            hours,
            scale,
            horizon: ticks(rota.horizon),
            has_waits,
            ..Plant::default()
        };
        for &row in &self.rows {
            for at in survey.of_row[row].clone().map(|mode| mode as usize) {
                let (mode, duration) = (&mut plant.modes[at], ticks(survey.durations[at]));
                let (class, crew) =
                    (&plant.classes[mode.class as usize], &plant.crews[mode.crew as usize]);
                let share = routes.send_ahead(row).filter(|_| class.capacity.is_none());
                mode.duration = duration;
                mode.ahead = share
                    .map_or(mode.duration, |share| share_of(mode.duration.into(), share) as Tick);
                (mode.hours, mode.setup_hours) = (place(mode.hours), place(mode.setup_hours));
                mode.is_simple = class.pauses
                    && class.capacity.is_none()
                    && crew.held == crew.classes.len()
                    && share.is_none();
            }
        }
        plant.pace = usual_hours(&plant);
        let in_ticks = |supply: &Vec<(i64, i64)>| {
            supply.iter().map(|&(time, all)| (plant.time(ticks(time.max(0).into())), all)).collect()
        };
        let supplies = routes.steps.stock.iter().flat_map(|stock| stock.supplies.iter());
        plant.supplies = supplies
            .zip(&self.items)
            .filter(|(_, item)| item.is_some())
            .map(|(supply, _)| in_ticks(supply))
            .collect();
        Ok((plant, tick))
    }

    fn timelines(&self, plant: &Plant, tick: Micros) -> Timelines {
        let slot = |&machine: &u32| {
            let (free, family) = self.states[machine as usize];
            Slot {
                free: plant.time((free / tick) as Tick),
                family: family.unwrap_or(NONE),
                ..Slot::default()
            }
        };
        Timelines::new(plant.machines.iter().map(slot).collect(), plant.supplies.len())
    }

    /// It comes with each row's cost.
    fn tariff(&self, tick: Micros) -> Result<(Tariff, Vec<Cost>)> {
        let (case, terms, horizon) = (self.case, self.case.terms(), self.rota.horizon);
        let counting = match terms.contract.as_ref().map(|contract| contract.periods) {
            Some(Periods::Begun) => {
                Counting::Begun(terms.penalties.as_ref().map_or(tick, |all| all.per))
            }
            Some(Periods::WorkingDays { .. }) => {
                let deadlines = (0..self.routes.orders()).filter_map(|order| self.deadline(order));
                let last = horizon.min(YEARS * 365 * Micros::from(DAY));
                let days = case.shop.working_days(deadlines.fold(0, Micros::min), last)?;
                Counting::Days(days.into_iter().map(|day| day.div_euclid(tick) as Tick).collect())
            }
            _ => Counting::Ticks,
        };
        let (money, costs) = costs(case, tick, horizon / tick + 1);
        let free = self.routes.last_steps.members().filter(|&row| !terms.must(row));
        let big_m = free.map(|row| costs[row].value).sum::<i128>() + 1;
        Ok((Tariff { money, big_m, counting, tick }, costs))
    }

    /// A working time that few plans go past.
    fn reach(&self, survey: &Survey, tick: Micros) -> Tick {
        let mut loads = vec![0; survey.classes.len()];
        for &row in &self.rows {
            let first = survey.of_row[row].start as usize;
            loads[survey.modes[first].class as usize] +=
                survey.durations[first] + self.routes.setup(row);
        }
        let busiest =
            loads.iter().zip(&survey.classes).map(|(load, all)| load / all.len() as Micros);
        let last = self.rows.iter().map(|&row| self.release(row)).max().unwrap_or(0);
        ((last + 3 * busiest.max().unwrap_or(0)) / tick).min(FAR) as Tick
    }

    fn classes(&self, survey: &Survey, tick: Micros, place: impl Fn(u32) -> u32) -> Vec<Class> {
        let (mut tables, mut end, shop) = (HashMap::default(), 0, &self.case.shop);
        let mut is_machine = vec![false; survey.classes.len()];
        survey.modes.iter().for_each(|mode| is_machine[mode.class as usize] = true);
        let class = |((machines, is_machine), &kind): ((&Vec<u32>, bool), &u32)| {
            let first = machines[0] as usize;
            let all = self
                .case
                .terms()
                .changeovers()
                .filter(|all| is_machine && all.on(first).longest > 0);
            let changeovers = all.map(|all| {
                let scaled = || Arc::new(all.on(first).in_units(tick as i64));
                tables.entry(all.table_of(first)).or_insert_with(scaled).clone()
            });
            end += machines.len();
            Class {
                slots: end - machines.len()..end,
                changeovers,
                hours: place(self.rota.of(first)),
                is_unlimited: shop.is_unlimited(first),
                capacity: shop.capacity(first),
                pauses: shop.pauses(first),
                kind,
            }
        };
        survey.classes.iter().zip(is_machine).zip(&survey.kinds).map(class).collect()
    }
}

/// The hours of the machines that most steps can be made on, if those ever rest.
fn usual_hours(plant: &Plant) -> Option<u32> {
    let mut counts = vec![0; plant.hours.len() + 1];
    for class in plant.modes.iter().map(|mode| plant.class(mode)) {
        counts[(class.hours as usize).min(plant.hours.len())] += class.slots.len().min(4);
    }
    let most = (0..counts.len()).max_by_key(|&at| counts[at])?;
    (most < plant.hours.len()).then_some(most as u32)
}
