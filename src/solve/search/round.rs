//! One round of the search: shares the plan among the threads, and puts it together again.

use super::anneal::Forge;
use super::piece::Stretch;
use super::sweep::{Pace, Region, look_ahead};
use super::walk::Walk;
use crate::Cutoff;
use crate::parallel;
use crate::solve::bounds::Prices;
use crate::solve::instance::{Draft, Instance, State};

/// The most machines in a piece.
const LINES: usize = 10;
/// Up to this many orders, three rounds in four anneal the plan as one piece.
const SMALL: usize = 200;
/// The steps for each order in the first round and in the longest, and the growth between rounds.
const FIRST_WORK: f64 = 200.0;
const MOST_WORK: f64 = 300_000.0;
const GROWTH: f64 = 1.5;
/// The steps for each order of a piece that is mended, shared among the changes.
const MENDING: u64 = 100_000;

pub struct Search<'a> {
    instance: &'a Instance,
    random: fastrand::Rng,
    may_drift: bool,
    /// The steps for each order in the next round.
    work: f64,
    rounds: u64,
    /// One for each thread, where they suit the problem.
    walks: Vec<Walk>,
}

impl<'a> Search<'a> {
    pub fn new(instance: &'a Instance, seed: u64, may_drift: bool) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let walkers = 0..if may_drift { parallel::workers() } else { 0 };
        let walks = walkers.map_while(|_| Walk::new(instance, random.fork())).collect();
        Self { instance, random, may_drift, work: FIRST_WORK, rounds: 0, walks }
    }

    /// A round that is longer than the last. Returns the steps that each thread took.
    pub fn round(&mut self, draft: &mut Draft, prices: Option<&Prices>, cutoff: &Cutoff) -> u64 {
        self.work = (self.work * GROWTH).min(MOST_WORK);
        let (instance, work) = (self.instance, self.work as u64);
        if self.walks.is_empty() {
            return self.run(draft, prices, cutoff, work);
        }
        let steps = work * instance.open.len() as u64 / 4;
        let walked =
            parallel::map(self.walks.iter_mut(), |walk| walk.go(instance, draft, steps, cutoff));
        let steps = walked.iter().map(|walked| walked.1).max().unwrap_or(0);
        walked.into_iter().for_each(|walked| draft.adopt(walked.0));
        // With changeovers annealing adds little. Without them, each finds what the other misses.
        let share = if instance.changeovers.is_some() { 32 } else { 4 };
        steps + self.run(draft, prices, cutoff, work / share)
    }

    /// The shortest round, which mends the worst faults of a first plan.
    pub fn polish(&mut self, draft: &mut Draft, prices: Option<&Prices>, cutoff: &Cutoff) -> u64 {
        self.run(draft, prices, cutoff, FIRST_WORK as u64)
    }

    /// A round in small pieces, only where the rising `rows` are.
    pub fn mend(&mut self, draft: &mut Draft, rows: &[u32], cutoff: &Cutoff) -> u64 {
        let forge =
            Forge { instance: self.instance, prices: None, cutoff, may_drift: false, focus: rows };
        let size = 5 * self.instance.bank_of.len().clamp(3, LINES);
        let work = (MENDING / rows.len().max(1) as u64).clamp(FIRST_WORK as u64, 20_000);
        if rows.is_empty() {
            0
        } else {
            self.sweep(&forge, draft, Pace { size, work, usual_gap: 0.0 })
        }
    }

