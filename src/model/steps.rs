//! What each row of a routed book says. Times are microseconds after the start.

use super::lists::{Lists, some};
use super::stock::Stock;
use crate::columns::RowSet;

/// A step holds one of these members. No member meets two needs of one step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    /// A setter is held for the set-up and the changeover alone.
    pub is_setter: bool,
    pub members: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct Steps {
    /// Rows with one number are one order.
    pub order: Vec<u32>,
    /// Within the order. Rows with one number may run side by side.
    pub turn: Vec<u32>,
    pub setup: Vec<i64>,
    pub wait: Vec<i64>,
    /// The share of the lot after which the next step may begin, or 0 for the whole lot.
    pub send_ahead: Vec<f64>,
    pub pin: Vec<Option<i64>>,
    pub done: RowSet,
    /// When a step that is done finished, if that is known.
    pub done_at: Vec<Option<i64>>,
    pub running_on: Vec<Option<u32>>,
    /// The rows of orders that have no deadline.
    pub undated: RowSet,
    /// The time beyond which its order should not finish.
    pub latest: Vec<Option<i64>>,
    /// The numbers of the orders that its order comes after, and that the step itself does.
    pub after: Lists<u32>,
    pub parts: Lists<u32>,
    /// Setters come last.
    pub needs: Lists<Need>,
    /// The room that it takes in an oven, in the unit of [`super::Machine::capacity`].
    pub size: Vec<i64>,
    /// Steps share a load only if they have one recipe.
    pub recipe: Vec<u32>,
    pub stock: Option<Stock>,
    /// How far its work time varies, as its standard deviation over its mean.
    pub spread: Option<Vec<f64>>,
    /// Whether the plan has to say when each set-up begins.
    pub shows_setups: bool,
}

impl Steps {
    /// Each row is an order of its own, with no option.
    pub fn plain(rows: usize) -> Self {
        Self {
            order: (0..rows as u32).collect(),
            turn: vec![0; rows],
            setup: vec![0; rows],
            wait: vec![0; rows],
            send_ahead: vec![0.0; rows],
            pin: vec![None; rows],
            done: RowSet::none(rows),
            done_at: vec![None; rows],
            running_on: vec![None; rows],
            undated: RowSet::none(rows),
            latest: vec![None; rows],
            after: Lists::empty(rows),
            parts: Lists::empty(rows),
            needs: Lists::empty(rows),
            size: vec![1; rows],
            recipe: vec![0; rows],
            stock: None,
            spread: None,
            shows_setups: false,
        }
    }

    pub(super) fn take(&self, rows: &[u32]) -> Self {
        Self {
            order: some(&self.order, rows),
            turn: some(&self.turn, rows),
            setup: some(&self.setup, rows),
            wait: some(&self.wait, rows),
            send_ahead: some(&self.send_ahead, rows),
            pin: some(&self.pin, rows),
            done: self.done.take(rows),
            done_at: some(&self.done_at, rows),
            running_on: some(&self.running_on, rows),
            undated: self.undated.take(rows),
            latest: some(&self.latest, rows),
            after: self.after.take(rows),
            parts: self.parts.take(rows),
            needs: self.needs.take(rows),
            size: some(&self.size, rows),
            recipe: some(&self.recipe, rows),
            stock: self.stock.as_ref().map(|stock| stock.take(rows)),
            spread: self.spread.as_ref().map(|spread| some(spread, rows)),
            shows_setups: self.shows_setups,
        }
    }

    /// Whether a row depends on nothing but its machine, as the solvers for one step assume.
    pub(super) fn is_free(&self, row: usize) -> bool {
        // Taken apart, so that a new option cannot be overlooked here.
        let Self {
            order: _,
            turn: _,
            setup,
            wait: _,
            send_ahead: _,
            pin,
            done: _,
            done_at: _,
            running_on,
            undated,
            latest,
            after: _,
            parts: _,
            needs,
            size: _,
            recipe: _,
            stock,
            spread,
            shows_setups,
        } = self;
        setup[row] == 0
            && pin[row].or(latest[row]).is_none()
            && running_on[row].is_none()
            && !undated.contains(row)
            && needs.of(row).is_empty()
            && stock.is_none()
            && spread.is_none()
            && !shows_setups
    }
}

/// The part of some work that makes a share of the lot. It is never nothing, unless the work is.
pub fn share_of(work: i128, share: f64) -> i128 {
    ((work as f64 * share).round() as i128).max(1).min(work)
}
