//! Shares a solve's time and work between the loss and what comes after it.

use std::time::Instant;

use super::tuning::tuning;
use crate::model::{Aim, Aims, Settings};
use crate::{Cutoff, Monitor};

tuning! {
    /// The share of the time limit that the loss may take: before late orders are sent out
    /// soonest, before aims of the user's, and before moves are weighed.
    time_for_loss: (f64, f64, f64) = (0.93, 0.75, 0.3),
    /// Moves get all that time once moving every step costs this share of the loss.
    dear_moves: f64 = 0.4,
    /// The share of the effort and the time for sending late orders out soonest, and the
    /// share of the effort for any other aim.
    for_soonest: f64 = 0.1,
    for_aim: f64 = 0.5,
    /// With orders of one step, the aims' steps as a share of those for the loss, and their least
    /// for an `effort` of 1: for each order, and at most. So they take less time than the loss
    /// did, unless that was only a moment.
    steps: f64 = 0.55,
    least_steps: (f64, f64) = (4e5, 6e7),
}

#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub settings: Settings,
    pub cutoff: Cutoff<'a>,
}

/// What follows the search for the loss.
#[derive(Clone, Copy)]
pub enum Sequel {
    /// The user's aims, if there are any.
    Aims,
    /// Late orders are sent out soonest, and no other aim is asked for.
    Soonest,
    /// Moves are weighed, and to move every step would cost this share of the loss.
    Moves(f64),
}

/// The search for the last of some aims, with its share of the time that is left.
pub struct Stage {
    pub aims: Aims,
    time: f64,
    /// Whether it only prepares the next stage, or tidies up.
    is_minor: bool,
}

impl<'a> Budget<'a> {
    pub fn new(settings: &Settings, monitor: &'a Monitor) -> Self {
        Self { settings: *settings, cutoff: Cutoff::new(settings.time_limit, monitor) }
    }

    /// Without the time to complete and score a plan. That takes up to `factor` times as long as
    /// reducing the case, which `began` then.
    pub fn less_the_aftermath(&self, began: Instant, factor: u32) -> Self {
        Self { cutoff: self.cutoff.keeping(factor * began.elapsed()), ..*self }
    }

    pub fn for_the_loss(&self, sequel: Sequel) -> Cutoff<'a> {
        let (before_soonest, before_aims, before_moves) = TUNING.time_for_loss;
        self.cutoff.part(match sequel {
            Sequel::Aims if self.settings.then.is_empty() => 1.0,
            Sequel::Aims => before_aims,
            Sequel::Soonest => before_soonest,
            Sequel::Moves(share) => {
                let weight = (share / TUNING.dear_moves).clamp(0.1, 1.0);
                before_soonest + (before_moves - before_soonest) * weight
            }
        })
    }

    pub fn for_stage(&self, stage: &Stage) -> Self {
        let effort = match stage.is_minor {
            true => Some(TUNING.for_soonest * self.settings.effort.unwrap_or(1.0)),
            false => self.settings.finite_effort().map(|effort| effort * TUNING.for_aim),
        };
        Self { settings: self.settings.aside(effort), cutoff: self.cutoff.part(stage.time) }
    }

    /// The steps for all aims together, if the loss of that many `orders` took `steps`.
    pub fn for_the_aims(&self, orders: usize, steps: u64) -> u64 {
        let ((each, most), effort) = (TUNING.least_steps, self.settings.effort.unwrap_or(1.0));
        (TUNING.steps * steps as f64).max(effort * most.min(each * orders as f64)) as u64
    }
}

impl Stage {
    /// One for each of the `aims`, with those before it as limits.
    pub fn for_each(aims: Aims) -> Vec<Self> {
        let count = aims.iter().count();
        let stage = |at: usize| Self {
            aims: aims.iter().take(at + 1).collect(),
            time: 1.0 / (count - at) as f64,
            is_minor: false,
        };
        (0..count).map(stage).collect()
    }

    /// The same after one that sends late orders out soonest. That one is the same whatever
    /// follows, so an aim never costs money. It has all the effort only if it is all that is asked,
    /// and the loss `is_settled`.
    pub fn after_soonest(aims: Aims, is_settled: bool) -> Vec<Self> {
        let (soonest, mut stages) = (Aims::from_iter([Aim::Soonest]), Self::for_each(aims));
        stages.retain(|stage| stage.aims != soonest);
        let time = if stages.is_empty() { 1.0 } else { TUNING.for_soonest };
        let is_minor = !(is_settled && aims == soonest);
        stages.insert(0, Self { aims: soonest, time, is_minor });
        stages
    }
}
