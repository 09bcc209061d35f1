//! From a case to an instance.

use std::sync::Arc;

use foldhash::HashMap;
use num_integer::Integer;

use super::floor::{Floor, Slot};
use super::node::{NONE, Node};
use super::plant::{Class, Plant, Survey};
use super::types::{Due, Instance, Links};
use crate::columns::RowSet;
use crate::error::reject;
use crate::model::{Case, Rota, Routes, Turn};
use crate::plan::{Progress, Runner};
use crate::solve::units::{Cost, FAR, Hours, costs};
use crate::time::Micros;
use crate::{LeanSort, Monitor, Result};

/// The blocks in the tables of one set of hours: for each step, and the most in all.
const BLOCKS: (usize, usize) = (64, 1 << 19);

/// A case whose held steps are made.
struct Source<'a> {
    case: &'a Case,
    routes: &'a Routes,
    runner: Runner<'a>,
    held: RowSet,
    /// The other rows that are not done.
    rows: Vec<usize>,
}

impl Instance {
    /// Also returns the turns that a previous plan holds in place, which the instance leaves out.
    pub fn new(case: &Case, routes: &Routes, monitor: &Monitor) -> Result<(Self, Vec<Turn>)> {
        crate::memory::ensure(1500 * case.len())?;
        Rota::check(case)?;
        let count = case.useful_machines();
        let (mut runner, mut turns) = (Runner::new(case, count), Vec::new());
        for turn in case.terms().turns().iter().filter(|turn| turn.held) {
            let (row, machine) = (turn.row as usize, turn.machine as usize);
            let is_staffed = turn.members.len() == routes.members(row).len();
            let chosen = || Some(runner.soonest(row, Some(machine))?.1);
            if let Some(members) = if is_staffed { Some(turn.members.clone()) } else { chosen() }
                && runner.ready(row).is_some()
                && runner.run(row, machine, &members).is_some()
            {
                turns.push(Turn { members, ..turn.clone() });
            }
        }
        let held = RowSet::of(case.len(), turns.iter().map(|turn| turn.row as usize));
        let rows =
            (0..case.len()).filter(|&row| !held.contains(row) && !routes.steps.done.contains(row));
        let source = Source { case, routes, runner, rows: rows.collect(), held };
        let survey = Survey::new(case, routes, source.rota(), &source.rows, count)?;
        monitor.check()?;
        Ok((source.instance(survey)?, turns))
    }
}

