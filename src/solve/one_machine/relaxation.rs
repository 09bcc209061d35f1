//! The linear relaxation, in which part of an order earns that part of its value.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::book::Order;
use crate::Cutoff;
use crate::Shortfall;

/// Prices for time: the relaxation's duals, in fixed point with `shift` fraction bits.
///
/// Take any prices that never rise with the deadline, and call an order's value less the price of
/// its duration its *surplus*. No schedule earns more than the positive surpluses plus the price
/// of all the time there is. That is because each fall in price at a deadline multiplies a true
/// inequality: the work kept up to that deadline is at most the deadline. So floats may pick the
/// prices, while integers compute the bound.
pub struct Relaxation {
    pub shift: u32,
    pub stages: Vec<Stage>,
    /// The orders that the relaxation keeps whole. They can be on time together.
    pub whole: Vec<bool>,
    /// No schedule earns more, in fixed point.
    pub ceiling: i128,
}

/// What the relaxation says at one order.
#[derive(Clone, Copy, Default)]
pub struct Stage {
    pub price: i128,
    /// The earlier orders earn at most `base + price * room` if they must be done by `room`.
    pub base: i128,
    /// The room that the relaxation leaves them.
    pub room: i64,
}

impl Stage {
    pub fn surplus(&self, order: &Order, shift: u32) -> i128 {
        (order.value << shift) - self.price.saturating_mul(order.duration.into())
    }
}

impl Relaxation {
    /// Adds orders by deadline, and cuts any overrun from those worth least per hour. O(n log n).
    pub fn new(orders: &[Order], cutoff: &Cutoff) -> Result<Self, Shortfall> {
        let total: i128 = orders.iter().map(|order| order.value).sum();
        // The total value stays below 2^122 in fixed point. Up to the last deadline that has a price,
        // all time is filled with orders that are worth that price, so the price of all time is no
        // more than the total. An outlook adds three such terms, which leaves room in an `i128`.
        let shift = total.leading_zeros().saturating_sub(6).min(100);
        let mut stages = crate::memory::zeroed::<Stage>(orders.len());
        let mut share: Vec<_> = orders.iter().map(|order| order.duration).collect();
        let (mut cheapest, mut busy) = (BinaryHeap::new(), 0);
        for (at, order) in orders.iter().enumerate() {
            cutoff.check_at(at)?;
            let rate = order.value as f64 / order.duration as f64;
            cheapest.push(Reverse((rate.to_bits(), at)));
            busy += order.duration;
            while busy > order.deadline {
                let top = cheapest.peek_mut().expect("an overrun has orders");
                let Reverse((_, victim)) = *top;
                let cut = share[victim].min(busy - order.deadline);
                (share[victim], busy) = (share[victim] - cut, busy - cut);
                if share[victim] == 0 {
                    PeekMut::pop(top);
                }
                if busy == order.deadline {
                    let Order { value, duration, .. } = orders[victim];
                    stages[at].price = (value << shift) / i128::from(duration);
                }
            }
        }

        let (mut price, mut room) = (0, i64::MAX);
        for (at, stage) in stages.iter_mut().enumerate().rev() {
            price = stage.price.max(price);
            room = room.min(orders[at].deadline) - share[at];
            (stage.price, stage.room) = (price, room);
        }
        let mut base = 0;
        for (at, order) in orders.iter().enumerate() {
            cutoff.check_at(at)?;
            stages[at].base = base;
            let fall = stages[at].price - stages.get(at + 1).map_or(0, |next| next.price);
            base += stages[at].surplus(order, shift).max(0) + fall * i128::from(order.deadline);
        }
        let whole =
            orders.iter().zip(share).map(|(order, share)| share == order.duration).collect();
        Ok(Self { shift, stages, whole, ceiling: base })
    }
}
