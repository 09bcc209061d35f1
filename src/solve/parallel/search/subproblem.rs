//! A part of a plan, copied out so that it can be changed quickly, with costs in floats.
//!
//! It has a segment of each of a few machines, which is a *line* here, and a pool of orders that
//! are left out. A line ends at a *guard*: the next order on its machine, which must not finish so
//! late that anything after it costs more.

use std::sync::Arc;

use foldhash::HashMap;

use crate::solve::parallel::instance::{Instance, MachineClass, NO_FAMILY, State};

/// Where a line begins and ends, and the rows that it has.
#[derive(Clone)]
pub struct Segment {
    pub machine: usize,
    pub state: State,
    pub rows: Vec<u32>,
    /// The next row, and its latest finish.
    pub guard: Option<(u32, i64)>,
}

/// An order on one line.
#[derive(Clone, Copy)]
pub struct Task {
    pub release: i64,
    pub duration: i64,
    pub due: i64,
    pub latest: i64,
    pub rate: f64,
    pub deadline: f64,
    /// What it costs to leave it out.
    pub value: f64,
    /// Its place in [`Subproblem::changeovers`].
    pub family: u32,
}

impl Task {
    /// The cost of a finish on a machine that never rests.
    #[inline(always)]
    fn straight_cost(&self, finish: i64) -> f64 {
        self.rate * (finish - self.due).max(0) as f64
    }
}

/// An order's turn. A line's first visit stands for the state in which it begins.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    pub finish: i64,
    /// The latest finish at which neither it nor any later visit costs more.
    pub limit: i64,
    /// The cost of the line up to here.
    pub spent: f64,
    /// Its changeovers up to here.
    pub switched: i64,
    pub family: u32,
}

#[derive(Clone, Default)]
pub struct Line {
    /// Places in [`Subproblem::rows`]. The order at `at` has the visit at `at + 1`.
    pub orders: Vec<u16>,
    pub visits: Vec<Visit>,
    /// What it pays for running past its track's horizon.
    overtime: f64,
}

/// What never changes about a line.
pub struct Track<'a> {
    pub tasks: std::rc::Rc<[Task]>,
    pub guard: Option<Task>,
    pub class: &'a MachineClass,
    /// A line without a guard may instead pay that price for each tick after this one.
    pub horizon: (i64, f64),
}

impl Track<'_> {
    #[inline(always)]
    pub fn overtime(&self, free: i64) -> f64 {
        self.horizon.1 * (free - self.horizon.0).max(0) as f64
    }
}

pub struct Subproblem<'a> {
    instance: &'a Instance,
    pub rows: Vec<u32>,
    pub tracks: Vec<Track<'a>>,
    /// A square table of the families here. It is empty if there are no changeovers.
    changeovers: Vec<i64>,
    families: usize,
    pub has_penalties: bool,
}

