//! The engine for orders of several steps.
//!
//! A case becomes an [`instance`] in integers. [`search`] finds plans, and [`bounds`] show how good
//! they are. [`policy`] shares the work, first for the loss and then for each aim. With a
//! spread, [`robust`] goes on from that plan on [`paper`] to the priorities for the [`floor`].

mod aims;
mod backtest;
mod bounds;
mod calm;
mod conflict;
mod engine;
mod floor;
mod instance;
mod job_shop;
mod paper;
mod policy;
mod replan;
mod risk;
mod robust;
mod score;
mod search;
mod shared;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use backtest::{History, Replay, Replayed};
pub use engine::{play, ranks_by_order, solve};
pub use risk::{Outcome, Trial, replayed_loss, unavoidable};
