//! Explains why the pins and the `must` orders cannot all hold.

use super::instance::{Instance, Run};
use super::policy;
use super::search::{Scope, first_plan};
use super::shared::Shared;
use crate::columns::RowSet;
use crate::model::{Aims, Case, Settings};
use crate::solve::conflict::{brief, shrink, thawed};
use crate::solve::portfolio::Goal;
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
    let proven = *bound >= instance.plant.big_m;
    let described = |rows: Vec<u32>, obstacle| {
        let rows = rows.into_iter().map(|row| row as usize).collect();
        Ok(Conflict { rows, proven, obstacle, work: 0.0, time: 0.0 })
    };
    for runs in [&instance.heads, &best.runs] {
        let (missed, late) = (missed_pins(instance, runs), late_musts(instance, runs));
        if !missed.is_empty() {
            return described(missed, Obstacle::Pins);
        } else if !late.is_empty() && !proven {
            return described(late, Obstacle::Routes);
        }
    }
    let fails = |case: &Case, rows: &[u32]| {
        let asked = case.requiring(RowSet::of(case.len(), rows.iter().map(|&row| row as usize)))?;
        is_infeasible(&asked, settings, cutoff)
    };
    let alone = late_musts(instance, &instance.heads);
    let rows = match alone.first() {
        Some(&first) => vec![first],
        None => {
            let all = instance.dues.iter().filter(|due| due.is_must).map(|due| due.bearer);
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
fn missed_pins(instance: &Instance, runs: &[Run]) -> Vec<u32> {
    let missed =
        (0..).zip(runs).filter(|it| it.1.miss > 0).flat_map(|(node, run)| [node, run.blocker]);
    let nodes = missed.filter_map(|node| instance.nodes.get(node as usize));
    let mut rows: Vec<_> = nodes.filter(|node| node.pin.is_some()).map(|node| node.row).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

fn late_musts(instance: &Instance, runs: &[Run]) -> Vec<u32> {
    let done = |node: u32| runs[node as usize].finish + instance.node(node).wait;
    instance
        .dues
        .iter()
        .filter(|it| it.is_must && done(it.node) > it.by)
        .map(|it| it.bearer)
        .collect()
}

fn is_infeasible(case: &Case, settings: &Settings, cutoff: &Cutoff) -> Result<bool> {
    let Some(routes) = case.routes().filter(|_| cutoff.check().is_ok()) else { return Ok(false) };
    let (instance, _) = Instance::new(case, routes, cutoff.monitor)?;
    let mut shared = Shared::new(&instance, first_plan(&instance), Aims::default());
    policy::run(&mut shared, (settings, Goal::Feasible), (Scope::All, false), cutoff);
    cutoff.monitor.check().map(|()| shared.bound >= instance.plant.big_m)
}
