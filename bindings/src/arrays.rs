//! Moving NumPy's items on all cores, where NumPy itself would use one.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::convert::{Object, array};
use crate::threads;

/// The items at `rows`, or a copy of all.
#[pyfunction]
pub fn gather<'py>(
    py: Python<'py>,
    items: PyReadonlyArray1<i64>,
    rows: Option<PyReadonlyArray1<u32>>,
) -> PyResult<Object<'py>> {
    let (items, rows) =
        (items.as_slice()?, rows.as_ref().map(|array| array.as_slice()).transpose()?);
    let taken = py.detach(|| match rows {
        Some(rows) => threads::convert(rows, |row| items[row as usize]),
        None => threads::convert(items, |item| item),
    });
    Ok(array(py, taken))
}
