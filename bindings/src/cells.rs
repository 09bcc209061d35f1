//! `Cells`: a column of text.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use super::convert::{self, Object, array};
use super::objects;
use crate::columns::{Cells, CellsBuilder, Kind};
use crate::io::read::infer::{self, Inferred};
use crate::io::read::numbers::{self, Mark};
use crate::io::read::{patterns, times};

#[pyclass(frozen, name = "Cells", module = "venus._core")]
pub struct PyCells(pub Cells);

/// The letters that stand for kinds in pickles.
const KINDS: [(Kind, char); 7] = [
    (Kind::Text, 't'),
    (Kind::Number, 'n'),
    (Kind::Date, 'd'),
    (Kind::Span, 's'),
    (Kind::Flag, 'f'),
    (Kind::Clock, 'c'),
    (Kind::Percent, 'p'),
];

#[pymethods]
impl PyCells {
    #[staticmethod]
    fn from_objects(items: &Bound<'_, PyList>, strict: bool) -> PyResult<Self> {
        objects::cells(items, strict).map(Self)
    }

    #[staticmethod]
    fn from_state(texts: Vec<Option<String>>, kinds: &str) -> PyResult<Self> {
        let mut cells = CellsBuilder::default();
        for (text, letter) in texts.into_iter().zip(kinds.chars()) {
            let kind =
                KINDS.iter().find(|known| known.1 == letter).map_or(Kind::Text, |known| known.0);
            cells.push(kind, &text.unwrap_or_default())?;
        }
        Ok(Self(cells.finish()))
    }

    /// A letter for the kind of each cell.
    fn kinds(&self) -> String {
        let letter = |row| {
            KINDS
                .iter()
                .find(|known| known.0 == self.0.exact_kind(row))
                .map_or('t', |known| known.1)
        };
        (0..self.0.len()).map(letter).collect()
    }

    /// The text of each cell, or `None` for an empty one.
    fn texts<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let bytes = (0..self.0.len()).map(|row| 72 + self.0.bytes(row).len());
        crate::memory::ensure(bytes.sum())?;
        let text = |row| match self.0.text(row) {
            text if text.is_empty() => py.None(),
            text => PyString::new(py, &text).into_any().unbind(),
        };
        Ok(array(py, (0..self.0.len()).map(text).collect()))
    }

    /// The offsets and the bytes of an Arrow array of strings, if they fit one.
    fn packed<'py>(&self, py: Python<'py>) -> crate::Result<Option<[Object<'py>; 2]>> {
        let packed = py.detach(|| self.0.packed())?;
        Ok(packed.map(|(offsets, bytes)| [array(py, offsets), array(py, bytes)]))
    }

    fn identifiers<'py>(&self, py: Python<'py>) -> Option<Object<'py>> {
        py.detach(|| infer::identifiers(&self.0)).map(|ids| array(py, ids))
    }

    /// A typed array, unless the column is text.
    fn infer<'py>(&self, py: Python<'py>, decimal: Option<&str>) -> PyResult<Option<Object<'py>>> {
        let mark = convert::mark(decimal)?;
        Ok(match py.detach(|| infer::column(&self.0, mark)) {
            Inferred::Whole(numbers) => Some(array(py, numbers)),
            Inferred::Float(numbers) => Some(array(py, numbers)),
            Inferred::Dates(micros) => Some(convert::instants(py, micros)),
            Inferred::Spans(micros) => Some(convert::spans(py, micros)),
            Inferred::Text => None,
        })
    }

    fn to_iso(&self, py: Python<'_>, pattern: &str) -> crate::Result<Self> {
        py.detach(|| patterns::to_iso(&self.0, pattern)).map(Self)
    }

    fn blanks<'py>(&self, py: Python<'py>) -> Object<'py> {
        array(py, crate::threads::tabulate(self.0.len(), |row| self.0.trimmed(row).is_empty()))
    }

    fn day_order(&self) -> Option<bool> {
        times::day_order(&self.0)
    }

    fn mark(&self) -> Option<&'static str> {
        numbers::usual_mark(&self.0).map(|mark| if mark == Mark::Comma { "," } else { "." })
    }

    fn witnesses(&self, py: Python<'_>) -> Vec<usize> {
        py.detach(|| times::witnesses(&self.0))
    }

    fn take(&self, rows: PyReadonlyArray1<u32>) -> PyResult<Self> {
        Ok(Self(self.0.take(rows.as_slice()?)))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}
