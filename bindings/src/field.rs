//! A column on its way to text.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::cells::PyCells;
use super::convert::{self, Numbers};
use super::orders::PyValues;
use crate::columns::Field;

#[derive(FromPyObject)]
pub enum PyField<'py> {
    Cells(PyRef<'py, PyCells>),
    Values(PyRef<'py, PyValues>),
    Numbers(Numbers<'py>),
    Flags(PyReadonlyArray1<'py, bool>),
    Coded(PyRef<'py, PyCells>, PyReadonlyArray1<'py, i64>),
    /// Microseconds, and their zone.
    Instants(PyReadonlyArray1<'py, i64>, Option<String>),
}

impl PyField<'_> {
    pub fn view(&self) -> PyResult<Field<'_>> {
        Ok(match self {
            Self::Cells(cells) => Field::Cells(&cells.0),
            Self::Values(values) => Field::Values(&values.0),
            Self::Numbers(Numbers::Whole(all)) => Field::Whole(all.as_slice()?),
            Self::Numbers(Numbers::Float(all)) => Field::Float(all.as_slice()?),
            Self::Flags(all) => Field::Flags(all.as_slice()?),
            Self::Coded(cells, codes) => Field::Coded(&cells.0, codes.as_slice()?),
            Self::Instants(all, zone) => {
                Field::Instants(all.as_slice()?, convert::zone(zone.as_deref())?)
            }
        })
    }
}

#[pyfunction]
pub fn to_cells(field: PyField) -> PyResult<PyCells> {
    Ok(PyCells(field.view()?.to_cells()?))
}
