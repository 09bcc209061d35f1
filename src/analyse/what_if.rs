//! Questions that are answered by solving again, from the plan at hand.

use super::margins::Quote;
use crate::columns::Amount;
use crate::model::{Aims, Case, Previous, Settings, Turn};
use crate::plan::Schedule;
use crate::solve::solve_from;
use crate::time::Micros;
use crate::{Error, LeanSort, Monitor, Result, threads};

/// The share of a solve's effort that one question gets at `USUAL` orders or more. A smaller book
/// has time for more, up to a whole solve.
const EFFORT: f64 = 0.14;
const USUAL: f64 = 200.0;

/// An answer, and whether every search behind it ended in a proof.
pub struct Answer<T> {
    pub it: T,
    pub proven: bool,
}

/// The value at which an order changes sides, and its rival.
pub type BreakEven = Answer<(f64, Option<usize>)>;

pub struct Asker<'a> {
    before: &'a Schedule,
    /// The plan that searches start from, and what answers are measured against.
    turns: Vec<Turn>,
    pub loss: Amount,
    is_proven: bool,
    settings: &'a Settings,
    monitor: &'a Monitor,
}

impl<'a> Asker<'a> {
    pub fn new(before: &'a Schedule, settings: &'a Settings, monitor: &'a Monitor) -> Result<Self> {
        let (turns, loss, is_proven) = (before.turns()?, before.loss, before.is_optimal());
        let mut asker = Self { before, turns, loss, is_proven, settings, monitor };
        if before.case.routes().is_some() {
            asker.improve(&before.turns()?, &asker.shared(1))?;
        }
        Ok(asker)
    }

    /// Searches the book as it is, so that an answer does not take credit for what that would gain.
    fn improve(&mut self, start: &[Turn], settings: &Settings) -> Result<()> {
        if !self.is_proven
            && let Some(found) = self.solve(self.before.case.clone(), start, settings)?.it
            && found.loss <= self.loss
        {
            (self.turns, self.loss, self.is_proven) =
                (found.turns()?, found.loss, found.is_optimal());
        }
        Ok(())
    }

    /// What each of `cases` saves, which are the book with one more machine.
    pub fn savings(&mut self, cases: &[Case]) -> Result<Vec<Answer<Amount>>> {
        let (settings, count) = (self.shared(1), self.before.case.shop.machines.count());
        let brief = self.shared(cases.len().div_ceil(4));
        if self.before.case.routes().is_none() {
            self.improve(&self.turns.clone(), &settings)?;
        }
        self.monitor.progress().total = cases.len();
        let mut found = Vec::new();
        for case in cases {
            let after = self.solve(case.clone(), &self.turns, &brief)?.it;
            // Whatever that search found by luck may do as well without the machine.
            if let Some(mut turns) = after.as_ref().map(Schedule::turns).transpose()? {
                turns.retain(|it| u64::from(it.machine) < count || case.routes().is_some());
                self.improve(&turns, &brief)?;
            }
            found.push(after.map(|it| (it.loss, it.is_optimal())));
            self.monitor.progress().done += 1;
        }
        let saving = |found: Option<(Amount, bool)>| Answer {
            it: self.loss.minus(found.map_or(self.loss, |it| it.0)),
            proven: self.is_proven && found.is_some_and(|it| it.1),
        };
        Ok(found.into_iter().map(saving).collect())
    }

    /// The settings for one of `count` searches that answer a question together.
    fn shared(&self, count: usize) -> Settings {
        let share = EFFORT * (USUAL / self.before.case.len() as f64).powf(1.5);
        let effort =
            self.settings.effort.unwrap_or(1.0) * share.clamp(EFFORT, 1.0) / count.max(1) as f64;
        // An aim changes the loss only by freeing lost orders to serve as short cuts.
        let then = if self.before.case.may_have_short_cuts() && !self.before.case.is_linked() {
            self.settings.then
        } else {
            Aims::default()
        };
        Settings { effort: Some(effort), then, ..*self.settings }
    }

    /// The best plan for `case`, or `None` if its `must` orders do not fit.
    fn solve(
        &self,
        case: Case,
        start: &[Turn],
        settings: &Settings,
    ) -> Result<Answer<Option<Schedule>>> {
        match solve_from(case, Some(start), settings, self.monitor) {
            Ok(after) => {
                Ok(Answer { proven: after.is_optimal() && self.is_proven, it: Some(after) })
            }
            Err(Error::Infeasible(conflict)) => Ok(Answer { it: None, proven: conflict.proven }),
            Err(error) => Err(error),
        }
    }

