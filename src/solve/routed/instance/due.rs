//! What the end of an order costs.

use crate::solve::units::{Cost, Money};
use crate::time::Micros;
use crate::timing::{NONE, Plant, Tick};

/// How lateness becomes the periods that a penalty is paid for.
pub enum Counting {
    Ticks,
    /// Each period of this length counts once it has begun.
    Begun(Micros),
    /// When each working day begins, in elapsed ticks.
    Days(Vec<Tick>),
}

pub struct Tariff {
    pub money: Money,
    /// More than all that can be lost. A late `must` order or a broken pin costs this much.
    pub big_m: i128,
    pub counting: Counting,
    pub tick: Micros,
}

/// The end of an order.
#[derive(Clone)]
pub struct Due {
    pub node: u32,
    /// The row that stands for the order.
    pub last_step: u32,
    /// The last time at which it is on time.
    pub by: Tick,
    /// The deadline, when the steps that are done have waited, and `latest`, all in elapsed time.
    pub deadline: i128,
    pub held_until: Tick,
    pub limit: Option<Tick>,
    /// Its `grace` is in ticks, however periods are counted.
    pub cost: Cost,
    /// The place of the first working day after that of the deadline.
    pub first_day: usize,
    pub is_must: bool,
}

impl Due {
    /// For a node that has to be done by some time, since a step outside the search waits for it.
    pub fn promise(plant: &Plant, by: Tick) -> Self {
        Self {
            node: NONE,
            last_step: NONE,
            by,
            deadline: plant.elapsed(by).into(),
            held_until: 0,
            limit: None,
            cost: Cost::linear(0),
            first_day: 0,
            is_must: true,
        }
    }

    #[inline]
    pub fn finish(&self, plant: &Plant, time: Tick) -> Tick {
        plant.elapsed(time).max(self.held_until)
    }

    #[inline]
    pub fn lateness(&self, plant: &Plant, time: Tick) -> i128 {
        if time <= self.by { 0 } else { i128::from(self.finish(plant, time)) - self.deadline }
    }

    /// The time by which it passes `latest`.
    pub fn overrun(&self, plant: &Plant, time: Tick) -> Tick {
        self.limit.map_or(0, |limit| (self.finish(plant, time) - limit).max(0))
    }

    /// What the contract bills for so much lateness.
    #[inline]
    pub fn bill(&self, tariff: &Tariff, late: i128) -> i128 {
        let periods = match &tariff.counting {
            _ if late <= 0 => return 0,
            _ if late > self.cost.grace => return self.cost.value,
            Counting::Ticks => late,
            Counting::Begun(per) => (late * tariff.tick + per - 1) / per,
            Counting::Days(days) => {
                let begun = days.partition_point(|&day| i128::from(day) < self.deadline + late);
                begun.saturating_sub(self.first_day).max(1) as i128
            }
        };
        (self.cost.fee + periods * self.cost.rate).min(self.cost.value)
    }

    /// The last time at which it costs less than the most that it can.
    pub fn last_hope(&self, plant: &Plant) -> Tick {
        let grace = if self.is_must { 0 } else { self.cost.grace };
        let elapsed = (self.deadline + grace).clamp(-1, 1 << 61) as Tick;
        let is_free = self.cost.value == 0 && !self.is_must;
        if self.held_until > elapsed || is_free { -1 } else { plant.time(elapsed) }
    }

    /// What each elapsed tick of lateness adds, on average.
    pub fn slope(&self, tariff: &Tariff) -> f64 {
        const WORKING_DAY: f64 = 1.4 * crate::time::DAY as f64;
        self.cost.rate as f64
            * match tariff.counting {
                _ if self.is_must => 0.0,
                Counting::Ticks => 1.0,
                Counting::Begun(per) => tariff.tick as f64 / per as f64,
                Counting::Days(_) => tariff.tick as f64 / WORKING_DAY,
            }
    }
}
