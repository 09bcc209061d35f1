//! A routed case reduced to integers, which the search, the bounds and the exact method share.
//!
//! Steps are the nodes of a graph without circles. A *join* is a node that takes no machine and no
//! time, and stands between two sets of steps, so that there are few arcs.
//!
//! A plan is a *list* of the nodes, each after its predecessors, with a team for each. Every node
//! begins as soon as those before it let it.

mod build;
mod floor;
mod node;
mod part;
mod plant;
mod solution;
mod types;

pub use floor::{Floor, Pick, Run, Slot};
pub use node::{NONE, Node};
pub use plant::{Class, Mode};
pub use solution::{Builder, Figures, Rank, Solution};
pub use types::{Due, Instance};
