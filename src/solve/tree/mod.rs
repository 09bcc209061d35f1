//! Branch and price, which proves books on several machines or with changeovers.
//!
//! A machine's route is a path in a [`network`]. Charge each order a fee, pay all fees back once, and
//! let each machine take its cheapest path alone: that is a true bound at any fees. A linear program
//! over known routes chooses the fees, in floats ([`simplex`], [`master`]), and integers compute the
//! bound. Where it falls short, paths learn not to repeat an order ([`memory`]), or the plans are
//! split in two ([`split`]). The scheme is that of van den Akker, Hoogeveen and van de Velde (1999).
//!
//! Invariant: if some plan costs less than the target, then a best plan lies in an open node, or in
//! one that was given up. So the least bound among those is true.

mod forest;
mod layout;
mod ledger;
mod master;
mod memory;
mod network;
mod node;
mod offspring;
mod plans;
mod simplex;
mod split;
#[cfg(test)]
mod tests;
mod worker;

pub use forest::Tree;
