//! First plans, by rules of thumb.

use super::dispatch::dispatch;
use super::fill::fill;
use super::forerunners::with_forerunners;
use super::latest::{last_chances, urgencies};
use super::pins::skeleton;
use crate::Cutoff;
use crate::model::Aims;
use crate::solve::routed::instance::{Builder, Due, Instance, Rest, Solution};
use crate::timing::Pick;

/// Each queue is served by `key`. A job is put last once it is sure to be lost, or if a key is `None`.
pub fn by_keys(instance: &Instance, key: impl Fn(u32) -> Option<i64>) -> Solution {
    let (latest, mut builder) = (last_chances(instance), Builder::new(instance));
    dispatch(&mut builder, Pick::USUAL, |node, now| {
        let is_bound = instance.jobs[instance.node(node).job as usize].value.is_none();
        match is_bound {
            true => key(node).or(Some(i64::MIN)),
            false => key(node).filter(|_| now <= latest[node as usize]),
        }
    });
    builder.finish()
}

/// The best of the plans by urgency, by worth, and with the jobs that have a `must` or a pin first.
pub fn first_plan(instance: &Instance, cutoff: &Cutoff) -> Solution {
    let around = around_pins(instance, cutoff);
    let plain = around
        .as_ref()
        .is_none_or(|plan| plan.figures.breaches > 0)
        .then(|| by_rules(instance, cutoff));
    best(around.into_iter().chain(plain))
}

/// The same with the pinned steps placed first, if there are any.
pub fn around_pins(instance: &Instance, cutoff: &Cutoff) -> Option<Solution> {
    let has_pins = instance.nodes.iter().any(|node| node.pin().is_some());
    let helped = has_pins.then(|| with_forerunners(instance))?;
    let around = |own: &Instance| {
        let rest = Rest::new(own, &skeleton(own, cutoff))?;
        Some(rest.lifted(&by_rules(&rest.instance, cutoff)))
    };
    let first = helped.and_then(|own| Some(around(&own)?.retimed(&own, instance)));
    let second = first.as_ref().is_none_or(|plan| !plan.misses_nothing()).then(|| around(instance));
    first.into_iter().chain(second.flatten()).min_by_key(|plan| plan.figures.rank(Aims::default()))
}

fn best(plans: impl IntoIterator<Item = Solution>) -> Solution {
    plans
        .into_iter()
        .min_by_key(|plan| plan.figures.rank(Aims::default()))
        .expect("there are plans")
}

fn by_rules(instance: &Instance, cutoff: &Cutoff) -> Solution {
    let (urgencies, job_of) = (urgencies(instance), |node| instance.node(node).job as usize);
    let worth = |job: usize| {
        let work = 1.0
            + instance.nodes_of(job).map(|node| instance.node(node).duration as f64).sum::<f64>();
        let stake = |due: &Due| match due.cost.rate {
            0 => due.cost.value as f64 / instance.usual_duration,
            _ => due.slope(&instance.tariff),
        };
        -((instance.dues_of(job).iter().map(stake).sum::<f64>() / work).to_bits() as i64)
    };
    let worths: Vec<_> = (0..instance.jobs.len()).map(worth).collect();
    let is_free: Vec<_> = instance.jobs.iter().map(|job| job.value.is_some()).collect();
    let mut plans = vec![by_keys(instance, |node| Some(urgencies[node as usize]))];
    if cutoff.check().is_ok() {
        plans.push(by_keys(instance, |node| is_free[job_of(node)].then(|| worths[job_of(node)])));
    }
    if is_free.contains(&false) {
        let mut builder = Builder::new(instance);
        let key = |node, _| (!is_free[job_of(node)]).then(|| urgencies[node as usize]);
        dispatch(&mut builder, Pick::SOONEST, key);
        plans.push(fill(instance, &builder.finish(), &is_free));
    }
    best(plans)
}

/// Each queue takes the step with the most work still behind it.
pub fn longest_first(instance: &Instance) -> Solution {
    let mut builder = Builder::new(instance);
    let key = |node: u32, _| Some(instance.node(node).duration - instance.tails[node as usize]);
    dispatch(&mut builder, Pick::USUAL, key);
    builder.finish()
}
