//! Tells when a new plan is worth upsetting the shop for.

use super::objective::Figures;
use super::tuning::tuning;
use crate::model::{Aims, Case, Settings};

// The manual states them all, under "Plan again".
tuning! {
    /// A book has hardly changed if at most this many orders have, or one in that many.
    few: usize = 2,
    one_in: usize = 200,
    /// The share of the loss that an unproven plan has to save: with orders of one step, and with
    /// routes.
    saving: (f64, f64) = (0.002, 0.02),
    /// The first of those where the book has hardly changed, and the share of the gap. A search
    /// could always find a little, and the more so the wider the gap.
    saving_if_slight: f64 = 0.015,
    gap_if_slight: f64 = 0.25,
    /// The share of an aim that a plan has to gain, and the share of all the work.
    gain: (f64, f64) = (0.1, 0.01),
}

/// Whether a book has hardly changed since its previous plan.
pub fn is_slight(case: &Case) -> bool {
    let most = TUNING.few.max(case.len() / TUNING.one_in);
    case.terms().previous.as_ref().is_none_or(|plan| plan.touched.len() <= most)
}

/// Whether an unproven plan saves enough over the `old` one.
pub fn saves_enough(
    case: &Case,
    settings: &Settings,
    [new, old]: [Figures; 2],
    bound: i128,
) -> bool {
    let (loss, gap) = (old.cost as f64, (old.cost - bound) as f64);
    let least = if case.terms().move_cost().is_some() {
        0.0
    } else if case.routes().is_some() {
        TUNING.saving.1 * loss
    } else if settings.effort.is_none() {
        0.0
    } else if is_slight(case) {
        (TUNING.saving_if_slight * loss).max(TUNING.gap_if_slight * gap)
    } else {
        TUNING.saving.0 * loss
    };
    new.overrun < old.overrun || (old.cost - new.cost) as f64 >= least
}

/// The same for what the search for an aim has saved on its way.
pub fn saves_by_a_short_cut([new, old]: [Figures; 2]) -> bool {
    (old.cost - new.cost) as f64 > TUNING.saving_if_slight * old.cost as f64
}

/// Whether a plan gains enough in an aim, and loses in none before it. The book has that much `work`.
pub fn gains_enough(aims: Aims, [new, old]: [Figures; 2], work: f64) -> bool {
    let verdict = |aim| {
        let (new, old) = (new.of(aim) as f64, old.of(aim) as f64);
        let is_large = old - new > (TUNING.gain.0 * old).max(TUNING.gain.1 * work);
        (new > old || is_large).then_some(is_large)
    };
    new.cost <= old.cost && aims.iter().find_map(verdict) == Some(true)
}
