//! Questions that are answered by solving again, from the plan at hand.

use super::risk::measure;
use crate::columns::Amount;
use crate::model::{Aims, Case, Previous, Settings, Turn};
use crate::plan::Schedule;
use crate::solve::solve_from;
use crate::{Error, LeanSort, Monitor, Result, threads};

/// The share of a solve's effort that one question gets at `USUAL` orders or more. A smaller book
/// has time for more, up to a whole solve.
const EFFORT: f64 = 0.14;
const USUAL: f64 = 200.0;

/// An answer, and whether every search behind it ended in a proof.
pub struct Answer<T> {
    pub found: T,
    pub proven: bool,
}

/// The value at which an order changes sides, and its rival.
pub type BreakEven = Answer<(f64, Option<usize>)>;

pub struct Asker<'a> {
    pub(super) before: &'a Schedule,
    /// The plan that searches start from, and what answers are measured against.
    pub(super) turns: Vec<Turn>,
    pub loss: Amount,
    pub(super) is_proven: bool,
    pub(super) settings: &'a Settings,
    pub(super) monitor: &'a Monitor,
}

impl<'a> Asker<'a> {
    /// For a question that does not weigh losses.
    pub fn unsearched(
        before: &'a Schedule,
        settings: &'a Settings,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let is_proven = before.is_optimal() && before.case.spreads().is_none();
        Ok(Self { before, turns: before.turns()?, loss: before.loss, is_proven, settings, monitor })
    }

    pub fn new(before: &'a Schedule, settings: &'a Settings, monitor: &'a Monitor) -> Result<Self> {
        let mut asker = Self {
            loss: measure(before, monitor)?,
            ..Self::unsearched(before, settings, monitor)?
        };
        if before.case.routes().is_some() && before.case.spreads().is_none() {
            asker.improve(Some(&before.turns()?), &asker.shared(1))?;
        }
        Ok(asker)
    }

    /// The loss, or with a spread the expected loss.
    pub fn measure(&self, schedule: &Schedule) -> Result<Amount> {
        measure(schedule, self.monitor)
    }

    pub(super) fn proves(&self, after: &Schedule) -> bool {
        self.is_proven && after.is_optimal() && after.case.spreads().is_none()
    }

    /// Searches the book as it is, so that an answer does not take credit for what that would gain.
    pub(super) fn improve(&mut self, start: Option<&[Turn]>, settings: &Settings) -> Result<()> {
        if !self.is_proven
            && let Some(found) = self.search(self.before.case.clone(), start, settings)?.found
            && let loss = self.measure(&found)?
            && loss <= self.loss
        {
            self.is_proven = found.is_optimal() && found.case.spreads().is_none();
            (self.turns, self.loss) = (found.turns()?, loss);
        }
        Ok(())
    }

    /// The settings for one of `count` searches that answer a question together.
    pub(super) fn shared(&self, count: usize) -> Settings {
        let share = EFFORT * (USUAL / self.before.case.len() as f64).powf(1.5);
        let least = if self.before.case.spreads().is_some() { EFFORT / 2.0 } else { EFFORT };
        let effort =
            self.settings.effort.unwrap_or(1.0) * share.clamp(least, 1.0) / count.max(1) as f64;
        // An aim changes the loss only by freeing lost orders to serve as short cuts.
        let then = if self.before.case.may_have_short_cuts() && !self.before.case.is_linked() {
            self.settings.then
        } else {
            Aims::default()
        };
        Settings { effort: Some(effort), then, ..*self.settings }
    }

    /// The best plan for `case`, or `None` if its `must` orders do not fit.
    pub(super) fn solve(
        &self,
        case: Case,
        start: &[Turn],
        settings: &Settings,
    ) -> Result<Answer<Option<Schedule>>> {
        self.search(case, Some(start), settings)
    }

    /// The same, or from no plan.
    pub(super) fn search(
        &self,
        case: Case,
        start: Option<&[Turn]>,
        settings: &Settings,
    ) -> Result<Answer<Option<Schedule>>> {
        match solve_from(case, start, settings, self.monitor) {
            Ok(after) => Ok(Answer { proven: self.proves(&after), found: Some(after) }),
            Err(Error::Infeasible(conflict)) => Ok(Answer { found: None, proven: conflict.proven }),
            Err(error) => Err(error),
        }
    }

    /// The rows that were on time, and are late in `after`, from the most valuable down.
    pub fn displaced(&self, after: &Schedule) -> Vec<usize> {
        let kept = self.before.case.last_steps(self.before.on_time.clone());
        let mut rows: Vec<_> = kept.members().filter(|&row| !after.on_time.contains(row)).collect();
        rows.lean_sort_by_key(|&row| std::cmp::Reverse(self.before.case.values.keys.get(row)));
        rows
    }

    /// For each of `rows`, the value at which it changes sides, and its most valuable rival.
    ///
    /// That value is what the other orders lose with it on time, less what they lose without it.
    pub fn explain(&self, rows: &[u32]) -> Result<Vec<BreakEven>> {
        self.monitor.progress().total = rows.len();
        let settings = self.shared(rows.len().div_ceil(4));
        let answers = threads::map(rows.iter(), |&row| {
            self.monitor.check()?;
            self.break_even(row, &settings).inspect(|_| self.monitor.progress().done += 1)
        });
        answers.into_iter().collect()
    }

    fn break_even(&self, row: u32, settings: &Settings) -> Result<BreakEven> {
        let (before, case, at) = (self.before, &self.before.case, row as usize);
        let (value, is_in) = (case.values.get(at), before.on_time.contains(at));
        if case.terms().must(at)
            || case.terms().turns().iter().any(|turn| turn.held && turn.row == row)
        {
            return Ok(Answer {
                found: (if is_in { 0.0 } else { f64::INFINITY }, None),
                proven: true,
            });
        }
        if !is_in {
            let Answer { found, proven } = self.solve(case.promising(at), &self.turns, settings)?;
            let found = found.map_or((f64::INFINITY, None), |after| {
                let others = self.loss.minus(value);
                (
                    self.measure(&after)
                        .unwrap_or(after.loss)
                        .minus(others)
                        .to_f64()
                        .max(value.to_f64()),
                    self.displaced(&after).first().copied(),
                )
            });
            return Ok(Answer { found, proven });
        }
        // An order with steps may have others that wait for it, so it stays in the book.
        let others: Vec<_> = (0..case.len() as u32)
            .filter(|&other| other != row || case.routes().is_some())
            .collect();
        let start = Previous::of(&self.turns).take(&others);
        let without =
            if case.routes().is_some() { case.devaluing(at)? } else { case.take(&others) };
        let Answer { found, proven } = self.solve(without, &start.turns, settings)?;
        let found = found.map_or((0.0, None), |after| {
            let saved = self
                .loss
                .minus(self.measure(&after).unwrap_or(after.loss))
                .to_f64()
                .min(value.to_f64());
            let kept = after.case.last_steps(after.on_time.clone());
            let risen = kept
                .members()
                .map(|at| others[at] as usize)
                .filter(|&row| !before.on_time.contains(row));
            (saved, risen.max_by_key(|&row| case.values.keys.get(row)).filter(|_| saved > 0.0))
        });
        Ok(Answer { found, proven })
    }
}
