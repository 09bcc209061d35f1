//! Each move alone: it makes changes, and reports what they really cost.

use super::descent::Sequence;
use super::first::by_deadline;
use super::round::Search;
use super::ruin::Scratch;
use super::subproblem::{Current, Segment, Subproblem};
use crate::solve::parallel::bounds::Lagrangian;
use crate::solve::parallel::instance::Solution;
use crate::solve::testing::{Book, Order, unlimited};

/// How often `try_move` lowers the cost, over some random books.
fn gains(mut try_move: impl FnMut(&mut Current, usize, f64) -> Option<f64>) -> usize {
    let mut gains = 0;
    for seed in 0..60 {
        let mut book = Book::draw(seed, 10..=30);
        book.orders
            .iter_mut()
            .for_each(|order| (order.duration, order.must) = (order.duration + 15, false));
        let instance = book.instance();
        let first = by_deadline(&instance);
        let segment = |(machine, rows): (usize, &Vec<u32>)| Segment {
            machine,
            state: instance.class(machine).start,
            rows: rows.clone(),
            guard: None,
        };
        let (segments, pool): (Vec<_>, _) =
            (first.sequences.iter().enumerate().map(segment).collect(), first.left_out(&instance));
        let (part, lines) = Subproblem::new(
            &instance,
            &segments,
            &pool,
            |row| instance.jobs[row as usize].value as f64,
            None,
        );
        let (mut current, mut cost) =
            (Current::new(&part, lines, fastrand::Rng::with_seed(seed)), first.cost);
        for _ in 0..200 {
            let line = current.below(segments.len());
            let change = try_move(&mut current, line, first.cost as f64 / 50.0).unwrap_or(0.0);
            let rows = current
                .lines
                .iter()
                .map(|line| line.orders.iter().map(|&at| part.rows[at as usize]).collect());
            let now = Solution::new(&instance, rows.collect()).cost;
            assert_eq!(change, (now - cost) as f64, "seed {seed}");
            (gains, cost) = (gains + usize::from(now < cost), now);
        }
    }
    gains
}

#[test]
fn reordering() {
    assert!(gains(|current, line, bar| current.reorder(line, bar, &mut Vec::new())) > 20);
}

#[test]
fn cross_exchange() {
    let exchange = |current: &mut Current, line, bar| {
        (current.lines.len() > 1)
            .then(|| current.cross_exchange(line, bar, &mut Default::default()))?
    };
    assert!(gains(exchange) > 20);
}

#[test]
fn insertion() {
    assert!(
        gains(|current, line, bar| (!current.pool.is_empty()).then(|| current.insert(line, bar))?)
            > 20
    );
}

#[test]
fn ruin_and_recreate() {
    assert!(gains(|current, _, bar| current.ruin_and_recreate(bar, &mut Scratch::default())) > 20);
}

#[test]
fn a_descent_puts_late_orders_in_smiths_order() {
    let orders =
        (1..=12).map(|rate| Order::new(1 << 30, 1 + rate % 2, 0).paying(rate * (1 + rate % 2)));
    let mut sequence = Sequence::new(&Book::plain(orders.collect(), 1).instance());
    sequence.descend(&mut fastrand::Rng::with_seed(0));
    assert_eq!(sequence.orders, (0..12).rev().collect::<Vec<_>>());
}

#[test]
fn a_rolling_horizon_puts_off_the_orders_that_can_best_wait() {
    // All are late at once, so the best plan is in Smith's order. No step sees more than a few.
    let order = |at: i64| Order::new(1 << 30, 1, 0).paying(1 + at * 37 % 101);
    let book = Book::plain((0..101).map(order).collect(), 2);
    let (instance, cutoff) = (book.instance(), unlimited());
    let first = by_deadline(&instance);
    let mut ascent = Lagrangian::new(&instance, &first);
    while !ascent.is_done() {
        ascent.advance(&cutoff);
    }
    let prices = ascent.prices();
    let (plan, _) = Search::new(&instance, 0, false).roll(&prices, 3000, &cutoff).unwrap();
    assert!(first.cost > prices.bound * 13 / 10 && plan.cost < prices.bound * 102 / 100);
}

#[test]
fn drag_bars_a_move_that_only_adds_changeovers() {
    let orders = (0..6).map(|at| Order::new(5, 1, 99).of_family(at / 3));
    let instance = Book::plain(orders.collect(), 1).switching(2).instance();
    let rows = (0..6).collect();
    let segment = Segment { machine: 0, state: instance.class(0).start, rows, guard: None };
    let (part, lines) = Subproblem::new(&instance, &[segment], &[], |_| 5.0, None);
    let most = |drag| {
        let mut current = Current::new(&part, lines.clone(), fastrand::Rng::with_seed(0));
        current.drag = drag;
        let switching = |_| {
            current.try_move(0.0, &mut Default::default());
            current.ruin_and_recreate(0.0, &mut Scratch::default());
            part.switching(0, &current.lines[0])
        };
        (0..200).map(switching).max()
    };
    assert!(most(1.0) == Some(2) && most(0.0) > Some(2));
}
