//! What the annealer lowers. It is smoother than what is asked, so that a near miss counts.

use super::timing::Timing;
use super::tuning::TUNING;
use crate::model::{Aim, Aims};
use crate::solve::routed::bounds::Rates;
use crate::solve::routed::instance::{Counting, Due, Instance};
use crate::timing::{NONE, Tick};

/// The loss alone, or else the last of `aims` while the loss and the others do not rise.
#[derive(Clone, Copy, Default)]
pub struct Objective<'a> {
    pub aims: Aims,
    /// The best last finish so far, in elapsed ticks.
    pub makespan: i64,
    /// From this time on, work pays these rates, which stand for jobs that are not in the list.
    pub ending: Option<(i64, &'a Rates)>,
    /// For each slot, if the list is a window of a plan.
    pub handovers: &'a [Handover],
    /// Whether the energy begins smooth. That helps a new plan, and would undo a good one.
    pub is_soft: bool,
}

/// The step that comes next on a slot. It is ready at some time, and has to be changed over `by` another.
#[derive(Clone, Copy)]
pub struct Handover {
    pub family: u32,
    pub ready: Tick,
    pub by: Tick,
    pub hours: u32,
}

impl Handover {
    pub const NONE: Self = Self { family: NONE, ready: 0, by: Tick::MAX, hours: NONE };
}

#[derive(Clone, Copy)]
struct Goal {
    deadline: f64,
    /// In paced time.
    by: i64,
    /// The loss once it is late; what each tick adds, elapsed and paced; the most.
    jump: f64,
    slope: f64,
    ramp: f64,
    cap: f64,
    /// What each cost of its bill counts, if that has a fee or whole periods.
    billed: f64,
}

#[derive(Clone, Default)]
pub struct Energy<'a> {
    goals: Vec<Goal>,
    /// For each node, the last time that counts nothing.
    quiet: Vec<i64>,
    /// What a tick of each counts.
    lateness: f64,
    changeover: f64,
    overrun: f64,
    /// The time after which an order overruns.
    target: i64,
    /// What a missed pin counts, and each tick by which it is missed.
    miss: (f64, f64),
    /// What a tick beyond `latest` counts.
    beyond: f64,
    ending: Option<(i64, &'a Rates)>,
    pub handovers: &'a [Handover],
    /// What a usual move changes.
    pub scale: f64,
}

impl<'a> Energy<'a> {
    /// As `progress` goes from 0 to 1, it hardens into what is asked.
    pub fn new(instance: &Instance, objective: Objective<'a>, progress: f64) -> Self {
        let progress = if objective.is_soft { progress } else { 1.0 };
        let (plant, usual) = (&instance.plant, instance.usual_duration);
        let (span, typical) = (instance.usual_elapsed, typical_loss(instance));
        let mut energy = Self {
            target: i64::MAX,
            scale: typical,
            ending: objective.ending,
            handovers: objective.handovers,
            ..Self::default()
        };
        let mut money = 1.0;
        let mut hardness = (progress / TUNING.hard_at).min(1.0).powf(TUNING.hardening);
        let aims: Vec<_> = objective.aims.iter().collect();
        for (rank, &aim) in (0..).zip(aims.iter().rev()) {
            let weight = TUNING.rank_weight.powi(rank);
            match aim {
                Aim::Soonest => energy.lateness = weight * usual / span,
                Aim::Changeovers => energy.changeover = weight * TUNING.changeover_weight,
                Aim::Finish => {
                    let sooner = if rank == 0 { 1 + (TUNING.overrun * usual) as i64 } else { 0 };
                    (energy.overrun, energy.target) =
                        (weight, plant.time(objective.makespan) - sooner);
                }
            }
            (money, hardness, energy.scale) =
                (TUNING.rank_weight * weight * usual / typical, 1.0, usual);
        }
        if aims.last().is_some_and(|&aim| aim != Aim::Changeovers) {
            energy.changeover += TUNING.drag;
        }
        if !aims.is_empty() && instance.has_changeovers() {
            energy.scale *= TUNING.trading_temperature;
        }
        energy.scale /= usual_pool(instance).clamp(1.0, TUNING.widest_pool);
        // The temperature has to fall below what one move costs, or all steps would stray.
        energy.scale = instance
            .places
            .as_ref()
            .map_or(energy.scale, |places| energy.scale.min(TUNING.straying * places.cost));
        energy.changeover += (1.0 - hardness) * TUNING.changeover_cost * typical / usual;
        let promise = money
            * TUNING.promise
            * typical
            * (instance.tariff.big_m as f64 / typical).max(1.0).powf(hardness);
        let step = usual;
        let goal = |due: &Due| {
            let (value, rate) =
                (money * due.cost.value as f64, money * due.slope(&instance.tariff));
            let soft = 1.0 - hardness;
            let is_linear =
                due.cost.fee == 0 && matches!(instance.tariff.counting, Counting::Ticks);
            let first = money * due.bill(&instance.tariff, 1) as f64 / (TUNING.ramp * step);
            let (jump, slope, ramp, cap, billed) = match due.cost.rate {
                _ if due.is_must => (promise, 0.0, promise / step, f64::INFINITY, 0.0),
                0 => (hardness * value, 0.0, soft * value / (TUNING.ramp * step), value, 0.0),
                _ if is_linear => (0.0, hardness * rate, soft * rate * span / step, value, 0.0),
                _ => (0.0, 0.0, soft * (rate * span / step).max(first), value, hardness * money),
            };
            Goal {
                deadline: due.deadline as f64,
                by: plant.paced(due.by.min(plant.horizon)),
                jump,
                slope,
                ramp,
                cap,
                billed,
            }
        };
        energy.beyond = money * typical * TUNING.beyond.powf(0.3 + 0.7 * hardness) / span;
        let quiet = |node| instance.due(node).map_or(i64::MAX, |due| due.by.min(energy.target));
        let quiet = (0..instance.nodes.len() as u32).map(quiet).collect();
        Self {
            goals: instance.dues.iter().map(goal).collect(),
            quiet,
            miss: (promise, promise / usual),
            ..energy
        }
    }

