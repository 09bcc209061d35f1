//! Ruin and recreate: takes out the orders near one time, and puts them and others back greedily.
//!
//! After Christiaens and Vanden Berghe, "Slack induction by string removals", 2020.

use super::subproblem::{Current, Line};
use super::tuning::TUNING;

/// Buffers that one ruin_and_recreate hands to the next.
#[derive(Default)]
pub struct Scratch {
    lines: Vec<Line>,
    touched: Vec<bool>,
    pool: Vec<u16>,
    waiting: Vec<(f32, u16)>,
}

impl Current<'_> {
    /// Gives the change in cost, unless it was above `bar` and has been undone.
    pub fn ruin_and_recreate(&mut self, bar: f64, scratch: &mut Scratch) -> Option<f64> {
        let (part, count) = (self.part, self.lines.len());
        scratch.lines.resize_with(count, Line::default);
        scratch.touched.clear();
        scratch.touched.resize(count, false);
        scratch.pool.clone_from(&self.pool);
        scratch.waiting.clear();
        let values = &part.tracks[0].tasks;
        let home = self.below(count);
        let place = self.below(self.lines[home].visits.len());
        let time = self.lines[home].visits[place].finish;

        let mut change = 0.0;
        for _ in 0..TUNING.admitted * 3 {
            if self.pool.is_empty() || scratch.waiting.len() >= TUNING.admitted {
                break;
            }
            let at = self.below(self.pool.len());
            let task = &part.tracks[home].tasks[self.pool[at] as usize];
            let near = 2 * task.duration;
            if task.latest < 0
                || task.release.saturating_sub(near) <= time
                    && time <= task.latest.saturating_add(near / 2)
            {
                change -= task.value;
                scratch.waiting.push((0.0, self.pool.swap_remove(at)));
            }
        }
        let mut line = home;
        for _ in 0..=self.below(count.min(TUNING.ruined_lines)) {
            let len = self.lines[line].orders.len();
            let run = (1 + self.below(TUNING.ruined_run)).min(len);
            let middle = self.lines[line].place_of(self.time_on(home, time, line));
            let from = middle.saturating_sub(self.below(run + 1)).min(len - run);
            change += self.edit(line, from, scratch, |orders, waiting| {
                waiting.extend(orders.drain(from..from + run).map(|order| (0.0, order)));
            });
            line = (line + 1 + self.below(count.max(2) - 1)) % count;
        }

        let rule = self.below(8);
        for at in 0..scratch.waiting.len() {
            let task = &values[scratch.waiting[at].1 as usize];
            let (value, duration) = (task.value as f32, task.duration as f32 + 1.0);
            let noise = 1.0 + self.random.f32();
            scratch.waiting[at].0 = noise
                * match rule {
                    0..4 => value / duration,
                    4 | 5 => value,
                    6 => duration,
                    _ => 1.0,
                };
        }
        scratch.waiting.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        while change <= bar
            || part.has_changeovers() && !scratch.waiting.is_empty() && change.is_finite()
        {
            let Some((_, order)) = scratch.waiting.pop() else { break };
            change += match self.best_place(order, (home, time)) {
                Some((line, place)) => {
                    self.edit(line, place, scratch, |orders, _| orders.insert(place, order))
                }
                None => {
                    self.pool.push(order);
                    values[order as usize].value
                }
            };
        }
        let meets_guard = |(line, track): (&Line, _)| {
            let last = &line.visits[line.orders.len()];
            part.meets_guard(track, last.finish, last.family)
        };
        let switched = |at: usize| {
            part.switching(at, &self.lines[at]) - part.switching(at, &scratch.lines[at])
        };
        let switched: i64 = (0..count).filter(|&at| scratch.touched[at]).map(switched).sum();
        if change + self.drag * switched as f64 <= bar
            && self.lines.iter().zip(&part.tracks).all(meets_guard)
        {
            return Some(change);
        }
        for line in (0..count).filter(|&line| scratch.touched[line]) {
            std::mem::swap(&mut self.lines[line], &mut scratch.lines[line]);
        }
        std::mem::swap(&mut self.pool, &mut scratch.pool);
        None
    }

    /// Changes a line from `from` on, after saving it. Gives the change in cost.
    fn edit(
        &mut self,
        line: usize,
        from: usize,
        scratch: &mut Scratch,
        change: impl FnOnce(&mut Vec<u16>, &mut Vec<(f32, u16)>),
    ) -> f64 {
        let own = &mut self.lines[line];
        if !std::mem::replace(&mut scratch.touched[line], true) {
            scratch.lines[line].copy_from(own);
        }
        let (before, pooled) = (own.cost(), self.pool.len());
        change(&mut own.orders, &mut scratch.waiting);
        self.part.refresh(line, own, from, &mut self.pool);
        self.work += 20 + 2 * (own.orders.len() - from) as u64;
        let tasks = &self.part.tracks[line].tasks;
        own.cost() - before
            + self.pool[pooled..].iter().map(|&order| tasks[order as usize].value).sum::<f64>()
    }

    /// The cheapest place near `time`, if any is cheaper than the pool. Among equals, it is the one
    /// that wastes the least time, give or take some noise.
    fn best_place(&mut self, order: u16, (home, time): (usize, i64)) -> Option<(usize, usize)> {
        let part = self.part;
        let (mut best, mut least) = (None, (part.tracks[0].tasks[order as usize].value, f32::MAX));
        for (at, track) in part.tracks.iter().enumerate() {
            let task = &track.tasks[order as usize];
            let time =
                self.time_on(home, time, at).min(task.latest - task.duration).max(task.release);
            let line = &self.lines[at];
            let middle = line.place_of(time);
            self.work += 8;
            for place in
                middle.saturating_sub(TUNING.near)..=(middle + TUNING.near).min(line.orders.len())
            {
                let before = &line.visits[place];
                if before.finish + task.duration > task.latest {
                    break;
                }
                self.work += 2;
                let finish = part.finish(before.finish, before.family, task);
                let next = line.orders.get(place).map(|&next| &track.tasks[next as usize]);
                let fits = match next {
                    Some(next) => {
                        part.finish(finish, task.family, next) <= line.visits[place + 1].limit
                    }
                    None => {
                        finish <= track.horizon.0 && part.meets_guard(track, finish, task.family)
                    }
                };
                let cost = match fits {
                    _ if finish > task.latest => continue,
                    true => part.cost(track, task, finish),
                    false
                        if part.has_penalties
                            || track.horizon.1 > 0.0
                            || next.is_none() && track.guard.is_none() =>
                    {
                        part.trial(at, line, (place, place), &[&[order]], least.0, &mut self.work)
                    }
                    false => continue,
                };
                let switches = next.map_or(0, |next| {
                    part.changeover(task.family, next.family)
                        - part.changeover(before.family, next.family)
                });
                let waste = (finish - before.finish + switches) as f32
                    + self.random.f32() * TUNING.noise * (task.duration + 1) as f32;
                let cost = cost
                    + self.drag * (switches + part.changeover(before.family, task.family)) as f64;
                if (cost, waste) < least {
                    (best, least) = (Some((at, place)), (cost, waste));
                }
            }
        }
        best
    }
}
