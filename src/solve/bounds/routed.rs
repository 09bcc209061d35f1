//! A bound that counts changeovers, which prices for time cannot see.
//!
//! Charge each order a fee for being made, and pay all fees back once. No plan then earns less than
//! before, since it makes an order once at most. Now let each machine take its best route alone. The
//! sum is true for any fees of 0 or more. Barahona and Anbil's volume algorithm chooses them.

use super::paths::{Paths, Scale};
use super::prices::Prices;
use crate::Cutoff;
use crate::solve::instance::{Bank, Instance, State};

/// The steps of one reading, at most. It takes some hundred readings to gain anything.
const MOST_STEPS: i64 = 500_000;
/// With fewer cells in a usual duration, rounding loses what the changeovers gain.
const LEAST_CELLS: i64 = 8;
/// The readings in one turn, and those without gain after which the stride shrinks.
const TURN: usize = 60;
const PATIENCE: usize = 15;
/// The weight of the latest routes in the running mean of how often each order is made.
const MEMORY: f64 = 0.03;

pub struct Routed<'a> {
    instance: &'a Instance,
    scale: Scale,
    paths: Vec<Paths>,
    steps: u64,
    /// The value of the open orders.
    at_stake: i128,
    /// By row: the fee, or for an order that is on no path its reward.
    refunds: Vec<i64>,
    is_brief: Vec<bool>,
    /// The best fees so far, and the most that they let a plan earn.
    fees: Vec<f64>,
    most: i128,
    made: Vec<f64>,
    stride: f64,
    readings: usize,
    idle: usize,
}

impl<'a> Routed<'a> {
    /// It starts from the fees that `prices` imply. `None` if it would be too slow or too rough.
    pub fn new(instance: &'a Instance, prices: &Prices) -> Option<Self> {
        instance.changeovers.as_ref().filter(|_| instance.open.len() < 1 << 16)?;
        let rows = || instance.open.iter().map(|&row| row as usize);
        let mut families: Vec<_> = rows().map(|row| instance.jobs[row].family).collect();
        families.sort_unstable();
        families.dedup();
        let size = |bank: &Bank| {
            let windows = || rows().map(|row| bank.windows[row]);
            let end = windows().map(|it| it.latest).fold(0, i64::max) as f64;
            end * families.len().pow(2) as f64
                + windows().map(|it| (it.latest - it.release).max(0) as f64).sum::<f64>()
        };
        let size: f64 = instance.banks.iter().map(size).sum();
        let cell = (size / MOST_STEPS as f64) as i64 + 1;
        let shortest = |row: usize| {
            instance.banks.iter().map(|bank| bank.durations[row]).filter(|&it| it >= 0).min()
        };
        let long = rows()
            .filter(|&row| shortest(row) >= Some(LEAST_CELLS.saturating_mul(cell)) || cell == 1);
        (2 * long.count() > instance.open.len()).then_some(())?;

        // All rewards are below 2^26, and a route has fewer than 2^20 orders, so a label fits.
        let at_stake: i128 = rows().map(|row| instance.jobs[row].value).sum();
        let dearest = rows().map(|row| instance.jobs[row].value).max()?.max(1);
        let scale = Scale { cell, families, power: 24 - dearest.ilog2() as i32 };
        let is_brief: Vec<_> = rows().map(|row| shortest(row) < Some(cell)).collect();
        let fee = |row: usize| {
            let surplus = instance.jobs[row].value - prices.whole(prices.least[row]);
            scale.reward(surplus.max(0)) as f64
        };
        let mut routed = Self {
            paths: instance
                .banks
                .iter()
                .map(|bank| Paths::new(instance, bank, &scale, &is_brief))
                .collect(),
            steps: (size / cell as f64) as u64 / 2 + 1000,
            refunds: vec![0; instance.jobs.len()],
            fees: rows()
                .zip(&is_brief)
                .map(|(row, &brief)| if brief { 0.0 } else { fee(row) })
                .collect(),
            most: i128::MAX,
            made: vec![1.0; instance.open.len()],
            stride: 0.1,
            readings: 0,
            idle: 0,
            instance,
            scale,
            is_brief,
            at_stake,
        };
        routed.read(routed.fees.clone());
        Some(routed)
    }

