//! When a run ends.

use super::method::{Incumbent, Standing};
use super::tuning::tuning;
use crate::model::Settings;
use crate::{Cutoff, Shortfall};

tuning! {
    /// The steps without gain for an `effort` of 1 and one order, and the power of the orders by
    /// which they grow. Set so that a default solve of 1,000 orders takes some seconds.
    patience: f64 = 1e7,
    growth: f64 = 0.3,
    /// A gain is worth going on for if it closes this share of the gap and is that share of the
    /// loss, or if it saves the third. Smaller gains never end.
    gap_closed: f64 = 0.05,
    least_gain: f64 = 1e-4,
    loss_saved: f64 = 0.004,
    /// Giving up on a `must` order is an error, so it is worth this many times the patience.
    tries_if_infeasible: f64 = 3.0,
}

/// What a run is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    LeastLoss,
    /// Only to tell whether the `must` orders can be on time.
    Feasible,
    /// An aim, or a part of the book, which nobody watches.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The plan meets the bound, or the bound shows that the `must` orders do not fit.
    Proven,
    /// The caller's question needs no more.
    Answered,
    Gap,
    Effort,
    Time,
}

impl Stop {
    pub fn shortfall(self) -> Option<Shortfall> {
        match self {
            Self::Proven => None,
            Self::Time => Some(Shortfall::Time),
            Self::Answered | Self::Gap | Self::Effort => Some(Shortfall::Content),
        }
    }
}

pub struct Criteria {
    settings: Settings,
    pub goal: Goal,
    /// The steps without gain after which the run ends.
    pub patience: Option<f64>,
    /// The steps since the last gain that was worth going on for, and how things then stood.
    idle: f64,
    mark: Option<Standing>,
}

impl Criteria {
    pub fn new(settings: Settings, goal: Goal, orders: usize) -> Self {
        let usual = TUNING.patience * (orders as f64).powf(TUNING.growth);
        Self {
            settings,
            goal,
            patience: settings.effort.map(|effort| effort * usual),
            idle: 0.0,
            mark: None,
        }
    }

    /// Why to stop, now that `steps` more have gone by.
    pub fn reason(&mut self, shared: &impl Incumbent, steps: f64, cutoff: &Cutoff) -> Option<Stop> {
        let now @ Standing { cost, bound } = shared.standing();
        let is_feasible = cost < shared.big_m();
        let is_decided = |enough| shared.loss(cost) <= enough || shared.loss(bound) > enough;
        let is_answered =
            self.goal == Goal::Feasible || self.settings.enough.is_some_and(is_decided);
        self.idle += steps;
        if self.mark.is_none_or(|mark| is_gain(mark, now)) {
            (self.idle, self.mark) = (0.0, Some(now));
        }
        let tries = if is_feasible { 1.0 } else { TUNING.tries_if_infeasible };
        if bound >= cost.min(shared.big_m()) {
            Some(Stop::Proven)
        } else if is_feasible && is_answered {
            Some(Stop::Answered)
        } else if is_feasible && now.gap() <= self.settings.gap * (1.0 - 1e-12) {
            // The margin keeps the gap within the setting once it is worked out in money.
            Some(Stop::Gap)
        } else if cutoff.check().is_err() {
            Some(Stop::Time)
        } else {
            self.patience
                .is_some_and(|patience| self.idle > tries * patience)
                .then_some(Stop::Effort)
        }
    }
}

fn is_gain(old: Standing, new: Standing) -> bool {
    let (saved, raised) = ((old.cost - new.cost) as f64, (new.bound - old.bound) as f64);
    new.closed(old) > TUNING.gap_closed && saved + raised > TUNING.least_gain * new.cost as f64
        || saved > TUNING.loss_saved * new.cost as f64
}
