//! What a tick of each class's work is worth over paced time: the prices, without their spikes.

use super::view;
use crate::LeanSort;
use crate::solve::driver::tuning;
use crate::solve::routed::instance::Instance;

tuning! {
    /// Prices know nothing of queues. Where orders pay by the day, work costs this share more.
    markup: f64 = 0.8,
    /// The periods on each side over which a rate is the mean.
    reach: i64 = 3,
}

pub struct Rates {
    /// A period has 2 to this power of ticks.
    shift: u32,
    periods: usize,
    /// By class and period. The last period has no end, and costs nothing.
    rates: Vec<f64>,
}

impl Rates {
    /// `mean` gives the rate of a class between two times.
    pub(super) fn new(
        instance: &Instance,
        horizon: i64,
        period: f64,
        mean: impl Fn(usize, i64, i64) -> f64,
    ) -> Self {
        let shift = (period.max(horizon as f64 / 1e5) as u64).max(1).ilog2();
        let (plant, periods) = (&instance.plant, (horizon >> shift) as usize + 2);
        // A class also pays for the members that its steps hold, on average.
        let (mut uses, mut counts) =
            (foldhash::HashMap::default(), vec![0.0f64; plant.classes.len()]);
        for (at, node) in (0..).zip(&instance.nodes) {
            for mode in instance.modes(at).iter().take(8) {
                counts[mode.class as usize] += view::length(node, mode) as f64;
                for view::Hold { class, span, .. } in view::holds(instance, node, mode) {
                    let work =
                        (span.end - span.start) as f64 * view::weight(&plant.classes[class], node);
                    *uses.entry((mode.class as usize, class)).or_insert(0.0) += work;
                }
            }
        }
        let dues = || instance.dues.iter().filter(|due| !due.is_must);
        let share =
            dues().filter(|due| due.cost.rate > 0).count() as f64 / dues().count().max(1) as f64;
        let markup = 1.0 + TUNING.markup * share;
        let mut uses: Vec<_> = uses.into_iter().collect();
        uses.lean_sort_by_key(|entry| entry.0);
        let (mut rates, reach) = (vec![0.0; periods * plant.classes.len()], TUNING.reach);
        for ((class, payee), count) in uses {
            for at in 0..periods as i64 - 1 {
                let rate = mean(payee, (at - reach).max(0) << shift, (at + 1 + reach) << shift);
                rates[class * periods + at as usize] +=
                    markup * rate * count / counts[class].max(1.0);
            }
        }
        Self { shift, periods, rates }
    }

    #[inline(always)]
    pub fn of(&self, class: u32, time: i64) -> f64 {
        let period = ((time >> self.shift) as usize).min(self.periods - 1);
        self.rates.get(class as usize * self.periods + period).copied().unwrap_or(0.0)
    }

    /// The time from which all work is free.
    pub fn end(&self) -> i64 {
        (self.periods as i64 - 1) << self.shift
    }
}
