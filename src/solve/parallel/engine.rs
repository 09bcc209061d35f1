//! From a case to a plan and a claim.

use std::time::Instant;

use super::conflict::{self, Verdict};
use super::instance::{Instance, complete};
use super::shared::Shared;
use super::{policy, replan, search};
use crate::model::{Case, Previous, Settings};
use crate::plan::Claim;
use crate::solve::portfolio::{Goal, Stop};
use crate::{Cutoff, Monitor, Result, Shortfall};

/// Completing and scoring a plan take up to this many times as long as reducing the case did.
const AFTERMATH: u32 = 6;

/// All rows, machine by machine in running sequence; the machine of each row; and the claim.
pub fn solve(
    case: &Case,
    sequences: Option<Vec<Vec<u32>>>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<(Vec<i64>, Vec<u32>, Claim)> {
    let (began, cutoff) = (Instant::now(), Cutoff::new(settings.time_limit, monitor));
    let instance = Instance::new(case, monitor)?;
    let cutoff = cutoff.keeping(AFTERMATH * began.elapsed());
    let earlier = case.terms().previous.as_ref().filter(|_| sequences.is_none());
    let is_slight = earlier.is_none_or(|plan| replan::is_slight(plan, case.len()));
    let mut shared = match sequences.or_else(|| earlier.map(Previous::sequences)) {
        Some(sequences) => {
            let (old, searched) =
                replan::mend(&instance, sequences, earlier, settings.seed, &cutoff);
            Shared { is_settled: is_slight, searched, ..Shared::new(&instance, old) }
        }
        None => Shared::new(&instance, search::by_deadline(&instance)),
    };
    let mended = earlier.map(|_| shared.best.clone()).filter(|old| old.cost < instance.big_m);
    if shared.best.cost >= instance.big_m {
        match conflict::promises_alone(case, settings, &cutoff.part(0.5))? {
            Verdict::Possible(sequences) => {
                shared.offer(search::from_sequences(&instance, sequences))
            }
            // With changeovers, another order may be a short cut between two of these.
            Verdict::Impossible if !instance.has_changeovers => shared.raise(instance.big_m),
            _ => {}
        }
    }
    let (stop, trace) = policy::run(&mut shared, (settings, Goal::LeastLoss), &cutoff);
    monitor.check()?;
    let Shared { mut best, bound, .. } = shared;
    if bound >= instance.big_m {
        return Err(conflict::infeasible(case, settings, &cutoff));
    } else if best.cost >= instance.big_m {
        return Err(conflict::not_found(case, best.left_out(&instance)));
    }
    let takes_any_saving = stop == Stop::Proven || settings.effort.is_none();
    if let Some(old) = mended
        && (old.cost == best.cost
            || !takes_any_saving && !replan::is_worth_upset(&best, &old, bound, is_slight))
    {
        best = old;
    }
    let shortfall = stop.shortfall().or((!instance.money.exact).then_some(Shortfall::Precision));
    let (sequence, machines) = complete(&instance, &best, case.terms().turns());
    Ok((sequence, machines, Claim { bound: instance.money.amount(bound), shortfall, trace }))
}
