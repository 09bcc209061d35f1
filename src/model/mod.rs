//! The question: orders, their terms and a shop, checked against each other.

mod aims;
mod align;
mod capacity;
mod case;
mod changeovers;
mod durations;
mod rota;
mod routes;
mod settings;
mod shop;
mod terms;

pub use aims::{Aim, Aims};
pub(crate) use capacity::{Capacity, Slot};
pub(crate) use case::Due;
pub use case::{Case, Structure};
pub use changeovers::{ChangeoverTable, Changeovers};
pub use durations::Durations;
pub use rota::Rota;
pub use routes::{Lists, Routes, Steps};
pub use settings::Settings;
pub use shop::{Machine, Machines, Shop};
pub use terms::{Charge, Families, Penalties, Previous, Terms, Turn};
