//! What rules of thumb would lose.

use crate::Result;
use crate::columns::RowSet;
use crate::columns::sorting::{falling_rows, sorted_rows};
use crate::model::Case;
use crate::plan::{Claim, Schedule, evaluate};
use crate::solve::play;

/// Each rule's name, and all rows with the most urgent first.
pub(super) fn rules(case: &Case, first_come: Vec<i64>) -> [(&'static str, Vec<i64>); 3] {
    [
        ("first come", first_come),
        ("earliest deadline", sorted_rows(&case.deadlines.keys, &RowSet::all(case.len()))),
        ("highest value", falling_rows(&case.values.keys)),
    ]
}

/// The plan of each rule. A rule runs every order in its turn, even one that is already late.
/// With routes, it is played at every queue.
pub fn compare(case: &Case) -> Result<Vec<(&'static str, Schedule)>> {
    let rules = rules(case, (0..case.len() as i64).collect());
    let case = &if case.routes().is_some() { case.unbound()? } else { case.clone() };
    let plan = |rows: Vec<i64>| {
        let score = match case.routes() {
            Some(routes) => play(case, routes, &rows),
            None => evaluate(case, rows, None),
        }?;
        let nothing = Claim::bound(score.loss.minus(score.loss));
        Schedule::new(case.clone(), score, nothing)
    };
    rules.into_iter().map(|(name, rows)| Ok((name, plan(rows)?))).collect()
}
