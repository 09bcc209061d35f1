//! Finds plans. Rules and prices give first ones, and annealing and a tabu search improve them.

mod anneal;
mod cooling;
mod dispatch;
mod energy;
mod fill;
mod forerunners;
mod lanes;
mod latest;
mod listing;
mod loading;
mod moves;
mod odds;
mod patch;
mod pins;
mod population;
mod rolling;
mod rounds;
mod rules;
mod runs;
mod slack;
mod soft;
mod sweep;
mod tabu;
#[cfg(test)]
mod tests;
mod tighten;
mod timing;
mod tuning;

pub use anneal::Scope;
pub use dispatch::dispatch;
pub use fill::{fill, fill_in_lost};
pub use latest::urgencies;
pub use pins::skeleton;
pub use rolling::Rolling;
pub use rounds::Rounds;
pub use rules::{around_pins, first_plan, longest_first};
pub use soft::SoftPaths;
pub use tabu::{ForFinish, ForLateness};
pub use tighten::tighten;
