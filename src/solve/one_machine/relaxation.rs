//! The linear relaxation, in which part of an order earns that part of its value.

use super::book::Order;
use super::queue::Queue;
use crate::columns::Column;
use crate::{Cutoff, Shortfall};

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
    /// Adds orders by deadline, and cuts any overrun from those worth least per hour. O(n).
    pub fn new(orders: &[Order], cutoff: &Cutoff) -> Result<Self, Shortfall> {
        let total: i128 = orders.iter().map(|order| order.value).sum();
        // The total value stays below 2^122 in fixed point. Up to the last deadline that has a price,
        // all time is filled with orders that are worth that price, so the price of all time is no
        // more than the total. An outlook adds three such terms, which leaves room in an `i128`.
        let shift = total.leading_zeros().saturating_sub(6).min(100);
        let mut stages = crate::memory::zeroed::<Stage>(orders.len());
        let mut share: Vec<_> = orders.iter().map(|order| order.duration).collect();
        // For each deadline that is overrun, the last order that it cut.
        let mut cut_last = vec![None; orders.len()];
        let rates =
            Column::tabulate(orders.len(), |at| orders[at].rate().to_bits() as i64 & i64::MAX);
        cutoff.check()?;
        let (mut cheapest, mut busy) = (Queue::new(&rates), 0);
        for (at, order) in orders.iter().enumerate() {
            cutoff.check_at(at)?;
            cheapest.insert(at);
            busy += order.duration;
            while busy > order.deadline {
                let victim = cheapest.first();
                let cut = share[victim].min(busy - order.deadline);
                (share[victim], busy) = (share[victim] - cut, busy - cut);
                cut_last[at] = Some(victim as u32);
                if share[victim] == 0 {
                    cheapest.remove(victim);
                }
            }
        }
        drop((rates, cheapest));

        let (mut price, mut room) = (0, i64::MAX);
        for (at, stage) in stages.iter_mut().enumerate().rev() {
            // The division is slow, and most cuts cannot raise the price.
            if let Some(Order { value, duration, .. }) =
                cut_last[at].map(|order| orders[order as usize])
                && i128::saturating_mul(price + 1, duration.into()) <= value << shift
            {
                price = (value << shift) / i128::from(duration);
            }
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
