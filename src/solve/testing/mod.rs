//! Random books, an oracle that shares no code with the solvers, and what must hold between them.

mod book;
mod oracle;
mod properties;

pub use book::{Book, Order};
pub use oracle::Oracle;
