//! The tree's figures. The limits keep it within the memory budget, and the rest are from trials on
//! the benchmarks' random books.

use crate::solve::driver::tuning;

tuning! {
    /// The edges of the first network and of one with memory, and the machine classes, at most.
    first_edges: usize = 1_000_000,
    most_edges: usize = 2_500_000,
    most_classes: usize = 64,
    /// Each thread may hold a copy of the largest network, and the open nodes take that many bytes.
    most_threads: usize = 8,
    bytes: usize = 128 << 20,
    /// The steps of each thread in a turn, and the nodes that it is dealt.
    turn: u64 = 2_000_000,
    dealt: usize = 4,
    /// A dive ends where the bound is this share of the gap above the least.
    dive: f64 = 0.1,
    /// The pivots between two pricings.
    pivots: usize = 15,
    /// A node is done once its bound could rise by only this share of what it lacks.
    tolerance: f64 = 0.02,
    /// The pricings for each order after which it counts as stalled.
    most_rounds: usize = 100,
    /// The pricings after which rounding errors are cleared out of the tableau.
    fresh: usize = 400,
    /// From this many steps, a pricing is worth a thread.
    large_pricing: u64 = 100_000,
    /// More memory is worth its cost while a round of it closes this share of the gap.
    good_round: f64 = 0.005,
    /// The edges from which a node takes a network of its own, once few of them are live.
    large_network: usize = 100_000,
    /// Moving an order in time seldom raises a bound, unless it changes the order's own cost.
    spread: f64 = 0.01,
    timing: f64 = 0.1,
}
