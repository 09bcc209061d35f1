//! Opening hours in wall time.

use std::ops::Range;

use num_integer::Integer;

use super::units::{DAY, Micros, WEEK, div_rem};
use crate::LeanSort;

/// Weekly shifts, less the closed days.
///
/// Both directions cost two binary searches, however far the time is and however long a closure.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Calendar {
    shifts: Vec<Shift>,
    weekly: i64,
    closures: Vec<Closure>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Shift {
    /// Counted from Monday 00:00.
    span: Range<i64>,
    /// Open time earlier in the week.
    before: i64,
}

#[derive(Debug, PartialEq, Eq, Hash)]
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
        let mut calendar = Self { shifts: Vec::new(), weekly: 0, closures: Vec::new() };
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
        let closed = closures.map(|it| day(it.span.start)..day(it.span.end));
        (!shifts.is_empty()).then(|| Self::new(shifts, closed.collect()))
    }

    /// The open time in a week with no closed day.
    pub(crate) fn weekly(&self) -> i64 {
        self.weekly
    }

    /// The wall time at which the last closed day ends.
    pub(crate) fn last_closed(&self) -> Option<Micros> {
        self.closures.last().map(|closure| closure.span.end)
    }

    /// A span that divides every wall time at which the shop opens or closes.
    pub(super) fn grain(&self) -> i64 {
        self.shifts.iter().fold(DAY, |grain, s| grain.gcd(&s.span.start).gcd(&s.span.end))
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
        let begun = self.closures.partition_point(|closure| closure.span.start <= wall);
        match self.closures[..begun].last() {
            Some(closure) if wall < closure.span.end => closure.open,
            last => self.shift_time(wall) - last.map_or(0, |closure| closure.lost),
        }
    }

    /// The first wall time by which the open time reaches `open`.
    pub(super) fn reaches(&self, open: Micros) -> Micros {
        let passed = self.closures.partition_point(|closure| closure.open < open);
        let lost = self.closures[..passed].last().map_or(0, |closure| closure.lost);
        // Locate the last microsecond of work, so that a full shift ends at closing time.
        let (weeks, rest) = div_rem(open + lost - 1, self.weekly);
        let shift = &self.shifts[self.shifts.partition_point(|shift| shift.before <= rest) - 1];
        let this_week = shift.span.start + rest - shift.before + 1;
        weeks.saturating_mul(WEEK.into()).saturating_add(MONDAY + Micros::from(this_week))
    }
}
