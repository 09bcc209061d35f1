//! The tree alone, with no plan to start from.

use super::Tree;
use crate::solve::parallel::beam::Beam;
use crate::solve::parallel::bounds::Lagrangian;
use crate::solve::parallel::instance::{Instance, Solution, complete};
use crate::solve::parallel::search::by_deadline;
use crate::solve::testing::{Book, Oracle, unlimited};

/// A book in which each order takes time.
fn book(seed: u64, most: usize) -> Book {
    let mut book = Book::draw(seed, 1..=most);
    book.orders
        .iter_mut()
        .for_each(|order| (order.duration, order.must) = (order.duration + 30, false));
    book
}

/// The bound and the plan at which a tree ends, if its open nodes may take that many `bytes`.
fn grow(instance: &Instance, bytes: usize) -> (i128, Solution) {
    let cutoff = unlimited();
    let mut best = Solution::new(instance, vec![Vec::new(); instance.class_of.len()]);
    let mut tree = Tree::new(instance, best.cost, &[], &cutoff).unwrap();
    (tree.bytes, tree.turn) = (bytes, 20_000);
    let mut bound = 0;
    while !tree.is_done() {
        tree.advance(best.cost, &cutoff).0.into_iter().for_each(|solution| best.adopt(solution));
        bound = bound.max(tree.bound());
    }
    (bound, best)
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
        let (oracle, instance) = (Oracle::new(&book), book.instance());
        let (bound, best) = grow(&instance, usize::MAX);
        let (rows, machines) = complete(&instance, &best, &[]);
        let mut paths = vec![Vec::new(); book.machines.len()];
        rows.into_iter().for_each(|row| paths[machines[row as usize] as usize].push(row as u32));
        assert_eq!(
            (bound, Some(oracle.run(&paths).1)),
            (best.cost, oracle.least(false)),
            "seed {seed}"
        );
    }
}

/// Books of this size need splits and memory, but are beyond the brute force.
#[test]
fn it_agrees_with_the_passes_and_stays_true_without_room() {
    let cutoff = unlimited();
    let mut unproven = 0;
    for seed in 0..300 {
        let instance = book(seed, 14).instance();
        let (bound, Solution { cost, .. }) = grow(&instance, usize::MAX);
        if !instance.open.is_empty() {
            let prices = Lagrangian::new(&instance, &by_deadline(&instance)).prices();
            let pass = Beam::new(&instance, &prices).pass(cost + 1, (1 << 20, u64::MAX), &cutoff);
            let least = pass.unwrap().solution.unwrap().cost;
            assert_eq!((bound, cost), (least, least), "seed {seed}");
        }
        let cramped = grow(&instance, 0);
        assert!(cramped.0 <= cost, "seed {seed}");
        unproven += usize::from(cramped.0 < cramped.1.cost);
    }
    assert!(unproven > 0);
}
