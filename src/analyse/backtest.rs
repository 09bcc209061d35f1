//! Venus and the rules of thumb on one history.

use super::compare::rules;
use crate::columns::RowSet;
use crate::columns::sorting::sorted_rows;
use crate::model::{Case, Settings};
use crate::solve::{History, Replay, Replayed, ranks_by_order, solve};
use crate::{LeanSort, Monitor, Result};

type Named = (&'static str, Replayed);

/// The row that stands for each order. Then what became of the orders under Venus, under each rule
/// of thumb, and under each of the user's `own`, which have a number for each row.
pub fn backtest(
    case: &Case,
    history: History,
    own: &[Vec<f64>],
    settings: &Settings,
    monitor: &Monitor,
) -> Result<(Vec<u32>, Vec<Named>)> {
    let mut by_receipt = sorted_rows(&case.deadlines.keys, &RowSet::all(case.len()));
    by_receipt.lean_sort_by_key(|&row| (history.received[row as usize], row));
    let replay = Replay::new(case, history.clone(), settings, monitor)?;
    let mut all =
        vec![("venus", replay.by_plans(&|today| solve(today, settings, monitor), monitor)?)];
    // A rule pays no heed to `must` and pins.
    let free = Replay::new(&replay.case().unbound()?, history, settings, monitor)?;
    let routes = replay.case().routes().expect("a replay has routes");
    for (name, rows) in rules(case, by_receipt) {
        let numbers: Vec<_> =
            ranks_by_order(routes, &rows).into_iter().map(|rank| rank as f64).collect();
        all.push((name, free.by_rule(&numbers)));
    }
    all.extend(own.iter().map(|numbers| ("", free.by_rule(numbers))));
    Ok((replay.last_steps().collect(), all))
}
