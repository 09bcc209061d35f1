//! Time in *ticks* and money in *costs*, which both engines count in.

mod costs;

pub use costs::{Cost, Money, costs};

/// Ticks stay below this, so that a sum of three cannot overflow.
pub const FAR: i128 = 1 << 61;
