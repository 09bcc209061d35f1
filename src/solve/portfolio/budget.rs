//! Shares a solve's time and work between the loss and the aims that come after it.

use super::tuning::tuning;
use crate::model::Settings;
use crate::{Cutoff, Monitor};

// Set so that aims take less time than the loss did, unless that was only a moment.
tuning! {
    /// The share of the time limit that the loss may take.
    time_for_loss: f64 = 0.75,
    /// The aims' steps, as a share of those for the loss.
    steps: f64 = 0.55,
    /// Their least steps for an `effort` of 1, for each order and at most.
    least_steps: (f64, f64) = (4e5, 6e7),
}

pub struct Budget<'a> {
    pub settings: Settings,
    /// The end of the whole solve.
    pub cutoff: Cutoff<'a>,
}

impl<'a> Budget<'a> {
    pub fn new(settings: &Settings, monitor: &'a Monitor) -> Self {
        Self { settings: *settings, cutoff: Cutoff::new(settings.time_limit, monitor) }
    }

    pub fn for_the_loss(&self) -> Settings {
        let share = if self.settings.then.is_empty() { 1.0 } else { TUNING.time_for_loss };
        let part = |limit: std::time::Duration| limit.saturating_sub(limit.mul_f64(1.0 - share));
        Settings { time_limit: self.settings.time_limit.map(part), ..self.settings }
    }

    /// The steps for all aims together, if the loss of that many `orders` took `steps`.
    pub fn for_the_aims(&self, orders: usize, steps: u64) -> u64 {
        let ((each, most), effort) = (TUNING.least_steps, self.settings.effort.unwrap_or(1.0));
        (TUNING.steps * steps as f64).max(effort * most.min(each * orders as f64)) as u64
    }
}
