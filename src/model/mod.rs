//! The question: orders, their terms and a shop, checked against each other.

mod aims;
mod align;
mod capacity;
mod case;
mod changeovers;
mod contract;
mod durations;
mod lists;
mod rota;
mod routes;
mod settings;
mod shop;
mod steps;
mod stock;
mod terms;
mod variants;

pub use aims::{Aim, Aims};
pub(crate) use capacity::{Capacity, Slot};
pub(crate) use case::Due;
pub use case::{Case, Structure};
pub use changeovers::{ChangeoverTable, Changeovers};
pub use contract::{Charge, Charges, Contract, Periods};
pub use durations::Durations;
pub use lists::Lists;
pub use rota::Rota;
pub use routes::Routes;
pub use settings::Settings;
pub use shop::{Machine, Machines, Shop};
pub use steps::{Need, Steps, share_of};
pub use stock::Stock;
pub use terms::{Families, Penalties, Previous, Terms, Turn, keeping_turns};