impl<'a> Subproblem<'a> {
    /// Orders are numbered through `segments`, and then through `pool`.
    pub fn new(
        instance: &'a Instance,
        segments: &[Segment],
        pool: &[u32],
        value: impl Fn(u32) -> f64,
        horizon: Option<(i64, f64)>,
    ) -> (Self, Vec<Line>) {
        let rows: Vec<_> = segments.iter().flat_map(|s| &s.rows).chain(pool).copied().collect();
        let (mut numbers, mut families) = (HashMap::default(), Vec::new());
        // A family has a number for each table, so that one square serves every line.
        let mut number = |class: &'a MachineClass, family: u32| {
            let Some(table) = &class.changeovers else { return 0 };
            *numbers.entry((Arc::as_ptr(table), family)).or_insert_with(|| {
                families.push((class, family));
                families.len() as u32 - 1
            })
        };
        let horizon = horizon.unwrap_or((i64::MAX, 0.0));
        let values: Vec<_> = rows.iter().map(|&row| value(row)).collect();
        let (mut tracks, mut lines, mut first) = (Vec::<Track>::new(), Vec::new(), 0);
        for segment in segments {
            let class = instance.class(segment.machine);
            let family = number(class, segment.state.family);
            let mut task = |row: u32, value: f64| {
                let (job, window) = (&instance.jobs[row as usize], class.windows[row as usize]);
                let duration = class.durations[row as usize];
                Task {
                    release: window.release,
                    duration: duration.max(0),
                    due: if job.rate > 0 { window.due } else { window.latest },
                    latest: if duration < 0 { -1 } else { window.latest },
                    rate: job.rate as f64,
                    deadline: job.deadline as f64,
                    value,
                    family: number(class, job.family),
                }
            };
            let tasks = match tracks.iter().find(|track| std::ptr::eq(track.class, class)) {
                Some(alike) => alike.tasks.clone(),
                None => rows.iter().zip(&values).map(|(&row, &value)| task(row, value)).collect(),
            };
            let guard = segment.guard.map(|(row, latest)| Task { latest, ..task(row, 0.0) });
            tracks.push(Track { tasks, guard, class, horizon });
            let visits = vec![Visit { finish: segment.state.free, family, ..Visit::default() }];
            let orders = (first..first + segment.rows.len() as u16).collect();
            lines.push(Line { orders, visits, overtime: 0.0 });
            first += segment.rows.len() as u16;
        }
        let from = |&(class, before): &(&'a MachineClass, u32)| {
            let time =
                move |after| if after == NO_FAMILY { 0 } else { class.changeover(before, after) };
            families.iter().map(move |&(_, after)| time(after))
        };
        let changeovers = families.iter().flat_map(from).collect();
        let has_penalties =
            tracks.iter().any(|track| track.tasks.iter().any(|task| task.latest > task.due));
        let part =
            Self { instance, rows, tracks, changeovers, families: families.len(), has_penalties };
        lines
            .iter_mut()
            .enumerate()
            .for_each(|(at, line)| part.refresh(at, line, 0, &mut Vec::new()));
        (part, lines)
    }

    pub fn has_changeovers(&self) -> bool {
        self.families > 0
    }

    #[inline(always)]
    pub fn changeover(&self, before: u32, after: u32) -> i64 {
        if self.families == 0 {
            0
        } else {
            self.changeovers[before as usize * self.families + after as usize]
        }
    }

    #[inline(always)]
    pub fn finish(&self, free: i64, family: u32, task: &Task) -> i64 {
        free.max(task.release) + self.changeover(family, task.family) + task.duration
    }

    /// The changeovers where `parts` meet each other, and the orders before `from` and from `to` on.
    #[inline(always)]
    pub fn joints(
        &self,
        at: usize,
        line: &Line,
        (from, to): (usize, usize),
        parts: &[&[u16]],
    ) -> i64 {
        if self.families == 0 {
            return 0;
        }
        let (track, mut family, mut sum) = (&self.tracks[at], line.visits[from].family, 0);
        for part in parts.iter().filter(|part| !part.is_empty()) {
            sum += self.changeover(family, track.tasks[part[0] as usize].family);
            family = track.tasks[part[part.len() - 1] as usize].family;
        }
        let next = line
            .visits
            .get(to + 1)
            .map(|visit| visit.family)
            .or(track.guard.map(|guard| guard.family));
        sum + next.map_or(0, |next| self.changeover(family, next))
    }

    /// All changeovers of a line.
    pub fn switching(&self, at: usize, line: &Line) -> i64 {
        line.visits[line.orders.len()].switched
            + self.joints(at, line, (line.orders.len(), line.orders.len()), &[])
    }

    /// The cost of a finish that is no later than the task's latest.
    #[inline(always)]
    pub fn cost(&self, track: &Track, task: &Task, finish: i64) -> f64 {
        if track.class.hours.is_none() {
            task.straight_cost(finish)
        } else if finish > task.due {
            task.rate * (self.instance.elapsed(track.class, finish) as i64 as f64 - task.deadline)
        } else {
            0.0
        }
    }

    #[inline(always)]
    pub fn meets_guard(&self, track: &Track, free: i64, family: u32) -> bool {
        track.guard.as_ref().is_none_or(|guard| self.finish(free, family, guard) <= guard.latest)
    }

    /// Works out the visits of the orders from `from` on. Any that is too late goes to `pool`.
    pub fn refresh(&self, at: usize, line: &mut Line, from: usize, pool: &mut Vec<u16>) {
        let track = &self.tracks[at];
        line.visits.truncate(from + 1);
        let (mut last, mut kept) = (line.visits[from], from);
        for place in from..line.orders.len() {
            let order = line.orders[place];
            let task = &track.tasks[order as usize];
            let finish = self.finish(last.finish, last.family, task);
            if finish > task.latest {
                pool.push(order);
                continue;
            }
            let spent = last.spent + self.cost(track, task, finish);
            let switched = last.switched + self.changeover(last.family, task.family);
            last = Visit { finish, limit: 0, spent, switched, family: task.family };
            line.visits.push(last);
            line.orders[kept] = order;
            kept += 1;
        }
        line.orders.truncate(kept);
        line.overtime = track.overtime(last.finish);
        let before = |next: &Task, limit: i64, family| {
            limit - next.duration - self.changeover(family, next.family)
        };
        let mut limit = track
            .guard
            .as_ref()
            .map_or(track.horizon.0.max(last.finish), |g| before(g, g.latest, last.family));
        for place in (0..kept).rev() {
            let (task, visit) =
                (&track.tasks[line.orders[place] as usize], &mut line.visits[place + 1]);
            limit = limit.min(task.due.max(visit.finish));
            if place < from && visit.limit == limit {
                return;
            }
            visit.limit = limit;
            limit = before(task, limit, line.visits[place].family);
        }
    }

    /// What the cost would change by if `parts` replaced the orders in `from..to`, with those that
    /// become too late left out. It may give infinity for anything above `bar`.
    #[inline(always)]
    pub fn trial(
        &self,
        at: usize,
        line: &Line,
        places: (usize, usize),
        parts: &[&[u16]],
        bar: f64,
        work: &mut u64,
    ) -> f64 {
        let mut steps = 0;
        let change = match (self.families > 0, self.tracks[at].class.hours.is_some()) {
            (false, false) => self.walk::<false, false>(at, line, places, parts, bar, &mut steps),
            (true, false) => self.walk::<true, false>(at, line, places, parts, bar, &mut steps),
            (_, true) => self.walk::<true, true>(at, line, places, parts, bar, &mut steps),
        };
        *work += steps / 2;
        change
    }

    /// The search spends most of its time here, so it is compiled for each kind of line.
    #[inline(always)]
    fn walk<const SWITCHES: bool, const RESTS: bool>(
        &self,
        at: usize,
        line: &Line,
        (from, to): (usize, usize),
        parts: &[&[u16]],
        bar: f64,
        work: &mut u64,
    ) -> f64 {
        let finish_of = |free: i64, family, task: &Task| match SWITCHES {
            true => self.finish(free, family, task),
            false => free.max(task.release) + task.duration,
        };
        let cost_of = |task: &Task, finish: i64| match RESTS {
            true => self.cost(&self.tracks[at], task, finish),
            false => task.straight_cost(finish),
        };
        let (track, visits) = (&self.tracks[at], &line.visits[..]);
        let (tasks, total) = (&track.tasks[..], line.cost());
        let Visit { finish: mut free, mut family, .. } = visits[from];
        let mut change = visits[from].spent - visits[to].spent;
        let hopeless = bar + (total - visits[to].spent);
        for part in parts {
            for &order in *part {
                let task = &tasks[order as usize];
                let finish = finish_of(free, family, task);
                *work += 1;
                if finish > task.latest {
                    change += task.value;
                } else {
                    change += cost_of(task, finish);
                    (free, family) = (finish, task.family);
                }
                if change > hopeless {
                    return f64::INFINITY;
                }
            }
        }
        for (&order, pair) in line.orders[to..].iter().zip(visits[to..].windows(2)) {
            let (task, visit) = (&tasks[order as usize], &pair[1]);
            let finish = finish_of(free, family, task);
            *work += 1;
            change -= visit.spent - pair[0].spent;
            if finish > task.latest {
                change += task.value;
                if change - (total - visit.spent) > bar {
                    return f64::INFINITY;
                }
                continue;
            }
            change += cost_of(task, finish);
            if finish >= visit.finish {
                if finish <= visit.limit {
                    return change;
                } else if change > bar {
                    return f64::INFINITY;
                }
            } else if visit.spent == total && visit.finish <= visit.limit {
                return change;
            }
            (free, family) = (finish, task.family);
        }
        change += track.overtime(free) - line.overtime;
        if self.meets_guard(track, free, family) { change } else { f64::INFINITY }
    }
}

