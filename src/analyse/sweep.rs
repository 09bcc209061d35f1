//! The least loss under many settings.

use std::time::Duration;

use crate::orders::Amount;
use crate::solve::equal::{self, Limits};
use crate::solve::sequence::falling_rows;
use crate::solve::{Problem, Selection, Shortfall, select};
use crate::{Monitor, Result, parallel};

#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub loss: Amount,
    pub late_orders: usize,
    pub shortfall: Option<Shortfall>,
}

/// Solves problems that share their values and deadlines, each on a core of its own.
///
/// The orders are ranked by value once. After that, equal durations need no sorting.
pub fn sweep(
    problems: &[Problem],
    time_limit: Option<Duration>,
    monitor: &Monitor,
) -> Result<Vec<Tally>> {
    monitor.progress().total = problems.len();
    let ranked = problems.iter().find(|problem| problem.equal_duration().is_some()).map(|first| {
        let rows = falling_rows(&first.values.keys);
        first.take(&parallel::tabulate(rows.len(), |at| rows[at] as u32))
    });
    let tallies = parallel::map(problems.iter(), |problem| {
        monitor.check()?;
        let (values, Selection { on_time, unproven }) =
            match problem.equal_duration().zip(ranked.as_ref()) {
                Some((duration, ranked)) => {
                    let limits = Limits::new(problem, duration)?;
                    let on_time = equal::select_ranked(&ranked.deadlines.keys, &limits);
                    (&ranked.values, Selection { on_time, unproven: None })
                }
                None => (&problem.values, select(problem, time_limit, monitor)?),
            };
        let late = on_time.complement();
        let loss = values.sum(&late);
        let shortfall = unproven.filter(|&(bound, _)| bound < loss).map(|(_, why)| why);
        monitor.progress().done += 1;
        Ok(Tally { loss, late_orders: late.count(), shortfall })
    });
    tallies.into_iter().collect()
}
