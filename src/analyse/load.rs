//! What the shop can do over time. Times count from the start.

use crate::Result;
use crate::solve::{Capacity, Problem, Shop};
use crate::time::{Micros, to_hours};

/// The work due by each of the rising `times`, and the work that can be done by then.
///
/// Work is a number of orders if durations are equal, and hours otherwise.
pub fn load(problem: &Problem, times: &[Micros]) -> Result<(Vec<f64>, Vec<f64>)> {
    let clock = problem.shop.clock(times.last().copied().unwrap_or(0), Micros::MAX);
    let working = times.iter().map(|&time| clock.working(time).max(0));
    let zero = problem.shop.origin.zero(&problem.deadlines);
    let due = |work: &dyn Fn(usize) -> f64| {
        let mut due = vec![0.0; times.len() + 1];
        for row in 0..problem.len() {
            let deadline = problem.deadlines.get(row) - zero;
            due[times.partition_point(|&time| time < deadline)] += work(row);
        }
        (1..times.len()).for_each(|at| due[at] += due[at - 1]);
        due.pop();
        due
    };
    Ok(match problem.equal_duration() {
        Some(duration) => {
            let capacity = Capacity::new(&problem.shop.machines, duration, u32::MAX.into())?;
            (due(&|_| 1.0), working.map(|work| capacity.limit(work).into()).collect())
        }
        None => {
            let time = problem.run_times()?;
            (due(&|row| to_hours(time(row))), working.map(to_hours).collect())
        }
    })
}

/// The spans between `from` and `to` in which the shop is closed, unless there are over `most`.
pub fn closed_spans(
    shop: &Shop,
    from: Micros,
    to: Micros,
    most: usize,
) -> Option<Vec<(Micros, Micros)>> {
    let clock = shop.clock(to, Micros::MAX);
    let (mut spans, mut at) = (Vec::new(), from.max(0));
    while at < to {
        let work = clock.working(at);
        let opens = clock.resume(work).clamp(at, to);
        if opens > at {
            spans.push((at, opens));
        }
        if spans.len() > most {
            return None;
        }
        // The shop stays open for as long as working time keeps pace with the clock.
        let (mut open, mut beyond) = (opens, to + 1);
        while beyond - open > 1 {
            let middle = open + (beyond - open) / 2;
            if clock.working(middle) - work == middle - opens {
                open = middle
            } else {
                beyond = middle
            }
        }
        at = open.max(at + 1);
    }
    Some(spans)
}
