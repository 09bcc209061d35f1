//! Looks for good plans: a first one, and then rounds that anneal it piece by piece.

mod anneal;
mod descent;
mod first;
mod moves;
mod piece;
mod rebuild;
mod round;
mod sweep;
mod walk;

pub use first::{by_deadline, from_routes, in_turn};
pub use round::Search;
