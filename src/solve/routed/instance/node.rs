//! A step, or a join.

use std::ops::Range;

pub const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Node {
    /// The least of its modes'.
    pub duration: i64,
    pub release: i64,
    pub wait: i64,
    /// Its only predecessor; the number of nodes if it has none, and `NONE` if it has several.
    pub sole: u32,
    /// Its place in the instance's `dues`, if it ends an order.
    pub due: u32,
    pub family: u32,
    /// Empty for a join.
    pub modes: Range<u32>,
    /// The places of its machine and its members in a list of all teams.
    pub team: Range<u32>,
    pub job: u32,
    pub row: u32,
    pub pin: Option<i64>,
}

impl Node {
    pub fn team(&self) -> Range<usize> {
        self.team.start as usize..self.team.end as usize
    }

    pub fn is_join(&self) -> bool {
        self.modes.is_empty()
    }
}
