//! Reading and writing files.

use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::sync::{Mutex, PoisonError};
use std::{io, thread};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyCFunction, PyDict};

use super::background::interruptibly;
use super::cells::PyCells;
use super::convert::array;
use super::field::PyField;
use super::headers::{self, Names};
use super::orders::{PyTimes, PyValues};
use crate::columns::Field;
use crate::io::read::header::names::Form;
use crate::io::read::{self, Document, Options, Sheet, Wanted};
use crate::io::write;
use crate::{Monitor, Result};

/// The names that the user chose for a table of orders, or the forms of another table's header.
#[derive(FromPyObject)]
pub enum PyWanted {
    Orders(Names),
    /// The same, and the column of steps.
    Steps(Names, String),
    Other(Vec<(String, Vec<String>)>),
}

impl PyWanted {
    fn wanted(self) -> PyResult<Wanted> {
        let form = |(kind, words): (String, Vec<String>)| match &*kind {
            "names" => Ok(Form::Names(words)),
            "roles" => Ok(Form::Roles(words)),
            _ => words
                .iter()
                .map(|word| headers::topic(word))
                .collect::<PyResult<_>>()
                .map(Form::Topics),
        };
        Ok(match self {
            Self::Orders(names) => headers::wanted(names),
            Self::Steps(names, step) => Wanted { step: Some(step), ..headers::wanted(names) },
            Self::Other(forms) => Wanted {
                others: Some(forms.into_iter().map(form).collect::<PyResult<_>>()?),
                ..Wanted::default()
            },
        })
    }
}

#[derive(FromPyObject)]
pub enum PySheet {
    Named(String),
    At(i64),
}

/// Reads `path`, or `content` under that name. The result is empty for Parquet.
#[pyfunction]
pub fn read_file<'py>(
    py: Python<'py>,
    path: PathBuf,
    content: Option<&[u8]>,
    names: PyWanted,
    sheet: Option<PySheet>,
    encoding: Option<String>,
) -> PyResult<Bound<'py, PyDict>> {
    let sheet = sheet.map(|sheet| match sheet {
        PySheet::Named(name) => Sheet::Named(name),
        PySheet::At(at) => Sheet::At(at),
    });
    let options = Options { wanted: names.wanted()?, sheet, encoding };
    let document = py.detach(|| match content {
        Some(content) => {
            crate::memory::ensure(content.len())?;
            read::bytes(content.to_vec(), &path.to_string_lossy(), &options)
        }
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
            found.set_item("titles", table.titles)?;
            found.set_item("names", table.names)?;
            found
                .set_item("columns", table.columns.into_iter().map(PyCells).collect::<Vec<_>>())?;
            found.set_item("lines", array(py, table.lines))?;
            found.set_item("sheet", table.sheet)?;
            found.set_item("is_1904", table.is_1904)?;
            found.set_item("notes", table.notes)?;
        }
        Document::Foreign(content, unknown) => {
            found.set_item("foreign", (PyBytes::new(py, &content), unknown.to_string()))?;
        }
        Document::Parquet => {}
    }
    Ok(found)
}

#[pyfunction]
pub fn is_head_enough(name: &str, head: &[u8]) -> Result<bool> {
    read::is_head_enough(head).map_err(|error| error.within(name))
}

#[pyfunction]
pub fn ensure_memory(bytes: u128) -> Result<()> {
    crate::memory::ensure(bytes.try_into().unwrap_or(usize::MAX))
}

type Named<'py> = Vec<(String, PyField<'py>)>;

fn view<'a>(named: &'a Named) -> PyResult<Vec<(String, Field<'a>)>> {
    named.iter().map(|(name, field)| Ok((name.clone(), field.view()?))).collect()
}

/// `format` is "csv", "xlsx" or "json". Only JSON has room for the `summary`, and only xlsx for
/// the `lists`, each of which has a name and a heading.
#[pyfunction]
pub fn write_table(
    py: Python<'_>,
    path: PathBuf,
    format: &str,
    summary: Named,
    columns: Named,
    lists: Vec<(String, String, Named)>,
) -> PyResult<()> {
    let lists = lists.iter().map(|(name, heading, columns)| {
        Ok(write::List { name: name.clone(), heading: heading.clone(), columns: view(columns)? })
    });
    let lists = lists.collect::<PyResult<Vec<_>>>()?;
    let (summary, columns) = (view(&summary)?, view(&columns)?);
    interruptibly(py, None, |monitor| {
        write::atomically(&path, monitor, |out| match format {
            "csv" => write::csv(&columns, out),
            "xlsx" => write::xlsx(&columns, &lists, monitor, out),
            _ => write::json(&summary, &columns, out),
        })
    })
}

#[pyfunction]
pub fn write_bytes(py: Python<'_>, path: PathBuf, content: &[u8]) -> Result<()> {
    py.detach(|| write::atomically(&path, &Monitor::default(), |out| out.write_all(content)))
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
        write::atomically(&path, &Monitor::default(), |out| {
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
