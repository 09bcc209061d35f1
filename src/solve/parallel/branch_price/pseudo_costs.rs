//! Chooses how to split a node's plans in two, so that neither part holds the present mix.
//!
//! An order is lost or made; or it is finished by some moment, or not. Once each order has one
//! moment, what is left is a flow, which has a whole solution. The split that is expected to raise
//! both bounds most is taken, by what splits on that order have gained before (pseudo-costs).

use super::master::Master;
use super::network::Visit;
use super::node::Origin;
use super::scale::Scale;
use super::tuning::TUNING;
use crate::columns::RowSet;

/// A share this near 0 or 1 is whole.
const WHOLE: f64 = 1e-3;

/// The first part makes `order` at a visit that [`Split::is_first`]. The second has all other plans.
#[derive(Clone, Copy)]
pub struct Split {
    pub order: usize,
    rule: Rule,
    pub origins: [Option<Origin>; 2],
}

#[derive(Clone, Copy)]
enum Rule {
    Made,
    By(u32),
    CheaperThan(i128),
}

impl Split {
    pub fn is_first(&self, scale: &Scale, visit: Visit) -> bool {
        match self.rule {
            Rule::Made => true,
            Rule::By(moment) => visit.moment <= moment,
            Rule::CheaperThan(cost) => scale.cost(visit) < cost,
        }
    }

    /// For a mix that is whole, where rounding keeps the bound short of it.
    pub fn cheaper(order: usize, cost: i128) -> Self {
        Self { order, rule: Rule::CheaperThan(cost), origins: [None; 2] }
    }
}

/// By order and side: the sum of the gains for each unit of distance, and their number.
#[derive(Clone)]
pub struct PseudoCosts(Vec<[(f64, f64); 4]>);

impl PseudoCosts {
    pub fn new(orders: usize) -> Self {
        Self(vec![[(0.0, 0.0); 4]; orders])
    }

    pub fn note(&mut self, origin: Origin, objective: f64) {
        let (sum, count) = &mut self.0[origin.order][origin.side];
        *sum += (objective - origin.objective).max(0.0) / origin.distance;
        *count += 1.0;
    }

    /// `uses` has each order's visits in the mix, rising, with their shares. `gap` is what the bound lacks.
    pub fn choose(
        &self,
        master: &Master,
        made: &RowSet,
        uses: &[Vec<(Visit, f64)>],
        gap: f64,
    ) -> Option<Split> {
        let (scale, objective) = (&master.scale, master.objective());
        let usual: [f64; 4] = std::array::from_fn(|side| {
            let known = self.0.iter().map(|sides| sides[side]).filter(|tally| tally.1 > 0.0);
            let guess = gap * if side < 2 { 0.3 } else { 0.1 };
            let (sum, count) =
                known.fold((guess, 1.0), |all, tally| (all.0 + tally.0 / tally.1, all.1 + 1.0));
            sum / count
        });
        let gain = |origin: &Origin| {
            let (sum, count) = self.0[origin.order][origin.side];
            origin.distance * (sum + 0.5 * usual[origin.side]) / (count + 0.5)
        };
        let used = || uses.iter().enumerate().filter(|(_, visits)| !visits.is_empty());
        let mean = |item: &dyn Fn(usize, Visit) -> f64| {
            used().map(|(order, visits)| item(order, visits[0].0)).sum::<f64>()
                / used().count() as f64
        };
        let usual_dual = mean(&|order, _| master.duals[order].abs() as f64) + 1.0;
        let usual_time = mean(&|_, visit| scale.duration(visit) as f64);

        let mut best = (0.0, None);
        for (order, visits) in used() {
            let mut offer = |rule, side: usize, distances: [f64; 2], weight: f64| {
                let origins = [0, 1].map(|at| Origin {
                    order,
                    side: side + at,
                    distance: distances[at],
                    objective,
                });
                let score = weight * gain(&origins[0]) * gain(&origins[1]) + f64::MIN_POSITIVE;
                if score > best.0 {
                    best = (score, Some(Split { order, rule, origins: origins.map(Some) }));
                }
            };
            let share: f64 = visits.iter().map(|visit| visit.1).sum();
            let dual = master.duals[order].abs() as f64 / usual_dual + WHOLE;
            if !made.contains(order) && share > WHOLE && share < 1.0 - WHOLE {
                let size = (dual * scale.duration(visits[0].0) as f64 / usual_time).sqrt();
                offer(Rule::Made, 0, [(1.0 - share) * size, share * size], 1.0);
            }
            let (first, last) = (visits[0].0.moment, visits[visits.len() - 1].0.moment);
            if first < last {
                let total = |item: &dyn Fn(Visit) -> f64| {
                    visits.iter().map(|&(visit, share)| share * item(visit)).sum::<f64>()
                };
                let moment = (total(&|visit| visit.moment.into()) / share) as u32;
                let moment = moment.clamp(first, last - 1);
                let (class, tick) = scale.moments[moment as usize];
                let spread = total(&|visit| match scale.moments[visit.moment as usize] {
                    (own, finish) if own == class => (finish - tick).max(0) as f64 / usual_time,
                    _ => 1.0,
                });
                let cost = |visit| scale.scaled(scale.cost(visit)) as f64;
                let middle = cost(Visit { order: order as u8, moment });
                let swing = total(&|visit| (cost(visit) - middle).abs()) / usual_dual;
                let distance = (TUNING.spread * spread.min(1.0) * dual + swing).max(1e-9);
                offer(Rule::By(moment), 2, [distance; 2], TUNING.timing);
            }
        }
        best.1
    }
}
