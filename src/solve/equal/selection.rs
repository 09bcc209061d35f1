//! Chooses the on-time orders.

use super::limits::Limits;
use super::{greedy, sieve};
use crate::Result;
use crate::columns::{Column, RowSet};
use crate::model::Case;
use crate::time::Micros;

/// The orders that are on time in the optimal schedule.
pub fn select(case: &Case, duration: Micros) -> Result<RowSet> {
    let limits = Limits::new(case, duration)?;
    let ranks = case.ranks();
    Ok(select_of(ranks.as_ref().unwrap_or(&case.values.keys), &case.deadlines.keys, &limits))
}

pub fn select_of(values: &Column, deadlines: &Column, limits: &Limits) -> RowSet {
    let Some(rows) = sieve::survivors(values, deadlines, limits) else {
        return greedy::select(values, deadlines, limits);
    };
    let chosen = greedy::select_among(&rows, values, deadlines, limits);
    RowSet::of(values.len(), chosen.into_iter().map(|row| row as usize))
}
