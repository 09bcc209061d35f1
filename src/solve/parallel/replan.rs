//! Mends an earlier plan, and tells when a new one is worth upsetting the shop for.

use super::instance::{Instance, Solution};
use super::search::{self, Search};
use crate::Cutoff;
use crate::model::Previous;
use crate::solve::portfolio::tuning;

// The manual states all but the last, under "Plan again".
tuning! {
    /// A book has hardly changed if at most this many orders have, or one in that many.
    few: usize = 2,
    one_in: usize = 200,
    /// The share of the loss that an unproven plan has to save.
    saving: f64 = 0.002,
    /// The same where the book has hardly changed, and the share of the gap. A search could always
    /// find a little, and the more so the wider the gap.
    saving_if_slight: f64 = 0.015,
    gap_if_slight: f64 = 0.25,
    /// Each round of mending cuts the plan at other places.
    rounds: usize = 4,
}

/// Fits changes into old `sequences`, near the rows that have changed since the `earlier` plan if
/// there is one. Returns the steps that it took too.
pub fn mend(
    instance: &Instance,
    sequences: Vec<Vec<u32>>,
    earlier: Option<&Previous>,
    seed: u64,
    cutoff: &Cutoff,
) -> (Solution, u64) {
    let (mut search, mut old) =
        (Search::new(instance, seed, false), search::from_sequences(instance, sequences));
    let earlier = earlier.filter(|_| old.cost < instance.big_m);
    let round = |_| match earlier {
        Some(plan) => search.mend(&mut old, &plan.touched, cutoff),
        None => search.round(&mut old, None, cutoff),
    };
    let steps = (0..TUNING.rounds).map(round).sum();
    (old, steps)
}

/// Whether a book of that many `orders` has hardly changed since the `earlier` plan.
pub fn is_slight(earlier: &Previous, orders: usize) -> bool {
    earlier.touched.len() <= TUNING.few.max(orders / TUNING.one_in)
}

/// Whether an unproven plan saves enough over the `old` one.
pub fn is_worth_upset(new: &Solution, old: &Solution, bound: i128, is_slight: bool) -> bool {
    let (loss, gap) = (old.cost as f64, (old.cost - bound) as f64);
    let least = match is_slight {
        true => (TUNING.saving_if_slight * loss).max(TUNING.gap_if_slight * gap),
        false => TUNING.saving * loss,
    };
    (old.cost - new.cost) as f64 >= least
}
