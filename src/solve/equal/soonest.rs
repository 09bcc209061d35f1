//! The least lateness at the least loss.
//!
//! Orders of equal value compete only for slots that are all taken, so a tie goes to the earlier
//! deadline. The chosen orders take the latest slots that they can, which leaves the earliest to the
//! others. Those, and the orders of no value, run by deadline.

use super::limits::Limits;
use super::selection::select_of;
use crate::columns::RowSet;
use crate::columns::sorting::sort_rows;
use crate::model::Case;
use crate::time::Micros;
use crate::{Result, memory, threads};

/// The running sequence, and the orders that are on time in it.
pub fn soonest(case: &Case, duration: Micros) -> Result<(Vec<i64>, RowSet)> {
    let (len, map, ranks) = (case.len(), Limits::new(case, duration)?, case.ranks());
    let mut rows = memory::zeroed::<u32>(len);
    sort_rows(&case.deadlines.keys, &RowSet::all(len), &mut rows);
    let values = ranks.as_ref().unwrap_or(&case.values.keys).take(&rows);
    let limit = |at: usize| map.of_key(case.deadlines.keys.get(rows[at] as usize)) as usize;
    let mut chosen = select_of(&values, &case.deadlines.keys.take(&rows), &map);
    let is_worthless = |&at: &usize| {
        let row = rows[at] as usize;
        case.values.get(row).to_f64() == 0.0 && !case.terms().must(row)
    };
    let cheapest = || values.rows_where(|value| value == values.min());
    let has_worthless = cheapest().next().as_ref().is_some_and(is_worthless);
    if has_worthless {
        cheapest().for_each(|at| chosen.remove(at));
    }
    let (kept, mut on_time) = (chosen.members().collect::<Vec<_>>(), RowSet::none(len));
    let mut slots = threads::tabulate(kept.len(), |at| limit(kept[at]));
    slots.iter_mut().rfold(len, |next, slot| {
        *slot = next.min(*slot) - 1;
        *slot
    });
    let (mut sequence, mut from, others) = (memory::zeroed(len), 0, chosen.complement());
    let mut others = others.members();
    for (place, slot) in slots.into_iter().chain([len]).enumerate() {
        for (free, at) in (from..slot).zip(&mut others) {
            sequence[free] = rows[at].into();
            if has_worthless && limit(at) > free {
                on_time.insert(rows[at] as usize);
            }
        }
        if let Some(&at) = kept.get(place) {
            (sequence[slot], from) = (rows[at].into(), slot + 1);
            on_time.insert(rows[at] as usize);
        }
    }
    Ok((sequence, on_time))
}
