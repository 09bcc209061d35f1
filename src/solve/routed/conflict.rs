//! Explains why the pins and the `must` orders cannot all hold.

use super::instance::Instance;
use super::policy;
use super::search::{Scope, first_plan};
use super::shared::Shared;
use crate::columns::RowSet;
use crate::model::{Aims, Case, Settings};
use crate::solve::driver::Goal;
use crate::solve::driver::conflict::{brief, shrink, thawed};
use crate::timing::{Node, Run};
use crate::{Conflict, Cutoff, Error, Obstacle, Result};

/// The error for a search that ended with no feasible plan.
pub fn explain(case: &Case, shared: &Shared, settings: &Settings, cutoff: &Cutoff) -> Error {
    conflict(case, shared, &brief(settings), cutoff).map_or_else(|error| error, Error::Infeasible)
}

fn conflict(
    case: &Case,
    shared: &Shared,
    settings: &Settings,
    cutoff: &Cutoff,
) -> Result<Conflict> {
    let Shared { instance, best, bound, .. } = shared;
    let proven = *bound >= instance.tariff.big_m;
    let described = |rows: Vec<u32>, obstacle| {
        let rows = rows.into_iter().map(|row| row as usize).collect();
        Ok(Conflict { rows, proven, obstacle, work: 0.0, time: 0.0 })
    };
    for runs in [&instance.heads, &best.runs] {
        let teams = if std::ptr::eq(runs, &best.runs) { &best.teams[..] } else { &[] };
        let (missed, late) = (missed_pins(instance, runs, teams), late_musts(instance, runs));
        if !missed.is_empty() {
            return described(missed, Obstacle::Pins);
        } else if !late.is_empty() && !proven {
            return described(late, Obstacle::Routes);
        }
    }
    if !instance.dues.iter().any(|due| due.is_must) {
        let frozen = instance.nodes.iter().filter(|node| node.is_fixed()).map(|node| node.row);
        return described(frozen.collect(), Obstacle::Pins);
    }
    let fails = |case: &Case, rows: &[u32]| {
        let asked = case.requiring(RowSet::of(case.len(), rows.iter().map(|&row| row as usize)))?;
        is_infeasible(&asked, settings, cutoff)
    };
    let alone = late_musts(instance, &instance.heads);
    let rows = match alone.first() {
        Some(&first) => vec![first],
        None => {
            let all = instance.dues.iter().filter(|due| due.is_must).map(|due| due.last_step);
            shrink(case, all.collect(), |rows| fails(case, rows))?
        }
    };
    if case.terms().turns().iter().any(|turn| turn.held) {
        for (freed, obstacle) in thawed(case)? {
            if !fails(&freed, &rows)? && fails(case, &rows)? {
                return described(rows, obstacle);
            }
        }
    }
    described(rows, Obstacle::Routes)
}

/// The rows of the steps that miss their pins, and of pinned ones that they queue behind.
fn missed_pins(instance: &Instance, runs: &[Run], teams: &[u32]) -> Vec<u32> {
    let pinned = || instance.nodes.iter().zip(runs).filter(|(node, _)| node.pin().is_some());
    let team = |node: &Node| teams.get(node.team()).unwrap_or(&[]);
    let mut rows = Vec::new();
    for (node, run) in pinned().filter(|(_, run)| run.miss > 0).take(100) {
        let is_ahead = |(other, its): &(&Node, &Run)| {
            its.finish == run.begin && team(other).iter().any(|slot| team(node).contains(slot))
        };
        rows.extend(pinned().filter(is_ahead).map(|(other, _)| other.row).chain([node.row]));
    }
    rows.sort_unstable();
    rows.dedup();
    rows
}

fn late_musts(instance: &Instance, runs: &[Run]) -> Vec<u32> {
    let done = |node: u32| runs[node as usize].finish + instance.node(node).wait;
    instance
        .dues
        .iter()
        .filter(|due| due.is_must && done(due.node) > due.by)
        .map(|due| due.last_step)
        .collect()
}

fn is_infeasible(case: &Case, settings: &Settings, cutoff: &Cutoff) -> Result<bool> {
    let Some(routes) = case.routes().filter(|_| cutoff.check().is_ok()) else { return Ok(false) };
    let instance = Instance::new(case, routes, Default::default(), cutoff.monitor)?;
    let mut shared = Shared::new(&instance, first_plan(&instance, cutoff), Aims::default());
    policy::run(&mut shared, (settings, Goal::Feasible), (Scope::All, false), cutoff);
    cutoff.monitor.check().map(|()| shared.bound >= instance.tariff.big_m)
}
