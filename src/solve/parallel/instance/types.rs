//! The reduced problem, and its two rules: when an order finishes, and what that costs.

use std::sync::Arc;

use crate::model::ChangeoverTable;
use crate::solve::units::Money;
use crate::time::Micros;
use crate::timing::Hours;

pub const NO_FAMILY: u32 = u32::MAX;

pub struct Instance {
    /// By row.
    pub jobs: Vec<Job>,
    /// The rows that are not held, and that can keep some value.
    pub open: Vec<u32>,
    pub classes: Vec<MachineClass>,
    /// The class of each machine.
    pub class_of: Vec<u32>,
    /// The rows that a previous plan holds at the front of each machine.
    pub held: Vec<Vec<u32>>,
    /// When the last of them is done, in elapsed ticks, and what they lose.
    pub held_until: i64,
    pub held_cost: i128,
    /// What the rows that are not open lose.
    pub settled: i128,
    /// The cost of a late `must` order. It exceeds all other costs together.
    pub big_m: i128,
    pub tick: Micros,
    pub has_changeovers: bool,
    /// Whether some open order can lose a part of its value.
    pub has_penalties: bool,
    pub money: Money,
    pub instants: Option<Instants>,
    /// What some best plan is known to obey. Bounds and proofs need look at no other.
    pub precedence: Option<Precedence>,
}

pub struct Precedence {
    /// By row: the rows that come before it.
    pub before: Vec<Vec<u32>>,
    /// By row: its earliest and its latest finish.
    pub finishes: Vec<(i64, i64)>,
    /// By row. An order that follows one with a later due time finishes after that time.
    pub dues: Vec<i64>,
}

/// An order, whichever machine makes it.
#[derive(Clone, Copy, Default)]
pub struct Job {
    /// The most that it can lose.
    pub value: i128,
    /// The cost of each elapsed tick of lateness, or 0 if it loses all or nothing.
    pub rate: i128,
    /// In elapsed ticks, as is `release`. Without a penalty both are rounded down, so two that tie
    /// may differ in working time: see [`Instance::due_rank`].
    pub deadline: i128,
    pub release: i64,
    pub family: u32,
}

/// An order's times on one clock.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub release: i64,
    pub due: i64,
    /// The last finish that keeps some of its value.
    pub latest: i64,
}

/// Machines that are alike in every way.
pub struct MachineClass {
    pub machines: Vec<u32>,
    pub start: State,
    /// When they are first free, in elapsed ticks.
    pub ready: i64,
    /// `None` if they never rest.
    pub hours: Option<Arc<Hours>>,
    /// By row. Classes with the same hours share them.
    pub windows: Arc<Vec<Window>>,
    /// By row. An order that cannot be made here has a negative one.
    pub durations: Arc<Vec<i64>>,
    /// In ticks. Classes with the same table share it.
    pub changeovers: Option<Arc<ChangeoverTable>>,
    /// The least changeover that each family can meet, whatever comes before it.
    pub least_changeovers: Arc<[i64]>,
    pub longest_changeover: i64,
}

impl MachineClass {
    #[inline]
    pub fn changeover(&self, before: u32, after: u32) -> i64 {
        let before = Some(before).filter(|&family| family != NO_FAMILY);
        self.changeovers.as_ref().map_or(0, |table| table.between(before, after))
    }
}

/// What a machine's next order depends on. A lesser one of the same family is never worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    pub free: i64,
    /// If the machine is closed then, the place in [`Instants::times`] that it has waited until.
    pub waited: u32,
    pub family: u32,
}

/// Orders of no duration can finish in closed hours, where working time cannot tell them apart.
pub struct Instants {
    /// 0, and then each elapsed tick in closed hours at which such an order can finish, rising.
    pub times: Vec<i64>,
    /// By row: the place of its release there, and the last elapsed tick at which it keeps value.
    pub rows: Vec<(u32, i128)>,
}

impl Job {
    /// The loss for a finish in elapsed ticks, for an order that has a penalty.
    #[inline]
    pub fn penalty(&self, finish: i128) -> i128 {
        self.rate.saturating_mul((finish - self.deadline).max(0)).min(self.value)
    }
}

impl Instance {
    pub fn class(&self, machine: usize) -> &MachineClass {
        &self.classes[self.class_of[machine] as usize]
    }

    /// All rows, machine by machine in running sequence, and the machine of each row.
    pub fn with_held(&self, sequences: &[Vec<u32>]) -> (Vec<i64>, Vec<u32>) {
        let (mut rows, mut machines) =
            (Vec::with_capacity(self.jobs.len()), vec![0; self.jobs.len()]);
        for (machine, (held, sequence)) in self.held.iter().zip(sequences).enumerate() {
            for &row in held.iter().chain(sequence) {
                rows.push(row.into());
                machines[row as usize] = machine as u32;
            }
        }
        (rows, machines)
    }

