//! From a case to a schedule.

use std::time::Instant;

use super::instance::{Builder, Instance, Reading};
use super::score::{checked, scored};
use super::search::dispatch;
use super::{paper, robust};
use crate::model::{Case, Routes, Settings, Turn};
use crate::plan::{Schedule, Score};
use crate::solve::driver::Budget;
use crate::timing::{NONE, Pick};
use crate::{Monitor, Result};

/// See [`Budget::less_the_aftermath`].
const AFTERMATH: u32 = 4;

/// A search starts from the `start` if there is one, and else from the case's previous plan.
pub fn solve(
    case: &Case,
    routes: &Routes,
    start: Option<&[Turn]>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    let (began, budget) = (Instant::now(), Budget::new(settings, monitor));
    let instance = Instance::new(case, routes, Reading::default(), monitor)?;
    let budget = budget.less_the_aftermath(began, AFTERMATH);
    let (score, priority, found) = if let Some(spreads) = &routes.steps.spread {
        let (score, priority, found) =
            robust::search(case, (routes, spreads), (&instance, start), &budget)?;
        (score, Some(priority), found)
    } else {
        let found = paper::search(case, &instance, start, &budget)?;
        (checked(case, scored(case, routes, &instance, &found.best)?)?, None, found)
    };
    // A proof covers the plans that pass `latest` by no more than its own, and the floor's may.
    let is_covered = priority.is_none() || instance.dues.iter().all(|due| due.limit.is_none());
    let bound = if is_covered { found.bound.min(found.best.figures.cost) } else { 0 };
    let (mut claim, loss) = (found.claim(&instance.tariff.money, bound), score.loss.to_f64());
    claim.trace.retain(|step| step[1] >= loss);
    claim.trace.push([began.elapsed().as_secs_f64(), loss, claim.bound.to_f64().min(loss)]);
    let mut schedule = Schedule::new(case.clone(), score, claim)?;
    schedule.priority = priority;
    Ok(schedule)
}

/// Each row's rank under a rule. `sequence` has all rows, the most urgent first. An order has the
/// rank of its first row there, unless one that waits for it has a better.
pub fn ranks_by_order(routes: &Routes, sequence: &[i64]) -> Vec<i64> {
    let mut ranks = vec![i64::MAX; routes.orders()];
    for (rank, row) in sequence.iter().map(|&row| row as usize).enumerate().rev() {
        if !routes.steps.done.contains(row) && !routes.steps.undated.contains(row) {
            ranks[routes.order_of(row)] = rank as i64;
        }
    }
    for order in (0..ranks.len()).rev() {
        for &part in routes.awaited(order) {
            ranks[part as usize] = ranks[part as usize].min(ranks[order]);
        }
    }
    (0..sequence.len()).map(|row| ranks.get(routes.order_of(row)).copied().unwrap_or(0)).collect()
}

/// Plays a rule at every queue. See [`ranks_by_order`].
pub fn play(case: &Case, routes: &Routes, sequence: &[i64]) -> Result<Score> {
    let instance = Instance::new(case, routes, Reading::default(), &Monitor::default())?;
    let (ranks, mut builder) = (ranks_by_order(routes, sequence), Builder::new(&instance));
    dispatch(&mut builder, Pick::SOONEST, |node, _| match instance.node(node).row {
        NONE => Some(0),
        row => Some(ranks[row as usize]),
    });
    scored(case, routes, &instance, &builder.finish())
}
