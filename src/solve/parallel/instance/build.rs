//! From a case to an instance.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use num_integer::Integer;

use super::types::{Instance, Instants, Job, MachineClass, NO_FAMILY, Precedence, State, Window};
use crate::columns::RowSet;
use crate::error::reject;
use crate::model::{Case, Changeovers, Durations};
use crate::plan::Runner;
use crate::solve::one_machine::common_factor;
use crate::solve::units::{Cost, FAR, costs};
use crate::time::{Clock, Micros};
use crate::timing::Hours;
use crate::{Monitor, Result, threads};

/// Orders times unlike machines. Each takes 8 bytes, or 32 if the machine has its own hours.
const MOST_CELLS: usize = 100_000_000;

/// The blocks in all tables of hours, for each order and at most.
const BLOCKS: (usize, usize) = (64, 1 << 16);

/// A class before its times are in ticks.
struct Kind {
    machines: Vec<u32>,
    free: Micros,
    /// When their held orders are done, in elapsed time.
    finish: Micros,
    family: u32,
    /// The first machine with the same hours.
    hours_of: usize,
    /// The first machine with the same durations.
    pace_of: usize,
}

impl Instance {
    pub fn new(case: &Case, monitor: &Monitor) -> Result<Self> {
        Self::build(case, false, monitor)
    }

    /// An instance whose tick divides every finish in elapsed time too.
    pub fn timed(case: &Case, monitor: &Monitor) -> Result<Self> {
        Self::build(case, true, monitor)
    }