impl Source<'_> {
    fn routed(&self) -> &(Progress<'_>, Rota) {
        self.runner.routed.as_ref().expect("the case has routes")
    }

    fn rota(&self) -> &Rota {
        &self.routed().1
    }

    /// When the held steps and its release let a row begin.
    fn release(&self, row: usize) -> Micros {
        let (progress, order) = (&self.routed().0, self.routes.order_of(row));
        let parts = self.routes.after(order).iter().map(|&part| progress.reached(part as usize));
        let earlier = match self.routes.before(row) {
            _ if self.rows.len() == self.routes.planned() => 0,
            0 => parts.max().unwrap_or(0),
            _ => progress.ready(row).unwrap_or(progress.reached(order)),
        };
        earlier.max(self.case.terms().release(row))
    }

    /// A span that divides every time that matters.
    fn tick(&self, survey: &Survey, hours: &[u32]) -> Micros {
        let (case, routes, rota) = (self.case, self.routes, self.rota());
        let of_row =
            |&row: &usize| [self.release(row), routes.wait(row), routes.pin(row).unwrap_or(0)];
        let of_order = |order| {
            let deadline = self.deadline(order).filter(|&it| it < rota.horizon);
            [deadline.unwrap_or(0), self.routed().0.reached(order)]
        };
        let tables = case.terms().changeovers().into_iter().flat_map(|all| &all.tables);
        let times = (survey.durations.iter().copied())
            .chain(self.rows.iter().flat_map(of_row))
            .chain((0..routes.orders()).flat_map(of_order))
            .chain(tables.flat_map(|table| table.times()).map(Micros::from))
            .chain(survey.classes.iter().flatten().map(|&it| self.runner.free(it as usize)))
            .chain(hours.iter().map(|&it| rota.clock(it).grain()));
        let common = |tick: Micros, time: Micros| match tick != 0 && time % tick == 0 {
            true => tick,
            false => tick.gcd(&time),
        };
        times.fold(0, common).max(1)
    }

    fn deadline(&self, order: usize) -> Option<Micros> {
        let bearer = self.routes.bearer(order);
        (!self.routes.steps.undated.contains(bearer)).then(|| self.case.deadline(bearer))
    }

    fn instance(&self, mut survey: Survey) -> Result<Instance> {
        let (case, routes, rota) = (self.case, self.routes, self.rota());
        let own = survey.classes.iter().map(|machines| rota.of(machines[0] as usize));
        let mut kept: Vec<_> = survey.modes.iter().map(|mode| mode.hours).chain(own).collect();
        kept.sort_unstable();
        kept.dedup();
        let tick = self.tick(&survey, &kept);
        if rota.horizon / tick >= FAR {
            reject!("the plan spans over 2^61 of the times' common unit; round them off");
        }
        for (mode, duration) in survey.modes.iter_mut().zip(&survey.durations) {
            mode.duration = (duration / tick) as i64;
        }
        // Working time does not tell when a wait ends, or when a step of no duration does.
        let is_timed = |&row: &usize| routes.wait(row) > 0 || routes.pin(row).is_some();
        let is_shared =
            kept.len() == 1 && !self.rows.iter().any(is_timed) && !survey.durations.contains(&0);
        kept.retain(|&it| !rota.clock(it).never_rests());
        let reach = self.reach(&survey, tick);
        let blocks = (BLOCKS.0 * self.rows.len()).min(BLOCKS.1 / kept.len().max(1)) + 1;
        let table = |&it: &u32| Hours::new(rota.clock(it).clone(), tick, reach, blocks);
        let mut hours: Vec<_> = kept.iter().map(table).collect();
        let scale = hours.pop_if(|_| is_shared);
        kept.truncate(hours.len());
        let place = |hours: u32| kept.binary_search(&hours).map_or(NONE, |at| at as u32);
        survey.modes.iter_mut().for_each(|mode| mode.hours = place(mode.hours));

        let (money, costs) = costs(case, tick, rota.horizon / tick + 1);
        let free = routes.bearers.members().filter(|&row| !case.terms().must(row));
        let big_m = free.map(|row| costs[row].value).sum::<i128>() + 1;
        let (classes, machines) = (self.classes(&survey, tick, place), survey.classes.concat());
        let (modes, crews) = (std::mem::take(&mut survey.modes), std::mem::take(&mut survey.crews));
        let plant = Plant {
            classes,
            machines,
            modes,
            crews,
            hours,
            scale,
            horizon: (rota.horizon / tick) as i64,
            has_waits: self.rows.iter().any(|&row| routes.wait(row) > 0),
            money,
            big_m,
        };
        let slot = |&machine: &u32| Slot {
            free: plant.time((self.runner.free(machine as usize) / tick) as i64),
            family: self.runner.state(machine as usize).family.unwrap_or(NONE),
            holder: NONE,
        };
        let start = Floor { slots: plant.machines.iter().map(slot).collect() };
        let mut graph = Graph {
            source: self,
            plant: &plant,
            survey: &survey,
            tick,
            nodes: Vec::new(),
            before: Links::default(),
            dues: Vec::new(),
        };
        graph.add_orders(&costs);
        let Graph { nodes, before, dues, .. } = graph;
        Ok(Instance::of(plant.into(), nodes, before, dues, start))
    }

    /// A working time that few plans go past.
    fn reach(&self, survey: &Survey, tick: Micros) -> i64 {
        let mut loads = vec![0; survey.classes.len()];
        for &row in &self.rows {
            let mode = &survey.modes[survey.of_row[row].start as usize];
            loads[mode.class as usize] += mode.duration;
        }
        let busiest = loads.iter().zip(&survey.classes).map(|(load, all)| load / all.len() as i64);
        let last = self.rows.iter().map(|&row| self.release(row)).max().unwrap_or(0);
        (last / tick + 3 * Micros::from(busiest.max().unwrap_or(0))).min(FAR) as i64
    }

    fn classes(&self, survey: &Survey, tick: Micros, place: impl Fn(u32) -> u32) -> Vec<Class> {
        let (mut tables, mut end) = (HashMap::default(), 0);
        let mut is_machine = vec![false; survey.classes.len()];
        survey.modes.iter().for_each(|mode| is_machine[mode.class as usize] = true);
        let class = |(machines, is_machine): (&Vec<u32>, bool)| {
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
                hours: place(self.rota().of(first)),
                is_unlimited: self.case.shop.is_unlimited(first),
            }
        };
        survey.classes.iter().zip(is_machine).map(class).collect()
    }
}

