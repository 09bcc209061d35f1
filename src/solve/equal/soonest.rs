//! The least lateness at the least loss.
//!
//! Orders of equal value compete only for slots that are all taken, so a tie goes to the earlier
//! deadline. The chosen orders take the latest slots that they can, which leaves the earliest to the
//! others. Those, and the orders of no value, run by deadline.

use super::limits::Limits;
use super::selection::select_of;
use crate::columns::RowSet;
use crate::columns::sorting::sorted_rows;
use crate::model::Case;
use crate::time::Micros;
use crate::{Result, memory, threads};

/// The running sequence, and the orders that are on time in it.
pub fn soonest(case: &Case, duration: Micros) -> Result<(Vec<i64>, RowSet)> {
    let (len, map, ranks) = (case.len(), Limits::new(case, duration)?, case.ranks());
    let rows = sorted_rows(&case.deadlines.keys, &RowSet::all(len));
    let rows = threads::convert(&rows, |row| row as u32);
    let values = ranks.as_ref().unwrap_or(&case.values.keys).take(&rows);
    let deadlines = case.deadlines.keys.take(&rows);
    let (mut chosen, limits) =
        (select_of(&values, &deadlines, &map), map.of_rows(&deadlines, 0..len));
    let is_worthless = |&at: &usize| {
        let row = rows[at] as usize;
        case.values.get(row).to_f64() == 0.0 && !case.terms().must(row)
    };
    let least = values.min();
    if values.rows_where(|value| value == least).next().as_ref().is_some_and(is_worthless) {
        values.rows_where(|value| value == least).for_each(|at| chosen.remove(at));
    }
    let listed = |set: &RowSet| set.members().map(|at| at as u32).collect::<Vec<_>>();
    let (mut kept, mut others) = (listed(&chosen), listed(&chosen.complement()));
    let (mut sequence, mut on_time) = (memory::zeroed(len), RowSet::none(len));
    for slot in (0..len).rev() {
        let fits = |at: u32| limits[at as usize] as usize > slot;
        let at =
            kept.pop_if(|at| fits(*at)).or_else(|| others.pop()).expect("the chosen orders fit");
        sequence[slot] = rows[at as usize].into();
        if fits(at) {
            on_time.insert(rows[at as usize] as usize);
        }
    }
    Ok((sequence, on_time))
}
