//! One machine class as the path bound sees it. No real sequence does better than its likeness here.
//!
//! Spans are rounded down to whole cells, and costs to whole units. A changeover need not wait for
//! its order's release, and is no longer than any way round by other orders. So leaving an order out
//! never delays another, and the bound holds wherever lost orders run.

use crate::solve::parallel::instance::{Instance, MachineClass};

/// How costs are rounded.
#[derive(Clone, Copy)]
pub struct Money {
    /// Costs are multiplied by 2 to this power.
    power: i32,
    /// No one order counts for more.
    cap: i128,
}

impl Money {
    /// Each order's cost is below 2^30 units, and no more than `cap` before that.
    pub fn new(instance: &Instance, cap: i128) -> Self {
        let dearest = instance.open.iter().map(|&row| instance.jobs[row as usize].value);
        Self { power: 29 - dearest.fold(1, i128::max).min(cap.max(1)).ilog2() as i32, cap }
    }

    pub fn units(self, cost: i128) -> i64 {
        let cost = cost.min(self.cap);
        (if self.power >= 0 { cost << self.power } else { cost >> -self.power }) as i64
    }

    /// The least whole cost that so many `units` allow.
    pub fn cost(self, units: i64) -> i128 {
        let units = i128::from(units);
        if self.power >= 0 { -(-units >> self.power) } else { units << -self.power }
    }
}

/// An order, with its times in cells.
#[derive(Clone, Copy)]
pub struct Task {
    /// Its place among the open orders.
    pub order: u16,
    pub family: usize,
    pub duration: usize,
    /// Its earliest start and its latest finish.
    pub release: usize,
    pub latest: usize,
    /// In elapsed ticks, and the cost of each one after it.
    pub deadline: i64,
    pub rate: i64,
}

pub struct Relaxation {
    /// By deadline. Orders that take no cell are left out.
    pub tasks: Vec<Task>,
    /// The elapsed ticks at each cell.
    pub elapsed: Vec<i64>,
    /// By family: when the machine can first start on it.
    pub firsts: Vec<usize>,
    /// By the family after, and then by the family before. One entry stands for all.
    pub changeovers: Vec<Vec<usize>>,
}

/// With more families, each changeover counts as the least that leads to its family.
const MOST_FAMILIES: usize = 64;

impl Relaxation {
    /// A `rough` one rounds to the nearest cell. It is quicker to find good duals on, but no bound.
    pub fn new(
        instance: &Instance,
        class: &MachineClass,
        (cell, rough): (i64, bool),
        money: Money,
    ) -> Self {
        let families = families(instance);
        let number =
            |row: usize| families.partition_point(|&family| family < instance.jobs[row].family);
        // What every order of a family meets, whatever came before, counts as its own work.
        let least = |family: usize| class.least_changeovers[families[family] as usize];
        let mut shortest = vec![i64::MAX / 2; families.len()];
        for (row, &duration) in class.durations.iter().enumerate().filter(|entry| *entry.1 >= 0) {
            shortest[number(row)] = shortest[number(row)].min(duration + least(number(row)));
        }
        let cells = |ticks: i64| ((ticks.max(0) + i64::from(rough) * (cell / 2)) / cell) as usize;
        let (firsts, changeovers) = changeovers(class, &families, (least, &shortest), cells);
        let end = horizon(instance, class);
        let task = |(order, &row): (usize, &u32)| {
            let (row, job) = (row as usize, &instance.jobs[row as usize]);
            let (window, family) = (class.windows[row], number(row));
            let task = Task {
                order: order as u16,
                family,
                duration: cells(class.durations[row] + least(family)).max(rough.into()),
                release: cells(window.release.max(class.start.free) - least(family)),
                latest: cells(window.latest.min(end)),
                deadline: job.deadline.clamp(-1 << 61, 1 << 61) as i64,
                rate: money.units(job.rate),
            };
            let fits = task.release + task.duration <= task.latest;
            (class.durations[row] >= 0 && task.duration > 0 && fits).then_some(task)
        };
        let mut tasks: Vec<_> = instance.open.iter().enumerate().filter_map(task).collect();
        tasks.sort_by_key(|task| {
            if task.rate > 0 { (usize::MAX, task.deadline) } else { (task.latest, 0) }
        });
        let last = tasks.iter().map(|task| task.latest).max().unwrap_or(0) as i64;
        let elapsed = (0..=last).map(|at| instance.elapsed(class, at * cell) as i64).collect();
        Self { tasks, elapsed, firsts, changeovers }
    }

    #[inline(always)]
    pub fn cost(&self, task: &Task, finish: usize) -> i64 {
        task.rate * (self.elapsed[finish] - task.deadline).max(0)
    }
}

/// The families of all orders, rising.
pub fn families(instance: &Instance) -> Vec<u32> {
    let mut families: Vec<_> = instance.jobs.iter().map(|job| job.family).collect();
    families.sort_unstable();
    families.dedup();
    families
}

/// No order of some best plan finishes later on this class, and none that keeps value.
pub fn horizon(instance: &Instance, class: &MachineClass) -> i64 {
    let rows = || instance.open.iter().map(|&row| row as usize);
    let longest = rows().map(|row| class.durations[row]).fold(0, i64::max);
    let latest = rows().map(|row| class.windows[row].latest).fold(0, i64::max);
    latest.min(instance.last_start(class, 0) + class.longest_changeover + longest)
}

/// [`Relaxation::firsts`] and [`Relaxation::changeovers`].
fn changeovers(
    class: &MachineClass,
    families: &[u32],
    (least, shortest): (impl Fn(usize) -> i64, &[i64]),
    cells: impl Fn(i64) -> usize,
) -> (Vec<usize>, Vec<Vec<usize>>) {
    let count = families.len();
    let into = |after: usize| {
        let befores = families.iter().chain([&class.start.family]);
        let times: Vec<_> = befores
            .map(|&before| (class.changeover(before, families[after]) - least(after)).max(0))
            .collect();
        let others = (0..count).filter(|&before| before != after).map(|before| times[before]);
        match others.min().filter(|_| count > MOST_FAMILIES) {
            Some(time) => (cells(class.start.free + times[count].min(time)), vec![cells(time)]),
            None => (
                cells(class.start.free + times[count]),
                times[..count].iter().map(|&time| cells(time)).collect(),
            ),
        }
    };
    let (mut firsts, mut times): (Vec<_>, Vec<_>) = (0..count).map(into).unzip();
    // Ways round are found in cells, since rounding could make new ones.
    for via in (0..count).filter(|_| count <= MOST_FAMILIES) {
        for after in (0..count).filter(|&after| after != via) {
            let rest = cells(shortest[via]) + times[after][via];
            firsts[after] = firsts[after].min(firsts[via] + rest);
            for before in (0..count).filter(|&before| before != via) {
                times[after][before] = times[after][before].min(times[via][before] + rest);
            }
        }
    }
    for (after, times) in times.iter_mut().enumerate().filter(|entry| entry.1.len() > 1) {
        times[after] = times[usize::from(after == 0)];
        times.truncate(if times.iter().all(|&time| time == times[0]) { 1 } else { count });
    }
    (firsts, times)
}
