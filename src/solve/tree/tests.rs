//! The tree alone, with no plan to start from.

use super::Tree;
use crate::solve::bounds::Dual;
use crate::solve::exact::Exact;
use crate::solve::instance::{Draft, Instance};
use crate::solve::oracle::Book;
use crate::solve::search::by_deadline;
use crate::{Cutoff, Monitor};

/// A book in which each order takes time.
fn book(seed: u64, most: usize) -> Book {
    let mut book = Book::draw(seed, most);
    book.orders.iter_mut().for_each(|order| order.duration += 1);
    book
}

/// The bound and the cost at which a tree ends, if its open nodes may take that many `bytes`.
fn grow(instance: &Instance, bytes: usize) -> (i128, i128) {
    let monitor = Monitor::default();
    let cutoff = Cutoff::new(None, &monitor);
    let mut cost = Draft::new(instance, vec![Vec::new(); instance.bank_of.len()]).cost;
    let mut tree = Tree::new(instance, cost, &cutoff).0.unwrap();
    (tree.bytes, tree.turn) = (bytes, 20_000);
    let mut bound = 0;
    while !tree.is_done() {
        cost = tree.advance(cost, &cutoff).0.map_or(cost, |draft| draft.cost.min(cost));
        bound = bound.max(tree.bound());
    }
    (bound, cost)
}

#[test]
fn it_finds_and_proves_the_optimum() {
    for seed in 0..1500 {
        let mut book = book(seed, 7);
        // These values have more digits than the tree's own costs.
        for (order, odd) in book.orders.iter_mut().zip(1..).filter(|_| seed % 3 == 0) {
            order.value = order.value * 10i64.pow(13) + odd % 3;
            order.penalty = order.penalty.map(|rate| rate * 10i64.pow(13) + odd % 2);
        }
        let least = book.least(0, 0, (0, None)).into();
        assert_eq!(grow(&book.instance(), usize::MAX), (least, least), "seed {seed}");
    }
}

/// Books of this size need splits and memory, but are beyond the brute force.
#[test]
fn it_agrees_with_the_passes_and_stays_true_without_room() {
    let monitor = Monitor::default();
    let cutoff = Cutoff::new(None, &monitor);
    let mut unproven = 0;
    for seed in 0..300 {
        let instance = book(seed, 14).instance();
        let (bound, cost) = grow(&instance, usize::MAX);
        if !instance.open.is_empty() {
            let prices = Dual::new(&instance, &by_deadline(&instance)).prices();
            let pass =
                Exact::new(&instance, &prices, None).pass(cost + 1, (1 << 20, u64::MAX), &cutoff);
            let least = pass.unwrap().draft.unwrap().cost;
            assert_eq!((bound, cost), (least, least), "seed {seed}");
        }
        let cramped = grow(&instance, 0);
        assert!(cramped.0 <= cost, "seed {seed}");
        unproven += usize::from(cramped.0 < cramped.1);
    }
    assert!(unproven > 0);
}
