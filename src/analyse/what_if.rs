//! Questions that are answered by solving again, from the plan at hand.

use super::margins::Quote;
use crate::columns::Amount;
use crate::model::{Aims, Case, Settings};
use crate::plan::Schedule;
use crate::solve::solve_from;
use crate::time::Micros;
use crate::{Error, Monitor, Result, threads};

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
    sequences: Vec<Vec<u32>>,
    settings: &'a Settings,
    monitor: &'a Monitor,
}

impl<'a> Asker<'a> {
    pub fn new(before: &'a Schedule, settings: &'a Settings, monitor: &'a Monitor) -> Result<Self> {
        Ok(Self { before, sequences: before.sequences()?, settings, monitor })
    }

    /// The settings for one of `count` searches that answer a question together.
    fn shared(&self, count: usize) -> Settings {
        let share = EFFORT * (USUAL / self.before.case.len() as f64).powf(1.5);
        let effort =
            self.settings.effort.unwrap_or(1.0) * share.clamp(EFFORT, 1.0) / count.max(1) as f64;
        // An aim changes the loss only by freeing lost orders to serve as short cuts.
        let then = if self.before.case.may_have_short_cuts() {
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
        sequences: Vec<Vec<u32>>,
        settings: &Settings,
    ) -> Result<Answer<Option<Schedule>>> {
        match solve_from(case, Some(sequences), settings, self.monitor) {
            Ok(after) => Ok(Answer {
                proven: after.is_optimal() && self.before.is_optimal(),
                it: Some(after),
            }),
            Err(Error::Infeasible(conflict)) => Ok(Answer { it: None, proven: conflict.proven }),
            Err(error) => Err(error),
        }
    }

    /// The rows that were on time, and are late in `after`, from the most valuable down.
    pub fn displaced(&self, after: &Schedule) -> Vec<usize> {
        let mut rows: Vec<_> =
            self.before.on_time.members().filter(|&row| !after.on_time.contains(row)).collect();
        rows.sort_by_key(|&row| std::cmp::Reverse(self.before.case.values.keys.get(row)));
        rows
    }

    /// `case` has one more order, as its last row.
    pub fn quote(&self, case: Case) -> Result<Answer<Quote>> {
        let (new, before) = (self.before.case.len(), self.before.loss);
        let value = case.values.get(new);
        let Answer { it, proven } = self.solve(case, self.sequences.clone(), &self.shared(1))?;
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
        self.solve(self.before.case.promising(row), self.sequences.clone(), &settings)
    }

    /// The earliest that the last row of `case`, which is new, can be done at no extra loss.
    pub fn earliest_promise(&self, case: &Case) -> Result<Answer<Option<Micros>>> {
        const FAR: Micros = 1 << 61;
        let (new, before) = (self.before.case.len(), self.before.loss);
        let enough = before.to_f64() * (1.0 + 8.0 * f64::EPSILON);
        let (case, settings) =
            (case.promising(new), Settings { enough: Some(enough), ..self.shared(12) });
        let mut proven = self.before.is_optimal();
        let mut finish_by = |deadline| -> Result<Option<Micros>> {
            let answer =
                self.solve(case.with_deadline(new, deadline)?, self.sequences.clone(), &settings)?;
            let is_free = |loss: Amount| {
                loss <= before || loss.to_whole().is_none() && loss.to_f64() <= enough
            };
            match answer.it {
                Some(after) if is_free(after.loss) => after.finish_of(new).map(Some),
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
            let Answer { it, proven } =
                self.solve(case.promising(at), self.sequences.clone(), settings)?;
            let it = it.map_or((f64::INFINITY, None), |after| {
                let others = before.loss.minus(value);
                (
                    after.loss.minus(others).to_f64().max(value.to_f64()),
                    self.displaced(&after).first().copied(),
                )
            });
            return Ok(Answer { it, proven });
        }
        let others: Vec<_> = (0..case.len() as u32).filter(|&other| other != row).collect();
        let without = |sequence: &Vec<u32>| {
            sequence
                .iter()
                .filter(|&&other| other != row)
                .map(|&other| other - u32::from(other > row))
                .collect()
        };
        let Answer { it, proven } =
            self.solve(case.take(&others), self.sequences.iter().map(without).collect(), settings)?;
        let it = it.map_or((0.0, None), |after| {
            let saved = before.loss.minus(after.loss).to_f64().min(value.to_f64());
            let risen = after
                .on_time
                .members()
                .map(|at| others[at] as usize)
                .filter(|&row| !before.on_time.contains(row));
            (saved, risen.max_by_key(|&row| case.values.keys.get(row)).filter(|_| saved > 0.0))
        });
        Ok(Answer { it, proven })
    }
}
