//! The bounds and the exact method alone, with no plan to start from, against a brute force.

use std::sync::Arc;

use fastrand::Rng;

use super::Exact;
use crate::columns::{Times, Values};
use crate::model::{
    Allowed, Case, Changeovers, Charge, Durations, Families, Machines, Penalties, Shop, Terms,
};
use crate::solve::bounds::{Dual, Routed};
use crate::solve::instance::{Draft, Instance};
use crate::time::HOUR;
use crate::{Cutoff, Monitor, Shortfall};

#[derive(Clone, Copy)]
struct Order {
    value: i64,
    duration: i64,
    release: i64,
    deadline: i64,
    penalty: Option<i64>,
    family: usize,
    /// The one machine that it needs, if any.
    only: Option<usize>,
}

struct Book {
    orders: Vec<Order>,
    machines: usize,
    changeovers: [[i64; 3]; 3],
}

impl Book {
    fn draw(seed: u64, most: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let (len, machines) = (random.usize(1..=most), random.usize(1..=3));
        let [waits, charges, switches, binds] = [(); 4].map(|()| random.bool());
        let reach = 4 * len as i64 / machines as i64 + 3;
        let order = |_| Order {
            value: random.i64(0..40),
            duration: random.i64(0..10),
            release: if waits { random.i64(0..reach / 2) } else { 0 },
            deadline: random.i64(0..reach),
            penalty: Some(random.i64(0..6)).filter(|_| charges && random.u8(..) > 50),
            family: random.usize(..3),
            only: Some(random.usize(..machines)).filter(|_| binds && random.u8(..) < 70),
        };
        let orders = (0..len).map(order).collect();
        let time = |_| if switches { [0, 1, 7][random.usize(..3)] } else { 0 };
        let times: [i64; 9] = std::array::from_fn(time);
        Self {
            orders,
            machines,
            changeovers: std::array::from_fn(|a| std::array::from_fn(|b| times[3 * a + b])),
        }
    }

    fn instance(&self) -> Instance {
        let column = |item: fn(&Order) -> i64| self.orders.iter().map(item).collect::<Vec<_>>();
        let codes = |item: fn(&Order) -> usize| {
            self.orders.iter().map(|order| item(order) as u32).collect()
        };
        let pairs = (0..9).map(|at| {
            ((Some(at / 3), at % 3), self.changeovers[at as usize / 3][at as usize % 3] * HOUR)
        });
        let changeovers =
            Arc::new(Changeovers { to: vec![0; 3], pairs: pairs.collect(), initial: Vec::new() });
        let charge = |order: &Order| order.penalty.map_or(Charge::Whole, |_| Charge::Money);
        let amounts =
            Values::from_ints(&column(|order| order.penalty.unwrap_or(0))).unwrap().into();
        let sets = [vec![], vec![0], vec![1], vec![2]][..=self.machines].into();
        let terms = Terms {
            release: Some(column(|order| order.release * HOUR)),
            allowed: Some(Allowed {
                sets,
                codes: codes(|order| order.only.map_or(0, |at| at + 1)),
            }),
            penalties: Some(Penalties {
                amounts,
                charges: self.orders.iter().map(charge).collect(),
                per: HOUR.into(),
            }),
            families: Some(Families { codes: codes(|order| order.family), changeovers }),
            ..Terms::default()
        };
        let case = Case::new(
            Values::from_ints(&column(|order| order.value)).unwrap().into(),
            Times::from_whole_hours(&column(|order| order.deadline)).into(),
            Durations::Each(Times::from_whole_hours(&column(|order| order.duration)).into()),
            Shop { machines: Machines::Identical(self.machines as u64), ..Shop::robot(None) }
                .into(),
        );
        Instance::new(&case.unwrap().with_terms(Some(terms.into())).unwrap(), &Monitor::default())
            .unwrap()
    }

    /// The least that the orders outside `done` lose, once `machine` is in this state.
    fn least(&self, done: u32, machine: usize, (free, family): (i64, Option<usize>)) -> i64 {
        let rest = || self.orders.iter().enumerate().filter(|(at, _)| done >> at & 1 == 0);
        if machine == self.machines {
            return rest().map(|(_, order)| order.value).sum();
        }
        let next = |(at, order): (usize, &Order)| {
            let changeover = family.map_or(0, |family| self.changeovers[family][order.family]);
            let finish = free.max(order.release) + changeover + order.duration;
            let loss = match finish - order.deadline {
                ..=0 => 0,
                late => order.penalty.map(|rate| rate * late).filter(|&loss| loss < order.value)?,
            };
            Some(loss + self.least(done | 1 << at, machine, (finish, Some(order.family))))
        };
        let able = rest().filter(|(_, order)| order.only.is_none_or(|only| only == machine));
        able.filter_map(next).fold(self.least(done, machine + 1, (0, None)), i64::min)
    }
}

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
