//! Finds the best fees for one node, by column generation.
//!
//! The linear program's own prices swing widely. So paths are priced between those and the best fees
//! so far (Wentges, 1997), at a blend that follows the slope (Pessoa and others, 2018).

use std::sync::Arc;

use super::ledger::{BARRED, Ledger, UNIT};
use super::network::{Fees, Network, Stop};
use super::node::Node;
use super::simplex::{Route, Row, Simplex, Variable};
use crate::parallel;

/// The pivots between two pricings.
const PIVOTS: usize = 15;
/// It ends once the bound could rise by only this share of what it lacks.
const TOLERANCE: f64 = 0.02;
/// The pricings for each order after which it counts as stalled.
const MOST_ROUNDS: usize = 100;
/// The pricings after which rounding errors are cleared out of the tableau.
const FRESH: usize = 400;
/// From this many steps, a pricing is worth a thread.
const LARGE: u64 = 100_000;

pub struct Master<'a> {
    pub ledger: Arc<Ledger<'a>>,
    pub node: Node,
    /// The node's live arcs.
    pub network: Network,
    /// By order: whether it is on any arc, and what losing it costs.
    pub can_make: Vec<bool>,
    pub losses: Vec<i64>,
    rows: Vec<Row>,
    pub simplex: Simplex,
    is_optimal: bool,
    /// The best fees so far, and their bound.
    pub fees: Fees,
    pub height: i64,
    /// The usual weight of those fees in a blend, and the next.
    blend: f64,
    weight: f64,
    rounds: usize,
    /// For each thread.
    onward: Vec<Vec<i64>>,
    pub work: u64,
}

impl<'a> Master<'a> {
    pub fn new(ledger: Arc<Ledger<'a>>, node: Node) -> Self {
        let (instance, network) = (ledger.instance, node.network.only(&node.live));
        let mut can_make = vec![false; 256];
        network.arcs.iter().for_each(|arc| can_make[arc.order as usize] = true);
        can_make.truncate(ledger.orders());
        let loss = |order| match node.made.contains(order) {
            true => BARRED,
            false => ledger.scaled(ledger.value(order)),
        };
        let losses: Vec<_> = (0..ledger.orders()).map(loss).collect();
        // Only with changeovers can it pay to make an order twice.
        let over = if instance.changeovers.is_some() { BARRED as f64 / UNIT } else { 0.0 };
        let orders = losses.iter().zip(&can_make).map(|(&loss, &can_make)| match can_make {
            true => Row { demand: 1.0, short: loss as f64 / UNIT, over },
            false => Row { demand: 1.0, short: 0.0, over: 0.0 },
        });
        let banks = instance.banks.iter().map(|bank| bank.machines.len() as f64);
        let banks = banks.map(|demand| Row { demand, short: 0.0, over: f64::MAX });
        let rows: Vec<_> = orders.chain(banks).collect();
        let carry = |variable: &Variable| match variable {
            Variable::Route(route) => Variable::Route(carry(route, &network, &can_make)),
            other => other.clone(),
        };
        let basis: Vec<_> = node.start.basis.iter().map(carry).collect();
        Self {
            simplex: Simplex::new(rows.clone(), &basis),
            is_optimal: false,
            fees: node.start.fees,
            height: i64::MIN,
            blend: 0.8,
            weight: 1.0,
            rounds: 0,
            onward: Vec::new(),
            work: 4 * node.network.steps() + 600 * rows.len() as u64,
            ledger,
            node,
            network,
            can_make,
            losses,
            rows,
        }
    }

