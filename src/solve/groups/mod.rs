//! Many independent books in one table.

mod books;
mod grouping;

pub use books::{Groups, Tally};
pub use grouping::{Grouping, Members};
