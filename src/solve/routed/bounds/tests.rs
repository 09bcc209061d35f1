//! Each bound and the exact search face the brute force alone, with no other search.

use super::rules::Rule;
use super::{Exact, Prices, least_figures};
use crate::model::{Aims, Case, ChangeoverTable, Changeovers, Families, Lists, Machines, Terms};
use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::solve::routed::testing::{Mix, by_rule, instance, least_loss, pinned};
use crate::time::HOUR;
use crate::timing::Class;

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

#[test]
fn a_pinned_step_holds_its_time_in_the_bound() {
    let mut raised = 0;
    for seed in 0..64 {
        let free =
            instance(&Mix { fine: false, changeovers: false, ..Mix::of(seed) }.case(seed, 4, 2));
        // The last step of two orders stays where a poor plan has it.
        let poor = Builder::new(&free).finish();
        let ends = free.dues.iter().map(|due| due.node).filter(|&at| !free.node(at).is_join());
        let instance = pinned(&free, ends.take(2).map(|at| (at, poor.runs[at as usize].begin)));
        let bound = climbed(&instance, 3).1;
        assert!(bound <= proven(&instance, None).0, "{seed}");
        raised += usize::from(bound > proven(&free, None).0.max(least_figures(&instance).cost));
    }
    assert!(raised >= 5, "{raised}");
}

fn work(mix: Mix, (orders, steps): (usize, usize), has_prices: bool) -> u64 {
    let of_seed = |seed| {
        let instance = instance(&mix.case(seed, orders, steps));
        proven(&instance, has_prices.then(|| climbed(&instance, 4).0).as_ref()).1
    };
    (0..4).map(of_seed).sum()
}

/// The best plan under some rules, whether they hold or not, and the work that it took.
fn best_under(instance: &Instance, rules: &[Rule]) -> (Solution, u64) {
    let mut best = Builder::new(instance).finish();
    let mut exact = Exact::new(instance, Aims::default()).unwrap();
    exact.rules = rules.to_vec();
    let work = (1..).find(|_| exact.run(&mut best, 100)).unwrap();
    (best, 100 * work)
}

#[test]
fn no_rule_prunes_the_optimum_and_no_bound_on_its_way_exceeds_it() {
    for seed in 0..300 {
        let instance = instance(&Mix::wide(seed).case(seed, 3, 2));
        let (best, (prices, bound)) = (best_under(&instance, &[]).0, climbed(&instance, 2));
        let least = best.figures.cost;
        for rule in Rule::ALL.into_iter().filter(|rule| rule.holds(&instance, Aims::default())) {
            assert_eq!(best_under(&instance, &[rule]).0.figures.cost, least, "{seed} {rule:?}");
        }
        assert_eq!(proven(&instance, Some(&prices)).0, least, "{seed}");
        let mut exact = Exact::new(&instance, Aims::default()).unwrap();
        exact.completion = prices.completion();
        assert!(bound.max(exact.highest_bound_along(&best)) <= least, "{seed}");
    }
}

#[test]
fn a_rule_misses_the_optimum_where_a_property_that_it_needs_is_broken() {
    let graded = Mix { penalties: true, single: true, ..Mix::default() };
    for (rule, mix) in [
        (Rule::Conflict, Mix { changeovers: true, ..graded }),
        (Rule::Conflict, Mix { stock: true, ..graded }),
        (Rule::LostJobs, Mix { changeovers: true, penalties: false, ..graded }),
    ] {
        let misses = |seed| {
            let instance = instance(&mix.case(seed, 3, 2));
            let cost = |rules| best_under(&instance, rules).0.figures.cost;
            let is_missed = cost(&[rule]) > cost(&[Rule::Dominance]);
            assert!(!(is_missed && rule.holds(&instance, Aims::default())), "{seed}");
            is_missed
        };
        assert!((0..20_000).any(misses), "{rule:?}");
    }
}

fn penalties() -> Mix {
    Mix { penalties: true, ..Mix::default() }
}

#[test]
fn each_rule_of_branching_shortens_a_proof() {
    let work = |mix: Mix, (orders, steps), without: Option<Rule>| -> u64 {
        let rules: Vec<_> = Rule::ALL.into_iter().filter(|&rule| Some(rule) != without).collect();
        (0..4).map(|seed| best_under(&instance(&mix.case(seed, orders, steps)), &rules).1).sum()
    };
    for (rule, mix, size) in [
        (Rule::Dominance, penalties(), (5, 3)),
        (Rule::Conflict, penalties(), (5, 3)),
        (Rule::LikeSlots, penalties(), (5, 3)),
        (Rule::LostJobs, Mix::default(), (7, 2)),
    ] {
        assert!(work(mix, size, None) < work(mix, size, Some(rule)), "{rule:?}");
    }
}

