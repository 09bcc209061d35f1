//! Finds the best duals for one node, by column generation.
//!
//! The linear program's own prices swing widely. So paths are priced between those and the best duals
//! so far (Wentges, 1997), at a blend that follows the slope (Pessoa and others, 2018).

use std::sync::Arc;

use super::network::{Duals, Network, Visit};
use super::node::Node;
use super::scale::{BARRED, Scale, UNIT};
use super::simplex::{Column, Row, Simplex, Variable};
use super::tuning::TUNING;
use crate::threads;

pub struct Master<'a> {
    pub scale: Arc<Scale<'a>>,
    pub node: Node,
    /// The node's live edges.
    pub network: Network,
    /// By order: whether it is on any edge, and what losing it costs.
    pub can_make: Vec<bool>,
    pub losses: Vec<i64>,
    rows: Vec<Row>,
    pub simplex: Simplex,
    is_optimal: bool,
    /// The best duals so far, and their bound.
    pub duals: Duals,
    pub height: i64,
    /// The usual weight of those duals in a blend, and the next.
    blend: f64,
    weight: f64,
    rounds: usize,
    /// For each thread.
    onward: Vec<Vec<i64>>,
    pub work: u64,
}

impl<'a> Master<'a> {
    pub fn new(scale: Arc<Scale<'a>>, node: Node) -> Self {
        let (instance, network) = (scale.instance, node.network.only(&node.live));
        let mut can_make = vec![false; 256];
        network.edges.iter().for_each(|edge| can_make[edge.order as usize] = true);
        can_make.truncate(scale.orders());
        let loss = |order| match node.made.contains(order) {
            true => BARRED,
            false => scale.scaled(scale.value(order)),
        };
        let losses: Vec<_> = (0..scale.orders()).map(loss).collect();
        // Only with changeovers can it pay to make an order twice.
        let over = if instance.has_changeovers { BARRED as f64 / UNIT } else { 0.0 };
        let orders = losses.iter().zip(&can_make).map(|(&loss, &can_make)| match can_make {
            true => Row { demand: 1.0, short: loss as f64 / UNIT, over },
            false => Row { demand: 1.0, short: 0.0, over: 0.0 },
        });
        let classes = instance.classes.iter().map(|class| class.machines.len() as f64);
        let classes = classes.map(|demand| Row { demand, short: 0.0, over: f64::MAX });
        let rows: Vec<_> = orders.chain(classes).collect();
        let carry = |variable: &Variable| match variable {
            Variable::Column(path) => Variable::Column(carry(path, &network, &can_make)),
            other => other.clone(),
        };
        let basis: Vec<_> = node.start.basis.iter().map(carry).collect();
        Self {
            simplex: Simplex::new(rows.clone(), &basis),
            is_optimal: false,
            duals: node.start.duals,
            height: i64::MIN,
            blend: 0.8,
            weight: 1.0,
            rounds: 0,
            onward: Vec::new(),
            work: 4 * node.network.steps() + 600 * rows.len() as u64,
            scale,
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
        let threads =
            if self.network.steps() > TUNING.large_pricing { threads::workers().min(4) } else { 1 };
        let mut onward = std::mem::take(&mut self.onward);
        onward.resize(threads, Vec::new());
        // Further threads try blends that are nearer the best duals.
        let readings = threads::map(onward.iter_mut().enumerate(), |(at, onward)| {
            let duals = self.blended(1.0 - (1.0 - self.weight) / (1 + 2 * at) as f64);
            self.network.onward(&duals, onward);
            (duals, self.bound_at(&duals, onward), self.paths_at(&duals, onward))
        });
        self.onward = onward;
        self.work += self.network.steps() + 20 * self.rows.len() as u64;
        if self.weight == self.blend {
            let is_uphill = self.slope(&readings[0].2) > 0.0;
            self.blend = if is_uphill { self.blend - 0.1 } else { 0.1 + 0.9 * self.blend };
            self.blend = self.blend.clamp(0.0, 0.99);
        }
        let mut can_gain = !self.is_optimal;
        for (duals, bound, paths) in readings {
            if bound > self.height {
                (self.duals, self.height) = (duals, bound);
            }
            paths.into_iter().for_each(|path| can_gain |= self.simplex.add(path.into()));
        }
        self.node.bound = self.node.bound.max(self.height);
        if self.node.bound > bar || !can_gain && self.weight == 0.0 {
            return true;
        }
        self.weight = match can_gain || self.weight == 1.0 {
            true => self.blend,
            false => (self.weight - (1.0 - self.blend).max(0.1)).max(0.0),
        };
        if self.rounds.is_multiple_of(TUNING.fresh) {
            self.simplex = Simplex::new(self.rows.clone(), &self.simplex.basis);
        }
        self.is_optimal =
            self.simplex.improve(TUNING.pivots + self.network.steps() as usize / 2000);
        self.simplex.trim(self.rows.len() / 2);
        let objective = self.objective();
        objective - (self.height as f64) < TUNING.tolerance * (bar as f64 - objective)
            || self.rounds > TUNING.most_rounds * self.rows.len()
    }

    fn blended(&self, weight: f64) -> Duals {
        let mut duals = [0; 256];
        for order in (0..self.losses.len()).filter(|&order| self.can_make[order]) {
            let price = self.simplex.price(order) * UNIT;
            let dual = weight * self.duals[order] as f64 + (1.0 - weight) * price;
            let least = if self.rows[order].over > 0.0 { -BARRED } else { 0 };
            duals[order] = (dual as i64).clamp(least, self.losses[order]);
        }
        duals
    }

    /// A plan pays each order's dual on a path, or else its loss, which is no less.
    fn bound_at(&self, duals: &Duals, onward: &[i64]) -> i64 {
        let order = |at: usize| if self.can_make[at] { duals[at] } else { self.losses[at] };
        let classes = self.scale.instance.classes.iter().zip(&self.network.roots);
        let paths = classes
            .map(|(class, &root)| class.machines.len() as i128 * i128::from(onward[root as usize]));
        let sum = i128::from((0..self.losses.len()).map(order).sum::<i64>()) + paths.sum::<i128>();
        sum.max(-1 << 62) as i64
    }

    fn paths_at(&self, duals: &Duals, onward: &[i64]) -> Vec<Column> {
        let path = |class| {
            let (visits, cost) = self.network.cheapest(class, duals, onward);
            let orders = visits.iter().map(|visit| visit.order.into());
            let rows = orders.chain([(self.losses.len() + class) as u16]).collect();
            Column { class, rows, visits, cost: cost as f64 / UNIT }
        };
        (0..self.network.roots.len()).map(path).collect()
    }

    /// How the bound changes towards the program's prices, where `paths` are the cheapest.
    fn slope(&self, paths: &[Column]) -> f64 {
        let towards = |order: usize| self.simplex.price(order) * UNIT - self.duals[order] as f64;
        let paid = |path: &Column| {
            let machines = self.rows[self.losses.len() + path.class].demand;
            machines * path.visits.iter().map(|visit| towards(visit.order.into())).sum::<f64>()
        };
        (0..self.losses.len()).filter(|&order| self.can_make[order]).map(towards).sum::<f64>()
            - paths.iter().map(paid).sum::<f64>()
    }
}

/// A parent's column in a child's network. One that is no path there gets a cost that drives it out.
fn carry(path: &Arc<Column>, network: &Network, can_make: &[bool]) -> Arc<Column> {
    let wanted =
        || path.visits.iter().copied().filter(|visit: &Visit| can_make[visit.order as usize]);
    let (mut visits, cost) = network.follow(path.class, wanted());
    if visits == path.visits {
        return path.clone();
    }
    let mut cost = cost as f64 / UNIT;
    if visits.len() < wanted().count() {
        // A small share of a path that repeats an order would fill that order's row.
        let repeats =
            path.visits.iter().map(|a| path.visits.iter().filter(|b| a.order == b.order).count());
        let price = 3 * repeats.max().unwrap_or(1);
        (visits, cost) = (Vec::new(), path.cost + price as f64 * BARRED as f64 / UNIT);
    }
    Arc::new(Column { class: path.class, rows: path.rows.clone(), visits, cost })
}
