//! How late each step of a plan can run, with its team and its turn, before an order is worse off.

use crate::solve::routed::instance::{Due, Instance, Solution};
use crate::timing::{Tick, Work};

pub struct Slack {
    /// For each node in the list.
    pub latest_finish: Vec<Tick>,
    pub latest_begin: Vec<Tick>,
    /// For each slot, the nodes that hold it, the first one last.
    pub turns: Vec<Vec<u32>>,
}

impl Slack {
    /// `limit` has an order and when it is done now, and gives the last time at which it may be.
    pub fn new(
        instance: &Instance,
        (plan, list): (&Solution, &[u32]),
        limit: impl Fn(&Due, Tick) -> Tick,
    ) -> Self {
        let (plant, len) = (&instance.plant, instance.nodes.len());
        let (mut latest_finish, mut latest_begin) = (vec![0; len], vec![0; len]);
        let mut turns = vec![Vec::<u32>::new(); plant.machines.len()];
        for &at in list.iter().rev() {
            let (node, run) = (instance.node(at), &plan.runs[at as usize]);
            let mode = plant.modes.get(run.mode as usize);
            let own = instance.due(at).map(|due| limit(due, run.finish + node.wait));
            let next = instance.after.of(at).iter().map(|&next| latest_begin[next as usize]);
            let mut finish = next.chain(own).min().unwrap_or(0) - node.wait;
            let classes = mode.into_iter().flat_map(|mode| plant.team(mode));
            let team = classes.zip(&plan.teams[node.team()]);
            for (_, &slot) in team.filter(|&(class, _)| !plant.classes[class].is_unlimited) {
                let turns = &mut turns[slot as usize];
                finish =
                    turns.last().map_or(finish, |&next| finish.min(latest_begin[next as usize]));
                turns.push(at);
            }
            let is_tight = node.terms.is_some()
                || !plant.reservations.is_empty()
                || mode.is_some_and(|mode| mode.ahead < mode.duration);
            let finish =
                if is_tight { run.finish } else { finish.min(plant.horizon).max(run.finish) };
            let begin =
                |mode| plant.latest_begin(node, mode, finish, Work::of(node, mode, run.changeover));
            latest_finish[at as usize] = finish;
            latest_begin[at as usize] = if is_tight && node.pin().is_none() {
                run.begin
            } else {
                mode.map_or(finish, begin)
            };
        }
        Self { latest_finish, latest_begin, turns }
    }

    /// Notes that a node has had its turn with a team.
    pub fn pass(&mut self, node: u32, team: &[u32]) {
        for &slot in team {
            self.turns[slot as usize].pop_if(|next| *next == node);
        }
    }
}
