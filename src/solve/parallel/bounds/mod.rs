//! Lower bounds for the general case. Floats may choose a bound's prices; integers compute it.

mod grid;
mod lagrangian;
mod lbfgs;
mod path_bound;
mod paths;
mod prices;
mod relaxation;
mod smooth;
mod surrogate;

pub use lagrangian::Lagrangian;
pub use path_bound::PathBound;
pub use prices::Prices;
pub use surrogate::surrogate;
