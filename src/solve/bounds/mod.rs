//! Lower bounds for the general case. Floats may choose a bound's prices; integers compute it.

mod ascent;
mod dual;
mod grid;
mod paths;
mod pooled;
mod prices;
mod routed;
mod smooth;

pub use dual::Dual;
pub use pooled::{Pooled, pooled};
pub use prices::Prices;
pub use routed::Routed;
