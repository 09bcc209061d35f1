//! Iterated local search for weighted tardiness on one machine: descend, kick, and descend again.
//!
//! After Subramanian and Farias, "Efficient local search limitation strategy for single machine total
//! weighted tardiness scheduling with sequence-dependent setup times", 2017.

use super::descent::Sequence;
use crate::Cutoff;
use crate::solve::driver::tuning;
use crate::solve::parallel::instance::{Instance, Solution};

// From trials on published sets of weighted tardiness.
tuning! {
    /// A descent costs the square of the orders, and with changeovers more.
    most_orders: usize = 2048,
    /// Up to this many, it is on its own. Beyond, it only adds long moves to the annealed plan.
    few_orders: usize = 160,
    /// It begins afresh after this many kicks for each order without a gain.
    restart: usize = 8,
    /// How much a kick may cost and still be kept, as a share of [`Sequence::stake`], and its swaps:
    /// each for few orders, and for more.
    heat: (f32, f32) = (0.06, 5.0),
    swaps: (usize, usize) = (6, 2),
}

/// It goes on from round to round.
pub struct IteratedSearch {
    sequence: Sequence,
    random: fastrand::Rng,
    home: Vec<u16>,
    /// The cost of `home`, the least since the fresh start, and the kicks since that.
    cost: f32,
    least: f32,
    idle: usize,
}

impl IteratedSearch {
    pub fn new(instance: &Instance, random: fastrand::Rng) -> Option<Self> {
        let most = if instance.has_changeovers { TUNING.few_orders } else { TUNING.most_orders };
        ((8..=most).contains(&instance.open.len()) && instance.is_tardiness()).then_some(())?;
        let sequence = Sequence::new(instance);
        let home = sequence.orders.clone();
        Some(Self { sequence, random, home, cost: f32::MAX, least: f32::MAX, idle: usize::MAX })
    }

    pub fn is_long(&self) -> bool {
        self.home.len() > TUNING.few_orders
    }

    /// The best plan that it meets in about `work` steps, and the steps that it took.
    pub fn go(
        &mut self,
        instance: &Instance,
        known: &Solution,
        work: u64,
        cutoff: &Cutoff,
    ) -> (Solution, u64) {
        if self.is_long() {
            let rows = known.sequences[0].iter().copied().chain(known.left_out(instance));
            self.home =
                rows.map(|row| instance.open.partition_point(|&open| open < row) as u16).collect();
            (self.cost, self.least, self.idle) = (f32::MAX, f32::MAX, 0);
        }
        let (mut best, mut least) = (self.home.clone(), f32::MAX);
        self.sequence.work = 0;
        let heat = if self.is_long() { TUNING.heat.1 } else { TUNING.heat.0 };
        while self.sequence.work < work && least > 0.0 && cutoff.check().is_ok() {
            self.kick();
            let cost = self.sequence.descend(&mut self.random);
            if self.sequence.loss() < least {
                (best, least) = (self.sequence.orders.clone(), self.sequence.loss());
            }
            (self.least, self.idle) =
                if cost < self.least { (cost, 0) } else { (self.least, self.idle + 1) };
            if cost <= self.cost - heat * self.sequence.stake() * (1.0 - self.random.f32()).ln() {
                self.home.clone_from(&self.sequence.orders);
                self.cost = cost;
            }
        }
        let sequence = best.into_iter().map(|order| instance.open[order as usize]).collect();
        (Solution::new(instance, vec![sequence]), self.sequence.work)
    }

    fn kick(&mut self) {
        let (orders, random, len) = (&mut self.sequence.orders, &mut self.random, self.home.len());
        orders.clone_from(&self.home);
        if self.idle > TUNING.restart * len {
            random.shuffle(orders);
            (self.cost, self.least, self.idle) = (f32::MAX, f32::MAX, 0);
        } else if self.cost == f32::MAX {
            // A plan that has just been taken over gets a plain descent first.
        } else if self.sequence.usual_changeover > 0.0 {
            // Two runs change places across a third, which no single move undoes.
            let [a, gap, b] = [(); 3].map(|()| random.usize(1..=(len / 3).min(6)));
            let part = &mut orders[random.usize(..=len - a - gap - b)..][..a + gap + b];
            part.rotate_left(a);
            part[..gap + b].rotate_left(gap);
        } else if len > TUNING.few_orders {
            // Where few orders are late, a swap at random is only undone again.
            let late: Vec<_> = (0..len).filter(|&at| self.sequence.lateness[at] > 0.0).collect();
            for _ in 0..TUNING.swaps.1 {
                let from = random.choice(&late).copied().unwrap_or(0);
                let reach = 2 << random.u32(..=len.ilog2());
                orders.swap(from, from.saturating_sub(random.usize(..reach)));
            }
        } else {
            (0..TUNING.swaps.0).for_each(|_| orders.swap(random.usize(..len), random.usize(..len)));
        }
    }
}
