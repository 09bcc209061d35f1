use fastrand::Rng;

use super::SoftPaths;
use super::logs::{OF_ZERO, SUMS, log};
use super::network::{BACK, FORWARD, Network};
use crate::solve::routed::instance::{Builder, Instance};
use crate::solve::routed::testing::{Mix, instance};

/// Every second one has parts, waits and steps side by side.
fn shop(seed: u64) -> Instance {
    let mix = Mix { single: true, irregular: seed % 2 == 1, ..Mix::default() };
    instance(&mix.job_shop(seed, 12, 5)).with_lateness_as_loss()
}

#[test]
fn logarithms_add_as_their_numbers_do() {
    for (a, b) in [(1.0, 1.0), (3.0, 0.2), (1e-40, 7e-39), (5e9, 1.0)] {
        assert!(SUMS.of(log(a), log(b)).abs_diff(log(a + b)) <= 1, "{a} {b}");
    }
    assert_eq!(SUMS.of(OF_ZERO, log(0.3)), log(0.3));
}

#[test]
fn passes_keep_the_times_of_the_kernel() {
    let mut lowered = 0;
    for seed in 0..24 {
        let instance = shop(seed);
        let start = Builder::new(&instance).finish();
        let mut search = SoftPaths::new(&instance, &start, seed);
        for progress in [0.0, 0.5, 1.0] {
            search.run(100_000, progress);
            assert_eq!(search.solution().figures.cost, search.least, "{seed}");
        }
        lowered += usize::from(10 * search.least < 9 * start.figures.cost);
    }
    assert!(lowered > 20, "{lowered}");
}

#[test]
fn with_no_allowance_and_no_softness_the_order_that_counts_only_gains() {
    let mut gained = 0;
    for seed in 0..24 {
        let (instance, mut rng) = (shop(seed), Rng::with_seed(seed));
        let mut network = Network::new(&instance, &Builder::new(&instance).finish());
        let (last, mut finishes) = (instance.dues.len() - 1, Vec::new());
        network.soften(0.001);
        network.pass::<FORWARD>(&[], &mut rng);
        for _ in 0..30 {
            finishes.push(network.done(instance.dues[last].node));
            (0..=last).for_each(|due| network.weigh(due, if due == last { 0 } else { OF_ZERO }));
            network.pass::<BACK>(&[OF_ZERO], &mut rng);
            network.pass::<FORWARD>(&[OF_ZERO], &mut rng);
        }
        assert!(finishes.is_sorted_by(|a, b| a >= b), "{seed}");
        gained += usize::from(finishes.last() < finishes.first());
    }
    assert!(gained > 20, "{gained}");
}
