//! A set of plans that is still to be looked at.

use std::cmp::Ordering;
use std::sync::Arc;

use super::network::{Duals, Edge, Network};
use super::ng_memory::NgMemory;
use super::simplex::Variable;
use crate::columns::RowSet;
use crate::solve::parallel::instance::Instance;

/// The plans whose paths use only `live` edges, and that make each order in `made`.
#[derive(Clone)]
pub struct Node {
    pub network: Arc<Network>,
    pub live: RowSet,
    pub made: RowSet,
    /// None of them that beats the target costs less. It is scaled.
    pub bound: i64,
    pub depth: u32,
    /// What the network's paths remember. It grows only while there are fewer live edges than this.
    pub memory: Arc<NgMemory>,
    pub refine_below: usize,
    /// The bound before it last grew, if that made this node.
    pub refined_from: Option<i64>,
    pub start: Arc<Start>,
    pub origin: Option<Origin>,
}

/// Where the parent's linear program ended.
pub struct Start {
    pub basis: Vec<Variable>,
    pub duals: Duals,
}

/// The split that made a node.
#[derive(Clone, Copy)]
pub struct Origin {
    pub order: usize,
    /// Made, lost, sooner or later.
    pub side: usize,
    /// How far it moves the parent's mix, and that mix's objective.
    pub distance: f64,
    pub objective: f64,
}

impl Node {
    pub fn root(instance: &Instance, network: Network, duals: Duals) -> Self {
        Self {
            live: RowSet::all(network.edges.len()),
            network: network.into(),
            made: RowSet::none(instance.open.len()),
            bound: 0,
            depth: 0,
            memory: NgMemory::new(instance.open.len()).into(),
            // Without changeovers, a repeated order hardly lowers the bound.
            refine_below: if instance.has_changeovers { usize::MAX } else { 0 },
            refined_from: None,
            start: Start { basis: Vec::new(), duals }.into(),
            origin: None,
        }
    }

    /// The same node on a network of its own.
    pub fn on(self, network: Network) -> Self {
        Self { live: RowSet::all(network.edges.len()), network: network.into(), ..self }
    }

    /// The live edges, and their numbers.
    pub fn edges(&self) -> impl Iterator<Item = (usize, &Edge)> {
        self.live.members().map(|at| (at, &self.network.edges[at]))
    }

    /// The memory that it takes, with its part of what it shares.
    pub fn bytes(&self) -> usize {
        // A basis has about a path for each order, and a path its share of all orders.
        let start = size_of::<Start>() + self.start.basis.len() * (160 + 3 * self.made.rows());
        self.live.rows() / 8
            + start / Arc::strong_count(&self.start)
            + self.network.bytes() / Arc::strong_count(&self.network)
    }
}

/// The greatest has the least bound, and among those is the deepest.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.bound, self.depth).cmp(&(self.bound, other.depth))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
