//! Keeps a new plan near an earlier one.

use super::instance::{Builder, Instance, Places, Solution};
use super::policy;
use super::search::Scope;
use super::shared::Shared;
use crate::Cutoff;
use crate::model::{Aims, Case, Settings};
use crate::solve::driver::{Goal, tuning};

tuning! {
    /// The share of the effort that each start gets if moves cost money, and if they only break ties.
    effort: (f64, f64) = (0.25, 0.03),
}

/// The plan with the least of loss and toll, from the `mended` earlier plan and a `free` one.
///
/// Without a cost for moves, the toll of all steps together is less than the least saving.
pub fn calmed(
    case: &Case,
    instance: &Instance,
    [mended, free]: [&Solution; 2],
    settings: &Settings,
    cutoff: &Cutoff,
) -> Solution {
    let (terms, tie) = (case.terms(), 0.9 * instance.tariff.money.unit() / (case.len() + 1) as f64);
    let money = terms.move_cost().filter(|&money| money > 0.0);
    let places = Places::new(instance, case.len(), terms.turns(), money.unwrap_or(tie));
    let calm = Instance { places: Some(places.into()), ..instance.clone() };
    let share = if money.is_some() { TUNING.effort.0 } else { TUNING.effort.1 };
    let effort = settings.effort.or(money.is_none().then_some(1.0)).map(|effort| effort * share);
    let brief = settings.aside(effort);
    let free = [retimed(&calm, free, false), retimed(&calm, free, true)];
    let mut best = free
        .into_iter()
        .min_by_key(|plan| plan.figures.rank(Aims::default()))
        .expect("there are two");
    let starts = [best.clone(), retimed(&calm, mended, false)];
    for (start, time) in starts.into_iter().zip([0.3, 1.0]).take(1 + usize::from(money.is_some())) {
        let mut shared = Shared::new(&calm, start, Aims::default());
        let time = if money.is_some() { time } else { 1.0 };
        policy::run(&mut shared, (&brief, Goal::Other), (Scope::All, true), &cutoff.part(time));
        best = if best.is_better_than(&shared.best) { best } else { shared.best };
    }
    best
}

/// The same plan with its toll. With `goes_home`, each step takes its old machine if that is like
/// its new one and free in time, and else the one that has been idle least.
fn retimed(calm: &Instance, plan: &Solution, goes_home: bool) -> Solution {
    let (mut builder, mut plan) = (Builder::new(calm), plan.clone());
    for at in plan.by_time(calm) {
        let (node, run) = (calm.node(at), plan.runs[at as usize]);
        let class = calm.plant.modes.get(run.mode as usize).map(|mode| calm.plant.class(mode));
        let can_swap = |class: &&crate::timing::Class| {
            goes_home && class.changeovers.is_none() && class.capacity.is_none()
        };
        if let Some(class) = class.filter(can_swap).filter(|_| node.machine().is_none()) {
            let home = calm
                .places
                .as_ref()
                .and_then(|places| places.of(calm, at))
                .map(|place| place.0 as usize);
            let home = home.filter(|slot| {
                class.slots.contains(slot) && builder.timelines.slots[*slot].free <= run.begin
            });
            let slot = home
                .unwrap_or_else(|| builder.timelines.least_idle(class.slots.clone(), run.begin));
            plan.teams[node.team.start as usize] = slot as u32;
        }
        builder.push_as_in(at, (&plan, calm), at);
    }
    builder.finish()
}
