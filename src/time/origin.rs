//! Where times count from.

use super::Zone;

/// A start as the user gave it.
#[derive(Clone, Debug)]
pub enum Moment {
    Now,
    Wall(i64),
    Zoned(i64, Zone),
}

/// When work begins, and the zone of all wall times. Without a start, times are hours.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub start: Option<i64>,
    pub zone: Option<Zone>,
}
