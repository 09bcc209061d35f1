//! Unequal durations on one machine: NP-hard, yet quick in practice.
//!
//! A set can be on time exactly when it is on time in deadline order. The linear relaxation puts
//! a price on time, and [`search`] uses the prices to run the recurrence of Lawler and Moore (1969)
//! over a sliver of its table. Every bound is computed in integers, so a proof is never a rounding
//! error. [`pass`] has the invariant, and [`relaxation`] the bound and the room for overflow.

mod book;
mod cuts;
mod dense;
mod frontier;
mod pass;
mod queue;
mod relaxation;
mod rules;
mod search;
mod sparse;
#[cfg(test)]
mod tests;
mod weights;

use std::time::Instant;

use book::Book;
pub(super) use book::Order;
pub(super) use search::run;
pub(super) use weights::common_factor;

use crate::columns::RowSet;
use crate::columns::sorting::before_the_late;
use crate::model::{Case, Settings};
use crate::plan::Claim;
use crate::{Cutoff, Monitor, Result, Shortfall};

/// The sequence, and what is known of it. It goes on to a proof whatever the `effort`.
///
/// Among the best plans, it keeps on time as many of `favoured` as it can.
pub fn solve(
    case: &Case,
    favoured: Option<&RowSet>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<(Vec<i64>, Claim)> {
    let (began, cutoff) = (Instant::now(), Cutoff::new(settings.time_limit, monitor));
    let Book { mut orders, rows, weights } = Book::new(case, monitor)?;
    // All the favours together are worth less than one unit of value.
    let favoured = favoured.filter(|_| weights.has_room_for(orders.len() as i128 + 1));
    let unit = favoured.map_or(1, |_| orders.len() as i128 + 1);
    for (order, &row) in orders.iter_mut().zip(&rows).take(favoured.map_or(0, |_| usize::MAX)) {
        let favour = favoured.is_some_and(|favoured| favoured.contains(row as usize));
        order.value = order.value * unit + i128::from(favour);
    }
    let mut trace = Vec::new();
    let outcome = run(&orders, &cutoff, usize::MAX, |earned, most| {
        let [loss, bound] = [earned, most].map(|earned| weights.loss(earned / unit).to_f64());
        monitor.progress().search = Some((loss, bound));
        trace.push([began.elapsed().as_secs_f64(), loss, bound]);
        loss - bound >= settings.gap * loss
    });
    monitor.check()?;

    let kept = || rows.iter().zip(&outcome.kept).filter(|&(_, &kept)| kept).map(|(&row, _)| row);
    let on_time = RowSet::of(case.len(), kept().map(|row| row as usize));
    let arrange = |first: &mut [i64]| first.iter_mut().zip(kept()).for_each(|(at, row)| *at = row);
    let shortfall = outcome.shortfall.or((!weights.exact).then_some(Shortfall::Precision));
    let claim = Claim { bound: weights.loss(outcome.most / unit), shortfall, trace, steps: 0 };
    Ok((before_the_late(&on_time, arrange), claim))
}
