//! When a node of a list runs.

#[derive(Clone, Copy, Default)]
pub struct Timing {
    pub begin: i64,
    /// When it has finished and waited.
    pub done: i64,
    /// When its first share has.
    pub sent: i64,
    /// That of its machine.
    pub class: u32,
    pub misses_pin: bool,
}
