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
mod questions;
mod schedule;
mod shop;
mod stored;
mod terms;

use pyo3::prelude::*;
use venus::python::{Apart, Conflict, InputError, RowError};
use venus::{
    Error, Monitor, Result, Shortfall, analyse, columns, error, memory, model, plan, solve,
    threads, time,
};
use venus_io as io;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        Apart, Conflict, InputError, RowError,
        arrays::gather,
        background::PySettings,
        case::{PyCase, sweep},
        cells::PyCells,
        field::to_cells,
        files::{ensure_memory, is_head_enough, read_file, write_bytes, write_pieces, write_table},
        groups::{PyGrouping, PyGroups},
        headers::{
            find_column, find_roles, header_fits, header_unit, header_words, is_done, names_orders,
            yes_or_no,
        },
        objects::{numbers, widen},
        orders::{PyTimes, PyValues, plain_order},
        questions::{backtest, draws, floor_losses, overtime, risks, savings, what_if},
        schedule::PySchedule,
        shop::{PyCalendar, PyShop, duration, origin, time_of_day},
        terms::{PyTerms, kept_turns},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
