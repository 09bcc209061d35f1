//! What rules of thumb would lose.

use crate::Result;
use crate::columns::sorting::{falling_rows, sorted_rows};
use crate::columns::{Amount, RowSet};
use crate::model::Case;
use crate::plan::evaluate;
use crate::solve::play;

/// The loss of each rule. A rule runs every order in its turn, even one that is already late.
/// With routes, it is played at every queue.
pub fn compare(case: &Case) -> Result<Vec<(&'static str, Amount)>> {
    let all = RowSet::all(case.len());
    let by_row: Vec<_> = (0..case.len() as i64).collect();
    let rules = [
        ("first come", by_row),
        ("earliest deadline", sorted_rows(&case.deadlines.keys, &all)),
        ("highest value", falling_rows(&case.values.keys)),
    ];
    let case = &if case.routes().is_some() { case.unbound()? } else { case.clone() };
    let score = |rows: Vec<i64>| match case.routes() {
        Some(routes) => play(case, routes, &rows),
        None => evaluate(case, rows, None),
    };
    rules.into_iter().map(|(name, rows)| Ok((name, score(rows)?.loss))).collect()
}
