//! Builds a long plan from its first day on, a window of time at a time.
//!
//! Each window anneals the jobs that could begin in it, and keeps only its first period. Work past
//! its end pays the [`Rates`], and a job may be put off for what they say that it costs later.
//!
//! Annealing the whole list does far worse. A move there costs a pass over all that follows, and
//! upsets it too.

use std::cmp::Reverse;
use std::sync::Arc;

use fastrand::Rng;

use super::anneal::{Annealer, Scope};
use super::cooling::Cooling;
use super::dispatch::Heap;
use super::energy::Objective;
use super::latest::urgencies;
use super::rules::by_keys;
use crate::solve::driver::tuning;
use crate::solve::routed::bounds::Rates;
use crate::solve::routed::instance::{Builder, Due, Instance, Solution};
use crate::timing::Pick;
use crate::{Cutoff, LeanSort};

tuning! {
    /// A period has about this many nodes, and lasts for at least that many usual steps.
    nodes: f64 = 80.0,
    least_steps: f64 = 1.5,
    /// The periods in a window, and the least in a book that is worth rolling.
    periods: f64 = 2.5,
    least_periods: f64 = 5.0,
    /// The least that such a book lasts, in lengths of its longest route.
    least_routes: f64 = 1.2,
    /// A job that is put off is looked at again once it costs no more than this many times its least.
    nearly: f64 = 2.0,
    /// The times at which its cost is sampled.
    samples: i64 = 40,
    /// The temperature at which a window begins.
    temperature: f64 = 7.0,
}

pub struct Rolling<'a> {
    builder: Builder<'a>,
    rates: Arc<Rates>,
    /// These and the times in `coming` are paced.
    period: i64,
    now: i64,
    /// The nodes that the plan is likely to have, and those in a period.
    nodes: (usize, f64),
    /// The jobs in the last window's list that have nodes left, and the others by when to look at them.
    active: Vec<usize>,
    coming: Heap<(i64, usize)>,
    /// For each node, when it began in the last window that had it.
    keys: Vec<i64>,
}

impl<'a> Rolling<'a> {
    /// The length of a period and its nodes, and the nodes of a `plan` that are not lost, if the
    /// book is long.
    pub fn periods(instance: &Instance, plan: &Solution) -> Option<(i64, f64, usize)> {
        let lost = plan.lost(instance);
        let kept = plan
            .by_time(instance)
            .into_iter()
            .filter(|&node| !lost[instance.node(node).job as usize]);
        let begins: Vec<_> =
            kept.map(|node| instance.plant.paced(plan.runs[node as usize].begin)).collect();
        let pace = (begins.get(begins.len() * 9 / 10)? - begins[begins.len() / 10]) as f64
            / (0.8 * begins.len() as f64);
        let period = (TUNING.nodes * pace).max(TUNING.least_steps * instance.usual_duration);
        // A few long routes do not make the book short.
        let mut routes: Vec<_> =
            instance.jobs.iter().map(|job| instance.tails[job.nodes.start]).collect();
        let usual = routes.len() * 19 / 20;
        let longest = *routes.select_nth_unstable(usual).1 as f64;
        let span = pace * begins.len() as f64;
        let is_long = span > TUNING.least_periods * period && span > TUNING.least_routes * longest;
        (is_long && instance.places.is_none()).then_some((
            period.ceil() as i64,
            period / pace,
            begins.len(),
        ))
    }

    pub fn new(instance: &'a Instance, plan: &Solution, rates: Arc<Rates>) -> Option<Self> {
        let (period, each, all) = Self::periods(instance, plan)?;
        let (builder, keys) = (Builder::new(instance), urgencies(instance));
        let mut rolling = Self {
            builder,
            rates,
            period,
            now: 0,
            nodes: (all, each),
            active: Vec::new(),
            coming: Heap::new(),
            keys,
        };
        (0..instance.jobs.len()).for_each(|job| rolling.put_off(job, 0));
        Some(rolling)
    }

    /// Roughly.
    pub fn windows_left(&self) -> f64 {
        (self.nodes.0.saturating_sub(self.builder.solution.list.len()) as f64 / self.nodes.1)
            .max(1.0)
            + 1.0
    }

    pub fn is_done(&self) -> bool {
        self.active.is_empty() && self.coming.is_empty()
    }

    pub fn finish(self) -> Solution {
        self.builder.finish()
    }

    /// What the rest of a job costs if it begins at each of some times from `time` on.
    fn outlook(&self, job: usize, time: i64) -> Vec<(i64, f64)> {
        let (instance, builder) = (self.builder.instance, &self.builder);
        let nodes: Vec<_> =
            instance.nodes_of(job).filter(|&node| !builder.is_placed(node)).collect();
        let plant = &instance.plant;
        let head_of = |node: u32| plant.paced(instance.heads[node as usize].begin);
        let head = nodes.iter().map(|&node| head_of(node)).min().unwrap_or(0);
        let last = instance
            .dues_of(job)
            .iter()
            .map(|due| plant.paced(due.last_hope(plant)))
            .max()
            .unwrap_or(0);
        let first = time.max(head);
        let step =
            ((last.min(self.rates.end()) - first) / TUNING.samples).max(self.period / 2).max(1);
        let cost = |begin: i64| {
            let at = |time: i64| begin + time - head;
            let of_node = |&node: &u32| {
                let class = instance.modes(node).first().map_or(u32::MAX, |mode| mode.class);
                let rate = self.rates.of(class, at(head_of(node)));
                let loss = instance.due(node).map_or(0, |due| {
                    instance.loss(due, plant.first_at(at(plant.paced(instance.earliest(node)))))
                });
                rate * (instance.node(node).setup + instance.node(node).duration) as f64
                    + loss as f64
            };
            (begin, nodes.iter().map(of_node).sum())
        };
        let begins = (0..=TUNING.samples).map(|at| first + at * step);
        begins
            .take_while(|&begin| begin == first || begin <= last.min(self.rates.end() + step))
            .map(cost)
            .collect()
    }

