//! Questions that take a search or the floor.

use std::time::Duration;

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use super::background::{PySettings, in_background};
use super::case::PyCase;
use super::convert::{Object, array, narrow};
use super::schedule::PySchedule;
use super::terms::times;
use crate::analyse::{self, Matching, Offer};
use crate::columns::Amount;
use crate::solve::{History, Outcome, Trial};
use crate::time::Micros;

/// Whether each shift is bought, their cost, the saving, and the plan.
type Bought = (Vec<bool>, Amount, Amount, PySchedule);

/// What one more machine saves in each of some centres, and whether that is proven.
#[pyfunction]
pub fn savings(
    before: &PySchedule,
    centres: Vec<Vec<u32>>,
    settings: &PySettings,
    report: &Object,
) -> PyResult<Vec<(Amount, bool)>> {
    let answers = before.ask(settings, report, |mut asker| asker.savings(&centres))?;
    Ok(answers.into_iter().map(|answer| (answer.found, answer.proven)).collect())
}

/// The losses before and after, the plan of the other case, and whether both are proven.
#[pyfunction]
pub fn what_if(
    before: &PySchedule,
    case: &PyCase,
    matching: (Vec<Option<u32>>, Vec<Option<u32>>),
    settings: &PySettings,
    report: &Object,
) -> PyResult<(Amount, Amount, PySchedule, bool)> {
    let matching = Matching { rows: matching.0, machines: matching.1 };
    let found = before.ask(settings, report, |mut asker| asker.what_if(&case.0, &matching))?;
    Ok((found.found.0, found.found.2, PySchedule::new(found.found.1), found.proven))
}

/// Which offers to buy, the losses before and after, and the plan; or `None` if nothing pays.
#[pyfunction]
pub fn overtime(
    before: &PySchedule,
    offers: Vec<(u32, Micros, Micros, f64)>,
    groups: Vec<Vec<usize>>,
    time_limit: Option<f64>,
    settings: &PySettings,
    report: &Object,
) -> PyResult<Option<Bought>> {
    let offers: Vec<_> = offers
        .into_iter()
        .map(|(machine, from, to, cost)| Offer { machine, span: from..to, cost })
        .collect();
    let (began, limit) = (
        std::time::Instant::now(),
        time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
    );
    before.ask(settings, report, |mut asker| {
        let found = asker.overtime(
            &offers,
            &groups,
            limit.map(|limit| limit.saturating_sub(began.elapsed())),
        )?;
        Ok(found.map(|found| (found.bought, asker.loss, found.loss, PySchedule::new(found.plan))))
    })
}

/// The loss of each run behind the expected loss.
#[pyfunction]
pub fn floor_losses(plan: &PySchedule, report: &Object) -> PyResult<Option<Vec<f64>>> {
    in_background(report, |monitor| analyse::floor_losses(&plan.schedule, monitor))
}

/// For each order: its row, its chance, its finishes at 50% and 90%, and its mean loss.
#[pyfunction]
pub fn risks<'py>(
    plan: &PySchedule,
    spreads: Vec<f64>,
    runs: usize,
    seed: u64,
    report: &Object<'py>,
) -> PyResult<[Object<'py>; 5]> {
    let all = in_background(report, |monitor| {
        analyse::risks(
            &Trial::of(&plan.schedule, &spreads, monitor)?,
            &[0.5, 0.9],
            (runs, seed),
            monitor,
        )
    })?;
    let (py, finishes) =
        (report.py(), |at: usize| all.iter().map(|risk| narrow(risk.finishes[at])).collect());
    Ok([
        array(py, all.iter().map(|risk| risk.last_step).collect()),
        array(py, all.iter().map(|risk| risk.chance).collect()),
        array(py, finishes(0)),
        array(py, finishes(1)),
        array(py, all.iter().map(|risk| risk.loss).collect()),
    ])
}

/// Each order's row, and then run by run its finish and its loss.
#[pyfunction]
pub fn draws<'py>(
    plan: &PySchedule,
    spreads: Vec<f64>,
    runs: usize,
    seed: u64,
    report: &Object<'py>,
) -> PyResult<[Object<'py>; 3]> {
    let (last_steps, (finishes, losses)) = in_background(report, |monitor| {
        crate::memory::ensure(runs.saturating_mul(64 * plan.schedule.orders()))?;
        let trial = Trial::of(&plan.schedule, &spreads, monitor)?;
        let all = trial
            .finishes(runs, seed, monitor)?
            .into_iter()
            .flat_map(|run| run.into_iter().enumerate());
        let outcomes = all.map(|(order, finish)| trial.outcome(order, finish));
        Ok((
            trial.last_steps().collect(),
            outcomes.map(|outcome| (narrow(outcome.finish), outcome.loss)).unzip(),
        ))
    })?;
    Ok([
        array::<u32>(report.py(), last_steps),
        array::<i64>(report.py(), finishes),
        array::<f64>(report.py(), losses),
    ])
}

/// A policy's name, each order's finish and loss, and whether its first plan had it on time.
type Policy = (&'static str, Vec<i64>, Vec<f64>, Vec<bool>);

/// Each order's row, and what each policy made of the orders.
#[pyfunction]
pub fn backtest(
    case: &PyCase,
    history: (PyReadonlyArray1<i64>, PyReadonlyArray1<i64>, Micros),
    rules: Vec<Vec<f64>>,
    settings: &PySettings,
    report: &Object,
) -> PyResult<(Vec<u32>, Vec<Policy>)> {
    let history =
        History { received: history.0.to_vec()?, actual: times(&history.1)?, every: history.2 };
    let (last_steps, all) = in_background(report, |monitor| {
        analyse::backtest(&case.0, history, &rules, &settings.0, monitor)
    })?;
    let policy = |(name, replayed): (_, crate::solve::Replayed)| {
        let (finishes, losses) = replayed
            .outcomes
            .iter()
            .map(|&Outcome { finish, loss, .. }| (narrow(finish), loss))
            .unzip();
        (name, finishes, losses, replayed.promised)
    };
    Ok((last_steps, all.into_iter().map(policy).collect()))
}
