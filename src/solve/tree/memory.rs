//! Rules out paths that make an order twice, by remembering some orders for a while.
//!
//! A path recalls an order until it makes one that does not keep it in mind: the ng-routes of
//! Baldacci, Mingozzi and Roberti (2011). Memories grow only where the linear program repeats an
//! order, and each new network leaves out what the fees have ruled out, as in Tanaka and Fujikuma
//! (2012). A true route repeats nothing, so no memory bars it.

use std::collections::BTreeMap;

use super::network::{Fees, Link, Network, Stop, WAIT};
use crate::Cutoff;

/// An order is one bit.
pub const MOST_ORDERS: usize = 128;

/// For each order, those that it keeps in mind.
#[derive(Clone)]
pub struct Memory(Vec<u128>);

impl Memory {
    /// Each order keeps itself in mind.
    pub fn new(orders: usize) -> Self {
        Self((0..orders.min(MOST_ORDERS) as u8).map(bit).collect())
    }

    /// One that also bars the `count` weightiest repeats in a mix of routes. `None` if there are none.
    pub fn against<'a>(
        &self,
        mix: impl Iterator<Item = (&'a [Stop], f64)>,
        count: usize,
    ) -> Option<Self> {
        let mut weights = BTreeMap::new();
        for (stops, share) in mix {
            for (at, stop) in stops.iter().enumerate() {
                if let Some(len) = stops[at + 1..].iter().position(|it| it.order == stop.order) {
                    let between =
                        stops[at..=at + len].iter().fold(0, |set, it| set | bit(it.order));
                    // A long repeat takes many more vertices to bar.
                    *weights.entry((stop.order, between)).or_insert(0.0) +=
                        share / ((len + 1) as f64).powi(2);
                }
            }
        }
        let mut repeats: Vec<_> = weights.into_iter().collect();
        repeats.sort_by(|a, b| b.1.total_cmp(&a.1));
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
    /// that takes more than `most` arcs.
    pub fn impose(
        &self,
        old: &Network,
        (spare, fees, onward): (i64, &Fees, &[i64]),
        most: usize,
        cutoff: &Cutoff,
    ) -> Option<Network> {
        // Only what a path could meet again, before it forgets, tells vertices apart.
        let mut ahead = vec![0; old.vertices()];
        for vertex in (0..old.vertices()).rev() {
            let by = |arc: &Link| bit(arc.order) | ahead[arc.to as usize] & self.kept_by(arc.order);
            ahead[vertex] = old.from(vertex).iter().fold(0, |set, arc| set | by(arc));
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
                for arc in old.from(vertex).iter().filter(|arc| recalled & bit(arc.order) == 0) {
                    let (sum, to) = (so_far + arc.net(fees), arc.to as usize);
                    if sum + onward[to] > spare {
                        continue;
                    }
                    let next = (recalled | bit(arc.order)) & self.kept_by(arc.order) & ahead[to];
                    let known = &mut copies[to];
                    let at =
                        known.binary_search_by_key(&next, |copy| copy.0).unwrap_or_else(|at| {
                            known.insert(at, (next, sum, numbers.len() as u32));
                            numbers.push(0);
                            at
                        });
                    known[at].1 = known[at].1.min(sum);
                    new.arcs.push(Link { to: known[at].2, ..*arc });
                }
                new.close_vertex(old.moments[vertex]);
                (new.arcs.len() + numbers.len() <= most).then_some(())?;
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
