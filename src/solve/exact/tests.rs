//! The bounds and the passes alone, with no plan to start from, against a brute force.

use fastrand::Rng;

use super::Exact;
use crate::solve::bounds::{Dual, Routed};
use crate::solve::instance::Draft;
use crate::solve::oracle::{Book, Order};
use crate::{Cutoff, Monitor, Shortfall};

#[test]
fn it_finds_and_proves_the_optimum_at_any_prices() {
    let monitor = Monitor::default();
    let cutoff = Cutoff::new(None, &monitor);
    for seed in 0..600 {
        let book = Book::draw(seed, 7);
        let (instance, least) = (book.instance(), book.least(0, 0, (0, None)) as f64);
        let loss = |cost| (instance.money.amount(cost).to_f64() * 1e6).round() / 1e6;
        let empty = Draft::new(&instance, vec![Vec::new(); instance.bank_of.len()]);
        if instance.open.is_empty() {
            assert_eq!(loss(empty.cost), least);
            continue;
        }
        let mut dual = Dual::new(&instance, &crate::solve::search::by_deadline(&instance));
        for _ in 0..seed % 3 * 4 {
            dual.advance(&cutoff);
        }
        let prices = dual.prices();
        assert!(loss(prices.bound) <= least, "seed {seed}");
        let mut routed = Routed::new(&instance, &prices).filter(|_| seed % 4 > 0);
        if let Some(routed) = &mut routed {
            routed.advance(least as i128, &cutoff);
            assert!(loss(routed.bound()) <= least, "seed {seed}");
        }
        let pass = |width| {
            Exact::new(&instance, &prices, routed.as_ref())
                .pass(empty.cost + 1, (width, u64::MAX), &cutoff)
                .unwrap()
        };
        assert!(loss(pass(1).bound) <= least, "seed {seed}");
        let proof = pass(1 << 20);
        assert_eq!(
            (loss(proof.bound), loss(proof.draft.unwrap().cost)),
            (least, least),
            "seed {seed}"
        );
    }
}

/// Few distinct figures make many ties, where rules of precedence go wrong if they can.
#[test]
fn precedence_keeps_a_best_plan() {
    let monitor = Monitor::default();
    let cutoff = Cutoff::new(None, &monitor);
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let (len, most) = (random.usize(2..=10), [2, 3, 9][seed as usize % 3]);
        let reach = random.i64(1..=len as i64 * most);
        let order = |_| Order {
            value: 1 << 30,
            duration: random.i64(1..=most),
            release: 0,
            deadline: random.i64(-1..=reach),
            penalty: Some(random.i64(0..=most)),
            family: 0,
            only: None,
        };
        let book =
            Book { orders: (0..len).map(order).collect(), machines: 1, changeovers: [[0; 3]; 3] };
        let mut least = vec![0; 1 << len];
        for set in 1..1usize << len {
            let members = || book.orders.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1);
            let end: i64 = members().map(|(_, order)| order.duration).sum();
            let last = |(at, it): (usize, &Order)| {
                least[set ^ 1 << at] + it.penalty.unwrap() * (end - it.deadline).max(0)
            };
            least[set] = members().map(last).min().unwrap();
        }
        let instance = book.instance();
        assert_eq!(instance.precedence.is_some(), instance.has_penalties);
        let mut dual = Dual::new(&instance, &crate::solve::search::by_deadline(&instance));
        for _ in 0..seed % 2 * 5 {
            dual.advance(&cutoff);
        }
        let prices = dual.prices();
        let proof = Exact::new(&instance, &prices, None)
            .pass(Draft::new(&instance, vec![Vec::new()]).cost + 1, (1 << 20, u64::MAX), &cutoff)
            .unwrap();
        let least = least[(1 << len) - 1].into();
        assert!(prices.bound <= least, "seed {seed}");
        assert_eq!(
            (proof.bound, proof.draft.map(|it| it.cost)),
            (least, Some(least)),
            "seed {seed}"
        );
    }
}

#[test]
fn it_stops_at_its_memory_budget() {
    let book = (0..).map(|seed| Book::draw(seed, 40)).find(|book| book.orders.len() > 30).unwrap();
    let (instance, monitor) = (book.instance(), Monitor::default());
    let prices = Dual::new(&instance, &crate::solve::search::by_deadline(&instance)).prices();
    let mut exact = Exact::new(&instance, &prices, None);
    exact.bytes = 1 << 16;
    let outcome = exact.pass(1 << 30, (1 << 20, u64::MAX), &Cutoff::new(None, &monitor));
    assert_eq!(outcome.err(), Some(Shortfall::Memory));
}
