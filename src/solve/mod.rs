//! Finds the plan that loses the least. A case's [`crate::model::Structure`] chooses the solver.

mod bounds;
mod conflict;
mod dispatch;
pub(crate) mod equal;
mod exact;
mod general;
mod grouping;
mod groups;
mod instance;
mod one_machine;
mod search;

pub use dispatch::{solve, solve_from};
pub use grouping::{Grouping, Members};
pub use groups::{Groups, Tally};

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        let text = std::env::var("TUNE").unwrap_or_default();
        text.split(',')
            .filter_map(|p| p.split_once('='))
            .map(|(k, v)| (k.to_owned(), v.parse().unwrap()))
            .collect()
    });
    ALL.iter().find(|p| p.0 == name).map_or(default, |p| p.1)
}
