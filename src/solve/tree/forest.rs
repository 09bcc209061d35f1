//! The open nodes, which are dealt out to the threads for one short turn at a time.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::layout::lay_out;
use super::ledger::Ledger;
use super::master::Master;
use super::memory;
use super::network::WAIT;
use super::node::Node;
use super::split::History;
use super::worker::{Hand, Worker};
use crate::solve::instance::{Draft, Instance};
use crate::{Cutoff, parallel};

/// The arcs of the first network, and the unlike machines, at most.
const MOST_ARCS: usize = 1_000_000;
const MOST_BANKS: usize = 64;
/// The steps of each thread in a turn, and the nodes that it is dealt.
const TURN: u64 = 2_000_000;
const DEALT: usize = 4;
/// Each thread may hold a copy of the largest network.
const MOST_THREADS: usize = 8;
const BYTES: usize = 128 << 20;

pub struct Tree<'a> {
    ledger: Arc<Ledger<'a>>,
    open: BinaryHeap<Node>,
    /// The nodes that are being worked on.
    masters: Vec<Master<'a>>,
    history: History,
    target: i128,
    /// The least bound among the nodes that were given up.
    floor: i128,
    /// What the open nodes may take. Beyond it, the least promising are given up.
    pub bytes: usize,
    pub turn: u64,
}

impl<'a> Tree<'a> {
    /// A tree of the plans that cost less than `target`, unless the book is too large for one. It
    /// comes with the steps that it took.
    pub fn new(instance: &'a Instance, target: i128, cutoff: &Cutoff) -> (Option<Self>, u64) {
        let most = if instance.changeovers.is_some() { memory::MOST_ORDERS } else { WAIT.into() };
        if instance.open.len() > most || instance.banks.len() > MOST_BANKS {
            return (None, 0);
        }
        let mut ledger = Ledger::new(instance, target);
        let Some(network) = lay_out(&mut ledger, MOST_ARCS, cutoff) else {
            return (None, 10 * MOST_ARCS as u64);
        };
        let work = 20 * network.steps();
        let tree = Self {
            open: [Node::root(instance, network)].into(),
            history: History::new(ledger.orders()),
            ledger: ledger.into(),
            masters: Vec::new(),
            target,
            floor: i128::MAX,
            bytes: BYTES,
            turn: TURN,
        };
        (Some(tree), work)
    }

    pub fn is_done(&self) -> bool {
        self.least().is_none()
    }

    /// No plan costs less.
    pub fn bound(&self) -> i128 {
        let open = self.least().map_or(i128::MAX, |bound| self.ledger.whole(bound));
        open.min(self.floor).min(self.target)
    }

    fn least(&self) -> Option<i64> {
        let nodes = self.masters.iter().map(|master| &master.node).chain(self.open.peek());
        nodes.map(|node| node.bound).min()
    }

    /// Takes a turn, given the `cost` of a known plan. Returns the best plan met, and its steps.
    pub fn advance(&mut self, cost: i128, cutoff: &Cutoff) -> (Option<Draft>, u64) {
        self.target = self.target.min(cost);
        let least = self.least().unwrap_or(0);
        let mut hands: Vec<_> = (self.masters.drain(..))
            .map(|master| Hand { master: Some(master), ..Hand::default() })
            .collect();
        let count = parallel::workers().min(MOST_THREADS).min(hands.len() + self.open.len());
        let busy = hands.len();
        hands.resize_with(count.max(busy), Hand::default);
        // Those with nothing in hand are served first.
        for at in (0..hands.len()).rev().cycle().take(DEALT * hands.len()) {
            hands[at].nodes.extend(self.open.pop());
        }
        let (ledger, history, target) = (&self.ledger, &self.history, self.target);
        let hands = parallel::map(hands.into_iter(), |hand| {
            Worker { ledger, cutoff, history: history.clone(), target, least, hand }.run(self.turn)
        });
        let work = hands.iter().map(|hand| hand.work).max().unwrap_or(0);
        let mut drafts = Vec::new();
        for hand in hands {
            self.masters.extend(hand.master);
            self.open.extend(hand.nodes);
            self.floor = hand.given_up.into_iter().fold(self.floor, i128::min);
            hand.lessons.into_iter().for_each(|(cause, it)| self.history.note(cause, it));
            drafts.extend(hand.draft);
        }
        let draft = drafts.into_iter().min_by_key(|draft| draft.cost);
        self.target = draft.as_ref().map_or(self.target, |draft| draft.cost.min(self.target));
        self.prune();
        (draft, work + 100 * self.open.len() as u64)
    }

    fn prune(&mut self) {
        let bar = self.ledger.bar(self.target);
        self.open.retain(|node| node.bound <= bar);
        self.masters.retain(|master| master.node.bound <= bar);
        while self.open.iter().map(Node::bytes).sum::<usize>() > self.bytes {
            let mut nodes = std::mem::take(&mut self.open).into_sorted_vec();
            let bounds =
                nodes.drain(..nodes.len().div_ceil(4)).map(|it| self.ledger.whole(it.bound));
            self.floor = bounds.fold(self.floor, i128::min);
            self.open = nodes.into();
        }
    }
}
