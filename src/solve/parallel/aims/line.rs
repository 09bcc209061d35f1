//! A stretch of one machine's sequence, and what a change to it would do.

use super::timing::{Sums, Timing};
use crate::solve::parallel::instance::{MachineClass, State};

/// An order's turn. A line's first visit stands for the state in which it begins.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    pub state: State,
    /// Up to here.
    pub sums: Sums,
    /// The orders up to here whose sums change with any shift.
    tender: u32,
    /// The latest finish at which neither it nor any later order loses more.
    limit: i64,
    /// The line ends this long after it, but no sooner than releases allow.
    rest: i64,
    soonest_end: i64,
}

#[derive(Clone)]
pub struct Line<'a> {
    pub class: &'a MachineClass,
    pub rows: Vec<u32>,
    /// The order at `at` has the visit at `at + 1`.
    pub visits: Vec<Visit>,
    /// If the machine goes on, the last order stays last, and is done by this working tick.
    pub guard: Option<i64>,
}

impl<'a> Line<'a> {
    pub fn new(
        timing: &Timing,
        class: &'a MachineClass,
        state: State,
        rows: Vec<u32>,
        is_guarded: bool,
    ) -> Self {
        let mut line =
            Self { class, rows, visits: vec![Visit { state, ..Visit::default() }], guard: None };
        line.refresh(timing, 0);
        line.guard = is_guarded.then_some(line.last().state.free);
        line
    }

    pub fn last(&self) -> &Visit {
        &self.visits[self.rows.len()]
    }

    /// How many orders may move.
    pub fn loose(&self) -> usize {
        self.rows.len() - usize::from(self.guard.is_some())
    }

    /// When the last order is done, in elapsed ticks.
    pub fn end(&self, timing: &Timing) -> i64 {
        self.rows.last().map_or(0, |&row| timing.finish(self.class, self.last().state, row))
    }

    /// Works out the visits of the orders from `from` on.
    pub fn refresh(&mut self, timing: &Timing, from: usize) {
        self.visits.truncate(from + 1);
        let mut visit = self.visits[from];
        for &row in &self.rows[from..] {
            let before = visit.sums;
            timing.step(self.class, &mut visit.state, row, &mut visit.sums);
            let may_lose_less =
                visit.sums.loss > before.loss && timing.instance.jobs[row as usize].rate > 0;
            visit.tender += u32::from(may_lose_less || visit.sums.lateness > before.lateness);
            self.visits.push(visit);
        }
        let (mut limit, mut rest, mut soonest_end) = (i64::MAX, 0, 0);
        for (at, &row) in self.rows.iter().enumerate().rev() {
            let (before, visit) = (self.visits[at].sums.changeovers, &mut self.visits[at + 1]);
            limit = limit.min(timing.limit(self.class, row, visit.state.free));
            (visit.limit, visit.rest, visit.soonest_end) = (limit, rest, soonest_end);
            let work = self.class.durations[row as usize] + visit.sums.changeovers - before;
            (limit, rest) = (limit - work, rest + work);
            soonest_end = soonest_end.max(self.class.windows[row as usize].release + rest);
        }
    }

    /// The most that a change to the orders in `from..to` could be expected to save.
    #[inline(always)]
    pub fn at_stake(&self, timing: &Timing, (from, to): (usize, usize)) -> i128 {
        let to = if timing.instance.has_penalties { self.rows.len() } else { to };
        self.visits[to].sums.loss - self.visits[from].sums.loss
    }

    /// The change in the sums, and the new end in working ticks, if `parts` replaced the orders in
    /// `from..to`. It gives up once the loss is set to rise by over `allowance`.
    #[inline(always)]
    pub fn trial(
        &self,
        timing: &Timing,
        (from, to): (usize, usize),
        parts: &[&[u32]],
        allowance: i128,
        steps: &mut u64,
    ) -> Option<(Sums, i64)> {
        let (last, Visit { mut state, mut sums, .. }) = (self.last(), self.visits[from]);
        let most = sums.loss + self.at_stake(timing, (from, to)) + allowance;
        for &row in parts.iter().copied().flatten() {
            *steps += 1;
            timing.step(self.class, &mut state, row, &mut sums)?;
            (sums.loss <= most).then_some(())?;
        }
        for (&row, old) in self.rows[to..].iter().zip(&self.visits[to + 1..]) {
            *steps += 1;
            timing.step(self.class, &mut state, row, &mut sums)?;
            let change = sums - old.sums;
            if state.free > old.limit && change.loss >= allowance
                || state.free >= old.state.free && change.loss > allowance
            {
                return None;
            } else if state == old.state || state.free <= old.limit && old.tender == last.tender {
                let end = (state.free + old.rest).max(old.soonest_end);
                return self.guard.is_none_or(|guard| end <= guard).then_some((change, end));
            }
        }
        self.guard.is_none_or(|guard| state.free <= guard).then_some((sums - last.sums, state.free))
    }
}
