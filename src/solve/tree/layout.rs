//! The first network of an instance.
//!
//! Each route of some best plan is a path in it, since there is a best plan in which:
//!
//! - Each order starts as soon as it can. So a machine waits only for a release.
//! - Each machine goes by deadline, if [`Instance::goes_by_deadline`].
//! - Otherwise, without changeovers, no order starts while a like machine has ended its work, as it
//!   could move there. After the last release nothing stands idle, and that limits every start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::ledger::Ledger;
use super::network::{Link, Network, WAIT};
use crate::Cutoff;
use crate::solve::instance::{self, Bank, Instance};

/// When a machine is free, and its family or else how many orders it has passed by deadline.
type State = (i64, u32);

/// It fills in the ledger's moments. `None` if it would take more than `most` arcs, or if some
/// order takes no time, which would close a circle.
pub fn lay_out(ledger: &mut Ledger, most: usize, cutoff: &Cutoff) -> Option<Network> {
    let instance = ledger.instance;
    // A state has a label from when it is first reached, and a number once it is laid out.
    let (mut network, mut numbers) = (Network::new(), Vec::new());
    for (at, bank) in instance.banks.iter().enumerate() {
        let ways = Ways::new(instance, bank)?;
        let root =
            (bank.start.free, if instance.changeovers.is_some() { bank.start.family } else { 0 });
        let (mut labels, mut queue) = (HashMap::default(), BinaryHeap::new());
        network.roots.push(numbers.len() as u32);
        queue.push(Reverse((root, numbers.len())));
        numbers.push(0);
        while let Some(Reverse((state, label))) = queue.pop() {
            cutoff.check_at(network.vertices()).ok()?;
            numbers[label] = network.vertices() as u32;
            ways.visit(state, |order, cost, next| {
                let to = *labels.entry(next).or_insert_with(|| {
                    queue.push(Reverse((next, numbers.len())));
                    numbers.push(0);
                    numbers.len() as u32 - 1
                });
                network.arcs.push(Link { cost: ledger.scaled(cost), to, order });
            });
            if ledger.moments.last() != Some(&(at, state.0)) {
                ledger.moments.push((at, state.0));
            }
            network.close_vertex(ledger.moments.len() as u32 - 1);
            (network.arcs.len() + 2 * queue.len() <= most).then_some(())?;
        }
    }
    network.renumber(|label| numbers[label]);
    Some(network)
}

/// The ways on from each state of one bank.
struct Ways<'a> {
    instance: &'a Instance,
    bank: &'a Bank,
    is_by_deadline: bool,
    /// The orders that it can make, by deadline or else by release, each with its last start.
    orders: Vec<(u8, u32, i64)>,
}

impl<'a> Ways<'a> {
    fn new(instance: &'a Instance, bank: &'a Bank) -> Option<Self> {
        let duration = |row: u32| bank.durations[row as usize];
        let window = |row: u32| bank.windows[row as usize];
        let rows = || instance.open.iter().copied().filter(|&row| duration(row) >= 0);
        rows().all(|row| duration(row) > 0).then_some(())?;
        let is_by_deadline = instance.goes_by_deadline();
        let work: i64 = rows().map(duration).sum();
        let released = rows().map(|row| window(row).release).fold(bank.start.free, i64::max);
        let last_start = |row: u32| {
            let level = released + (work - duration(row)) / bank.machines.len() as i64;
            let is_level = !is_by_deadline && instance.changeovers.is_none();
            (window(row).latest - duration(row)).min(if is_level { level } else { i64::MAX })
        };
        let able = (0..WAIT).zip(&instance.open).filter(|&(_, &row)| duration(row) > 0);
        let mut orders: Vec<_> = able.map(|(order, &row)| (order, row, last_start(row))).collect();
        orders.sort_by_key(|&(_, row, _)| match is_by_deadline {
            true => window(row).latest,
            false => window(row).release,
        });
        Some(Self { instance, bank, is_by_deadline, orders })
    }

    /// Visits the order, the cost and the next state of each way.
    fn visit(&self, (free, mark): State, mut visit: impl FnMut(u8, i128, State)) {
        let Self { instance, bank, .. } = *self;
        let passed = if self.is_by_deadline { mark as usize } else { 0 };
        let orders = self.orders.iter().enumerate().skip(passed);
        for (at, &(order, row, _)) in orders.filter(|(_, it)| free <= it.2) {
            let window = bank.windows[row as usize];
            if window.release > free {
                return visit(WAIT, 0, (window.release, mark));
            }
            let finish =
                instance.finish(bank, instance::State { free, waited: 0, family: mark }, row);
            if self.is_by_deadline {
                visit(order, instance.cost(bank, row, finish), (finish, at as u32 + 1));
                return visit(WAIT, 0, (free, at as u32 + 1));
            } else if finish <= window.latest {
                let family = instance.jobs[row as usize].family;
                visit(order, instance.cost(bank, row, finish), (finish, family));
            }
        }
    }
}
