//! One run of the recurrence, from the last deadline to the first.
//!
//! It looks only for schedules that earn a *target* or more. A state's *outlook* is the most that
//! it can come to earn: what it has earned, plus the relaxation's bound for the undecided orders
//! in its room. The *ceiling* is at least the best outlook of any state.
//!
//! Invariant: each schedule that earns the target either completes a state of the frontier, or of
//! one with as much room and value, or it completed a state that *escaped*: one given up only to
//! keep the frontier small. So no schedule earns more than the greater of the ceiling and the best
//! escaped outlook, and a pass from which nothing hopeful escapes is a proof.
//!
//! The fixing rule: leaving an order of positive surplus, or taking one of negative surplus, lowers
//! a state's outlook by at least the size of that surplus, and no step raises an outlook. So if the
//! size exceeds `ceiling - target`, every state that goes against it falls below the target. Such
//! an order has one possible fate, and costs O(1). The gap of the relaxation mostly arises at the
//! last deadlines; meeting those first lowers the ceiling early, and so fixes nearly all others.

use std::cell::Cell;

use super::book::Order;
use super::frontier::{Frontier, NOTHING, Outlook};
use super::relaxation::Relaxation;
use crate::Cutoff;
use crate::Shortfall;

/// The memory for recorded choices. Past it they are dropped, and worked out again if needed.
const LOG_BYTES: usize = if cfg!(test) { 4 << 10 } else { 192 << 20 };
/// The memory for states: the current ones, their successors and the saved copies.
/// With the log, it makes the budget of 512 MB.
const STATE_BYTES: usize = if cfg!(test) { 8 << 20 } else { 320 << 20 };

pub struct Pass<'a> {
    pub orders: &'a [Order],
    pub relaxation: &'a Relaxation,
    /// See [`super::cuts::opening`]. Until a pass reaches those orders, outlooks are that much too high.
    pub opening: (usize, i128),
    pub cutoff: &'a Cutoff<'a>,
    /// The bytes of states that may still be worked through.
    pub budget: &'a Cell<usize>,
    pub target: i128,
    /// No schedule earns more.
    pub most: i128,
    /// How far a state's room may stray from the relaxation's.
    pub width: i64,
    /// How many states a list may hold.
    pub states: usize,
    /// Whether to fix far more orders than the rule allows. Such a pass finds, and never proves.
    pub is_hasty: bool,
}

pub struct Finding {
    /// A selection that earns the target or more.
    pub kept: Option<Vec<bool>>,
    /// No schedule earns more.
    pub most: i128,
    pub shortfall: Option<Shortfall>,
}

/// A pass at some point, from which it can be run again.
#[derive(Clone)]
struct Cursor<F> {
    frontier: F,
    undecided: usize,
    /// At least the best outlook in the frontier.
    ceiling: i128,
    /// The best outlook of any state given up to keep the frontier small.
    escaped: i128,
    branches: usize,
}

enum Event<C> {
    Capped { to: i64, had: i64 },
    Branched(C),
}

type Log<F> = Vec<(usize, Event<<F as Frontier>::Choices>)>;