#[test]
fn prices_shorten_a_proof() {
    assert!(3 * work(penalties(), (5, 3), true) < 2 * work(penalties(), (5, 3), false));
}

#[test]
fn no_bound_on_a_coarse_grid_of_paced_time_exceeds_the_least_loss() {
    let (mut paced, mut raised) = (0, 0);
    for seed in 0..400 {
        let instance = instance(&Mix { nights: true, ..Mix::wide(seed) }.case(seed, 4, 2));
        let (best, cell) = (best_under(&instance, &[Rule::Dominance]).0, 1 + seed as i64 % 5);
        let mut prices = Prices::no_finer_than(cell, &instance, &best);
        let bound = std::iter::repeat_with(|| prices.turn().1).flatten().take(4).max().unwrap();
        assert!(bound <= best.figures.cost, "{seed}");
        paced += usize::from(instance.plant.pace.is_some());
        raised +=
            usize::from(instance.plant.pace.is_some() && bound > least_figures(&instance).cost);
    }
    assert!(paced > 200 && raised > 40, "{paced} {raised}");
}

/// The best bound of a case after some grids, in money.
fn bound_of(case: &Case) -> f64 {
    let instance = instance(case);
    instance.tariff.money.amount(climbed(&instance, 5).1).to_f64()
}

#[test]
fn changeovers_raise_the_bound_and_never_above_the_proven_loss() {
    let mut raised = 0;
    for seed in 0..60 {
        let mix = Mix { nights: seed % 3 == 0, setups: seed % 5 == 0, ..penalties() };
        let (case, families) = (mix.case(seed, 4, 2), 3 + seed as u32 % 6);
        let machines = if seed % 4 == 0 { vec![1, 2] } else { vec![0] };
        let allowed = Some(Lists { sets: [machines].into(), codes: vec![0; 8] });
        let plain = Terms { allowed, ..case.terms().clone() };
        // In some, a step has a changeover after its own family too.
        let own = (0..families).map(|family| (Some(family), family, seed as i64 % 7 / 4 * HOUR));
        let times = (0..families).map(|family| (2 + i64::from(family % 2)) * HOUR / 2).collect();
        let tables = vec![ChangeoverTable::new(times, own)];
        let changeovers = Changeovers { tables, table_of: vec![], initial: vec![] }.into();
        let codes = (0..8).map(|row| row % families).collect();
        let terms = Terms { families: Some(Families { codes, changeovers }), ..plain.clone() };
        let [plain, case] =
            [plain, terms].map(|terms| case.clone().with_terms(Some(terms.into())).unwrap());
        let (instance, bound) = (instance(&case), bound_of(&case));
        assert!(
            bound <= instance.tariff.money.amount(proven(&instance, None).0).to_f64(),
            "{seed}"
        );
        raised += usize::from(bound > 1.02 * bound_of(&plain));
    }
    assert!(raised > 20, "{raised}");
}

#[test]
fn members_on_other_hours_have_a_price_and_the_bound_stays_true() {
    let mut raised = [0; 2];
    for seed in 0..120 {
        let mix = Mix { crews: true, setups: seed % 2 == 1, ..penalties() };
        let mut case = mix.case(seed, 4, 2).with_deadlines(|_| 0).unwrap();
        let mut shop = (*case.shop).clone();
        let Machines::Listed(machines) = &mut shop.machines else {
            unreachable!("they are listed")
        };
        let rests = |hours: &[(i64, i64)]| -> Vec<_> {
            hours.iter().map(|&(from, to)| (from * HOUR).into()..(to * HOUR).into()).collect()
        };
        machines[seed as usize % 4].down = rests(&[(4, 7)]);
        (machines[4].down, machines[5].down) = (rests(&[(0, 5), (8, 9)]), rests(&[(0, 99)]));
        case.shop = shop.into();
        let instance = instance(&case);
        let mut prices =
            Prices::no_finer_than(1 + seed as i64 / 2 % 3, &instance, &by_rule(&instance));
        let bound = std::iter::repeat_with(|| prices.turn().1).flatten().take(5).max().unwrap();
        assert!(bound <= proven(&instance, None).0, "{seed}");
        let first = |class: &Class| instance.plant.machines[class.slots.start];
        let member = instance.plant.classes.iter().position(|class| first(class) == 4);
        let is_dear = |class| (0..100).any(|point| prices.market.best(class, point) > Some(0.0));
        raised[seed as usize % 2] += usize::from(member.is_some_and(is_dear));
    }
    assert!(raised[0] > 15 && raised[1] > 5, "{raised:?}");
}
