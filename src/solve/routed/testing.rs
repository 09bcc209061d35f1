//! Small random cases, and their least loss by trying every plan on the evaluator.

use fastrand::Rng;

use super::instance::{Instance, Reading, Solution};
use super::search::first_plan;
use crate::columns::{Decimal, Scale, Times, Values};
use crate::model::{
    Case, ChangeoverTable, Changeovers, Charge, Charges, Durations, Families, Lists, Machine,
    Machines, Need, Penalties, Routes, Shop, Steps, Stock, Terms,
};
use crate::plan::{Choices, evaluate_teams};
use crate::time::{HOUR, Origin};
use crate::timing::Tick;
use crate::{Cutoff, Monitor};

/// The last is that of the members.
const CENTRES: [&[u32]; 4] = [&[0], &[1, 2], &[3], &[4, 5]];

/// What a case may have.
#[derive(Clone, Copy, Default)]
pub struct Mix {
    pub changeovers: bool,
    pub crews: bool,
    pub penalties: bool,
    /// Steps side by side, parts, waits and downtime.
    pub irregular: bool,
    /// Times to the microsecond, for which a bound needs a coarse grid.
    pub fine: bool,
    /// Three centres of one machine each, and no members.
    pub single: bool,
    /// Set-ups, for which the members are then setters.
    pub setups: bool,
    pub overlap: bool,
    pub stock: bool,
    /// The first machine is one.
    pub oven: bool,
    /// Most machines rest at the same times, and one may keep other hours.
    pub nights: bool,
}

impl Mix {
    pub fn of(seed: u64) -> Self {
        let has = |bit: u64| seed >> bit & 1 == 1;
        Self {
            changeovers: has(0),
            crews: has(1),
            penalties: has(2),
            irregular: has(3),
            fine: has(4),
            single: has(5) && !has(1),
            ..Self::default()
        }
    }

    /// With the options of steps too.
    pub fn wide(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let [setups, overlap, stock, oven] = [(); 4].map(|()| rng.u8(..3) == 0);
        Self { setups, overlap, stock, oven, fine: false, ..Self::of(rng.u64(..)) }
    }

    /// One with no downtime, in which all orders are due at once.
    pub fn job_shop(self, seed: u64, orders: usize, steps: usize) -> Case {
        let mut case = self.case(seed, orders, steps).with_deadlines(|_| 0).unwrap();
        let mut shop = (*case.shop).clone();
        if let Machines::Listed(machines) = &mut shop.machines {
            machines.iter_mut().for_each(|machine| machine.down.clear());
        }
        case.shop = shop.into();
        case
    }

