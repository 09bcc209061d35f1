//! The engine for orders of one step, on any machines and with any terms.
//!
//! A case becomes an [`instance`] in integers. [`search`] finds plans, [`bounds`] show how good they
//! are, and [`beam`] and [`branch_price`] do both on the way to a proof. [`policy`] shares the work.
//! [`aims`] then chooses among the plans of that loss.

mod aims;
pub(super) mod beam;
pub(super) mod bounds;
pub(super) mod branch_price;
mod conflict;
mod engine;
pub(super) mod instance;
mod policy;
pub(super) mod search;
mod shared;

pub use aims::pursue;
pub use conflict::infeasible;
pub use engine::solve;
