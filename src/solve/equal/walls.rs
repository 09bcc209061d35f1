//! The full slots of an optimal selection, which tell what it takes to get in.

use std::cmp::Reverse;

/// Orders compare by value key, and the earlier row wins a tie.
pub type Rank = (i64, Reverse<u32>);

/// Slot k is *full* when exactly k on-time orders have a limit of at most k. The full slots cut
/// the limits into stretches, each ending at one. An outsider can only get in by pushing out an
/// on-time order of its own stretch or an earlier one.
#[derive(Debug)]
pub struct Walls {
    /// The full slot that ends each stretch, beginning with slot 0.
    pub slots: Vec<u32>,
    /// The weakest on-time order up to each full slot. Nothing beats the one at slot 0.
    pub weakest: Vec<Rank>,
    stretch_by_limit: Vec<u32>,
}

impl Walls {
    /// `on_time` gives the limit and rank of each on-time order, by rising limit.
    pub fn new(on_time: impl Iterator<Item = (u32, Rank)>) -> Self {
        let mut least = (i64::MAX, Reverse(0));
        let mut walls = Self { slots: vec![0], weakest: vec![least], stretch_by_limit: vec![0] };
        for (slot, (limit, rank)) in (1..).zip(on_time) {
            least = least.min(rank);
            if limit == slot {
                walls.stretch_by_limit.resize(slot as usize + 1, walls.slots.len() as u32);
                walls.slots.push(slot);
                walls.weakest.push(least);
            }
        }
        walls
    }

    /// The stretch that holds `limit`. Past the last full slot, it is the number of full slots.
    #[inline(always)]
    pub fn stretch(&self, limit: u32) -> usize {
        self.stretch_by_limit.get(limit as usize).map_or(self.slots.len(), |&at| at as usize)
    }

    /// The order that an outsider with this limit has to beat, if any.
    #[inline(always)]
    pub fn gatekeeper(&self, limit: u32) -> Option<Rank> {
        self.weakest.get(self.stretch(limit)).copied()
    }
}
