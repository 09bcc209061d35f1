//! What a search prefers, and when it stops.

use std::time::Duration;

use super::Aims;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub time_limit: Option<Duration>,
    /// How long the search goes on without gain, in counted work. `None` is for ever.
    pub effort: Option<f64>,
    /// It stops once the bound is within this share of the loss.
    pub gap: f64,
    pub seed: u64,
    /// It stops once it knows whether some plan loses this much or less.
    pub enough: Option<f64>,
    pub then: Aims,
}

impl Default for Settings {
    fn default() -> Self {
        let then = Aims::default();
        Self { time_limit: None, effort: Some(1.0), gap: 0.0, seed: 0, enough: None, then }
    }
}

impl Settings {
    /// The effort of a search that cannot tell when it is done, and so needs that or a time limit.
    pub(crate) fn finite_effort(&self) -> Option<f64> {
        self.effort.or(self.time_limit.is_none().then_some(1.0))
    }

    /// For a search on the way to a plan, which no gap or answer ends.
    pub(crate) fn aside(&self, effort: Option<f64>) -> Self {
        Self { effort, gap: 0.0, enough: None, ..*self }
    }
}
