//! Good plans that differ, and blends of two for an annealer to start from.
//!
//! One cooling settles early on which jobs go first, and then cannot change its mind. Many short
//! ones from blends do better than a long one.

use fastrand::Rng;

use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::timing::Pick;

#[derive(Default)]
pub struct Population {
    plans: Vec<Solution>,
}

impl Population {
    pub fn len(&self) -> usize {
        self.plans.len()
    }

    /// It takes the place of the worst, if there is no `room`.
    pub fn add(&mut self, plan: Solution, room: usize) {
        let place = self.plans.partition_point(|other| other.is_better_than(&plan));
        if self.plans.get(place).is_none_or(|other| plan.is_better_than(other)) {
            self.plans.insert(place, plan);
        }
        self.plans.truncate(room);
    }

    /// Each node begins between its times in two plans, so it follows all that it follows in both.
    pub fn blend(&self, instance: &Instance, rng: &mut Rng) -> Solution {
        let first = rng.usize(..self.len());
        let second = (first + 1 + rng.usize(..self.len().max(2) - 1)) % self.len();
        let plans = [first, second].map(|at| &self.plans[at]);
        let (lost, share) = (plans.map(|plan| plan.lost(instance)), 0.3 + 0.4 * rng.f64());
        let share = |job: usize| match lost[0][job] != lost[1][job] {
            true => f64::from(rng.bool()),
            false => share,
        };
        let shares: Vec<_> = (0..instance.jobs.len()).map(share).collect();
        let time = |&node: &u32| {
            let job = instance.node(node).job as usize;
            let [a, b] = plans.map(|plan| plan.runs[node as usize].begin as f64);
            let share = shares[job];
            (lost[usize::from(share < 0.5)][job], (share * a + (1.0 - share) * b) as i64)
        };
        let (mut list, mut builder): (Vec<_>, _) =
            ((0..instance.nodes.len() as u32).collect(), Builder::new(instance));
        list.sort_by_cached_key(time);
        for node in list {
            let parent = plans[usize::from(shares[instance.node(node).job as usize] < 0.5)];
            let pick =
                Some(parent.picks[node as usize]).filter(|pick| !matches!(pick, Pick::Team(_)));
            builder.catch_up(node);
            if !builder.is_placed(node) {
                builder.push_into(node, pick.unwrap_or(Pick::USUAL), parent.loading(node));
            }
        }
        builder.finish()
    }
}
