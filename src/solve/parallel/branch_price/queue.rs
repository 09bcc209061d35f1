//! The open nodes, which are dealt out to the threads for one short turn at a time.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::layout::lay_out;
use super::master::Master;
use super::network::WAIT;
use super::ng_memory;
use super::node::Node;
use super::pseudo_costs::PseudoCosts;
use super::scale::Scale;
use super::tuning::TUNING;
use super::worker::{Worker, Workload};
use crate::solve::driver::Reason;
use crate::solve::parallel::instance::{Instance, Solution};
use crate::{Cutoff, threads};

pub struct Tree<'a> {
    scale: Arc<Scale<'a>>,
    open: BinaryHeap<Node>,
    /// The nodes that are being worked on.
    masters: Vec<Master<'a>>,
    pseudo_costs: PseudoCosts,
    target: i128,
    /// The least bound among the nodes that were given up.
    floor: i128,
    /// What the open nodes may take. Beyond it, the least promising are given up.
    pub bytes: usize,
    pub turn: u64,
}

impl<'a> Tree<'a> {
    /// A tree of the plans that cost less than `target`. It starts from any `duals` of the path bound.
    pub fn new(
        instance: &'a Instance,
        target: i128,
        duals: &[(i128, i128)],
        cutoff: &Cutoff,
    ) -> Result<Self, Reason> {
        match instance.open.len() {
            ..=ng_memory::MOST_ORDERS => {}
            _ if instance.has_changeovers => {
                return Err("there are over 128 orders, with changeovers");
            }
            orders if orders > WAIT.into() => return Err("there are over 255 orders"),
            _ => {}
        }
        if instance.classes.len() > TUNING.most_classes {
            return Err("there are too many unlike machines");
        }
        let mut scale = Scale::new(instance, target);
        let network = lay_out(
            &mut scale,
            duals,
            if instance.has_changeovers { TUNING.most_edges } else { TUNING.first_edges },
            cutoff,
        )?;
        let first =
            std::array::from_fn(|order| duals.get(order).map_or(0, |dual| scale.scaled(dual.0)));
        Ok(Self {
            open: [Node::root(instance, network, first)].into(),
            pseudo_costs: PseudoCosts::new(scale.orders()),
            scale: scale.into(),
            masters: Vec::new(),
            target,
            floor: i128::MAX,
            bytes: TUNING.bytes,
            turn: TUNING.turn,
        })
    }

    pub fn is_done(&self) -> bool {
        self.least().is_none()
    }

    /// No plan costs less.
    pub fn bound(&self) -> i128 {
        let open = self.least().map_or(i128::MAX, |bound| self.scale.whole(bound));
        open.min(self.floor).min(self.target)
    }

    fn least(&self) -> Option<i64> {
        let nodes = self.masters.iter().map(|master| &master.node).chain(self.open.peek());
        nodes.map(|node| node.bound).min()
    }

    /// Takes a turn, given the `cost` of a known plan. Returns the best plan met, and its steps.
    pub fn advance(&mut self, cost: i128, cutoff: &Cutoff) -> (Option<Solution>, u64) {
        self.target = self.target.min(cost);
        let least = self.least().unwrap_or(0);
        let mut workloads: Vec<_> = (self.masters.drain(..))
            .map(|master| Workload { master: Some(master), ..Workload::default() })
            .collect();
        let count =
            threads::workers().min(TUNING.most_threads).min(workloads.len() + self.open.len());
        let busy = workloads.len();
        workloads.resize_with(count.max(busy), Workload::default);
        // Those with no node in hand are served first.
        for at in (0..workloads.len()).rev().cycle().take(TUNING.dealt * workloads.len()) {
            workloads[at].nodes.extend(self.open.pop());
        }
        let (scale, pseudo_costs, target) = (&self.scale, &self.pseudo_costs, self.target);
        let workloads = threads::map(workloads.into_iter(), |workload| {
            Worker { scale, cutoff, pseudo_costs: pseudo_costs.clone(), target, least, workload }
                .run(self.turn)
        });
        let work = workloads.iter().map(|workload| workload.work).max().unwrap_or(0);
        let mut solutions = Vec::new();
        for workload in workloads {
            self.masters.extend(workload.master);
            self.open.extend(workload.nodes);
            self.floor = workload.given_up.into_iter().fold(self.floor, i128::min);
            workload
                .gains
                .into_iter()
                .for_each(|(origin, gain)| self.pseudo_costs.note(origin, gain));
            solutions.extend(workload.solution);
        }
        let solution = solutions.into_iter().min_by_key(|solution| solution.cost);
        self.target =
            solution.as_ref().map_or(self.target, |solution| solution.cost.min(self.target));
        self.prune();
        (solution, work + 100 * self.open.len() as u64)
    }

    fn prune(&mut self) {
        let bar = self.scale.bar(self.target);
        self.open.retain(|node| node.bound <= bar);
        self.masters.retain(|master| master.node.bound <= bar);
        while self.open.iter().map(Node::bytes).sum::<usize>() > self.bytes {
            let mut nodes = std::mem::take(&mut self.open).into_sorted_vec();
            let bounds =
                nodes.drain(..nodes.len().div_ceil(4)).map(|node| self.scale.whole(node.bound));
            self.floor = bounds.fold(self.floor, i128::min);
            self.open = nodes.into();
        }
    }
}
