//! Lower bounds for the general case. Floats may choose a bound's prices; integers compute it.

mod ascent;
mod dual;
mod grid;
mod pooled;
mod prices;
mod smooth;

pub use dual::Dual;
pub use pooled::{Pooled, pooled};
pub use prices::Prices;
