//! Hands a case to the solver for its structure, and the answer to the evaluator.

use std::time::Instant;

use super::general::{Goal, Run};
use super::instance::{Draft, Instance, complete};
use super::{conflict, equal, one_machine, replan, search};
use crate::columns::RowSet;
use crate::model::{Case, Previous, Settings, Structure, Terms};
use crate::plan::{Claim, Schedule, evaluate};
use crate::{Conflict, Cutoff, Error, Monitor, Result, Shortfall};

/// Finds the plan that loses the least. Equal durations need no `settings`, and report nothing to
/// the `monitor`.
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

/// Like [`solve`], but a search starts from `routes`, each machine's rows in running sequence
/// without the lost ones, and changes them only to lose less.
pub fn solve_from(
    case: Case,
    routes: Option<Vec<Vec<u32>>>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    let (score, claim) = match case.structure() {
        Structure::Equal(duration) => {
            let on_time = equal::select(&case, duration)?;
            if !keeps_promises(&case, &on_time) {
                return Err(infeasible(&case, settings, &Cutoff::new(None, monitor), monitor));
            }
            return Schedule::of_slots(case, on_time);
        }
        Structure::OneMachine => {
            let rows = routes.map(|routes| routes.concat().into_iter().map(|row| row as usize));
            let favoured = rows.map(|rows| RowSet::of(case.len(), rows));
            let (sequence, claim) =
                one_machine::solve(&case, favoured.as_ref(), settings, monitor)?;
            (evaluate(&case, sequence, None)?, claim)
        }
        Structure::General => {
            let (sequence, machines, claim) = general(&case, routes, settings, monitor)?;
            (evaluate(&case, sequence, Some(&machines))?, claim)
        }
    };
    if !keeps_promises(&case, &score.on_time) {
        return Err(Error::Internal("a `must` order is late".to_owned()));
    }
    Schedule::new(case, score, claim)
}

fn keeps_promises(case: &Case, on_time: &RowSet) -> bool {
    case.terms().must.as_ref().is_none_or(|must| must.is_within(on_time))
}

