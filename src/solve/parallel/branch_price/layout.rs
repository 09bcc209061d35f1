//! The first network of an instance.
//!
//! Each sequence of some best plan is a path in it, since there is a best plan in which:
//!
//! - Each order starts as soon as it can. So a machine waits only for a release.
//! - Each machine goes by deadline, if [`Instance::goes_by_deadline`].
//! - Otherwise, without changeovers, no order starts while a like machine has ended its work, as it
//!   could move there. After the last release nothing stands idle, and that limits every start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::network::{Edge, Network, WAIT};
use super::scale::Scale;
use crate::Cutoff;
use crate::solve::parallel::instance::{self, Instance, MachineClass};
use crate::solve::portfolio::Reason;

/// When a machine is free, and its family or else how many orders it has passed by deadline.
type State = (i64, u32);

/// It fills in the scale's moments, and takes up to `most` edges.
pub fn lay_out(scale: &mut Scale, most: usize, cutoff: &Cutoff) -> Result<Network, Reason> {
    let instance = scale.instance;
    // A state has a label from when it is first reached, and a number once it is laid out.
    let (mut network, mut numbers) = (Network::new(), Vec::new());
    for (at, class) in instance.classes.iter().enumerate() {
        let ways = Ways::new(instance, class)
            .ok_or("an order takes no time, which would close a circle")?;
        let root =
            (class.start.free, if instance.has_changeovers { class.start.family } else { 0 });
        let (mut labels, mut queue) = (HashMap::default(), BinaryHeap::new());
        network.roots.push(numbers.len() as u32);
        queue.push(Reverse((root, numbers.len())));
        numbers.push(0);
        while let Some(Reverse((state, label))) = queue.pop() {
            cutoff.check_at(network.vertices()).map_err(|_| "time ran out")?;
            numbers[label] = network.vertices() as u32;
            ways.visit(state, |order, cost, next| {
                let to = *labels.entry(next).or_insert_with(|| {
                    queue.push(Reverse((next, numbers.len())));
                    numbers.push(0);
                    numbers.len() as u32 - 1
                });
                network.edges.push(Edge { cost: scale.scaled(cost), to, order });
            });
            if scale.moments.last() != Some(&(at, state.0)) {
                scale.moments.push((at, state.0));
            }
            network.close_vertex(scale.moments.len() as u32 - 1);
            (network.edges.len() + 2 * queue.len() <= most)
                .then_some(())
                .ok_or("the orders can start at too many different times")?;
        }
    }
    network.renumber(|label| numbers[label]);
    Ok(network)
}

/// The ways on from each state of one class.
struct Ways<'a> {
    instance: &'a Instance,
    class: &'a MachineClass,
    is_by_deadline: bool,
    /// The orders that it can make, by deadline or else by release, each with its last start.
    orders: Vec<(u8, u32, i64)>,
}

impl<'a> Ways<'a> {
    fn new(instance: &'a Instance, class: &'a MachineClass) -> Option<Self> {
        let duration = |row: u32| class.durations[row as usize];
        let window = |row: u32| class.windows[row as usize];
        let rows = || instance.open.iter().copied().filter(|&row| duration(row) >= 0);
        rows().all(|row| duration(row) > 0).then_some(())?;
        let is_by_deadline = instance.goes_by_deadline();
        let work: i64 = rows().map(duration).sum();
        let released = rows().map(|row| window(row).release).fold(class.start.free, i64::max);
        let last_start = |row: u32| {
            let level = released + (work - duration(row)) / class.machines.len() as i64;
            let is_level = !is_by_deadline && !instance.has_changeovers;
            (window(row).latest - duration(row)).min(if is_level { level } else { i64::MAX })
        };
        let able = (0..WAIT).zip(&instance.open).filter(|&(_, &row)| duration(row) > 0);
        let mut orders: Vec<_> = able.map(|(order, &row)| (order, row, last_start(row))).collect();
        orders.sort_by_key(|&(_, row, _)| match is_by_deadline {
            true => window(row).latest,
            false => window(row).release,
        });
        Some(Self { instance, class, is_by_deadline, orders })
    }

    /// Visits the order, the cost and the next state of each way.
    fn visit(&self, (free, mark): State, mut visit: impl FnMut(u8, i128, State)) {
        let Self { instance, class, .. } = *self;
        let passed = if self.is_by_deadline { mark as usize } else { 0 };
        let orders = self.orders.iter().enumerate().skip(passed);
        for (at, &(order, row, _)) in orders.filter(|(_, it)| free <= it.2) {
            let window = class.windows[row as usize];
            if window.release > free {
                return visit(WAIT, 0, (window.release, mark));
            }
            let finish =
                instance.finish(class, instance::State { free, waited: 0, family: mark }, row);
            if self.is_by_deadline {
                visit(order, instance.cost(class, row, finish), (finish, at as u32 + 1));
                return visit(WAIT, 0, (free, at as u32 + 1));
            } else if finish <= window.latest {
                let family = instance.jobs[row as usize].family;
                visit(order, instance.cost(class, row, finish), (finish, family));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Book, Order, unlimited};

    /// Each order's finishes in the first network.
    fn finishes(book: &Book) -> Vec<Vec<i64>> {
        let instance = book.instance();
        let mut scale = Scale::new(&instance, 100);
        let network = lay_out(&mut scale, 1000, &unlimited()).unwrap();
        let of = |order| {
            let edges = network.edges.iter().filter(|edge| edge.order == order);
            let all = edges.map(|edge| scale.moments[network.visit(edge).moment as usize].1);
            all.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        (0..book.orders.len() as u8).map(of).collect()
    }

    #[test]
    fn plain_orders_go_by_deadline() {
        let book = Book::plain(vec![Order::new(5, 2, 9), Order::new(6, 3, 4)], 2);
        assert_eq!(finishes(&book), [vec![2, 5], vec![3]]);
    }

    #[test]
    fn no_order_starts_once_a_like_machine_must_be_idle() {
        let book = Book::plain(vec![Order::new(5, 1, 99).released(1); 5], 2);
        assert_eq!(finishes(&book)[0], [2, 3, 4]);
    }
}
