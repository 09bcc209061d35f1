//! What is left of an instance once some nodes are placed.

use foldhash::HashMap;

use super::due::Due;
use super::solution::Builder;
use super::types::{Instance, Links};
use crate::timing::{NONE, Node};

impl Builder<'_> {
    /// The nodes of `jobs` that are not placed yet, and the number that each has in the whole.
    pub fn part(&self, jobs: &[usize]) -> (Instance, Vec<u32>) {
        let whole = self.instance;
        let all = jobs.iter().flat_map(|&job| whole.nodes_of(job));
        let numbers: Vec<_> = all.filter(|&node| !self.is_placed(node)).collect();
        (self.part_of(&numbers, |at| (whole.node(at).job, whole.due(at).cloned())), numbers)
    }

    /// Those nodes, each with the job and the due that it is to have.
    pub fn part_of(&self, numbers: &[u32], role: impl Fn(u32) -> (u32, Option<Due>)) -> Instance {
        let whole = self.instance;
        let places: HashMap<_, _> = numbers.iter().copied().zip(0..).collect();
        let (mut before, mut dues) = (Links::default(), Vec::new());
        let node = |(&at, place): (&u32, u32)| {
            before.push(whole.before.of(at).iter().filter_map(|other| places.get(other).copied()));
            let (job, due) = role(at);
            let due = due.map_or(NONE, |due| {
                dues.push(Due { node: place, ..due });
                dues.len() as u32 - 1
            });
            let gate = whole.gate(at, |other| self.marks[other as usize]);
            let mut node = Node { release: gate.ready, job, due, ..whole.node(at).clone() };
            if let Some(terms) = &mut node.terms {
                terms.lots = gate.lots.to_vec();
                terms.senders.retain_mut(|(sender, _)| {
                    places.get(sender).map(|&new| *sender = new).is_some()
                });
            }
            node
        };
        let nodes = numbers.iter().zip(0..).map(node).collect();
        let shared = (whole.plant.clone(), whole.tariff.clone());
        let part = Instance::of(shared, nodes, before, dues, self.timelines.clone());
        Instance { places: whole.places.clone(), ..part }
    }
}
