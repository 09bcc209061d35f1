//! Shows how good a plan is, and for a small book finds and proves the best.

mod completion;
mod exact;
mod prices;
mod rates;
mod relaxation;
mod simple;
#[cfg(test)]
mod tests;

pub use completion::Completion;
pub use exact::Exact;
pub use prices::Prices;
pub use rates::Rates;
pub use simple::least_figures;
