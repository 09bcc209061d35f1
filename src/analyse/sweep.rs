//! The least loss under many settings.

use std::time::Duration;

use crate::orders::Amount;
use crate::solve::{Problem, Shortfall, select};
use crate::{Monitor, Result, parallel};

#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub loss: Amount,
    pub late_orders: usize,
    pub shortfall: Option<Shortfall>,
}

/// Solves each problem on a core of its own, and builds no sequence.
pub fn sweep(
    problems: &[Problem],
    time_limit: Option<Duration>,
    monitor: &Monitor,
) -> Result<Vec<Tally>> {
    monitor.progress().total = problems.len();
    let tallies = parallel::map(problems.iter(), |problem| {
        monitor.check()?;
        let selection = select(problem, time_limit, monitor)?;
        let late = selection.on_time.complement();
        let loss = problem.values.sum(&late);
        let shortfall = selection.unproven.filter(|&(bound, _)| bound < loss).map(|(_, why)| why);
        monitor.progress().done += 1;
        Ok(Tally { loss, late_orders: late.count(), shortfall })
    });
    tallies.into_iter().collect()
}
