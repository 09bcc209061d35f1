//! The extension module `venus._core`. Bindings convert and call; they decide nothing.

mod arrays;
mod background;
mod case;
mod cells;
mod convert;
mod field;
mod files;
mod groups;
mod headers;
mod objects;
mod orders;
mod schedule;
mod shop;
mod terms;

use pyo3::exceptions::{
    PyException, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;

use crate::Error;

pyo3::create_exception!(
    venus,
    InputError,
    PyValueError,
    "Bad input. The message names the place, the cause and the remedy."
);
pyo3::create_exception!(
    venus._core,
    RowError,
    PyException,
    "Bad cells: (the first rows, how many there are, the cause)."
);

pyo3::create_exception!(
    venus._core,
    Conflict,
    PyException,
    "Promises that cannot be kept: (their rows, whether that is proven, the obstacle, hours of work, hours of time)."
);

pyo3::create_exception!(
    venus._core,
    Apart,
    PyException,
    "The row whose machines never work at the same time as the members that it needs."
);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => InputError::new_err(message),
            Error::Rows { rows, count, cause } => RowError::new_err((rows, count, cause)),
            Error::Infeasible(it) => Conflict::new_err((
                it.rows,
                it.proven,
                format!("{:?}", it.obstacle),
                it.work,
                it.time,
            )),
            Error::Apart(row) => Apart::new_err(row),
            Error::Memory(_) => PyMemoryError::new_err(error.to_string()),
            Error::Internal(_) => PyRuntimeError::new_err(error.to_string()),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            Error::Io { path, source } => {
                let message = source.to_string();
                match source.raw_os_error().filter(|_| cfg!(unix)) {
                    // Python picks the subclass from the number.
                    Some(number) => {
                        let cause = message.split(" (os error").next().unwrap_or(&message);
                        PyOSError::new_err((number, cause.to_owned(), path.into_os_string()))
                    }
                    None => {
                        std::io::Error::new(source.kind(), format!("{}: {message}", path.display()))
                            .into()
                    }
                }
            }
        }
    }
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        Apart, Conflict, InputError, RowError,
        arrays::gather,
        background::PySettings,
        case::{PyCase, savings, sweep},
        cells::PyCells,
        field::to_cells,
        files::{ensure_memory, is_head_enough, read_file, write_bytes, write_pieces, write_table},
        groups::{PyGrouping, PyGroups},
        headers::{
            find_column, find_roles, header_unit, header_words, is_done, names_orders, yes_or_no,
        },
        objects::{numbers, widen},
        orders::{PyTimes, PyValues, plain_order},
        schedule::PySchedule,
        shop::{PyCalendar, PyShop, duration, origin, time_of_day},
        terms::PyTerms,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