    /// When `row` finishes on a machine in that state.
    #[inline]
    pub fn finish(&self, class: &MachineClass, State { free, family, .. }: State, row: u32) -> i64 {
        let row = row as usize;
        let changeover =
            if self.has_changeovers { class.changeover(family, self.jobs[row].family) } else { 0 };
        match class.durations[row] {
            ..0 => i64::MAX,
            duration => free.max(class.windows[row].release) + changeover + duration,
        }
    }

    /// The state that `row` leaves such a machine in.
    #[inline]
    pub fn after(&self, class: &MachineClass, state: State, row: u32) -> State {
        let free = self.finish(class, state, row);
        let waited = self.instants.as_ref().map_or(0, |instants| {
            let is_at_release = free == class.windows[row as usize].release;
            let own = if is_at_release { instants.rows[row as usize].0 } else { 0 };
            own.max(if free == state.free { state.waited } else { 0 })
        });
        State { free, waited, family: self.jobs[row as usize].family }
    }

    /// The same with its cost, unless it would lose its whole value.
    #[inline]
    pub fn step(&self, class: &MachineClass, state: State, row: u32) -> Option<(State, i128)> {
        let next = self.after(class, state, row);
        (next.free <= class.windows[row as usize].latest).then_some(())?;
        let cost = self.cost(class, row, next.free);
        let Some(instants) = self.instants.as_ref().filter(|_| next.waited > 0) else {
            return Some((next, cost));
        };
        let finish = instants.times[next.waited as usize].into();
        (finish <= instants.rows[row as usize].1)
            .then(|| (next, cost.max(self.jobs[row as usize].penalty(finish))))
    }

    /// The state that all of `rows` leave it in.
    pub fn after_all(&self, class: &MachineClass, state: State, rows: &[u32]) -> State {
        rows.iter().fold(state, |state, &row| self.after(class, state, row))
    }

    /// What `row` costs at least, whatever came before it.
    #[inline]
    pub fn cost(&self, class: &MachineClass, row: u32, finish: i64) -> i128 {
        let (job, window) = (&self.jobs[row as usize], &class.windows[row as usize]);
        // An order of no duration can be late through a release in closed hours.
        let floor = job.release.max(class.ready).into();
        match finish {
            _ if finish > window.latest => job.value,
            _ if finish <= window.due && floor <= job.deadline => 0,
            _ => job.penalty(self.elapsed(class, finish).max(floor)),
        }
    }

    /// The elapsed ticks by which a class has worked for `work`.
    #[inline]
    pub fn elapsed(&self, class: &MachineClass, work: i64) -> i128 {
        match &class.hours {
            Some(hours) if work > 0 => hours.elapsed(work).into(),
            _ => work.into(),
        }
    }

    /// In some best plan, no order that takes that `duration` begins its changeover later.
    ///
    /// A machine's last order could move to a like machine that ended a changeover sooner. So all are
    /// busy until then, and after the last release none stands idle.
    pub fn last_start(&self, class: &MachineClass, duration: i64) -> i64 {
        let rows =
            || self.open.iter().map(|&row| row as usize).filter(|&row| class.durations[row] >= 0);
        let work: i64 = rows().map(|row| class.durations[row] + class.longest_changeover).sum();
        let released =
            rows().map(|row| class.windows[row].release).fold(class.start.free, i64::max);
        released + (work - duration) / class.machines.len() as i64 + class.longest_changeover
    }

    /// An order's duration where it is quickest.
    pub fn shortest(&self, row: u32) -> i64 {
        let durations = self.classes.iter().map(|class| class.durations[row as usize]);
        durations.filter(|&time| time >= 0).min().unwrap_or(0)
    }

    /// Whether an order is there from the start, and loses all or nothing.
    pub fn is_plain(&self, row: u32) -> bool {
        self.classes.iter().all(|class| {
            let window = class.windows[row as usize];
            window.release <= class.start.free && (window.latest < 0 || window.latest == window.due)
        })
    }

    /// Whether a machine does best to make its orders by deadline.
    pub fn goes_by_deadline(&self) -> bool {
        !self.has_changeovers
            && self.instants.is_none()
            // Each rule keeps some best plan, but not the same one.
            && self.precedence.is_none()
            && self.open.iter().all(|&row| self.is_plain(row))
    }

    /// A key that sorts orders by their due time on every class at once.
    pub fn due_rank(&self, row: u32) -> i128 {
        self.classes.iter().map(|class| i128::from(class.windows[row as usize].due)).sum()
    }
}
