//! Everything that a solver is asked.

use std::sync::Arc;

use super::capacity::{LONGEST, Machines};
use crate::error::reject;
use crate::orders::{Amount, Times, Values};
use crate::time::{Calendar, Clock, Micros, Origin, to_hours};
use crate::{Error, Result};

/// Row positions are 32 bits wide, and a quote needs room for one more order.
const MOST_ORDERS: usize = 4_000_000_000;

/// Where and when the work is done.
#[derive(Clone, Debug)]
pub struct Shop {
    pub origin: Origin,
    pub calendar: Option<Arc<Calendar>>,
    pub machines: Machines,
}

impl Shop {
    /// One machine that never rests, as in the contest.
    pub fn robot(start: Option<i64>) -> Self {
        let origin = Origin { start, zone: None };
        Self { origin, calendar: None, machines: Machines::Identical(1) }
    }

    /// See [`Clock::new`].
    pub(crate) fn clock(&self, elapsed: Micros, work: Micros) -> Clock {
        Clock::new(&self.origin, self.calendar.as_ref(), elapsed, work)
    }
}

#[derive(Clone, Debug)]
pub enum Durations {
    Equal(Micros),
    Each(Arc<Times>),
}

impl Durations {
    #[inline]
    fn get(&self, row: usize) -> Micros {
        match self {
            Self::Equal(duration) => *duration,
            Self::Each(times) => times.get(row),
        }
    }
}

/// Orders, their durations and a shop, checked against each other. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) values: Arc<Values>,
    pub(crate) deadlines: Arc<Times>,
    pub(crate) durations: Durations,
    pub(crate) shop: Arc<Shop>,
}

impl Problem {
    /// `deadlines` are hours, or dates that have been through [`Origin::align`].
    pub fn new(
        values: Arc<Values>,
        deadlines: Arc<Times>,
        durations: Durations,
        shop: Arc<Shop>,
    ) -> Result<Self> {
        let len = values.len();
        if deadlines.len() != len {
            reject!("there are {len} values but {} deadlines; give one of each", deadlines.len());
        }
        if len > MOST_ORDERS {
            reject!("one solve takes up to {MOST_ORDERS} orders; use venus.dask for more");
        }
        if shop.machines.count() == 0 {
            reject!("`machines` must name at least one machine");
        }
        if shop.calendar.is_some() && shop.origin.start.is_none() {
            reject!("a calendar needs to know when work begins; add `start=\"2026-03-02 08:00\"`");
        }
        check_durations(&durations, len)?;
        Ok(Self { values, deadlines, durations, shop })
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same question for some of the orders.
    pub fn take(&self, rows: &[u32]) -> Self {
        Self {
            values: Arc::new(self.values.take(rows)),
            deadlines: Arc::new(self.deadlines.take(rows)),
            durations: match &self.durations {
                Durations::Each(times) => Durations::Each(Arc::new(times.take(rows))),
                equal => equal.clone(),
            },
            shop: self.shop.clone(),
        }
    }

    /// The same question with one more order, which has the first of the aligned `deadline`.
    pub fn with_order(&self, value: Amount, deadline: &Times, duration: Micros) -> Result<Self> {
        let len = self.len();
        let elapsed = |times: &Times, row| times.get(row) - self.shop.origin.zero(times);
        let deadlines =
            |row| if row < len { elapsed(&self.deadlines, row) } else { elapsed(deadline, 0) };
        let durations = |row| if row < len { self.durations.get(row) } else { duration };
        check_durations(&Durations::Equal(duration), 1)?;
        Self::new(
            self.values.with(value)?.into(),
            Times::tabulate(len + 1, deadlines, None)?.into(),
            Durations::Each(Times::tabulate(len + 1, durations, None)?.into()),
            self.shop.clone(),
        )
    }

    /// The duration that all orders share, if they do.
    pub fn equal_duration(&self) -> Option<Micros> {
        match &self.durations {
            Durations::Equal(duration) => Some(*duration),
            Durations::Each(times) if times.is_empty() => Some(crate::time::HOUR.into()),
            Durations::Each(times) => (times.keys.min() == times.keys.max()).then(|| times.get(0)),
        }
    }

    /// How long each order takes on the only machine.
    pub(crate) fn run_times(&self) -> Result<impl Fn(usize) -> Micros + Sync> {
        let machines = &self.shop.machines;
        if machines.count() > 1 {
            reject!(
                "unequal durations on several machines are not supported; use `machines=1`, or \
                 one `t` for all orders"
            );
        }
        if let Durations::Each(times) = &self.durations {
            machines.time_on(0, times.micros(times.keys.min()))?;
            machines.time_on(0, times.micros(times.keys.max()))?;
        }
        Ok(move |row| machines.time_on(0, self.durations.get(row)).unwrap_or(LONGEST))
    }

    /// The deadlines as working time, exact for all that come before `work` is done.
    pub(crate) fn due(&self, work: Micros) -> Due<'_> {
        let zero = self.shop.origin.zero(&self.deadlines);
        let last = self.deadlines.micros(self.deadlines.keys.max()) - zero;
        Due { deadlines: &self.deadlines, zero, clock: self.shop.clock(last, work) }
    }
}

/// Deadlines in working time.
pub(crate) struct Due<'a> {
    deadlines: &'a Times,
    zero: Micros,
    clock: Clock,
}

impl Due<'_> {
    #[inline(always)]
    pub fn of_key(&self, key: i64) -> Micros {
        self.clock.working(self.deadlines.micros(key) - self.zero)
    }

    #[inline(always)]
    pub fn of_row(&self, row: usize) -> Micros {
        self.of_key(self.deadlines.keys.get(row))
    }
}

fn check_durations(durations: &Durations, orders: usize) -> Result<()> {
    let is_valid = |duration| (1..=LONGEST).contains(&duration);
    let cause = |duration| {
        let rule = if duration > 0 { "at most 10^18 hours" } else { "at least a microsecond" };
        format!("a duration of {:?} hours is not possible; it must be {rule}", to_hours(duration))
    };
    match durations {
        Durations::Equal(duration) if !is_valid(*duration) => reject!("`t`: {}", cause(*duration)),
        Durations::Each(times) if times.len() != orders => {
            reject!("`t` has {} durations for {orders} orders; give one each", times.len())
        }
        Durations::Each(times)
            if [times.keys.min(), times.keys.max()].map(|key| is_valid(times.micros(key)))
                != [true; 2] =>
        {
            let bad = || times.keys.rows_where(|key| !is_valid(times.micros(key)));
            bad().next().map_or(Ok(()), |row| Err(Error::rows(bad(), cause(times.get(row)))))
        }
        _ => Ok(()),
    }
}