    /// The steps taken since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + std::mem::take(&mut self.simplex.work)
    }

    /// What the mix costs, scaled.
    pub fn objective(&self) -> f64 {
        let lost = self.losses.iter().zip(&self.can_make).filter(|(_, can_make)| !**can_make);
        self.simplex.objective() * UNIT + lost.map(|(&loss, _)| loss as f64).sum::<f64>()
    }

    /// Prices once. Returns whether the bound is above `bar`, or as high as it is worth raising.
    pub fn advance(&mut self, bar: i64) -> bool {
        if self.node.made.members().any(|order| !self.can_make[order]) {
            self.node.bound = BARRED;
            return true;
        }
        self.rounds += 1;
        let threads = if self.network.steps() > LARGE { parallel::workers().min(4) } else { 1 };
        let mut onward = std::mem::take(&mut self.onward);
        onward.resize(threads, Vec::new());
        // Further threads try blends that are nearer the best fees.
        let readings = parallel::map(onward.iter_mut().enumerate(), |(at, onward)| {
            let fees = self.blended(1.0 - (1.0 - self.weight) / (1 + 2 * at) as f64);
            self.network.onward(&fees, onward);
            (fees, self.bound_at(&fees, onward), self.routes_at(&fees, onward))
        });
        self.onward = onward;
        self.work += self.network.steps() + 20 * self.rows.len() as u64;
        if self.weight == self.blend {
            let is_uphill = self.slope(&readings[0].2) > 0.0;
            self.blend = if is_uphill { self.blend - 0.1 } else { 0.1 + 0.9 * self.blend };
            self.blend = self.blend.clamp(0.0, 0.99);
        }
        let mut can_gain = !self.is_optimal;
        for (fees, bound, routes) in readings {
            if bound > self.height {
                (self.fees, self.height) = (fees, bound);
            }
            routes.into_iter().for_each(|route| can_gain |= self.simplex.add(route.into()));
        }
        self.node.bound = self.node.bound.max(self.height);
        if self.node.bound > bar || !can_gain && self.weight == 0.0 {
            return true;
        }
        self.weight = match can_gain || self.weight == 1.0 {
            true => self.blend,
            false => (self.weight - (1.0 - self.blend).max(0.1)).max(0.0),
        };
        if self.rounds.is_multiple_of(FRESH) {
            self.simplex = Simplex::new(self.rows.clone(), &self.simplex.basis);
        }
        self.is_optimal = self.simplex.improve(PIVOTS + self.network.steps() as usize / 2000);
        self.simplex.trim(self.rows.len() / 2);
        let objective = self.objective();
        objective - (self.height as f64) < TOLERANCE * (bar as f64 - objective)
            || self.rounds > MOST_ROUNDS * self.rows.len()
    }

    fn blended(&self, weight: f64) -> Fees {
        let mut fees = [0; 256];
        for order in (0..self.losses.len()).filter(|&order| self.can_make[order]) {
            let price = self.simplex.price(order) * UNIT;
            let fee = weight * self.fees[order] as f64 + (1.0 - weight) * price;
            let least = if self.rows[order].over > 0.0 { -BARRED } else { 0 };
            fees[order] = (fee as i64).clamp(least, self.losses[order]);
        }
        fees
    }

    /// A plan pays each order's fee on a route, or else its loss, which is no less.
    fn bound_at(&self, fees: &Fees, onward: &[i64]) -> i64 {
        let order = |at: usize| if self.can_make[at] { fees[at] } else { self.losses[at] };
        let banks = self.ledger.instance.banks.iter().zip(&self.network.roots);
        let paths =
            banks.map(|(it, &root)| it.machines.len() as i128 * i128::from(onward[root as usize]));
        let sum = i128::from((0..self.losses.len()).map(order).sum::<i64>()) + paths.sum::<i128>();
        sum.max(-1 << 62) as i64
    }

    fn routes_at(&self, fees: &Fees, onward: &[i64]) -> Vec<Route> {
        let route = |bank| {
            let (stops, cost) = self.network.cheapest(bank, fees, onward);
            let orders = stops.iter().map(|stop| stop.order.into());
            let rows = orders.chain([(self.losses.len() + bank) as u16]).collect();
            Route { bank, rows, stops, cost: cost as f64 / UNIT }
        };
        (0..self.network.roots.len()).map(route).collect()
    }

    /// How the bound changes towards the program's prices, where `routes` are the cheapest.
    fn slope(&self, routes: &[Route]) -> f64 {
        let towards = |order: usize| self.simplex.price(order) * UNIT - self.fees[order] as f64;
        let paid = |route: &Route| {
            let machines = self.rows[self.losses.len() + route.bank].demand;
            machines * route.stops.iter().map(|stop| towards(stop.order.into())).sum::<f64>()
        };
        (0..self.losses.len()).filter(|&order| self.can_make[order]).map(towards).sum::<f64>()
            - routes.iter().map(paid).sum::<f64>()
    }
}

/// A parent's route in a child's network. One that is no path there gets a cost that drives it out.
fn carry(route: &Arc<Route>, network: &Network, can_make: &[bool]) -> Arc<Route> {
    let wanted = || route.stops.iter().copied().filter(|it: &Stop| can_make[it.order as usize]);
    let (mut stops, cost) = network.follow(route.bank, wanted());
    if stops == route.stops {
        return route.clone();
    }
    let mut cost = cost as f64 / UNIT;
    if stops.len() < wanted().count() {
        (stops, cost) = (Vec::new(), route.cost + 3.0 * BARRED as f64 / UNIT);
    }
    Arc::new(Route { bank: route.bank, rows: route.rows.clone(), stops, cost })
}
