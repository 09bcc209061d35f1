//! What becomes of a schedule on the floor.

use super::floor::{Draws, Floor, Policy, ranks};
use super::instance::{Instance, Reading};
use super::replan::follow;
use super::robust::numbers;
use crate::model::{Case, Turn};
use crate::plan::Schedule;
use crate::time::Micros;
use crate::timing::Tick;
use crate::{Monitor, Result, threads};

/// One order in one run.
#[derive(Clone, Copy)]
pub struct Outcome {
    /// As elapsed time.
    pub finish: Micros,
    pub is_late: bool,
    pub loss: f64,
}

/// A plan that is ready to be played.
pub struct Trial {
    instance: Instance,
    policy: Policy,
    keys: Vec<u32>,
    draws: Draws,
}

impl Trial {
    /// `spreads` are by row. Without priorities of its own, a plan's steps go by their starts.
    pub fn of(schedule: &Schedule, spreads: &[f64], monitor: &Monitor) -> Result<Self> {
        let mut turns = schedule.all_turns()?;
        turns.iter_mut().for_each(|turn| turn.priority = turn.priority.or(Some(turn.start as f64)));
        Self::new(&schedule.case, &turns, spreads, monitor)
    }

    /// A turn with no priority comes right after the steps that begin before it.
    pub fn new(case: &Case, turns: &[Turn], spreads: &[f64], monitor: &Monitor) -> Result<Self> {
        let case = case.with_steps(case.steps())?;
        let routes = case.routes().expect("a case with steps has routes");
        let instance = Instance::new(
            &case,
            routes,
            Reading { grain: Some(0), ..Reading::default() },
            monitor,
        )?;
        let plan = follow(&instance, turns).0;
        let (policy, keys) =
            (Policy::new(&instance, &plan), ranks(&numbers(&instance, &plan, turns)));
        Ok(Self { draws: Draws::new(&instance, spreads), instance, policy, keys })
    }

    /// The row that stands for each order.
    pub fn last_steps(&self) -> impl Iterator<Item = u32> {
        self.instance.dues.iter().map(|due| due.last_step)
    }

    /// For each run, when each order is finished.
    pub fn finishes(&self, runs: usize, seed: u64, monitor: &Monitor) -> Result<Vec<Vec<Tick>>> {
        crate::memory::ensure(8 * runs.saturating_mul(self.instance.dues.len() + 4))?;
        self.each_run(runs, seed, monitor, |finishes| finishes.collect())
    }

    /// The loss of each run.
    pub fn losses(&self, runs: usize, seed: u64, monitor: &Monitor) -> Result<Vec<f64>> {
        self.each_run(runs, seed, monitor, |finishes| {
            finishes.enumerate().map(|(order, finish)| self.outcome(order, finish).loss).sum()
        })
    }

    pub fn outcome(&self, order: usize, finish: Tick) -> Outcome {
        outcome(&self.instance, order, finish)
    }

    fn each_run<T: Send>(
        &self,
        runs: usize,
        seed: u64,
        monitor: &Monitor,
        sum_up: impl Fn(&mut dyn Iterator<Item = Tick>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let parts = threads::map(
            threads::ranges(runs, runs.div_ceil(4 * threads::workers()).max(1)),
            |part| {
                let (mut floor, mut factors) = (Floor::new(&self.instance), Vec::new());
                let run = |run: usize| {
                    monitor.check()?;
                    self.draws.fill(seed, (run as u64, runs as u64), &mut factors);
                    floor.play(&self.policy, &self.keys, &factors);
                    Ok(sum_up(
                        &mut self
                            .instance
                            .dues
                            .iter()
                            .map(|due| floor.marks[due.node as usize].done),
                    ))
                };
                part.map(run).collect::<Result<Vec<_>>>()
            },
        );
        Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}

/// Of an order whose last node has finished and waited at that time.
pub fn outcome(instance: &Instance, order: usize, done: Tick) -> Outcome {
    let (due, tariff) = (&instance.dues[order], &instance.tariff);
    let late = due.lateness(&instance.plant, done);
    Outcome {
        finish: Micros::from(due.finish(&instance.plant, done)) * tariff.tick,
        is_late: late > 0,
        loss: due.bill(tariff, late) as f64 * tariff.money.unit(),
    }
}

/// Roughly what some turns lose in another shop: on paper, or with a spread over a few runs.
pub fn replayed_loss(case: &Case, turns: &[Turn], monitor: &Monitor) -> Result<f64> {
    const RUNS: usize = 24;
    if let Some(spreads) = case.spreads() {
        return Ok(Trial::new(case, turns, spreads, monitor)?
            .losses(RUNS, 1, monitor)?
            .iter()
            .sum::<f64>()
            / RUNS as f64);
    }
    let forced = case.routes().is_none().then(|| case.with_steps(case.steps())).transpose()?;
    let case = forced.as_ref().unwrap_or(case);
    let routes = case.routes().expect("a case with steps has routes");
    let instance =
        Instance::new(case, routes, Reading { is_brief: true, ..Reading::default() }, monitor)?;
    Ok(follow(&instance, turns).0.figures.cost as f64 * instance.tariff.money.unit())
}

/// For each row that bears an order, what that loses if none of its steps ever queues.
pub fn unavoidable(case: &Case) -> Result<Vec<f64>> {
    let case = case.with_steps(case.steps())?;
    let routes = case.routes().expect("a case with steps has routes");
    let instance = Instance::new(&case, routes, Reading::default(), &Monitor::default())?;
    let mut losses = vec![0.0; case.len()];
    for (order, due) in instance.dues.iter().enumerate() {
        losses[due.last_step as usize] =
            outcome(&instance, order, instance.earliest(due.node)).loss;
    }
    Ok(losses)
}