    fn build(case: &Case, is_timed: bool, monitor: &Monitor) -> Result<Self> {
        let (terms, len, count) = (case.terms(), case.len(), case.useful_machines());
        let mut runner = Runner::new(case, count);
        let (mut held, mut finishes) = (vec![Vec::new(); count], Vec::new());
        for turn in terms.turns().iter().filter(|turn| turn.held) {
            if let Some(placed) = runner.run(turn.row as usize, turn.machine as usize) {
                held[turn.machine as usize].push(turn.row);
                finishes.push((turn.row as usize, placed.finish));
            }
        }
        let (kinds, class_of) = kinds(case, &runner, count);
        if kinds.len().saturating_mul(len) > MOST_CELLS {
            reject!(
                "{len} orders on {} unlike machines are over the limit of 100 million pairs; \
                 split the book, or make more machines alike",
                kinds.len()
            );
        }
        let hours = kinds.iter().map(|kind| kind.hours_of).collect::<HashSet<_>>().len();
        crate::memory::ensure(
            len * (500 + 12 * paces(&kinds).len() + size_of::<Window>() * hours),
        )?;
        let first = |kind: &Kind| kind.machines[0] as usize;
        let paces = paces(&kinds);
        let works = threads::map(paces.iter(), |&machine| case.horizon(machine));
        let work = works.iter().copied().max().unwrap_or(0) + 1;
        let mut clocks = HashMap::default();
        for kind in &kinds {
            let clock = || Arc::new(case.shop.clock_of(kind.hours_of, Micros::MAX, work));
            clocks.entry(kind.hours_of).or_insert_with(clock);
        }
        monitor.check()?;
        let waits = waits(case, &kinds, &clocks);
        let tick = tick(case, &kinds, &clocks, &finishes, is_timed);
        let tick = waits.iter().fold(tick, |a, b| a.gcd(b)).max(1);
        let place = |time| waits.binary_search(&time).map_or(0, |at| at as u32);
        let ready = |machine| case.shop.ready(machine);
        let ends = clocks.iter().map(|(&machine, clock)| clock.finish(work).max(ready(machine)));
        let horizon = ends.max().unwrap_or(0) / tick + 1;
        if horizon >= FAR {
            reject!("the plan spans over 2^61 of the times' common unit; round them off");
        }
        let (money, mut costs) = costs(case, tick, horizon);
        let free = (0..len).filter(|&row| !terms.must(row));
        let big_m = free.map(|row| costs[row].value).sum::<i128>() + 1;
        for row in terms.must.iter().flat_map(RowSet::members) {
            (costs[row].value, costs[row].rate, costs[row].grace) = (big_m, 0, 0);
        }
        monitor.check()?;
        let changeovers = terms.changeovers().filter(|all| all.longest() > 0);
        let jobs = threads::tabulate(len, |row| Job {
            value: costs[row].value,
            rate: costs[row].rate,
            deadline: case.deadline(row).div_euclid(tick),
            release: ticks(terms.release(row), tick),
            family: changeovers.and(terms.family(row)).unwrap_or(0),
        });
        let windows: HashMap<_, _> = (clocks.iter())
            .map(|(&at, clock)| (at, Arc::new(windows(case, (at, clock), &costs, tick, work))))
            .collect();
        let durations = |&machine: &usize| {
            let duration = |row| case.duration(row, machine).map_or(-1, |time| ticks(time, tick));
            monitor.check().map(|()| (machine, Arc::new(threads::tabulate(len, duration))))
        };
        let durations = paces.iter().map(durations).collect::<Result<HashMap<_, _>>>()?;
        // Few machines are ever given over twice their share of the work.
        let last_release = jobs.iter().map(|job| job.release).max().unwrap_or(0);
        let rest = (ticks(work, tick) - last_release).max(0);
        let reach = last_release + rest.min(2 * (rest / count as i64));
        let blocks = (BLOCKS.0 * len).min(BLOCKS.1) / hours + 1;
        let hours: HashMap<_, _> = (clocks.iter().filter(|(_, clock)| !clock.never_rests()))
            .map(|(&at, clock)| (at, Arc::new(Hours::new(clock.clone(), tick, reach, blocks))))
            .collect();
        let class = |kind: Kind| {
            monitor.check()?;
            Ok(MachineClass {
                start: State {
                    free: ticks(kind.free, tick),
                    waited: place(kind.finish),
                    family: kind.family,
                },
                ready: ticks(ready(first(&kind)), tick),
                hours: hours.get(&kind.hours_of).cloned(),
                windows: windows[&kind.hours_of].clone(),
                durations: durations[&kind.pace_of].clone(),
                changeovers: None,
                least_changeovers: [0].into(),
                longest_changeover: 0,
                machines: kind.machines,
            })
        };
        let mut instance = Self {
            classes: kinds.into_iter().map(class).collect::<Result<_>>()?,
            has_changeovers: changeovers.is_some(),
            open: Vec::new(),
            settled: 0,
            held_cost: 0,
            held_until: ticks(finishes.iter().map(|finish| finish.1).max().unwrap_or(0), tick),
            has_penalties: false,
            precedence: None,
            instants: (waits.len() > 1).then(|| Instants {
                times: waits.iter().map(|&time| ticks(time, tick)).collect(),
                rows: (0..len)
                    .map(|row| (place(terms.release(row)), jobs[row].deadline + costs[row].grace))
                    .collect(),
            }),
            jobs,
            class_of,
            held,
            big_m,
            tick,
            money,
        };
        instance.settle(case, &costs, &finishes);
        changeovers.into_iter().for_each(|all| instance.set_changeovers(all));
        instance.precedence = Precedence::new(&instance);
        Ok(instance)
    }

