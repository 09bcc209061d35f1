//! How long the steps take in each run: lognormal, independent, and with the book's mean.
//!
//! A draw depends on the seed, the run and the row alone, so it is the same on any number of threads
//! and for any plan. Over all runs, each row gets one draw from each equal share of its range.

use std::sync::LazyLock;

use crate::solve::routed::instance::Instance;

const QUANTILES: usize = 1 << 13;

/// The middles of equally likely parts of the normal distribution.
static NORMAL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    const STEP: f64 = 1e-4;
    let (mut upper, mut area, mut z) = (Vec::new(), 0.0, STEP / 2.0);
    while upper.len() < QUANTILES / 2 {
        area += STEP * (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt();
        upper.extend((area * QUANTILES as f64 >= upper.len() as f64 + 0.5).then_some(z as f32));
        z += STEP;
    }
    upper.iter().rev().map(|z| -z).chain(upper.iter().copied()).collect()
});

pub struct Draws {
    /// For each node, its row and the standard deviation of the logarithm.
    sigmas: Vec<(u32, f32)>,
}

fn mixed(mut number: u64) -> u64 {
    for _ in 0..2 {
        number = (number ^ number >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    }
    number ^ number >> 32
}

/// Where a shuffle of `0..count` takes `place`.
fn shuffled(mut place: u64, count: u64, key: u64) -> u64 {
    let bits = count.next_power_of_two().ilog2();
    loop {
        for round in 0..3 {
            place = (place ^ key >> (16 * round)).wrapping_mul(key >> (11 * round + 7) | 1)
                & ((1 << bits) - 1);
            place ^= place >> (bits / 2).max(1);
        }
        if place < count {
            return place;
        }
    }
}

impl Draws {
    /// `spreads` are by row.
    pub fn new(instance: &Instance, spreads: &[f64]) -> Self {
        let sigma = |row: u32| {
            spreads.get(row as usize).map_or(0.0, |spread| (spread * spread).ln_1p().sqrt() as f32)
        };
        Self { sigmas: instance.nodes.iter().map(|node| (node.row, sigma(node.row))).collect() }
    }

    /// Each node's time in one of so many `runs`, as a multiple of the book's.
    pub fn fill(&self, seed: u64, (run, runs): (u64, u64), factors: &mut Vec<f64>) {
        let (normal, seed) = (&*NORMAL, mixed(seed ^ 0x9E37_79B9_7F4A_7C15));
        factors.clear();
        factors.extend(self.sigmas.iter().map(|&(row, sigma)| {
            let key = mixed(seed.wrapping_add(row.into()));
            let within = mixed(key ^ run) as usize % QUANTILES;
            let part = if runs > 1 {
                (shuffled(run, runs, key) as usize * QUANTILES + within) / runs as usize
            } else {
                within
            };
            f64::from((sigma * (normal[part] - sigma / 2.0)).exp())
        }));
    }
}
