//! Workbooks: xlsx, xls and ods.

mod book;
mod grid;
mod ods;
mod styles;
mod xlsx;
mod xml;

pub use book::{Sheet, read};
