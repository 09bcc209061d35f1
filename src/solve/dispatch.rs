//! Hands a case to the solver for its structure, and the answer to the evaluator.

use super::{equal, one_machine, parallel};
use crate::columns::RowSet;
use crate::model::{Case, Settings, Structure};
use crate::plan::{Schedule, evaluate};
use crate::{Cutoff, Error, Monitor, Result};

/// Finds the plan that loses the least. Equal durations need no `settings`, and report nothing to
/// the `monitor`.
///
/// ```
/// use venus::columns::{Times, Values};
/// use venus::model::{Case, Durations, Settings, Shop};
/// use venus::{Monitor, solve::solve, time::HOUR};
///
/// let values = Values::from_ints(&[90, 50, 20, 70])?;
/// let deadlines = Times::from_whole_hours(&[236, 32, 75, 33]);
/// let t = Durations::Equal((25 * HOUR).into());
/// let case = Case::new(values.into(), deadlines.into(), t, Shop::robot(None).into())?;
///
/// let schedule = solve(case, &Settings::default(), &Monitor::default())?;
/// assert_eq!(schedule.loss.to_whole(), Some(50));
/// assert_eq!(schedule.sequence(), [3, 2, 0, 1]);
/// # Ok::<(), venus::Error>(())
/// ```
pub fn solve(case: Case, settings: &Settings, monitor: &Monitor) -> Result<Schedule> {
    solve_from(case, None, settings, monitor)
}

/// Like [`solve`], but a search starts from `sequences`, each machine's rows in running sequence
/// without the lost ones, and changes them only to lose less.
pub fn solve_from(
    case: Case,
    sequences: Option<Vec<Vec<u32>>>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    let (score, claim) = match case.structure() {
        Structure::Equal(duration) => {
            let on_time = equal::select(&case, duration)?;
            if !case.terms().are_kept_by(&on_time) {
                return Err(parallel::infeasible(&case, settings, &Cutoff::new(None, monitor)));
            }
            return Schedule::of_slots(case, on_time);
        }
        Structure::OneMachine => {
            let rows =
                sequences.map(|sequences| sequences.concat().into_iter().map(|row| row as usize));
            let favoured = rows.map(|rows| RowSet::of(case.len(), rows));
            let (sequence, claim) =
                one_machine::solve(&case, favoured.as_ref(), settings, monitor)?;
            (evaluate(&case, sequence, None)?, claim)
        }
        Structure::General => {
            let (sequence, machines, claim) = parallel::solve(&case, sequences, settings, monitor)?;
            (evaluate(&case, sequence, Some(&machines))?, claim)
        }
    };
    if !case.terms().are_kept_by(&score.on_time) {
        return Err(Error::Internal("a `must` order is late".to_owned()));
    }
    Schedule::new(case, score, claim)
}
