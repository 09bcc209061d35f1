//! Improves a long part of a plan from its beginning to its end, in parts that overlap.
//!
//! Each part begins as early as the orders before it allow, and may end as late as those after it
//! allow. So it has all the slack that there is, and a sweep still costs O(n).

use super::anneal::Annealer;
use super::subproblem::Segment;
use crate::solve::parallel::instance::Instance;

/// Some machines over some time, and the orders that wait for a place there.
pub struct Region {
    pub segments: Vec<Segment>,
    /// Each with the elapsed time from which it is tried.
    pub pool: Vec<(i64, u32)>,
}

/// How a sweep spends its work.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The placed orders in a part.
    pub size: usize,
    /// The steps for each order of a part whose gap is the usual one.
    pub work: u64,
    /// The whole plan's distance from the priced bound, for each open order.
    pub usual_gap: f64,
}

/// An order that the sweep has not yet passed.
#[derive(Clone, Copy)]
pub struct Ahead {
    pub row: u32,
    pub finish: i64,
    pub elapsed: i64,
    /// The latest finish at which neither it nor any later order costs more.
    pub limit: i64,
}

/// A segment's orders with their times, from the last to the first.
pub fn look_ahead(instance: &Instance, segment: &Segment) -> Vec<Ahead> {
    let (class, mut state) = (instance.class(segment.machine), segment.state);
    let family = |row: u32| instance.jobs[row as usize].family;
    let time = |&row: &u32| {
        state = instance.after(class, state, row);
        let elapsed = instance.elapsed(class, state.free) as i64;
        Ahead { row, finish: state.free, elapsed, limit: 0 }
    };
    let mut all: Vec<_> = segment.rows.iter().map(time).collect();
    all.reverse();
    let mut next = segment.guard;
    for order in &mut all {
        let window = class.windows[order.row as usize];
        let is_flat = instance.jobs[order.row as usize].rate == 0;
        let own = if is_flat { window.latest } else { window.due.max(order.finish) };
        order.limit = next.map_or(own, |(row, limit)| {
            let changeover = class.changeover(family(order.row), family(row));
            own.min(limit - class.durations[row as usize] - changeover)
        });
        next = Some((order.row, order.limit));
    }
    all
}

impl Annealer<'_> {
    /// Returns the steps taken.
    pub fn sweep(&self, region: &mut Region, pace: Pace, random: &mut fastrand::Rng) -> u64 {
        let instance = self.instance;
        let mut ahead: Vec<_> = region.segments.iter().map(|s| look_ahead(instance, s)).collect();
        let mut part: Vec<_> = (region.segments.iter_mut())
            .map(|segment| {
                segment.rows.clear();
                segment.clone()
            })
            .collect();
        region.pool.sort_unstable();
        region.pool.reverse();
        let (mut pool, mut work) = (Vec::new(), 0);
        // The first part is cut short at random, so that the seams differ from sweep to sweep.
        let mut size = pace.size - random.usize(..=pace.size / 2);
        loop {
            let reached = take(&mut ahead, size, |line, order| part[line].rows.push(order.row));
            let is_last = ahead.iter().all(Vec::is_empty) || self.cutoff.check().is_err();
            while let Some((_, row)) = region.pool.pop_if(|(time, _)| is_last || *time <= reached) {
                pool.push(row);
            }
            for ((segment, ahead), whole) in part.iter_mut().zip(&ahead).zip(&region.segments) {
                segment.guard = ahead.last().map(|next| (next.row, next.limit)).or(whole.guard);
            }
            self.shortlist(&part, &mut pool, pace.size, random);
            let orders = pool.len() + part.iter().map(|segment| segment.rows.len()).sum::<usize>();
            let steps = (pace.work as f64 * self.need(&part, &pool, orders, pace)) as u64;
            work += 40 * orders as u64;
            if steps > 20 * orders as u64 && self.cutoff.check().is_ok() {
                work += self.anneal(&mut part, &mut pool, steps, random);
            }

            for (segment, ahead) in part.iter_mut().zip(&mut ahead) {
                ahead.extend(look_ahead(instance, segment));
                segment.rows.clear();
            }
            take(&mut ahead, if is_last { usize::MAX } else { size.div_ceil(2) }, |line, order| {
                let (segment, row) = (&mut part[line], order.row);
                segment.state = instance.after(instance.class(segment.machine), segment.state, row);
                region.segments[line].rows.push(row);
            });
            if is_last {
                return work;
            }
            size = pace.size;
        }
    }

    /// Keeps at most `count` of the pool: those that can still fit, and gain the most for their time.
    fn shortlist(
        &self,
        part: &[Segment],
        pool: &mut Vec<u32>,
        count: usize,
        random: &mut fastrand::Rng,
    ) {
        let instance = self.instance;
        let promise = |row: u32| {
            let on = |segment: &Segment| {
                let class = instance.class(segment.machine);
                let (window, duration) =
                    (class.windows[row as usize], class.durations[row as usize]);
                (duration >= 0
                    && segment.state.free.max(window.release) + duration <= window.latest)
                    .then_some(duration)
            };
            let duration = part.iter().filter_map(on).min()?;
            Some(instance.jobs[row as usize].value as f64 / (duration + 1) as f64)
        };
        let ranked = |&row: &u32| Some((promise(row)? * (1.0 + random.f64()), row));
        let mut ranked: Vec<_> = pool.iter().filter_map(ranked).collect();
        if ranked.len() > count {
            ranked.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
        }
        *pool = ranked.into_iter().take(count).map(|(_, row)| row).collect();
    }

    /// How many usual orders' work a part deserves, by its share of the gap to the priced bound.
    fn need(&self, part: &[Segment], pool: &[u32], orders: usize, pace: Pace) -> f64 {
        let instance = self.instance;
        let rows = part.iter().flat_map(|segment| &segment.rows).chain(pool);
        if !self.focus.is_empty() && !rows.clone().any(|row| self.focus.binary_search(row).is_ok())
        {
            return 0.0;
        }
        let cost = self.cost(part, pool).unwrap_or(0);
        let Some(prices) = self.prices.filter(|_| cost > 0) else {
            // A part that loses nothing is only stirred, which moves slack to its neighbours.
            return orders as f64 * if cost > 0 { 1.0 } else { 0.02 };
        };
        let mut gap =
            (cost << prices.shift) - rows.map(|&row| prices.least[row as usize]).sum::<i128>();
        for segment in part {
            let (at, class) =
                (instance.class_of[segment.machine] as usize, instance.class(segment.machine));
            let last = instance.after_all(class, segment.state, &segment.rows);
            let end = segment
                .guard
                .map(|(row, _)| instance.finish(class, last, row) - class.durations[row as usize]);
            gap += prices.between(at, segment.state.free, end.unwrap_or(i64::MAX));
        }
        let share = prices.to_f64(gap) / pace.usual_gap.max(1e-9);
        share.clamp(0.02 * orders as f64, 30.0 * orders as f64)
    }
}

/// Visits the `count` orders that finish first. Returns when the last of them does.
fn take(ahead: &mut [Vec<Ahead>], count: usize, mut visit: impl FnMut(usize, Ahead)) -> i64 {
    let mut reached = 0;
    for _ in 0..count {
        let next = |(line, orders): (usize, &Vec<Ahead>)| Some((orders.last()?.elapsed, line));
        let Some((elapsed, line)) = ahead.iter().enumerate().filter_map(next).min() else { break };
        ahead[line].pop().into_iter().for_each(|order| visit(line, order));
        reached = elapsed;
    }
    reached
}
