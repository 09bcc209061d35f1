//! The ways on from each state of a machine.
//!
//! Each sequence of some best plan follows them, since there is a best plan in which:
//!
//! - Each order starts as soon as it can. So a machine waits only for a release.
//! - Each machine goes by deadline, if [`Instance::goes_by_deadline`].
//! - Otherwise no order starts after [`Instance::last_start`].
//! - With changeovers, two neighbours of one family cost less than they would the other way round,
//!   or as much and are in deadline order.

use super::network::WAIT;
use crate::LeanSort;
use crate::solve::parallel::instance::{Instance, MachineClass};

/// When a machine is free, and what its next order depends on. At one time, ways lead down this list.
pub type State = (i64, Mark);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mark {
    /// Without changeovers: how many orders it has passed by deadline.
    Passed(u8),
    /// It has just made the order at this place in [`Ways::orders`].
    Made(u8),
    /// It is set up for this family, and goes on to any order, or to one of another family.
    First(u32),
    Leaving(u32),
    /// It goes on to this family, by a changeover that several others share.
    Entering(u32, i64),
    /// It is set up for this family, and has waited for the orders that are released just now.
    Waited(u32),
}

#[derive(Clone, Copy)]
struct Candidate {
    number: u8,
    row: u32,
    family: u32,
    release: i64,
    duration: i64,
    last_start: i64,
}

pub struct Ways<'a> {
    instance: &'a Instance,
    class: &'a MachineClass,
    is_by_deadline: bool,
    /// The orders that it can make, by deadline or else by release.
    orders: Vec<Candidate>,
    /// Each family and changeover to it that more than two others share.
    shared: Vec<(u32, i64)>,
}

impl<'a> Ways<'a> {
    /// `None` if an order takes no time.
    pub fn new(instance: &'a Instance, class: &'a MachineClass) -> Option<Self> {
        let is_by_deadline = instance.goes_by_deadline();
        let order = |(number, &row): (u8, &u32)| {
            let (window, duration) = (class.windows[row as usize], class.durations[row as usize]);
            let level =
                if is_by_deadline { i64::MAX } else { instance.last_start(class, duration) };
            let (family, release) = (instance.jobs[row as usize].family, window.release);
            Candidate {
                number,
                row,
                family,
                release,
                duration,
                last_start: level.min(window.latest - duration),
            }
        };
        let mut orders: Vec<_> =
            (0..WAIT).zip(&instance.open).map(order).filter(|order| order.duration >= 0).collect();
        orders.iter().all(|order| order.duration > 0).then_some(())?;
        orders.lean_sort_by_key(|order| {
            if is_by_deadline { order.last_start + order.duration } else { order.release }
        });
        let mut families: Vec<_> = orders.iter().map(|order| order.family).collect();
        families.sort_unstable();
        families.dedup();
        let mut shared = Vec::new();
        for &after in families
            .iter()
            .filter(|&&family| orders.iter().filter(|order| order.family == family).count() > 1)
        {
            let others = families.iter().filter(|&&before| before != after);
            let mut times: Vec<_> = others.map(|&before| class.changeover(before, after)).collect();
            times.sort_unstable();
            shared.extend(
                times
                    .chunk_by(|a, b| a == b)
                    .filter(|equal| equal.len() > 2)
                    .map(|equal| (after, equal[0])),
            );
        }
        Some(Self { instance, class, is_by_deadline, orders, shared })
    }

    pub fn root(&self) -> State {
        let start = self.class.start;
        (
            start.free,
            if self.instance.has_changeovers { Mark::First(start.family) } else { Mark::Passed(0) },
        )
    }

    /// Visits the order, the cost and the next state of each way.
    pub fn visit(&self, (free, mark): State, mut visit: impl FnMut(u8, i128, State)) {
        let Self { instance, class, .. } = *self;
        let passed = if let Mark::Passed(count) = mark { count.into() } else { 0 };
        let (mut entries, mut release) = (Vec::new(), None);
        for (at, order) in
            (0..).zip(&self.orders).skip(passed).filter(|entry| free <= entry.1.last_start)
        {
            let changeover = match mark {
                _ if order.release > free => {
                    release = Some(order.release);
                    break;
                }
                Mark::Passed(_) => 0,
                Mark::Made(last) if self.may_follow(&self.orders[last as usize], order, free) => {
                    class.changeover(order.family, order.family)
                }
                Mark::Entering(family, time) if family == order.family => time,
                Mark::Waited(family) if order.release == free => {
                    class.changeover(family, order.family)
                }
                Mark::First(family) => class.changeover(family, order.family),
                Mark::Leaving(family) if family != order.family => {
                    let entry = (order.family, class.changeover(family, order.family));
                    if self.shared.contains(&entry) {
                        entries.push(entry);
                        continue;
                    }
                    entry.1
                }
                _ => continue,
            };
            let finish = free + changeover + order.duration;
            let next = match mark {
                Mark::Passed(_) => Mark::Passed(if self.is_by_deadline { at + 1 } else { 0 }),
                _ => Mark::Made(at),
            };
            if finish <= class.windows[order.row as usize].latest {
                visit(order.number, instance.cost(class, order.row, finish), (finish, next));
            }
            if self.is_by_deadline {
                return visit(WAIT, 0, (free, next));
            }
        }
        entries.sort_unstable();
        entries.dedup();
        entries
            .into_iter()
            .for_each(|(family, time)| visit(WAIT, 0, (free, Mark::Entering(family, time))));
        let next = match mark {
            Mark::Passed(_) => release.map(|time| (time, mark)),
            Mark::Made(last) => Some((free, Mark::Leaving(self.orders[last as usize].family))),
            Mark::First(family) | Mark::Leaving(family) | Mark::Waited(family) => {
                release.map(|time| (time, Mark::Waited(family)))
            }
            Mark::Entering(..) => None,
        };
        next.into_iter().for_each(|next| visit(WAIT, 0, next));
    }

    /// Whether `next` may begin as `last` is done at `free`, and stay in the family.
    fn may_follow(&self, last: &Candidate, next: &Candidate, free: i64) -> bool {
        let Self { instance, class, .. } = *self;
        if last.family != next.family || last.row == next.row {
            return false;
        }
        let (start, end) = (
            free - last.duration,
            free + class.changeover(last.family, last.family) + next.duration,
        );
        let window = |order: &Candidate| class.windows[order.row as usize];
        // The changeover before the two waits for the release of whichever comes first.
        let begun = last.release.max(class.start.free).max(start - class.longest_changeover);
        if next.release > begun || end > window(last).latest {
            return true;
        }
        let cost = |order: &Candidate, finish| instance.cost(class, order.row, finish);
        let (as_is, swapped) = (
            cost(last, free) + cost(next, end),
            cost(next, start + next.duration) + cost(last, end),
        );
        (as_is, window(last).due, last.row) < (swapped, window(next).due, next.row)
    }
}
