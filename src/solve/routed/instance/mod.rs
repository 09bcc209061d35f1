//! A routed case reduced to integers, which the search, the bounds and the floor share.
//!
//! Steps are the nodes of a graph without circles. A *join* is a node that takes no machine and no
//! time, and stands between two sets of steps, so that there are few arcs.
//!
//! A plan is a *list* of the nodes, each after its predecessors, with a team for each. Every node
//! begins as soon as [`crate::timing`] lets it.

mod build;
mod due;
mod graph;
mod loads;
mod part;
mod places;
mod rest;
mod solution;
mod source;
mod survey;
mod types;

pub use build::Reading;
pub use due::{Counting, Due};
pub use rest::Rest;
pub use solution::{Builder, Figures, Rank, Solution};
pub use types::{Instance, Places};