    fn run(
        &mut self,
        draft: &mut Draft,
        prices: Option<&Prices>,
        cutoff: &Cutoff,
        work: u64,
    ) -> u64 {
        let instance = self.instance;

        let forge = Forge { instance, prices, cutoff, may_drift: self.may_drift, focus: &[] };
        let (orders, machines) = (instance.open.len(), instance.bank_of.len());
        self.rounds += 1;
        // A longer round can afford larger pieces. Lateness passes along a line, so penalties need them.
        let per_line =
            5.0 * (work as f64 / FIRST_WORK).powf(0.2).max(1.0) * (1.0 + self.random.f64());
        let lines = machines.clamp(if instance.has_penalties { 9 } else { 3 }, LINES);
        let size = (per_line * lines as f64) as usize;
        let is_whole = machines <= LINES
            && (orders <= 2 * size || orders <= SMALL && !self.rounds.is_multiple_of(4));
        if is_whole {
            return self.race(&forge, draft, work * orders as u64);
        }
        let gap = draft.cost - prices.map_or(0, |prices| prices.bound);
        let pace = Pace { size, work: work / 2, usual_gap: gap as f64 / orders as f64 };
        self.sweep(&forge, draft, pace)
    }

    /// Each thread improves its own regions of the plan.
    fn sweep(&mut self, forge: &Forge, draft: &mut Draft, pace: Pace) -> u64 {
        let (instance, prices) = (self.instance, forge.prices);
        let regions: Vec<_> = self
            .regions(draft, prices)
            .into_iter()
            .map(|region| (region, self.random.fork()))
            .collect();
        let swept = parallel::map(regions.into_iter(), |(mut region, mut random)| {
            let first: Vec<_> = region.stretches.iter().map(|stretch| stretch.state.free).collect();
            let work = forge.sweep(&mut region, pace, &mut random);
            (region, first, work)
        });
        let mut parts: Vec<_> = swept
            .iter()
            .flat_map(|(region, first, _)| region.stretches.iter().zip(first))
            .collect();
        parts.sort_by_key(|&(_, first)| first);
        let mut routes = vec![Vec::new(); instance.bank_of.len()];
        for (stretch, _) in parts {
            routes[stretch.machine]
                .extend(stretch.rows.iter().copied().chain(stretch.guard.map(|(row, _)| row)));
        }
        let new = Draft::new(instance, routes);
        if self.may_drift || new.cost < draft.cost {
            draft.adopt(new);
        }
        swept.iter().map(|&(.., work)| work).sum::<u64>() / parallel::workers() as u64
    }

    /// Each thread anneals the whole of a small plan, and the best wins.
    fn race(&mut self, forge: &Forge, draft: &mut Draft, work: u64) -> u64 {
        let instance = self.instance;
        let whole: Vec<_> =
            (0..draft.routes.len()).map(|machine| stretch(instance, draft, machine)).collect();
        let pool = draft.left_out(instance);
        // A thread takes as long to start as some tens of thousands of steps.
        let runners = if work < 100_000 { 1 } else { parallel::workers() };
        let randoms: Vec<_> = (0..runners).map(|_| self.random.fork()).collect();
        let results = parallel::map(randoms.into_iter(), |mut random| {
            let mut stretches = whole.clone();
            forge.anneal(&mut stretches, &mut pool.clone(), work, &mut random);
            Draft::new(instance, stretches.into_iter().map(|stretch| stretch.rows).collect())
        });
        results.into_iter().for_each(|result| draft.adopt(result));
        work
    }

