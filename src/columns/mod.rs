//! The columns of an order book, checked and owned, and ways to sort them.

mod amount;
pub(crate) mod bands;
mod cells;
mod column;
mod field;
pub(crate) mod floats;
mod rows;
pub(crate) mod sort;
pub(crate) mod sorting;
mod times;
mod values;

pub(crate) use amount::nearest_float;
pub use amount::{Amount, Decimal, Digits};
pub use cells::{Cell, Cells, CellsBuilder, Kind, needs_guard, unguard};
pub use column::Column;
pub use field::Field;
pub use rows::RowSet;
pub use times::{Scale, Stamps, Times};
pub use values::{Coding, Values};
