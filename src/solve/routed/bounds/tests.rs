//! Each bound and the exact search face the brute force alone, with no other search.

use super::{Exact, Prices, least_figures};
use crate::model::Aims;
use crate::solve::routed::instance::{Builder, Instance};
use crate::solve::routed::testing::{Mix, instance, least_loss};

/// The least cost, and the work that its proof took.
fn proven(instance: &Instance, prices: Option<&Prices>) -> (i128, u64) {
    let mut best = Builder::new(instance).finish();
    let mut exact = Exact::new(instance, Aims::default()).unwrap();
    exact.completion = prices.and_then(Prices::completion);
    let work = (1..).find(|_| exact.run(&mut best, 100)).unwrap();
    (best.figures.cost, 100 * work)
}

/// The prices after that many grids, and their best bound.
fn climbed(instance: &Instance, grids: usize) -> (Prices<'_>, i128) {
    let mut prices = Prices::new(instance, &Builder::new(instance).finish());
    let bounds = std::iter::repeat_with(|| prices.turn().1).flatten().take(grids).max();
    (prices, bounds.unwrap())
}

#[test]
fn no_bound_exceeds_the_least_loss_which_the_exact_search_finds() {
    let mut raised = 0;
    // Fine times take a large grid.
    for seed in (0..320).filter(|&seed| !Mix::of(seed).fine || seed % 7 == 0) {
        let case = Mix::of(seed).case(seed, 3, 2);
        let (instance, least) = (instance(&case), least_loss(&case));
        let (prices, bound) = climbed(&instance, 1 + seed as usize % 3);
        for (cost, _) in [proven(&instance, None), proven(&instance, Some(&prices))] {
            assert_eq!(instance.tariff.money.amount(cost).to_f64(), least, "{seed}");
            assert!(bound <= cost && least_figures(&instance).cost <= cost, "{seed}");
        }
        raised += usize::from(bound > least_figures(&instance).cost);
    }
    assert!(raised > 20, "{raised}");
}

#[test]
fn no_bound_exceeds_the_proven_loss_of_a_larger_book() {
    for seed in 0..48 {
        let instance = instance(&Mix { fine: false, ..Mix::of(seed) }.case(seed, 4, 3));
        let ((prices, bound), (cost, _)) = (climbed(&instance, 3), proven(&instance, None));
        assert!(bound <= cost && proven(&instance, Some(&prices)).0 == cost, "{seed}");
    }
}

fn work(mix: Mix, (orders, steps): (usize, usize), has_prices: bool) -> u64 {
    let of_seed = |seed| {
        let instance = instance(&mix.case(seed, orders, steps));
        proven(&instance, has_prices.then(|| climbed(&instance, 4).0).as_ref()).1
    };
    (0..4).map(of_seed).sum()
}

const PENALTIES: Mix = Mix {
    penalties: true,
    changeovers: false,
    crews: false,
    irregular: false,
    fine: false,
    single: false,
};

/// Without dominance it takes 244,000, without the conflict set 423,000, and without the rule for
/// like machines 61,500.
#[test]
fn each_rule_of_branching_shortens_a_proof() {
    assert!(work(PENALTIES, (5, 3), false) < 50_000);
}

#[test]
fn prices_shorten_a_proof() {
    assert!(3 * work(PENALTIES, (5, 3), true) < 2 * work(PENALTIES, (5, 3), false));
}

/// It takes 57,200 if lost jobs stay.
#[test]
fn leaving_lost_jobs_shortens_a_proof() {
    assert!(work(Mix::default(), (7, 2), false) < 55_000);
}
