//! What rules of thumb would lose.

use crate::Result;
use crate::orders::{Amount, RowSet};
use crate::solve::sequence::{falling_rows, sorted_rows};
use crate::solve::{Problem, Schedule};

/// The loss of each rule. A rule runs every order in its turn, even one that is already late.
pub fn compare(problem: &Problem) -> Result<Vec<(&'static str, Amount)>> {
    let all = RowSet::all(problem.len());
    let by_row: Vec<_> = (0..problem.len() as i64).collect();
    let rules = [
        ("first come", by_row),
        ("earliest deadline", sorted_rows(&problem.deadlines.keys, &all)),
        ("highest value", falling_rows(&problem.values.keys)),
    ];
    let run = |sequence| Schedule::of_sequence(problem.clone(), sequence, problem.values.zero());
    rules.into_iter().map(|(name, sequence)| Ok((name, run(sequence)?.loss))).collect()
}
