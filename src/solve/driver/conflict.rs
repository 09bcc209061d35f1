//! Narrows down a set of `must` orders that cannot all be on time, for either engine.

use super::tuning::tuning;
use crate::model::{Case, Settings};
use crate::time::Micros;
use crate::{Obstacle, Result};

// A smaller set is only a courtesy, so these keep the wait for it short.
tuning! {
    /// Each order of a set up to this size is tried for whether the conflict needs it.
    most_tried: usize = 64,
    effort: f64 = 0.01,
}

/// The settings for trying one set.
pub fn brief(settings: &Settings) -> Settings {
    Settings { effort: Some(TUNING.effort), ..*settings }
}

/// The case without what `freeze` holds, and then without what is running too.
pub fn thawed(case: &Case) -> Result<[(Case, Obstacle); 2]> {
    let (mut thawed, mut free) = (case.terms().clone(), case.terms().clone());
    let turns = thawed.previous.iter_mut().flat_map(|previous| &mut previous.turns);
    turns.for_each(|turn| turn.held = turn.running.is_some());
    free.previous = None;
    let [thawed, free] = [thawed, free].map(|terms| case.clone().with_terms(Some(terms.into())));
    Ok([(thawed?, Obstacle::Frozen), (free?, Obstacle::Running)])
}

/// Shrinks `rows`, for which `is_infeasible` holds, to a small set for which it still does.
pub fn shrink(
    case: &Case,
    mut rows: Vec<u32>,
    is_infeasible: impl Fn(&[u32]) -> Result<bool>,
) -> Result<Vec<u32>> {
    let is_infeasible = |rows: &[u32]| {
        let mut rows = rows.to_vec();
        rows.sort_unstable();
        is_infeasible(&rows)
    };
    // Most conflicts are too much work between some release and some deadline.
    let keys: [&dyn Fn(usize) -> Micros; 3] =
        [&|row| case.deadline(row), &|row| -case.terms().release(row), &|row| {
            -case.shortest_duration(row)
        }];
    for key in keys {
        rows.sort_by_cached_key(|&row| key(row as usize));
        let (mut low, mut high) = (1, rows.len());
        while low < high {
            let middle = (low + high) / 2;
            if is_infeasible(&rows[..middle])? { high = middle } else { low = middle + 1 }
        }
        rows.truncate(high);
    }
    let tried = if rows.len() <= TUNING.most_tried { rows.len() } else { 0 };
    for at in (0..tried).rev() {
        let row = rows.remove(at);
        if rows.is_empty() || !is_infeasible(&rows)? {
            rows.insert(at, row);
        }
    }
    rows.sort_unstable();
    Ok(rows)
}
