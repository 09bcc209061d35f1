//! Workbooks: xlsx, xls and ods.
//!
//! Each format's reader only reports what its file holds. [`cell`] says what a number means in its
//! [`format`], and [`grid`] has the rules for a sheet, so all three give one result.

mod book;
mod cell;
mod format;
mod grid;
mod ods;
mod xls;
mod xlsx;
mod xml;

pub use book::{Sheet, read};