    fn set_changeovers(&mut self, all: &Changeovers) {
        let mut members = vec![0u32; all.tables[0].families()];
        // Hopeless orders count, since with an aim they may run anywhere.
        self.jobs.iter().for_each(|job| members[job.family as usize] += 1);
        let is_present: Vec<_> = members.iter().map(|&count| count > 0).collect();
        let mut users: Vec<_> = all.tables.iter().map(|_| Vec::new()).collect();
        self.classes
            .iter_mut()
            .for_each(|class| users[all.table_of(class.machines[0] as usize)].push(class));
        for (table, classes) in all.tables.iter().zip(users).filter(|entry| !entry.1.is_empty()) {
            let table = Arc::new(table.in_units(self.tick as i64));
            let firsts: HashSet<_> = classes
                .iter()
                .map(|class| Some(class.start.family).filter(|&family| family != NO_FAMILY))
                .collect();
            let least = |(family, from_others): (u32, i64)| {
                let own = (members[family as usize] > 1).then_some(Some(family));
                firsts
                    .iter()
                    .copied()
                    .chain(own)
                    .map(|before| table.between(before, family))
                    .fold(from_others, i64::min)
            };
            let least: Arc<[_]> =
                (0..).zip(table.least_from_others(&is_present)).map(least).collect();
            let longest = table.times().max().unwrap_or(0);
            for class in classes {
                class.longest_changeover = longest;
                (class.changeovers, class.least_changeovers) = (Some(table.clone()), least.clone());
            }
        }
    }

    /// Counts the loss of the held orders and of the hopeless ones, and opens the rest.
    fn settle(&mut self, case: &Case, costs: &[Cost], held: &[(usize, Micros)]) {
        for &(row, finish) in held {
            let job = &self.jobs[row];
            self.settled += match finish - case.deadline(row) {
                ..=0 => 0,
                _ if costs[row].grace == 0 => job.value,
                _ => job.penalty(finish / self.tick),
            };
        }
        self.held_cost = self.settled;
        let held = RowSet::of(case.len(), held.iter().map(|&(row, _)| row));
        for row in held.complement().members() {
            let fits = |class: &MachineClass| {
                let (window, duration) = (&class.windows[row], class.durations[row]);
                duration >= 0 && window.release.max(class.start.free) + duration <= window.latest
            };
            if self.classes.iter().any(fits) {
                self.open.push(row as u32);
                self.has_penalties |= self.jobs[row].rate > 0 && costs[row].grace > 0;
            } else {
                self.settled += self.jobs[row].value;
            }
        }
    }
}

/// Rounded down, and kept within [`FAR`].
#[inline]
fn ticks(time: Micros, tick: Micros) -> i64 {
    match (i64::try_from(time), i64::try_from(tick)) {
        (Ok(time), Ok(tick)) => time.div_euclid(tick).clamp(-FAR as i64, FAR as i64),
        _ => time.div_euclid(tick).clamp(-FAR, FAR) as i64,
    }
}

/// Sorts the machines into classes.
fn kinds(case: &Case, runner: &Runner, count: usize) -> (Vec<Kind>, Vec<u32>) {
    let listed = case.shop.machines.listed();
    let mut named_in = vec![Vec::new(); count];
    for (set, machines) in case.terms().allowed.iter().flat_map(|all| all.sets.iter().enumerate()) {
        machines.iter().for_each(|&at| {
            named_in.get_mut(at as usize).into_iter().for_each(|sets| sets.push(set))
        });
    }
    let (mut kinds, mut known, mut hours) = (Vec::new(), HashMap::default(), HashMap::default());
    let mut paces = HashMap::default();
    let class = |(at, sets): (usize, Vec<usize>)| {
        let own = listed.get(at).filter(|machine| machine.has_own_hours());
        let own = own.map(|own| (own.calendar.as_ref().map(Arc::as_ptr), own.ready, &own.down));
        let hours_of = *hours.entry(own).or_insert(at);
        let speed = listed.get(at).map(|machine| (machine.speed.units, machine.speed.scale));
        let pace = match &case.durations {
            Durations::PerMachine(lists) => (None, lists.get(at)),
            _ => (speed, None),
        };
        let pace_of = *paces.entry((pace, sets)).or_insert(at);
        let state = runner.state(at);
        let (free, finish, family) =
            (runner.clock(at).working(state.finish), state.finish, state.family);
        let table = case.terms().changeovers().map(|all| all.table_of(at));
        let number =
            *known.entry((hours_of, pace_of, free, finish, family, table)).or_insert(kinds.len());
        if number == kinds.len() {
            let family = family.unwrap_or(NO_FAMILY);
            kinds.push(Kind { machines: Vec::new(), free, finish, family, hours_of, pace_of });
        }
        kinds[number].machines.push(at as u32);
        number as u32
    };
    let class_of = named_in.into_iter().enumerate().map(class).collect();
    (kinds, class_of)
}

