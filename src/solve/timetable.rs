//! Machines, starts and finishes for a sequence.

use std::ops::Range;

use super::capacity::{Capacity, Slot};
use super::{Problem, Shop};
use crate::error::reject;
use crate::orders::Stamps;
use crate::time::{Micros, to_hours};
use crate::{Result, memory, parallel};

/// The slots of a sequence. Any part of it can be had without the rest.
pub struct Timetable<'a> {
    shop: &'a Shop,
    slots: Slots,
}

enum Slots {
    Equal {
        capacity: Capacity,
        skip: u64,
    },
    /// The working time at the start and after each order.
    Unequal(Vec<Micros>),
}

/// Which end of a slot.
#[derive(Clone, Copy)]
pub enum End {
    Start,
    Finish,
}

impl<'a> Timetable<'a> {
    /// With equal durations, `skip` slots go to orders of other partitions first.
    pub fn new(problem: &'a Problem, sequence: &[i64], skip: u64) -> Result<Self> {
        let slots = match problem.equal_duration() {
            Some(duration) => {
                let size = skip + sequence.len() as u64 + 1;
                let capacity = Capacity::new(&problem.shop.machines, duration, size)?;
                Slots::Equal { capacity, skip }
            }
            None => {
                let (time, mut done) = (problem.run_times()?, 0);
                let finishes = sequence.iter().map(|&row| {
                    done += time(row as usize);
                    done
                });
                Slots::Unequal([0].into_iter().chain(finishes).collect())
            }
        };
        Ok(Self { shop: &problem.shop, slots })
    }

    /// A working time by which every order is done.
    pub(crate) fn horizon(&self) -> Micros {
        match &self.slots {
            Slots::Equal { capacity, .. } => capacity.horizon(),
            Slots::Unequal(marks) => marks[marks.len() - 1],
        }
    }

    pub(crate) fn slots(&self, places: Range<usize>) -> Box<dyn Iterator<Item = Slot> + '_> {
        match &self.slots {
            Slots::Equal { capacity, skip } => {
                Box::new(capacity.slots(skip + places.start as u64).take(places.len()))
            }
            Slots::Unequal(marks) => Box::new(places.map(|at| Slot {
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

    /// The start or finish for each of these places: instants if the shop has a start, else hours.
    pub fn times(&self, places: Range<usize>, end: End) -> Result<Stamps> {
        let Some(start) = self.shop.origin.start else {
            return Ok(Stamps::Hours(self.hours(places, end)));
        };
        let (elapsed, latest) = self.elapsed(&places, end);
        instant(start, latest)?;
        let instant = |slot| (Micros::from(start) + elapsed(slot)) as i64;
        Ok(Stamps::Instants(self.tabulate(places, instant)))
    }

    /// Like [`Self::times`], but always in hours after the start, which can hold any time.
    pub fn hours(&self, places: Range<usize>, end: End) -> Vec<f64> {
        let (elapsed, _) = self.elapsed(&places, end);
        self.tabulate(places, |slot| to_hours(elapsed(slot)))
    }

    /// The elapsed time at one end of a slot, and at the last finish among `places`.
    fn elapsed(
        &self,
        places: &Range<usize>,
        end: End,
    ) -> (impl Fn(Slot) -> Micros + use<>, Micros) {
        let last = self.slots(places.end.saturating_sub(1).max(places.start)..places.end).next();
        let clock = self.shop.clock(Micros::MAX, last.map_or(0, |slot| slot.finish));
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
        parallel::map(parallel::chunks(&mut items), |(part, out)| {
            let slots = self.slots(places.start + part.start..places.start + part.end);
            slots.zip(out).for_each(|(slot, out)| *out = item(slot));
        });
        items
    }
}

/// The instant `elapsed` after `start`, if a `datetime64` can hold it.
pub(crate) fn instant(start: i64, elapsed: Micros) -> Result<i64> {
    match i64::try_from(elapsed.saturating_add(start.into())) {
        Ok(instant) => Ok(instant),
        Err(_) => reject!(
            "a time {:.3e} years after the start is beyond what a datetime64 can hold; the loss \
             and the sequence still stand, and without `start` times are given in hours",
            to_hours(elapsed) / 8766.0
        ),
    }
}
