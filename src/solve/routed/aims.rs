//! Chooses among the plans of one loss, by the user's aims.

use super::instance::{Instance, Solution};
use super::policy;
use super::search::{Scope, fill_in_lost, first_plan, longest_first};
use super::shared::Shared;
use crate::model::{Aim, Aims};
use crate::solve::driver::{Budget, Goal, Stage};

/// Takes up the `stages` in turn.
pub fn pursue(
    instance: &Instance,
    mut plan: Solution,
    stages: &[Stage],
    budget: &Budget,
) -> Solution {
    for (at, stage) in stages.iter().enumerate() {
        let mut shared = Shared::new(instance, plan, stage.aims);
        if at == 0 {
            shared.offer(fill_in_lost(instance, &shared.best));
        }
        if stage.aims.has(Aim::Finish) {
            shared.offer(longest_first(instance));
        }
        let Budget { settings, cutoff } = budget.for_stage(stage);
        let goal = (&settings, Goal::Other);
        let is_free = instance.dues.iter().all(|due| due.cost.value == 0);
        if at == 0 && is_free && cutoff.check().is_ok() {
            let posed = instance.with_lateness_as_loss();
            let mut own = Shared::new(&posed, first_plan(&posed, &cutoff), Aims::default());
            policy::run(&mut own, goal, (Scope::All, false), &cutoff.part(0.9));
            shared.offer(own.best.retimed(&posed, instance));
        }
        policy::run(&mut shared, goal, (Scope::All, false), &cutoff);
        plan = shared.best;
    }
    plan
}