struct Graph<'a> {
    source: &'a Source<'a>,
    plant: &'a Plant,
    survey: &'a Survey,
    tick: Micros,
    nodes: Vec<Node>,
    before: Links,
    dues: Vec<Due>,
}

impl Graph<'_> {
    fn add_orders(&mut self, costs: &[Cost]) {
        let Source { routes, held, .. } = self.source;
        let (jobs, mut ends) = (jobs(routes), vec![NONE; routes.orders()]);
        let mut orders: Vec<_> = (0..routes.orders()).collect();
        orders.lean_sort_by_key(|&order| jobs[order]);
        for order in orders {
            let (first, job) = (self.nodes.len() as u32, jobs[order]);
            let mut last: Vec<_> =
                routes.after(order).iter().map(|&it| ends[it as usize]).collect();
            for stage in routes.stages(order) {
                let rows: Vec<_> =
                    stage.iter().filter(|&&row| !held.contains(row as usize)).collect();
                if rows.len() > 1 && last.len() > 1 {
                    last = vec![self.add(NONE, job, &last)];
                }
                if !rows.is_empty() {
                    last = rows.iter().map(|&&row| self.add(row, job, &last)).collect();
                }
            }
            ends[order] = match last[..] {
                [only] if only >= first => only,
                _ => self.add(NONE, job, &last),
            };
            self.nodes[ends[order] as usize].due = self.dues.len() as u32;
            self.dues.push(self.due(order, ends[order], costs));
        }
    }

    /// Adds the node for a row, or a join for `NONE`.
    fn add(&mut self, row: u32, job: u32, before: &[u32]) -> u32 {
        let (Source { case, routes, .. }, plant, at) = (self.source, self.plant, row as usize);
        let mut node = Node {
            duration: 0,
            release: 0,
            wait: 0,
            sole: NONE,
            due: NONE,
            family: 0,
            modes: 0..0,
            team: 0..0,
            job,
            row,
            pin: None,
        };
        if row != NONE {
            let ticks = |time: Micros| (time / self.tick) as i64;
            node.modes = self.survey.of_row[at].clone();
            let modes = &plant.modes[node.modes.start as usize..node.modes.end as usize];
            node.duration = modes.iter().map(|mode| mode.duration).min().unwrap_or(0);
            node.release = plant.time(ticks(self.source.release(at)));
            (node.wait, node.pin) = (ticks(routes.wait(at)), routes.pin(at).map(ticks));
            node.family = case.terms().family(at).unwrap_or(0);
            node.team = 0..1 + routes.members(at).len() as u32;
        }
        self.nodes.push(node);
        self.before.push(before.iter().copied());
        self.nodes.len() as u32 - 1
    }

    fn due(&self, order: usize, node: u32, costs: &[Cost]) -> Due {
        let (bearer, deadline) = (self.source.routes.bearer(order), self.source.deadline(order));
        let is_must = self.source.case.terms().must(bearer) && deadline.is_some();
        let mut cost = if deadline.is_some() { costs[bearer] } else { Cost::default() };
        if is_must {
            (cost.value, cost.rate, cost.grace) = (self.plant.big_m, 0, 0);
        }
        let deadline = deadline.map_or(FAR, |it| it.div_euclid(self.tick).min(FAR));
        let held_until = (self.source.routed().0.reached(order) / self.tick) as i64;
        let by = if deadline < held_until.into() { -1 } else { self.plant.time(deadline as i64) };
        Due { node, bearer: bearer as u32, by, deadline, held_until, cost, is_must }
    }
}

/// For each order, the first of those that `after` links it with.
fn jobs(routes: &Routes) -> Vec<u32> {
    fn first(links: &mut [u32], mut order: u32) -> u32 {
        while links[order as usize] != order {
            links[order as usize] = links[links[order as usize] as usize];
            order = links[order as usize];
        }
        order
    }
    let mut links: Vec<_> = (0..routes.orders() as u32).collect();
    for order in 0..routes.orders() {
        for &part in routes.after(order) {
            let (a, b) = (first(&mut links, order as u32), first(&mut links, part));
            links[a.max(b) as usize] = a.min(b);
        }
    }
    (0..links.len() as u32).map(|order| first(&mut links, order)).collect()
}
