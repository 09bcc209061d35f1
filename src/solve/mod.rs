//! Finds the sequence that loses the least.

mod bands;
mod capacity;
pub(crate) mod equal;
mod groups;
mod lanes;
mod problem;
mod schedule;
pub(crate) mod sequence;
mod sort;
mod timetable;
mod unequal;

use std::time::Duration;

pub(crate) use capacity::Capacity;
pub use capacity::Machines;
pub use groups::{Grouping, solve_groups};
pub use problem::{Durations, Problem, Shop};
pub(crate) use schedule::Selection;
pub use schedule::{Schedule, Shortfall};
pub(crate) use timetable::instant;
pub use timetable::{End, Timetable};

use crate::{Monitor, Result};

/// Solves `problem`. Only unequal durations need the `time_limit` or report to the `monitor`.
///
/// ```
/// use venus::solve::{Durations, Problem, Shop, solve};
/// use venus::{Monitor, orders::{Times, Values}, time::HOUR};
///
/// let values = Values::from_ints(&[90, 50, 20, 70])?;
/// let deadlines = Times::from_whole_hours(&[236, 32, 75, 33]);
/// let t = Durations::Equal((25 * HOUR).into());
/// let problem = Problem::new(values.into(), deadlines.into(), t, Shop::robot(None).into())?;
///
/// let schedule = solve(problem, None, &Monitor::default())?;
/// assert_eq!(schedule.loss.to_whole(), Some(50));
/// assert_eq!(schedule.sequence(), [3, 2, 0, 1]);
/// # Ok::<(), venus::Error>(())
/// ```
pub fn solve(
    problem: Problem,
    time_limit: Option<Duration>,
    monitor: &Monitor,
) -> Result<Schedule> {
    let selection = select(&problem, time_limit, monitor)?;
    let schedule = Schedule::new(problem, selection);
    // Sort now, while a caller from Python has let go of the GIL.
    schedule.sequence();
    Ok(schedule)
}

/// Chooses the on-time orders, for callers that do not need a sequence.
pub(crate) fn select(
    problem: &Problem,
    time_limit: Option<Duration>,
    monitor: &Monitor,
) -> Result<Selection> {
    match problem.equal_duration() {
        Some(duration) => {
            Ok(Selection { on_time: equal::select(problem, duration)?, unproven: None })
        }
        None => unequal::select(problem, time_limit, monitor),
    }
}