impl Pass<'_> {
    pub fn run<F: Frontier>(&self) -> Finding {
        let shift = self.relaxation.shift;
        let mut cursor = Cursor {
            frontier: F::new(self.orders.last().map_or(0, |order| order.deadline)),
            undecided: self.orders.len(),
            // Not `most`: a tighter bound on schedules is no bound on outlooks.
            ceiling: self.relaxation.ceiling,
            escaped: NOTHING,
            branches: 0,
        };
        let outcome = self.explore(&mut cursor);
        // What was pruned or fixed away earns less than the target.
        let most = (cursor.ceiling.max(cursor.escaped) >> shift).clamp(self.target - 1, self.most);
        let most = if self.is_hasty { self.most } else { most };
        Finding { most, shortfall: outcome.as_ref().err().copied(), kept: outcome.ok().flatten() }
    }

    fn explore<F: Frontier>(&self, cursor: &mut Cursor<F>) -> Result<Option<Vec<bool>>, Shortfall> {
        let (mut saved, mut spare, mut log) = (Vec::new(), STATE_BYTES, Vec::new());
        while cursor.undecided > 0 && !cursor.frontier.is_empty() {
            spare = spare.saturating_sub(cursor.frontier.bytes());
            saved.push(cursor.clone());
            self.advance(cursor, &mut log, spare)?;
        }
        let shift = self.relaxation.shift;
        let (earned, mut room) =
            cursor.frontier.best(Outlook { shift, base: 0, price: 0 }, 0..=i64::MAX);
        cursor.ceiling = earned;
        if earned >> shift < self.target {
            return Ok(None);
        }
        let mut kept = Vec::with_capacity(self.orders.len());
        for mut from in saved.into_iter().rev() {
            let until = from.undecided;
            if !kept.is_empty() {
                self.advance(&mut from, &mut log, usize::MAX)?;
            }
            self.retrace::<F>(&mut log, &mut room, &mut kept, until);
        }
        Ok(Some(kept))
    }

    /// Decides orders until none is left or a fresh log is full.
    fn advance<F: Frontier>(
        &self,
        cursor: &mut Cursor<F>,
        log: &mut Log<F>,
        spare: usize,
    ) -> Result<(), Shortfall> {
        log.clear();
        let (mut logged, mut work) = (0, 0);
        while cursor.undecided > 0 && !cursor.frontier.is_empty() && logged < LOG_BYTES {
            let events = log.len();
            if let Some(bytes) = self.decide(cursor, log) {
                logged += bytes;
                work += cursor.frontier.bytes();
                // A branch holds the states, and up to twice as many new ones, with some to spare.
                if 4 * cursor.frontier.bytes() > spare {
                    return Err(Shortfall::Memory);
                }
            }
            logged += size_of_val(&log[events..]);
            // A fixed order costs about as much as 64 bytes of states, and a megabyte some 100 µs.
            work += 64;
            if work > 1 << 20 {
                self.budget.set(self.budget.get().checked_sub(work).ok_or(Shortfall::Content)?);
                work = 0;
                self.cutoff.check()?;
            }
        }
        Ok(())
    }

    /// Decides the next order. If that took a branch, returns the size of its record.
    fn decide<F: Frontier>(&self, cursor: &mut Cursor<F>, log: &mut Log<F>) -> Option<usize> {
        cursor.undecided -= 1;
        let (at, frontier, shift) = (cursor.undecided, &mut cursor.frontier, self.relaxation.shift);
        let (order, stage) = (&self.orders[at], &self.relaxation.stages[at]);
        let cap = |frontier: &mut F, log: &mut Log<F>, to| {
            log.extend(frontier.cap(to).map(|had| (at, Event::Capped { to, had })));
        };
        cap(frontier, log, order.deadline);

        let excess = if at >= self.opening.0 { self.opening.1 } else { 0 };
        let (surplus, target) = (stage.surplus(order, shift), (self.target << shift) + excess);
        if surplus.abs() > (cursor.ceiling - target) >> if self.is_hasty { 2 } else { 0 } {
            if surplus > 0 {
                frontier.take(order);
            }
            return None;
        }
        let choices = frontier.branch(order);
        let bytes = F::choice_bytes(&choices);
        log.push((at, Event::Branched(choices)));

        let outlook = Outlook { shift, base: stage.base, price: stage.price };
        frontier.prune(outlook, target);
        let (low, high) = (stage.room - self.width, stage.room + self.width);
        // Once one has escaped that could meet the known bound, others tell nothing new.
        let rooms = [i64::MIN..=low - 1, high + 1..=i64::MAX];
        let strays = rooms.into_iter().filter(|_| cursor.escaped >> shift < self.most);
        let strayed = strays.map(|rooms| frontier.best(outlook, rooms).0).fold(NOTHING, i128::max);
        frontier.require(low);
        cap(frontier, log, high);
        let thinned = frontier.thin(outlook, self.states);
        cursor.escaped = cursor.escaped.max(strayed.max(thinned) - excess);

        // Outlooks only fall, so a stale ceiling is safe, and a fresh one costs a slow scan.
        cursor.branches += 1;
        if cursor.branches.is_power_of_two() || cursor.branches.is_multiple_of(256) {
            cursor.ceiling = cursor.ceiling.min(frontier.best(outlook, 0..=i64::MAX).0);
        }
        Some(bytes)
    }

    /// Follows the state with `room` back through the log, up to order `until`.
    fn retrace<F: Frontier>(
        &self,
        log: &mut Log<F>,
        room: &mut i64,
        kept: &mut Vec<bool>,
        until: usize,
    ) {
        for at in kept.len()..until {
            let order = &self.orders[at];
            let first =
                log.iter().rposition(|(other, _)| *other != at).map_or(0, |other| other + 1);
            let branched =
                log[first..].iter().any(|(_, event)| matches!(event, Event::Branched(_)));
            let mut took =
                !branched && self.relaxation.stages[at].surplus(order, self.relaxation.shift) > 0;
            *room += order.duration * i64::from(took);
            for (_, event) in log.drain(first..).rev() {
                match event {
                    Event::Capped { to, had } if to == *room => *room = had,
                    Event::Branched(choices) if F::took(&choices, *room) => {
                        took = true;
                        *room += order.duration;
                    }
                    _ => {}
                }
            }
            kept.push(took);
        }
    }
}
