//! Which orders come before which in a best plan, for weighted tardiness on one machine.
//!
//! The rules are those of Emmons (1969) and of Rinnooy Kan, Lageweg and Lenstra (1975). Rules that
//! each hold in *some* best plan may contradict each other. So rank the orders by deadline, and
//! among the best plans take one with the fewest pairs out of rank. Breaking any rule here would
//! let a move lower that plan's loss, or keep it and lower that count. So it obeys them all.

use super::types::{Instance, Precedence};
use crate::LeanSort;
use crate::columns::RowSet;

/// Each round of the rules costs the cube of the orders, over 64.
const MOST_ORDERS: usize = 512;

#[derive(Clone, Copy)]
struct Bounded {
    row: u32,
    duration: i64,
    due: i64,
    rate: i128,
    earliest: i64,
    latest: i64,
}

impl Instance {
    /// Whether one machine works without a gap, and each tick of lateness costs an order the same.
    pub fn is_tardiness(&self) -> bool {
        let [class] = &self.classes[..] else { return false };
        let switch = class.changeovers.as_ref().map_or(0, |table| table.longest);
        let end = self
            .open
            .iter()
            .fold(class.start.free, |end, &row| end + switch + class.durations[row as usize]);
        let is_linear = |&row: &u32| {
            let window = class.windows[row as usize];
            window.release <= class.start.free
                && window.latest >= end
                && class.durations[row as usize] > 0
        };
        self.has_penalties
            && class.machines.len() == 1
            && class.hours.is_none()
            && self.open.iter().all(is_linear)
    }
}

impl Precedence {
    pub(super) fn new(instance: &Instance) -> Option<Self> {
        let (class, len) = (&instance.classes[0], instance.open.len());
        (len <= MOST_ORDERS && !instance.has_changeovers && instance.is_tardiness())
            .then_some(())?;
        let end = class.start.free
            + instance.open.iter().map(|&row| class.durations[row as usize]).sum::<i64>();
        let order = |&row: &u32| {
            let (duration, rate) =
                (class.durations[row as usize], instance.jobs[row as usize].rate);
            let due = if rate > 0 {
                instance.jobs[row as usize].deadline.clamp(0, end.into()) as i64
            } else {
                end
            };
            Bounded { row, duration, due, rate, earliest: 0, latest: 0 }
        };
        let mut orders: Vec<_> = instance.open.iter().map(order).collect();
        orders.lean_sort_by_key(|order| (order.due, order.duration, -order.rate));

        let mut before = vec![RowSet::none(len); len];
        loop {
            orders.iter_mut().for_each(|order| {
                (order.earliest, order.latest) = (class.start.free + order.duration, end)
            });
            for (second, firsts) in before.iter().enumerate() {
                for first in firsts.members() {
                    orders[second].earliest += orders[first].duration;
                    orders[first].latest -= orders[second].duration;
                }
            }
            let known = before.clone();
            for (second, firsts) in before.iter_mut().enumerate() {
                for first in (0..len).filter(|&first| first != second) {
                    if known[second].contains(first)
                        || precedes(orders[first], orders[second], first < second)
                    {
                        firsts.insert(first);
                        firsts.words.iter_mut().zip(&known[first].words).for_each(|(a, b)| *a |= b);
                    }
                }
            }
            if before == known {
                break;
            }
        }
        let rows = instance.jobs.len();
        let mut found = Self {
            before: vec![Vec::new(); rows],
            finishes: vec![(0, 0); rows],
            dues: vec![0; rows],
        };
        for (order, firsts) in orders.iter().zip(before) {
            found.before[order.row as usize] = firsts.members().map(|at| orders[at].row).collect();
            found.finishes[order.row as usize] = (order.earliest, order.latest);
            found.dues[order.row as usize] = order.due;
        }
        Some(found)
    }
}

/// Whether a plan with `b` before `a` can be bettered. `is_in_rank` says that `a` ranks first.
fn precedes(a: Bounded, b: Bounded, is_in_rank: bool) -> bool {
    let (is_shorter, is_dearer) = (a.duration <= b.duration, a.rate >= b.rate && a.rate > 0);
    if !is_in_rank {
        // Both are late, and a swap lowers the loss.
        let gains = a.rate > b.rate || a.due < b.earliest && a.duration < b.duration;
        return is_shorter && is_dearer && a.due <= b.earliest && gains;
    }
    // If `b` is on time behind `a`, so is the last in rank between them, and that one can move there.
    let lateness = a.latest - b.due;
    let gains = a.rate > b.rate && lateness <= b.duration || a.due < b.due && lateness < b.duration;
    lateness <= 0 || is_dearer && (is_shorter || gains)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(duration: i64, due: i64, rate: i128) -> Bounded {
        Bounded { row: 0, duration, due, rate, earliest: duration, latest: 20 }
    }

    #[test]
    fn a_shorter_and_dearer_order_that_is_due_first_goes_first() {
        assert!(precedes(order(3, 5, 2), order(3, 6, 2), true));
        assert!(!precedes(order(4, 5, 2), order(3, 6, 2), true));
        assert!(!precedes(order(3, 5, 1), order(3, 6, 2), true));
    }

    #[test]
    fn an_order_that_is_on_time_behind_another_goes_behind_it() {
        assert!(precedes(order(9, 5, 1), order(3, 20, 2), true));
        assert!(!precedes(order(9, 5, 1), order(3, 19, 2), true));
        assert!(precedes(order(9, 5, 3), order(3, 17, 2), true));
        assert!(!precedes(order(9, 5, 3), order(3, 16, 2), true));
    }

    #[test]
    fn of_two_late_orders_the_shorter_and_dearer_goes_first() {
        assert!(precedes(order(3, 4, 3), order(4, 2, 2), false));
        assert!(!precedes(order(3, 5, 3), order(4, 2, 2), false));
        assert!(!precedes(order(4, 3, 2), order(4, 2, 2), false));
    }
}
