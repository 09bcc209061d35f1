//! Writes schedules.

mod contest;
mod csv;
mod disk;
mod json;
mod table;
mod xlsx;

pub use contest::contest;
pub use csv::csv;
pub use disk::atomically;
pub use json::json;
pub use table::Columns;
pub use xlsx::{List, xlsx};
