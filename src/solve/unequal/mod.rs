//! Unequal durations on one machine: NP-hard, yet quick in practice.
//!
//! A set can be on time exactly when it is on time in deadline order. The linear relaxation puts
//! a price on time, and [`search`] uses the prices to run Lawler and Moore's recurrence over a
//! sliver of its table. Every bound is computed in integers, so a proof is never a rounding error.

mod book;
mod dense;
mod frontier;
mod pass;
mod relaxation;
mod rules;
mod search;
mod sparse;
#[cfg(test)]
mod tests;
mod watch;
mod weights;

use std::time::Duration;

use super::{Problem, Selection, Shortfall};
use crate::orders::RowSet;
use crate::{Monitor, Result};
use book::Book;
use watch::Watch;

pub fn select(
    problem: &Problem,
    time_limit: Option<Duration>,
    monitor: &Monitor,
) -> Result<Selection> {
    let watch = Watch::new(time_limit, monitor);
    let Book { orders, rows, weights } = Book::new(problem, monitor)?;
    let report = |earned, most| {
        let loss = |earned| weights.loss(earned).to_f64();
        monitor.progress().search = Some((loss(earned), loss(most)));
    };
    let outcome = search::run(&orders, &watch, report);
    monitor.check()?;

    let kept = rows.iter().zip(&outcome.kept).filter(|&(_, &kept)| kept);
    let on_time = RowSet::of(problem.len(), kept.map(|(&row, _)| row as usize));
    let shortfall = outcome.shortfall.or((!weights.exact).then_some(Shortfall::Precision));
    let unproven = shortfall.map(|shortfall| (weights.loss(outcome.most), shortfall));
    Ok(Selection { on_time, unproven })
}
