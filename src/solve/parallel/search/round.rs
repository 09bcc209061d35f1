//! One round of the search: shares the plan among the threads, and puts it together again.

use super::anneal::Annealer;
use super::iterated::IteratedSearch;
use super::rolling::Rolling;
use super::subproblem::Segment;
use super::sweep::{Pace, Region, look_ahead};
use super::tuning::TUNING;
use crate::solve::driver::Reason;
use crate::solve::parallel::bounds::Prices;
use crate::solve::parallel::instance::{Instance, Solution, State};
use crate::threads;
use crate::{Cutoff, LeanSort};

pub struct Search<'a> {
    instance: &'a Instance,
    random: fastrand::Rng,
    may_drift: bool,
    /// The steps for each order in the next round.
    work: f64,
    rounds: u64,
    /// One for each thread, where they suit the problem.
    iterated: Vec<IteratedSearch>,
}

impl<'a> Search<'a> {
    pub fn new(instance: &'a Instance, seed: u64, may_drift: bool) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let walkers = 0..if may_drift { threads::workers() } else { 0 };
        let iterated =
            walkers.map_while(|_| IteratedSearch::new(instance, random.fork())).collect();
        Self { instance, random, may_drift, work: TUNING.first_work, rounds: 0, iterated }
    }

    /// Whether its descents are so long that a round has time for only a few.
    pub fn is_slow(&self) -> bool {
        self.iterated.first().is_some_and(IteratedSearch::is_long)
    }

    /// A round that is longer than the last. Returns the steps that each thread took.
    pub fn round(
        &mut self,
        solution: &mut Solution,
        prices: Option<&Prices>,
        cutoff: &Cutoff,
    ) -> u64 {
        self.work = (self.work * TUNING.growth).min(TUNING.most_work);
        let (instance, work) = (self.instance, self.work as u64);
        if self.iterated.is_empty() {
            return self.run(solution, prices, cutoff, work);
        }
        let steps = work * instance.open.len() as u64 / 4;
        let walked = threads::map(self.iterated.iter_mut(), |walk| {
            walk.go(instance, solution, steps, cutoff)
        });
        let steps = walked.iter().map(|walked| walked.1).max().unwrap_or(0);
        walked.into_iter().for_each(|walked| solution.adopt(walked.0));
        // With changeovers or many orders, annealing adds little. Otherwise each finds what the other misses.
        let share = if instance.has_changeovers || self.is_slow() { 32 } else { 4 };
        steps + self.run(solution, prices, cutoff, work / share)
    }

    /// A fresh plan that follows the `prices`, and the steps that it took.
    pub fn roll(
        &mut self,
        prices: &Prices,
        work: u64,
        cutoff: &Cutoff,
    ) -> Result<(Solution, u64), Reason> {
        let (instance, rolling) = (self.instance, Rolling::new(self.instance, prices)?);
        let annealer =
            Annealer { instance, prices: Some(prices), cutoff, may_drift: true, focus: &[] };
        let randoms: Vec<_> = (0..threads::workers()).map(|_| self.random.fork()).collect();
        let built = threads::map(randoms.into_iter(), |mut random| {
            rolling.build(&annealer, prices, work, &mut random)
        });
        let (best, steps) =
            built.into_iter().min_by_key(|result| result.0.cost).expect("there is a thread");
        Ok((best, steps + rolling.steps))
    }

    /// The shortest round, which mends the worst faults of a first plan.
    pub fn polish(
        &mut self,
        solution: &mut Solution,
        prices: Option<&Prices>,
        cutoff: &Cutoff,
    ) -> u64 {
        self.run(solution, prices, cutoff, TUNING.first_work as u64)
    }

