//! The search for the best plan on paper, where each step takes its planned time.

use super::calm::calmed;
use super::instance::{Builder, Instance, Solution};
use super::search::{Scope, around_pins, fill, first_plan, longest_first, tighten};
use super::shared::Shared;
use super::{conflict, policy, replan};
use crate::model::{Aim, Aims, Case, Settings, Turn};
use crate::solve::portfolio::{Goal, Portfolio, Stop, tuning};
use crate::{Cutoff, Result};

tuning! {
    /// The share of the time limit that the loss may take: alone, before aims of the user's, and
    /// before moves are weighed.
    time_for_loss: (f64, f64, f64) = (0.93, 0.75, 0.3),
    /// Moves get all that time once moving every step costs this share of the loss.
    dear_moves: f64 = 0.4,
    /// The share of the effort for sending late orders out soonest, and for any other aim.
    effort_for_soonest: f64 = 0.1,
    effort_for_aim: f64 = 0.5,
    /// The share of the time left that closing the gaps may take.
    time_to_tighten: f64 = 0.2,
}

pub struct Found {
    pub best: Solution,
    pub bound: i128,
    pub stop: Stop,
    pub portfolio: Portfolio,
}

/// A search starts from the `start` if there is one, and else from the case's previous plan.
pub fn search(
    case: &Case,
    instance: &Instance,
    start: Option<&[Turn]>,
    settings: &Settings,
    cutoff: &Cutoff,
) -> Result<Found> {
    let soonest: Aims = [Aim::Soonest].into_iter().collect();
    let aim = settings.then.iter().next().filter(|_| settings.then != soonest);
    let previous = case.terms().previous.as_ref().map(|previous| &previous.turns[..]);
    let mended = start.or(previous).map(|turns| replan::mend(instance, turns, settings, cutoff));
    let first = mended.clone().unwrap_or_else(|| first_plan(instance, cutoff));
    let mut shared = Shared::new(instance, first, Aims::default());
    if mended
        .as_ref()
        .is_some_and(|plan| start.is_none() && cutoff.check().is_ok() || plan.figures.breaches > 0)
    {
        shared.offer(first_plan(instance, cutoff));
    }
    if shared.best.figures.breaches > 0 {
        shared.offer(keeping_promises(instance, settings, &cutoff.part(0.6)));
    }
    let has_toll = case.terms().move_cost().is_some_and(|money| money > 0.0);
    let (alone, before_aims, before_moves) = TUNING.time_for_loss;
    let share = if let Some(money) = case.terms().move_cost().filter(|_| has_toll) {
        // If even moving every step costs little, the loss deserves the time.
        let loss = instance.tariff.money.amount(shared.best.figures.cost).to_f64();
        let weight = money * instance.nodes.len() as f64 / (TUNING.dear_moves * loss);
        alone + (before_moves - alone) * weight.clamp(0.1, 1.0)
    } else if aim.is_some() {
        before_aims
    } else {
        alone
    };
    let scope = (Scope::All, start.is_some());
    let (mut stop, portfolio) =
        policy::run(&mut shared, (settings, Goal::LeastLoss), scope, &cutoff.part(share));
    cutoff.monitor.check()?;
    if shared.best.figures.breaches > 0 {
        return Err(conflict::explain(case, &shared, settings, cutoff));
    }
    let Shared { mut best, bound, .. } = shared;
    let stays = |old: &Solution, new: &Solution| match stop {
        Stop::Proven => !new.is_better_than(old),
        _ if case.terms().move_cost().is_some() => !new.is_better_than(old),
        _ => old.figures.breaches == 0 && !replan::saves_enough(new, old),
    };
    let old = mended.as_ref().filter(|old| start.is_none() && !has_toll && stays(old, &best));
    // A question's search is over once it knows the loss.
    let has_aims = start.is_none() || !settings.then.is_empty();
    if has_aims && !has_toll && (old.is_none() || aim.is_some()) {
        let time = if previous.is_some() { 0.5 } else { 1.0 - TUNING.time_to_tighten };
        best = pursue(instance, best, (settings, stop == Stop::Proven), &cutoff.part(time));
    }
    if let Some(old) =
        old.filter(|old| !aim.is_some_and(|aim| replan::gains_enough(&best, old, aim)))
    {
        best = old.clone();
    } else if let Some(mended) =
        mended.as_ref().filter(|_| has_toll || start.is_none() && aim.is_none())
    {
        best = calmed(case, instance, [mended, &best], settings, cutoff);
    } else if previous.is_none() && has_aims {
        best = tighten(instance, best, if aim.is_some() { settings.then } else { soonest }, cutoff);
    }
    if stop == Stop::Proven && best.figures.cost > bound {
        stop = Stop::Answered;
    }
    cutoff.monitor.check().map(|()| Found { best, bound, stop, portfolio })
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

/// Sends late orders out soonest, and then takes up any other aims in turn.
///
/// The first is the same whatever follows, so an aim never costs money. It gets all the effort if
/// the loss `is_settled`.
fn pursue(
    instance: &Instance,
    plan: Solution,
    (settings, is_settled): (&Settings, bool),
    cutoff: &Cutoff,
) -> Solution {
    let soonest: Aims = [Aim::Soonest].into_iter().collect();
    let mut shared = Shared::new(instance, plan, soonest);
    shared.offer(fill(instance, &shared.best, &shared.best.lost(instance)));
    let can_vary = |&aim: &Aim| aim != Aim::Changeovers || instance.has_changeovers();
    let all: Vec<_> = settings.then.iter().filter(can_vary).collect();
    let ranks = (1..=all.len()).map(|count| all[..count].iter().copied().collect());
    let stages: Vec<Aims> =
        [soonest].into_iter().chain(ranks.filter(|&aims| aims != soonest)).collect();
    for (at, &aims) in stages.iter().enumerate() {
        let effort = settings.effort.or(settings.time_limit.is_none().then_some(1.0));
        let is_main = is_settled && stages.len() == 1 && settings.then == soonest;
        let effort = match at {
            0 if !is_main => Some(TUNING.effort_for_soonest * settings.effort.unwrap_or(1.0)),
            _ => effort.map(|effort| effort * TUNING.effort_for_aim),
        };
        shared = Shared::new(instance, shared.best, aims);
        if aims.has(Aim::Finish) {
            shared.offer(longest_first(instance));
        }
        let settings = Settings { effort, gap: 0.0, enough: None, ..*settings };
        let left = stages.len() - at;
        let share = if at == 0 && left > 1 { TUNING.effort_for_soonest } else { 1.0 / left as f64 };
        if at == 0 && instance.dues.iter().all(|due| due.cost.value == 0) && cutoff.check().is_ok()
        {
            let posed = instance.with_lateness_as_loss();
            let mut own = Shared::new(&posed, first_plan(&posed, cutoff), Aims::default());
            policy::run(
                &mut own,
                (&settings, Goal::Other),
                (Scope::All, false),
                &cutoff.part(0.9 * share),
            );
            shared.offer(own.best.retimed(&posed, instance));
        }
        policy::run(
            &mut shared,
            (&settings, Goal::Other),
            (Scope::All, false),
            &cutoff.part(share),
        );
    }
    shared.best
}
