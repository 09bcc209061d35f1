//! Reading and writing files, and finding columns by name.

use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::sync::{Mutex, PoisonError};
use std::{io, thread};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyCFunction, PyDict};

use super::cells::PyCells;
use super::convert::array;
use super::field::PyField;
use super::orders::{PyTimes, PyValues};
use crate::Result;
use crate::columns::Field;
use crate::io::read::names::{self, Deadline, Roles};
use crate::io::read::{self, Document, Options, Sheet, Wanted};
use crate::io::write;

type Names = (Option<String>, Option<String>, Option<String>);

type PyRoles = (usize, Vec<Option<usize>>, Option<usize>, [Vec<usize>; 2], [bool; 2]);

fn wanted((value, deadline, id): Names) -> Wanted {
    Wanted { value, deadline, id, is_plain: false }
}

#[derive(FromPyObject)]
pub enum PySheet {
    Named(String),
    At(i64),
}

/// Reads `path`, or `content` under that name. The result is empty for Parquet.
///
/// Without `names`, the table need not hold orders.
#[pyfunction]
pub fn read_file<'py>(
    py: Python<'py>,
    path: PathBuf,
    content: Option<&[u8]>,
    names: Option<Names>,
    sheet: Option<PySheet>,
    encoding: Option<String>,
) -> PyResult<Bound<'py, PyDict>> {
    let sheet = sheet.map(|sheet| match sheet {
        PySheet::Named(name) => Sheet::Named(name),
        PySheet::At(at) => Sheet::At(at),
    });
    let options = Options {
        wanted: names.map_or(Wanted { is_plain: true, ..Wanted::default() }, wanted),
        sheet,
        encoding,
    };
    let document = py.detach(|| match content {
        Some(content) => read::bytes(content.to_vec(), &path.to_string_lossy(), &options),
        None => read::file(&path, &options),
    })?;
    let found = PyDict::new(py);
    match document {
        Document::Contest(contest) => {
            found.set_item("values", PyValues(contest.values.into()))?;
            found.set_item("deadlines", PyTimes(contest.deadlines.into()))?;
            found.set_item("duration", contest.duration)?;
        }
        Document::Table(table) => {
            found.set_item("noun", table.noun())?;
            found.set_item("units", table.units)?;
            found.set_item("names", table.names)?;
            found
                .set_item("columns", table.columns.into_iter().map(PyCells).collect::<Vec<_>>())?;
            found.set_item("lines", array(py, table.lines))?;
            found.set_item("sheet", table.sheet)?;
            found.set_item("notes", table.notes)?;
        }
        Document::Parquet => {}
    }
    Ok(found)
}

/// The positions of the value, the deadline (one, or day, month, hour and year) and the id. Then for
/// the value and the deadline, their rivals and whether their names are usual.
#[pyfunction]
pub fn find_roles(columns: Vec<String>, names: Names) -> Result<PyRoles> {
    let Roles { value, deadline, id, rivals, is_usual } = names::roles(&columns, &wanted(names))?;
    let deadline = match deadline {
        Deadline::Whole(column) => vec![Some(column)],
        Deadline::Parts { day, month, hour, year } => vec![Some(day), Some(month), hour, year],
    };
    Ok((value, deadline, id, rivals, is_usual))
}

#[pyfunction]
pub fn find_column(columns: Vec<String>, name: &str, option: &str) -> Result<usize> {
    names::find(&columns, name, option)
}

#[pyfunction]
pub fn ensure_memory(bytes: u128) -> Result<()> {
    crate::memory::ensure(bytes.try_into().unwrap_or(usize::MAX))
}

type Named<'py> = Vec<(String, PyField<'py>)>;

fn view<'a>(named: &'a Named) -> PyResult<Vec<(String, Field<'a>)>> {
    named.iter().map(|(name, field)| Ok((name.clone(), field.view()?))).collect()
}

/// `format` is "csv", "xlsx" or "json". Only JSON has room for the `summary`.
#[pyfunction]
pub fn write_table(
    py: Python<'_>,
    path: PathBuf,
    format: &str,
    summary: Named,
    columns: Named,
) -> PyResult<()> {
    let (summary, columns) = (view(&summary)?, view(&columns)?);
    Ok(py.detach(|| {
        write::atomically(&path, |out| match format {
            "csv" => write::csv(&columns, out),
            "xlsx" => write::xlsx(&columns, out),
            _ => write::json(&summary, &columns, out),
        })
    })?)
}

#[pyfunction]
pub fn write_bytes(py: Python<'_>, path: PathBuf, content: &[u8]) -> Result<()> {
    py.detach(|| write::atomically(&path, |out| out.write_all(content)))
}

/// Writes the bytes that `fill` passes to its argument. They go to the disk while it makes more.
#[pyfunction]
pub fn write_pieces(py: Python<'_>, path: PathBuf, fill: &Bound<'_, PyAny>) -> PyResult<()> {
    let (sender, pieces) = channel();
    let ours = sender.clone();
    let put = PyCFunction::new_closure(py, None, None, move |given, _| {
        let (bytes,): (PyBackedBytes,) = given.extract()?;
        // A writer that has failed says why below.
        let _ = sender.send(Piece::Bytes(bytes.to_vec()));
        PyResult::Ok(())
    })?;
    let pieces = Mutex::new(pieces);
    let drain = || {
        write::atomically(&path, |out| {
            for piece in &*pieces.lock().unwrap_or_else(PoisonError::into_inner) {
                match piece {
                    Piece::Bytes(bytes) => out.write_all(&bytes)?,
                    Piece::End => return Ok(()),
                    Piece::Failed => break,
                }
            }
            Err(io::ErrorKind::UnexpectedEof.into())
        })
    };
    thread::scope(|scope| {
        let writer = thread::Builder::new().spawn_scoped(scope, drain);
        let filled = fill.call1((put,));
        let _ = ours.send(if filled.is_ok() { Piece::End } else { Piece::Failed });
        let written = py.detach(|| match writer {
            Ok(writer) => writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => drain(),
        });
        filled?;
        Ok(written?)
    })
}

enum Piece {
    Bytes(Vec<u8>),
    End,
    Failed,
}