fn general(
    case: &Case,
    routes: Option<Vec<Vec<u32>>>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<(Vec<i64>, Vec<u32>, Claim)> {
    let (began, cutoff) = (Instant::now(), Cutoff::new(settings.time_limit, monitor));
    let instance = Instance::new(case, monitor)?;
    // Completing and scoring a plan take a few times as long as reducing the case did.
    let cutoff = cutoff.keeping(6 * began.elapsed());
    let earlier = case.terms().previous.as_ref().filter(|_| routes.is_none());
    let routes = routes.or_else(|| earlier.map(Previous::routes));
    let previous = routes.map(|routes| search::from_routes(&instance, routes));
    let is_warm = previous.is_some();
    let mut run = Run::new(&instance, previous, (settings, Goal::LeastLoss), &cutoff, monitor);
    let mended = is_warm.then(|| run.mend(earlier.map(|plan| &plan.touched[..])));
    let is_slight = earlier.is_none_or(|plan| replan::is_slight(plan, case.len()));
    run.is_settled &= is_slight;
    if run.best.cost >= instance.forfeit {
        match probe(case, (&promised(case), false), settings, &cutoff.part(0.5), monitor)? {
            Verdict::Possible(routes) => run.offer(search::from_routes(&instance, routes)),
            // With changeovers, another order may be a short cut between two of these.
            Verdict::Impossible if instance.changeovers.is_none() => {
                return Err(infeasible(case, settings, &cutoff, monitor));
            }
            _ => {}
        }
    }
    let shortfall = run.finish();
    let takes_any_saving = shortfall.is_none() || settings.effort.is_none();
    if let Some(old) = mended.filter(|old| earlier.is_some() && old.cost < instance.forfeit)
        && (old.cost == run.best.cost
            || !takes_any_saving && !replan::is_worth_upset(&run.best, &old, run.bound, is_slight))
    {
        run.best = old;
    }
    monitor.check()?;
    if run.bound >= instance.forfeit {
        return Err(infeasible(case, settings, &cutoff, monitor));
    } else if run.best.cost >= instance.forfeit {
        let late = run.best.left_out(&instance).into_iter();
        let late: Vec<_> = late.filter(|&row| case.terms().must(row as usize)).collect();
        return Err(Error::Infeasible(conflict::describe(case, &late, false)));
    }
    let shortfall = shortfall.or((!instance.money.exact).then_some(Shortfall::Precision));
    let (sequence, machines) = complete(&instance, &run.best, case.terms().turns());
    let claim = Claim { bound: instance.money.amount(run.bound), shortfall, trace: run.trace };
    Ok((sequence, machines, claim))
}

fn promised(case: &Case) -> Vec<u32> {
    case.terms().must.iter().flat_map(RowSet::members).map(|row| row as u32).collect()
}

/// Whether some `must` orders can all be on time.
enum Verdict {
    Possible(Vec<Vec<u32>>),
    Impossible,
    Unknown,
}

/// Plans the rising rows `asked` with whatever a previous plan holds in place, and alone unless the
/// others `may_help`.
fn probe(
    case: &Case,
    (asked, may_help): (&[u32], bool),
    settings: &Settings,
    cutoff: &Cutoff,
    monitor: &Monitor,
) -> Result<Verdict> {
    let held = case.terms().turns().iter().filter(|turn| turn.held).map(|turn| turn.row);
    let helpers = 0..if may_help { case.len() as u32 } else { 0 };
    let mut rows: Vec<_> = asked.iter().copied().chain(held).chain(helpers).collect();
    rows.sort_unstable();
    rows.dedup();
    let is_asked: Vec<_> = rows.iter().map(|row| asked.binary_search(row).is_ok()).collect();
    let part = case.take(&rows).requiring(RowSet::of_flags(&is_asked))?;
    if let Structure::Equal(duration) = part.structure() {
        let is_possible = keeps_promises(&part, &equal::select(&part, duration)?);
        if !is_possible || case.structure() != Structure::General {
            return Ok(if is_possible { Verdict::Unknown } else { Verdict::Impossible });
        }
    }
    let instance = Instance::new(&part, monitor)?;
    let mut run = Run::new(&instance, None, (settings, Goal::Feasible), cutoff, monitor);
    run.finish();
    monitor.check()?;
    let Draft { routes, cost } = run.best;
    let whole = |route: Vec<u32>| route.into_iter().map(|at| rows[at as usize]).collect();
    Ok(match cost < instance.forfeit {
        true => Verdict::Possible(routes.into_iter().map(whole).collect()),
        false if run.bound >= instance.forfeit => Verdict::Impossible,
        false => Verdict::Unknown,
    })
}

/// The error for a case whose `must` orders are proven not to fit.
fn infeasible(case: &Case, settings: &Settings, cutoff: &Cutoff, monitor: &Monitor) -> Error {
    conflict(case, settings, cutoff, monitor).map_or_else(|error| error, Error::Infeasible)
}

fn conflict(
    case: &Case,
    settings: &Settings,
    cutoff: &Cutoff,
    monitor: &Monitor,
) -> Result<Conflict> {
    // A smaller set is only a courtesy, so each try at one is brief.
    let (brief, all) = (Settings { effort: Some(0.01), ..*settings }, promised(case));
    let fails = |case: &Case, rows: &[u32], may_help| {
        Ok(matches!(probe(case, (rows, may_help), &brief, cutoff, monitor)?, Verdict::Impossible))
    };
    let shrunk = |case: &Case, may_help| {
        conflict::shrink(case, all.clone(), |rows| fails(case, rows, may_help))
    };
    let described = |rows: &[u32]| conflict::describe(case, rows, true);
    let rows = shrunk(case, false)?;
    if !conflict::may_have_short_cuts(case) {
        return Ok(described(&rows));
    }
    let plain =
        case.clone().with_terms(Some(Terms { families: None, ..case.terms().clone() }.into()))?;
    Ok(if fails(&plain, &rows, false)? || fails(case, &rows, true)? {
        described(&rows)
    } else if fails(&plain, &all, false)? {
        described(&shrunk(&plain, false)?)
    } else if fails(case, &all, true)? {
        described(&shrunk(case, true)?)
    } else {
        Conflict { has_short_cut: true, ..described(&all) }
    })
}
