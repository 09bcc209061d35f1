//! Looks for good plans: a first one, and then rounds that anneal it part by part.

mod anneal;
mod descent;
mod first;
mod iterated;
mod moves;
mod rolling;
mod round;
mod ruin;
mod subproblem;
mod sweep;
#[cfg(test)]
mod tests;
mod tuning;

pub use first::{by_deadline, from_sequences, in_turn};
pub use round::Search;
