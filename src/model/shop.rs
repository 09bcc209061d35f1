//! Where and when the work is done.

use std::ops::Range;
use std::sync::Arc;

use crate::columns::Decimal;
use crate::error::reject;
use crate::time::{Calendar, Clock, HOUR, Micros, Origin};
use crate::{LeanSort, Result};

/// The longest duration: 10^10 orders of it still fit [`Micros`].
pub const LONGEST: Micros = 10i128.pow(18) * HOUR as Micros;

/// Times count from the start.
#[derive(Clone, Debug)]
pub struct Machine {
    pub speed: Decimal,
    /// It replaces the shop's.
    pub calendar: Option<Arc<Calendar>>,
    pub ready: Micros,
    pub down: Vec<Range<Micros>>,
    /// It makes any number of steps at once.
    pub is_unlimited: bool,
    /// The room in a load, if it is an oven.
    pub capacity: Option<i64>,
    /// Otherwise work that has begun runs on through closed hours.
    pub pauses: bool,
}

impl Default for Machine {
    fn default() -> Self {
        Self {
            speed: Decimal::whole(1),
            calendar: None,
            ready: 0,
            down: Vec::new(),
            is_unlimited: false,
            capacity: None,
            pauses: true,
        }
    }
}

impl Machine {
    /// Whether it makes one step at a time, in its own hours.
    pub(super) fn is_ordinary(&self) -> bool {
        !self.is_unlimited && self.capacity.is_none() && self.pauses
    }

    pub fn has_own_hours(&self) -> bool {
        self.calendar.is_some() || self.ready > 0 || !self.down.is_empty()
    }
}

/// When a machine works, once it is ready.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Hours {
    pub calendar: Option<Arc<Calendar>>,
    pub down: Vec<Range<Micros>>,
}

impl Hours {
    /// `None` if the shifts never meet.
    pub fn shared_with(&self, other: &Self) -> Option<Self> {
        let calendar = match (&self.calendar, &other.calendar) {
            (Some(a), Some(b)) => Some(a.shared_with(b)?.into()),
            (a, b) => a.clone().or(b.clone()),
        };
        let mut down = [&self.down[..], &other.down].concat();
        down.lean_sort_by_key(|span| (span.start, span.end));
        down.dedup();
        Some(Self { calendar, down })
    }
}

#[derive(Clone, Debug)]
pub enum Machines {
    Identical(u64),
    Listed(Vec<Machine>),
}

impl Machines {
    pub fn count(&self) -> u64 {
        match self {
            Self::Identical(count) => *count,
            Self::Listed(machines) => machines.len() as u64,
        }
    }

    /// The machines that were given one by one.
    pub fn listed(&self) -> &[Machine] {
        match self {
            Self::Identical(_) => &[],
            Self::Listed(machines) => machines,
        }
    }

    /// How long `duration` takes on one machine, rounded down to a microsecond.
    #[inline(always)]
    pub(crate) fn time_on(&self, machine: usize, duration: Micros) -> Result<Micros> {
        match self {
            Self::Listed(all) if duration > 0 => Self::time_at(all[machine].speed, duration),
            _ => Ok(duration),
        }
    }

