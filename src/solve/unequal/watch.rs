//! Tells a search when to stop.

use std::time::{Duration, Instant};

use crate::Monitor;
use crate::solve::Shortfall;

pub struct Watch<'a> {
    until: Option<Instant>,
    monitor: &'a Monitor,
}

impl<'a> Watch<'a> {
    pub fn new(time_limit: Option<Duration>, monitor: &'a Monitor) -> Self {
        Self { until: time_limit.and_then(|limit| Instant::now().checked_add(limit)), monitor }
    }

    /// An interruption ends the search as the time limit does; the caller tells them apart.
    pub fn check(&self) -> Result<(), Shortfall> {
        let late = self.until.is_some_and(|until| Instant::now() >= until);
        if late || self.is_interrupted() { Err(Shortfall::Time) } else { Ok(()) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.monitor.check().is_err()
    }

    /// For loops whose steps are too short to look at the clock in each.
    pub fn check_at(&self, step: usize) -> Result<(), Shortfall> {
        if step % 8192 == 8191 { self.check() } else { Ok(()) }
    }
}
