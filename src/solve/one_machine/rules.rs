//! Selection rules that need no search. Orders come by deadline.

use std::collections::BinaryHeap;

use super::book::Order;
use crate::Cutoff;
use crate::Shortfall;

/// Keeps as many orders as possible, by Moore and Hodgson's rule: whenever one is late, drop the
/// longest so far. O(n log n).
pub fn most_orders(orders: &[Order], cutoff: &Cutoff) -> Result<Vec<bool>, Shortfall> {
    let mut kept = vec![true; orders.len()];
    let (mut longest, mut busy) = (BinaryHeap::new(), 0);
    for (at, order) in orders.iter().enumerate() {
        cutoff.check_at(at)?;
        // One integer compares faster than a pair.
        let own = (order.duration as u128) << 64 | at as u128;
        busy += order.duration;
        if busy <= order.deadline {
            longest.push(own);
            continue;
        }
        let top = longest.peek_mut().filter(|top| **top > own);
        let dropped = top.map_or(own, |mut top| std::mem::replace(&mut *top, own));
        busy -= (dropped >> 64) as i64;
        kept[dropped as u64 as usize] = false;
    }
    Ok(kept)
}

/// Adds every order that still fits, so that no order is called late needlessly. O(n).
pub fn fill(orders: &[Order], kept: &mut [bool]) {
    let mut busy = 0;
    let mut slack: Vec<_> = (orders.iter().zip(&*kept))
        .map(|(order, &kept)| {
            busy += order.duration * i64::from(kept);
            order.deadline - busy
        })
        .collect();
    for at in (1..slack.len()).rev() {
        slack[at - 1] = slack[at - 1].min(slack[at]);
    }
    let mut added = 0;
    for ((order, kept), slack) in orders.iter().zip(kept).zip(slack) {
        if !*kept & (added + order.duration <= slack) {
            added += order.duration;
            *kept = true;
        }
    }
}
