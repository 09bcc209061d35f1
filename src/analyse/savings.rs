//! What another shop or another book would save.
//!
//! Both sides get the same search, and each is then offered the other's plan. So whatever a search
//! finds by luck is credited to neither.

use std::time::Duration;

use super::what_if::{Answer, Asker};
use crate::columns::Amount;
use crate::model::{Case, Settings, Turn};
use crate::plan::{NOBODY, Schedule};
use crate::solve::solve_from;
use crate::{Cutoff, Result};

/// The seconds that the searches of one question may take in a book with routes.
const TIME: Duration = Duration::from_millis(1600);
/// A change matters if it moves the loss by this share.
const MATTERS: f64 = 0.03;
/// So many centres are tried however long that takes.
const LEAST_CENTRES: usize = 12;

/// For each row and each machine of one case, its number in another, if it has one.
pub struct Matching {
    pub rows: Vec<Option<u32>>,
    pub machines: Vec<Option<u32>>,
}

impl Matching {
    /// For a case that has the same rows, and the same machines first.
    pub(super) fn same(case: &Case) -> Self {
        let numbers = |count: usize| (0..count as u32).map(Some).collect();
        Self { rows: numbers(case.len()), machines: numbers(case.useful_machines()) }
    }

    fn reversed(&self) -> Self {
        let reversed = |all: &[Option<u32>]| {
            let mut back =
                vec![None; all.iter().flatten().max().map_or(0, |&last| last as usize + 1)];
            (0..)
                .zip(all)
                .filter_map(|(at, to)| Some((at, (*to)?)))
                .for_each(|(at, to)| back[to as usize] = Some(at));
            back
        };
        Self { rows: reversed(&self.rows), machines: reversed(&self.machines) }
    }

    fn turns(&self, turns: &[Turn], case: &Case) -> Vec<Turn> {
        let find = |all: &[Option<u32>], at: u32| all.get(at as usize).copied().flatten();
        let machine = |machine: &u32| find(&self.machines, *machine).unwrap_or(NOBODY);
        let turn = |turn: &Turn| {
            let members = turn.members.iter().map(machine).collect();
            Some(Turn {
                row: find(&self.rows, turn.row)?,
                machine: machine(&turn.machine),
                members,
                ..turn.clone()
            })
        };
        let can_make = |turn: &Turn| {
            (turn.machine as usize) < case.useful_machines()
                && case.duration(turn.row as usize, turn.machine as usize).is_some()
        };
        turns.iter().filter_map(turn).filter(|turn| case.is_linked() || can_make(turn)).collect()
    }
}

impl Asker<'_> {
    /// The best plan of another case, and what it loses. The book as it is may improve too.
    pub fn other(
        &mut self,
        case: &Case,
        matching: &Matching,
        settings: &Settings,
    ) -> Result<(Schedule, Amount)> {
        let start = matching.turns(&self.turns, case);
        let after = solve_from(case.clone(), Some(&start), settings, self.monitor)?;
        let (loss, before) = (self.measure(&after)?, self.loss);
        self.improve(Some(&self.turns.clone()), settings)?;
        self.exchange((after, loss), before, matching, settings)
    }

    /// Tries each side's plan on the other, so that a lucky search is not taken for a saving. The
    /// book as it is lost so much `before`.
    fn exchange(
        &mut self,
        (after, loss): (Schedule, Amount),
        before: Amount,
        matching: &Matching,
        settings: &Settings,
    ) -> Result<(Schedule, Amount)> {
        let (back, replay) = (matching.reversed(), Settings { effort: Some(0.0), ..*settings });
        let case = &after.case;
        self.improve(Some(&back.turns(&after.turns()?, &self.before.case)), &replay)?;
        if self.loss < before
            && !(after.is_optimal() && case.spreads().is_none())
            && let Some(again) =
                self.solve(case.clone(), &matching.turns(&self.turns, case), &replay)?.found
            && let lower = self.measure(&again)?
            && lower < loss
        {
            self.improve(Some(&back.turns(&again.turns()?, &self.before.case)), &replay)?;
            return Ok((again, lower));
        }
        Ok((after, loss))
    }

    /// The settings for one of so many searches that share the time of a question.
    fn sharing(&self, searches: usize) -> Settings {
        let mut settings =
            Settings { then: self.settings.then, ..self.shared(searches.div_ceil(8)) };
        if self.before.case.is_linked() && self.before.case.planned() > 64 {
            let share = TIME / searches.max(1) as u32;
            settings.time_limit = Some(settings.time_limit.map_or(share, |limit| limit.min(share)));
        }
        settings
    }

    /// What the book loses as it is, the best plan of another case, and what that loses.
    pub fn what_if(
        &mut self,
        case: &Case,
        matching: &Matching,
    ) -> Result<Answer<(Amount, Schedule, Amount)>> {
        let (mut after, mut loss) = self.other(case, matching, &self.sharing(5))?;
        // A change that matters calls for another plan, which a search from the old one misses.
        if !after.is_optimal()
            && case.is_linked()
            && (loss.to_f64() / self.loss.to_f64() - 1.0).abs() > MATTERS
        {
            let (settings, before) = (self.sharing(3), self.loss);
            self.improve(None, &settings)?;
            if let Some(fresh) = self.search(case.clone(), None, &settings)?.found
                && let lower = self.measure(&fresh)?
                && lower < loss
            {
                (after, loss) = (fresh, lower);
            }
            (after, loss) = self.exchange((after, loss), before, matching, &settings)?;
        }
        Ok(Answer { proven: self.proves(&after), found: (self.loss, after, loss) })
    }

    /// What one more machine saves in each of some centres, the most promising first.
    pub fn savings(&mut self, centres: &[Vec<u32>]) -> Result<Vec<Answer<Amount>>> {
        let (case, cutoff) = (&self.before.case, Cutoff::new(Some(4 * TIME), self.monitor));
        let (matching, then) = (Matching::same(case), self.shared(1).then);
        let settings = Settings { then, ..self.sharing(2 * centres.len().min(LEAST_CENTRES)) };
        self.monitor.progress().total = centres.len();
        let mut found = Vec::new();
        for (at, centre) in centres.iter().enumerate() {
            let before = self.loss;
            let after = match at < LEAST_CENTRES || case.len() < 1000 || cutoff.check().is_ok() {
                true => Some(self.other(&case.with_one_more(centre)?, &matching, &settings)?),
                false => None,
            };
            let saving =
                after.as_ref().map_or(before.minus(before), |(_, loss)| self.loss.minus(*loss));
            found.push((saving, after.map(|(after, _)| after.is_optimal())));
            self.monitor.progress().done += 1;
        }
        let is_exact = self.is_proven && case.spreads().is_none();
        Ok(found
            .into_iter()
            .map(|(found, proven)| Answer { found, proven: is_exact && proven == Some(true) })
            .collect())
    }
}