    pub fn case(self, seed: u64, orders: usize, steps: usize) -> Case {
        let (mut rng, len) = (Rng::with_seed(seed), orders * steps);
        let mut times = |count: usize, most: i64| -> Vec<i64> {
            let grid = if self.fine { 1 } else { HOUR / rng.i64(1..4) };
            (0..count).map(|_| grid * rng.i64(1..=most * HOUR / grid)).collect()
        };
        let of_orders = |all: Vec<i64>| (0..len).map(|row| all[row / steps]).collect::<Vec<_>>();
        let durations = times(len, 4);
        let release = of_orders(times(orders, 3));
        let wait = times(len, 2);
        let deadlines = of_orders(times(orders, 2 * steps as i64 + len as i64));
        let switches = times(9, 2);
        let amounts = of_orders((0..orders).map(|_| rng.i64(1..30)).collect());
        let mut codes = |count: u32| (0..len).map(|_| rng.u32(..count)).collect::<Vec<_>>();
        let irregular = u32::from(self.irregular);
        let order = (0..len).map(|row| (row / steps) as u32);
        let need = Need { is_setter: self.setups, members: CENTRES[3].to_vec() };
        let mut steps = Steps {
            after: Lists {
                sets: [vec![], vec![0]].into(),
                codes: order.clone().map(|order| irregular * u32::from(order == 2)).collect(),
            },
            order: order.collect(),
            turn: if self.irregular { codes(3) } else { (0..len as u32).collect() },
            wait: wait
                .iter()
                .zip(codes(2))
                .map(|(wait, has)| wait * i64::from(has * irregular))
                .collect(),
            needs: Lists {
                sets: [vec![], vec![need]][..=usize::from(self.crews)].into(),
                codes: codes(1 + u32::from(self.crews)),
            },
            ..Steps::plain(len)
        };
        if self.setups {
            steps.setup = codes(3).into_iter().map(|code| i64::from(code) * HOUR / 2).collect();
        }
        if self.overlap {
            steps.send_ahead = codes(2).into_iter().map(|code| f64::from(code) / 2.0).collect();
        }
        if self.stock {
            let uses = Lists { sets: [vec![], vec![(0, 1)], vec![(0, 2)]].into(), codes: codes(3) };
            let supplies = [vec![(0, 2), (3 * HOUR, 4), (7 * HOUR, 2 * len as i64)]].into();
            steps.stock = Some(Stock { uses, supplies });
        }
        if self.changeovers {
            steps.recipe = codes(3);
        }
        let families = steps.recipe.clone();
        let pairs = (0..9)
            .map(|at| (Some(at / 3), at % 3, switches[at as usize] * i64::from(at / 3 != at % 3)));
        let changeovers = Changeovers {
            tables: vec![ChangeoverTable::new(vec![0; 3], pairs)],
            table_of: Vec::new(),
            initial: Vec::new(),
        };
        let values = |amounts: &[i64]| Values::from_ints(amounts).unwrap().into();
        let (centres, machines): (&[&[u32]], _) =
            if self.single { (&[&[0], &[1], &[2]], 3) } else { (&CENTRES, 6) };
        let terms = Terms {
            release: Some(release),
            allowed: Some(Lists {
                sets: centres.iter().map(|machines| machines.to_vec()).collect(),
                codes: codes(3),
            }),
            penalties: self.penalties.then(|| Penalties {
                rates: Charges {
                    amounts: values(&vec![5; len]),
                    charges: vec![Charge::Percent; len],
                },
                per: HOUR.into(),
            }),
            families: self
                .changeovers
                .then(|| Families { codes: families, changeovers: changeovers.into() }),
            routes: Some(Routes::new(steps).unwrap().into()),
            ..Terms::default()
        };
        let down = |at: usize| match (self.nights, seed as usize % 3 == at % 3) {
            (true, _) if seed as usize % 7 != at => &[(3, 6), (9, 10), (12, 16)][..],
            (_, true) if self.irregular => &[(2, 5)],
            _ => &[],
        };
        let machine = |at| Machine {
            speed: Decimal::whole(1),
            calendar: None,
            ready: 0,
            down: down(at).iter().map(|&(a, b)| (a * HOUR).into()..(b * HOUR).into()).collect(),
            is_unlimited: false,
            capacity: (self.oven && at == 0).then_some(2),
            pauses: true,
        };
        let machines = Machines::Listed((0..machines).map(machine).collect());
        let shop = Shop { origin: Origin { start: None, zone: None }, calendar: None, machines };
        let micros = |all: &[i64]| Times::from_micros(all, Scale::Hours).unwrap().into();
        let case = Case::new(
            values(&amounts),
            micros(&deadlines),
            Durations::Each(micros(&durations)),
            shop.into(),
        );
        case.unwrap().with_terms(Some(terms.into())).unwrap()
    }
}

pub fn instance(case: &Case) -> Instance {
    Instance::new(case, case.routes().unwrap(), Reading::default(), &Monitor::default()).unwrap()
}

/// The same with some nodes pinned at some times.
pub fn pinned(instance: &Instance, pins: impl IntoIterator<Item = (u32, Tick)>) -> Instance {
    let mut nodes = instance.nodes.clone();
    for (at, start) in pins {
        nodes[at as usize].terms.get_or_insert_default().pin = Some(start);
    }
    instance.with_nodes(nodes)
}

pub fn by_rule(instance: &Instance) -> Solution {
    first_plan(instance, &Cutoff::new(None, &Monitor::default()))
}

pub fn least_loss(case: &Case) -> f64 {
    fn least(case: &Case, sequence: &mut Vec<i64>, teams: &mut [Vec<u32>; 2]) -> f64 {
        let routes = case.routes().unwrap();
        if sequence.len() == case.len() {
            let choices =
                Choices { machines: Some(&teams[0]), members: Some(&teams[1]), loads: None };
            let score = evaluate_teams(case, sequence.clone(), choices);
            return score.unwrap().loss.to_f64();
        }
        let mut best = f64::INFINITY;
        for row in 0..case.len() {
            let is_open = |other: &u32| !sequence.contains(&i64::from(*other));
            let earlier = routes.earlier(row);
            let parts = routes.parts(row).flat_map(|part| routes.rows(part));
            if !is_open(&(row as u32)) || earlier.iter().chain(parts).any(is_open) {
                continue;
            }
            sequence.push(row as i64);
            for machine in case.machines_for(row, 6) {
                for member in
                    routes.steps.needs.of(row).first().map_or(&[0][..], |need| &need.members)
                {
                    teams[0][row] = machine as u32;
                    teams[1][routes.members(row)].fill(*member);
                    best = best.min(least(case, sequence, teams));
                }
            }
            sequence.pop();
        }
        best
    }
    least(
        case,
        &mut Vec::new(),
        &mut [vec![0; case.len()], vec![0; case.routes().unwrap().all_members()]],
    )
}
