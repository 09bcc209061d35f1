//! What the portfolio asks of an engine's methods.

use crate::Cutoff;

/// The cost of the best plan, and a cost that no plan is below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standing {
    pub cost: i128,
    pub bound: i128,
}

impl Standing {
    /// As a share of the cost.
    pub fn gap(self) -> f64 {
        (self.cost - self.bound) as f64 / self.cost.max(1) as f64
    }

    /// The share of the gap that has closed `since`.
    pub fn closed(self, since: Self) -> f64 {
        1.0 - (self.cost - self.bound) as f64 / (since.cost - since.bound) as f64
    }
}

/// What an engine's methods share.
pub trait Incumbent {
    fn standing(&self) -> Standing;

    /// A plan that costs this much or more is late with a `must` order.
    fn big_m(&self) -> i128;

    /// A cost as money.
    fn loss(&self, cost: i128) -> f64;
}

/// A way to find plans or bounds, a short turn at a time.
pub trait Method<Shared> {
    /// Its share of the work beside the others'. With 0 it waits, and with infinity it goes next.
    fn share(&mut self, shared: &Shared) -> f64;

    fn turn(&mut self, shared: &mut Shared, cutoff: &Cutoff) -> Report;

    /// The steps that it must have saved up, if its next turn cannot be cut short.
    fn deposit(&self) -> u64 {
        0
    }

    /// How much each of its steps counts against the run's patience.
    fn urgency(&self, _: &Shared) -> f64 {
        1.0
    }
}

/// Why a method takes no more turns, as the log gives it.
pub type Reason = &'static str;

/// What a method says of its turn.
pub struct Report {
    pub steps: u64,
    pub retires: Option<Reason>,
}

impl Report {
    pub fn took(steps: u64) -> Self {
        Self { steps, retires: None }
    }

    pub fn declined(reason: Reason) -> Self {
        Self { steps: 0, retires: Some(reason) }
    }

    pub fn retiring_if(self, is_done: bool, reason: Reason) -> Self {
        Self { retires: is_done.then_some(reason), ..self }
    }
}
