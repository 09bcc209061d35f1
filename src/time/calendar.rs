//! Opening hours in wall time.

use std::ops::Range;

use num_integer::Integer;

use super::units::{DAY, Micros, WEEK, div_rem};
use crate::LeanSort;

/// Weekly shifts, less the closed days, and spans that are open once.
///
/// Both directions cost two binary searches, however far the time is and however long a closure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Calendar {
    shifts: Vec<Shift>,
    weekly: i64,
    closures: Vec<Closure>,
    extras: Vec<Extra>,
}

/// A span that is open once, and would be closed otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Extra {
    span: Range<Micros>,
    /// The open time when it ends, and how much of that is from this and the earlier ones.
    open: Micros,
    gained: Micros,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Shift {
    /// Counted from Monday 00:00.
    span: Range<i64>,
    /// Open time earlier in the week.
    before: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Closure {
    span: Range<Micros>,
    /// The open time when it begins.
    open: Micros,
    /// Shift time lost to this closure and the earlier ones.
    lost: Micros,
}

/// 1970 began on a Thursday.
const MONDAY: Micros = -3 * DAY as Micros;

impl Calendar {
    /// `shifts` count from Monday 00:00, are sorted, and are neither empty nor overlapping.
    /// `closed` holds ranges of days since 1970, in any order.
    pub fn new(shifts: Vec<Range<i64>>, mut closed: Vec<Range<i64>>) -> Self {
        let mut calendar =
            Self { shifts: Vec::new(), weekly: 0, closures: Vec::new(), extras: Vec::new() };
        for span in shifts {
            let before = calendar.weekly;
            calendar.weekly += span.end - span.start;
            calendar.shifts.push(Shift { span, before });
        }
        closed.lean_sort_by_key(|days| days.start);
        let (mut lost, mut reached) = (0, Micros::MIN);
        for days in closed {
            let wall = |day| Micros::from(day) * Micros::from(DAY);
            let span = wall(days.start).max(reached)..wall(days.end);
            if !span.is_empty() {
                let open = calendar.shift_time(span.start) - lost;
                (lost, reached) = (calendar.shift_time(span.end) - open, span.end);
                calendar.closures.push(Closure { span, open, lost });
            }
        }
        calendar
    }

    /// Opens it for each of `spans` of wall time too. They may overlap its hours and each other.
    pub fn with_extra(mut self, mut spans: Vec<Range<Micros>>) -> Self {
        spans.extend(self.extras.drain(..).map(|extra| extra.span));
        spans.lean_sort_by_key(|span| span.start);
        let (mut gained, mut reached) = (0, Micros::MIN);
        for span in spans {
            let (mut from, end) = (span.start.max(reached), span.end);
            reached = reached.max(end);
            while from < end {
                let usual = self.usual_by(from);
                let opens = (self.usually_reaches(usual + 1) - 1).min(end);
                if opens > from {
                    gained += opens - from;
                    self.extras.push(Extra { span: from..opens, open: usual + gained, gained });
                }
                from = open_until(opens..end, |wall| self.usual_by(wall));
            }
        }
        self
    }

    /// The parts of its extra spans in which `other` is open.
    fn extras_within(&self, other: &Self) -> Vec<Range<Micros>> {
        let mut parts = Vec::new();
        for Extra { span, .. } in &self.extras {
            let mut from = span.start;
            while let opens = other.reaches(other.open_by(from) + 1) - 1
                && opens < span.end
            {
                from = open_until(opens..span.end, |wall| other.open_by(wall));
                parts.push(opens..from);
            }
        }
        parts
    }

    /// Whether a day, counted from 1970, has any of the weekly hours.
    pub(crate) fn opens_on(&self, day: Micros) -> bool {
        let midnight = day * Micros::from(DAY);
        self.usual_by(midnight + Micros::from(DAY)) > self.usual_by(midnight)
    }

    /// The hours in which both are open, unless their shifts never meet.
    pub(crate) fn shared_with(&self, other: &Self) -> Option<Self> {
        let overlap = |a: &Shift, b: &Shift| {
            let span = a.span.start.max(b.span.start)..a.span.end.min(b.span.end);
            (!span.is_empty()).then_some(span)
        };
        let shifts =
            self.shifts.iter().flat_map(|a| other.shifts.iter().filter_map(|b| overlap(a, b)));
        let shifts: Vec<_> = shifts.collect();
        let day = |wall: Micros| (wall / Micros::from(DAY)) as i64;
        let closures = self.closures.iter().chain(&other.closures);
        let closed = closures.map(|closure| day(closure.span.start)..day(closure.span.end));
        let extras = [self.extras_within(other), other.extras_within(self)].concat();
        (!shifts.is_empty()).then(|| Self::new(shifts, closed.collect()).with_extra(extras))
    }

    /// The least open time in a week with no closed day: of any one, or of any that `meet`.
    pub(crate) fn least_shared<'a>(all: impl Iterator<Item = &'a Self>, meet: bool) -> Option<i64> {
        let mut weeks: Vec<_> = all.map(|calendar| &calendar.shifts).collect();
        weeks.dedup();
        let length = |shift: &Shift| shift.span.end - shift.span.start;
        if !meet || weeks.iter().all(|week| *week == weeks[0]) {
            return weeks.iter().map(|week| week.iter().map(length).sum()).min();
        }
        // Hours that meet at all share the time from one end of a shift to the next.
        let shifts = weeks.into_iter().flatten();
        let mut ends: Vec<_> =
            shifts.flat_map(|shift| [shift.span.start, shift.span.end]).collect();
        ends.sort_unstable();
        ends.dedup();
        ends.windows(2).map(|pair| pair[1] - pair[0]).min()
    }

    /// The wall time at which the last closed day ends.
    pub(crate) fn last_closed(&self) -> Option<Micros> {
        self.closures.last().map(|closure| closure.span.end)
    }

    /// A span that divides every wall time at which the shop opens or closes.
    pub(super) fn grain(&self) -> i64 {
        let extras = self.extras.iter().flat_map(|extra| [extra.span.start, extra.span.end]);
        let shifts = self.shifts.iter().flat_map(|shift| [shift.span.start, shift.span.end]);
        shifts.chain(extras.map(|wall| wall as i64)).fold(DAY, |grain, time| grain.gcd(&time))
    }

    #[inline]
    fn shift_time(&self, wall: Micros) -> Micros {
        let (weeks, rest) = div_rem(wall - MONDAY, WEEK);
        let begun = self.shifts.partition_point(|shift| shift.span.start <= rest);
        let Shift { span, before } = &self.shifts[begun.saturating_sub(1)];
        let this_week = before + rest.min(span.end).max(span.start) - span.start;
        weeks * Micros::from(self.weekly) + Micros::from(this_week)
    }

    /// The open time up to `wall`, counted from a fixed day.
    #[inline]
    pub(super) fn open_by(&self, wall: Micros) -> Micros {
        let begun = self.extras.partition_point(|extra| extra.span.start < wall);
        let gained = |extra: &Extra| extra.gained - (extra.span.end - wall).max(0);
        self.usual_by(wall) + self.extras[..begun].last().map_or(0, gained)
    }

    #[inline]
    fn usual_by(&self, wall: Micros) -> Micros {
        let begun = self.closures.partition_point(|closure| closure.span.start <= wall);
        match self.closures[..begun].last() {
            Some(closure) if wall < closure.span.end => closure.open,
            last => self.shift_time(wall) - last.map_or(0, |closure| closure.lost),
        }
    }

    /// The first wall time by which the open time reaches `open`.
    pub(super) fn reaches(&self, open: Micros) -> Micros {
        let (passed, rest) =
            self.extras.split_at(self.extras.partition_point(|extra| extra.open < open));
        match rest.first().map(|extra| (extra.span.start, extra.span.end - (extra.open - open))) {
            Some((start, wall)) if wall > start => wall,
            _ => self.usually_reaches(open - passed.last().map_or(0, |extra| extra.gained)),
        }
    }

    fn usually_reaches(&self, open: Micros) -> Micros {
        let passed = self.closures.partition_point(|closure| closure.open < open);
        let lost = self.closures[..passed].last().map_or(0, |closure| closure.lost);
        // Locate the last microsecond of work, so that a full shift ends at closing time.
        let (weeks, rest) = div_rem(open + lost - 1, self.weekly);
        let shift = &self.shifts[self.shifts.partition_point(|shift| shift.before <= rest) - 1];
        let this_week = shift.span.start + rest - shift.before + 1;
        weeks.saturating_mul(WEEK.into()).saturating_add(MONDAY + Micros::from(this_week))
    }
}

/// How far into `span` the time is open throughout: as long as `open_by` keeps pace with the clock.
pub fn open_until(span: Range<Micros>, open_by: impl Fn(Micros) -> Micros) -> Micros {
    let (first, mut open, mut beyond) = (open_by(span.start), span.start, span.end + 1);
    while beyond - open > 1 {
        let middle = open + (beyond - open) / 2;
        if open_by(middle) - first == middle - span.start { open = middle } else { beyond = middle }
    }
    open
}
