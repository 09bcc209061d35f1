//! From a case to a schedule.

use std::time::Instant;

use super::instance::{Builder, Instance, NONE, Pick, Solution};
use super::search::{Scope, dispatch, fill, first_plan, longest_first};
use super::shared::Shared;
use super::{conflict, policy, replan};
use crate::model::{Aim, Aims, Case, Routes, Settings, Turn};
use crate::plan::{Claim, Schedule, Score, evaluate_teams};
use crate::solve::portfolio::{Goal, Portfolio, Stop, tuning};
use crate::{Cutoff, Error, Monitor, Result, Shortfall};

tuning! {
    /// Completing and scoring a plan take up to this many times as long as reducing the case did.
    aftermath: u32 = 4,
    /// The share of the time limit that the loss may take, without and with aims of the user's.
    time_for_loss: (f64, f64) = (0.94, 0.75),
    /// The share of the effort for sending late orders out soonest, and for any other aim.
    effort_for_soonest: f64 = 0.1,
    effort_for_aim: f64 = 0.5,
}

/// A search starts from the `start` if there is one, and else from the case's previous plan.
pub fn solve(
    case: &Case,
    routes: &Routes,
    start: Option<&[Turn]>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    let (began, cutoff) = (Instant::now(), Cutoff::new(settings.time_limit, monitor));
    let (instance, held) = Instance::new(case, routes, monitor)?;
    let (plant, cutoff) = (&instance.plant, cutoff.keeping(TUNING.aftermath * began.elapsed()));
    let soonest: Aims = [Aim::Soonest].into_iter().collect();
    let aim = settings.then.iter().next().filter(|_| settings.then != soonest);

    let previous = case.terms().previous.as_ref().map(|it| &it.turns[..]);
    let mended = start.or(previous).map(|turns| replan::mend(&instance, turns, settings, &cutoff));
    let first = mended.clone().unwrap_or_else(|| first_plan(&instance));
    let mut shared = Shared::new(&instance, first, Aims::default());
    if mended.as_ref().is_some_and(|it| start.is_none() || it.figures.cost >= plant.big_m) {
        shared.offer(first_plan(&instance));
    }
    let share = if aim.is_some() { TUNING.time_for_loss.1 } else { TUNING.time_for_loss.0 };
    let (stop, Portfolio { mut trace, steps, .. }) = policy::run(
        &mut shared,
        (settings, Goal::LeastLoss),
        (Scope::All, start.is_some()),
        &cutoff.part(share),
    );
    monitor.check()?;
    if shared.best.figures.cost >= plant.big_m {
        return Err(conflict::explain(case, &shared, settings, &cutoff));
    }

    let Shared { mut best, bound, .. } = shared;
    let stays = |old: &Solution, new: &Solution| match stop {
        Stop::Proven => old.figures.cost == new.figures.cost,
        _ => old.figures.cost < plant.big_m && !replan::saves_enough(new, old),
    };
    let old = mended.filter(|old| start.is_none() && stays(old, &best));
    // A question's search is over once it knows the loss.
    let has_aims = start.is_none() || !settings.then.is_empty();
    if has_aims && (old.is_none() || aim.is_some()) {
        best = pursue(&instance, best, settings, &cutoff);
    }
    if let Some(old) =
        old.filter(|old| !aim.is_some_and(|aim| replan::gains_enough(&best, old, aim)))
    {
        best = old;
    }
    monitor.check()?;

    let score = scored(case, routes, &instance, &held, &best)?;
    if !case.terms().are_kept_by(&score.on_time) || score.missed_pins(case).next().is_some() {
        return Err(Error::Internal("a `must` order is late, or a pin is missed".to_owned()));
    }
    let shortfall = stop.shortfall().or((!plant.money.exact).then_some(Shortfall::Precision));
    let (bound, loss) = (plant.money.amount(bound), score.loss.to_f64());
    trace.retain(|step| step[1] >= loss);
    trace.push([began.elapsed().as_secs_f64(), loss, bound.to_f64().min(loss)]);
    Schedule::new(case.clone(), score, Claim { bound, shortfall, trace, steps })
}

