//! Where a plan's time goes: to queues, and to each machine's work. Times count from the start.

use foldhash::HashMap;

use crate::Result;
use crate::plan::{Placement, Progress, Schedule};
use crate::time::{Micros, to_hours};

/// For each place in the sequence, when its row was ready, and the row that it queued behind.
pub fn waits(schedule: &Schedule) -> Result<Vec<(Micros, Option<usize>)>> {
    let (case, mut progress) = (&schedule.case, schedule.case.routes().map(Progress::new));
    let mut last = HashMap::<u32, (Micros, usize)>::default();
    let wait = |(&row, placed): (&i64, Placement)| {
        let row = row as usize;
        let earlier = progress.as_ref().and_then(|it| it.ready(row)).unwrap_or(0);
        let ready = earlier.max(case.terms().release(row)).min(placed.start);
        progress.iter_mut().for_each(|it| it.record(row, placed.finish));
        let team = schedule.members_of(row).iter().chain([&placed.machine]);
        let held = team.filter(|&&it| !case.shop.is_unlimited(it as usize));
        let ahead = held.filter_map(|&it| last.insert(it, (placed.finish, row))).max();
        (ready, ahead.filter(|it| it.0 > ready).map(|it| it.1))
    };
    Ok(schedule
        .sequence()
        .iter()
        .zip(schedule.timetable()?.placements(case.planned()))
        .map(wait)
        .collect())
}

/// For each of the first `machines`, and each span between the rising `times`: the hours for which
/// it is busy, and those for which it is open.
pub fn usage(
    schedule: &Schedule,
    machines: usize,
    times: &[Micros],
) -> Result<(Vec<f64>, Vec<f64>)> {
    let (case, spans) = (&schedule.case, times.len().saturating_sub(1));
    let last = times.last().copied().unwrap_or(0);
    let clocks: Vec<_> =
        (0..machines).map(|it| case.shop.clock_of(it, last, Micros::MAX)).collect();
    let marks: Vec<Vec<_>> = clocks
        .iter()
        .map(|clock| times.iter().map(|&it| clock.working(it).max(0)).collect())
        .collect();
    let mut busy = vec![0.0; machines * spans];
    for (&row, placed) in
        schedule.sequence().iter().zip(schedule.timetable()?.placements(case.planned()))
    {
        let team = schedule.members_of(row as usize).iter().chain([&placed.machine]);
        for machine in team.map(|&it| it as usize).filter(|&it| it < machines) {
            let (clock, marks) = (&clocks[machine], &marks[machine]);
            let begin =
                clock.working(placed.start.min(last + (1 << 50))) - Micros::from(placed.changeover);
            let end = clock.working(placed.finish.min(last));
            let first = marks.partition_point(|&mark| mark <= begin).saturating_sub(1);
            for at in (first..spans).take_while(|&at| marks[at] < end) {
                busy[machine * spans + at] +=
                    to_hours((end.min(marks[at + 1]) - begin.max(marks[at])).max(0));
            }
        }
    }
    let open = marks.iter().flat_map(|marks| marks.windows(2)).map(|it| to_hours(it[1] - it[0]));
    Ok((busy, open.collect()))
}
