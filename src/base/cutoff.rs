//! Tells a search when to stop.

use std::time::{Duration, Instant};

use crate::Monitor;

/// Why a search ended without a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Time,
    Memory,
    /// The values span too many orders of magnitude to be counted exactly.
    Precision,
    /// It ended as the settings asked: by `effort` or by `gap`.
    Content,
}

#[derive(Clone, Copy)]
pub struct Cutoff<'a> {
    until: Option<Instant>,
    pub monitor: &'a Monitor,
}

impl<'a> Cutoff<'a> {
    pub fn new(time_limit: Option<Duration>, monitor: &'a Monitor) -> Self {
        Self { until: time_limit.and_then(|limit| Instant::now().checked_add(limit)), monitor }
    }

    /// An interruption ends the search as the time limit does; the caller tells them apart.
    pub fn check(&self) -> Result<(), Shortfall> {
        let late = self.until.is_some_and(|until| Instant::now() >= until);
        if late || self.is_interrupted() { Err(Shortfall::Time) } else { Ok(()) }
    }

    /// A cutoff that comes once `share` of the remaining time has gone.
    pub fn part(&self, share: f64) -> Self {
        let now = Instant::now();
        let sooner = |until: Instant| now + until.saturating_duration_since(now).mul_f64(share);
        Self { until: self.until.map(sooner), ..*self }
    }

    /// A cutoff that comes `reserve` earlier.
    pub fn keeping(&self, reserve: Duration) -> Self {
        Self { until: self.until.map(|until| until.checked_sub(reserve).unwrap_or(until)), ..*self }
    }

    /// The time until the limit, if there is one.
    pub fn left(&self) -> Option<Duration> {
        self.until.map(|until| until.saturating_duration_since(Instant::now()))
    }

    pub fn is_interrupted(&self) -> bool {
        self.monitor.check().is_err()
    }

    /// For loops whose steps are too short to look at the clock in each.
    pub fn check_at(&self, step: usize) -> Result<(), Shortfall> {
        if step % 8192 == 8191 { self.check() } else { Ok(()) }
    }
}
