//! Elapsed time to working time, and back. Both count from the start.

use std::ops::Range;
use std::sync::Arc;

use num_integer::Integer;

use super::{Calendar, Micros, Origin};
use crate::LeanSort;

/// An instant is working time when the local wall clock then shows an open time. So a night shift
/// is an hour shorter, or longer, when the clocks change during it.
#[derive(Debug, Default)]
pub struct Clock {
    calendar: Option<Arc<Calendar>>,
    /// When each stretch between clock changes begins, in elapsed time.
    begins: Vec<i64>,
    stretches: Vec<Stretch>,
    /// For each [`SEASON`] up to the last change, a stretch that begins no later than it does.
    seasons: Vec<u32>,
    pauses: Vec<Pause>,
}

/// A time in which one machine is down, in the calendar's working time.
#[derive(Debug)]
struct Pause {
    span: Range<Micros>,
    /// The time lost to this pause and the earlier ones.
    lost: Micros,
}

/// About 100 days, in which clocks seldom change twice.
const SEASON: i64 = 1 << 43;

#[derive(Debug)]
struct Stretch {
    /// Wall time minus elapsed time.
    to_wall: Micros,
    /// Working time minus the calendar's open time.
    to_work: Micros,
    /// The working time at which it begins.
    work: Micros,
}

impl Clock {
    /// A clock that is exact until `elapsed` has passed or `work` is done, whichever comes first.
    /// Later clock changes are left out, so a far deadline costs nothing.
    pub fn new(
        origin: &Origin,
        calendar: Option<&Arc<Calendar>>,
        elapsed: Micros,
        work: Micros,
    ) -> Self {
        let mut clock = Self { calendar: calendar.cloned(), ..Self::default() };
        let (Some(calendar), Some(start)) = (calendar, origin.start) else { return clock };
        let zone = origin.zone.as_ref();
        let (mut at, mut offset) = (start, zone.map_or(0, |zone| zone.offset_at(start)));
        let mut done = 0;
        loop {
            let to_work = done - calendar.open_by(Micros::from(at) + Micros::from(offset));
            let latest = clock.begins.len().saturating_sub(1) as u32;
            clock.seasons.resize(((at - start) / SEASON) as usize + 1, latest);
            clock.begins.push(at - start);
            clock.stretches.push(Stretch { to_wall: (start + offset).into(), to_work, work: done });
            let Some((next, next_offset)) = zone.and_then(|zone| zone.next_change(at)) else {
                return clock;
            };
            done = calendar.open_by(Micros::from(next) + Micros::from(offset)) + to_work;
            if done > work || next.checked_sub(start).is_none_or(|gone| elapsed < gone.into()) {
                return clock;
            }
            (at, offset) = (next, next_offset);
        }
    }

    /// Stops the clock in each of `spans` of elapsed time. They may overlap.
    pub fn pausing(mut self, mut spans: Vec<Range<Micros>>) -> Self {
        spans.lean_sort_by_key(|span| span.start);
        let (mut lost, mut reached) = (0, 0);
        for span in spans {
            let span = self.open(span.start).max(reached)..self.open(span.end);
            if !span.is_empty() {
                (lost, reached) = (lost + span.end - span.start, span.end);
                self.pauses.push(Pause { span, lost });
            }
        }
        self
    }

    /// Whether working time is elapsed time.
    pub fn never_rests(&self) -> bool {
        self.calendar.is_none() && self.pauses.is_empty()
    }

    /// A span that divides every elapsed time at which the clock stops or starts, or else 0.
    pub fn grain(&self) -> Micros {
        let shifts = self.calendar.as_ref().map_or(0, |calendar| calendar.grain().into());
        let changes = self.stretches.iter().zip(&self.begins);
        let shifts = changes.fold(shifts, |grain: Micros, (stretch, &begin)| {
            grain.gcd(&stretch.to_wall).gcd(&begin.into())
        });
        let with = |grain: Micros, pause: &Pause| grain.gcd(&pause.span.start).gcd(&pause.span.end);
        self.pauses.iter().fold(shifts, with)
    }

    /// The working time within `elapsed`. It is zero or less before the start.
    #[inline(always)]
    pub fn working(&self, elapsed: Micros) -> Micros {
        let open = self.open(elapsed);
        match self.pauses[..self.pauses.partition_point(|pause| pause.span.start < open)].last() {
            Some(pause) => open.max(pause.span.end) - pause.lost,
            None => open,
        }
    }

    #[inline(always)]
    fn open(&self, elapsed: Micros) -> Micros {
        match &self.calendar {
            None => elapsed,
            Some(calendar) => self.working_by(calendar, elapsed),
        }
    }

    fn working_by(&self, calendar: &Calendar, elapsed: Micros) -> Micros {
        let near = elapsed.clamp(0, i64::MAX.into()) as i64;
        let season = self.seasons.get((near / SEASON) as usize);
        let mut at = season.map_or(self.begins.len() - 1, |&at| at as usize);
        let has_begun = |at| self.begins.get(at).is_some_and(|&begin| begin <= near);
        // The first step is a coin toss, so it is taken without a branch.
        at += usize::from(has_begun(at + 1));
        while has_begun(at + 1) {
            at += 1;
        }
        let stretch = &self.stretches[at];
        calendar.open_by(elapsed + stretch.to_wall) + stretch.to_work
    }

    /// When a positive amount of `work` is done: at closing time rather than the next opening.
    pub fn finish(&self, work: Micros) -> Micros {
        let passed = self.pauses.partition_point(|pause| pause.span.end - pause.lost < work);
        let work = work + self.pauses[..passed].last().map_or(0, |pause| pause.lost);
        let Some(calendar) = &self.calendar else { return work };
        let stretch = &self.stretches[self.stretches.partition_point(|s| s.work < work) - 1];
        calendar.reaches(work - stretch.to_work).saturating_sub(stretch.to_wall)
    }

    /// When the work that follows `work` begins: at the next opening rather than closing time.
    pub fn resume(&self, work: Micros) -> Micros {
        self.finish(work + 1) - 1
    }
}
