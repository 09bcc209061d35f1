//! The methods for shops whose only rules are routes and machines.

use std::time::Duration;

use super::instance::Instance;
use super::search::{ForFinish, ForLateness, SoftPaths};
use super::shared::Shared;
use crate::model::Settings;
use crate::solve::driver::{Method, Report, tuning};
use crate::{Cutoff, LeanSort, threads};

tuning! {
    /// The steps in a turn, on each thread.
    turn: u64 = 2_000_000,
    /// For the last finish: what each step counts against the patience.
    urgency: f64 = 0.05,
    /// For the loss: the share, and the work at effort 1 for the root of the number of nodes.
    share: f64 = 5.0,
    work: f64 = 2e7,
    /// The part of that which soft paths have, and how often their threads compare plans.
    soft_part: f64 = 0.55,
    meetings: f64 = 100.0,
    /// In a smaller shop, the tabu search does better alone.
    least_soft_nodes: usize = 800,
}

/// Adds searches until each thread has one.
fn staff<T>(searches: &mut Vec<T>, seed: u64, new: impl Fn(u64) -> T) {
    let threads = searches.len()..threads::workers();
    searches.extend(threads.map(|thread| new(seed.wrapping_add(thread as u64))));
}

pub struct Finishing<'a> {
    seed: u64,
    searches: Vec<ForFinish<'a>>,
}

impl Finishing<'_> {
    pub fn new(settings: &Settings) -> Self {
        Self { seed: settings.seed, searches: Vec::new() }
    }
}

impl<'a> Method<Shared<'a>> for Finishing<'a> {
    fn share(&mut self, _: &Shared) -> f64 {
        1.0
    }

    fn turn(&mut self, shared: &mut Shared<'a>, _: &Cutoff) -> Report {
        let (instance, searches) = (shared.instance, &mut self.searches);
        staff(searches, self.seed, |seed| ForFinish::new(instance, &shared.best, seed));
        let work = TUNING.turn.min(1000 * instance.nodes.len() as u64);
        threads::map(searches.iter_mut(), |search| search.run(work));
        searches.lean_sort_by_key(ForFinish::makespan);
        shared.offer(searches[0].solution());
        if let [leader, .., last] = &mut searches[..] {
            last.follow(leader);
        }
        Report::took(work * searches.len() as u64)
    }

    fn urgency(&self, _: &Shared) -> f64 {
        TUNING.urgency
    }
}

/// Soft paths settle which orders go first, and the tabu search takes over their best plan.
pub struct Hastening<'a> {
    seed: u64,
    soft: Vec<SoftPaths<'a>>,
    meetings: u32,
    tabu: Vec<ForLateness<'a>>,
    /// The work of each thread so far and in all, and the time for that.
    done: f64,
    work: f64,
    time: Option<Duration>,
}

impl<'a> Hastening<'a> {
    pub fn new(instance: &Instance, settings: &Settings, cutoff: &Cutoff) -> Self {
        let usual = TUNING.work * (instance.nodes.len() as f64).sqrt();
        Self {
            seed: settings.seed,
            soft: Vec::new(),
            meetings: 0,
            tabu: Vec::new(),
            done: 0.0,
            work: settings.finite_effort().map_or(f64::INFINITY, |effort| effort * usual),
            time: cutoff.left(),
        }
    }

    fn run_soft(&mut self, shared: &mut Shared<'a>, work: u64, progress: f64) {
        let searches = &mut self.soft;
        staff(searches, self.seed, |seed| SoftPaths::new(shared.instance, &shared.best, seed));
        threads::map(searches.iter_mut(), |search| search.run(work, progress));
        searches.lean_sort_by_key(|search| search.least);
        if searches[0].least < shared.best.figures.cost {
            shared.offer(searches[0].solution());
        }
        searches.lean_sort_by_key(|search| search.latest);
        let meetings = (progress * TUNING.meetings) as u32;
        if let [leader, .., last] = &mut searches[..]
            && std::mem::replace(&mut self.meetings, meetings) < meetings
        {
            last.follow(leader);
        }
    }

    fn run_tabu(&mut self, shared: &mut Shared<'a>, work: u64, progress: f64) {
        let searches = &mut self.tabu;
        self.soft.clear();
        staff(searches, self.seed, |seed| ForLateness::new(shared.instance, &shared.best, seed));
        threads::map(searches.iter_mut(), |search| search.run(work, progress));
        searches.lean_sort_by_key(|search| search.least);
        if searches[0].least < shared.best.figures.cost {
            shared.offer(searches[0].solution());
        }
        searches.lean_sort_by_key(|search| search.latest);
        if let [leader, .., last] = &mut searches[..] {
            last.follow(leader);
        }
    }
}

impl<'a> Method<Shared<'a>> for Hastening<'a> {
    fn share(&mut self, _: &Shared) -> f64 {
        TUNING.share
    }

    fn turn(&mut self, shared: &mut Shared<'a>, cutoff: &Cutoff) -> Report {
        let gone = |(whole, left): (Duration, Duration)| 1.0 - left.div_duration_f64(whole);
        // The clock takes over only once it is clear that the time will not do.
        let by_time = self.time.zip(cutoff.left()).map_or(0.0, gone);
        let progress = (self.done / self.work).max((by_time - 0.1) / 0.9);
        let work = ((self.work / 50.0) as u64).clamp(1, TUNING.turn);
        let is_large = shared.instance.nodes.len() >= TUNING.least_soft_nodes;
        let part = if is_large { TUNING.soft_part } else { 0.0 };
        if progress < part {
            self.run_soft(shared, work, progress / part);
        } else {
            self.run_tabu(shared, work, (progress - part) / (1.0 - part));
        }
        self.done += work as f64;
        shared.is_searching = self.done < self.work;
        Report::took(work * threads::workers() as u64)
            .retiring_if(!shared.is_searching, "its effort is spent")
    }

    fn urgency(&self, _: &Shared) -> f64 {
        0.0
    }
}
