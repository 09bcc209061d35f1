//! Machines, starts and finishes for a sequence.

use std::ops::Range;

use super::Placement;
use crate::columns::Stamps;
use crate::error::reject;
use crate::model::{Capacity, Case, Shop, Slot, Structure};
use crate::time::{Clock, Micros, to_hours};
use crate::{Result, memory, threads};

/// The slots of a sequence. Any part of it can be had without the rest.
pub struct Timetable<'a> {
    shop: &'a Shop,
    slots: Slots<'a>,
}

enum Slots<'a> {
    Equal {
        capacity: Capacity,
        skip: u64,
    },
    /// The working time at the start and after each order.
    OneMachine(Vec<Micros>),
    Placed(&'a [Placement]),
}

/// Which end of a slot.
#[derive(Clone, Copy)]
pub enum End {
    Start,
    Finish,
}

impl<'a> Timetable<'a> {
    /// Gives each order the slot that finishes next, in a case that is not [`Structure::General`].
    /// With equal durations, `skip` slots go to orders of other partitions first.
    pub fn new(case: &'a Case, sequence: &[i64], skip: u64) -> Result<Self> {
        let slots = match case.structure() {
            Structure::Equal(duration) => {
                let size = skip + sequence.len() as u64 + 1;
                let capacity = Capacity::new(&case.shop, duration, size)?;
                Slots::Equal { capacity, skip }
            }
            _ => {
                let time = |at: usize| case.sole_duration(sequence[at] as usize);
                let mut marks =
                    threads::tabulate(sequence.len() + 1, |at| at.checked_sub(1).map_or(0, time));
                (1..marks.len()).for_each(|at| marks[at] += marks[at - 1]);
                Slots::OneMachine(marks)
            }
        };
        Ok(Self { shop: &case.shop, slots })
    }

    pub(super) fn placed(case: &'a Case, placements: &'a [Placement]) -> Self {
        Self { shop: &case.shop, slots: Slots::Placed(placements) }
    }

    /// A working time by which every order is done.
    pub(crate) fn horizon(&self) -> Micros {
        match &self.slots {
            Slots::Equal { capacity, .. } => capacity.horizon(),
            Slots::OneMachine(marks) => marks[marks.len() - 1],
            Slots::Placed(all) => all.last().map_or(0, |placed| placed.finish),
        }
    }

