//! `Grouping` and `Groups`: many books at once.

use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::cells::PyCells;
use super::convert::{self, Object, array};
use super::problem::PyProblem;
use super::schedule::PySchedule;
use super::watch::{self, watched};
use crate::orders::{Amount, Stamps};
use crate::solve::{End, Grouping, Schedule, Timetable, solve_groups};
use crate::{Error, Result, parallel};

#[derive(FromPyObject)]
enum Key<'py> {
    Whole(PyReadonlyArray1<'py, i64>),
    Cells(PyRef<'py, PyCells>),
}

/// The rows group by group, and where each group starts.
#[pyclass(frozen, name = "Grouping", module = "venus._core")]
pub struct PyGrouping {
    rows: Vec<u32>,
    starts: Vec<u32>,
}

#[pymethods]
impl PyGrouping {
    #[new]
    fn new(py: Python<'_>, first: Key, more: Vec<Key>) -> PyResult<Self> {
        let group = |key: Key| match key {
            Key::Whole(keys) => {
                keys.as_slice().map(|keys| py.detach(|| Grouping::by_integers(keys)))
            }
            Key::Cells(cells) => {
                let cells = &cells.0;
                Ok(py.detach(|| Grouping::by((0..cells.len()).map(|row| cells.key(row)))))
            }
        };
        let grouping = more
            .into_iter()
            .try_fold(group(first)?, |all, key| group(key).map(|next| all.and(&next)))?;
        let (rows, starts) = py.detach(|| grouping.members());
        Ok(Self { rows, starts })
    }

    fn first_rows<'py>(&self, py: Python<'py>) -> Object<'py> {
        let starts = &self.starts[..self.starts.len() - 1];
        array(py, starts.iter().map(|&start| self.rows[start as usize]).collect())
    }

    fn rows<'py>(&self, py: Python<'py>, group: usize) -> Object<'py> {
        array(py, self.rows[self.starts[group] as usize..self.starts[group + 1] as usize].to_vec())
    }

    /// A group that cannot be solved is reported at its first row.
    fn solve(
        &self,
        problem: &PyProblem,
        time_limit: Option<f64>,
        report: &Object,
    ) -> PyResult<PyGroups> {
        let (members, time_limit) =
            ((&self.rows[..], &self.starts[..]), watch::time_limit(time_limit));
        let outcomes =
            watched(report, |monitor| solve_groups(&problem.0, members, time_limit, monitor))?;
        let located = outcomes.into_iter().zip(&self.starts).map(|(outcome, &start)| {
            outcome
                .map(Arc::new)
                .map_err(|error| Error::row(self.rows[start as usize] as usize, error.to_string()))
        });
        Ok(PyGroups { schedules: located.collect::<Result<_>>()?, zero: problem.0.values.zero() })
    }

    /// The rows of the whole table, group by group in running sequence.
    fn sequence<'py>(&self, py: Python<'py>, groups: &PyGroups) -> Object<'py> {
        let sequences = py.detach(|| groups.each_in_parallel(Schedule::sequence));
        let rows = sequences.into_iter().zip(&self.starts).flat_map(|(sequence, &start)| {
            sequence.iter().map(move |&row| self.rows[start as usize + row as usize])
        });
        array(py, rows.collect())
    }

    /// Solved groups from what [`Self::sequence`] and [`PyGroups::exact_bounds`] gave.
    fn restore(
        &self,
        problem: &PyProblem,
        sequence: PyReadonlyArray1<u32>,
        bounds: Vec<String>,
    ) -> PyResult<PyGroups> {
        let sequence = sequence.as_slice()?;
        let schedule = |(ends, bound): (&[u32], &String)| {
            let part = ends[0] as usize..ends[1] as usize;
            let rows = &self.rows[part.clone()];
            let own = sequence[part].iter().map(|&row| rows.partition_point(|&r| r < row) as i64);
            Ok(Schedule::of_sequence(
                problem.0.take(rows),
                own.collect(),
                convert::parse_amount(bound)?,
            )?
            .into())
        };
        let schedules =
            self.starts.windows(2).zip(&bounds).map(schedule).collect::<PyResult<_>>()?;
        Ok(PyGroups { schedules, zero: problem.0.values.zero() })
    }
}

