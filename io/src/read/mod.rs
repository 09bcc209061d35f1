//! Turns files and text into orders. The format of a file follows from its content.

pub mod amounts;
mod archive;
mod blocks;
pub mod calendar;
pub mod contest;
pub mod dates;
mod decode;
mod delimited;
mod disk;
mod document;
pub mod durations;
pub mod header;
pub mod infer;
mod json;
mod layout;
mod limits;
mod lines;
pub mod numbers;
pub mod patterns;
mod regular;
mod splitter;
mod stops;
mod table;
#[cfg(test)]
mod tests;
pub mod times;
mod workbook;

pub use contest::Contest;
pub use disk::is_head_enough;
pub use document::{Document, Options, bytes, file};
pub use header::Wanted;
pub use table::Table;
pub use workbook::Sheet;
