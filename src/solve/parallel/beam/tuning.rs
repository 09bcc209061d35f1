//! The beam's figures. Each keeps time or memory within a budget.

use crate::solve::driver::tuning;

tuning! {
    /// States and their trail may take half of the budget of 512 MB, as a layer is copied to prune it.
    bytes: usize = 256 << 20,
    /// A thread branches at most this many states between looks at the clock and the memory.
    batch: usize = 512,
    /// A state is compared with this many rivals at most, which keeps a layer's cost near linear.
    rivals: usize = 48,
    /// The entries of all completion bounds together. Each takes 16 bytes.
    entries: usize = 1 << 21,
    /// The time of one of its steps, in steps of the search.
    step: f64 = 1.5,
}
