//! Chooses how to split a node's plans in two, so that neither part holds the present mix.
//!
//! An order is lost or made; or it is finished by some moment, or not. Once each order has one
//! moment, what is left is a flow, which has a whole solution. The split that is expected to raise
//! both bounds most is taken, by what splits on that order have gained before (pseudo-costs).

use super::ledger::Ledger;
use super::master::Master;
use super::network::Stop;
use super::node::Cause;
use crate::columns::RowSet;

/// A share this near 0 or 1 is whole.
const WHOLE: f64 = 1e-3;
/// Moving an order in time seldom raises a bound, unless it changes the order's own cost.
const SPREAD: f64 = 0.01;
const TIMING: f64 = 0.1;

/// The first part makes `order` at a stop that [`Split::is_first`]. The second has all other plans.
#[derive(Clone, Copy)]
pub struct Split {
    pub order: usize,
    rule: Rule,
    pub causes: [Option<Cause>; 2],
}

#[derive(Clone, Copy)]
enum Rule {
    Made,
    By(u32),
    CheaperThan(i128),
}

impl Split {
    pub fn is_first(&self, ledger: &Ledger, stop: Stop) -> bool {
        match self.rule {
            Rule::Made => true,
            Rule::By(moment) => stop.moment <= moment,
            Rule::CheaperThan(cost) => ledger.cost(stop) < cost,
        }
    }

    /// For a mix that is whole, where rounding keeps the bound short of it.
    pub fn cheaper(order: usize, cost: i128) -> Self {
        Self { order, rule: Rule::CheaperThan(cost), causes: [None; 2] }
    }
}

/// By order and side: the sum of the gains for each unit of distance, and their number.
#[derive(Clone)]
pub struct History(Vec<[(f64, f64); 4]>);

impl History {
    pub fn new(orders: usize) -> Self {
        Self(vec![[(0.0, 0.0); 4]; orders])
    }

    pub fn note(&mut self, cause: Cause, objective: f64) {
        let (sum, count) = &mut self.0[cause.order][cause.side];
        *sum += (objective - cause.objective).max(0.0) / cause.distance;
        *count += 1.0;
    }

    /// `uses` has each order's stops in the mix, rising, with their shares. `gap` is what the bound lacks.
    pub fn choose(
        &self,
        master: &Master,
        made: &RowSet,
        uses: &[Vec<(Stop, f64)>],
        gap: f64,
    ) -> Option<Split> {
        let (ledger, objective) = (&master.ledger, master.objective());
        let usual: [f64; 4] = std::array::from_fn(|side| {
            let known = self.0.iter().map(|it| it[side]).filter(|it| it.1 > 0.0);
            let guess = gap * if side < 2 { 0.3 } else { 0.1 };
            let (sum, count) =
                known.fold((guess, 1.0), |all, it| (all.0 + it.0 / it.1, all.1 + 1.0));
            sum / count
        });
        let gain = |cause: &Cause| {
            let (sum, count) = self.0[cause.order][cause.side];
            cause.distance * (sum + 0.5 * usual[cause.side]) / (count + 0.5)
        };
        let used = || uses.iter().enumerate().filter(|(_, stops)| !stops.is_empty());
        let mean = |item: &dyn Fn(usize, Stop) -> f64| {
            used().map(|(order, stops)| item(order, stops[0].0)).sum::<f64>()
                / used().count() as f64
        };
        let usual_fee = mean(&|order, _| master.fees[order].abs() as f64) + 1.0;
        let usual_time = mean(&|_, stop| ledger.duration(stop) as f64);

        let mut best = (0.0, None);
        for (order, stops) in used() {
            let mut offer = |rule, side: usize, distances: [f64; 2], weight: f64| {
                let causes = [0, 1].map(|at| Cause {
                    order,
                    side: side + at,
                    distance: distances[at],
                    objective,
                });
                let score = weight * gain(&causes[0]) * gain(&causes[1]) + f64::MIN_POSITIVE;
                if score > best.0 {
                    best = (score, Some(Split { order, rule, causes: causes.map(Some) }));
                }
            };
            let share: f64 = stops.iter().map(|it| it.1).sum();
            let fee = master.fees[order].abs() as f64 / usual_fee + WHOLE;
            if !made.contains(order) && share > WHOLE && share < 1.0 - WHOLE {
                let size = (fee * ledger.duration(stops[0].0) as f64 / usual_time).sqrt();
                offer(Rule::Made, 0, [(1.0 - share) * size, share * size], 1.0);
            }
            let (first, last) = (stops[0].0.moment, stops[stops.len() - 1].0.moment);
            if first < last {
                let total = |item: &dyn Fn(Stop) -> f64| {
                    stops.iter().map(|&(stop, share)| share * item(stop)).sum::<f64>()
                };
                let moment = (total(&|stop| stop.moment.into()) / share) as u32;
                let moment = moment.clamp(first, last - 1);
                let (bank, tick) = ledger.moments[moment as usize];
                let spread = total(&|stop| match ledger.moments[stop.moment as usize] {
                    (own, finish) if own == bank => (finish - tick).max(0) as f64 / usual_time,
                    _ => 1.0,
                });
                let cost = |stop| ledger.scaled(ledger.cost(stop)) as f64;
                let middle = cost(Stop { order: order as u8, moment });
                let swing = total(&|stop| (cost(stop) - middle).abs()) / usual_fee;
                let distance = (SPREAD * spread.min(1.0) * fee + swing).max(1e-9);
                offer(Rule::By(moment), 2, [distance; 2], TIMING);
            }
        }
        best.1
    }
}
