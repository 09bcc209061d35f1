//! When a node of a list runs.

use crate::timing::{Mark, NONE, Node, Plant, Run};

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

impl Timing {
    #[inline(always)]
    pub fn of(plant: &Plant, node: &Node, run: &Run) -> Self {
        let Mark { sent, done } = node.mark(run);
        let class = plant.modes.get(run.mode as usize).map_or(NONE, |mode| mode.class);
        Self { begin: plant.needed_from(node, run), done, sent, class, misses_pin: run.miss > 0 }
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { sent: self.sent, done: self.done }
    }
}
