//! Simulated annealing of one part.

use std::sync::LazyLock;

use super::ruin::Scratch;
use super::subproblem::{Current, Segment, Subproblem, Task};
use super::tuning::TUNING;
use crate::Cutoff;
use crate::solve::parallel::bounds::Prices;
use crate::solve::parallel::instance::Instance;

/// Equally likely draws of how much a change may cost, in temperatures.
static EXCESSES: LazyLock<[f64; 256]> =
    LazyLock::new(|| std::array::from_fn(|at| -((at as f64 + 0.5) / 256.0).ln()));

/// What annealing needs besides the part.
#[derive(Clone, Copy)]
pub struct Annealer<'a> {
    pub instance: &'a Instance,
    pub prices: Option<&'a Prices>,
    pub cutoff: &'a Cutoff<'a>,
    /// Whether a plan may change without losing less.
    pub may_drift: bool,
    /// Rising rows. If there are any, a sweep works only on the parts that hold one.
    pub focus: &'a [u32],
}

impl Annealer<'_> {
    /// The exact cost of a part, or `None` if it breaks a guard or holds a lost order.
    pub fn cost(&self, segments: &[Segment], pool: &[u32]) -> Option<i128> {
        let instance = self.instance;
        let mut cost = pool.iter().map(|&row| instance.jobs[row as usize].value).sum();
        for segment in segments {
            let (class, mut state) = (instance.class(segment.machine), segment.state);
            for &row in &segment.rows {
                let (next, own) = instance.step(class, state, row)?;
                (state, cost) = (next, cost + own);
            }
            let is_met = |(row, latest)| instance.finish(class, state, row) <= latest;
            segment.guard.is_none_or(is_met).then_some(())?;
        }
        Some(cost)
    }

    /// Improves a part in about `work` steps, or leaves it as it is. Returns the steps taken.
    pub fn anneal(
        &self,
        segments: &mut Vec<Segment>,
        pool: &mut Vec<u32>,
        work: u64,
        random: &mut fastrand::Rng,
    ) -> u64 {
        let instance = self.instance;
        let rows = || segments.iter().flat_map(|segment| &segment.rows).chain(&*pool);
        let value = |row: u32| instance.jobs[row as usize].value;
        // A late `must` order need only outweigh the others here.
        let others = rows().map(|&row| value(row)).filter(|&value| value < instance.big_m);
        let big_m = 2.0 * others.sum::<i128>() as f64 + 1.0;
        let value = |row| (value(row) as f64).min(big_m);
        let (mut changed, mut left) = (segments.clone(), pool.clone());
        let steps = self.anneal_at((&mut changed, &mut left), (value, None), work, random);
        if let Some((new, old)) = self.cost(&changed, &left).zip(self.cost(segments, pool))
            && new < old + i128::from(self.may_drift)
        {
            (*segments, *pool) = (changed, left);
        }
        steps
    }

    /// The same, unchecked, where an order that is left out costs `value` and lines may have a
    /// `horizon`.
    pub fn anneal_at(
        &self,
        (segments, pool): (&mut [Segment], &mut Vec<u32>),
        (value, horizon): (impl Fn(u32) -> f64, Option<(i64, f64)>),
        work: u64,
        random: &mut fastrand::Rng,
    ) -> u64 {
        let (part, lines) = Subproblem::new(self.instance, segments, pool, value, horizon);
        let mut current = Current::new(&part, lines, random.fork());
        let price = horizon.map_or_else(|| self.price_of_time(segments), |known| known.1);
        let Some(best) = self.cool(&mut current, work, price) else { return current.work };
        let mut is_left = vec![true; part.rows.len()];
        for (segment, orders) in segments.iter_mut().zip(best) {
            orders.iter().for_each(|&order| is_left[order as usize] = false);
            segment.rows = orders.iter().map(|&order| part.rows[order as usize]).collect();
        }
        *pool =
            part.rows.iter().zip(is_left).filter(|entry| entry.1).map(|(&row, _)| row).collect();
        current.work
    }

    /// What a tick is worth in a part, by the prices.
    fn price_of_time(&self, segments: &[Segment]) -> f64 {
        let (instance, Some(prices)) = (self.instance, self.prices) else { return 0.0 };
        let (mut price, mut time) = (0, 1);
        for Segment { machine, state, rows, .. } in segments {
            let end = instance.after_all(instance.class(*machine), *state, rows).free;
            price += prices.between(instance.class_of[*machine] as usize, state.free, end);
            time += end - state.free;
        }
        prices.to_f64(price) / time as f64
    }

    /// The orders of each line in the best state that was met, unless the first was best.
    fn cool(&self, current: &mut Current, work: u64, price: f64) -> Option<Vec<Vec<u16>>> {
        let part = current.part;
        let tasks = &part.tracks.first()?.tasks;
        let loss = |current: &Current| {
            let left = current.pool.iter().map(|&at| tasks[at as usize].value);
            left.sum::<f64>() + current.lines.iter().map(|line| line.cost()).sum::<f64>()
        };
        let (stake, usual) = stake(current)?;
        let drag = if part.has_changeovers() {
            TUNING.drag.0 * price + TUNING.drag.1 * stake / usual
        } else {
            0.0
        };
        let goes_on =
            part.tracks.iter().any(|track| track.guard.is_some() || track.horizon.1 > 0.0);
        let (first, worth) = (loss(current), drag * if goes_on { TUNING.room } else { 1e-6 });
        // Fewer changeovers leave room for what follows, but may not be bought with more loss.
        let score = |current: &Current| {
            let switching =
                current.lines.iter().enumerate().map(|(at, line)| part.switching(at, line));
            match loss(current) {
                loss if loss > first => f64::MAX,
                loss if drag > 0.0 => loss + worth * switching.sum::<i64>() as f64,
                loss => loss,
            }
        };
        current.drag = drag;
        let (low, high, rebuilding) = match part.has_penalties {
            _ if part.has_changeovers() => TUNING.with_changeovers,
            true => TUNING.with_penalties,
            false => TUNING.with_whole_values,
        };
        let hottest = stake * low * (high / low).powf(current.random.f64());
        let cooling = (stake * TUNING.coldest / hottest).powf(1.0 / TUNING.coolings as f64);
        let rebuilding = 2.0 * rebuilding * current.random.f64();
        let (mut least, mut best) = (score(current), None);
        let (mut scratch, mut spare, mut rebuilt) = (Scratch::default(), Default::default(), 0);
        let (mut temperature, excesses) = (hottest, &*EXCESSES);
        for step in 1..=TUNING.coolings {
            while current.work < work * step / TUNING.coolings {
                let bar = temperature * excesses[current.random.u8(..) as usize];
                let change = if (rebuilt as f64) < rebuilding.min(0.95) * current.work as f64 {
                    let before = current.work;
                    let change = current.ruin_and_recreate(bar, &mut scratch);
                    current.work += 40;
                    rebuilt += current.work - before;
                    change
                } else {
                    current.try_move(bar, &mut spare)
                };
                if change.is_some_and(|change| change != 0.0 || drag > 0.0)
                    && score(current) < least
                {
                    least = score(current);
                    best = Some(current.lines.iter().map(|line| line.orders.clone()).collect());
                    if least <= 0.0 {
                        return best;
                    }
                }
            }
            if self.may_drift && score(current) <= least {
                best = Some(current.lines.iter().map(|line| line.orders.clone()).collect());
            }
            if self.cutoff.check().is_err() {
                break;
            }
            temperature *= cooling;
        }
        best
    }
}

/// What a typical small change costs: an order's value, or its penalty for a usual duration. Then
/// that duration.
fn stake(current: &Current) -> Option<(f64, f64)> {
    let tasks = &current.part.tracks[0].tasks;
    let usual = tasks.iter().map(|task| task.duration as f64).sum::<f64>() / tasks.len() as f64;
    let stake = |task: &Task| match task.rate {
        0.0 => task.value,
        rate => task.value.min(rate * usual.max(1.0)),
    };
    let mut stakes: Vec<_> = tasks.iter().map(stake).filter(|&stake| stake > 0.0).collect();
    let middle = stakes.len().checked_sub(1)? / 2;
    Some((*stakes.select_nth_unstable_by(middle, f64::total_cmp).1, usual.max(1.0)))
}
