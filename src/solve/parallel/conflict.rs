//! Explains why the `must` orders cannot all be on time.

use super::instance::Instance;
use super::shared::Shared;
use super::{policy, search};
use crate::columns::RowSet;
use crate::model::{Case, Settings, Structure, Terms};
use crate::solve::driver::Goal;
use crate::solve::driver::conflict::{brief, shrink, thawed};
use crate::solve::equal;
use crate::time::to_hours;
use crate::{Conflict, Cutoff, Error, Obstacle, Result};

fn promised(case: &Case) -> Vec<u32> {
    case.terms().must.iter().flat_map(RowSet::members).map(|row| row as u32).collect()
}

/// Whether some `must` orders can all be on time.
pub enum Verdict {
    Possible(Vec<Vec<u32>>),
    Impossible,
    Unknown,
}

pub fn promises_alone(case: &Case, settings: &Settings, cutoff: &Cutoff) -> Result<Verdict> {
    probe(case, (&promised(case), false), settings, cutoff)
}

/// The error for a search that ended with `must` orders among those `left_out`.
pub fn not_found(case: &Case, mut left_out: Vec<u32>) -> Error {
    left_out.retain(|&row| case.terms().must(row as usize));
    Error::Infeasible(describe(case, &left_out, false))
}

/// Plans the rising rows `asked` with whatever a previous plan holds in place, and alone unless the
/// others `may_help`.
fn probe(
    case: &Case,
    (asked, may_help): (&[u32], bool),
    settings: &Settings,
    cutoff: &Cutoff,
) -> Result<Verdict> {
    let held = case.terms().turns().iter().filter(|turn| turn.held).map(|turn| turn.row);
    let helpers = 0..if may_help { case.len() as u32 } else { 0 };
    let mut rows: Vec<_> = asked.iter().copied().chain(held).chain(helpers).collect();
    rows.sort_unstable();
    rows.dedup();
    let is_asked: Vec<_> = rows.iter().map(|row| asked.binary_search(row).is_ok()).collect();
    let part = case.take(&rows).requiring(RowSet::of_flags(&is_asked))?;
    if let Structure::Equal(duration) = part.structure() {
        let is_possible = part.terms().are_kept_by(&equal::select(&part, duration)?);
        if !is_possible || case.structure() != Structure::General {
            return Ok(if is_possible { Verdict::Unknown } else { Verdict::Impossible });
        }
    }
    let instance = Instance::new(&part, cutoff.monitor)?;
    let mut shared = Shared::new(&instance, search::by_deadline(&instance));
    policy::run(&mut shared, (settings, Goal::Feasible), cutoff);
    cutoff.monitor.check()?;
    let whole = |sequence: Vec<u32>| sequence.into_iter().map(|at| rows[at as usize]).collect();
    Ok(match shared.best.cost < instance.big_m {
        true => Verdict::Possible(shared.best.sequences.into_iter().map(whole).collect()),
        false if shared.bound >= instance.big_m => Verdict::Impossible,
        false => Verdict::Unknown,
    })
}

/// The error for a case whose `must` orders are proven not to fit.
pub fn infeasible(case: &Case, settings: &Settings, cutoff: &Cutoff) -> Error {
    conflict(case, settings, cutoff).map_or_else(|error| error, Error::Infeasible)
}

fn conflict(case: &Case, settings: &Settings, cutoff: &Cutoff) -> Result<Conflict> {
    let (brief, all) = (brief(settings), promised(case));
    let fails = |case: &Case, rows: &[u32], may_help| {
        Ok(matches!(probe(case, (rows, may_help), &brief, cutoff)?, Verdict::Impossible))
    };
    let shrunk =
        |case: &Case, may_help| shrink(case, all.clone(), |rows| fails(case, rows, may_help));
    let described = |rows: &[u32]| describe(case, rows, true);
    let rows = shrunk(case, false)?;
    if case.terms().turns().iter().any(|turn| turn.held) {
        for (freed, obstacle) in thawed(case)? {
            if !fails(&freed, &rows, false)? {
                return Ok(Conflict { obstacle, ..described(&rows) });
            }
        }
    }
    if !case.may_have_short_cuts() {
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
        Conflict { obstacle: Obstacle::LostLast, ..described(&all) }
    })
}

/// The work that `rows` need, and the time from their first release to their last deadline.
fn describe(case: &Case, rows: &[u32], proven: bool) -> Conflict {
    let rows: Vec<_> = rows.iter().map(|&row| row as usize).collect();
    let from = rows.iter().map(|&row| case.terms().release(row)).min().unwrap_or(0);
    let to = rows.iter().map(|&row| case.deadline(row)).max().unwrap_or(0).clamp(from, 1 << 62);
    let open = |machine| {
        to_hours(case.shop.open_between(
            machine,
            &[],
            from.max(case.shop.ready(machine)).min(to)..to,
        ))
    };
    let can_help = |&machine: &usize| rows.iter().any(|&row| case.duration(row, machine).is_some());
    let time = (0..case.useful_machines()).filter(can_help).map(open).sum();
    let work = to_hours(rows.iter().map(|&row| case.shortest_duration(row)).sum());
    Conflict { rows, proven, obstacle: Obstacle::Work, work, time }
}
