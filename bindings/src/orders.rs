//! `Values` and `Times`: the columns of an order book.

use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::cells::PyCells;
use super::convert::{self, Numbers, Object, PyStamps, array};
use crate::columns::{Amount, Coding, Column, Decimal, Scale, Times, Values};
use crate::io::read::{amounts, contest, times};
use crate::time::Zoning;
use crate::{Result, threads};

#[pyclass(frozen, name = "Values", module = "venus._core")]
pub struct PyValues(pub Arc<Values>);

#[pymethods]
impl PyValues {
    #[staticmethod]
    fn from_numbers(py: Python<'_>, numbers: Numbers) -> PyResult<Self> {
        let values = match numbers {
            Numbers::Whole(all) => all.as_slice().map(|all| py.detach(|| Values::from_ints(all))),
            Numbers::Float(all) => all.as_slice().map(|all| py.detach(|| Values::from_floats(all))),
        };
        Ok(Self(values??.into()))
    }

    #[staticmethod]
    fn from_cells(py: Python<'_>, cells: &PyCells, decimal: Option<&str>) -> Result<Self> {
        let mark = convert::mark(decimal)?;
        Ok(Self(py.detach(|| amounts::values(&cells.0, mark))?.into()))
    }

    #[staticmethod]
    fn from_units(units: Vec<u128>, scale: u32) -> Result<Self> {
        Ok(Self(
            Values::from_decimals(units.len(), |row| Decimal { units: units[row], scale })?.into(),
        ))
    }

