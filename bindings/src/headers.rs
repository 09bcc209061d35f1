//! What the names of columns mean.

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;

use crate::Result;
use crate::io::read::header::meaning::{self, Topic, Unit};
use crate::io::read::header::names::{self, Deadline, Roles, Wanted};

pub type Names = (Option<String>, Option<String>, Option<String>);

type PyRoles = (usize, Vec<Option<usize>>, Option<usize>, [Vec<usize>; 2], [bool; 2]);

pub fn wanted((value, deadline, id): Names) -> Wanted {
    Wanted { value, deadline, id, ..Wanted::default() }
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

pub fn topic(name: &str) -> PyResult<Topic> {
    Topic::called(name).ok_or_else(|| PyKeyError::new_err(name.to_owned()))
}

/// Each word of a name, and whether it speaks of the topic.
#[pyfunction]
pub fn header_words(name: &str, about: &str) -> PyResult<Vec<(String, bool)>> {
    let topic = topic(about)?;
    Ok(meaning::words_of(name).into_iter().map(|word| (word.clone(), topic.has(&word))).collect())
}

/// `kind` is "time", "duration", "rate" or "title".
#[pyfunction]
pub fn header_unit(name: &str, below: &str, kind: &str) -> Option<Unit> {
    match kind {
        "rate" => meaning::rate_unit(below).or_else(|| meaning::rate_unit(name)),
        "title" => meaning::unit_within(name),
        _ => meaning::unit(name, below, kind == "duration"),
    }
}

#[pyfunction]
pub fn header_fits(name: &str, role: &str) -> bool {
    meaning::fits(name, role)
}

#[pyfunction]
pub fn names_orders(name: &str) -> bool {
    meaning::names_orders(name)
}

#[pyfunction]
pub fn yes_or_no(text: &str) -> Option<bool> {
    meaning::yes_or_no(text)
}

#[pyfunction]
pub fn is_done(status: &str) -> Option<bool> {
    meaning::is_done(status)
}
