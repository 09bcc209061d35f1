//! Time cut into cells of equal width, each with one price.

use crate::solve::parallel::instance::{Instance, MachineClass};

#[derive(Clone)]
pub struct Grid {
    /// A cell is `1 << shift` ticks wide. Time after the last cell is free.
    pub shift: u32,
    pub cells: usize,
    /// For each class that rests, the elapsed ticks that it has not worked when each cell begins.
    rested: Vec<Vec<i64>>,
}

/// The finishes that one order can have on one class, and a floor under what each costs.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub first: i64,
    pub last: i64,
    pub due: i64,
    /// With the least changeover.
    pub duration: i64,
    /// The elapsed ticks that the class has not worked by the deadline.
    rested_by_due: i64,
    rested: &'a [i64],
    shift: u32,
}

impl Grid {
    pub fn new(instance: &Instance, horizon: i64, shift: u32) -> Self {
        let cells = (horizon >> shift) as usize + 1;
        let rested = |class: &MachineClass| {
            let rests = class.hours.is_some() && instance.has_penalties;
            let firsts = (0..=cells as i64).filter(|_| rests).map(|cell| (cell << shift) + 1);
            let rested = |work| instance.elapsed(class, work) - i128::from(work);
            firsts.map(|work| rested(work).min(1 << 61) as i64).collect()
        };
        let rested = instance.classes.iter().map(rested).collect();
        Self { shift, cells, rested }
    }

    pub fn end(&self) -> i64 {
        (self.cells as i64) << self.shift
    }

    #[inline]
    pub fn span(&self, instance: &Instance, class: usize, row: u32) -> Option<Span<'_>> {
        let (own, job) = (&instance.classes[class], &instance.jobs[row as usize]);
        let (window, work) = (own.windows[row as usize], own.durations[row as usize]);
        let duration = work + own.least_changeovers[job.family as usize];
        let (first, latest) = match &instance.precedence {
            Some(known) => known.finishes[row as usize],
            None => (window.release.max(own.start.free) + duration, window.latest),
        };
        // Once time is free, waiting gains nothing.
        let last = latest.min(first.max(self.end() + duration));
        (work >= 0 && first <= last).then(|| Span {
            first,
            last,
            due: window.due,
            duration,
            rested_by_due: (job.deadline - i128::from(window.due)).clamp(0, 1 << 62) as i64,
            rested: &self.rested[class],
            shift: self.shift,
        })
    }
}

impl Span<'_> {
    /// No more than the elapsed ticks by which `finish` is late. Between two of [`Self::corners`]
    /// it is linear, and at a corner it can only jump up.
    #[inline(always)]
    pub fn lateness(&self, finish: i64) -> i64 {
        let cell = ((finish - 1).max(0) >> self.shift) as usize;
        match self.rested.get(cell).or(self.rested.last()) {
            _ if finish <= self.due => 0,
            Some(&rested) if finish > 0 => finish - self.due + (rested - self.rested_by_due).max(0),
            _ => finish - self.due,
        }
    }

    /// Visits each finish at which the order's cost, or the price of its time, changes slope. The
    /// least of their sum is at one of these.
    #[inline(always)]
    pub fn corners(&self, cells: usize, mut visit: impl FnMut(i64)) {
        [self.first, self.due.clamp(self.first, self.last), self.last]
            .into_iter()
            .for_each(&mut visit);
        let mut on_edges = |offset: i64| {
            let (from, to) =
                ((self.first - offset) >> self.shift, (self.last - offset) >> self.shift);
            (from + 1..=to.min(cells as i64)).for_each(|cell| visit((cell << self.shift) + offset));
        };
        on_edges(self.duration);
        if self.duration & ((1 << self.shift) - 1) != 0 {
            on_edges(0);
        }
    }
}
