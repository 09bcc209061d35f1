//! The slots that the machines offer to orders of equal duration, in working time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastdivide::DividerU64;

use crate::Result;
use crate::error::reject;
use crate::orders::Decimal;
use crate::time::{HOUR, Micros};

/// The longest duration: 10^10 orders of it still fit [`Micros`].
pub const LONGEST: Micros = 10i128.pow(18) * HOUR as Micros;

#[derive(Clone, Debug)]
pub enum Machines {
    Identical(u64),
    Speeds(Vec<Decimal>),
}

impl Machines {
    pub fn count(&self) -> u64 {
        match self {
            Self::Identical(count) => *count,
            Self::Speeds(speeds) => speeds.len() as u64,
        }
    }

    /// How long `duration` takes on one machine, rounded down to a microsecond.
    #[inline(always)]
    pub(crate) fn time_on(&self, machine: usize, duration: Micros) -> Result<Micros> {
        match self {
            Self::Identical(_) => Ok(duration),
            Self::Speeds(speeds) => Self::time_at(speeds[machine], duration),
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

/// One order's turn on a machine.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub machine: u64,
    pub start: Micros,
    pub finish: Micros,
}

/// The first `size` slots, by finish and then by machine.
#[derive(Debug)]
pub struct Capacity {
    size: u64,
    /// The finish of the last slot.
    horizon: Micros,
    classes: Vec<Class>,
    /// The duration on each machine, unless all are alike.
    durations: Vec<Micros>,
    /// Every finish, if there are so many classes that a search beats a division for each.
    finishes: Vec<Micros>,
}

/// The machines of one speed.
#[derive(Debug)]
struct Class {
    duration: Micros,
    count: u64,
    divider: DividerU64,
}

impl Capacity {
    pub fn new(machines: &Machines, duration: Micros, size: u64) -> Result<Self> {
        let class = |duration: Micros, count: u64| Class {
            duration,
            count: count.min(size),
            divider: DividerU64::divide_by(duration.try_into().unwrap_or(u64::MAX)),
        };
        let mut durations = Vec::new();
        let classes = match machines {
            Machines::Identical(count) => vec![class(duration, *count)],
            Machines::Speeds(speeds) => {
                let times = (0..speeds.len()).map(|machine| machines.time_on(machine, duration));
                durations = times.collect::<Result<_>>()?;
                let mut sorted = durations.clone();
                sorted.sort_unstable();
                // A machine beyond the `size` fastest never gets an order.
                sorted.truncate(size as usize);
                sorted.chunk_by(|a, b| a == b).map(|run| class(run[0], run.len() as u64)).collect()
            }
        };
        let mut capacity = Self { size, horizon: 0, classes, durations, finishes: Vec::new() };
        if capacity.durations.iter().all(|&time| time == capacity.classes[0].duration) {
            capacity.durations.clear();
        }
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
            Ok(work) => {
                let slots = |class: &Class| class.divider.divide(work as u64) * class.count;
                self.classes.iter().map(slots).sum::<u64>() as u32
            }
            Err(_) => self.count(work) as u32,
        }
    }

    fn count(&self, work: Micros) -> i128 {
        self.classes.iter().map(|class| work / class.duration * i128::from(class.count)).sum()
    }

    /// When `slots` slots have finished.
    pub fn finish(&self, slots: u64) -> Micros {
        let fastest = &self.classes[0];
        let (mut low, mut high) =
            (0, fastest.duration * Micros::from(slots.div_ceil(fastest.count)));
        while self.classes.len() > 1 && low < high {
            let middle = low + (high - low) / 2;
            if self.count(middle) >= slots.into() { high = middle } else { low = middle + 1 }
        }
        high
    }

    /// The slots in order, after the first `skip`.
    pub fn slots(&self, skip: u64) -> Box<dyn Iterator<Item = Slot> + '_> {
        if self.durations.is_empty() {
            let Class { duration, count, .. } = self.classes[0];
            return Box::new((skip..).map(move |at| {
                let start = Micros::from(at / count) * duration;
                Slot { machine: at % count, start, finish: start + duration }
            }));
        }
        let before = (self.finish(skip + 1) - 1).max(0);
        let next =
            |(machine, &time): (usize, &Micros)| Reverse(((before / time + 1) * time, machine));
        let mut queue: BinaryHeap<_> = self.durations.iter().enumerate().map(next).collect();
        let slots = std::iter::from_fn(move || {
            let Reverse((next, machine)) = &mut *queue.peek_mut()?;
            let (finish, duration) = (*next, self.durations[*machine]);
            *next += duration;
            Some(Slot { machine: *machine as u64, start: finish - duration, finish })
        });
        Box::new(slots.skip((skip - self.count(before) as u64) as usize))
    }
}
