//! The course of a search for the least loss, whatever the engine.

use super::budget::{Budget, Sequel};
use super::objective::Figures;
use super::replan::saves_enough;
use super::run::Portfolio;
use super::stop::Stop;
use crate::model::{Aims, Case, Turn};
use crate::plan::Claim;
use crate::solve::units::Money;
use crate::{Cutoff, Error, Result, Shortfall};

/// What an engine's methods share, from the first plan to the last.
pub trait Engine<'a>: Sized {
    type Instance;
    type Plan: Clone;

    /// With a plan by rules of thumb.
    fn afresh(instance: &'a Self::Instance, cutoff: &Cutoff) -> Self;

    /// With the plan that keeps some turns, which it also returns. They are those of the case's
    /// previous plan unless they are a question's `start`.
    fn mended(
        instance: &'a Self::Instance,
        case: &Case,
        turns_and_is_start: (&[Turn], bool),
        budget: &Budget,
    ) -> (Self, Self::Plan);

    fn best(&self) -> &Self::Plan;

    /// No plan costs less.
    fn bound(&self) -> i128;

    fn figures(&self, plan: &Self::Plan) -> Figures;

    /// Searches the orders that have a `must` or a pin alone.
    fn keep_promises(&mut self, case: &Case, budget: &Budget) -> Result<()>;

    fn sequel(&self, case: &Case, budget: &Budget) -> Sequel;

    /// `is_warm` says that the best plan is the work of an earlier search.
    fn search(&mut self, is_warm: bool, budget: &Budget) -> (Stop, Portfolio);

    /// The error for a search that ended with no feasible plan.
    fn conflict(&self, case: &Case, budget: &Budget) -> Error;
}

pub struct Found<Plan> {
    pub best: Plan,
    /// The earlier plan, and whether the best saves too little to replace it.
    pub mended: Option<Plan>,
    pub stays: bool,
    pub bound: i128,
    pub stop: Stop,
    pub portfolio: Portfolio,
}

/// A search starts from the `start` if there is one, and else from the case's previous plan.
pub fn least_loss<'a, E: Engine<'a>>(
    (case, instance): (&Case, &'a E::Instance),
    start: Option<&[Turn]>,
    budget: &Budget,
) -> Result<(E, Found<E::Plan>)> {
    let previous = case.terms().previous.as_ref().map(|previous| &previous.turns[..]);
    let earlier = start.or(previous).map(|turns| (turns, start.is_some()));
    let (engine, mended) = earlier.map(|turns| E::mended(instance, case, turns, budget)).unzip();
    let mut engine = engine.unwrap_or_else(|| E::afresh(instance, &budget.cutoff));
    if engine.figures(engine.best()).breaches > 0 {
        engine.keep_promises(case, budget)?;
    }
    let cutoff = budget.for_the_loss(engine.sequel(case, budget));
    let (stop, portfolio) = engine.search(start.is_some(), &Budget { cutoff, ..*budget });
    cutoff.monitor.check()?;
    let (new, bound) = (engine.figures(engine.best()), engine.bound());
    if new.breaches > 0 {
        return Err(engine.conflict(case, budget));
    }
    let stays = |old: Figures| {
        let is_better = new.rank(Aims::default()) < old.rank(Aims::default());
        let is_enough =
            stop == Stop::Proven || saves_enough(case, &budget.settings, [new, old], bound);
        start.is_none() && old.breaches == 0 && !(is_better && is_enough)
    };
    let stays = mended.as_ref().is_some_and(|old| stays(engine.figures(old)));
    let found = Found { best: engine.best().clone(), mended, stays, bound, stop, portfolio };
    Ok((engine, found))
}

impl<Plan> Found<Plan> {
    /// What can be said of a plan, if no other costs less than the `bound`.
    pub fn claim(self, money: &Money, bound: i128) -> Claim {
        let (Portfolio { mut trace, steps, .. }, bound) = (self.portfolio, money.amount(bound));
        let shortfall = self.stop.shortfall().or((!money.exact).then_some(Shortfall::Precision));
        trace.iter_mut().for_each(|step| step[2] = step[2].min(bound.to_f64()));
        Claim { bound, shortfall, trace, steps }
    }
}
