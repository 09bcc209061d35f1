//! From a case to a plan and a claim.

use std::time::Instant;

use super::conflict::{self, Verdict};
use super::instance::{Instance, MachineClass, complete};
use super::shared::Shared;
use super::{policy, replan, search};
use crate::model::{Case, Settings, Turn};
use crate::plan::{Claim, Proposal};
use crate::solve::portfolio::{Goal, Portfolio, Stop};
use crate::{Cutoff, Monitor, Result, Shortfall};

/// Completing and scoring a plan take up to this many times as long as reducing the case did.
pub const AFTERMATH: u32 = 6;

pub fn solve(
    case: &Case,
    sequences: Option<Vec<Vec<u32>>>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Proposal> {
    let (began, cutoff) = (Instant::now(), Cutoff::new(settings.time_limit, monitor));
    let instance = Instance::new(case, monitor)?;
    let cutoff = cutoff.keeping(AFTERMATH * began.elapsed());
    let earlier = case.terms().previous.as_ref().filter(|_| sequences.is_none());
    let is_slight = earlier.is_none_or(|plan| replan::is_slight(plan, case.len()));
    let mut shared = match sequences.or_else(|| earlier.map(|it| Turn::sequences(&it.turns))) {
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
    let (stop, Portfolio { mut trace, steps, .. }) =
        policy::run(&mut shared, (settings, Goal::LeastLoss), &cutoff);
    monitor.check()?;
    let Shared { mut best, mut bound, wide_bound, .. } = shared;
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
    let mut shortfall =
        stop.shortfall().or((!instance.money.exact).then_some(Shortfall::Precision));
    if !settings.then.is_empty() {
        bound = bound.min(least_with_a_short_cut(case, &instance).max(wide_bound));
        shortfall = shortfall.or((bound < best.cost).then_some(Shortfall::Content));
    }
    let (sequence, machines) = complete(&instance, &best, case.terms().turns());
    let bound = instance.money.amount(bound);
    trace.iter_mut().for_each(|step| step[2] = step[2].min(bound.to_f64()));
    Ok((sequence, machines, Claim { bound, shortfall, trace, steps }))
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
            .map(|it| it.release)
            .max()
            .filter(|&it| it > class.start.free)
            .map(|it| it + all.longest() / instance.tick as i64),
        false => Some(i64::MAX),
    };
    let mut least = i128::MAX;
    for (class, end) in instance.classes.iter().filter_map(|it| Some((it, ends(it)?))) {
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
