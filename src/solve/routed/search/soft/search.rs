//! Weighs the orders, and cools the network.
//!
//! A pass lowers the weighted sum over the paths to all orders. With each order's penalty as the
//! weight of its paths together, that sum changes much as the loss does. So the weights are set anew
//! before each pass back, and an order that is well on time has next to none.

use fastrand::Rng;

use super::logs::{Log, log};
use super::network::{BACK, FORWARD, Network};
use crate::solve::driver::tuning;
use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::timing::Pick;

tuning! {
    /// In usual steps, at first and in the end: the softness, and the temperature for a usual order.
    softness: (f64, f64) = (1.0, 0.25),
    temperature: (f64, f64) = (0.5, 0.06),
    /// In units of the softness: how late an order has half its weight, and over what span it gains it.
    onset: (f64, f64) = (1.0, 0.6),
    /// At first, an order's weight grows by this power of its lateness. Otherwise a few would fall
    /// far behind, and swaps would never bring them back.
    strain: f64 = 1.4,
    /// The share of its weight that an order keeps from one pass to the next.
    memory: f64 = 0.8,
    /// The work of a pass forward and back, for each node.
    work: u64 = 12,
}

/// A power of two.
const ALLOWANCES: u32 = 512;

#[derive(Clone)]
pub struct SoftPaths<'a> {
    instance: &'a Instance,
    network: Network<'a>,
    /// The share of its penalty that each order weighs.
    weights: Vec<f64>,
    rng: Rng,
    best: Vec<u32>,
    pub least: i128,
    /// The mean loss in the last run.
    pub latest: i128,
}

impl<'a> SoftPaths<'a> {
    /// The shop is one that suits the tabu search for lateness.
    pub fn new(instance: &'a Instance, start: &Solution, seed: u64) -> Self {
        Self {
            instance,
            network: Network::new(instance, start),
            weights: vec![1.0; instance.dues.len()],
            rng: Rng::with_seed(seed),
            best: start.list.clone(),
            least: start.figures.cost,
            latest: start.figures.cost,
        }
    }

    pub fn solution(&self) -> Solution {
        let mut builder = Builder::new(self.instance);
        self.best.iter().for_each(|&node| _ = builder.push(node, Pick::USUAL));
        builder.finish()
    }

    /// Takes up the plan and the weights of another search.
    pub fn follow(&mut self, leader: &Self) {
        self.network.clone_from(&leader.network);
        self.weights.clone_from(&leader.weights);
    }

    /// `progress` goes from 0 to 1 over the search.
    pub fn run(&mut self, work: u64, progress: f64) {
        let instance = self.instance;
        let between = |(first, last): (f64, f64)| first * (last / first).powf(progress);
        let softness = between(TUNING.softness);
        let allowances = allowances(between(TUNING.temperature) / softness);
        self.network.soften(softness * instance.usual_duration);
        let (passes, mut total) = ((work / TUNING.work / instance.nodes.len() as u64).max(2), 0);
        for pass in 0..passes {
            self.network.pass::<FORWARD>(if pass == 0 { &[] } else { &allowances }, &mut self.rng);
            let losses = instance.dues.iter();
            let loss = losses.map(|due| instance.loss(due, self.network.done(due.node))).sum();
            total += loss;
            if loss < self.least {
                self.least = loss;
                self.network.list().clone_into(&mut self.best);
            }
            self.weigh(softness, TUNING.strain * (1.0 - progress));
            self.network.pass::<BACK>(&allowances, &mut self.rng);
        }
        self.latest = total / i128::from(passes);
    }

    fn weigh(&mut self, softness: f64, strain: f64) {
        let Self { instance, network, weights, .. } = self;
        let (mut rates, mut loss, mut lateness) = (0.0, 0.0, Vec::with_capacity(weights.len()));
        for due in &instance.dues {
            let late = (network.done(due.node) as f64 - due.by as f64) / instance.usual_duration;
            rates += due.cost.rate as f64;
            loss += due.cost.rate as f64 * late.max(0.0);
            lateness.push(late);
        }
        for (at, (due, late)) in instance.dues.iter().zip(lateness).enumerate() {
            let early = (TUNING.onset.0 - late / softness) / TUNING.onset.1;
            let strained = ((1.0 + late.max(0.0)) / (1.0 + loss / rates)).powf(strain);
            let weight = strained / (1.0 + early.min(300.0).exp());
            weights[at] = TUNING.memory * weights[at] + (1.0 - TUNING.memory) * weight;
            let over_usual = due.cost.rate as f64 * weights.len() as f64 / rates;
            network.weigh(at, log(weights[at] * over_usual));
        }
    }
}

/// Quantiles of what a swap may add. The sum grows exponentially with a delay, and so do these.
fn allowances(scale: f64) -> Vec<Log> {
    let odds = (0..ALLOWANCES).map(|at| (f64::from(at) + 0.5) / f64::from(ALLOWANCES));
    odds.map(|odds| log(scale * (1.0 / odds - 1.0))).collect()
}
