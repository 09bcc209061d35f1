//! Looks for the priorities that lose the least on the floor, by an evolution strategy.
//!
//! A step's priority is a time. Each trial shifts those of all jobs at once, and is played twice on
//! one fresh draw, with the shifts and against them. A job is credited with the difference in the
//! loss of the orders around it, so that one trial tells something of every job, and no draw is
//! used often enough to be learnt. A job may also be *dropped*: it then comes after all others.

use fastrand::Rng;

use super::draws::Draws;
use super::play::Floor;
use super::policy::Policy;
use crate::solve::driver::tuning;
use crate::solve::routed::instance::{Instance, Solution};
use crate::solve::routed::search::urgencies;
use crate::timing::Tick;
use crate::{Cutoff, LeanSort, threads};

tuning! {
    /// The trials of each thread between two changes of the priorities.
    batch: usize = 16,
    /// In usual steps: the most that a trial shifts a job and a step, the span over which a near
    /// miss counts in part, and how far after a step the orders are that it is credited with.
    job: f64 = 5.0,
    step: f64 = 1.6,
    soft: f64 = 3.3,
    lag: f64 = 21.0,
    /// With changeovers a shift is felt for longer, and `job` and `lag` grow by this factor.
    for_changeovers: f64 = 1.8,
    /// The share of the shifts that is left in the end.
    shrink: f64 = 0.35,
    /// What a batch changes: a job's time if orders pay by degrees and if they are lost at once, a
    /// step's time, and the odds of being dropped.
    job_pace: (f64, f64) = (0.6, 0.33),
    step_pace: f64 = 0.09,
    odds_pace: f64 = 0.24,
    /// The first odds of being dropped, for or against, and how much more they count in the end.
    odds: f64 = 1.4,
    sharpening: f64 = 1.8,
}

/// A trial's share of a step's time is this fine in a key.
const KEYS: f64 = (1u64 << 30) as f64;

/// Dense ranks from 0, of which equal numbers share one.
pub fn ranks(numbers: &[f64]) -> Vec<u32> {
    let mut order: Vec<_> = (0..numbers.len()).collect();
    order.lean_sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
    let mut ranks = vec![0; numbers.len()];
    for (rank, equal) in (0..).zip(order.chunk_by(|&a, &b| numbers[a] == numbers[b])) {
        equal.iter().for_each(|&at| ranks[at] = rank);
    }
    ranks
}

/// Priorities, in usual steps.
#[derive(Clone)]
pub struct Priorities {
    pub(super) times: Vec<f64>,
    /// For each job, the logarithm of the odds that it is dropped.
    pub(super) odds: Vec<f64>,
    /// The length of a round in which each family has one turn, or 0.
    pub(super) cycle: f64,
}

pub struct Climb<'a> {
    pub instance: &'a Instance,
    pub draws: &'a Draws,
    pub seed: u64,
    /// The share of the usual shifts and changes that it makes.
    pub reach: f64,
}

/// The sums that a batch of trials gives: by node, by job for its time and for its odds, and by order.
#[derive(Clone)]
struct Slopes {
    all: Vec<f64>,
    begins: Vec<f64>,
}

struct Shape {
    job: f64,
    step: f64,
    soft: f64,
    lag: f64,
    sharp: f64,
}