impl Line {
    pub fn cost(&self) -> f64 {
        self.visits[self.visits.len() - 1].spent + self.overtime
    }

    /// How many of the orders finish by `time`.
    #[inline]
    pub fn place_of(&self, time: i64) -> usize {
        self.visits[1..].partition_point(|visit| visit.finish <= time)
    }

    /// How many orders of one family stand together from `place` on.
    pub fn run_len(&self, place: usize) -> usize {
        let family = self.visits[place + 1].family;
        self.visits[place + 1..].iter().take_while(|visit| visit.family == family).count()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.orders.clone_from(&other.orders);
        self.visits.clone_from(&other.visits);
        self.overtime = other.overtime;
    }
}

/// A part's orders, as they stand.
pub struct Current<'a> {
    pub part: &'a Subproblem<'a>,
    pub lines: Vec<Line>,
    pub pool: Vec<u16>,
    pub random: fastrand::Rng,
    /// Counts the visits that were looked at.
    pub work: u64,
    /// What a tick of changeover counts against a move, since that time could save another order.
    pub drag: f64,
}

impl<'a> Current<'a> {
    /// The orders that are on none of the `lines` are in the pool.
    pub fn new(part: &'a Subproblem<'a>, lines: Vec<Line>, random: fastrand::Rng) -> Self {
        let placed = lines.iter().map(|line| line.orders.len() as u16).sum();
        let pool = (placed..part.rows.len() as u16).collect();
        Self { part, lines, pool, random, work: 0, drag: 0.0 }
    }

