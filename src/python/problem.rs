//! `Calendar`, `Shop` and `Problem`: the question to answer.

use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::convert::{self, Object, array};
use super::orders::{PyTimes, PyValues};
use super::schedule::PySchedule;
use super::watch::{self, watched};
use crate::orders::{Amount, Stamps};
use crate::read::{calendar, dates, durations};
use crate::solve::{Durations, End, Machines, Problem, Schedule, Shop, Timetable, solve};
use crate::time::{Calendar, Micros, Origin};
use crate::{Monitor, Result, analyse};

#[pyfunction]
pub fn duration(text: &str) -> Result<Micros> {
    durations::scalar(text)
}

#[pyfunction]
pub fn time_of_day(text: &str) -> Option<i64> {
    dates::time_of_day(text)
}

/// The start in microseconds, and the name of the zone.
#[pyfunction]
pub fn origin(
    start: Option<&str>,
    deadlines: &PyTimes,
    dayfirst: Option<bool>,
) -> Result<(Option<i64>, Option<String>)> {
    let read = |text| dates::moment(text, dayfirst).map_err(|error| error.within("`start`"));
    let Origin { start, zone } = Origin::new(start.map(read).transpose()?, &deadlines.0)?;
    Ok((start, zone.map(|zone| zone.name().to_owned())))
}

#[pyclass(frozen, name = "Calendar", module = "venus._core")]
pub struct PyCalendar(Arc<Calendar>);

#[pymethods]
impl PyCalendar {
    #[new]
    fn new(hours: &str, closed: Vec<String>) -> Result<Self> {
        Ok(Self(calendar::parse(hours, &closed)?.into()))
    }
}

#[derive(FromPyObject)]
enum PyMachines {
    Count(u64),
    Speeds(Vec<String>),
}

#[pyclass(frozen, name = "Shop", module = "venus._core")]
pub struct PyShop(Arc<Shop>);

#[pymethods]
impl PyShop {
    #[new]
    fn new(
        start: Option<i64>,
        zone: Option<&str>,
        machines: PyMachines,
        calendar: Option<&PyCalendar>,
    ) -> Result<Self> {
        let machines = match machines {
            PyMachines::Count(count) => Machines::Identical(count),
            PyMachines::Speeds(speeds) => {
                Machines::Speeds(speeds.iter().map(|s| convert::speed(s)).collect::<Result<_>>()?)
            }
        };
        let origin = Origin { start, zone: convert::zone(zone)? };
        Ok(Self(Shop { origin, machines, calendar: calendar.map(|c| c.0.clone()) }.into()))
    }

    fn align(&self, deadlines: &PyTimes, due_time: Option<i64>) -> Result<PyTimes> {
        self.0.origin.align(deadlines.0.clone(), due_time).map(PyTimes)
    }

    fn dated(&self, deadlines: &PyTimes) -> Result<PyTimes> {
        self.0.origin.dated(deadlines.0.clone()).map(PyTimes)
    }

    fn closed_spans(
        &self,
        begin: Micros,
        end: Micros,
        most: usize,
    ) -> Option<Vec<(Micros, Micros)>> {
        analyse::closed_spans(&self.0, begin, end, most)
    }
}

#[pyclass(frozen, name = "Problem", module = "venus._core")]
pub struct PyProblem(pub Problem);

#[pymethods]
impl PyProblem {
    #[new]
    fn new(values: &PyValues, deadlines: &PyTimes, t: &Object, shop: &PyShop) -> PyResult<Self> {
        let durations = match t.cast::<PyTimes>() {
            Ok(times) => Durations::Each(times.get().0.clone()),
            Err(_) => {
                Durations::Equal(t.extract::<i64>().map(Micros::from).or_else(|_| t.extract())?)
            }
        };
        Ok(Self(Problem::new(values.0.clone(), deadlines.0.clone(), durations, shop.0.clone())?))
    }

    #[getter]
    fn equal_duration(&self) -> Option<Micros> {
        self.0.equal_duration()
    }

    /// Without `report`, the solve is taken to be too short to need watching.
    fn solve(
        &self,
        py: Python<'_>,
        time_limit: Option<f64>,
        report: Option<&Object>,
    ) -> PyResult<PySchedule> {
        let work =
            |monitor: &Monitor| solve(self.0.clone(), watch::time_limit(time_limit), monitor);
        Ok(PySchedule::new(match report {
            Some(report) => watched(report, work)?,
            None => py.detach(|| work(&Monitor::default()))?,
        }))
    }

    fn run(
        &self,
        py: Python<'_>,
        sequence: PyReadonlyArray1<i64>,
        bound: &str,
    ) -> PyResult<PySchedule> {
        let (sequence, bound) = (sequence.as_slice()?.to_vec(), convert::parse_amount(bound)?);
        Ok(PySchedule::new(py.detach(|| Schedule::of_sequence(self.0.clone(), sequence, bound))?))
    }

    fn with_order(&self, value: &PyValues, deadline: &PyTimes, duration: Micros) -> Result<Self> {
        self.0.with_order(value.0.get(0), &deadline.0, duration).map(Self)
    }

    fn machines<'py>(
        &self,
        sequence: PyReadonlyArray1<'py, i64>,
        skip: u64,
        places: (usize, usize),
    ) -> PyResult<Object<'py>> {
        let (py, sequence) = (sequence.py(), sequence.as_slice()?);
        let machines = py.detach(|| {
            Timetable::new(&self.0, sequence, skip).map(|t| t.machines(places.0..places.1))
        });
        Ok(array(py, machines?))
    }

    fn times(
        &self,
        sequence: PyReadonlyArray1<i64>,
        skip: u64,
        places: (usize, usize),
        finish: bool,
    ) -> PyResult<Stamps> {
        let (py, sequence) = (sequence.py(), sequence.as_slice()?);
        let end = if finish { End::Finish } else { End::Start };
        Ok(py.detach(|| Timetable::new(&self.0, sequence, skip)?.times(places.0..places.1, end))?)
    }

    /// Every start and every finish, in hours.
    fn hours<'py>(&self, sequence: PyReadonlyArray1<'py, i64>) -> PyResult<[Object<'py>; 2]> {
        let (py, sequence) = (sequence.py(), sequence.as_slice()?);
        let timetable = Timetable::new(&self.0, sequence, 0)?;
        Ok([End::Start, End::Finish].map(|end| array(py, timetable.hours(0..sequence.len(), end))))
    }

    fn compare(&self, py: Python<'_>) -> Result<Vec<(&'static str, Amount)>> {
        py.detach(|| analyse::compare(&self.0))
    }

    fn load(&self, py: Python<'_>, times: Vec<Micros>) -> Result<(Vec<f64>, Vec<f64>)> {
        py.detach(|| analyse::load(&self.0, &times))
    }
}

type Tally = (Amount, usize, Option<&'static str>);

/// The loss, the late orders and any shortfall for each problem.
#[pyfunction]
pub fn sweep(
    problems: Vec<PyRef<PyProblem>>,
    time_limit: Option<f64>,
    report: &Object,
) -> PyResult<Vec<Tally>> {
    let problems: Vec<_> = problems.iter().map(|problem| problem.0.clone()).collect();
    let tallies = watched(report, |monitor| {
        analyse::sweep(&problems, watch::time_limit(time_limit), monitor)
    })?;
    Ok(tallies.iter().map(|t| (t.loss, t.late_orders, convert::shortfall(t.shortfall))).collect())
}
