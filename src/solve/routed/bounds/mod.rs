//! Shows how good a plan is, and for a small book finds and proves the best.

mod buckets;
mod completion;
mod exact;
mod forest;
mod front;
mod grid;
mod market;
mod prices;
mod rates;
mod relaxation;
mod rules;
mod simple;
#[cfg(test)]
mod tests;
mod view;

pub use completion::Completion;
pub use exact::Exact;
pub use prices::Prices;
pub use rates::Rates;
pub use simple::least_figures;
