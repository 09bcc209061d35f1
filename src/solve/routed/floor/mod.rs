//! The shop floor, on which no step takes its planned time.
//!
//! A free machine takes the ready step with the lowest number. A plan fixes the rest of the
//! [`policy`], [`play`] follows it on some [`draws`], and [`blend`] and [`climb`] look for the best numbers.

mod blend;
mod climb;
mod draws;
mod play;
mod policy;
#[cfg(test)]
mod tests;

pub use blend::blended;
pub use climb::{Climb, Priorities, ranks};
pub use draws::Draws;
pub use play::Floor;
pub use policy::Policy;
