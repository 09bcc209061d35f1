//! From a case to a plan and a claim.

use std::time::Instant;

use super::conflict::{self, Verdict};
use super::instance::{Instance, MachineClass, Solution, complete};
use super::search::Search;
use super::shared::Shared;
use super::{policy, search};
use crate::model::{Case, Turn};
use crate::plan::Proposal;
use crate::solve::driver::{self, Budget, Engine, Figures, Goal, Portfolio, Sequel, Stop};
use crate::{Cutoff, Error, Result, Shortfall};

/// See [`Budget::less_the_aftermath`].
pub const AFTERMATH: u32 = 6;
/// Each round of mending cuts the plan at other places.
const MENDING_ROUNDS: usize = 4;

pub fn solve(case: &Case, start: Option<&[Turn]>, budget: &Budget) -> Result<Proposal> {
    let began = Instant::now();
    let instance = Instance::new(case, budget.cutoff.monitor)?;
    let budget = budget.less_the_aftermath(began, AFTERMATH);
    let (shared, found) = driver::least_loss::<Shared>((case, &instance), start, &budget)?;
    let best = found.mended.as_ref().filter(|_| found.stays).unwrap_or(&found.best);
    let (sequence, machines) = complete(&instance, best, case.terms().turns());
    let bound = match budget.settings.then.is_empty() {
        true => found.bound,
        false => found.bound.min(least_with_a_short_cut(case, &instance).max(shared.wide_bound)),
    };
    let is_open = bound < best.cost;
    let mut claim = found.claim(&instance.money, bound);
    claim.shortfall = claim.shortfall.or(is_open.then_some(Shortfall::Content));
    Ok((sequence, machines, claim))
}

impl<'a> Engine<'a> for Shared<'a> {
    type Instance = Instance;
    type Plan = Solution;

    fn afresh(instance: &'a Instance, _: &Cutoff) -> Self {
        Self::new(instance, search::by_deadline(instance))
    }

    /// A previous plan is searched only near the rows that have changed.
    fn mended(
        instance: &'a Instance,
        case: &Case,
        (turns, is_start): (&[Turn], bool),
        budget: &Budget,
    ) -> (Self, Solution) {
        let mut search = Search::new(instance, budget.settings.seed, false);
        let mut old = search::from_sequences(instance, Turn::sequences(turns));
        let previous =
            case.terms().previous.as_ref().filter(|_| !is_start && old.cost < instance.big_m);
        let round = |_| match previous {
            Some(plan) => search.mend(&mut old, &plan.touched, &budget.cutoff),
            None => search.round(&mut old, None, &budget.cutoff),
        };
        let searched = (0..MENDING_ROUNDS).map(round).sum();
        let is_settled = is_start || driver::is_slight(case);
        (Self { is_settled, searched, ..Self::new(instance, old.clone()) }, old)
    }

    fn best(&self) -> &Solution {
        &self.best
    }

    fn bound(&self) -> i128 {
        self.bound
    }

    fn figures(&self, plan: &Solution) -> Figures {
        let breaches = (plan.cost >= self.instance.big_m).into();
        Figures { breaches, cost: plan.cost, ..Figures::default() }
    }

    fn keep_promises(&mut self, case: &Case, budget: &Budget) -> Result<()> {
        let instance = self.instance;
        match conflict::promises_alone(case, &budget.settings, &budget.cutoff.part(0.5))? {
            Verdict::Possible(sequences) => self.offer(search::from_sequences(instance, sequences)),
            // With changeovers, another order may be a short cut between two of these.
            Verdict::Impossible if !instance.has_changeovers => self.raise(instance.big_m),
            _ => {}
        }
        Ok(())
    }

    fn sequel(&self, _: &Case, _: &Budget) -> Sequel {
        Sequel::Aims
    }

    fn search(&mut self, _: bool, budget: &Budget) -> (Stop, Portfolio) {
        policy::run(self, (&budget.settings, Goal::LeastLoss), &budget.cutoff)
    }

    fn conflict(&self, case: &Case, budget: &Budget) -> Error {
        match self.bound >= self.instance.big_m {
            true => conflict::infeasible(case, &budget.settings, &budget.cutoff),
            false => conflict::not_found(case, self.best.left_out(self.instance)),
        }
    }
}

/// The least cost of a plan in which a lost order brings another one forward.
fn least_with_a_short_cut(case: &Case, instance: &Instance) -> i128 {
    let Some(all) = case.terms().changeovers().filter(|_| instance.has_changeovers) else {
        return i128::MAX;
    };
    let obey_triangle = all.obey_triangle();
    // Then it helps only by seeing to a changeover that would have waited for a release.
    let ends = |class: &MachineClass| match obey_triangle {
        true => class
            .windows
            .iter()
            .map(|window| window.release)
            .max()
            .filter(|&release| release > class.start.free)
            .map(|release| release + all.longest() / instance.tick as i64),
        false => Some(i64::MAX),
    };
    let mut least = i128::MAX;
    for (class, end) in instance.classes.iter().filter_map(|class| Some((class, ends(class)?))) {
        for row in (0..case.len())
            .filter(|&row| class.durations[row] >= 0 && class.windows[row].latest <= end)
        {
            let is_open = instance.open.binary_search(&(row as u32)).is_ok();
            least =
                least.min(instance.settled + if is_open { instance.jobs[row].value } else { 0 });
        }
    }
    least
}
