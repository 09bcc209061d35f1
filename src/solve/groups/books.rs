//! Solves each group, and keeps its figures.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::grouping::Members;
use crate::columns::{Amount, Coding, RowSet};
use crate::model::{Case, Settings, Structure};
use crate::plan::Schedule;
use crate::solve::dispatch::solve;
use crate::solve::equal::{Limits, flag_each};
use crate::time::Micros;
use crate::{Error, Monitor, Result, memory, threads};

pub struct Groups {
    pub case: Case,
    pub members: Arc<Members>,
    pub tallies: Vec<Tally>,
    /// Small books of equal durations have only their flags, group by group, until a plan is needed.
    on_time: Vec<bool>,
    schedules: OnceLock<Vec<Arc<Schedule>>>,
}

/// A group's figures.
pub struct Tally {
    pub orders: usize,
    pub late_orders: usize,
    pub loss: Amount,
    pub earned: Amount,
}

impl Groups {
    /// Solves each group on its own, with the whole time limit for each. An error names rows of the
    /// whole table.
    pub fn solve(
        case: Case,
        members: Arc<Members>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        monitor.progress().total = members.count();
        let largest =
            (0..members.count()).map(|group| members.rows(group).len()).max().unwrap_or(0);
        if let Structure::Equal(duration) = case.structure()
            && case.has_no_terms()
            && settings.then.is_empty()
            && matches!(case.values.coding, Coding::Fixed { .. } | Coding::WholeFloat)
            && largest < threads::CHUNK / 16
            && let Ok((on_time, tallies)) = select(&case, &members, (duration, largest), monitor)
        {
            return Ok(Self { case, members, tallies, on_time, schedules: OnceLock::new() });
        }
        let solved = each(&members, |group| {
            monitor.check()?;
            let rows = members.rows(group);
            let schedule =
                solve(case.take(rows), settings, monitor).map_err(|error| located(error, rows));
            monitor.progress().done += 1;
            schedule.map(Arc::new)
        });
        monitor.check()?;
        Ok(Self::of(case, members, solved.into_iter().collect::<Result<_>>()?))
    }

    pub fn of(case: Case, members: Arc<Members>, schedules: Vec<Arc<Schedule>>) -> Self {
        let tallies = each(&members, |group| {
            let it = &schedules[group];
            Tally {
                orders: it.orders(),
                late_orders: it.late_orders(),
                loss: it.loss,
                earned: it.earned(),
            }
        });
        Self { case, members, tallies, on_time: Vec::new(), schedules: schedules.into() }
    }

    /// The schedules that exist so far. They include every one that is not proven.
    pub fn made(&self) -> &[Arc<Schedule>] {
        self.schedules.get().map_or(&[], |all| all)
    }

    pub fn schedule(&self, group: usize) -> Result<Arc<Schedule>> {
        if let Some(schedule) = self.made().get(group) {
            return Ok(schedule.clone());
        }
        let on_time = RowSet::of_flags(&self.on_time[self.members.places(group..group + 1)]);
        Schedule::of_slots(self.case.take(self.members.rows(group)), on_time, None).map(Arc::new)
    }

    /// `item` of each group's schedule, on all cores.
    pub fn each<T: Send>(&self, item: impl Fn(&Schedule) -> T + Sync) -> Result<Vec<T>> {
        if self.schedules.get().is_none() {
            let all = each(&self.members, |group| self.schedule(group))
                .into_iter()
                .collect::<Result<_>>()?;
            self.schedules.get_or_init(|| all);
        }
        Ok(each(&self.members, |group| item(&self.made()[group])))
    }
}

/// Groups that one thread takes together: enough batches to share out, each within the nearest cache.
fn batches(members: &Members) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
    let count = members.count();
    let fitting = 1600 * count / members.places(0..count).len().max(1);
    threads::ranges(count, fitting.min(count / 256).max(1))
}

fn each<T: Send>(members: &Members, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let items = threads::map(batches(members), |groups| groups.map(&item).collect::<Vec<_>>());
    items.into_iter().flatten().collect()
}

/// The equal solver on every group, with one map of deadlines to limits for all.
fn select(
    case: &Case,
    members: &Members,
    (duration, largest): (Micros, usize),
    monitor: &Monitor,
) -> Result<(Vec<bool>, Vec<Tally>)> {
    let (limits, values) = (Limits::up_to(case, duration, largest as u64 + 1)?, &case.values);
    let mut on_time = memory::zeroed(case.len());
    let parts =
        threads::pieces(&mut on_time, batches(members).map(|batch| members.places(batch).len()));
    let tallies = threads::map(batches(members).zip(parts), |(groups, flags)| {
        monitor.check()?;
        monitor.progress().done += groups.len();
        let rows = members.rows_of(groups.clone());
        let (keys, deadlines) = (values.keys.take(rows), case.deadlines.keys.take(rows));
        let sizes = groups.map(|group| members.rows(group).len());
        flag_each(sizes.clone(), (&keys, &deadlines), &limits, flags);
        let mut end = 0;
        let tally = |size: usize| {
            end += size;
            let (mut all, mut earned, mut late_orders) = (0, 0, size);
            keys.scan(end - size..end, |at, key| {
                all += u128::from(key as u64);
                earned += u128::from(key as u64 * u64::from(flags[at]));
                late_orders -= usize::from(flags[at]);
            });
            Tally {
                orders: size,
                late_orders,
                loss: values.exact(all - earned),
                earned: values.exact(earned),
            }
        };
        Ok(sizes.map(tally).collect::<Vec<_>>())
    });
    Ok((on_time, tallies.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()))
}

/// A group that cannot be solved is reported at its first row.
fn located(error: Error, rows: &[u32]) -> Error {
    match error {
        Error::Input(cause) => Error::row(rows[0] as usize, cause),
        other => other.among(rows),
    }
}
