//! What a table's words mean: which row is its header, which column is which, and in what unit.
//!
//! Every table, from a file or a frame, is named through here. No other place holds a vocabulary.

mod find;
pub mod meaning;
pub mod names;
pub mod words;

pub(crate) use find::{Header, PREAMBLE};
pub use names::Wanted;