    /// A round in small parts, only where the rising `rows` are.
    pub fn mend(&mut self, solution: &mut Solution, rows: &[u32], cutoff: &Cutoff) -> u64 {
        let annealer = Annealer {
            instance: self.instance,
            prices: None,
            cutoff,
            may_drift: false,
            focus: rows,
        };
        let size = 5 * self.instance.class_of.len().clamp(3, TUNING.lines);
        let work =
            (TUNING.mending / rows.len().max(1) as u64).clamp(TUNING.first_work as u64, 20_000);
        if rows.is_empty() {
            0
        } else {
            self.sweep(&annealer, solution, Pace { size, work, usual_gap: 0.0 })
        }
    }

    fn run(
        &mut self,
        solution: &mut Solution,
        prices: Option<&Prices>,
        cutoff: &Cutoff,
        work: u64,
    ) -> u64 {
        let instance = self.instance;

        let annealer = Annealer { instance, prices, cutoff, may_drift: self.may_drift, focus: &[] };
        let (orders, machines) = (instance.open.len(), instance.class_of.len());
        self.rounds += 1;
        // A longer round can afford larger parts. Lateness passes along a line, so penalties need them.
        let per_line =
            5.0 * (work as f64 / TUNING.first_work).powf(0.2).max(1.0) * (1.0 + self.random.f64());
        let lines = machines.clamp(if instance.has_penalties { 9 } else { 3 }, TUNING.lines);
        let size = (per_line * lines as f64) as usize;
        let is_whole = machines <= TUNING.lines
            && (orders <= 2 * size || orders <= TUNING.small && !self.rounds.is_multiple_of(4));
        if is_whole {
            return self.race(&annealer, solution, work * orders as u64);
        }
        let gap = solution.cost - prices.map_or(0, |prices| prices.bound);
        let pace = Pace { size, work: work / 2, usual_gap: gap as f64 / orders as f64 };
        self.sweep(&annealer, solution, pace)
    }

    /// Each thread improves its own regions of the plan.
    fn sweep(&mut self, annealer: &Annealer, solution: &mut Solution, pace: Pace) -> u64 {
        let instance = self.instance;
        let regions: Vec<_> =
            self.regions(solution).into_iter().map(|region| (region, self.random.fork())).collect();
        let swept = threads::map(regions.into_iter(), |(mut region, mut random)| {
            let first: Vec<_> = region.segments.iter().map(|segment| segment.state.free).collect();
            let work = annealer.sweep(&mut region, pace, &mut random);
            (region, first, work)
        });
        let mut parts: Vec<_> =
            swept.iter().flat_map(|(region, first, _)| region.segments.iter().zip(first)).collect();
        parts.lean_sort_by_key(|&(_, first)| first);
        let mut sequences = vec![Vec::new(); instance.class_of.len()];
        for (segment, _) in parts {
            sequences[segment.machine]
                .extend(segment.rows.iter().copied().chain(segment.guard.map(|(row, _)| row)));
        }
        let new = Solution::new(instance, sequences);
        if self.may_drift || new.cost < solution.cost {
            solution.adopt(new);
        }
        swept.iter().map(|&(.., work)| work).sum::<u64>() / threads::workers() as u64
    }

    /// Each thread anneals the whole of a small plan, and the best wins.
    fn race(&mut self, annealer: &Annealer, solution: &mut Solution, work: u64) -> u64 {
        let instance = self.instance;
        let whole: Vec<_> = (0..solution.sequences.len())
            .map(|machine| segment(instance, solution, machine))
            .collect();
        let pool = solution.left_out(instance);
        // A thread takes as long to start as some tens of thousands of steps.
        let runners = if work < 100_000 { 1 } else { threads::workers() };
        let randoms: Vec<_> = (0..runners).map(|_| self.random.fork()).collect();
        let results = threads::map(randoms.into_iter(), |mut random| {
            let mut segments = whole.clone();
            annealer.anneal(&mut segments, &mut pool.clone(), work, &mut random);
            Solution::new(instance, segments.into_iter().map(|segment| segment.rows).collect())
        });
        results.into_iter().for_each(|result| solution.adopt(result));
        work
    }

