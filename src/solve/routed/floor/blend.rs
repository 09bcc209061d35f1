//! Blends priorities with the terms of the classic dispatch rules.
//!
//! A plan lets a valuable order wait for as long as it can, which is the worst that it can do on the
//! floor. A few weights mend that for all steps at once, and a few dozen runs tell them apart.

use super::climb::{Climb, Priorities};
use super::policy::Policy;
use crate::Cutoff;
use crate::solve::driver::tuning;
use crate::solve::routed::instance::{Due, Instance};
use crate::solve::routed::search::urgencies;

tuning! {
    /// The first change of each weight: of the time at which a step is urgent, of its order's worth
    /// for its work, of its own length, of the work behind it, and of the cycle of families.
    strides: [f64; 5] = [0.25, 6.0, 2.0, 1.0, 8.0],
    /// The weights that make a rule like apparent tardiness cost, whatever the plan.
    rule: [f64; 5] = [1.0, 8.0, 3.0, 0.5, 12.0],
    /// How often each weight is tried in both directions, at most.
    rounds: usize = 10,
}

/// What each weight multiplies, for each node.
fn terms(instance: &Instance, times: &[f64]) -> Vec<[f64; 4]> {
    let (urgent, usual) = (urgencies(instance), instance.usual_span);
    let stake = |due: &Due| match due.slope(&instance.tariff) * 10.0 * instance.usual_elapsed {
        _ if due.is_must => instance.tariff.big_m as f64,
        later => (due.bill(&instance.tariff, 1) as f64 + later).min(due.cost.value as f64),
    };
    let worth = |job: usize| {
        let work: f64 = instance.nodes_of(job).map(|at| instance.node(at).duration as f64).sum();
        instance.dues_of(job).iter().map(stake).sum::<f64>() / (work + 1.0)
    };
    let worths: Vec<_> = (0..instance.jobs.len()).map(worth).collect();
    let mean = worths.iter().sum::<f64>() / worths.len() as f64 + f64::MIN_POSITIVE;
    let last = times.iter().fold(0.0, |last: f64, &time| last.max(time));
    let of_node = |(at, node): (usize, &crate::timing::Node)| {
        [
            (urgent[at].max(instance.heads[at].begin) as f64 / usual).min(2.0 * last) - times[at],
            -(worths[node.job as usize] / mean + 0.01).ln(),
            (node.duration as f64 / instance.usual_duration + 0.05).ln(),
            -(instance.tails[at] as f64) / usual,
        ]
    };
    instance.nodes.iter().enumerate().map(of_node).collect()
}

/// The best blend that a pattern search finds in so many `tries`, each on the same `runs`.
pub fn blended(
    climb: &Climb,
    (policy, first): (&Policy, &Priorities),
    (tries, runs): (f64, u64),
    cutoff: &Cutoff,
) -> Priorities {
    let terms = terms(climb.instance, &first.times);
    let blend = |weights: &[f64; 5]| {
        let mut own = Priorities { cycle: weights[4].max(0.0), ..first.clone() };
        for (time, terms) in own.times.iter_mut().zip(&terms) {
            *time += terms.iter().zip(weights).map(|(term, weight)| term * weight).sum::<f64>();
        }
        own
    };
    let loss = |weights: &[f64; 5]| climb.mean(policy, &climb.keys(&blend(weights)), runs);
    let (mut weights, mut strides) = (TUNING.rule, TUNING.strides);
    weights[4] *= f64::from(climb.instance.has_changeovers());
    let (mut least, count) = (loss(&weights), 4 + usize::from(climb.instance.has_changeovers()));
    let turns = (0..count).cycle().take((TUNING.rounds * count).min((tries / 2.0) as usize));
    for at in turns.take_while(|_| cutoff.check().is_ok()) {
        let gain = [1.0, -1.0].into_iter().find_map(|sign| {
            let mut trial = weights;
            trial[at] += sign * strides[at];
            Some((loss(&trial), trial, sign)).filter(|found| found.0 < least)
        });
        strides[at] *= gain.map_or(0.5, |gain| 1.4 * gain.2);
        (least, weights) = gain.map_or((least, weights), |gain| (gain.0, gain.1));
    }
    blend(&weights)
}
