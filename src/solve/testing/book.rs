//! Books in whole minutes. Each kind of time has a grid of its own, so times tie and fall between.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use fastrand::Rng;

use crate::Monitor;
use crate::columns::{Decimal, RowSet, Scale, Times, Values};
use crate::model::{
    self, Case, ChangeoverTable, Changeovers, Charge, Durations, Families, Lists, Penalties, Terms,
};
use crate::solve::parallel::instance::Instance;
use crate::time::{Calendar, MINUTE, Origin, Zone};

pub const DAY: i64 = 1440;
pub const FAMILIES: usize = 3;
/// When Bucharest's clocks change in 2026, in minutes since 1970, and its offsets before and after.
const CHANGES: [(i64, i64, i64); 2] = [(29_579_100, 120, 180), (29_881_500, 180, 120)];

#[derive(Clone, Copy, Debug, Default)]
pub struct Order {
    pub value: i64,
    pub duration: i64,
    pub release: i64,
    pub deadline: i64,
    pub penalty: Option<i64>,
    pub family: usize,
    /// The one machine that it needs, if any.
    pub only: Option<usize>,
    pub must: bool,
}

impl Order {
    pub fn new(value: i64, duration: i64, deadline: i64) -> Self {
        Self { value, duration, deadline, ..Self::default() }
    }

    pub fn released(self, release: i64) -> Self {
        Self { release, ..self }
    }

    pub fn paying(self, penalty: i64) -> Self {
        Self { penalty: Some(penalty), ..self }
    }

