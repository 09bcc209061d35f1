//! Rounds of growing length, a short turn at a time.
//!
//! In a long book, a round is a pass of the rolling horizon and a cooling of the whole. In a short
//! one, it is generations of a population. From a good plan it is one cooling. For an aim it is a
//! sweep if the book is long, and else one cooling.

use std::sync::Arc;
use std::time::Instant;

use super::anneal::{Annealer, Scope};
use super::cooling::Cooling;
use super::energy::Objective;
use super::population::Population;
use super::rolling::Rolling;
use super::sweep::Sweep;
use super::tuning::TUNING;
use crate::model::Aims;
use crate::solve::routed::bounds::Rates;
use crate::solve::routed::instance::{Instance, Solution};
use crate::{Cutoff, threads};

enum Stage<'a> {
    Between,
    Rolling(Box<Rolling<'a>>),
    Sweep(Box<Sweep<'a>>),
    /// With the number of coolings that follow it in this round.
    Cooling(Cooling<'a>, u32),
}

pub struct Rounds<'a> {
    instance: &'a Instance,
    aims: Aims,
    scope: Scope<'a>,
    is_warm: bool,
    stage: Stage<'a>,
    population: Population,
    /// The plan from before any round. Coolings from the best one would all end alike.
    origin: Option<Solution>,
    /// The plans that the population has room for in this round, and those that it is still to get.
    room: (usize, usize),
    seeds: fastrand::Rng,
    /// The work of one thread: in this round, what is left of that, and in the longest round.
    length: f64,
    left: f64,
    longest: f64,
    /// The work so far, and since when.
    spent: (f64, Option<Instant>),
    /// Whether a round had to be fitted to the time limit.
    pub is_hurried: bool,
}

impl<'a> Rounds<'a> {
    /// The work of the longest round at an effort of 1.
    pub fn usual_work(instance: &Instance) -> f64 {
        let (nodes, (square, root, most)) = (instance.nodes.len() as f64, TUNING.longest_round);
        (square * nodes * nodes).min(root * nodes.sqrt()).min(most)
    }

    /// `is_warm` says that the plan at hand is the work of an earlier search.
    pub fn new(
        instance: &'a Instance,
        aims: Aims,
        (scope, is_warm): (Scope<'a>, bool),
        (longest, seed): (f64, u64),
    ) -> Self {
        let (nodes, longest) = (instance.nodes.len() as f64, longest.max(1.0));
        let mut length = longest.min(1e12);
        while length > 1.0 + TUNING.first_round * nodes * nodes.min(100.0) {
            length /= TUNING.growth;
        }
        Self {
            instance,
            aims,
            scope,
            is_warm,
            stage: Stage::Between,
            population: Population::default(),
            room: (0, 0),
            origin: None,
            seeds: fastrand::Rng::with_seed(seed),
            length,
            left: 0.0,
            longest,
            spent: (0.0, None),
            is_hurried: false,
        }
    }

    pub fn is_between_rounds(&self) -> bool {
        matches!(self.stage, Stage::Between)
    }

    /// Whether the last round was as long as the effort allows.
    pub fn is_spent(&self) -> bool {
        self.is_between_rounds() && self.length > self.longest
    }

    /// The work that there is time for.
    fn affordable(&mut self, cutoff: &Cutoff) -> f64 {
        let gone = self.spent.1.get_or_insert_with(Instant::now).elapsed().as_secs_f64();
        let left = cutoff.left().filter(|_| self.spent.0 > 0.0);
        left.map_or(f64::INFINITY, |left| {
            TUNING.time_used * left.as_secs_f64() * self.spent.0 / gone
        })
    }

    fn annealer(&self, start: &Solution, is_soft: bool) -> Annealer<'a> {
        let objective = Objective {
            aims: self.aims,
            makespan: start.figures.makespan as i64,
            is_soft,
            ..Objective::default()
        };
        let may_park = self.aims.is_empty()
            && matches!(self.scope, Scope::All)
            && self.instance.places.is_none();
        let is_parked: Vec<_> =
            start.lost(self.instance).iter().map(|&is_lost| is_lost && may_park).collect();
        Annealer::new(self.instance, start, &is_parked, objective, self.scope)
    }

    fn one_cooling(&mut self, start: &Solution, is_warm: bool) -> Stage<'a> {
        let temperature = if is_warm { TUNING.warm } else { TUNING.hot };
        Stage::Cooling(
            Cooling::together(self.annealer(start, !is_warm), temperature, &mut self.seeds),
            0,
        )
    }

    /// The first fill the population, and the others blend its plans.
    fn generation(&mut self, best: &Solution, following: u32) -> Stage<'a> {
        let is_fresh = self.room.1 > 0 || self.population.len() < 2;
        self.room.1 = self.room.1.saturating_sub(threads::workers());
        let temperature = if is_fresh { TUNING.fresh } else { TUNING.mild };
        let start = |_| match is_fresh {
            true => self.annealer(self.origin.as_ref().unwrap_or(best), true),
            false => {
                let blend = self.population.blend(self.instance, &mut self.seeds);
                self.annealer(&blend, true)
            }
        };
        let annealers = (0..threads::workers()).map(start).collect();
        Stage::Cooling(Cooling::apart(annealers, temperature, &mut self.seeds), following)
    }

    fn begin(&mut self, best: &Solution, rates: Option<&Arc<Rates>>, affordable: f64) -> Stage<'a> {
        // A round that leaves no time for the next takes all that there is.
        let is_last = affordable < (1.0 + TUNING.growth) * self.length;
        self.length = if is_last { self.longest } else { self.length.min(self.longest) };
        self.left = self.length;
        if let Some(rolling) =
            rates.and_then(|rates| Rolling::new(self.instance, best, rates.clone()))
        {
            return Stage::Rolling(rolling.into());
        }
        if !self.aims.is_empty()
            && matches!(self.scope, Scope::All)
            && let Some(sweep) = Sweep::new(self.instance, best, self.aims)
        {
            return Stage::Sweep(sweep.into());
        }
        self.origin.get_or_insert_with(|| best.clone());
        let (work, threads) = (self.length.min(affordable), threads::workers() as f64);
        let least = TUNING.child_work * (self.instance.nodes.len() as f64).powi(2);
        let children = (threads * work / least).powf(TUNING.children_power);
        self.room.0 = (children / TUNING.children_each) as usize;
        if self.is_warm || !self.aims.is_empty() || self.room.0 < 3 {
            return self.one_cooling(best, self.is_warm);
        }
        self.room.1 = self.room.0;
        self.generation(best, (children / threads) as u32)
    }

    /// Returns the steps that it took, and any plan that may be better than the `best`.
    pub fn turn(
        &mut self,
        best: &Solution,
        rates: Option<&Arc<Rates>>,
        cutoff: &Cutoff,
    ) -> (u64, Option<Solution>) {
        let affordable = self.affordable(cutoff);
        if self.is_between_rounds() {
            self.stage = self.begin(best, rates, affordable);
        }
        self.is_hurried |= affordable < self.left;
        let (left, mut found) = (self.left.min(affordable).max(1.0), None);
        let work = match &mut self.stage {
            Stage::Rolling(rolling) => {
                let work = left / (rolling.windows_left() + TUNING.polishing);
                rolling.advance(work as u64, &mut self.seeds, cutoff);
                work
            }
            Stage::Sweep(sweep) => {
                let work = left / sweep.windows_left();
                sweep.advance(work as u64, &mut self.seeds, cutoff);
                work
            }
            Stage::Cooling(cooling, following) => {
                let rest = 1.0 - cooling.progress;
                let whole = left / (rest + f64::from(*following));
                let share = (TUNING.turn / whole).min(cooling.stride());
                cooling.advance(
                    (share.min(rest) * whole) as u64,
                    if share < rest { cooling.progress + share } else { 1.0 },
                );
                found = cooling.better_than(&best.figures);
                share.min(rest) * whole
            }
            Stage::Between => unreachable!("a round has just begun"),
        };
        (self.left, self.spent.0) = (self.left - work, self.spent.0 + work);
        self.stage = match std::mem::replace(&mut self.stage, Stage::Between) {
            Stage::Rolling(rolling) if rolling.is_done() => {
                let plan = found.insert(rolling.finish());
                // A cooling soon mends a promise or two.
                let money = |plan: &Solution| {
                    plan.figures.cost - plan.figures.breaches * self.instance.tariff.big_m
                };
                let is_near = plan.figures.breaches <= 4 && 5 * money(plan) < 4 * money(best);
                self.one_cooling(
                    if plan.is_better_than(best) || is_near { plan } else { best },
                    true,
                )
            }
            Stage::Sweep(sweep) if sweep.is_done() || cutoff.check().is_err() => {
                found = Some(sweep.finish());
                self.length *= TUNING.growth;
                Stage::Between
            }
            Stage::Cooling(cooling, following @ 1..) if cooling.progress >= 1.0 => {
                cooling.plans().for_each(|plan| self.population.add(plan, self.room.0));
                self.generation(best, following - 1)
            }
            Stage::Cooling(cooling, _) if cooling.progress >= 1.0 => {
                self.length *= TUNING.growth;
                self.population = Population::default();
                Stage::Between
            }
            stage => stage,
        };
        ((work as u64 + 1) * threads::workers() as u64, found)
    }
}
