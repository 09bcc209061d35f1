//! `Grouping` and `Groups`: many books at once.

use std::sync::Arc;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::background::{PySettings, in_background};
use super::case::PyCase;
use super::cells::PyCells;
use super::convert::{self, Object, array};
use super::schedule::{PySchedule, Stored, placements, timing};
use crate::columns::{Amount, Stamps};
use crate::plan::Schedule;
use crate::solve::{Grouping, solve_groups};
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
    fn solve(&self, case: &PyCase, settings: &PySettings, report: &Object) -> PyResult<PyGroups> {
        let members = (&self.rows[..], &self.starts[..]);
        let outcomes =
            in_background(report, |monitor| solve_groups(&case.0, members, &settings.0, monitor))?;
        let located = outcomes.into_iter().zip(&self.starts).map(|(outcome, &start)| {
            let whole = |row: usize| self.rows[start as usize + row] as usize;
            outcome.map(Arc::new).map_err(|error| match error {
                Error::Infeasible(mut conflict) => {
                    conflict.rows.iter_mut().for_each(|row| *row = whole(*row));
                    Error::Infeasible(conflict)
                }
                Error::Input(cause) => Error::row(whole(0), cause),
                other => other,
            })
        });
        Ok(PyGroups { schedules: located.collect::<Result<_>>()?, zero: case.0.values.zero() })
    }

    /// The rows of the whole table, group by group in running sequence.
    fn sequence<'py>(&self, py: Python<'py>, groups: &PyGroups) -> Object<'py> {
        let sequences = py.detach(|| groups.each_in_parallel(Schedule::sequence));
        let rows = sequences.into_iter().zip(&self.starts).flat_map(|(sequence, &start)| {
            sequence.iter().map(move |&row| self.rows[start as usize + row as usize])
        });
        array(py, rows.collect())
    }

    /// Solved groups from what [`Self::sequence`], [`PyGroups::exact_bounds`] and
    /// [`PyGroups::placements`] gave.
    fn restore(
        &self,
        case: &PyCase,
        sequence: PyReadonlyArray1<u32>,
        bounds: Vec<String>,
        placements: Vec<Option<PyReadonlyArray2<i64>>>,
    ) -> PyResult<PyGroups> {
        let sequence = sequence.as_slice()?;
        let schedule = |(group, (ends, bound)): (usize, (&[u32], &String))| {
            let part = ends[0] as usize..ends[1] as usize;
            let rows = &self.rows[part.clone()];
            let own = sequence[part].iter().map(|&row| rows.partition_point(|&r| r < row) as i64);
            let placed = placements.get(group).and_then(Option::as_ref);
            let placements = placed.map(|all| all.as_slice()).transpose()?;
            let stored = Stored { sequence: own.collect(), placements, bound, trace: Vec::new() };
            Ok(stored.restore(case.0.take(rows))?.into())
        };
        let schedules = self
            .starts
            .windows(2)
            .zip(&bounds)
            .enumerate()
            .map(schedule)
            .collect::<PyResult<_>>()?;
        Ok(PyGroups { schedules, zero: case.0.values.zero() })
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

    /// The orders, late orders, loss, earnings, proof and bound of each group.
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<[Object<'py>; 6]> {
        Ok([
            array(py, self.each(|schedule| schedule.case.len() as i64)),
            array(py, self.each(|schedule| schedule.late_orders() as i64)),
            self.amounts(py, |schedule| schedule.loss)?,
            self.amounts(py, Schedule::earned)?,
            array(py, self.each(Schedule::is_optimal)),
            self.amounts(py, |schedule| schedule.lower_bound)?,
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

    fn losses<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let of = |schedule: &Schedule| {
            schedule
                .sequence()
                .iter()
                .map(|&row| schedule.loss_of(row as usize))
                .collect::<Vec<_>>()
        };
        let losses = self.each(of).concat();
        convert::amounts(py, losses.len(), |at| losses[at])
    }

    fn placements<'py>(&self, py: Python<'py>) -> PyResult<Vec<Option<Object<'py>>>> {
        self.schedules.iter().map(|schedule| placements(py, schedule)).collect()
    }

    /// `None` if there are no groups.
    fn timing(&self, py: Python<'_>, name: &str) -> Result<Option<Stamps>> {
        let one =
            |schedule: &Schedule| timing(&schedule.timetable()?, 0..schedule.case.len(), name);
        let parts =
            py.detach(|| self.each_in_parallel(one)).into_iter().collect::<Result<Vec<_>>>()?;
        Ok(parts.into_iter().reduce(|mut all, part| {
            match (&mut all, part) {
                (Stamps::Hours(all), Stamps::Hours(part)) => all.extend(part),
                (Stamps::Instants(all), Stamps::Instants(part))
                | (Stamps::WholeHours(all), Stamps::WholeHours(part)) => all.extend(part),
                _ => unreachable!("all groups share one start"),
            }
            all
        }))
    }
}
