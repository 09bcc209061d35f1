//! Small random books, and a brute force that shares no code with the solvers.

use std::sync::Arc;

use fastrand::Rng;

use super::instance::Instance;
use crate::Monitor;
use crate::columns::{Times, Values};
use crate::model::{
    Allowed, Case, Changeovers, Charge, Durations, Families, Machines, Penalties, Shop, Terms,
};
use crate::time::HOUR;

#[derive(Clone, Copy)]
pub struct Order {
    pub value: i64,
    pub duration: i64,
    pub release: i64,
    pub deadline: i64,
    pub penalty: Option<i64>,
    pub family: usize,
    /// The one machine that it needs, if any.
    pub only: Option<usize>,
}

pub struct Book {
    pub orders: Vec<Order>,
    pub machines: usize,
    pub changeovers: [[i64; 3]; 3],
}

impl Book {
    pub fn draw(seed: u64, most: usize) -> Self {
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

    pub fn instance(&self) -> Instance {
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
    pub fn least(&self, done: u32, machine: usize, (free, family): (i64, Option<usize>)) -> i64 {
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
