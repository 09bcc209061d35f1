//! What becomes of a node whose bound falls short.

use std::sync::Arc;

use super::master::Master;
use super::network::{Visit, WAIT};
use super::node::{Node, Start};
use super::pseudo_costs::{PseudoCosts, Split};
use super::tuning::TUNING;
use crate::Cutoff;
use crate::columns::RowSet;

pub enum Branching {
    /// The same plans, in a network with more memory.
    Refined(Node),
    /// The part that is nearer the mix comes first.
    Split(Node, Node),
    /// It cannot be split, and has this bound.
    Leaf(i128),
}

/// It leaves out whatever the duals show to cost `target` or more.
pub fn branch(
    master: &mut Master,
    uses: &[Vec<(Visit, f64)>],
    pseudo_costs: &PseudoCosts,
    target: i128,
    cutoff: &Cutoff,
) -> Branching {
    let (scale, bar) = (master.scale.clone(), master.scale.bar(target));
    let (mut node, spare, duals) = (master.node.clone(), bar - master.height, master.duals);
    let is_dear =
        |&order: &usize| master.can_make[order] && master.losses[order] - duals[order] > spare;
    (0..scale.orders()).filter(is_dear).for_each(|order| node.made.insert(order));
    node.bound = scale.scaled(scale.whole(node.bound) - scale.instance.settled);
    node.start = Arc::new(Start { basis: master.simplex.basis.clone(), duals });
    let mut onward = Vec::new();
    master.network.onward(&duals, &mut onward);
    let near = master.network.within(spare, &duals, &onward);
    master.work += 8 * master.network.steps() + 2000 * scale.orders() as u64;

    let gain = node.refined_from.take().map(|old| (node.bound - old) as f64 / (bar - old) as f64);
    if gain.is_some_and(|gain| gain < TUNING.good_round && node.bound > 0) {
        node.refine_below = near.count() * 7 / 10;
    }
    if near.count() < node.refine_below {
        let mix = master.simplex.mix().map(|(path, share)| (&path.visits[..], share));
        if let Some(memory) = node.memory.against(mix, scale.orders() / 2 + 1) {
            let network =
                memory.impose(&master.network, (spare, &duals, &onward), TUNING.most_edges, cutoff);
            master.work += 12
                * network.as_ref().map_or(TUNING.most_edges, |network| network.edges.len()) as u64;
            if let Some(network) = network {
                let refined_from = Some(node.bound);
                return Branching::Refined(Node {
                    memory: memory.into(),
                    refined_from,
                    ..node.on(network)
                });
            }
            node.refine_below = near.count() / 2;
        }
    }
    if node.live.rows() > TUNING.large_network.max(4 * near.count()) {
        node = node.on(master.network.only(&near));
    } else {
        let live = node.live.members().enumerate().filter(|&(at, _)| near.contains(at));
        node.live = RowSet::of(node.live.rows(), live.map(|(_, edge)| edge));
    }
    let split = pseudo_costs.choose(master, &node.made, uses, (bar - node.bound + 1) as f64);
    match split.map_or_else(|| by_exact_cost(master, &node, uses, target), Ok) {
        Ok(split) => divide(master, node, split),
        Err(bound) => Branching::Leaf(bound),
    }
}

fn divide(master: &Master, node: Node, split: Split) -> Branching {
    let mut parts =
        split.origins.map(|origin| Node { origin, depth: node.depth + 1, ..node.clone() });
    parts[0].made.insert(split.order);
    for (at, edge) in node.edges().filter(|(_, edge)| edge.order as usize == split.order) {
        let is_first = split.is_first(&master.scale, node.network.visit(edge));
        parts[usize::from(is_first)].live.remove(at);
    }
    let [first, second] = parts;
    match split.origins {
        [Some(a), Some(b)] if b.distance < a.distance => Branching::Split(second, first),
        _ => Branching::Split(first, second),
    }
}

/// For a whole mix: a split on an order that could cost less than it does, or else a bound. That is
/// the sum of the least that each order can cost, which needs no rounding.
fn by_exact_cost(
    master: &Master,
    node: &Node,
    uses: &[Vec<(Visit, f64)>],
    target: i128,
) -> Result<Split, i128> {
    let scale = &master.scale;
    let loss = |order| if node.made.contains(order) { target } else { scale.value(order) };
    let mut least: Vec<_> = (0..scale.orders()).map(loss).collect();
    for (_, edge) in node.edges().filter(|(_, edge)| edge.order != WAIT) {
        let own = &mut least[edge.order as usize];
        *own = scale.cost(node.network.visit(edge)).min(*own);
    }
    let bound = scale.whole(node.bound).max(scale.instance.settled + least.iter().sum::<i128>());
    let saving = |order: usize| {
        let cost = match uses[order].first() {
            Some(&(visit, _)) => scale.cost(visit),
            None => (!node.made.contains(order)).then(|| scale.value(order))?,
        };
        Some((cost - least[order], order, cost))
    };
    match (0..scale.orders()).filter_map(saving).max() {
        Some((1.., order, cost)) if bound < target => Ok(Split::cheaper(order, cost)),
        _ => Err(bound),
    }
}
