//! The states of the recurrence.
//!
//! Orders are decided from the last deadline to the first. A state is the value earned so far,
//! and the *room*: the time by which the undecided orders must be done.

use std::ops::RangeInclusive;

use super::book::Order;

/// The most that a state can come to earn, in the fixed point of the prices.
#[derive(Clone, Copy)]
pub struct Outlook {
    pub shift: u32,
    pub base: i128,
    pub price: i128,
}

impl Outlook {
    #[inline(always)]
    pub fn of(&self, room: i64, earned: i128) -> i128 {
        (earned << self.shift) + self.base + self.price * i128::from(room)
    }
}

/// The outlook of no state at all.
pub const NOTHING: i128 = i128::MIN / 2;

pub trait Frontier: Clone {
    /// Remembers which states came from taking an order.
    type Choices;

    /// The one state before any decision.
    fn new(room: i64) -> Self;
    fn is_empty(&self) -> bool;
    /// The memory that the states take. It also measures the work of a step.
    fn bytes(&self) -> usize;
    fn choice_bytes(choices: &Self::Choices) -> usize;

    /// Cuts every room down to `room`. If the best state with that room then had more, says how much.
    fn cap(&mut self, room: i64) -> Option<i64>;
    /// Every state takes the order, or dies for lack of room.
    fn take(&mut self, order: &Order);
    /// Every state both takes and leaves the order.
    fn branch(&mut self, order: &Order) -> Self::Choices;
    fn took(choices: &Self::Choices, room: i64) -> bool;

    /// Drops states whose outlook is below `target`. It need not find them all.
    fn prune(&mut self, outlook: Outlook, target: i128);
    /// Drops the states with less than `room`.
    fn require(&mut self, room: i64);
    /// Keeps about `count` states, spread over the rooms. Returns the best outlook dropped.
    fn thin(&mut self, outlook: Outlook, count: usize) -> i128;
    /// The outlook and the room of the best state among `rooms`.
    fn best(&self, outlook: Outlook, rooms: RangeInclusive<i64>) -> (i128, i64);
}