    /// Cuts the plan by machines, and by time, into regions that can change apart.
    fn regions(&mut self, solution: &Solution) -> Vec<Region> {
        let instance = self.instance;
        let mut machines: Vec<_> = (0..solution.sequences.len()).collect();
        self.random.shuffle(&mut machines);
        let teams = machines.len().div_ceil(TUNING.lines);
        let shares = if teams >= 2 * threads::workers() { 1 } else { threads::workers() };
        let (mut regions, mut cuts_of, mut team_of) =
            (Vec::new(), Vec::new(), vec![0; machines.len()]);
        for team in 0..teams {
            let members = machines.iter().skip(team).step_by(teams);
            let mut rest: Vec<_> =
                members.map(|&machine| segment(instance, solution, machine)).collect();
            rest.iter().for_each(|segment| team_of[segment.machine] = team);
            let mut ahead: Vec<_> =
                rest.iter().map(|segment| look_ahead(instance, segment)).collect();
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
                let part = |(rest, ahead): (&mut Segment, &mut Vec<_>)| {
                    let mut part = Segment { rows: Vec::new(), guard: None, ..*rest };
                    while let Some(order) = ahead.pop() {
                        let super::sweep::Ahead { row, finish, elapsed, limit } = order;
                        if elapsed > cut || ahead.is_empty() && cut < i64::MAX {
                            // This order stays where it is, and parts the two regions.
                            let finish = if is_lax { limit } else { finish }
                                .max(instance.finish(instance.class(rest.machine), rest.state, row))
                                .min(limit);
                            part.guard = Some((row, finish));
                            let family = instance.jobs[row as usize].family;
                            rest.state = State { free: finish, waited: 0, family };
                            return Some(part);
                        }
                        rest.state = instance.after(instance.class(rest.machine), rest.state, row);
                        part.rows.push(row);
                    }
                    (cut == i64::MAX).then_some(part)
                };
                let segments = rest.iter_mut().zip(&mut ahead).filter_map(part).collect();
                regions.push(Region { segments, pool: Vec::new() });
            }
        }
        for row in solution.left_out(instance) {
            if let Some((machine, time)) = self.probe(row) {
                let (first, cuts) = &cuts_of[team_of[machine]];
                regions[first + cuts.partition_point(|&cut| cut < time)].pool.push((time, row));
            }
        }
        regions.retain(|region| !region.segments.is_empty());
        regions.sort_by_cached_key(|region| {
            std::cmp::Reverse(region.segments.iter().map(|s| s.rows.len()).sum::<usize>())
        });
        regions
    }

    /// A machine and an elapsed time at which to try an order, at random.
    fn probe(&mut self, row: u32) -> Option<(usize, i64)> {
        let instance = self.instance;
        let classes = instance.classes.len();
        let first = instance.class_of[self.random.usize(..instance.class_of.len())] as usize;
        let fitting = |at: usize| {
            let class = &instance.classes[at % classes];
            let (window, duration) = (class.windows[row as usize], class.durations[row as usize]);
            let soonest = window.release.max(class.start.free) + duration;
            (duration >= 0 && soonest <= window.latest).then_some((
                at % classes,
                soonest,
                window,
                duration,
            ))
        };
        let (at, soonest, window, duration) = (first..first + classes).find_map(fitting)?;
        let class = &instance.classes[at];
        let finish = match self.random.bool() {
            true => window.due.clamp(soonest, window.latest),
            false => self.random.i64(soonest..=window.latest),
        };
        let machine = class.machines[self.random.usize(..class.machines.len())];
        Some((machine as usize, instance.elapsed(class, finish - duration / 2) as i64))
    }
}

fn segment(instance: &Instance, solution: &Solution, machine: usize) -> Segment {
    let class = instance.class(machine);
    Segment { machine, state: class.start, rows: solution.sequences[machine].clone(), guard: None }
}
