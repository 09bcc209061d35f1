//! In tests the log of choices is tiny, so these searches also retrace from saved states.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::book::Order;
use super::search;
use crate::Cutoff;
use crate::Monitor;

/// The most that `(value, duration, deadline)` orders can earn, over every total duration.
fn plain_table(orders: &[(i64, i64, i64)]) -> i64 {
    let mut best = std::collections::BTreeMap::from([(0, 0)]);
    for &(value, duration, deadline) in orders {
        for (busy, earned) in best.clone() {
            if busy + duration <= deadline {
                let cell = best.entry(busy + duration).or_default();
                *cell = (earned + value).max(*cell);
            }
        }
    }
    best.into_values().max().unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(400)
    })]

    /// The units send the same book to narrow cells, wide cells and lists of states.
    #[test]
    fn every_kind_of_frontier_is_optimal(
        drawn in vec((0..30i64, 1..30i64, 0..400i64), 0..140),
        correlated: bool,
        value_unit in prop::sample::select(vec![1, 1 << 40, 1 << 90]),
        time_unit in prop::sample::select(vec![1, 1 << 30]),
    ) {
        let mut book: Vec<_> = (drawn.into_iter())
            .map(|(value, time, slack)| (if correlated { time + 5 } else { value }, time, time + slack))
            .collect();
        book.sort_by_key(|order| order.2);
        let orders: Vec<_> = (book.iter())
            .map(|&(value, duration, deadline)| Order {
                value: i128::from(value) * value_unit,
                duration: duration * time_unit,
                deadline: deadline * time_unit,
            })
            .collect();
        let outcome = search::run(&orders, &Cutoff::new(None, &Monitor::default()), usize::MAX, |_, _| true);

        let (mut busy, mut earned) = (0, 0);
        for (order, _) in orders.iter().zip(&outcome.kept).filter(|(_, kept)| **kept) {
            (busy, earned) = (busy + order.duration, earned + order.value);
            prop_assert!(busy <= order.deadline);
        }
        prop_assert_eq!(earned, i128::from(plain_table(&book)) * value_unit);
        prop_assert_eq!((outcome.most, outcome.shortfall), (earned, None));
    }
}

/// Value equal to duration makes every subset a state of its own.
#[test]
fn running_out_of_memory_keeps_a_plan_and_a_true_bound() {
    let mut random = fastrand::Rng::with_seed(1);
    let durations: Vec<_> = (0..60).map(|_| random.i64(1 << 50..1 << 51)).collect();
    // Every other order fills the time exactly, so the optimum is known.
    let deadline: i64 = durations.iter().step_by(2).sum();
    let order = |&duration: &i64| Order { value: duration.into(), duration, deadline };
    let orders: Vec<_> = durations.iter().map(order).collect();
    let outcome =
        search::run(&orders, &Cutoff::new(None, &Monitor::default()), usize::MAX, |_, _| true);

    assert_eq!(outcome.shortfall, Some(crate::Shortfall::Memory));
    assert!(outcome.most >= deadline.into());
    let busy: i64 =
        durations.iter().zip(&outcome.kept).map(|(time, &kept)| time * i64::from(kept)).sum();
    assert!(deadline - deadline / 1000 < busy && busy < deadline);
}
