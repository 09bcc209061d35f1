//! What each step waited for. Times count from the start.

use foldhash::HashMap;

use crate::Result;
use crate::model::Case;
use crate::plan::{Phases, Placement, Progress, Schedule, Stores};
use crate::time::{Clock, Micros};

#[derive(Clone, Copy, Default)]
pub struct Wait {
    /// When it was ready but for its materials, and its team.
    pub ready: Micros,
    /// The row that it queued behind, that its machine was kept for, or that ended a part of it.
    pub behind: Option<usize>,
    /// The item that came last, and when, if that was after it was ready.
    pub item: Option<(u32, Micros)>,
    /// The time from `ready` to its start in which its machine was closed.
    pub closed: Micros,
    /// The row of its own order or of a part that it was ready after.
    pub after: Option<usize>,
}

/// A row, an item that it takes, and when there was enough of that for it.
pub type Supply = (usize, u32, Micros);

/// For each row in input order; and each item that is taken, in turn.
pub fn waits(schedule: &Schedule) -> Result<(Vec<Wait>, Vec<Supply>)> {
    let (case, timetable) = (&schedule.case, schedule.timetable()?);
    let phases = |row: usize, placed: &Placement| {
        schedule.phases.get(row).copied().unwrap_or(Phases::of_plain(placed))
    };
    let rows = schedule.sequence().iter().map(|&row| row as usize);
    let mut steps: Vec<_> = rows
        .zip(timetable.placements(case.planned()))
        .map(|(row, placed)| (row, placed, phases(row, &placed)))
        .collect();
    steps.sort_by_key(|step| step.2.begin);
    let (mut progress, mut finishes) = (case.routes().map(Progress::new), vec![0; case.len()]);
    for (row, placed, phases) in &steps {
        progress.iter_mut().for_each(|progress| progress.record(*row, phases.sent, placed.finish));
        finishes[*row] = placed.finish + case.routes().map_or(0, |routes| routes.wait(*row));
    }
    let (mut waits, mut supplies, mut stores) =
        (vec![Wait::default(); case.len()], Vec::new(), Stores::new(case));
    let (mut last, mut clocks) =
        (HashMap::<usize, (Micros, usize)>::default(), HashMap::<_, Clock>::default());
    let (mut loads, end) =
        (HashMap::default(), steps.iter().map(|step| step.1.start).max().unwrap_or(0));
    for (row, placed, phases) in steps {
        let readiness =
            progress.as_ref().and_then(|progress| progress.ready(row)).unwrap_or_default();
        let earlier = if phases.load > 0 { readiness.whole } else { readiness.early };
        let ready = earlier.max(case.terms().release(row)).min(placed.start);
        let uses = case.routes().map_or(&[][..], |routes| routes.uses(row));
        let first = supplies.len();
        supplies.extend(
            uses.iter().map(|&(item, quantity)| (row, item, stores.arrival(item, quantity))),
        );
        stores.take(row);
        let item =
            supplies[first..].iter().map(|&(_, item, time)| (item, time)).max_by_key(|item| item.1);
        let item = item.filter(|item| item.1 > ready);
        let held = schedule.holds(row, &placed).filter(|hold| !case.shop.is_unlimited(hold.0));
        let find = || held.filter_map(|(own, until)| last.insert(own, (until, row))).max();
        let ahead = if phases.load > 0 {
            *loads.entry((placed.machine, phases.load)).or_insert_with(find)
        } else {
            find()
        };
        let ahead = ahead.filter(|ahead| ahead.0 > item.map_or(ready, |item| item.1));
        let (after, is_part) =
            last_awaited(case, row, &finishes).filter(|_| earlier >= ready).unzip();
        let machine =
            if case.shop.machines.listed().is_empty() { 0 } else { placed.machine as usize };
        let clock =
            clocks.entry(machine).or_insert_with(|| case.shop.clock_of(machine, end, Micros::MAX));
        let open = clock.working(placed.start.max(0)) - clock.working(ready.max(0));
        let part = after.filter(|_| {
            is_part == Some(true)
                && item.is_none()
                && case.routes().is_some_and(|routes| {
                    !routes.steps.parts.of(row).is_empty() || routes.steps.stock.is_some()
                })
        });
        let closed = (placed.start.max(0) - ready.max(0) - open).max(0);
        waits[row] =
            Wait { ready, behind: ahead.map(|ahead| ahead.1).or(part), item, closed, after };
    }
    Ok((waits, supplies))
}

/// The last to finish of the rows that one waits for, and whether that is another order's.
fn last_awaited(case: &Case, row: usize, finishes: &[Micros]) -> Option<(usize, bool)> {
    let routes = case.routes()?;
    let parts =
        routes.parts(row).flat_map(|part| routes.ends(part)).map(|&row| (row as usize, true));
    let own = routes.earlier(row).iter().take(64).map(|&row| (row as usize, false));
    parts.chain(own).max_by_key(|&(row, _)| finishes[row])
}
