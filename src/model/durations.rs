//! How long the orders take.

use std::sync::Arc;

use super::shop::{LONGEST, Machines};
use crate::columns::Times;
use crate::error::reject;
use crate::time::{HOUR, Micros, to_hours};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub enum Durations {
    Equal(Micros),
    Each(Arc<Times>),
    /// Microseconds for each machine and order, which speeds do not scale. A machine cannot make
    /// an order whose duration is negative, nor any order if its list is missing or empty.
    PerMachine(Arc<[Vec<i64>]>),
}

impl Durations {
    /// The least and the greatest duration at a speed of 1.
    pub(crate) fn range(&self) -> Option<(Micros, Micros)> {
        match self {
            Self::Equal(duration) => Some((*duration, *duration)),
            Self::Each(times) if times.is_empty() => Some((HOUR.into(), HOUR.into())),
            Self::Each(times) => {
                Some((times.micros(times.keys.min()), times.micros(times.keys.max())))
            }
            Self::PerMachine(_) => None,
        }
    }

    /// The working time that an order takes on a machine, if it has a duration there.
    #[inline(always)]
    pub(super) fn on(&self, machines: &Machines, row: usize, machine: usize) -> Option<Micros> {
        // Only an order of a few microseconds beside one of none can fail to scale.
        let scaled = |duration| machines.time_on(machine, duration).unwrap_or(1);
        match self {
            Self::Equal(duration) => Some(scaled(*duration)),
            Self::Each(times) => Some(scaled(times.get(row))),
            Self::PerMachine(lists) => {
                lists.get(machine)?.get(row).map(|&time| time.into()).filter(|&time| time >= 0)
            }
        }
    }

    /// Each row's duration at a speed of 1, if speeds scale it.
    pub(crate) fn at_unit_speed(&self) -> Option<impl Fn(usize) -> Micros + Sync> {
        let plain = Machines::Identical(1);
        self.is_shared().then_some(move |row| self.on(&plain, row, 0).unwrap_or(0))
    }

    /// Whether the machines differ by their speeds alone.
    pub(crate) fn is_shared(&self) -> bool {
        !matches!(self, Self::PerMachine(_))
    }

    pub(super) fn take(&self, rows: &[u32]) -> Self {
        let some = |all: &Vec<i64>| {
            rows.iter().filter_map(|&row| all.get(row as usize)).copied().collect()
        };
        match self {
            Self::Equal(duration) => Self::Equal(*duration),
            Self::Each(times) => Self::Each(Arc::new(times.take(rows))),
            Self::PerMachine(machines) => Self::PerMachine(machines.iter().map(some).collect()),
        }
    }

    pub(super) fn check(&self, orders: usize) -> Result<()> {
        let is_valid = |duration| (0..=LONGEST).contains(&duration);
        let cause = |duration| {
            let rule = match self {
                _ if duration > 0 => "at most 10^18 hours",
                Self::Equal(_) => "at least a microsecond",
                _ => "zero or more",
            };
            let hours = to_hours(duration);
            format!("a duration of {hours:?} hours is not possible; it must be {rule}")
        };
        match (self, self.range()) {
            (Self::Equal(duration), _) if *duration == 0 || !is_valid(*duration) => {
                reject!("`t`: {}", cause(*duration))
            }
            (Self::Each(times), _) if times.len() != orders => {
                reject!("`t` has {} durations for {orders} orders; give one each", times.len())
            }
            (Self::Each(times), Some((least, most))) if !is_valid(least) || !is_valid(most) => {
                let bad = || times.keys.rows_where(|key| !is_valid(times.micros(key)));
                bad().next().map_or(Ok(()), |row| Err(Error::rows(bad(), cause(times.get(row)))))
            }
            _ => Ok(()),
        }
    }
}
