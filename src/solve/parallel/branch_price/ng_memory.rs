//! Rules out paths that make an order twice, by remembering some orders for a while.
//!
//! A path recalls an order until it makes one that does not keep it in mind: the ng-routes of
//! Baldacci, Mingozzi and Roberti (2011). Memories grow only where the linear program repeats an
//! order, and each new network leaves out what the duals have ruled out, as in Tanaka and Fujikuma
//! (2012). A true sequence repeats nothing, so no memory bars it.

use std::collections::BTreeMap;

use super::network::{Duals, Edge, Network, Visit, WAIT};
use crate::{Cutoff, LeanSort};

/// An order is one bit.
pub const MOST_ORDERS: usize = 128;

/// For each order, those that it keeps in mind.
#[derive(Clone)]
pub struct NgMemory(Vec<u128>);

impl NgMemory {
    /// Each order keeps itself in mind.
    pub fn new(orders: usize) -> Self {
        Self((0..orders.min(MOST_ORDERS) as u8).map(bit).collect())
    }

    /// One that also bars the `count` weightiest repeats in a mix of paths. `None` if there are none.
    pub fn against<'a>(
        &self,
        mix: impl Iterator<Item = (&'a [Visit], f64)>,
        count: usize,
    ) -> Option<Self> {
        let mut weights = BTreeMap::new();
        for (visits, share) in mix {
            for (at, visit) in visits.iter().enumerate() {
                if let Some(len) =
                    visits[at + 1..].iter().position(|other| other.order == visit.order)
                {
                    let between =
                        visits[at..=at + len].iter().fold(0, |set, step| set | bit(step.order));
                    // A long repeat takes many more vertices to bar.
                    *weights.entry((visit.order, between)).or_insert(0.0) +=
                        share / ((len + 1) as f64).powi(2);
                }
            }
        }
        let mut repeats: Vec<_> = weights.into_iter().collect();
        repeats.lean_sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut more = self.clone();
        for &((order, between), _) in repeats.iter().take(count) {
            let minds = (0..WAIT).zip(&mut more.0).filter(|(other, _)| between & bit(*other) != 0);
            minds.for_each(|(_, mind)| *mind |= bit(order));
        }
        (!repeats.is_empty()).then_some(more)
    }

    fn kept_by(&self, order: u8) -> u128 {
        self.0.get(order as usize).copied().unwrap_or(u128::MAX)
    }

    /// The paths of `old` that it allows, as far as they are [`Network::within`] `spare`. `None` if
    /// that takes more than `most` edges.
    pub fn impose(
        &self,
        old: &Network,
        (spare, duals, onward): (i64, &Duals, &[i64]),
        most: usize,
        cutoff: &Cutoff,
    ) -> Option<Network> {
        // Only what a path could meet again, before it forgets, tells vertices apart.
        let mut ahead = vec![0; old.vertices()];
        for vertex in (0..old.vertices()).rev() {
            let by =
                |edge: &Edge| bit(edge.order) | ahead[edge.to as usize] & self.kept_by(edge.order);
            ahead[vertex] = old.from(vertex).iter().fold(0, |set, edge| set | by(edge));
        }
        // By old vertex: each memory with which it is reached, the least cost of that, and a label.
        let mut copies = vec![Vec::<(u128, i64, u32)>::new(); old.vertices()];
        let (mut new, mut numbers) = (Network::new(), Vec::new());
        for &root in &old.roots {
            new.roots.push(numbers.len() as u32);
            copies[root as usize].push((0, -onward[root as usize], numbers.len() as u32));
            numbers.push(0);
        }
        for vertex in 0..old.vertices() {
            for (recalled, so_far, label) in std::mem::take(&mut copies[vertex]) {
                cutoff.check_at(new.vertices()).ok()?;
                numbers[label as usize] = new.vertices() as u32;
                for edge in old.from(vertex).iter().filter(|edge| recalled & bit(edge.order) == 0) {
                    let (sum, to) = (so_far + edge.net(duals), edge.to as usize);
                    if sum + onward[to] > spare {
                        continue;
                    }
                    let next = (recalled | bit(edge.order)) & self.kept_by(edge.order) & ahead[to];
                    let known = &mut copies[to];
                    let at =
                        known.binary_search_by_key(&next, |copy| copy.0).unwrap_or_else(|at| {
                            known.insert(at, (next, sum, numbers.len() as u32));
                            numbers.push(0);
                            at
                        });
                    known[at].1 = known[at].1.min(sum);
                    new.edges.push(Edge { to: known[at].2, ..*edge });
                }
                new.close_vertex(old.moments[vertex]);
                (new.edges.len() + numbers.len() <= most).then_some(())?;
            }
        }
        new.renumber(|label| numbers[label]);
        Some(new)
    }
}

#[inline(always)]
fn bit(order: u8) -> u128 {
    1u128.checked_shl(order.into()).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::unlimited;

    /// Orders 0, 1 and 0 again, in a row.
    fn chain() -> Network {
        let mut network = Network::new();
        for (order, to) in [(0, 1), (1, 2), (0, 3)] {
            network.edges.push(Edge { cost: 0, to, order });
            network.close_vertex(to - 1);
        }
        network.close_vertex(3);
        network.roots.push(0);
        network
    }

    #[test]
    fn a_repeat_is_barred_once_it_has_been_met() {
        let (network, duals) = (chain(), std::array::from_fn(|order| i64::from(order < 2)));
        let mut onward = Vec::new();
        network.onward(&duals, &mut onward);
        let edges = |memory: &NgMemory| {
            memory.impose(&network, (9, &duals, &onward), 99, &unlimited()).unwrap().edges.len()
        };
        let (path, first) = (network.cheapest(0, &duals, &onward).0, NgMemory::new(2));
        assert_eq!(edges(&first), 3);
        assert_eq!(edges(&first.against([(&path[..], 1.0)].into_iter(), 1).unwrap()), 2);
    }
}
