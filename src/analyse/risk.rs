//! A schedule's chances on the floor.

use crate::columns::Amount;
use crate::plan::Schedule;
use crate::solve::Trial;
use crate::time::Micros;
use crate::{Monitor, Result, threads};

/// The runs behind an expected loss, and the most steps that they play in all.
const RUNS: usize = 1000;
const STEPS: usize = 20_000_000;

/// What the runs say of one order.
pub struct Risk {
    pub last_step: u32,
    pub chance: f64,
    /// The finishes that the given shares of the runs keep.
    pub finishes: Vec<Micros>,
    pub loss: f64,
}

pub fn risks(
    trial: &Trial,
    shares: &[f64],
    (runs, seed): (usize, u64),
    monitor: &Monitor,
) -> Result<Vec<Risk>> {
    let (all, last_steps) =
        (trial.finishes(runs, seed, monitor)?, trial.last_steps().collect::<Vec<_>>());
    let of_order = |order: usize| {
        let mut outcomes: Vec<_> = all.iter().map(|run| trial.outcome(order, run[order])).collect();
        let chance =
            outcomes.iter().filter(|outcome| !outcome.is_late).count() as f64 / runs as f64;
        let loss = outcomes.iter().map(|outcome| outcome.loss).sum::<f64>() / runs as f64;
        let kept_by = |share: &f64| {
            let place = ((share * runs as f64 - 1e-9).ceil() as usize).clamp(1, runs) - 1;
            outcomes.select_nth_unstable_by_key(place, |outcome| outcome.finish).1.finish
        };
        Risk {
            last_step: last_steps[order],
            chance,
            finishes: shares.iter().map(kept_by).collect(),
            loss,
        }
    };
    let parts = threads::map(threads::ranges(last_steps.len(), 256), |orders| {
        orders.map(of_order).collect::<Vec<_>>()
    });
    Ok(parts.into_iter().flatten().collect())
}

pub fn usual_runs(steps: usize) -> usize {
    (STEPS / steps.max(1)).clamp(10, RUNS)
}

/// The loss of each of the usual runs, if the book has a spread. No search sees these draws.
pub fn floor_losses(schedule: &Schedule, monitor: &Monitor) -> Result<Option<Vec<f64>>> {
    let Some(spreads) = schedule.case.spreads() else { return Ok(None) };
    Trial::of(schedule, spreads, monitor)?
        .losses(usual_runs(schedule.case.planned()), 0, monitor)
        .map(Some)
}

/// What answers are measured in: the expected loss if the book has a spread, and else the loss.
pub fn measure(schedule: &Schedule, monitor: &Monitor) -> Result<Amount> {
    let mean = |losses: Vec<f64>| Amount::Float(losses.iter().sum::<f64>() / losses.len() as f64);
    Ok(floor_losses(schedule, monitor)?.map_or(schedule.loss, mean))
}
