//! The least loss under many settings.

use crate::columns::Amount;
use crate::columns::sorting::falling_rows;
use crate::model::{Case, Settings, Structure};
use crate::plan::Figures;
use crate::solve::equal::{self, Limits};
use crate::solve::solve;
use crate::{Monitor, Result, Shortfall, threads};

#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub loss: Amount,
    pub lower_bound: Amount,
    pub late_orders: usize,
    pub shortfall: Option<Shortfall>,
    /// Only where there are aims.
    pub figures: Option<Figures>,
}

/// Solves cases that share their values and deadlines, each on a core of its own.
///
/// The orders are ranked by value once. After that, equal durations need no sorting. The outer
/// error is an interruption, and an inner one belongs to its case.
pub fn sweep(cases: &[Case], settings: &Settings, monitor: &Monitor) -> Result<Vec<Result<Tally>>> {
    monitor.progress().total += cases.len();
    let slot = |case: &Case| match (case.structure(), case.terms()) {
        (Structure::Equal(time), terms)
            if terms.must.is_none() && terms.penalties.is_none() && settings.then.is_empty() =>
        {
            Some(time)
        }
        _ => None,
    };
    let ranked = cases.iter().find(|case| slot(case).is_some()).map(|first| {
        let rows = falling_rows(&first.values.keys);
        first.take(&threads::tabulate(rows.len(), |at| rows[at] as u32))
    });
    let tally = |case: &Case| -> Result<Tally> {
        monitor.check()?;
        let Some((duration, ranked)) = slot(case).zip(ranked.as_ref()) else {
            let found = solve(case.clone(), settings, monitor)?;
            let (late_orders, shortfall) = (found.late_orders(), found.shortfall);
            return Ok(Tally {
                loss: found.loss,
                lower_bound: found.lower_bound,
                late_orders,
                shortfall,
                figures: (!settings.then.is_empty()).then(|| found.figures()).transpose()?,
            });
        };
        let limits = Limits::new(case, duration)?;
        let late = equal::select_ranked(&ranked.deadlines.keys, &limits).complement();
        let loss = ranked.values.sum(&late);
        Ok(Tally {
            loss,
            lower_bound: loss,
            late_orders: late.count(),
            shortfall: None,
            figures: None,
        })
    };
    let tallies =
        threads::map(cases.iter(), |case| tally(case).inspect(|_| monitor.progress().done += 1));
    monitor.check().map(|()| tallies)
}
