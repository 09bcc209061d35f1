//! What becomes of a node whose bound falls short.

use std::sync::Arc;

use super::master::Master;
use super::network::{Stop, WAIT};
use super::node::{Node, Start};
use super::split::{History, Split};
use crate::Cutoff;
use crate::columns::RowSet;

/// The arcs and vertices of a network with memory, at most.
const MOST_ARCS: usize = 2_500_000;
/// More memory is worth its cost while a round of it closes this share of the gap.
const GOOD_ROUND: f64 = 0.005;
/// The arcs from which a node takes a network of its own, once few of them are live.
const LARGE: usize = 100_000;

pub enum Offspring {
    /// The same plans, in a network with more memory.
    Refined(Node),
    /// The part that is nearer the mix comes first.
    Split(Node, Node),
    /// It cannot be split, and has this bound.
    Barren(i128),
}

/// It leaves out whatever the fees show to cost `target` or more.
pub fn offspring(
    master: &mut Master,
    uses: &[Vec<(Stop, f64)>],
    history: &History,
    target: i128,
    cutoff: &Cutoff,
) -> Offspring {
    let (ledger, bar) = (master.ledger.clone(), master.ledger.bar(target));
    let (mut node, spare, fees) = (master.node.clone(), bar - master.height, master.fees);
    let is_dear =
        |&order: &usize| master.can_make[order] && master.losses[order] - fees[order] > spare;
    (0..ledger.orders()).filter(is_dear).for_each(|order| node.made.insert(order));
    node.bound = ledger.scaled(ledger.whole(node.bound) - ledger.instance.settled);
    node.start = Arc::new(Start { basis: master.simplex.basis.clone(), fees });
    let mut onward = Vec::new();
    master.network.onward(&fees, &mut onward);
    let near = master.network.within(spare, &fees, &onward);
    master.work += 8 * master.network.steps() + 2000 * ledger.orders() as u64;

    let gain = node.refined_from.take().map(|old| (node.bound - old) as f64 / (bar - old) as f64);
    if gain.is_some_and(|gain| gain < GOOD_ROUND && node.bound > 0) {
        node.refine_below = near.count() * 7 / 10;
    }
    if near.count() < node.refine_below {
        let mix = master.simplex.mix().map(|(route, share)| (&route.stops[..], share));
        if let Some(memory) = node.memory.against(mix, ledger.orders() / 2 + 1) {
            let network =
                memory.impose(&master.network, (spare, &fees, &onward), MOST_ARCS, cutoff);
            master.work += 12 * network.as_ref().map_or(MOST_ARCS, |it| it.arcs.len()) as u64;
            if let Some(network) = network {
                let refined_from = Some(node.bound);
                return Offspring::Refined(Node {
                    memory: memory.into(),
                    refined_from,
                    ..node.on(network)
                });
            }
            node.refine_below = near.count() / 2;
        }
    }
    if node.live.rows() > LARGE.max(4 * near.count()) {
        node = node.on(master.network.only(&near));
    } else {
        let live = node.live.members().enumerate().filter(|&(at, _)| near.contains(at));
        node.live = RowSet::of(node.live.rows(), live.map(|(_, arc)| arc));
    }
    let split = history.choose(master, &node.made, uses, (bar - node.bound + 1) as f64);
    match split.map_or_else(|| by_exact_cost(master, &node, uses, target), Ok) {
        Ok(split) => divide(master, node, split),
        Err(bound) => Offspring::Barren(bound),
    }
}

fn divide(master: &Master, node: Node, split: Split) -> Offspring {
    let mut parts = split.causes.map(|cause| Node { cause, depth: node.depth + 1, ..node.clone() });
    parts[0].made.insert(split.order);
    for (at, arc) in node.arcs().filter(|(_, arc)| arc.order as usize == split.order) {
        let is_first = split.is_first(&master.ledger, node.network.stop(arc));
        parts[usize::from(is_first)].live.remove(at);
    }
    let [first, second] = parts;
    match split.causes {
        [Some(a), Some(b)] if b.distance < a.distance => Offspring::Split(second, first),
        _ => Offspring::Split(first, second),
    }
}

/// For a whole mix: a split on an order that could cost less than it does, or else a bound. That is
/// the sum of the least that each order can cost, which needs no rounding.
fn by_exact_cost(
    master: &Master,
    node: &Node,
    uses: &[Vec<(Stop, f64)>],
    target: i128,
) -> Result<Split, i128> {
    let ledger = &master.ledger;
    let loss = |order| if node.made.contains(order) { target } else { ledger.value(order) };
    let mut least: Vec<_> = (0..ledger.orders()).map(loss).collect();
    for (_, arc) in node.arcs().filter(|(_, arc)| arc.order != WAIT) {
        let own = &mut least[arc.order as usize];
        *own = ledger.cost(node.network.stop(arc)).min(*own);
    }
    let bound = ledger.whole(node.bound).max(ledger.instance.settled + least.iter().sum::<i128>());
    let saving = |order: usize| {
        let cost = match uses[order].first() {
            Some(&(stop, _)) => ledger.cost(stop),
            None => (!node.made.contains(order)).then(|| ledger.value(order))?,
        };
        Some((cost - least[order], order, cost))
    };
    match (0..ledger.orders()).filter_map(saving).max() {
        Some((1.., order, cost)) if bound < target => Ok(Split::cheaper(order, cost)),
        _ => Err(bound),
    }
}
