//! Questions about a solved book.

mod compare;
mod load;
mod margins;
mod sweep;

pub use compare::compare;
pub use load::{closed_spans, load};
pub use margins::{Explanation, Margins, Quote, quote_by_solving};
pub use sweep::{Tally, sweep};
