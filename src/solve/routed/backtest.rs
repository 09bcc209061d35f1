//! Replays history on the floor: under plans that are made anew as time goes on, and under rules.

use foldhash::HashMap;
use num_integer::Integer;

use super::floor::{Draws, Floor, Policy, ranks};
use super::instance::{Builder, Instance, Reading};
use super::replan::follow_only;
use super::risk::{Outcome, outcome};
use crate::columns::RowSet;
use crate::model::{Case, Changeovers, Families, Machines, Settings, Steps, Stock, Terms};
use crate::plan::Schedule;
use crate::time::Micros;
use crate::timing::{NONE, Tick, Work};
use crate::{Error, Monitor, Result};

/// What happened, by row. Times are microseconds.
#[derive(Clone)]
pub struct History {
    pub received: Vec<i64>,
    /// At a speed of 1. A row that has none takes its planned time, or is drawn by its spread.
    pub actual: Vec<Option<i64>>,
    pub every: Micros,
}

pub struct Replay {
    case: Case,
    history: History,
    instance: Instance,
    factors: Vec<f64>,
}

/// What one policy made of each order.
pub struct Replayed {
    pub outcomes: Vec<Outcome>,
    /// Whether its first plan had it on time.
    pub promised: Vec<bool>,
}

/// How a plan is made.
pub type Planner<'a> = &'a dyn Fn(Case) -> Result<Schedule>;

impl Replay {
    pub fn new(
        case: &Case,
        history: History,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let release =
            (0..case.len()).map(|row| history.received[row].max(case.terms().release(row) as i64));
        let terms = Terms { release: Some(release.collect()), ..case.terms().clone() };
        let case = case.clone().with_terms(Some(terms.into()))?.with_steps(case.steps())?;
        let routes = case.routes().expect("a case with steps has routes");
        // With the finest grain, what is known on one day does not depend on any later time.
        let grain = if routes.steps.spread.is_some() {
            1000
        } else {
            history
                .actual
                .iter()
                .flatten()
                .fold(history.every, |grain, &time| grain.gcd(&time.into()))
        };
        let instance = Instance::new(
            &case,
            routes,
            Reading { grain: Some(grain), ..Reading::default() },
            monitor,
        )?;
        let mut factors = Vec::new();
        Draws::new(&instance, routes.steps.spread.as_deref().unwrap_or(&[])).fill(
            settings.seed,
            (0, 1),
            &mut factors,
        );
        let planned = case.durations.at_unit_speed();
        for (node, factor) in
            instance.nodes.iter().zip(&mut factors).filter(|(node, _)| node.row != NONE)
        {
            let row = node.row as usize;
            let planned = planned
                .as_ref()
                .map_or_else(|| case.shortest_duration(row), |planned| planned(row));
            match history.actual[row] {
                Some(1..) if planned == 0 => {
                    return Err(Error::row(
                        row,
                        "the step has an actual time but no planned one; give it a `t` above 0",
                    ));
                }
                Some(actual) => *factor = actual as f64 / planned.max(1) as f64,
                None => {}
            }
        }
        drop(planned);
        Ok(Self { case, history, instance, factors })
    }

    /// The row that stands for each order.
    pub fn last_steps(&self) -> impl Iterator<Item = u32> {
        self.instance.dues.iter().map(|due| due.last_step)
    }

    pub fn case(&self) -> &Case {
        &self.case
    }

    fn outcomes(&self, floor: &Floor) -> Vec<Outcome> {
        let dues = self.instance.dues.iter().enumerate();
        dues.map(|(order, due)| outcome(&self.instance, order, floor.marks[due.node as usize].done))
            .collect()
    }

    /// Under a rule that gives each row a number.
    pub fn by_rule(&self, numbers: &[f64]) -> Replayed {
        let (instance, mut floor) = (&self.instance, Floor::new(&self.instance));
        let numbers: Vec<_> = instance
            .nodes
            .iter()
            .map(|node| numbers.get(node.row as usize).copied().unwrap_or(0.0))
            .collect();
        floor.play(
            &Policy::new(instance, &Builder::new(instance).solution),
            &ranks(&numbers),
            &self.factors,
        );
        Replayed { outcomes: self.outcomes(&floor), promised: Vec::new() }
    }

    /// Under a new plan at each `every`.
    pub fn by_plans(&self, planner: Planner, monitor: &Monitor) -> Result<Replayed> {
        let (instance, History { received, every, .. }) = (&self.instance, &self.history);
        let (mut floor, mut promised) = (Floor::new(instance), HashMap::default());
        let time = |elapsed: Micros| instance.plant.time((elapsed / instance.tariff.tick) as Tick);
        let last = received.iter().copied().max().unwrap_or(0).max(0);
        let mut now = 0;
        while floor.list.len() < instance.nodes.len() {
            monitor.check()?;
            let done = (now / every) as usize;
            *monitor.progress() = crate::Progress {
                done,
                total: (done + 1).max((Micros::from(last) / every) as usize + 1),
                search: None,
            };
            let rows = self.known(&floor, now);
            let is_open = time(now + every) > time(now)
                && rows.iter().any(|&(_, node)| !floor.has_begun(node));
            let mut numbers = vec![f64::INFINITY; self.case.len()];
            let mut turns = Vec::new();
            if is_open {
                let own: Vec<_> = rows.iter().map(|row| row.0).collect();
                let today = self.today(&floor, &rows, now)?;
                let plan = match planner(today.clone()) {
                    // A promise that can no longer be kept does not stop the shop.
                    Err(Error::Infeasible(_)) => planner(today.unbound()?),
                    plan => plan,
                }
                .map_err(|error| error.among(&own))?;
                turns = plan.all_turns()?;
                for turn in &mut turns {
                    let (row, is_on_time) =
                        (own[turn.row as usize], plan.on_time.contains(turn.row as usize));
                    promised.entry(row).or_insert(is_on_time);
                    (turn.row, numbers[row as usize]) =
                        (row, turn.priority.unwrap_or(turn.start as f64));
                }
            }
            // Until the next plan, a new order comes after all planned ones, by when it came.
            let number = |row: u32| {
                numbers.get(row as usize).map_or(0.0, |&number| {
                    if number.is_finite() { number } else { 1e19 + received[row as usize] as f64 }
                })
            };
            let keys =
                ranks(&instance.nodes.iter().map(|node| number(node.row)).collect::<Vec<_>>());
            let policy = Policy::new(instance, &follow_only(&floor.so_far(), &turns));
            now += every;
            floor.resume((&policy, &keys, &self.factors), time(now));
            if now / instance.tariff.tick > 1 << 61 {
                return Err(Error::Internal("the backtest does not end".to_owned()));
            }
        }
        let promised = self.last_steps().map(|row| promised.get(&row) == Some(&true)).collect();
        Ok(Replayed { outcomes: self.outcomes(&floor), promised })
    }

