//! What lateness costs beyond a penalty: a fee, a cap, and periods that count in full.

use std::sync::Arc;

use super::Shop;
use super::lists::some;
use crate::Result;
use crate::columns::{Amount, Values};
use crate::error::reject;
use crate::time::{DAY, Micros};

/// About 10,000 years.
const MOST_DAYS: Micros = 4_000_000;

/// How an amount is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charge {
    /// The cell is empty, and the default holds.
    Whole,
    Money,
    Percent,
    /// Only a cap can be.
    Unlimited,
}

/// An amount for each row.
#[derive(Clone, Debug)]
pub struct Charges {
    pub amounts: Arc<Values>,
    pub charges: Vec<Charge>,
}

impl Charges {
    #[inline]
    pub fn of(&self, row: usize) -> Option<(Charge, Amount)> {
        let charge = self.charges[row];
        (charge != Charge::Whole).then(|| (charge, self.amounts.get(row)))
    }

    pub(super) fn take(&self, rows: &[u32]) -> Self {
        Self { amounts: self.amounts.take(rows).into(), charges: some(&self.charges, rows) }
    }
}

/// How lateness is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Periods {
    ProRata,
    /// Each that has begun counts in full.
    Begun,
    /// With `due_at_24`, a deadline at midnight belongs to the day that it ends.
    WorkingDays {
        due_at_24: bool,
    },
}

/// A late order loses `min(cap, fee + penalty * periods)`.
#[derive(Clone, Debug)]
pub struct Contract {
    pub fees: Option<Charges>,
    pub caps: Option<Charges>,
    pub periods: Periods,
}

impl Contract {
    pub(super) fn take(&self, rows: &[u32]) -> Self {
        let some = |all: &Option<Charges>| all.as_ref().map(|all| all.take(rows));
        Self { fees: some(&self.fees), caps: some(&self.caps), periods: self.periods }
    }
}

impl Shop {
    /// When each open day of the shop's calendar begins, from the date of `from` to that of `to`.
    pub fn working_days(&self, from: Micros, to: Micros) -> Result<Vec<Micros>> {
        let (Some(calendar), Some(start)) = (&self.calendar, self.origin.start) else {
            reject!("working days need a calendar; add `calendar=\"Mon-Fri 08:00-16:00\"`");
        };
        let (start, day, zone) = (Micros::from(start), Micros::from(DAY), &self.origin.zone);
        let days = (start + from).div_euclid(day) - 1..=(start + to).div_euclid(day) + 1;
        if days.end() - days.start() > MOST_DAYS {
            reject!("working days are counted over up to 10,000 years; check the dates and `t`");
        }
        let midnight = |date: Micros| {
            let wall = (date * day) as i64;
            let instant = |zone: &crate::time::Zone| zone.instant(wall).unwrap_or_else(|at| at);
            Micros::from(zone.as_ref().map_or(wall, instant)) - start
        };
        Ok(days.filter(|&date| calendar.opens_on(date)).map(midnight).collect())
    }
}
