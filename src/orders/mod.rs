//! The columns of an order book, checked and owned.

mod amount;
mod column;
mod rows;
mod times;
mod values;

pub use amount::{Amount, Decimal};
pub(crate) use column::Column;
pub use rows::RowSet;
pub use times::{Scale, Stamps, Times};
pub(crate) use values::Coding;
pub use values::Values;