    /// A number below `count`, which is above 0. It is quicker than an unbiased draw.
    #[inline(always)]
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.random.u32(..)) * count as u64) >> 32) as usize
    }

    /// A number from 1 to `most`. Each doubling is about as likely as any other.
    #[inline(always)]
    pub fn reach(&mut self, most: usize) -> usize {
        let size = 1 << self.below(most.ilog2() as usize + 1);
        (size + self.below(size)).min(most)
    }

    /// The place on line `to` that is at the same time as `place` on line `from`.
    #[inline(always)]
    pub fn across(&self, from: usize, place: usize, to: usize) -> usize {
        self.lines[to].place_of(self.time_on(from, self.lines[from].visits[place].finish, to))
    }

    /// One line's working time as another's. It is rough where their hours differ.
    #[inline(always)]
    pub fn time_on(&self, from: usize, time: i64, to: usize) -> i64 {
        let (own, other) = (self.part.tracks[from].class, self.part.tracks[to].class);
        if Arc::ptr_eq(&own.windows, &other.windows) {
            return time;
        }
        let instance = self.part.instance;
        let elapsed = instance.elapsed(own, time);
        other
            .hours
            .as_ref()
            .map_or(elapsed, |hours| hours.clock.working(elapsed * instance.tick) / instance.tick)
            as i64
    }
}
