//! Hands a case to the solver for its structure, and the answer to the evaluator.

use super::driver::{Budget, Sequel};
use super::{equal, one_machine, parallel, routed};
use crate::columns::RowSet;
use crate::model::{Aim, Case, Previous, Routes, Settings, Structure, Terms, Turn};
use crate::plan::{Proposal, Schedule, evaluate};
use crate::time::Micros;
use crate::{Cutoff, Error, Monitor, Obstacle, Result};

/// Finds the plan that loses the least. Equal durations need no search, and report nothing to the
/// `monitor`.
///
/// ```
/// use venus::columns::{Times, Values};
/// use venus::model::{Case, Durations, Settings, Shop};
/// use venus::{Monitor, solve::solve, time::HOUR};
///
/// let values = Values::from_ints(&[90, 50, 20, 70])?;
/// let deadlines = Times::from_whole_hours(&[236, 32, 75, 33]);
/// let t = Durations::Equal((25 * HOUR).into());
/// let case = Case::new(values.into(), deadlines.into(), t, Shop::robot(None).into())?;
///
/// let schedule = solve(case, &Settings::default(), &Monitor::default())?;
/// assert_eq!(schedule.loss.to_whole(), Some(50));
/// assert_eq!(schedule.sequence(), [3, 2, 0, 1]);
/// # Ok::<(), venus::Error>(())
/// ```
pub fn solve(case: Case, settings: &Settings, monitor: &Monitor) -> Result<Schedule> {
    solve_from(case, None, settings, monitor)
}

/// Like [`solve`], but a search begins with the [`Schedule::turns`] of another plan, and changes them
/// only to lose less.
pub fn solve_from(
    case: Case,
    start: Option<&[Turn]>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    if let Structure::Equal(duration) = case.structure() {
        return in_slots(case, duration, settings, monitor);
    }
    // With an option of routes the bound covers every plan, as it does for a book with an aim.
    let is_narrow = case.terms().routes.is_some() && !case.is_linked() && settings.then.is_empty();
    if is_narrow && case.may_have_short_cuts() {
        let then = [Aim::Soonest].into_iter().collect();
        return solve_from(case, start, &Settings { then, ..*settings }, monitor);
    }
    if let Some(routes) = case.routes() {
        let waits = routes.steps.wait.iter().any(|&wait| wait > 0);
        return match !(case.is_linked() || waits && settings.then.has(Aim::Finish)) {
            true => in_single_steps(&case, routes, start, settings, monitor),
            false => routed::solve(&case, routes, start, settings, monitor),
        };
    }
    let budget = Budget::new(settings, monitor);
    let first = least_loss(case.clone(), start, &budget);
    match first {
        _ if settings.then.is_empty() => first,
        Ok(first) => with_aims(first, &budget),
        // With an aim, a lost order may serve as a short cut.
        Err(Error::Infeasible(ref conflict)) if conflict.obstacle == Obstacle::LostLast => {
            match parallel::pursue(&case, None, &budget)? {
                Some(plan) => judged(case, plan),
                None => first,
            }
        }
        Err(error) => Err(error),
    }
}

/// Solves the rows that are not done as orders of their own, each due its wait sooner.
fn in_single_steps(
    case: &Case,
    routes: &Routes,
    start: Option<&[Turn]>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    let rows: Vec<_> = routes.last_steps.members().map(|row| row as u32).collect();
    let due = |at: usize| case.deadline(rows[at] as usize) - routes.wait(rows[at] as usize);
    let part = case.take(&rows).with_deadlines(due)?;
    let terms = Terms { routes: None, ..part.terms().clone() };
    let start = start.map(|turns| Previous::of(turns).take(&rows));
    let found = solve_from(
        part.with_terms(Some(terms.into()))?,
        start.as_ref().map(|previous| &previous.turns[..]),
        settings,
        monitor,
    )
    .map_err(|error| error.among(&rows))?;
    let sequence: Vec<i64> = found.sequence().iter().map(|&at| rows[at as usize].into()).collect();
    let mut machines = vec![0; case.len()];
    for (&row, machine) in sequence.iter().zip(found.timetable()?.machines(0..rows.len())) {
        machines[row as usize] = machine as u32;
    }
    judged(case.clone(), (sequence, machines, found.claim()))
}

fn in_slots(
    case: Case,
    duration: Micros,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    // The other aims are the same for all plans that fill the slots.
    let (sequence, on_time) = match settings.then.has(Aim::Soonest) {
        true => {
            equal::soonest(&case, duration).map(|(sequence, on_time)| (Some(sequence), on_time))?
        }
        false => (None, equal::select(&case, duration)?),
    };
    if !case.terms().are_kept_by(&on_time) {
        return Err(parallel::infeasible(&case, settings, &Cutoff::new(None, monitor)));
    }
    Schedule::of_slots(case, on_time, sequence)
}

fn least_loss(case: Case, start: Option<&[Turn]>, budget: &Budget) -> Result<Schedule> {
    let plan = if case.structure() == Structure::OneMachine {
        let favoured =
            start.map(|turns| RowSet::of(case.len(), turns.iter().map(|turn| turn.row as usize)));
        let time_limit = budget.for_the_loss(Sequel::Aims).left();
        let (settings, monitor) =
            (Settings { time_limit, ..budget.settings }, budget.cutoff.monitor);
        let (sequence, claim) = one_machine::solve(&case, favoured.as_ref(), &settings, monitor)?;
        (sequence, Vec::new(), claim)
    } else {
        parallel::solve(&case, start, budget)?
    };
    judged(case, plan)
}

/// The engine's costs may be rounded, so the evaluator has the last word on which plan is better.
fn with_aims(first: Schedule, budget: &Budget) -> Result<Schedule> {
    let Some(plan) = parallel::pursue(&first.case, Some(&first), budget)? else { return Ok(first) };
    let second = judged(first.case.clone(), plan)?;
    Ok(if second.loss <= first.loss { second } else { first })
}

/// A solver's plan, as the evaluator scores it.
fn judged(case: Case, (sequence, machines, claim): Proposal) -> Result<Schedule> {
    let is_placed = case.structure() != Structure::OneMachine;
    let score = evaluate(&case, sequence, is_placed.then_some(&machines))?;
    if !case.terms().are_kept_by(&score.on_time) {
        return Err(Error::Internal("a `must` order is late".to_owned()));
    }
    Schedule::new(case, score, claim)
}
