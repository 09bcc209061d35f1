//! One thread's turn in the tree. It follows a child while that stays near the least bound.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::ledger::Ledger;
use super::master::Master;
use super::node::{Cause, Node};
use super::offspring::{Offspring, offspring};
use super::plans;
use super::split::History;
use crate::Cutoff;
use crate::solve::instance::Draft;

/// A dive ends where the bound is this share of the gap above the least.
const DIVE: f64 = 0.1;

pub struct Worker<'a, 'b> {
    pub ledger: &'b Arc<Ledger<'a>>,
    pub cutoff: &'b Cutoff<'b>,
    pub history: History,
    pub target: i128,
    /// The least bound of all open nodes, as the turn began.
    pub least: i64,
    pub hand: Hand<'a>,
}

/// What a worker is dealt, and what it gives back.
#[derive(Default)]
pub struct Hand<'a> {
    pub master: Option<Master<'a>>,
    pub nodes: BinaryHeap<Node>,
    /// The best plan that it met, however poor.
    pub draft: Option<Draft>,
    /// The bounds of the nodes that it gave up.
    pub given_up: Vec<i128>,
    /// The objective that each split led to.
    pub lessons: Vec<(Cause, f64)>,
    pub work: u64,
}

impl<'a> Worker<'a, '_> {
    pub fn run(mut self, allowance: u64) -> Hand<'a> {
        while self.hand.work < allowance && self.cutoff.check().is_ok() {
            let Some(mut master) = self.hand.master.take().or_else(|| self.next()) else { break };
            let is_done = master.advance(self.ledger.bar(self.target));
            self.hand.work += master.take_work();
            self.hand.master = if is_done { self.conclude(master) } else { Some(master) };
        }
        self.hand
    }

    fn next(&mut self) -> Option<Master<'a>> {
        let node = self.hand.nodes.pop().filter(|it| it.bound <= self.ledger.bar(self.target))?;
        Some(Master::new(self.ledger.clone(), node))
    }

    /// Replaces a node by its children. Returns the one to go on with, if any.
    fn conclude(&mut self, mut master: Master<'a>) -> Option<Master<'a>> {
        let (ledger, bar) = (self.ledger, self.ledger.bar(self.target));
        if let Some(cause) = master.node.cause.take() {
            let objective = master.objective().max(master.node.bound as f64).min(bar as f64);
            self.history.note(cause, objective);
            self.hand.lessons.push((cause, objective));
        }
        (master.node.bound <= bar).then_some(())?;
        master.simplex.improve(1000);
        let uses = plans::uses(&master);
        for draft in [plans::by_share(&master), plans::by_start(ledger, &uses)] {
            self.target = self.target.min(draft.cost);
            if self.hand.draft.as_ref().is_none_or(|best| draft.cost < best.cost) {
                self.hand.draft = Some(draft);
            }
        }
        if ledger.bar(self.target) < bar {
            // A better plan calls for a finer bound.
            return Some(master);
        }
        let found = offspring(&mut master, &uses, &self.history, self.target, self.cutoff);
        self.hand.work += master.take_work();
        match found {
            Offspring::Barren(bound) => self.hand.given_up.push(bound),
            Offspring::Refined(node) => return Some(Master::new(ledger.clone(), node)),
            Offspring::Split(likelier, other) => {
                self.hand.nodes.push(other);
                if (likelier.bound - self.least) as f64 <= DIVE * (bar - self.least) as f64 {
                    return Some(Master::new(ledger.clone(), likelier));
                }
                self.hand.nodes.push(likelier);
            }
        }
        None
    }
}
