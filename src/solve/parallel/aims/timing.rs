//! What a sequence adds up to, in the loss and in each aim.

use std::ops::{Add, Sub};

use crate::model::{Aim, Aims, Case};
use crate::solve::parallel::instance::{Instance, MachineClass, State};
use crate::time::Micros;

/// The figures that add up over orders.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub loss: i128,
    /// It stays 0 unless it is an aim.
    pub lateness: Micros,
    pub changeovers: i64,
}

impl Add for Sums {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            loss: self.loss + other.loss,
            lateness: self.lateness + other.lateness,
            changeovers: self.changeovers + other.changeovers,
        }
    }
}

impl Sub for Sums {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self { loss, lateness, changeovers }: Self) -> Self {
        self + Self { loss: -loss, lateness: -lateness, changeovers: -changeovers }
    }
}

/// The loss, and then the aims. The lesser is the better.
pub type Rank = (i128, [i128; 3]);

#[derive(Clone, Copy)]
pub struct Timing<'a> {
    pub instance: &'a Instance,
    pub case: &'a Case,
    pub aims: Aims,
}

impl Timing<'_> {
    /// Makes `row` next and adds it to `sums`, unless it cannot be made on this class.
    #[inline(always)]
    pub fn step(
        &self,
        class: &MachineClass,
        state: &mut State,
        row: u32,
        sums: &mut Sums,
    ) -> Option<()> {
        let (instance, at) = (self.instance, row as usize);
        let (window, duration) = (&class.windows[at], class.durations[at]);
        let ready =
            state.free.max(window.release) + Some(duration).filter(|&duration| duration >= 0)?;
        *state = instance.after(class, *state, row);
        sums.changeovers += state.free - ready;
        if state.free > window.due || duration == 0 {
            let (job, finish) = (&instance.jobs[at], self.finish(class, *state, row).into());
            if finish > job.deadline {
                sums.loss += if job.rate > 0 { job.penalty(finish) } else { job.value };
                if self.aims.has(Aim::Soonest) {
                    sums.lateness += finish * instance.tick - self.case.deadline(at);
                }
            }
        }
        Some(())
    }

    /// The elapsed tick at which `row` is done, if it leaves its machine in that `state`.
    #[inline(always)]
    pub fn finish(&self, class: &MachineClass, state: State, row: u32) -> i64 {
        let instance = self.instance;
        let waited =
            instance.instants.as_ref().map_or(0, |instants| instants.times[state.waited as usize]);
        let floor = instance.jobs[row as usize].release.max(class.ready).max(waited);
        floor.max(instance.elapsed(class, state.free) as i64)
    }

    /// The sums of `rows`, and when the last is done.
    pub fn run(&self, class: &MachineClass, mut state: State, rows: &[u32]) -> Option<(Sums, i64)> {
        let mut sums = Sums::default();
        rows.iter().try_for_each(|&row| self.step(class, &mut state, row, &mut sums))?;
        Some((sums, rows.last().map_or(0, |&row| self.finish(class, state, row))))
    }

    pub fn rank(&self, sums: Sums, end: i64) -> Rank {
        let figure = |aim| match aim {
            Aim::Soonest => sums.lateness,
            Aim::Changeovers => sums.changeovers.into(),
            Aim::Finish => end.max(self.instance.held_until).into(),
        };
        (sums.loss, self.aims.rank(figure))
    }

    /// A plan that gives an order to the wrong machine ranks last.
    pub fn rank_of(&self, plan: &[Vec<u32>]) -> Rank {
        let add = |(sums, end): (Sums, i64), (machine, rows): (usize, &Vec<u32>)| {
            let class = self.instance.class(machine);
            self.run(class, class.start, rows).map(|own| (sums + own.0, end.max(own.1)))
        };
        let total = plan.iter().enumerate().try_fold(Default::default(), add);
        total.map_or((i128::MAX, [0; 3]), |(sums, end)| self.rank(sums, end))
    }

    /// The last finish, in working ticks, at which `row` is no worse off than at `free`.
    #[inline]
    pub fn limit(&self, class: &MachineClass, row: u32, free: i64) -> i64 {
        let window = &class.windows[row as usize];
        let is_lost = free > window.latest || self.instance.jobs[row as usize].value == 0;
        if is_lost { i64::MAX / 2 } else { free.max(window.due) }
    }
}
