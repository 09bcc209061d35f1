//! Lists of Python objects, as numbers or as cells.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString};

use super::convert::{Object, array};
use crate::columns::{Cells, CellsBuilder, Kind};
use crate::time::{DAY, SECOND};

/// An array of the items, if all are integers or floats that it holds exactly.
#[pyfunction]
pub fn numbers<'py>(items: &Bound<'py, PyList>) -> Option<Object<'py>> {
    let whole = |item: &Object| {
        if item.is_instance_of::<PyBool>() { None } else { item.extract::<i64>().ok() }
    };
    if let Some(wholes) = items.iter().map(|item| whole(&item)).collect::<Option<Vec<_>>>() {
        return Some(array(items.py(), wholes));
    }
    let float = |item: Object| match item.cast::<PyFloat>() {
        Ok(float) => Some(float.value()),
        Err(_) => {
            whole(&item).filter(|whole| whole.unsigned_abs() <= 1 << 53).map(|whole| whole as f64)
        }
    };
    Some(array(items.py(), items.iter().map(float).collect::<Option<Vec<_>>>()?))
}

/// Each narrow float as the wide one that prints the same, so that 0.7 stays 0.7.
#[pyfunction]
pub fn widen<'py>(narrow: numpy::PyReadonlyArray1<'py, f32>) -> PyResult<Object<'py>> {
    let (py, narrow) = (narrow.py(), narrow.as_slice()?);
    let wide = |at: usize| match narrow[at] {
        whole if whole.fract() == 0.0 => whole.into(),
        other => other.to_string().parse().unwrap_or(f64::NAN),
    };
    Ok(array(py, crate::threads::tabulate(narrow.len(), wide)))
}

/// The items as typed cells. An item of an unknown type is an error if `strict`, and else its `str`.
pub fn cells(items: &Bound<'_, PyList>, strict: bool) -> PyResult<Cells> {
    let py = items.py();
    let class = |module: &str, name: &str| py.import(module)?.getattr(name);
    let classes = Classes {
        date: class("datetime", "date")?,
        timedelta: class("datetime", "timedelta")?,
        decimal: class("decimal", "Decimal")?,
        numpy: class("numpy", "generic")?,
        real: class("numbers", "Real")?,
    };
    let mut cells = CellsBuilder::default();
    for (row, item) in items.iter().enumerate() {
        if classes.push(&mut cells, &item)? {
            continue;
        }
        if strict && let Some((kind, text)) = time_like(&item, row)? {
            cells.push(kind, &text)?;
            continue;
        }
        if strict {
            let kind = item.get_type().name()?;
            return Err(PyTypeError::new_err(format!(
                "row {row} holds a {kind}, not a number, a time or text"
            )));
        }
        cells.push(Kind::Text, &item.str()?.to_string_lossy())?;
    }
    Ok(cells.finish())
}

/// A `datetime.time`, an Arrow interval or a pandas `Period`. A period of a day or more stands for its last day.
fn time_like(item: &Object, row: usize) -> PyResult<Option<(Kind, String)>> {
    let number = |item: &Object, name| item.getattr(name)?.extract::<i64>();
    let clock = |item: &Object| -> PyResult<i64> {
        let seconds =
            number(item, "hour")? * 3600 + number(item, "minute")? * 60 + number(item, "second")?;
        Ok(seconds * SECOND + number(item, "microsecond")?)
    };
    Ok(match item.get_type().name()?.to_str()? {
        "time" => Some((Kind::Clock, clock(item)?.to_string())),
        "MonthDayNano" if number(item, "months")? != 0 => {
            let cause = "an interval of months has no fixed length; give it in days or hours";
            return Err(crate::Error::row(row, cause).into());
        }
        "MonthDayNano" => {
            let days = i128::from(number(item, "days")?) * i128::from(DAY);
            Some((Kind::Span, (days + i128::from(number(item, "nanoseconds")? / 1000)).to_string()))
        }
        "Period" => {
            let (start, end) = (item.getattr("start_time")?, item.getattr("end_time")?);
            let is_days = clock(&start)? == 0 && clock(&end)? == DAY - 1;
            let date = if is_days { end.call_method0("date")? } else { start };
            Some((Kind::Date, date.call_method0("isoformat")?.extract()?))
        }
        _ => None,
    })
}

struct Classes<'py> {
    date: Object<'py>,
    timedelta: Object<'py>,
    decimal: Object<'py>,
    numpy: Object<'py>,
    real: Object<'py>,
}

impl Classes<'_> {
    /// Adds `item`, and says whether its type is known.
    fn push(&self, cells: &mut CellsBuilder, item: &Object) -> PyResult<bool> {
        let py = item.py();
        let mut put = |kind, text: &str| Ok(cells.push(kind, text).map(|()| true)?);
        if let Ok(text) = item.cast::<PyString>() {
            put(Kind::Text, &text.to_string_lossy())
        } else if let Ok(flag) = item.cast::<PyBool>() {
            put(Kind::Flag, if flag.is_true() { "true" } else { "false" })
        } else if let Ok(float) = item.cast::<PyFloat>() {
            Ok(cells.push_float(float.value()).map(|()| true)?)
        } else if let Ok(whole) = item.cast::<PyInt>() {
            match whole.extract::<i64>() {
                Ok(whole) => put(Kind::Number, itoa::Buffer::new().format(whole)),
                // Its digits would take minutes to write out, and it is beyond any use.
                Err(_) if item.call_method0("bit_length")?.extract::<u64>()? > 20_000 => {
                    put(Kind::Number, if item.lt(0)? { "-1e6000" } else { "1e6000" })
                }
                // `str` refuses an integer of over 4300 digits.
                Err(_) => self.push(cells, &self.decimal.call1((item,))?),
            }
        } else if item.is_instance(&self.decimal)? {
            let text = item.str()?;
            put(
                Kind::Number,
                Some(text.to_str()?).filter(|text| !text.contains("NaN")).unwrap_or(""),
            )
        } else if item.is_instance(&self.date)? {
            let text = item.call_method0(intern!(py, "isoformat"))?.str()?;
            put(Kind::Date, &text.to_str()?.replace("NaT", "").replace('T', " "))
        } else if item.is_instance(&self.timedelta)? {
            let part = |name| item.getattr(name)?.extract::<i128>();
            let micros = part("days")? * i128::from(DAY) + part("seconds")? * i128::from(SECOND);
            put(Kind::Span, &(micros + part("microseconds")?).to_string())
        } else if item.is_instance(&self.numpy)? {
            let plain = match item.getattr("dtype")?.getattr("kind")?.extract()? {
                'M' => {
                    let text = item.call_method1("astype", ("M8[us]",))?.str()?;
                    return put(Kind::Date, &text.to_str()?.replace("NaT", "").replace('T', " "));
                }
                'm' => item.call_method1("astype", ("m8[us]",))?.call_method0("item")?,
                'f' => py.get_type::<PyFloat>().call1((item.str()?,))?,
                _ => item.call_method0("item")?,
            };
            Ok(!plain.is_instance(&self.numpy)? && self.push(cells, &plain)?)
        } else if item.is_none() || item.get_type().name()? == "NAType" {
            put(Kind::Text, "")
        } else if item.is_instance(&self.real)? {
            Ok(cells.push_float(item.extract().unwrap_or(f64::INFINITY)).map(|()| true)?)
        } else {
            Ok(false)
        }
    }
}