/// Sends late orders out soonest, and then takes up any other aims in turn.
///
/// The first is the same whatever follows, so an aim never costs money.
fn pursue(instance: &Instance, plan: Solution, settings: &Settings, cutoff: &Cutoff) -> Solution {
    let soonest: Aims = [Aim::Soonest].into_iter().collect();
    let mut shared = Shared::new(instance, plan, soonest);
    shared.offer(fill(instance, &shared.best, &shared.best.lost(instance)));
    let can_vary = |&aim: &Aim| aim != Aim::Changeovers || instance.has_changeovers();
    let all: Vec<_> = settings.then.iter().filter(can_vary).collect();
    let ranks = (1..=all.len()).map(|count| all[..count].iter().copied().collect());
    let stages: Vec<Aims> =
        [soonest].into_iter().chain(ranks.filter(|&it| it != soonest)).collect();
    for (at, &aims) in stages.iter().enumerate() {
        let effort = match at {
            0 => Some(TUNING.effort_for_soonest * settings.effort.unwrap_or(1.0)),
            _ => settings
                .effort
                .or(settings.time_limit.is_none().then_some(1.0))
                .map(|it| it * TUNING.effort_for_aim),
        };
        shared = Shared::new(instance, shared.best, aims);
        if aims.has(Aim::Finish) {
            shared.offer(longest_first(instance));
        }
        let settings = Settings { effort, gap: 0.0, enough: None, ..*settings };
        let left = stages.len() - at;
        let share = if at == 0 && left > 1 { TUNING.effort_for_soonest } else { 1.0 / left as f64 };
        policy::run(
            &mut shared,
            (&settings, Goal::Other),
            (Scope::All, false),
            &cutoff.part(share),
        );
    }
    shared.best
}

/// A solution after the `held` turns, as the evaluator scores it.
fn scored(
    case: &Case,
    routes: &Routes,
    instance: &Instance,
    held: &[Turn],
    solution: &Solution,
) -> Result<Score> {
    let (mut sequence, mut machines) = (Vec::new(), vec![0; case.len()]);
    let mut members = vec![0; routes.all_members()];
    let mut add = |row: u32, machine, crew: &mut dyn Iterator<Item = u32>| {
        sequence.push(row.into());
        machines[row as usize] = machine;
        members[routes.members(row as usize)]
            .iter_mut()
            .zip(crew)
            .for_each(|(place, it)| *place = it);
    };
    held.iter().for_each(|turn| add(turn.row, turn.machine, &mut turn.members.iter().copied()));
    for node in solution.list.iter().map(|&node| instance.node(node)).filter(|it| it.row != NONE) {
        let mut team =
            solution.teams[node.team()].iter().map(|&it| instance.plant.machines[it as usize]);
        add(node.row, team.next().expect("a step has a machine"), &mut team);
    }
    evaluate_teams(case, sequence, Some(&machines), Some(&members))
}

/// Plays a rule at every queue. `sequence` has all rows, the most urgent first. An order has the
/// rank of its first row there, unless one that comes after it has a better.
pub fn play(case: &Case, routes: &Routes, sequence: &[i64]) -> Result<Score> {
    let (instance, held) = Instance::new(case, routes, &Monitor::default())?;
    let mut ranks = vec![i64::MAX; routes.orders()];
    for (rank, &row) in
        sequence.iter().enumerate().rev().filter(|it| !routes.steps.done.contains(*it.1 as usize))
    {
        if !routes.steps.undated.contains(row as usize) {
            ranks[routes.order_of(row as usize)] = rank as i64;
        }
    }
    for order in (0..ranks.len()).rev() {
        routes
            .after(order)
            .iter()
            .for_each(|&it| ranks[it as usize] = ranks[it as usize].min(ranks[order]));
    }
    let mut builder = Builder::new(&instance);
    dispatch(&mut builder, Pick::SOONEST, |node, _| match instance.node(node).row {
        NONE => Some(0),
        row => Some(ranks[routes.order_of(row as usize)]),
    });
    scored(case, routes, &instance, &held, &builder.finish())
}
