//! Figures that steer the search. Spans count in usual steps, and temperature in usual changes of the energy.

use crate::solve::driver::tuning;

tuning! {
    /// How much more an aim counts than the next, and a tick of changeover than one of delay.
    rank_weight: f64 = 1000.0,
    changeover_weight: f64 = 4.0,
    /// What a tick of changeover counts beside the other aims, since it makes room for them.
    drag: f64 = 0.5,
    /// The share of the usual temperature for an aim, if there are changeovers. Trades are finer moves.
    trading_temperature: f64 = 0.12,
    /// The span by which the energy asks for a sooner last finish than the best.
    overrun: f64 = 1.0,
    /// What a broken promise counts at first, in typical losses.
    promise: f64 = 10.0,
    /// What a usual step's time beyond `latest` counts in the end, in typical losses.
    beyond: f64 = 3000.0,
    /// If moves have a cost, a usual change is at most that of so many.
    straying: f64 = 1.5,
    /// The energy is hard from this share of a cooling on, and hardens by that power of the way there.
    hard_at: f64 = 0.95,
    hardening: f64 = 2.0,
    /// While it is soft, an order loses its value over this span, and a usual step's time in
    /// changeovers counts as that share of a typical loss.
    ramp: f64 = 9.0,
    changeover_cost: f64 = 0.7,
    /// The most of an order's value that is a typical loss.
    whole_share: f64 = 0.2,
    /// The temperature falls with the machines in a centre, up to this many.
    widest_pool: f64 = 3.0,
    /// The least nodes between two saved states of a list, and the most such states.
    block: usize = 24,
    blocks: usize = 512,
    /// What a slot adds to the work of timing a node, from the quickest kind of class to the slowest.
    work_of_slot: (f64, f64, f64) = (0.15, 0.3, 0.8),
    /// The work of timing a node whose team is one given machine.
    work_of_kept: f64 = 3.0,
    /// A change is given up once it fails even if the rest of the list falls to this share.
    rest_kept: f64 = 0.85,
    /// A machine forgets its gap for a later one that is shorter by 1 for each so many ticks between.
    aging: i64 = 12,
    /// The temperature at the start, from a first plan and from a good plan.
    hot: f64 = 5.0,
    warm: f64 = 0.5,
    /// The same in a population, from a first plan and from a blend. If cooler, seeds differ more.
    fresh: f64 = 8.0,
    mild: f64 = 2.3,
    /// The temperature at the end, which is at most that share of the first.
    cold: f64 = 0.25,
    least_fall: f64 = 0.2,
    /// The moves that are made before a list is sorted by time again.
    moves_per_sort: usize = 50,
    /// How far along a list anything is looked for.
    reach: usize = 200,
    /// The least work that is worth waking a thread for.
    least_shared_work: u64 = 30_000,
    /// How often in a cooling the threads compare lists, and the temperature is set.
    meetings: f64 = 12.0,
    slices: f64 = 16.0,
    /// The most work between two looks at the clock.
    slice: u64 = 2_000_000,
    /// A round's most work at effort 1: for each pair of nodes, for the root of their number, in all.
    longest_round: (f64, f64, f64) = (2000.0, 7.2e6, 1.2e9),
    /// The first round's most work for each pair of near nodes, and how much longer each next is.
    first_round: f64 = 500.0,
    growth: f64 = 4.0,
    /// A child's least work for each pair of nodes. Their number grows by that power of the work,
    /// and the population has a place for each so many.
    child_work: f64 = 160.0,
    children_power: f64 = 0.8,
    children_each: f64 = 6.0,
    /// The share of the time left that a round plans to use.
    time_used: f64 = 0.98,
    /// The work of the cooling after a rolling horizon, in windows.
    polishing: f64 = 1.0,
    /// The most work in a turn.
    turn: f64 = 3e6,
}