impl Climb<'_> {
    /// Those of a plan. A job that it loses is dropped, and has the times at which it is urgent.
    pub fn of_plan(&self, plan: &Solution, lost: &[bool]) -> Priorities {
        let (instance, urgent) = (self.instance, urgencies(self.instance));
        let time = |(at, node): (usize, &crate::timing::Node)| {
            let own = if lost[node.job as usize] {
                urgent[at].max(instance.heads[at].begin)
            } else {
                plan.runs[at].begin
            };
            own.min(plan.runs[at].begin) as f64 / instance.usual_span
        };
        let odds = |(job, &is_lost)| self.first_odds(job, is_lost);
        let odds = lost.iter().enumerate().map(odds).collect();
        Priorities {
            times: instance.nodes.iter().enumerate().map(time).collect(),
            odds,
            cycle: 0.0,
        }
    }

    /// A job whose loss only grows by degrees gains nothing from being dropped, and so never is.
    fn first_odds(&self, job: usize, is_lost: bool) -> f64 {
        let (instance, dues) = (self.instance, self.instance.dues_of(job));
        let is_steep = dues.iter().any(|due| {
            let soon = (30.0 * instance.usual_elapsed) as i128;
            2 * due.bill(&instance.tariff, soon) >= due.cost.value
        });
        match instance.jobs[job].value {
            Some(_) if is_lost => TUNING.odds,
            Some(_) if is_steep => -TUNING.odds,
            _ => f64::NEG_INFINITY,
        }
    }

    /// Those of an earlier search: its `numbers` by node, laid out over the times of its plan.
    pub fn of_numbers(&self, plan: &Solution, numbers: &[f64]) -> Priorities {
        let mut begins: Vec<_> =
            plan.runs.iter().map(|run| run.begin as f64 / self.instance.usual_span).collect();
        begins.lean_sort_by(f64::total_cmp);
        let mut sorted = numbers.to_vec();
        sorted.lean_sort_by(f64::total_cmp);
        let time = |number: &f64| {
            let place = sorted.partition_point(|other| other < number).min(begins.len() - 1);
            begins[place] + place as f64 * 1e-4
        };
        Priorities {
            times: numbers.iter().map(time).collect(),
            odds: (0..self.instance.jobs.len())
                .map(|job| self.first_odds(job, false) * 1.5)
                .collect(),
            cycle: 0.0,
        }
    }

    /// A time, drawn towards the nearest turn of the node's family. The steps that share a turn
    /// then follow each other with no changeover, in whatever order they become ready.
    #[inline]
    fn in_turn(&self, cycle: f64, node: &crate::timing::Node, time: f64) -> f64 {
        if cycle == 0.0 {
            return time;
        }
        let phase = cycle * (f64::from(node.family) * 0.618_033_988_75).fract();
        let turn = ((time - phase) / cycle).round() * cycle + phase;
        turn + 0.02 * (time - turn)
    }

    pub fn keys(&self, priorities: &Priorities) -> Vec<u32> {
        let last = priorities.times.iter().fold(0.0, |last: f64, time| last.max(time.abs()));
        let time = |(node, time): (&crate::timing::Node, &f64)| {
            self.in_turn(priorities.cycle, node, *time)
                + if priorities.odds[node.job as usize] > 0.0 { 3.0 * last + 1.0 } else { 0.0 }
        };
        ranks(&self.instance.nodes.iter().zip(&priorities.times).map(time).collect::<Vec<_>>())
    }

    /// What each order counts in a run. With a `soft` span, a near miss counts in part.
    fn losses(&self, floor: &Floor, soft: f64) -> impl Iterator<Item = f64> {
        let instance = self.instance;
        let (plant, usual) =
            (&instance.plant, instance.tariff.big_m as f64 / instance.dues.len() as f64);
        instance.dues.iter().map(move |due| {
            let done = floor.marks[due.node as usize].done;
            let share = match soft > 0.0 {
                true => (0.5 + (done - due.by) as f64 / soft).clamp(0.0, 1.0),
                false => f64::from(done > due.by),
            };
            let beyond = 10.0 * usual * due.overrun(plant, done) as f64 / instance.usual_elapsed;
            if share == 0.0 {
                return beyond;
            }
            let first =
                if due.is_must { instance.tariff.big_m } else { due.bill(&instance.tariff, 1) };
            let rest = if done > due.by { instance.loss(due, done) - first } else { 0 };
            share * first as f64 + rest as f64 + beyond
        })
    }

    /// The mean over some runs, on draws that depend on the seed alone.
    pub fn mean(&self, policy: &Policy, keys: &[u32], runs: u64) -> f64 {
        let parts =
            threads::map(threads::ranges(runs as usize, runs.div_ceil(4) as usize), |part| {
                let (mut floor, mut factors) = (Floor::new(self.instance), Vec::new());
                let run = |run: usize| {
                    self.draws.fill(!self.seed, (run as u64, runs), &mut factors);
                    floor.play(policy, keys, &factors);
                    self.losses(&floor, 0.0).sum::<f64>()
                };
                part.map(run).sum::<f64>()
            });
        parts.iter().sum::<f64>() / runs as f64
    }

    /// Climbs for so many `trials`, or until the cutoff. It says whether that came first.
    pub fn run(
        &self,
        policy: &Policy,
        best: &mut Priorities,
        trials: f64,
        cutoff: &Cutoff,
    ) -> bool {
        let (instance, whole) = (self.instance, cutoff.left());
        let (nodes, jobs) = (instance.nodes.len(), instance.jobs.len());
        let batch = TUNING.batch;
        let (mut squares, mut done) = (vec![0.0; nodes + 2 * jobs], 0);
        let (mut floor, urgent) = (Floor::new(instance), urgencies(instance));
        floor.play(policy, &self.keys(best), &vec![1.0; nodes]);
        let begin = |(at, node): (usize, &crate::timing::Node)| match floor.runs[at].begin {
            begin if best.odds[node.job as usize] > 0.0 => begin.min(urgent[at].max(0)) as f64,
            begin => begin as f64,
        };
        let mut begins: Vec<_> = instance.nodes.iter().enumerate().map(begin).collect();
        let steep = best.odds.iter().filter(|odds| odds.is_finite()).count() as f64 / jobs as f64;
        let job_pace = TUNING.job_pace.0 + steep * (TUNING.job_pace.1 - TUNING.job_pace.0);
        let felt = if instance.has_changeovers() { TUNING.for_changeovers } else { 1.0 };
        loop {
            let by_time = whole
                .zip(cutoff.left())
                .map_or(0.0, |(whole, left)| 1.0 - left.as_secs_f64() / whole.as_secs_f64());
            let by_work = done as f64 / trials;
            // The clock takes over only once it is clear that the time will not do.
            let progress =
                if by_time > by_work + 0.1 { (by_time - 0.1) / 0.9 } else { by_work }.max(by_work);
            if progress >= 1.0 || cutoff.check().is_err() {
                return by_work < 1.0;
            }
            let size = self.reach * TUNING.shrink.powf(progress);
            let shape = Shape {
                job: TUNING.job * felt * (1.0 - 0.15 * steep) * size,
                step: TUNING.step * size,
                soft: TUNING.soft * size,
                lag: TUNING.lag * felt,
                sharp: 1.0 + TUNING.sharpening * progress,
            };
            let parts = threads::map(0..2, |part| {
                self.try_out(
                    policy,
                    best,
                    (&begins, &shape),
                    done + part * batch..done + (part + 1) * batch,
                )
            });
            let pace = self.reach * (1.0 - progress).max(0.05);
            let weight = 0.03f64.max(1.0 / (1 + done / (2 * batch)) as f64);
            let mut change = |at: usize| {
                let slope: f64 = parts.iter().map(|part| part.all[at]).sum();
                squares[at] += weight * (slope * slope - squares[at]);
                if squares[at] > 0.0 { -pace * slope / squares[at].sqrt() } else { 0.0 }
            };
            for job in 0..jobs {
                let shift = job_pace * change(nodes + job);
                if best.odds[job].is_finite() {
                    best.odds[job] = (best.odds[job]
                        + TUNING.odds_pace * change(nodes + jobs + job))
                    .clamp(-3.0, 3.0);
                }
                for node in instance.jobs[job].nodes.clone() {
                    best.times[node] += shift + TUNING.step_pace * change(node);
                    begins[node] = parts.iter().map(|part| part.begins[node]).sum::<f64>()
                        / (2 * batch) as f64;
                }
            }
            done += 2 * batch;
        }
    }

    /// `begins` say when each node has lately begun.
    fn try_out(
        &self,
        policy: &Policy,
        best: &Priorities,
        (begins, shape): (&[f64], &Shape),
        trials: std::ops::Range<usize>,
    ) -> Slopes {
        let (instance, usual) = (self.instance, self.instance.usual_span);
        let (nodes, jobs, dues) = (instance.nodes.len(), instance.jobs.len(), &instance.dues);
        // An order counts at the time when its loss is decided.
        let decided = |due: usize| {
            begins[dues[due].node as usize].min(dues[due].last_hope(&instance.plant).max(0) as f64)
        };
        let mut by_time: Vec<_> = (0..dues.len()).map(|due| (decided(due), due)).collect();
        by_time.lean_sort_by(|a, b| a.0.total_cmp(&b.0));
        let place = |time: f64| by_time.partition_point(|order| order.0 < time);
        let mut own_places = vec![0; dues.len()];
        by_time.iter().enumerate().for_each(|(place, order)| own_places[order.1] = place);
        let ends: Vec<_> = instance
            .jobs
            .iter()
            .map(|job| job.dues.clone().map(decided).fold(0.0, f64::max))
            .collect();
        let around = |node: usize| {
            let time = begins[node].min(ends[instance.nodes[node].job as usize]);
            place(time)..place(time + shape.lag * usual)
        };
        let windows: Vec<_> = (0..nodes).map(around).collect();
        let spans: Vec<_> = (0..jobs)
            .map(|job| {
                let first = if best.odds[job] > 0.0 {
                    place(instance.head_of(job) as f64)
                } else {
                    windows[instance.jobs[job].nodes.start].start
                };
                first..place(ends[job] + shape.lag * usual).max(first)
            })
            .collect();
        let chances: Vec<_> =
            best.odds.iter().map(|odds| 1.0 / (1.0 + (-shape.sharp * odds).exp())).collect();
        let last = best.times.iter().fold(0.0, |last: f64, time| last.max(time.abs()))
            + 4.0 * shape.job
            + best.cycle;
        let scale = KEYS / last;

        let mut slopes = Slopes { all: vec![0.0; nodes + 2 * jobs], begins: vec![0.0; nodes] };
        let (mut floor, mut factors, mut keys) = (Floor::new(instance), Vec::new(), vec![0; nodes]);
        let (mut shifts, mut gains, mut sums) =
            (vec![0.0; nodes + 2 * jobs], vec![0.0; dues.len()], vec![0.0; dues.len() + 1]);
        for trial in trials {
            let mut rng =
                Rng::with_seed(self.seed ^ (trial as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
            self.draws.fill(rng.u64(..), (0, 1), &mut factors);
            shifts.iter_mut().for_each(|shift| *shift = 2.0 * rng.f64() - 1.0);
            let is_dropped = |job: usize, sign: f64| {
                0.5 + sign * shifts[nodes + jobs + job] / 2.0 < chances[job]
            };
            gains.fill(0.0);
            for sign in [1.0, -1.0] {
                for (job, own) in instance.jobs.iter().enumerate() {
                    let shift = sign * shape.job * shifts[nodes + job];
                    let base = if is_dropped(job, sign) { 3.0 * last } else { last };
                    for node in own.nodes.clone() {
                        let time = best.times[node] + shift + sign * shape.step * shifts[node];
                        let time = self.in_turn(best.cycle, &instance.nodes[node], time);
                        keys[node] = ((base + time) * scale) as u32;
                    }
                }
                floor.play(policy, &keys, &factors);
                gains
                    .iter_mut()
                    .zip(self.losses(&floor, shape.soft * usual))
                    .for_each(|(gain, loss)| *gain += sign * loss);
            }
            (0..dues.len()).for_each(|at| sums[at + 1] = sums[at] + gains[by_time[at].1]);
            for (job, own) in instance.jobs.iter().enumerate() {
                let credit = |window: &std::ops::Range<usize>| {
                    let outside =
                        own.dues.clone().filter(|&due| !window.contains(&own_places[due]));
                    sums[window.end] - sums[window.start]
                        + outside.map(|due| gains[due]).sum::<f64>()
                };
                let (dropped, whole) =
                    ([1.0, -1.0].map(|sign| is_dropped(job, sign)), credit(&spans[job]));
                slopes.all[nodes + jobs + job] +=
                    whole * (f64::from(dropped[0]) - f64::from(dropped[1]));
                let is_kept = f64::from(dropped == [false; 2]);
                slopes.all[nodes + job] += is_kept * whole * shifts[nodes + job];
                for node in own.nodes.clone() {
                    slopes.all[node] += is_kept * credit(&windows[node]) * shifts[node];
                    let begin: Tick = floor.runs[node].begin;
                    slopes.begins[node] += if dropped[1] { begins[node] } else { begin as f64 };
                }
            }
        }
        slopes
    }
}
