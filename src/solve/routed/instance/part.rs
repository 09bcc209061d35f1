//! Some jobs of an instance, from some place in a list on.

use foldhash::HashMap;

use super::node::{NONE, Node};
use super::solution::Builder;
use super::types::{Due, Instance, Links};

impl Builder<'_> {
    /// The nodes of `jobs` that are not placed yet, and the number that each has in the whole.
    pub fn part(&self, jobs: &[usize]) -> (Instance, Vec<u32>) {
        let whole = self.instance;
        let left =
            jobs.iter().flat_map(|&job| whole.nodes_of(job)).filter(|&it| !self.is_placed(it));
        let numbers: Vec<_> = left.collect();
        let places: HashMap<_, _> = numbers.iter().copied().zip(0..).collect();
        let (mut before, mut dues) = (Links::default(), Vec::new());
        let node = |(&at, place): (&u32, u32)| {
            before.push(whole.before.of(at).iter().filter_map(|it| places.get(it).copied()));
            let due = whole.due(at).map_or(NONE, |due| {
                dues.push(Due { node: place, ..due.clone() });
                dues.len() as u32 - 1
            });
            Node {
                release: whole.ready(at, |it| self.done[it as usize]),
                due,
                ..whole.node(at).clone()
            }
        };
        let nodes = numbers.iter().zip(0..).map(node).collect();
        (Instance::of(whole.plant.clone(), nodes, before, dues, self.floor.clone()), numbers)
    }
}
