//! Widening passes, until the best schedule meets the bound.
//!
//! A narrow pass finds a good schedule quickly. It also yields a bound: a better schedule would
//! have to run through one of the states that the pass gave up.

use super::book::Order;
use super::dense::{Cell, Dense};
use super::pass::Pass;
use super::relaxation::Relaxation;
use super::sparse::Sparse;
use super::{cuts, rules};
use crate::Cutoff;
use crate::Shortfall;

/// The bytes of states that [`cuts::opening`] may work through: about a tenth of a second.
const OPENING_BYTES: usize = 1 << 28;

/// Below this many orders, a pass is quick at any target.
const LEAST_TO_AIM: usize = if cfg!(test) { 4 } else { 1 << 10 };

pub struct Outcome {
    pub kept: Vec<bool>,
    earned: i128,
    /// No schedule earns more.
    pub most: i128,
    pub shortfall: Option<Shortfall>,
}

impl Outcome {
    /// Takes `kept`, with whatever else fits, as the best schedule.
    fn adopt(&mut self, orders: &[Order], mut kept: Vec<bool>) {
        rules::fill(orders, &mut kept);
        self.earned = orders.iter().zip(&kept).map(|(o, &kept)| o.value & -i128::from(kept)).sum();
        self.kept = kept;
    }
}

/// Chooses among orders sorted by deadline. It works through `budget` bytes of states at most.
///
/// `goes_on(earned, most)` is asked before each pass.
pub fn run(
    orders: &[Order],
    cutoff: &Cutoff,
    budget: usize,
    mut goes_on: impl FnMut(i128, i128) -> bool,
) -> Outcome {
    let most = orders.iter().map(|order| order.value).sum();
    let mut best = Outcome { kept: Vec::new(), earned: 0, most, shortfall: None };
    let shortfall = improve(&mut best, orders, cutoff, &budget.into(), &mut goes_on).err();
    if best.kept.is_empty() && !cutoff.is_interrupted() {
        best.adopt(orders, vec![false; orders.len()]);
    }
    Outcome { shortfall: shortfall.filter(|_| best.earned < best.most), ..best }
}

fn improve(
    best: &mut Outcome,
    orders: &[Order],
    cutoff: &Cutoff,
    budget: &std::cell::Cell<usize>,
    goes_on: &mut dyn FnMut(i128, i128) -> bool,
) -> Result<(), Shortfall> {
    if orders.iter().all(|order| order.value == orders[0].value) {
        best.adopt(orders, rules::most_orders(orders, cutoff)?);
        best.most = best.earned;
        return Ok(());
    }
    let total = best.most;
    let relaxation = &Relaxation::new(orders, cutoff)?;
    best.adopt(orders, relaxation.whole.clone());
    let opening = cuts::opening(orders, relaxation, |first, near| {
        run(first, cutoff, OPENING_BYTES, |earned, most| most - earned > near).most
    });
    best.most = ((relaxation.ceiling - opening.1) >> relaxation.shift).min(total);
    let counted = cuts::counted(orders, cutoff)?;
    // That bound is usually met, and a pass that aims at it has far fewer states.
    let mut aim = (counted < best.most && orders.len() >= LEAST_TO_AIM).then_some(counted);
    best.most = best.most.min(counted);

    let longest = orders.iter().map(|order| order.duration).max().unwrap_or(1);
    let horizon = orders.last().map_or(0, |order| order.deadline);
    // The first pass lets a state stray by a swap of two orders, which is often enough.
    let (mut width, mut states) = (2 * longest, 256);
    while best.earned < best.most {
        goes_on(best.earned, best.most).then_some(()).ok_or(Shortfall::Content)?;
        cutoff.check()?;
        width = width.min(horizon);
        let pass = Pass {
            orders,
            relaxation,
            opening,
            cutoff,
            budget,
            target: aim.unwrap_or(best.earned + 1),
            most: best.most,
            width,
            states,
            is_hasty: aim.is_some(),
        };
        // A cell of a table costs about a 64th of a state in a list. A table is never over 2^23
        // cells for that reason alone, and durations up to 1024 ticks fill one too densely to skip.
        let table = longest <= 1024 || (2 * width).min(horizon) <= 64 * states.min(1 << 17) as i64;
        let finding = if table && total < (-i32::VACANT).into() {
            pass.run::<Dense<i32>>()
        } else if table && total < (-i64::VACANT).into() {
            pass.run::<Dense<i64>>()
        } else {
            pass.run::<Sparse>()
        };
        best.most = finding.most;
        // A pass that found a plan has raised the target, so the next needs less new room.
        let growth = match (aim.take(), &finding.kept) {
            (Some(_), _) => 1,
            (_, Some(_)) => 4,
            _ => 16,
        };
        if let Some(kept) = finding.kept {
            best.adopt(orders, kept);
        }
        finding.shortfall.map_or(Ok(()), Err)?;
        (width, states) = (width.saturating_mul(growth), states.saturating_mul(growth as usize));
    }
    Ok(())
}
