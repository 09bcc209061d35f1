//! The objective: a ranked list of terms, of which the loss and each aim are one.

use crate::model::{Aim, Aims};

/// The terms, in costs and in elapsed ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    /// The `must` orders that are late, and the steps that are out of place. Each costs a big M too.
    pub breaches: i128,
    /// The time beyond `latest`.
    pub overrun: i128,
    pub cost: i128,
    /// What the steps cost that have left their places in an earlier plan.
    pub toll: f64,
    pub lateness: i128,
    pub changeovers: i128,
    pub makespan: i128,
}

/// The terms in falling rank. It sorts plans, the best first.
pub type Rank = [i128; 7];

impl Figures {
    pub fn of(&self, aim: Aim) -> i128 {
        match aim {
            Aim::Soonest => self.lateness,
            Aim::Changeovers => self.changeovers,
            Aim::Finish => self.makespan,
        }
    }

    pub fn rank(&self, aims: Aims) -> Rank {
        let [a, b, c] = aims.rank(|aim| self.of(aim));
        let (whole, rest) = (self.toll as i128, (self.toll.fract() * 1e9).round() as i128);
        [self.breaches, self.overrun, self.cost + whole, rest, a, b, c]
    }
}
