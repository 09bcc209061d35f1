//! `Grouping` and `Groups`: many books at once.

use std::sync::Arc;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::background::{PySettings, in_background};
use super::case::PyCase;
use super::cells::PyCells;
use super::convert::{self, Object, PyStamps, array};
use super::schedule::{PySchedule, timing};
use super::stored::{Details, Stored, details, placements};
use crate::Result;
use crate::columns::{Amount, Stamps};
use crate::plan::Schedule;
use crate::solve::{Grouping, Groups, Members};

#[derive(FromPyObject)]
enum Key<'py> {
    Whole(PyReadonlyArray1<'py, i64>),
    Cells(PyRef<'py, PyCells>),
}

#[pyclass(frozen, name = "Grouping", module = "venus._core")]
pub struct PyGrouping(Arc<Members>);

#[pymethods]
impl PyGrouping {
    #[new]
    fn new(py: Python<'_>, first: Key, more: Vec<Key>) -> PyResult<Self> {
        if let (Key::Whole(keys), []) = (&first, &more[..])
            && let Some(members) =
                keys.as_slice().map(|keys| py.detach(|| Members::of_rising(keys)))?
        {
            return Ok(Self(members.into()));
        }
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
        Ok(Self(py.detach(|| grouping.members()).into()))
    }

    fn first_rows<'py>(&self, py: Python<'py>) -> Object<'py> {
        array(py, (0..self.0.count()).map(|group| self.0.rows(group)[0]).collect())
    }

    fn rows<'py>(&self, py: Python<'py>, group: usize) -> Object<'py> {
        array(py, self.0.rows(group).to_vec())
    }

    fn solve(&self, case: &PyCase, settings: &PySettings, report: &Object) -> PyResult<PyGroups> {
        let (case, members) = (case.0.clone(), self.0.clone());
        in_background(report, |monitor| Groups::solve(case, members, &settings.0, monitor))
            .map(PyGroups)
    }

    /// The rows of the whole table, group by group in running sequence.
    fn sequence<'py>(&self, py: Python<'py>, groups: &PyGroups) -> Result<Object<'py>> {
        py.detach(|| groups.0.each(|schedule| schedule.sequence().len()))?;
        let rows = groups.0.made().iter().enumerate().flat_map(|(group, schedule)| {
            let rows = self.0.rows(group);
            schedule.sequence().iter().map(|&row| rows[row as usize])
        });
        Ok(array(py, rows.collect()))
    }

    /// Solved groups from what [`Self::sequence`], [`PyGroups::exact_bounds`],
    /// [`PyGroups::placements`] and [`PyGroups::details`] gave.
    fn restore(
        &self,
        case: &PyCase,
        sequence: PyReadonlyArray1<u32>,
        bounds: Vec<String>,
        placements: Vec<Option<PyReadonlyArray2<i64>>>,
        details: Vec<Details>,
    ) -> PyResult<PyGroups> {
        let mut sequence = sequence.as_slice()?.iter();
        let schedule = |(group, bound): (usize, &String)| {
            let rows = self.0.rows(group);
            let case = case.0.take(rows);
            let part = sequence.by_ref().take(case.planned());
            let sequence = part.map(|&row| rows.partition_point(|&r| r < row) as i64).collect();
            let placed = placements.get(group).and_then(Option::as_ref);
            let placements = placed.map(|all| all.as_slice()).transpose()?;
            let details = details.get(group).cloned().unwrap_or_default();
            let stored = Stored { sequence, placements, details, bound, trace: Vec::new() };
            Ok(stored.restore(case)?.into())
        };
        let schedules = bounds.iter().enumerate().map(schedule).collect::<PyResult<_>>()?;
        Ok(PyGroups(Groups::of(case.0.clone(), self.0.clone(), schedules)))
    }
}

#[pyclass(frozen, name = "Groups", module = "venus._core")]
pub struct PyGroups(Groups);

impl PyGroups {
    fn amounts<'py>(
        &self,
        py: Python<'py>,
        amount: &(dyn Fn(usize) -> Amount + Sync),
    ) -> PyResult<Object<'py>> {
        match self.0.tallies.len() {
            0 if self.0.case.values.zero().to_whole().is_none() => Ok(array(py, Vec::<f64>::new())),
            count => convert::amounts(py, count, amount),
        }
    }

    /// `item` of every order, group by group in running sequence.
    fn by_order<T: Clone + Send>(&self, item: fn(&Schedule, usize) -> T) -> Result<Vec<T>> {
        let of = |schedule: &Schedule| {
            schedule.sequence().iter().map(|&row| item(schedule, row as usize)).collect::<Vec<_>>()
        };
        Ok(self.0.each(of)?.concat())
    }
}

#[pymethods]
impl PyGroups {
    fn schedule(&self, py: Python<'_>, group: usize) -> Result<PySchedule> {
        let schedule = self.0.schedule(group)?;
        py.detach(|| schedule.sequence());
        Ok(PySchedule::new(schedule))
    }

    /// The orders, late orders, loss, earnings, proof and bound of each group.
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<[Object<'py>; 6]> {
        let (Groups { tallies, .. }, made) = (&self.0, self.0.made());
        let groups = || 0..tallies.len();
        Ok([
            array(py, groups().map(|at| tallies[at].orders as i64).collect()),
            array(py, groups().map(|at| tallies[at].late_orders as i64).collect()),
            self.amounts(py, &|at| tallies[at].loss)?,
            self.amounts(py, &|at| tallies[at].earned)?,
            array(
                py,
                groups()
                    .map(|at| made.get(at).is_none_or(|schedule| schedule.is_optimal()))
                    .collect(),
            ),
            self.amounts(py, &|at| {
                made.get(at).map_or(tallies[at].loss, |schedule| schedule.lower_bound)
            })?,
        ])
    }

    fn shortfalls(&self) -> Vec<&'static str> {
        self.0.made().iter().filter_map(|schedule| convert::shortfall(schedule.shortfall)).collect()
    }

    fn exact_bounds(&self) -> Result<Vec<String>> {
        self.0.each(|schedule| convert::format_amount(schedule.lower_bound))
    }

    fn on_time<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        Ok(array(py, self.by_order(|schedule, row| schedule.on_time.contains(row))?))
    }

    fn losses<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let losses = self.by_order(Schedule::loss_of)?;
        convert::amounts(py, losses.len(), |at| losses[at])
    }

    fn placements<'py>(&self, py: Python<'py>) -> PyResult<Vec<Option<Object<'py>>>> {
        self.0.made().iter().map(|schedule| placements(py, schedule)).collect()
    }

    fn details(&self) -> Vec<Details> {
        self.0.made().iter().map(|schedule| details(schedule)).collect()
    }

    /// `None` if there are no groups.
    fn timing(&self, py: Python<'_>, name: &str) -> Result<Option<PyStamps>> {
        let one =
            |schedule: &Schedule| timing(&schedule.timetable()?, 0..schedule.case.planned(), name);
        let parts = py.detach(|| self.0.each(one))?.into_iter().collect::<Result<Vec<_>>>()?;
        let joined = parts.into_iter().reduce(|mut all, part| {
            match (&mut all, part) {
                (Stamps::Hours(all), Stamps::Hours(part)) => all.extend(part),
                (Stamps::Instants(all), Stamps::Instants(part))
                | (Stamps::WholeHours(all), Stamps::WholeHours(part)) => all.extend(part),
                _ => unreachable!("all groups share one start"),
            }
            all
        });
        Ok(joined.map(PyStamps))
    }
}
