//! Branch and price, which proves books on several machines or with changeovers.
//!
//! A machine's sequence is a path in a [`network`]. Charge each order its dual, pay all back once, and
//! let each machine take its cheapest path alone: that is a true bound at any duals. A linear program
//! over known paths chooses the duals, in floats ([`simplex`], [`master`]), and integers compute the
//! bound. Where it falls short, paths learn not to repeat an order ([`ng_memory`]), or the plans are
//! split in two ([`branching`]). The scheme is van den Akker, Hoogeveen and van de Velde's (1999).
//!
//! Invariant: if some plan costs less than the target, then a best plan lies in an open node, or in
//! one that was given up. So the least bound among those is true.

mod branching;
mod layout;
mod master;
mod network;
mod ng_memory;
mod node;
mod pseudo_costs;
mod queue;
mod rounding;
mod scale;
mod simplex;
#[cfg(test)]
mod tests;
mod tuning;
mod ways;
mod worker;

pub use ng_memory::MOST_ORDERS as MOST_WITH_CHANGEOVERS;
pub use queue::Tree;