    pub fn is_done(&self) -> bool {
        self.stride < 1e-4
    }

    /// No plan costs less.
    pub fn bound(&self) -> i128 {
        self.instance.settled + (self.at_stake - self.scale.cost(self.most)).max(0)
    }

    /// No way to go on loses less on the `undecided` rows, if each machine is in one of `states`: its
    /// bank, when it is free, and its family.
    #[inline]
    pub fn rest(
        &self,
        undecided: impl Iterator<Item = u32>,
        states: impl Iterator<Item = (usize, State)>,
    ) -> i128 {
        let (mut at_stake, mut most) = (0, 0);
        for row in undecided.map(|row| row as usize) {
            (at_stake, most) = (at_stake + self.instance.jobs[row].value, most + self.refunds[row]);
        }
        for (bank, State { free, family, .. }) in states.filter(|it| it.1.free < i64::MAX) {
            let before = self.scale.families.binary_search(&family).ok();
            most += self.paths[bank].rest((free / self.scale.cell) as usize, before);
        }
        at_stake - self.scale.cost(most.into())
    }

    /// Takes a turn, aiming at the `cost` of a known plan. Returns the steps that it took.
    pub fn advance(&mut self, cost: i128, cutoff: &Cutoff) -> u64 {
        let earned =
            (self.at_stake + self.instance.settled - cost) as f64 * 2f64.powi(self.scale.power);
        for _ in (0..TURN).take_while(|_| cutoff.check().is_ok()) {
            let slope = |(&made, &fee): (&f64, &f64)| {
                if fee > 0.0 { made - 1.0 } else { (made - 1.0).max(0.0) }
            };
            let slopes: Vec<_> = self.made.iter().zip(&self.fees).map(slope).collect();
            let length = slopes.iter().map(|slope| slope * slope).sum::<f64>().max(1e-9);
            let step = self.stride * (self.most as f64 - earned).max(0.0) / length;
            let moved =
                |(fee, slope): (&f64, f64)| (fee + step * slope).clamp(0.0, f64::from(1 << 26));
            self.read(self.fees.iter().zip(slopes).map(moved).collect());
        }
        // The paths are left at the best fees, for `rest`.
        self.read(self.fees.clone());
        TURN as u64 * self.steps
    }

    fn read(&mut self, fees: Vec<f64>) {
        let whole: Vec<_> = fees.iter().map(|&fee| fee as i64).collect();
        let mut most = 0;
        for ((&row, &fee), &is_brief) in self.instance.open.iter().zip(&whole).zip(&self.is_brief) {
            let value = self.instance.jobs[row as usize].value;
            self.refunds[row as usize] = if is_brief { self.scale.reward(value) } else { fee };
            most += i128::from(self.refunds[row as usize]);
        }
        let mut made = vec![0.0; fees.len()];
        for (paths, bank) in self.paths.iter_mut().zip(&self.instance.banks) {
            let count = bank.machines.len();
            most += count as i128
                * i128::from(paths.longest(&whole, |order| made[order] += count as f64));
        }
        self.readings += 1;
        let weight = MEMORY.max(1.0 / self.readings as f64);
        self.made.iter_mut().zip(&made).for_each(|(mean, now)| *mean += weight * (now - *mean));
        if most < self.most {
            let agreement: f64 =
                made.iter().zip(&self.made).map(|(now, mean)| (now - 1.0) * (mean - 1.0)).sum();
            self.stride = (self.stride * if agreement > 0.0 { 1.1 } else { 1.0 }).min(2.0);
            (self.most, self.fees, self.idle) = (most, fees, 0);
        } else {
            self.idle += 1;
            self.stride *= if self.idle.is_multiple_of(PATIENCE) { 0.66 } else { 1.0 };
        }
    }
}
