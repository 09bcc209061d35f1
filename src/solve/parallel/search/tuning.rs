//! The local search's figures, from trials on the benchmarks' books. Temperatures are in the
//! cost of a typical small change, so they suit any unit of money and time.

use crate::solve::driver::tuning;

tuning! {
    /// The steps for each order in the first round and in the longest, and the growth between rounds.
    /// Short rounds come first, so that any time limit ends with a polished plan.
    first_work: f64 = 200.0,
    most_work: f64 = 300_000.0,
    growth: f64 = 1.5,
    /// The steps for each order of a part that is mended, shared among the changes.
    mending: u64 = 100_000,
    /// The most machines in a part.
    lines: usize = 10,
    /// Up to this many orders, three rounds in four anneal the plan as one part.
    small: usize = 200,
    /// No one setting suits all books, so each part draws its first temperature from a range, and its
    /// share of ruin and recreate around a mean. These are the range and the mean.
    with_whole_values: (f64, f64, f64) = (0.02, 0.25, 0.25),
    with_penalties: (f64, f64, f64) = (0.012, 0.3, 0.25),
    with_changeovers: (f64, f64, f64) = (0.06, 1.0, 0.35),
    /// What a tick of changeover counts against a move: in prices of a tick, and in stakes for a usual
    /// duration. The search otherwise sees no gain in a batch until it saves an order.
    drag: (f64, f64) = (0.9, 0.25),
    /// The share of that which it counts in choosing the best state of a part that the plan goes on from.
    room: f64 = 0.5,
    /// How often a move takes all that is left of a family's run.
    whole_runs: f64 = 0.4,
    /// The last temperature, and the steps in which it is reached.
    coldest: f64 = 0.005,
    coolings: u64 = 64,
    /// A ruin takes a run of up to this many orders from up to that many lines, and the third many
    /// from the pool. Each is put back within the fourth many places of the ruin.
    ruined_run: usize = 4,
    ruined_lines: usize = 3,
    admitted: usize = 4,
    near: usize = 5,
    /// How much chance may weigh against wasted time, as a share of the order's duration.
    noise: f32 = 0.3,
}