    /// Cuts the plan by machines, and by time, into regions that can change apart.
    fn regions(&mut self, draft: &Draft, prices: Option<&Prices>) -> Vec<Region> {
        let instance = self.instance;
        let mut machines: Vec<_> = (0..draft.routes.len()).collect();
        self.random.shuffle(&mut machines);
        let teams = machines.len().div_ceil(LINES);
        let shares = if teams >= 2 * parallel::workers() { 1 } else { parallel::workers() };
        let (mut regions, mut cuts_of, mut team_of) =
            (Vec::new(), Vec::new(), vec![0; machines.len()]);
        for team in 0..teams {
            let members = machines.iter().skip(team).step_by(teams);
            let mut rest: Vec<_> =
                members.map(|&machine| stretch(instance, draft, machine)).collect();
            rest.iter().for_each(|stretch| team_of[stretch.machine] = team);
            let mut ahead: Vec<_> =
                rest.iter().map(|stretch| look_ahead(instance, stretch)).collect();
            let mut times: Vec<_> = ahead.iter().flatten().map(|order| order.elapsed).collect();
            times.sort_unstable();
            // The first and the last region make one share together.
            let offset = self.random.f64();
            let cut = |share: usize| {
                times[((share as f64 + offset) / shares as f64 * times.len() as f64) as usize
                    % times.len()]
            };
            let cuts: Vec<_> =
                (0..shares).filter(|_| shares > 1 && times.len() > 60).map(cut).collect();
            cuts_of.push((regions.len(), cuts.clone()));
            for cut in cuts.into_iter().chain([i64::MAX]) {
                let is_lax = self.random.bool();
                let part = |(rest, ahead): (&mut Stretch, &mut Vec<_>)| {
                    let mut part = Stretch { rows: Vec::new(), guard: None, ..*rest };
                    while let Some(order) = ahead.pop() {
                        let super::sweep::Ahead { row, finish, elapsed, calm } = order;
                        if elapsed > cut || ahead.is_empty() && cut < i64::MAX {
                            // This order stays where it is, and parts the two regions.
                            let finish = if is_lax { calm } else { finish }
                                .max(instance.finish(instance.bank(rest.machine), rest.state, row))
                                .min(calm);
                            part.guard = Some((row, finish));
                            let family = instance.jobs[row as usize].family;
                            rest.state = State { free: finish, waited: 0, family };
                            return Some(part);
                        }
                        rest.state = instance.after(instance.bank(rest.machine), rest.state, row);
                        part.rows.push(row);
                    }
                    (cut == i64::MAX).then_some(part)
                };
                let stretches = rest.iter_mut().zip(&mut ahead).filter_map(part).collect();
                regions.push(Region { stretches, pool: Vec::new() });
            }
        }
        for row in draft.left_out(instance) {
            if let Some((machine, time)) = self.probe(row, prices) {
                let (first, cuts) = &cuts_of[team_of[machine]];
                regions[first + cuts.partition_point(|&cut| cut < time)].pool.push((time, row));
            }
        }
        regions.retain(|region| !region.stretches.is_empty());
        regions.sort_by_cached_key(|region| {
            std::cmp::Reverse(region.stretches.iter().map(|s| s.rows.len()).sum::<usize>())
        });
        regions
    }

    /// A machine and an elapsed time at which to try an order: the cheaper of two at random.
    fn probe(&mut self, row: u32, prices: Option<&Prices>) -> Option<(usize, i64)> {
        let instance = self.instance;
        let banks = instance.banks.len();
        let first = instance.bank_of[self.random.usize(..instance.bank_of.len())] as usize;
        let fitting = |at: usize| {
            let bank = &instance.banks[at % banks];
            let (window, duration) = (bank.windows[row as usize], bank.durations[row as usize]);
            let soonest = window.release.max(bank.start.free) + duration;
            (duration >= 0 && soonest <= window.latest).then_some((
                at % banks,
                soonest,
                window,
                duration,
            ))
        };
        let (at, soonest, window, duration) = (first..first + banks).find_map(fitting)?;
        let bank = &instance.banks[at];
        let draws = [
            self.random.i64(soonest..=window.latest),
            match self.random.bool() {
                true => window.due.clamp(soonest, window.latest),
                false => self.random.i64(soonest..=window.latest),
            },
        ];
        let cost = |&finish: &i64| {
            let cost = instance.cost(bank, row, finish);
            prices.map_or(cost, |p| (cost << p.shift) + p.between(at, finish - duration, finish))
        };
        let finish = draws.into_iter().rev().min_by_key(cost)?;
        let machine = bank.machines[self.random.usize(..bank.machines.len())];
        Some((machine as usize, instance.elapsed(bank, finish - duration / 2) as i64))
    }
}

fn stretch(instance: &Instance, draft: &Draft, machine: usize) -> Stretch {
    let bank = instance.bank(machine);
    Stretch { machine, state: bank.start, rows: draft.routes[machine].clone(), guard: None }
}