    pub(crate) fn slots(&self, places: Range<usize>) -> Box<dyn Iterator<Item = Slot> + '_> {
        match &self.slots {
            Slots::Equal { capacity, skip } => {
                Box::new(capacity.slots(skip + places.start as u64).take(places.len()))
            }
            Slots::Placed(all) => Box::new(all[places].iter().map(|placed| Slot {
                machine: placed.machine.into(),
                start: placed.start,
                finish: placed.finish,
            })),
            Slots::OneMachine(marks) => Box::new(places.map(|at| Slot {
                machine: 0,
                start: marks[at],
                finish: marks[at + 1],
            })),
        }
    }

    /// The machine for each of these places in the sequence.
    pub fn machines(&self, places: Range<usize>) -> Vec<i64> {
        self.tabulate(places, |slot| slot.machine as i64)
    }

    /// The hours of changeover before each of these places.
    pub fn changeovers(&self, places: Range<usize>) -> Vec<f64> {
        match self.slots {
            Slots::Placed(all) => {
                all[places].iter().map(|p| to_hours(p.changeover.into())).collect()
            }
            _ => vec![0.0; places.len()],
        }
    }

    /// The start or finish for each of these places: instants if the shop has a start, else hours.
    pub fn times(&self, places: Range<usize>, end: End) -> Result<Stamps> {
        let Some(start) = self.shop.origin.start else {
            return Ok(Stamps::Hours(self.hours(places, end)));
        };
        let (elapsed, latest) = self.elapsed(&places, end);
        instant(start, latest)?;
        if self.shop.never_rests() {
            let time =
                |slot: Slot| if matches!(end, End::Start) { slot.start } else { slot.finish };
            let instant = |slot| (Micros::from(start) + time(slot)) as i64;
            return Ok(Stamps::Instants(self.tabulate(places, instant)));
        }
        let instant = |slot| (Micros::from(start) + elapsed(slot)) as i64;
        Ok(Stamps::Instants(self.tabulate(places, instant)))
    }

    /// Like [`Self::times`], but always in hours after the start, which can hold any time.
    pub fn hours(&self, places: Range<usize>, end: End) -> Vec<f64> {
        let (elapsed, _) = self.elapsed(&places, end);
        self.tabulate(places, |slot| to_hours(elapsed(slot)))
    }

    /// The elapsed time at which each of the first `count` orders is done.
    pub(super) fn finishes(&self, count: usize) -> impl Iterator<Item = Micros> {
        self.slots(0..count).map(self.elapsed(&(0..count), End::Finish).0)
    }

    /// The first `count` places, in elapsed time.
    pub(crate) fn placements(&self, count: usize) -> Box<dyn Iterator<Item = Placement> + '_> {
        if let Slots::Placed(all) = self.slots {
            return Box::new(all.iter().copied());
        }
        let [start, finish] = [End::Start, End::Finish].map(|end| self.elapsed(&(0..count), end).0);
        Box::new(self.slots(0..count).map(move |slot| Placement {
            machine: slot.machine as u32,
            changeover: 0,
            start: start(slot),
            finish: finish(slot),
        }))
    }

    /// The elapsed time at one end of a slot, and at the last finish among `places`.
    fn elapsed(
        &self,
        places: &Range<usize>,
        end: End,
    ) -> (impl Fn(Slot) -> Micros + use<>, Micros) {
        let last = self.slots(places.end.saturating_sub(1).max(places.start)..places.end).next();
        let clock = match self.slots {
            Slots::Placed(_) => Clock::default(),
            _ => self.shop.clock(Micros::MAX, last.map_or(0, |slot| slot.finish)),
        };
        let latest = last.map_or(0, |slot| clock.finish(slot.finish));
        let elapsed = move |slot: Slot| match end {
            End::Start => clock.resume(slot.start),
            End::Finish => clock.finish(slot.finish),
        };
        (elapsed, latest)
    }

    fn tabulate<T: Copy + Default + Send>(
        &self,
        places: Range<usize>,
        item: impl Fn(Slot) -> T + Sync,
    ) -> Vec<T> {
        let mut items = memory::zeroed(places.len());
        threads::map(threads::chunks(&mut items), |(part, out)| {
            let part = places.start + part.start..places.start + part.end;
            // The common case needs no call through a pointer.
            if let Slots::Equal { capacity, skip } = &self.slots
                && let Some(slots) = capacity.even_slots(skip + part.start as u64)
            {
                return out.iter_mut().zip(slots).for_each(|(out, slot)| *out = item(slot));
            }
            self.slots(part).zip(out).for_each(|(slot, out)| *out = item(slot));
        });
        items
    }
}

/// One time in the form that users get: an instant if the shop has a start, and else hours.
pub fn stamp(shop: &Shop, elapsed: Micros) -> Result<Stamps> {
    Ok(match shop.origin.start {
        Some(start) => Stamps::Instants(vec![instant(start, elapsed)?]),
        None => Stamps::Hours(vec![to_hours(elapsed)]),
    })
}

/// The instant `elapsed` after `start`, if a `datetime64` can hold it.
fn instant(start: i64, elapsed: Micros) -> Result<i64> {
    match i64::try_from(elapsed.saturating_add(start.into())) {
        Ok(instant) => Ok(instant),
        Err(_) => reject!(
            "a time {:.3e} years after the start is beyond what a datetime64 can hold; the loss \
             and the sequence still stand, and without `start` times are given in hours",
            to_hours(elapsed) / 8766.0
        ),
    }
}
