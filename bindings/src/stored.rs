//! Schedules to and from the plain data of a pickle.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;

use super::convert::{self, Object};
use crate::model::Case;
use crate::plan::{self, Claim, Phases, Placement, Schedule};
use crate::time::Micros;

/// The members; for each row the fields of its [`Phases`]; and the priorities.
pub type Details = (Vec<u32>, Vec<(Micros, Micros, Micros, u32)>, Option<Vec<f64>>);

pub fn details(schedule: &Schedule) -> Details {
    let phases = schedule
        .phases
        .iter()
        .map(|&Phases { begin, set_up, sent, load }| (begin, set_up, sent, load));
    (schedule.members.clone(), phases.collect(), schedule.priority.clone())
}

/// A schedule as pickles hold it.
pub struct Stored<'a> {
    pub sequence: Vec<i64>,
    /// See [`Self::numbers`].
    pub placements: Option<&'a [i64]>,
    pub details: Details,
    pub bound: &'a str,
    pub trace: Vec<[f64; 3]>,
}

impl Stored<'_> {
    /// The machine, the changeover, and the high and low halves of the start and of the finish.
    fn numbers(placed: &Placement) -> [i64; 6] {
        let Placement { machine, changeover, start, finish } = *placed;
        [
            machine.into(),
            changeover,
            (start >> 64) as i64,
            start as i64,
            (finish >> 64) as i64,
            finish as i64,
        ]
    }

    pub fn restore(self, case: Case) -> PyResult<Schedule> {
        let wide = |high: i64, low: i64| Micros::from(high) << 64 | Micros::from(low as u64);
        let placed = |&[machine, changeover, a, b, c, d]: &[i64; 6]| Placement {
            machine: machine as u32,
            changeover,
            start: wide(a, b),
            finish: wide(c, d),
        };
        let (members, phases, priority) = self.details;
        let score = match self.placements {
            Some(all) => plan::evaluate_placed(
                &case,
                self.sequence,
                all.as_chunks().0.iter().map(placed).collect(),
                (
                    members,
                    phases
                        .into_iter()
                        .map(|(begin, set_up, sent, load)| Phases { begin, set_up, sent, load })
                        .collect(),
                ),
            ),
            None => plan::evaluate(&case, self.sequence, None),
        };
        let (score, mut bound) = (score?, convert::parse_amount(self.bound)?);
        // An earlier release could store such a plan, and whatever was stored has to open.
        if score.check_overlaps(&case).is_err() {
            let doubt = c"this stored plan runs two orders at once on one machine; solve it again";
            Python::attach(|py| PyErr::warn(py, &py.get_type::<PyUserWarning>(), doubt, 1))?;
            bound = bound.minus(bound);
        }
        let mut schedule =
            Schedule::new(case, score, Claim { trace: self.trace, ..Claim::bound(bound) })?;
        schedule.priority = priority;
        Ok(schedule)
    }
}

/// A row of [`Stored::numbers`] for each order, if the plan has placements.
pub fn placements<'py>(py: Python<'py>, schedule: &Schedule) -> PyResult<Option<Object<'py>>> {
    let table = |all: &[Placement]| {
        let numbers = all.iter().flat_map(Stored::numbers).collect();
        Ok(PyArray1::<i64>::from_vec(py, numbers).reshape([all.len(), 6])?.into_any())
    };
    schedule.placements().map(table).transpose()
}
