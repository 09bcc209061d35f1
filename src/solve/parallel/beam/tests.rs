//! The passes alone, with no plan to start from.

use fastrand::Rng;

use super::Beam;
use crate::Shortfall;
use crate::solve::parallel::bounds::Lagrangian;
use crate::solve::parallel::instance::Solution;
use crate::solve::testing::{Book, Order, unlimited};

/// Few distinct figures make many ties, where rules of precedence go wrong if they can.
#[test]
fn precedence_keeps_a_best_plan() {
    let cutoff = unlimited();
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let (len, most) = (random.usize(2..=10), [2, 3, 9][seed as usize % 3]);
        let reach = random.i64(1..=len as i64 * most);
        let order = |_| Order {
            value: 1 << 30,
            duration: random.i64(1..=most),
            deadline: random.i64(-1..=reach),
            penalty: Some(random.i64(0..=most)),
            ..Order::default()
        };
        let book = Book::plain((0..len).map(order).collect(), 1);
        let mut least = vec![0; 1 << len];
        for set in 1..1usize << len {
            let members = || book.orders.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1);
            let end: i64 = members().map(|(_, order)| order.duration).sum();
            let last = |(at, order): (usize, &Order)| {
                least[set ^ 1 << at] + order.penalty.unwrap() * (end - order.deadline).max(0)
            };
            least[set] = members().map(last).min().unwrap();
        }
        let instance = book.instance();
        assert_eq!(instance.precedence.is_some(), instance.has_penalties);
        let mut ascent =
            Lagrangian::new(&instance, &crate::solve::parallel::search::by_deadline(&instance));
        for _ in 0..seed % 2 * 5 {
            ascent.advance(&cutoff);
        }
        let prices = ascent.prices();
        let proof = Beam::new(&instance, &prices)
            .pass(Solution::new(&instance, vec![Vec::new()]).cost + 1, (1 << 20, u64::MAX), &cutoff)
            .unwrap();
        let (least, loss) =
            (least[(1 << len) - 1] as f64, |cost| instance.money.amount(cost).to_f64());
        assert!(loss(prices.bound) <= least, "seed {seed}");
        assert_eq!(
            (loss(proof.bound), proof.solution.map(|solution| loss(solution.cost))),
            (least, Some(least)),
            "seed {seed}"
        );
    }
}

#[test]
fn it_stops_at_its_memory_budget() {
    let book = Book::draw(1, 40..=40);
    let instance = book.instance();
    let prices =
        Lagrangian::new(&instance, &crate::solve::parallel::search::by_deadline(&instance))
            .prices();
    let mut exact = Beam::new(&instance, &prices);
    exact.bytes = 1 << 16;
    let outcome = exact.pass(1 << 30, (1 << 20, u64::MAX), &unlimited());
    assert_eq!(outcome.err(), Some(Shortfall::Memory));
}