/// A machine for each list of durations.
fn paces(kinds: &[Kind]) -> Vec<usize> {
    kinds
        .iter()
        .filter(|kind| kind.pace_of == kind.machines[0] as usize)
        .map(|kind| kind.pace_of)
        .collect()
}

/// The longest span that divides every finish, and with penalties every lateness.
fn tick(
    case: &Case,
    kinds: &[Kind],
    clocks: &HashMap<usize, Arc<Clock>>,
    held: &[(usize, Micros)],
    is_timed: bool,
) -> Micros {
    let (terms, rows) = (case.terms(), || 0..case.len());
    let mut tick: Micros = 0;
    let mut join = |span: Micros| {
        let divides = match (i64::try_from(span), i64::try_from(tick)) {
            (Ok(span), Ok(tick)) if tick > 0 => span % tick == 0,
            _ => false,
        };
        tick = if divides { tick } else { tick.gcd(&span) };
    };
    kinds.iter().for_each(|kind| join(kind.free));
    let common = |machine| {
        let times = rows().filter_map(|row| case.duration(row, machine)).filter(|&time| time > 0);
        let mut times = times.map(|time| time as u128).peekable();
        times.peek().copied().map_or(0, |_| common_factor(times) as Micros)
    };
    threads::map(paces(kinds).into_iter(), common).into_iter().for_each(&mut join);
    terms
        .changeovers()
        .iter()
        .flat_map(|all| &all.tables)
        .flat_map(|table| table.times())
        .for_each(|time| join(time.into()));
    for clock in clocks.values().filter(|_| terms.release.is_some()) {
        rows().for_each(|row| join(clock.working(terms.release(row))));
    }
    if is_timed {
        rows().for_each(|row| join(terms.release(row)));
    }
    if is_timed || terms.penalties.is_some() {
        rows().filter(|&row| terms.penalty(row).is_some()).for_each(|row| {
            [case.deadline(row), terms.release(row)].into_iter().for_each(&mut join)
        });
        held.iter().for_each(|&(_, finish)| join(finish));
        for (&machine, clock) in clocks {
            join(clock.grain());
            join(case.shop.ready(machine));
        }
    }
    tick
}

/// 0, and then the times in closed hours until which an order of no duration may have to wait.
fn waits(case: &Case, kinds: &[Kind], clocks: &HashMap<usize, Arc<Clock>>) -> Vec<Micros> {
    let mut waits = vec![0];
    if case.durations.range().is_some_and(|(least, _)| least > 0) {
        return waits;
    }
    for kind in kinds.iter().filter(|kind| !clocks[&kind.hours_of].never_rests()) {
        let (clock, machine) = (&clocks[&kind.hours_of], kind.machines[0] as usize);
        let instant = (0..case.len()).filter(|&row| case.duration(row, machine) == Some(0));
        let times = instant.flat_map(|row| [case.terms().release(row), kind.finish]);
        waits.extend(
            times.filter(|&time| time > 0 && clock.working(time - 1) == clock.working(time)),
        );
    }
    waits.sort_unstable();
    waits.dedup();
    waits
}

fn windows(
    case: &Case,
    (machine, clock): (usize, &Clock),
    costs: &[Cost],
    tick: Micros,
    work: Micros,
) -> Vec<Window> {
    let ready = case.shop.ready(machine);
    let working = |time: Micros| ticks(clock.working(time).min(work), tick);
    threads::tabulate(case.len(), |row| {
        let (release, deadline) = (case.terms().release(row), case.deadline(row));
        let last = deadline + costs[row].grace * tick;
        let latest = if last < release.max(ready) { -1 } else { working(last) };
        Window { release: working(release), due: working(deadline), latest }
    })
}
