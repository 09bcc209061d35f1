//! The figures of the search for aims, from trials on the benchmarks' workshop books.

use crate::solve::driver::tuning;

tuning! {
    /// Up to this many orders and machines, trying every set of orders takes some milliseconds.
    tiny: (usize, usize) = (10, 16),
    /// The most machines in a part, and about the most orders on each.
    part: (usize, usize) = (16, 200),
    /// The share of an aim's steps in each round.
    rounds: [f64; 3] = [0.1, 0.2, 0.7],
    /// The first and the last temperature: in mean durations for lateness and for the last finish,
    /// and in mean changeovers for those.
    soonest: (f64, f64) = (1.5, 0.02),
    finish: (f64, f64) = (0.2, 0.002),
    changeovers: (f64, f64) = (0.35, 0.07),
    coolings: u64 = 200,
    /// What a tick of changeover counts beside the other aims, since it makes room for them.
    drag: f64 = 0.5,
    /// What a tick counts at the end of a part, where it may help the next one.
    pull: f64 = 0.3,
    /// The places that are tried for one of the right kind, and the lost orders for a gap.
    tried: usize = 8,
}