    /// What some nodes count, with that much time in changeovers.
    #[inline(always)]
    pub fn of(
        &self,
        instance: &Instance,
        nodes: &[u32],
        timings: &[Timing],
        changeovers: i64,
    ) -> f64 {
        let mut sum = self.changeover * changeovers as f64;
        let (end, rates) = self.ending.unzip();
        for &node in nodes {
            let timing = &timings[node as usize];
            if timing.done > self.quiet[node as usize] {
                sum += self.of_end(instance, instance.node(node).due as usize, timing.done).0;
            }
        }
        if let Some((end, rates)) = end.zip(rates) {
            let paced_end = instance.plant.paced(end);
            for &node in nodes {
                let timing = &timings[node as usize];
                if timing.done > end {
                    let (plant, own) = (&instance.plant, instance.node(node));
                    let work = (own.setup + own.duration).min(plant.paced(timing.done) - paced_end);
                    sum += rates.of(timing.class, plant.paced(timing.begin)) * work as f64;
                }
            }
        }
        sum
    }

    pub fn of_miss(&self, miss: i64) -> f64 {
        self.miss.0 + self.miss.1 * miss as f64
    }

    /// What an order that ends at that time counts, and whether a little sooner would count less.
    #[inline(always)]
    pub fn of_end(&self, instance: &Instance, due: usize, time: i64) -> (f64, bool) {
        let (goal, due) = (&self.goals[due], &instance.dues[due]);
        let overrun = self.overrun * time.saturating_sub(self.target).max(0) as f64;
        if time <= due.by {
            return (overrun, overrun > 0.0);
        }
        let late = due.finish(&instance.plant, time) as f64 - goal.deadline;
        let mut loss = goal.jump
            + goal.slope * late
            + goal.ramp * (instance.plant.paced(time) - goal.by).max(1) as f64;
        if goal.billed > 0.0 {
            loss += goal.billed * due.bill(&instance.tariff, late as i64 as i128) as f64;
        }
        let more = overrun
            + self.lateness * late
            + self.beyond * due.overrun(&instance.plant, time) as f64;
        (loss.min(goal.cap) + more, loss < goal.cap || more > 0.0)
    }
}

/// The median of what an order loses if it is late by a usual step.
fn typical_loss(instance: &Instance) -> f64 {
    let span = instance.usual_elapsed;
    let loss = |due: &Due| match due.cost.rate {
        0 => TUNING.whole_share * due.cost.value as f64,
        _ => (due.slope(&instance.tariff) * span + TUNING.whole_share * due.cost.fee as f64)
            .min(TUNING.whole_share * due.cost.value as f64),
    };
    let free = instance.dues.iter().filter(|due| !due.is_must && due.cost.value > 0);
    let mut losses: Vec<_> = free.map(loss).collect();
    let middle = losses.len() / 2;
    if losses.is_empty() { 1.0 } else { *losses.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The mean number of machines that a node may use. With more, one move delays others less.
fn usual_pool(instance: &Instance) -> f64 {
    let plant = &instance.plant;
    let modes = (0..instance.nodes.len() as u32).flat_map(|node| instance.modes(node));
    let machines = modes.map(|mode| plant.class(mode).slots.len().min(20));
    machines.sum::<usize>() as f64 / instance.nodes.len().max(1) as f64
}