    pub fn of_family(self, family: usize) -> Self {
        Self { family, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Machine {
    /// It takes twice as long.
    pub is_slow: bool,
    /// A changeover takes it twice as long as the reverse one takes the others.
    pub is_awkward: bool,
    pub ready: i64,
    pub down: Vec<Range<i64>>,
    /// Each day's shifts by the wall clock. With none it is always open.
    pub shifts: Vec<Range<i64>>,
    pub family: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Book {
    pub orders: Vec<Order>,
    pub machines: Vec<Machine>,
    pub changeovers: [[i64; FAMILIES]; FAMILIES],
    /// The minutes that a penalty is for.
    pub per: i64,
    /// In minutes since 1970, shortly before `change`.
    pub start: i64,
    pub change: (i64, i64, i64),
}

/// What a book's minute and its unit of money stand for in a case.
#[derive(Clone, Copy)]
pub struct Units {
    pub minute: i64,
    pub money: Decimal,
}

impl Units {
    pub const PLAIN: Self = Self { minute: MINUTE, money: Decimal { units: 1, scale: 0 } };
}

/// Multiples of one step.
struct Grid(i64);

impl Grid {
    fn draw(random: &mut Rng) -> Self {
        Self([60, 60, 60, 30, 30, 20, 15, 45, 7][random.usize(..9)])
    }

    fn at(&self, random: &mut Rng, range: RangeInclusive<i64>) -> i64 {
        random.i64(range).div_euclid(self.0) * self.0
    }
}

impl Book {
    /// Machines that are alike and never rest, with no changeovers.
    pub fn plain(orders: Vec<Order>, machines: usize) -> Self {
        Self {
            orders,
            machines: vec![Machine::default(); machines],
            changeovers: [[0; FAMILIES]; FAMILIES],
            per: 1,
            start: CHANGES[0].0,
            change: CHANGES[0],
        }
    }

    /// The same book, with one time between any two families.
    pub fn switching(self, time: i64) -> Self {
        let changeovers =
            std::array::from_fn(|a| std::array::from_fn(|b| time * i64::from(a != b)));
        Self { changeovers, ..self }
    }

    pub fn draw(seed: u64, orders: RangeInclusive<usize>) -> Self {
        let random = &mut Rng::with_seed(seed);
        let (len, count) = (random.usize(orders), random.usize(1..=3));
        let [waits, charges, switches, binds, promises, rests, differs, instant] =
            [45, 40, 40, 25, 25, 55, 35, 20].map(|percent| random.u8(..100) < percent);
        let [durations, deadlines, releases, hours, pauses] = [(); 5].map(|()| Grid::draw(random));
        let longest = random.i64(1..=4) * 60 + durations.0;
        let reach =
            len as i64 * longest * random.i64(1..=if rests { 8 } else { 4 }) / 6 / count as i64
                + 90;
        let dearest = [3, 40, 1000][random.usize(..3)];
        let order = |_| {
            let release =
                releases.at(random, 0..=reach * 2 / 3) * i64::from(waits && random.u8(..4) > 0);
            let soonest = if random.bool() { release } else { -10 };
            Order {
                value: random.i64(0..=dearest),
                duration: durations.at(random, durations.0..=longest)
                    * i64::from(!instant || random.bool()),
                release,
                deadline: deadlines.at(random, soonest..=reach),
                penalty: Some(random.i64(0..=dearest / 3 + 1))
                    .filter(|_| charges && random.u8(..5) > 0),
                family: random.usize(..FAMILIES),
                only: Some(random.usize(..count)).filter(|_| binds && random.u8(..4) == 0),
                must: promises && random.usize(..len.max(4)) == 0,
            }
        };
        let mut book = Self::plain((0..len).map(order).collect(), count);
        book.per = [1, 60, 60, 90, DAY][random.usize(..5)];
        book.change = CHANGES[random.usize(..2)];
        book.start = book.change.0 - pauses.at(random, 0..=reach.min(2 * DAY));
        let shifts = |random: &mut Rng| {
            let mut edges: Vec<_> =
                (0..random.usize(4..16)).map(|_| hours.at(random, 0..=DAY)).collect();
            edges.extend([0, DAY]);
            edges.sort_unstable();
            edges.dedup();
            edges.chunks_exact(2).map(|pair| pair[0]..pair[1]).collect::<Vec<_>>()
        };
        let shared = if rests && random.u8(..4) > 0 { shifts(random) } else { Vec::new() };
        let some = |random: &mut Rng| differs && random.u8(..3) == 0;
        let down = |random: &mut Rng| {
            let from = pauses.at(random, -60..=reach);
            from..from + hours.at(random, 0..=240)
        };
        let closed: Vec<_> =
            (0..random.usize(..3) * usize::from(rests)).map(|_| down(random)).collect();
        for machine in &mut book.machines {
            *machine = Machine {
                is_slow: some(random),
                is_awkward: some(random),
                ready: if some(random) { pauses.at(random, 0..=reach / 2) } else { 0 },
                down: if some(random) { vec![down(random)] } else { closed.clone() },
                shifts: if some(random) { shifts(random) } else { shared.clone() },
                family: some(random).then(|| random.usize(..FAMILIES)),
            };
        }
        if switches {
            // Short and long times side by side break the triangle inequality.
            let (step, is_even) = (Grid::draw(random).0, random.bool());
            let mut time =
                |a, b| if is_even { i64::from(a != b) } else { [0, 0, 1, 5][random.usize(..4)] };
            book.changeovers = std::array::from_fn(|a| std::array::from_fn(|b| step * time(a, b)));
        }
        book
    }

    /// The same book with its rows and its machines in another order.
    pub fn shuffled(&self, random: &mut Rng) -> Self {
        let (mut book, count) = (self.clone(), self.machines.len());
        let turn = random.usize(..count);
        random.shuffle(&mut book.orders);
        book.machines.rotate_right(turn);
        book.orders
            .iter_mut()
            .for_each(|order| order.only = order.only.map(|at| (at + turn) % count));
        book
    }

    pub fn instance(&self) -> Instance {
        Instance::new(&self.case(Units::PLAIN), &Monitor::default()).unwrap()
    }

    pub fn case(&self, units: Units) -> Case {
        let column =
            |item: &dyn Fn(&Order) -> i64| self.orders.iter().map(item).collect::<Vec<_>>();
        let codes = |item: fn(&Order) -> usize| {
            self.orders.iter().map(|order| item(order) as u32).collect()
        };
        let times = |item: fn(&Order) -> i64| {
            Arc::new(
                Times::from_micros(&column(&|order| item(order) * units.minute), Scale::Hours)
                    .unwrap(),
            )
        };
        let money = |item: fn(&Order) -> i64| {
            let amount = |row: usize| item(&self.orders[row]) as u128 * units.money.units;
            let amount = |row| Decimal { units: amount(row), ..units.money };
            Arc::new(Values::from_decimals(self.orders.len(), amount).unwrap())
        };
        let table = |changeovers: &[[i64; FAMILIES]; FAMILIES]| {
            let pairs = (0..FAMILIES * FAMILIES).map(|at| (at / FAMILIES, at % FAMILIES));
            let pairs =
                pairs.map(|(a, b)| (Some(a as u32), b as u32, changeovers[a][b] * units.minute));
            ChangeoverTable::new(vec![0; FAMILIES], pairs)
        };
        let reversed = std::array::from_fn(|a| std::array::from_fn(|b| 2 * self.changeovers[b][a]));
        let changeovers = Changeovers {
            tables: vec![table(&self.changeovers), table(&reversed)],
            table_of: self.machines.iter().map(|machine| machine.is_awkward.into()).collect(),
            initial: self
                .machines
                .iter()
                .map(|machine| machine.family.map(|family| family as u32))
                .collect(),
        };
        let charge = |order: &Order| order.penalty.map_or(Charge::Whole, |_| Charge::Money);
        let singles = (0..self.machines.len() as u32).map(|at| vec![at]);
        let has = |test: fn(&Order) -> bool| self.orders.iter().any(test);
        let terms = Terms {
            contract: None,
            release: Some(column(&|order| order.release * units.minute)),
            must: Some(RowSet::of_flags(
                &self.orders.iter().map(|order| order.must).collect::<Vec<_>>(),
            )),
            allowed: has(|order| order.only.is_some()).then(|| Lists {
                sets: [vec![]].into_iter().chain(singles).collect(),
                codes: codes(|order| order.only.map_or(0, |at| at + 1)),
            }),
            penalties: has(|order| order.penalty.is_some()).then(|| Penalties {
                rates: model::Charges {
                    amounts: money(|order| order.penalty.unwrap_or(0)),
                    charges: self.orders.iter().map(charge).collect(),
                },
                per: (self.per * units.minute).into(),
            }),
            families: Some(Families {
                codes: codes(|order| order.family),
                changeovers: changeovers.into(),
            }),
            previous: None,
            routes: None,
        };
        let durations = Durations::Each(times(|order| order.duration));
        let case = Case::new(
            money(|order| order.value),
            times(|order| order.deadline),
            durations,
            self.shop(units).into(),
        );
        case.unwrap().with_terms(Some(terms.into())).unwrap()
    }

    fn shop(&self, units: Units) -> model::Shop {
        let calendar = |shifts: &[Range<i64>]| {
            let on = |day| {
                shifts.iter().map(move |shift| {
                    (day * DAY + shift.start) * MINUTE..(day * DAY + shift.end) * MINUTE
                })
            };
            (!shifts.is_empty())
                .then(|| Arc::new(Calendar::new((0..7).flat_map(on).collect(), Vec::new())))
        };
        let (shared, micros) = (&self.machines[0].shifts, |time| i128::from(time * units.minute));
        let is_shared = self.machines.iter().all(|machine| machine.shifts == *shared);
        let machine = |own: &Machine| model::Machine {
            capacity: None,
            pauses: true,
            speed: Decimal { units: if own.is_slow { 5 } else { 10 }, scale: 1 },
            calendar: calendar(&own.shifts).filter(|_| !is_shared),
            ready: micros(own.ready),
            is_unlimited: false,
            down: own.down.iter().map(|span| micros(span.start)..micros(span.end)).collect(),
        };
        model::Shop {
            origin: Origin {
                start: Some(self.start * MINUTE),
                zone: Zone::new("Europe/Bucharest").ok(),
            },
            calendar: calendar(shared).filter(|_| is_shared),
            machines: model::Machines::Listed(self.machines.iter().map(machine).collect()),
        }
    }
}
