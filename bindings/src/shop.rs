//! `Calendar` and `Shop`, and the single times that set them up.

use std::sync::Arc;

use pyo3::prelude::*;

use super::convert::{self, Object, PyStamps, array};
use super::orders::PyTimes;
use crate::io::read::{calendar, dates, durations};
use crate::model::{Machine, Machines, Shop};
use crate::time::{Calendar, Micros, Origin};
use crate::{Result, analyse, plan, threads};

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
pub struct PyCalendar(Arc<Calendar>, Vec<String>);

#[pymethods]
impl PyCalendar {
    #[new]
    #[pyo3(signature = (hours, closed, extra = Vec::new()))]
    fn new(hours: &str, closed: Vec<String>, extra: Vec<String>) -> Result<Self> {
        let (calendar, doubts) = calendar::parse(hours, &closed)?;
        let calendar = calendar
            .with_extra(extra.iter().map(|text| calendar::extra(text)).collect::<Result<_>>()?);
        Ok(Self(calendar.into(), doubts))
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    /// The shifts that were taken to end in the afternoon.
    #[getter]
    fn doubts(&self) -> Vec<String> {
        self.1.clone()
    }
}

/// See [`Machine`].
type PyMachine<'py> = (
    String,
    Option<PyRef<'py, PyCalendar>>,
    Micros,
    Vec<(Micros, Micros)>,
    bool,
    Option<i64>,
    bool,
);

#[derive(FromPyObject)]
enum PyMachines<'py> {
    Count(u64),
    Listed(Vec<PyMachine<'py>>),
}

#[pyclass(frozen, name = "Shop", module = "venus._core")]
pub struct PyShop(pub Arc<Shop>);

#[pymethods]
impl PyShop {
    #[new]
    fn new(
        start: Option<i64>,
        zone: Option<&str>,
        machines: PyMachines,
        calendar: Option<&PyCalendar>,
    ) -> Result<Self> {
        let machine =
            |(speed, calendar, ready, down, is_unlimited, capacity, pauses): PyMachine| {
                let down = down.into_iter().map(|(from, to)| from..to).collect();
                Ok(Machine {
                    speed: convert::speed(&speed)?,
                    calendar: calendar.map(|c| c.0.clone()),
                    ready,
                    down,
                    is_unlimited,
                    capacity,
                    pauses,
                })
            };
        let machines = match machines {
            PyMachines::Count(count) => Machines::Identical(count),
            PyMachines::Listed(all) => {
                Machines::Listed(all.into_iter().map(machine).collect::<Result<_>>()?)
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

    /// Aligned times in microseconds after the start, cut off at 2^62 either way.
    fn elapsed<'py>(&self, py: Python<'py>, times: &PyTimes) -> Object<'py> {
        let (times, zero) = (&times.0, self.0.origin.zero(&times.0));
        array(
            py,
            threads::tabulate(times.len(), |row| {
                (times.get(row) - zero).clamp(-1 << 62, 1 << 62) as i64
            }),
        )
    }

    fn stamp(&self, elapsed: Micros) -> Result<PyStamps> {
        plan::stamp(&self.0, elapsed).map(PyStamps)
    }

    #[pyo3(signature = (machine, begin, end, members = Vec::new()))]
    fn open_between(
        &self,
        machine: usize,
        begin: Micros,
        end: Micros,
        members: Vec<usize>,
    ) -> Micros {
        self.0.open_between(machine, &members, begin..end)
    }

    /// When `work` is done that a team takes up at the start.
    fn finish_of(&self, machine: usize, work: Micros, members: Vec<usize>) -> Micros {
        self.0.finish_of(machine, &members, work)
    }

    /// See [`Shop::working_days`].
    fn working_days(&self, begin: Micros, end: Micros) -> Result<Vec<Micros>> {
        self.0.working_days(begin, end)
    }

    fn closed_spans(
        &self,
        machine: usize,
        begin: Micros,
        end: Micros,
        most: usize,
    ) -> Option<Vec<(Micros, Micros)>> {
        analyse::closed_spans(&self.0, machine, begin, end, most)
    }
}