    /// The exact values as whole units and their scale, unless `array` is exact too.
    fn units<'py>(&self, py: Python<'py>) -> PyResult<Option<(Object<'py>, u32)>> {
        let Some(Decimal { scale, .. }) = self.0.zero().to_decimal() else { return Ok(None) };
        if scale == 0 && !matches!(self.0.coding, Coding::Ranked { .. }) {
            return Ok(None);
        }
        let units = |row| {
            Amount::Exact(Decimal { scale: 0, ..self.0.get(row).to_decimal().unwrap_or_default() })
        };
        Ok(Some((convert::amounts(py, self.0.len(), units)?, scale)))
    }

    fn array<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self.0.coding {
            Coding::Fixed { scale: 0 } => Ok(array(py, self.0.keys.to_vec())),
            Coding::Ranked { scale: 0, .. } => {
                convert::amounts(py, self.0.len(), |row| self.0.get(row))
            }
            Coding::Fixed { scale } => {
                let float = move |key| Decimal { units: u128::from(key as u64), scale }.to_f64();
                Ok(array(py, self.0.keys.map(float)))
            }
            _ => Ok(array(py, threads::tabulate(self.0.len(), |row| self.0.get(row).to_f64()))),
        }
    }

    /// Each value times its own of `other`.
    fn times(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.times(&other.0)?.into()))
    }

    fn with_first_of(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.with(other.0.get(0))?.into()))
    }

    fn take(&self, rows: PyReadonlyArray1<u32>) -> PyResult<Self> {
        Ok(Self(self.0.take(rows.as_slice()?).into()))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

#[pyclass(frozen, name = "Times", module = "venus._core")]
pub struct PyTimes(pub Arc<Times>);

#[pyfunction]
pub fn plain_order(value: f64, hours: f64) -> Result<(PyValues, PyTimes)> {
    Ok((
        PyValues(Values::from_floats(&[value])?.into()),
        PyTimes(Times::from_hours(&[hours])?.into()),
    ))
}

/// The scale for "whole hours", "hours", "offsets" or "dates".
fn scale(name: &str, zone: Option<&str>) -> Result<Scale> {
    Ok(match name {
        "whole hours" => Scale::WholeHours,
        "hours" => Scale::Hours,
        "offsets" => Scale::Dates(Zoning::Offsets),
        _ => Scale::Dates(convert::zone(zone)?.map_or(Zoning::Naive, Zoning::In)),
    })
}

#[pymethods]
impl PyTimes {
    #[staticmethod]
    fn from_hours(py: Python<'_>, hours: Numbers) -> PyResult<Self> {
        let times = match hours {
            Numbers::Whole(all) => {
                all.as_slice().map(|all| Ok(py.detach(|| Times::from_whole_hours(all))))
            }
            Numbers::Float(all) => all.as_slice().map(|all| py.detach(|| Times::from_hours(all))),
        };
        Ok(Self(times??.into()))
    }

    /// The first of these hours that is not a whole number of microseconds.
    #[staticmethod]
    fn first_rounded(hours: PyReadonlyArray1<f64>) -> PyResult<Option<usize>> {
        Ok(hours.as_slice()?.iter().position(|&hours| Times::is_rounded(hours)))
    }

    #[staticmethod]
    fn from_ticks(
        py: Python<'_>,
        ticks: PyReadonlyArray1<i64>,
        unit: (i64, i64),
        scale: &str,
        zone: Option<&str>,
    ) -> PyResult<Self> {
        let (ticks, scale) = (ticks.as_slice()?, self::scale(scale, zone)?);
        Ok(Self(py.detach(|| Times::from_ticks(ticks, unit.0, unit.1, scale))?.into()))
    }

    /// `zone` names the zone that the cells' offsets come from.
    #[staticmethod]
    fn deadlines(
        py: Python<'_>,
        cells: &PyCells,
        dayfirst: Option<bool>,
        decimal: Option<&str>,
        zone: Option<&str>,
        unit: i64,
    ) -> Result<Self> {
        let plain = times::Plain { mark: convert::mark(decimal)?, unit };
        let mut times = py.detach(|| times::deadlines(&cells.0, dayfirst, plain))?;
        if zone.is_some() && times.is_dated() {
            times.scale = scale("dates", zone)?;
        }
        Ok(Self(times.into()))
    }

    #[staticmethod]
    fn durations(
        py: Python<'_>,
        cells: &PyCells,
        decimal: Option<&str>,
        unit: i64,
    ) -> Result<(Self, Option<usize>)> {
        let plain = times::Plain { mark: convert::mark(decimal)?, unit };
        let (times, rounded) = py.detach(|| times::durations(&cells.0, plain))?;
        Ok((Self(times.into()), rounded))
    }

    #[staticmethod]
    fn from_parts(
        day: &PyCells,
        month: &PyCells,
        hour: Option<&PyCells>,
        year: Option<&PyCells>,
    ) -> Result<Self> {
        let (hour, year) = (hour.map(|cells| &cells.0), year.map(|cells| &cells.0));
        Ok(Self(contest::deadlines(&day.0, &month.0, hour, year)?.into()))
    }

    #[staticmethod]
    fn from_keys(keys: PyReadonlyArray1<i64>, scale: &str, zone: Option<&str>) -> PyResult<Self> {
        let keys = Column::new(keys.as_slice()?, |key| key);
        Ok(Self(Times { keys, scale: self::scale(scale, zone)? }.into()))
    }

    fn with_times_of_day(&self, cells: &PyCells) -> Option<Self> {
        times::with_times_of_day(&self.0, &cells.0).map(|times| Self(times.into()))
    }

    /// The least and the greatest, in hours: after the start, or since 1970 for dates.
    fn range(&self) -> [f64; 2] {
        [self.0.keys.min(), self.0.keys.max()].map(|key| crate::time::to_hours(self.0.micros(key)))
    }

    fn keys<'py>(&self, py: Python<'py>) -> Object<'py> {
        array(py, self.0.keys.to_vec())
    }

    #[getter]
    fn scale(&self) -> &'static str {
        match self.0.scale {
            Scale::WholeHours => "whole hours",
            Scale::Hours => "hours",
            Scale::Dates(Zoning::Offsets) => "offsets",
            Scale::Dates(_) => "dates",
        }
    }

    #[getter]
    fn zone(&self) -> Option<&str> {
        match &self.0.scale {
            Scale::Dates(Zoning::In(zone)) => Some(zone.name()),
            Scale::Dates(Zoning::Offsets) => Some("UTC"),
            _ => None,
        }
    }

    fn array(&self) -> PyStamps {
        PyStamps(self.0.stamps())
    }

    fn take(&self, rows: PyReadonlyArray1<u32>) -> PyResult<Self> {
        Ok(Self(self.0.take(rows.as_slice()?).into()))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}