    /// The rows of the orders that have come by `now` and are not finished, each with its node.
    fn known(&self, floor: &Floor, now: Micros) -> Vec<(u32, u32)> {
        let instance = &self.instance;
        let time = instance.plant.time((now / instance.tariff.tick) as Tick);
        let is_over = |node: u32| floor.has_begun(node) && floor.marks[node as usize].done <= time;
        let jobs = (0..instance.jobs.len()).filter(|&job| !instance.nodes_of(job).all(is_over));
        let rows =
            jobs.flat_map(|job| instance.nodes_of(job)).map(|node| (instance.node(node).row, node));
        let mut rows: Vec<_> = rows
            .filter(|&(row, _)| {
                row != NONE && Micros::from(self.history.received[row as usize]) <= now
            })
            .collect();
        rows.sort_unstable();
        rows
    }

    /// The book as a planner sees it. A step that has begun counts as done when it is expected to be.
    fn today(&self, floor: &Floor, rows: &[(u32, u32)], now: Micros) -> Result<Case> {
        let (instance, plant) = (&self.instance, &self.instance.plant);
        let micros = |time: Tick| Micros::from(plant.elapsed(time)) * instance.tariff.tick;
        let mut case = self.case.take(&rows.iter().map(|row| row.0).collect::<Vec<_>>());
        let mut steps = Steps { done: RowSet::none(rows.len()), ..case.steps() };
        let mut shop = (*case.shop).clone();
        let mut machines = shop.machines.listed().to_vec();
        machines.resize_with(self.case.useful_machines().max(machines.len()), Default::default);
        machines.iter_mut().for_each(|machine| machine.ready = machine.ready.max(now));
        for (row, &(_, at)) in rows.iter().enumerate() {
            let (node, mut run) = (instance.node(at), floor.runs[at as usize]);
            steps.pin[row] = steps.pin[row].filter(|&pin| Micros::from(pin) >= now);
            if !floor.has_begun(at) {
                continue;
            }
            let mode = &plant.modes[run.mode as usize];
            let mut finish = micros(run.finish);
            if finish > now {
                let gate = crate::timing::Gate::at(run.begin);
                run = plant.run(node, mode, &gate, run.begin, Work::of(node, mode, run.changeover));
                finish = micros(run.finish).max(now);
                for (place, (class, &slot)) in
                    plant.team(mode).zip(&floor.teams[node.team()]).enumerate()
                {
                    let until =
                        if place > plant.crew(mode).held { micros(run.set_up) } else { finish };
                    let machine = &mut machines[plant.machines[slot as usize] as usize];
                    machine.ready = machine.ready.max(if plant.classes[class].is_unlimited {
                        0
                    } else {
                        until
                    });
                }
            }
            steps.done.insert(row);
            steps.done_at[row] = Some(rounded(finish) as i64);
        }
        machines.iter_mut().for_each(|machine| machine.ready = rounded(machine.ready));
        steps.stock = steps.stock.map(|stock| self.left_of(stock, floor));
        let families = case.terms().families.clone().map(|families| self.set_up(families, floor));
        shop.machines = Machines::Listed(machines);
        case.shop = shop.into();
        let terms = Terms { families, ..case.terms().clone() };
        case.with_terms(Some(terms.into()))?.with_steps(steps)
    }

    fn left_of(&self, stock: Stock, floor: &Floor) -> Stock {
        let (routes, mut supplies) =
            (self.case.routes().expect("it has routes"), stock.supplies.to_vec());
        let rows =
            floor.list.iter().map(|&node| self.instance.node(node).row).filter(|&row| row != NONE);
        for &(item, quantity) in rows.flat_map(|row| routes.uses(row as usize)) {
            supplies[item as usize].iter_mut().for_each(|lot| lot.1 -= quantity);
        }
        Stock { supplies: supplies.into(), ..stock }
    }

    fn set_up(&self, families: Families, floor: &Floor) -> Families {
        let mut initial = vec![None; self.case.useful_machines()];
        for (&machine, slot) in self.instance.plant.machines.iter().zip(&floor.timelines.slots) {
            initial[machine as usize] = Some(slot.family).filter(|&family| family != NONE);
        }
        Families {
            changeovers: Changeovers { initial, ..(*families.changeovers).clone() }.into(),
            ..families
        }
    }
}

/// Whole seconds keep the planner's ticks coarse.
fn rounded(time: Micros) -> Micros {
    let second = Micros::from(crate::time::SECOND);
    (time + second - 1) / second * second
}
