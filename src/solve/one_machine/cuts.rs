//! Two bounds that see what the linear relaxation misses.

use super::book::Order;
use super::relaxation::Relaxation;
use super::rules;
use crate::{Cutoff, Shortfall};

/// How many of the first orders [`opening`] solves at most. Later prices fall too gently to matter.
const OPENING: usize = 1 << 14;
/// Below this many, the passes are quick without it.
const LEAST_OPENING: usize = if cfg!(test) { 4 } else { 1 << 12 };
/// The orders from which [`counted`] tells the fee.
const SAMPLE: usize = 64;
/// The fraction bits that it keeps. Rounding all its orders up then adds under a 64th of a value.
const FRACTION: u32 = 20;

/// The most that can be earned, where values are a fee for each order plus a rate for its time.
///
/// The relaxation earns part of a fee for part of an order. But a value is at most the fee plus
/// what is left of it, and no plan earns the fee more often than Moore and Hodgson's. That holds
/// for any fee, so least squares may choose it.
pub fn counted(orders: &[Order], cutoff: &Cutoff) -> Result<i128, Shortfall> {
    let sample = || orders.iter().step_by(orders.len() / SAMPLE + 1);
    let mean = |term: &dyn Fn(f64, f64) -> f64| {
        let terms = sample().map(|order| term(order.duration as f64, order.value as f64));
        terms.sum::<f64>() / sample().len() as f64
    };
    let (time, value) = (mean(&|time, _| time), mean(&|_, value| value));
    let together = mean(&|t, v| (t - time) * (v - value));
    let rate = together / mean(&|t, _| (t - time).powi(2));
    let fee = (value - rate * time).round() as i128;
    if fee <= 0 || rate * together < 0.9 * mean(&|_, v| (v - value).powi(2)) {
        return Ok(i128::MAX);
    }
    let fee = fee.min(orders.iter().map(|order| order.value).max().unwrap_or(0));
    let count = rules::most_orders(orders, cutoff)?.into_iter().filter(|&kept| kept).count();
    let rest: Vec<_> =
        orders.iter().map(|o| Order { value: (o.value - fee).max(0), ..*o }).collect();
    let rest = Relaxation::new(&rest, cutoff)?;
    Ok((rest.ceiling >> rest.shift) + fee * count as i128)
}

/// A number of first orders, and by how much every plan falls short of the relaxation among them.
///
/// Where deadlines begin at 0, the relaxation gains most at the first ones, which a pass meets last.
/// So they are solved apart, with their time at the price that the later orders put on it. `most`
/// bounds what orders can earn, to within the given amount.
pub fn opening(
    orders: &[Order],
    relaxation: &Relaxation,
    most: impl FnOnce(&[Order], i128) -> i128,
) -> (usize, i128) {
    let (count, shift) = ((orders.len() / 16).min(OPENING), relaxation.shift);
    let (first, next) = (relaxation.stages[0], relaxation.stages[count]);
    if count < LEAST_OPENING || first.price == next.price {
        return (0, 0);
    }
    let dropped = shift.saturating_sub(FRACTION);
    let net = |order: &Order| {
        let surplus = next.surplus(order, shift);
        (surplus > 0).then(|| Order { value: ((surplus - 1) >> dropped) + 1, ..*order })
    };
    let net: Vec<_> = orders[..count].iter().filter_map(net).collect();
    (count, (next.base - (most(&net, 1 << (shift - dropped) >> 4) << dropped)).max(0))
}
