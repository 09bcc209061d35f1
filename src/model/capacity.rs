//! The slots that the machines offer to orders of equal duration.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastdivide::DividerU64;

use super::Shop;
use crate::Result;
use crate::time::{Clock, Micros};

/// One order's turn on a machine.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub machine: u64,
    pub start: Micros,
    pub finish: Micros,
}

/// The first `size` slots, by finish and then by machine. Times are on [`Shop::clock`].
#[derive(Debug)]
pub struct Capacity {
    size: u64,
    /// The finish of the last slot.
    horizon: Micros,
    classes: Vec<Class>,
    /// The duration on each machine, unless all are alike.
    durations: Vec<Micros>,
    /// In a staggered shop, each machine's clock. Each machine is then a class of its own.
    clocks: Vec<Clock>,
    /// Every finish, if there are so many classes that a search beats a division for each.
    finishes: Vec<Micros>,
}

/// The machines that offer the same slots.
#[derive(Debug)]
struct Class {
    duration: Micros,
    count: u64,
    divider: DividerU64,
}

impl Capacity {
    pub fn new(shop: &Shop, duration: Micros, size: u64) -> Result<Self> {
        let class = |duration: Micros, count: u64| Class {
            duration,
            count: count.min(size),
            divider: DividerU64::divide_by(duration.try_into().unwrap_or(u64::MAX)),
        };
        let machines = &shop.machines;
        let times = (0..machines.listed().len()).map(|at| machines.time_on(at, duration));
        let (mut durations, mut clocks) = (times.collect::<Result<Vec<_>>>()?, Vec::new());
        let classes = if durations.is_empty() {
            vec![class(duration, machines.count())]
        } else if shop.is_staggered() {
            let clock = |(at, &time)| shop.clock_of(at, Micros::MAX, time * Micros::from(size));
            clocks = durations.iter().enumerate().map(clock).collect();
            durations.iter().map(|&time| class(time, 1)).collect()
        } else {
            let mut sorted = durations.clone();
            sorted.sort_unstable();
            durations.truncate(if sorted.first() == sorted.last() { 0 } else { usize::MAX });
            // A machine beyond the `size` fastest never gets an order.
            sorted.truncate(size as usize);
            sorted.chunk_by(|a, b| a == b).map(|run| class(run[0], run.len() as u64)).collect()
        };
        let finishes = Vec::new();
        let mut capacity = Self { size, horizon: 0, classes, durations, clocks, finishes };
        capacity.horizon = capacity.finish(size);
        Ok(capacity)
    }

    /// Prepares for many calls of [`Self::limit`].
    pub fn indexed(mut self) -> Self {
        if self.classes.len() > 16 {
            self.finishes = self.slots(0).take(self.size as usize).map(|s| s.finish).collect();
        }
        self
    }

    /// The duration and the number of machines, if all are alike.
    pub fn uniform(&self) -> Option<(Micros, u64)> {
        let [only] = &self.classes[..] else { return None };
        Some((only.duration, only.count))
    }

    pub fn horizon(&self) -> Micros {
        self.horizon
    }

    /// The number of slots that finish by `work`.
    #[inline(always)]
    pub fn limit(&self, work: Micros) -> u32 {
        if work >= self.horizon {
            return self.size as u32;
        }
        let work = work.max(0);
        match i64::try_from(work) {
            _ if !self.finishes.is_empty() => self.finishes.partition_point(|&f| f <= work) as u32,
            Ok(_) if !self.clocks.is_empty() => {
                let slots = |(class, clock): (&Class, &Clock)| {
                    class.divider.divide(clock.working(work) as u64)
                };
                self.classes.iter().zip(&self.clocks).map(slots).sum::<u64>() as u32
            }
            Ok(work) => {
                let slots = |class: &Class| class.divider.divide(work as u64) * class.count;
                self.classes.iter().map(slots).sum::<u64>() as u32
            }
            Err(_) => self.count(work) as u32,
        }
    }

    fn count(&self, work: Micros) -> i128 {
        let slots = |(at, class): (usize, &Class)| {
            self.own_time(at, work) / class.duration * i128::from(class.count)
        };
        self.classes.iter().enumerate().map(slots).sum()
    }

    fn own_time(&self, machine: usize, shared: Micros) -> Micros {
        self.clocks.get(machine).map_or(shared, |clock| clock.working(shared))
    }

    fn shared_time(&self, machine: usize, own: Micros) -> Micros {
        self.clocks.get(machine).filter(|_| own > 0).map_or(own, |clock| clock.finish(own))
    }

    /// When `slots` slots have finished.
    pub fn finish(&self, slots: u64) -> Micros {
        let alone = self.classes[0].duration * Micros::from(slots.div_ceil(self.classes[0].count));
        let (mut low, mut high) = (0, self.shared_time(0, alone));
        while self.classes.len() > 1 && low < high {
            let middle = low + (high - low) / 2;
            if self.count(middle) >= slots.into() { high = middle } else { low = middle + 1 }
        }
        high
    }

    /// Like [`Self::slots`], where all machines offer the same ones.
    pub fn even_slots(&self, skip: u64) -> Option<impl Iterator<Item = Slot> + use<>> {
        let Class { duration, count, .. } = self.classes[0];
        let (mut machine, mut start) = (skip % count, Micros::from(skip / count) * duration);
        self.durations.is_empty().then_some(std::iter::repeat_with(move || {
            let slot = Slot { machine, start, finish: start + duration };
            (machine, start) =
                if machine + 1 < count { (machine + 1, start) } else { (0, slot.finish) };
            slot
        }))
    }

    /// The slots in order, after the first `skip`.
    pub fn slots(&self, skip: u64) -> Box<dyn Iterator<Item = Slot> + '_> {
        if let Some(slots) = self.even_slots(skip) {
            return Box::new(slots);
        }
        let before = (self.finish(skip + 1) - 1).max(0);
        let next = |(machine, &time): (usize, &Micros)| {
            let own = (self.own_time(machine, before) / time + 1) * time;
            Reverse((self.shared_time(machine, own), machine, own))
        };
        let mut queue: BinaryHeap<_> = self.durations.iter().enumerate().map(next).collect();
        let slots = std::iter::from_fn(move || {
            let Reverse((next, machine, own)) = &mut *queue.peek_mut()?;
            let (finish, duration) = (*next, self.durations[*machine]);
            let start = self.shared_time(*machine, *own - duration + 1) - 1;
            *own += duration;
            *next = self.shared_time(*machine, *own);
            Some(Slot { machine: *machine as u64, start, finish })
        });
        Box::new(slots.skip((skip - self.count(before) as u64) as usize))
    }
}
