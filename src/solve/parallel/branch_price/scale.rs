//! Costs in the tree's own unit, and what its small numbers stand for.

use super::network::Visit;
use crate::solve::parallel::instance::Instance;

/// The first target is about 2^37. Duals are then below 2^40, so no path overflows.
const BITS: i32 = 37;

pub struct Scale<'a> {
    pub instance: &'a Instance,
    /// Each class and tick at which a machine can be free, rising.
    pub moments: Vec<(usize, i64)>,
    /// Costs are multiplied by 2 to this power.
    power: i32,
}

/// What losing an order costs in the linear program, if it has to be made. It is above any target.
pub const BARRED: i64 = 3 << BITS;
/// The linear program's 1.
pub const UNIT: f64 = (1u64 << (BITS - 10)) as f64;

impl<'a> Scale<'a> {
    pub fn new(instance: &'a Instance, target: i128) -> Self {
        let power = BITS - (target - instance.settled).max(1).ilog2() as i32;
        Self { instance, moments: Vec::new(), power }
    }

    pub fn orders(&self) -> usize {
        self.instance.open.len()
    }

    /// Rounded down, and capped at [`BARRED`].
    pub fn scaled(&self, cost: i128) -> i64 {
        let scaled = match self.power {
            0.. => cost.min(BARRED.into()) << self.power,
            _ => cost >> -self.power,
        };
        scaled.min(BARRED.into()) as i64
    }

    /// A scaled bound above this leaves no plan that costs less than `target`.
    pub fn bar(&self, target: i128) -> i64 {
        self.scaled(target - 1 - self.instance.settled)
    }

    /// The least whole cost that a scaled bound allows.
    pub fn whole(&self, bound: i64) -> i128 {
        let bound = i128::from(bound);
        self.instance.settled
            + if self.power >= 0 { -(-bound >> self.power) } else { bound << -self.power }
    }

    pub fn value(&self, order: usize) -> i128 {
        self.instance.jobs[self.instance.open[order] as usize].value
    }

    pub fn cost(&self, visit: Visit) -> i128 {
        let (instance, (class, finish)) = (self.instance, self.moments[visit.moment as usize]);
        instance.cost(&instance.classes[class], instance.open[visit.order as usize], finish)
    }

    pub fn duration(&self, visit: Visit) -> i64 {
        let class = &self.instance.classes[self.moments[visit.moment as usize].0];
        class.durations[self.instance.open[visit.order as usize] as usize]
    }
}
