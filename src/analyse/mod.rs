//! Questions about a solved book.

mod appraise;
mod backtest;
mod compare;
mod load;
mod margins;
mod overtime;
mod promise;
mod risk;
mod savings;
mod sweep;
mod usage;
mod waits;
mod what_if;

pub use appraise::appraise;
pub use backtest::backtest;
pub use compare::compare;
pub use load::{closed_spans, load};
pub use margins::{Explanation, Margins, Quote};
pub use overtime::Offer;
pub use risk::{floor_losses, risks};
pub use savings::Matching;
pub use sweep::{Tally, sweep};
pub use usage::usage;
pub use waits::{Wait, waits};
pub use what_if::{Answer, Asker};
