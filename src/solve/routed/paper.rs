//! The search for the best plan on paper, where each step takes its planned time.

use super::aims::pursue;
use super::calm::calmed;
use super::instance::{Builder, Figures, Instance, Solution};
use super::search::{Scope, around_pins, fill, first_plan, tighten};
use super::shared::Shared;
use super::{conflict, policy, replan};
use crate::model::{Aim, Aims, Case, Settings, Turn};
use crate::solve::driver::{self, Budget, Engine, Found, Goal, Portfolio, Sequel, Stage, Stop};
use crate::{Cutoff, Error, Result};

/// The share of the time left that aims may take: before gaps are closed, and before a new plan is
/// brought near an earlier one.
const TIME_FOR_AIMS: (f64, f64) = (0.8, 0.5);

/// See [`driver::least_loss`]. The best plan has the aims and the moves seen to.
pub fn search(
    case: &Case,
    instance: &Instance,
    start: Option<&[Turn]>,
    budget: &Budget,
) -> Result<Found<Solution>> {
    let (_, found) = driver::least_loss::<Shared>((case, instance), start, budget)?;
    let Found { mut best, mut stop, ref mended, .. } = found;
    let (Budget { settings, cutoff }, is_new) = (budget, case.terms().previous.is_none());
    let (has_aim, has_toll) = (has_own_aim(settings), toll(case).is_some());
    let old = mended.as_ref().filter(|_| found.stays && !has_toll);
    // A question's search is over once it knows the loss.
    let has_aims = start.is_none() || !settings.then.is_empty();
    let can_vary = |&aim: &Aim| aim != Aim::Changeovers || instance.has_changeovers();
    let aims: Aims = settings.then.iter().filter(can_vary).collect();
    if has_aims && !has_toll && (old.is_none() || has_aim) {
        let cutoff = cutoff.part(if is_new { TIME_FOR_AIMS.0 } else { TIME_FOR_AIMS.1 });
        let stages = Stage::after_soonest(aims, stop == Stop::Proven);
        best = pursue(instance, best, &stages, &Budget { cutoff, ..*budget });
    }
    let gains = |old: &Solution| {
        has_aim && driver::gains_enough(aims, [best.figures, old.figures], instance.work())
    };
    if let Some(old) = old.filter(|old| !gains(old)) {
        best = old.clone();
    } else if let Some(mended) = mended.as_ref().filter(|_| has_toll || start.is_none() && !has_aim)
    {
        best = calmed(case, instance, [mended, &best], settings, cutoff);
    } else if is_new && has_aims {
        let aims = if has_aim { settings.then } else { Aims::from_iter([Aim::Soonest]) };
        best = tighten(instance, best, aims, cutoff);
    }
    if stop == Stop::Proven && best.figures.cost > found.bound {
        stop = Stop::Answered;
    }
    cutoff.monitor.check().map(|()| Found { best, stop, ..found })
}

/// Whether more is asked than that late orders go out soonest, which they always do.
fn has_own_aim(settings: &Settings) -> bool {
    settings.then.iter().any(|aim| aim != Aim::Soonest)
}

fn toll(case: &Case) -> Option<f64> {
    case.terms().move_cost().filter(|&money| money > 0.0)
}

impl<'a> Engine<'a> for Shared<'a> {
    type Instance = Instance;
    type Plan = Solution;

    fn afresh(instance: &'a Instance, cutoff: &Cutoff) -> Self {
        Self::new(instance, first_plan(instance, cutoff), Aims::default())
    }

    fn mended(
        instance: &'a Instance,
        _: &Case,
        (turns, is_start): (&[Turn], bool),
        Budget { settings, cutoff }: &Budget,
    ) -> (Self, Solution) {
        let mended = replan::mend(instance, turns, settings, cutoff);
        let mut shared = Self::new(instance, mended.clone(), Aims::default());
        if !is_start && cutoff.check().is_ok() || mended.figures.breaches > 0 {
            shared.offer(first_plan(instance, cutoff));
        }
        (shared, mended)
    }

    fn best(&self) -> &Solution {
        &self.best
    }

    fn bound(&self) -> i128 {
        self.bound
    }

    fn figures(&self, plan: &Solution) -> Figures {
        plan.figures
    }

    fn keep_promises(&mut self, _: &Case, budget: &Budget) -> Result<()> {
        let Budget { settings, cutoff } = budget;
        self.offer(keeping_promises(self.instance, settings, &cutoff.part(0.6)));
        Ok(())
    }

    fn sequel(&self, case: &Case, budget: &Budget) -> Sequel {
        let loss = self.instance.tariff.money.amount(self.best.figures.cost).to_f64();
        match toll(case) {
            Some(money) => Sequel::Moves(money * self.instance.nodes.len() as f64 / loss),
            None if has_own_aim(&budget.settings) => Sequel::Aims,
            None => Sequel::Soonest,
        }
    }

    fn search(&mut self, is_warm: bool, budget: &Budget) -> (Stop, Portfolio) {
        policy::run(
            self,
            (&budget.settings, Goal::LeastLoss),
            (Scope::All, is_warm),
            &budget.cutoff,
        )
    }

    fn conflict(&self, case: &Case, budget: &Budget) -> Error {
        conflict::explain(case, self, &budget.settings, &budget.cutoff)
    }
}

/// Searches the jobs that have a pin or a `must` alone, and then fits the others in.
fn keeping_promises(instance: &Instance, settings: &Settings, cutoff: &Cutoff) -> Solution {
    let is_free: Vec<_> = instance.jobs.iter().map(|job| job.value.is_some()).collect();
    let bound: Vec<_> = (0..is_free.len()).filter(|&job| !is_free[job]).collect();
    let mut builder = Builder::new(instance);
    let (part, numbers) = builder.part(&bound);
    let mut own = Shared::new(&part, first_plan(&part, cutoff), Aims::default());
    // With time set aside for the pins it is quicker, but their teams then stay as they are.
    if let Some(plan) = around_pins(&part, cutoff).filter(Solution::misses_nothing) {
        let mut around = Shared::new(&part, plan, Aims::default());
        around.keeps_pins = true;
        policy::run(
            &mut around,
            (settings, Goal::Feasible),
            (Scope::All, false),
            &cutoff.part(0.3),
        );
        own.offer(around.best);
    }
    policy::run(&mut own, (settings, Goal::Feasible), (Scope::All, false), cutoff);
    for node in own.best.by_time(&part) {
        builder.push_as_in(numbers[node as usize], (&own.best, &part), node);
    }
    let plain = builder.finish();
    Some(fill(instance, &plain, &is_free))
        .filter(|plan| plan.is_better_than(&plain))
        .unwrap_or(plain)
}
