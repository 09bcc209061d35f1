//! When a new plan is worth upsetting the shop for.

use super::instance::Draft;
use crate::model::Previous;

/// A book has hardly changed if at most this many orders have, or one in that many.
const FEW: usize = 2;
const ONE_IN: usize = 200;
/// The share of the loss that an unproven plan has to save.
const SAVING: f64 = 0.002;
/// The same where the book has hardly changed, and the share of the gap. A search could always find
/// a little, and the more so the wider the gap.
const SAVING_IF_SLIGHT: f64 = 0.015;
const GAP_IF_SLIGHT: f64 = 0.25;

/// Whether a book of that many `orders` has hardly changed since the `earlier` plan.
pub fn is_slight(earlier: &Previous, orders: usize) -> bool {
    earlier.touched.len() <= FEW.max(orders / ONE_IN)
}

/// Whether an unproven plan saves enough over the `old` one.
pub fn is_worth_upset(new: &Draft, old: &Draft, bound: i128, is_slight: bool) -> bool {
    let (loss, gap) = (old.cost as f64, (old.cost - bound) as f64);
    let least = match is_slight {
        true => (SAVING_IF_SLIGHT * loss).max(GAP_IF_SLIGHT * gap),
        false => SAVING * loss,
    };
    (old.cost - new.cost) as f64 >= least
}