    /// Whether a job has no fixed step, and could still keep its promises and `latest` if it began at `time`.
    fn can_wait(&self, job: usize, time: i64) -> bool {
        let (instance, plant) = (self.builder.instance, &self.builder.instance.plant);
        let delay = (time - plant.paced(instance.head_of(job))).max(0);
        let is_safe = |due: &Due| {
            let done = plant.first_at(plant.paced(instance.earliest(due.node)) + delay);
            (!due.is_must || done <= due.by) && due.overrun(plant, done) == 0
        };
        instance.dues_of(job).iter().all(is_safe)
            && !instance.nodes_of(job).any(|node| instance.node(node).is_fixed())
    }

    /// Notes when to look at a job again, unless it is lost by `time`.
    fn put_off(&mut self, job: usize, time: i64) {
        let instance = self.builder.instance;
        let outlook = self.outlook(job, time);
        let least = outlook.iter().map(|sample| sample.1).fold(f64::INFINITY, f64::min);
        let is_near = |&&(begin, cost): &&(i64, f64)| {
            let is_bound = instance.jobs[job].value.is_none();
            cost <= TUNING.nearly * least || is_bound && !self.can_wait(job, begin + self.period)
        };
        let done = |node| instance.earliest(node).max(instance.plant.first_at(time));
        let is_open = |due: &Due| {
            due.is_must
                || due.limit.is_some()
                || instance.loss(due, done(due.node)) < due.cost.value
        };
        let is_bound = |node| instance.node(node).is_fixed() && !self.builder.is_placed(node);
        if instance.dues_of(job).iter().any(is_open) || instance.nodes_of(job).any(is_bound) {
            self.coming
                .push(Reverse((outlook.iter().find(is_near).map_or(time, |sample| sample.0), job)));
        }
    }

    /// Anneals one window, with that much `work` on each thread.
    pub fn advance(&mut self, work: u64, seeds: &mut Rng, cutoff: &Cutoff) {
        if let (true, Some(Reverse((first, _)))) = (self.active.is_empty(), self.coming.peek()) {
            self.now = self.now.max(*first);
        }
        let cut = self.now + self.period;
        let end = self.now + (TUNING.periods * self.period as f64) as i64;
        let (mut jobs, old) = (self.active.clone(), std::mem::take(&mut self.active).len());
        let room = old + (4.0 * self.nodes.1) as usize;
        while jobs.len() < room
            && let Some(&Reverse((_, job))) = self.coming.peek().filter(|first| first.0.0 < end)
        {
            jobs.push(job);
            self.coming.pop();
        }
        let (mut part, numbers) = self.builder.part(&jobs);
        let mut is_parked = vec![false; jobs.len()];
        for (at, &job) in jobs.iter().enumerate() {
            let least = |time| {
                self.outlook(job, time).iter().map(|sample| sample.1).fold(f64::INFINITY, f64::min)
            };
            if part.jobs[at].value.is_none() && self.can_wait(job, 2 * end - self.now) {
                part.jobs[at].value = Some(i128::MAX);
            }
            let Some(value) = &mut part.jobs[at].value else { continue };
            let now = self.outlook(job, self.now)[0].1;
            *value = (*value).min(least(end) as i128);
            is_parked[at] = at >= old && (*value as f64) < now;
        }
        let key = |node: u32| {
            (!is_parked[part.node(node).job as usize])
                .then(|| self.keys[numbers[node as usize] as usize])
        };
        let start = by_keys(&part, key);
        let is_parked: Vec<_> =
            start.lost(&part).iter().zip(is_parked).map(|(&a, b)| a || b).collect();
        let plant = &part.plant;
        let objective = Objective {
            ending: Some((plant.last_at(end), &self.rates)),
            is_soft: true,
            ..Objective::default()
        };
        let first = Annealer::new(&part, &start, &is_parked, objective, Scope::All);
        let mut cooling = Cooling::together(first, TUNING.temperature, seeds);
        cooling.run(work, cutoff);
        let listing = cooling.leader();
        let mut list = listing.list().to_vec();
        list.lean_sort_by_key(|&node| listing.begin(node));
        for node in list {
            self.keys[numbers[node as usize] as usize] = listing.begin(node);
            if listing.paced(node) < cut {
                let (own, loading) = (numbers[node as usize], listing.loadings.get(node as usize));
                let pick = Some(listing.picks[node as usize])
                    .filter(|pick| !matches!(pick, Pick::Team(_)));
                self.builder.catch_up(own);
                if !self.builder.is_placed(own) {
                    self.builder.push_into(
                        own,
                        pick.unwrap_or(Pick::USUAL),
                        loading.copied().unwrap_or_default(),
                    );
                }
            }
        }
        let is_listed: Vec<_> =
            (0..jobs.len()).map(|at| listing.has(part.nodes_of(at).start)).collect();
        drop(cooling);
        for (job, is_listed) in jobs.into_iter().zip(is_listed) {
            if !is_listed {
                self.put_off(job, cut);
            } else if !self.builder.instance.nodes_of(job).all(|node| self.builder.is_placed(node))
            {
                self.active.push(job);
            }
        }
        self.now = cut;
    }
}
