//! What the methods know together.

use std::sync::Arc;

use super::bounds::{Completion, Rates, least_figures};
use super::instance::{Instance, Solution};
use crate::model::Aims;
use crate::solve::driver::{Incumbent, Standing};

pub struct Shared<'a> {
    pub instance: &'a Instance,
    pub best: Solution,
    /// The last of these is what is lowered. Without any, it is the loss.
    pub aims: Aims,
    /// No plan has less of that, unless it has more of what ranks before it.
    pub bound: i128,
    /// No plan passes `latest` by less.
    least_overrun: i128,
    /// Whether the search still has work to do. Until then it alone decides when to stop.
    pub is_searching: bool,
    /// Whether the search leaves the pinned steps as they are, even while a promise is broken.
    pub keeps_pins: bool,
    /// From the best prices so far.
    pub rates: Option<Arc<Rates>>,
    pub completion: Option<Completion>,
}

impl<'a> Shared<'a> {
    pub fn new(instance: &'a Instance, best: Solution, aims: Aims) -> Self {
        let least = least_figures(instance);
        let bound = aims.iter().last().map_or(least.cost, |aim| least.of(aim));
        Self {
            instance,
            best,
            aims,
            bound,
            least_overrun: least.overrun,
            is_searching: true,
            keeps_pins: false,
            rates: None,
            completion: None,
        }
    }

    pub fn offer(&mut self, solution: Solution) {
        if solution.figures.rank(self.aims) < self.best.figures.rank(self.aims) {
            self.best = solution;
        }
    }

    /// Notes that the best plan is proven so.
    pub fn settle(&mut self) {
        self.least_overrun = self.best.figures.overrun;
        self.raise(self.standing().cost);
    }

    pub fn raise(&mut self, bound: i128) {
        self.bound = self.bound.max(bound);
    }
}

impl Incumbent for Shared<'_> {
    fn standing(&self) -> Standing {
        let figures = &self.best.figures;
        let cost = self
            .aims
            .iter()
            .last()
            .map_or(figures.cost + figures.toll.ceil() as i128, |aim| figures.of(aim));
        // The search goes on while a term of higher rank can still fall.
        let is_open = figures.overrun > self.least_overrun && figures.breaches == 0;
        Standing { cost, bound: if is_open { self.bound.min(cost / 2 - 1) } else { self.bound } }
    }

    fn big_m(&self) -> i128 {
        if self.aims.is_empty() && self.instance.places.is_none() {
            self.instance.tariff.big_m
        } else {
            i128::MAX
        }
    }

    fn loss(&self, cost: i128) -> f64 {
        self.instance.tariff.money.amount(cost).to_f64()
    }
}
