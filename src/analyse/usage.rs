//! How busy each machine is. Times count from the start.

use crate::Result;
use crate::plan::Schedule;
use crate::time::{Micros, to_hours};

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
        (0..machines).map(|machine| case.shop.clock_of(machine, last, Micros::MAX)).collect();
    let marks: Vec<Vec<_>> = clocks
        .iter()
        .map(|clock| times.iter().map(|&time| clock.working(time).max(0)).collect())
        .collect();
    let (mut busy, mut loads) = (vec![0.0; machines * spans], foldhash::HashSet::default());
    for (&row, placed) in
        schedule.sequence().iter().zip(schedule.timetable()?.placements(case.planned()))
    {
        let phases = schedule.phases.get(row as usize).copied();
        let is_counted = phases
            .is_none_or(|phases| phases.load == 0 || loads.insert((placed.machine, phases.load)));
        for (machine, until) in
            schedule.holds(row as usize, &placed).filter(|hold| is_counted && hold.0 < machines)
        {
            let (clock, marks) = (&clocks[machine], &marks[machine]);
            let begin = match phases.filter(|phases| phases.begin < placed.start) {
                Some(phases)
                    if case.routes().is_some_and(|routes| routes.pin(row as usize).is_none()) =>
                {
                    clock.working(phases.begin.min(last))
                }
                _ => {
                    clock.working(placed.start.min(last + (1 << 50)))
                        - Micros::from(placed.changeover)
                }
            };
            let end = clock.working(until.min(last));
            let first = marks.partition_point(|&mark| mark <= begin).saturating_sub(1);
            for at in (first..spans).take_while(|&at| marks[at] < end) {
                busy[machine * spans + at] +=
                    to_hours((end.min(marks[at + 1]) - begin.max(marks[at])).max(0));
            }
        }
    }
    let open =
        marks.iter().flat_map(|marks| marks.windows(2)).map(|pair| to_hours(pair[1] - pair[0]));
    Ok((busy, open.collect()))
}