    fn time_at(speed: Decimal, duration: Micros) -> Result<Micros> {
        let scaled = Decimal::whole(duration as u128).units_at(speed.scale);
        match scaled.and_then(|scaled| Micros::try_from(scaled.checked_div(speed.units)?).ok()) {
            Some(time @ 1..=LONGEST) => Ok(time),
            _ => reject!(
                "at a speed of {:?}, an order takes less than a microsecond or too long to count; \
                 check `machines` and `t`",
                speed.to_f64()
            ),
        }
    }
}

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

    /// Whether the machines differ in when they work.
    pub(crate) fn is_staggered(&self) -> bool {
        matches!(self.machines.listed(), all @ [_, _, ..] if all.iter().any(Machine::has_own_hours))
    }

    pub(crate) fn never_rests(&self) -> bool {
        self.calendar.is_none() && !self.machines.listed().iter().any(Machine::has_own_hours)
    }

    /// The clock that all machines share. In a staggered shop, that is elapsed time.
    pub(crate) fn clock(&self, elapsed: Micros, work: Micros) -> Clock {
        if self.is_staggered() { Clock::default() } else { self.clock_of(0, elapsed, work) }
    }

    /// One machine's clock, which is as exact as [`Clock::new`] says.
    pub(crate) fn clock_of(&self, machine: usize, elapsed: Micros, work: Micros) -> Clock {
        let Some(machine) = self.machines.listed().get(machine) else {
            return Clock::new(&self.origin, self.calendar.as_ref(), elapsed, work);
        };
        let pauses: Vec<_> =
            machine.down.iter().cloned().chain(std::iter::once(0..machine.ready)).collect();
        let paused: Micros = pauses.iter().map(|span| (span.end - span.start).max(0)).sum();
        let calendar = machine.calendar.as_ref().or(self.calendar.as_ref());
        Clock::new(&self.origin, calendar, elapsed, work.saturating_add(paused)).pausing(pauses)
    }

    /// The clock of `machine` with all `members`, from some elapsed time on and for a `length` of it.
    fn team_clock(
        &self,
        machine: usize,
        members: &[usize],
        from: Micros,
        length: Micros,
    ) -> Option<Clock> {
        let mut team = members.iter().map(|&member| self.hours(member));
        let hours = team.try_fold(self.hours(machine), |all, own| all.shared_with(&own))?;
        let start = self.origin.start.map(|start| start.saturating_add(from as i64));
        let origin = Origin { start, ..self.origin.clone() };
        let down = hours.down.iter().map(|down| down.start - from..down.end - from);
        Some(
            Clock::new(&origin, hours.calendar.as_ref(), length, Micros::MAX)
                .pausing(down.collect()),
        )
    }

    /// The time in which a team that has begun goes on working, in a span that may be before the start.
    pub fn open_between(&self, machine: usize, members: &[usize], span: Range<Micros>) -> Micros {
        let length = span.end - span.start;
        let clock = self.team_clock(machine, members, span.start, length);
        clock.map_or(0, |clock| if self.pauses(machine) { clock.working(length) } else { length })
    }

    /// When a team that is at work finishes so much more.
    pub fn finish_of(&self, machine: usize, members: &[usize], work: Micros) -> Micros {
        let clock = self.team_clock(machine, members, 0, 100 * 365 * 24 * Micros::from(HOUR));
        clock.filter(|_| work > 0 && self.pauses(machine)).map_or(work, |clock| clock.finish(work))
    }

    pub(super) fn hours(&self, machine: usize) -> Hours {
        let own = self.machines.listed().get(machine);
        let calendar = own.and_then(|machine| machine.calendar.clone()).or(self.calendar.clone());
        Hours { calendar, down: own.map_or_else(Vec::new, |machine| machine.down.clone()) }
    }

    pub fn is_unlimited(&self, machine: usize) -> bool {
        self.machines.listed().get(machine).is_some_and(|machine| machine.is_unlimited)
    }

    pub fn capacity(&self, machine: usize) -> Option<i64> {
        self.machines.listed().get(machine)?.capacity
    }

    pub fn pauses(&self, machine: usize) -> bool {
        self.machines.listed().get(machine).is_none_or(|machine| machine.pauses)
    }

    /// When `machine` is first free.
    pub(crate) fn ready(&self, machine: usize) -> Micros {
        self.machines.listed().get(machine).map_or(0, |machine| machine.ready.max(0))
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.machines.count() == 0 {
            reject!("`machines` must name at least one machine");
        }
        let own = || self.machines.listed().iter().any(|machine| machine.calendar.is_some());
        if self.origin.start.is_none() && (self.calendar.is_some() || own()) {
            reject!("a calendar needs to know when work begins; add `start=\"2026-03-02 08:00\"`");
        }
        Ok(())
    }
}