#[pyclass(frozen, name = "Groups", module = "venus._core")]
pub struct PyGroups {
    schedules: Vec<Arc<Schedule>>,
    zero: Amount,
}

impl PyGroups {
    fn each<T>(&self, item: impl Fn(&Schedule) -> T) -> Vec<T> {
        self.schedules.iter().map(|schedule| item(schedule)).collect()
    }

    fn each_in_parallel<'a, T: Send>(&'a self, item: impl Fn(&'a Schedule) -> T + Sync) -> Vec<T> {
        let batches = parallel::map(self.schedules.chunks(64), |batch| {
            batch.iter().map(|schedule| item(schedule)).collect::<Vec<_>>()
        });
        batches.into_iter().flatten().collect()
    }

    /// `part` of each group's timetable.
    fn timetables<T: Send>(
        &self,
        part: impl Fn(Timetable, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let one = |schedule: &Schedule| {
            part(Timetable::new(&schedule.problem, schedule.sequence(), 0)?, schedule.problem.len())
        };
        self.each_in_parallel(one).into_iter().collect()
    }

    fn amounts<'py>(
        &self,
        py: Python<'py>,
        amount: fn(&Schedule) -> Amount,
    ) -> PyResult<Object<'py>> {
        if self.schedules.is_empty() && self.zero.to_whole().is_none() {
            return Ok(array(py, Vec::<f64>::new()));
        }
        convert::amounts(py, self.schedules.len(), |group| amount(&self.schedules[group]))
    }
}

#[pymethods]
impl PyGroups {
    fn schedule(&self, py: Python<'_>, group: usize) -> PySchedule {
        py.detach(|| self.schedules[group].sequence());
        PySchedule::new(self.schedules[group].clone())
    }

    /// The orders, late orders, loss, earnings and proof of each group.
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<[Object<'py>; 5]> {
        Ok([
            array(py, self.each(|schedule| schedule.problem.len() as i64)),
            array(py, self.each(|schedule| schedule.late_orders() as i64)),
            self.amounts(py, |schedule| schedule.loss)?,
            self.amounts(py, Schedule::earned)?,
            array(py, self.each(Schedule::is_optimal)),
        ])
    }

    fn shortfalls(&self) -> Vec<&'static str> {
        self.schedules
            .iter()
            .filter_map(|schedule| convert::shortfall(schedule.shortfall))
            .collect()
    }

    fn exact_bounds(&self) -> Vec<String> {
        self.each(|schedule| convert::format_amount(schedule.lower_bound))
    }

    fn on_time<'py>(&self, py: Python<'py>) -> Object<'py> {
        let flags = self
            .schedules
            .iter()
            .flat_map(|s| s.sequence().iter().map(|&row| s.on_time.contains(row as usize)));
        array(py, flags.collect())
    }

    fn machines<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        let parts =
            py.detach(|| self.timetables(|timetable, len| Ok(timetable.machines(0..len))))?;
        Ok(array(py, parts.concat()))
    }

    /// `None` if there are no groups.
    fn times(&self, py: Python<'_>, finish: bool) -> Result<Option<Stamps>> {
        let end = if finish { End::Finish } else { End::Start };
        let parts = py.detach(|| self.timetables(|timetable, len| timetable.times(0..len, end)))?;
        Ok(parts.into_iter().reduce(|mut all, part| {
            match (&mut all, part) {
                (Stamps::Hours(all), Stamps::Hours(part)) => all.extend(part),
                (Stamps::Instants(all), Stamps::Instants(part)) => all.extend(part),
                _ => unreachable!("all groups share one start"),
            }
            all
        }))
    }
}
