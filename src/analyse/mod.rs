//! Questions about a solved book.

mod appraise;
mod compare;
mod load;
mod margins;
mod sweep;
mod usage;
mod what_if;

pub use appraise::appraise;
pub use compare::compare;
pub use load::{closed_spans, load};
pub use margins::{Explanation, Margins, Quote};
pub use sweep::{Tally, sweep};
pub use usage::{usage, waits};
pub use what_if::{Answer, Asker};
