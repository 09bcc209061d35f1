//! What rules of thumb would lose.

use crate::Result;
use crate::columns::sorting::{falling_rows, sorted_rows};
use crate::columns::{Amount, RowSet};
use crate::model::Case;
use crate::plan::evaluate;

/// The loss of each rule. A rule runs every order in its turn, even one that is already late.
pub fn compare(case: &Case) -> Result<Vec<(&'static str, Amount)>> {
    let all = RowSet::all(case.len());
    let by_row: Vec<_> = (0..case.len() as i64).collect();
    let rules = [
        ("first come", by_row),
        ("earliest deadline", sorted_rows(&case.deadlines.keys, &all)),
        ("highest value", falling_rows(&case.values.keys)),
    ];
    rules.into_iter().map(|(name, rows)| Ok((name, evaluate(case, rows, None)?.loss))).collect()
}