    /// The rows that were on time, and are late in `after`, from the most valuable down.
    pub fn displaced(&self, after: &Schedule) -> Vec<usize> {
        let kept = self.before.case.bearers(self.before.on_time.clone());
        let mut rows: Vec<_> = kept.members().filter(|&row| !after.on_time.contains(row)).collect();
        rows.lean_sort_by_key(|&row| std::cmp::Reverse(self.before.case.values.keys.get(row)));
        rows
    }

    /// `case` has one more order, as its last rows.
    pub fn quote(&self, case: Case) -> Result<Answer<Quote>> {
        let (new, before) = (self.before.case.len(), self.loss);
        let value = case.values.get(new);
        let Answer { it, proven } = self.solve(case, &self.turns, &self.shared(1))?;
        let Some(after) = it else {
            return Ok(Answer {
                it: Quote { on_time: false, extra_loss: value, displaces: None },
                proven,
            });
        };
        // It loses a tie, unless it harms nobody.
        let (extra_loss, displaces) =
            (after.loss.minus(before), self.displaced(&after).first().copied());
        let is_in = after.on_time.contains(new) && (extra_loss < value || displaces.is_none());
        let displaces = displaces.filter(|_| extra_loss < value);
        Ok(Answer { it: Quote { on_time: is_in, extra_loss, displaces }, proven })
    }

    /// The best plan in which `row` is on time.
    pub fn rush(&self, row: usize) -> Result<Answer<Option<Schedule>>> {
        let settings = Settings { then: self.settings.then, ..self.shared(1) };
        self.solve(self.before.case.promising(row), &self.turns, &settings)
    }

    /// The earliest that the last order of `case`, which is new, can be done at no extra loss.
    pub fn earliest_promise(&self, case: &Case) -> Result<Answer<Option<Micros>>> {
        const FAR: Micros = 1 << 61;
        let (new, before) = (self.before.case.len(), self.loss);
        let enough = before.to_f64() * (1.0 + 8.0 * f64::EPSILON);
        let (case, settings) =
            (case.promising(new), Settings { enough: Some(enough), ..self.shared(12) });
        let mut proven = self.is_proven;
        let rows = case.rows_with(new);
        let bearer = rows[rows.len() - 1] as usize;
        let mut finish_by = |deadline| -> Result<Option<Micros>> {
            let due = |row| if row < new { case.deadline(row) } else { deadline };
            let answer = self.solve(case.with_deadlines(due)?, &self.turns, &settings)?;
            let is_free = |loss: Amount| {
                loss <= before || loss.to_whole().is_none() && loss.to_f64() <= enough
            };
            match answer.it {
                Some(after) if is_free(after.loss) => after.finish_of(bearer).map(Some),
                other => {
                    proven &= other.map_or(answer.proven, |after| !is_free(after.lower_bound));
                    Ok(None)
                }
            }
        };
        let Some(mut high) = finish_by(FAR)? else { return Ok(Answer { it: None, proven }) };
        // Each success moves `high` to a real finish, so trying just below it soon ends the search.
        let mut low = case.terms().release(new) + case.shortest_duration(new) - 1;
        for step in 0.. {
            let deadline = if step % 3 == 2 { high - 1 } else { (low + high).div_euclid(2) };
            if deadline <= low {
                break;
            }
            match finish_by(deadline)? {
                Some(finish) => high = finish,
                None => low = deadline,
            }
        }
        Ok(Answer { it: Some(high), proven })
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
                it: (if is_in { 0.0 } else { f64::INFINITY }, None),
                proven: true,
            });
        }
        if !is_in {
            let Answer { it, proven } = self.solve(case.promising(at), &self.turns, settings)?;
            let it = it.map_or((f64::INFINITY, None), |after| {
                let others = self.loss.minus(value);
                (
                    after.loss.minus(others).to_f64().max(value.to_f64()),
                    self.displaced(&after).first().copied(),
                )
            });
            return Ok(Answer { it, proven });
        }
        // An order with steps may have others that wait for it, so it stays in the book.
        let others: Vec<_> =
            (0..case.len() as u32).filter(|&it| it != row || case.routes().is_some()).collect();
        let start = Previous { turns: self.turns.clone(), touched: Vec::new() }.take(&others);
        let without =
            if case.routes().is_some() { case.devaluing(at)? } else { case.take(&others) };
        let Answer { it, proven } = self.solve(without, &start.turns, settings)?;
        let it = it.map_or((0.0, None), |after| {
            let saved = self.loss.minus(after.loss).to_f64().min(value.to_f64());
            let kept = after.case.bearers(after.on_time.clone());
            let risen = kept
                .members()
                .map(|at| others[at] as usize)
                .filter(|&row| !before.on_time.contains(row));
            (saved, risen.max_by_key(|&row| case.values.keys.get(row)).filter(|_| saved > 0.0))
        });
        Ok(Answer { it, proven })
    }
}
