//! Numbers and arrays, to and from Python.

use numpy::datetime::{Datetime, Timedelta, units::Microseconds};
use numpy::{Element, IntoPyArray, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::Shortfall;
use crate::columns::{Amount, RowSet, Stamps};
use crate::error::{quoted, reject};
use crate::io::read::numbers::{self, Mark};
use crate::time::Zone;
use crate::{Result, threads};

pub type Object<'py> = Bound<'py, PyAny>;

/// A contiguous, aligned array of native numbers.
#[derive(FromPyObject)]
pub enum Numbers<'py> {
    Whole(PyReadonlyArray1<'py, i64>),
    Float(PyReadonlyArray1<'py, f64>),
}

pub fn array<T: Element>(py: Python<'_>, items: Vec<T>) -> Object<'_> {
    items.into_pyarray(py).into_any()
}

pub fn instants(py: Python<'_>, micros: Vec<i64>) -> Object<'_> {
    array(py, micros.into_iter().map(Datetime::<Microseconds>::from).collect())
}

pub fn spans(py: Python<'_>, micros: Vec<i64>) -> Object<'_> {
    array(py, micros.into_iter().map(Timedelta::<Microseconds>::from).collect())
}

pub fn flags<'py>(py: Python<'py>, set: &RowSet) -> Object<'py> {
    array(py, threads::tabulate(set.rows(), |row| set.contains(row)))
}

/// An array of `int64`, of `float64`, or of Python integers too large for either.
pub fn amounts(
    py: Python<'_>,
    len: usize,
    amount: impl Fn(usize) -> Amount + Sync,
) -> PyResult<Object<'_>> {
    if len > 0 && amount(0).to_whole().is_none() {
        return Ok(array(py, threads::tabulate(len, |at| amount(at).to_f64())));
    }
    let whole = |at| amount(at).to_whole().and_then(|whole| i64::try_from(whole).ok()).ok_or(());
    match threads::try_tabulate(len, whole) {
        Ok(wholes) => Ok(array(py, wholes)),
        Err(()) => {
            Ok(array(py, (0..len).map(|at| amount(at).into_py_any(py)).collect::<PyResult<_>>()?))
        }
    }
}

pub fn mark(decimal: Option<&str>) -> Result<Option<Mark>> {
    match decimal {
        None => Ok(None),
        Some(".") => Ok(Some(Mark::Point)),
        Some(",") => Ok(Some(Mark::Comma)),
        Some(other) => reject!(
            "{} is not a decimal mark; pass `decimal=\".\"` or `decimal=\",\"`",
            quoted(other)
        ),
    }
}

pub fn zone(name: Option<&str>) -> Result<Option<Zone>> {
    name.map(Zone::new).transpose()
}

/// An amount as text that [`parse_amount`] reads back without loss.
pub fn format_amount(amount: Amount) -> String {
    match amount {
        Amount::Exact(decimal) => format!("{}/{}", decimal.units, decimal.scale),
        Amount::Float(float) => format!("{float:e}"),
    }
}

pub fn parse_amount(text: &str) -> PyResult<Amount> {
    Ok(match text.split_once('/') {
        Some((units, scale)) => {
            Amount::Exact(crate::columns::Decimal { units: units.parse()?, scale: scale.parse()? })
        }
        None => Amount::Float(text.parse()?),
    })
}

pub fn speed(text: &str) -> Result<crate::columns::Decimal> {
    match numbers::read(text, Mark::Point).filter(|speed| speed.units > 0) {
        Some(speed) => Ok(speed),
        None => reject!(
            "`machines`: a speed of {text} is not possible; it must be a finite number above 0"
        ),
    }
}

pub fn shortfall(shortfall: Option<Shortfall>) -> Option<&'static str> {
    shortfall.map(|shortfall| match shortfall {
        Shortfall::Time => "time",
        Shortfall::Memory => "memory",
        Shortfall::Precision => "precision",
        Shortfall::Content => "content",
    })
}

pub struct PyStamps(pub Stamps);

impl<'py> IntoPyObject<'py> for PyStamps {
    type Target = PyAny;
    type Output = Object<'py>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Object<'py>> {
        Ok(match self.0 {
            Stamps::WholeHours(hours) => array(py, hours),
            Stamps::Hours(hours) => array(py, hours),
            Stamps::Instants(micros) => instants(py, micros),
        })
    }
}

/// A time as arrays hold it, cut off at 2^62 either way.
pub fn narrow(time: crate::time::Micros) -> i64 {
    time.clamp(-1 << 62, 1 << 62) as i64
}
