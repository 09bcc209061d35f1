//! What the shop can do over time. Times count from the start.

use crate::Result;
use crate::model::{Capacity, Case, Shop, Structure};
use crate::time::{Micros, open_until, to_hours};

/// The work due by each of the rising `times`, and the work that can be done by then.
///
/// Work is a number of orders if the machines offer equal slots. Otherwise it is hours at a speed
/// of 1, or on each order's quickest machine if `t` is given for each.
pub fn load(case: &Case, times: &[Micros]) -> Result<(Vec<f64>, Vec<f64>)> {
    let (shop, last) = (&case.shop, times.last().copied().unwrap_or(0));
    let due = |work: &dyn Fn(usize) -> f64| {
        let mut due = vec![0.0; times.len() + 1];
        for row in (0..case.len())
            .filter(|&row| case.routes().is_none_or(|routes| !routes.steps.done.contains(row)))
        {
            due[times.partition_point(|&time| time < case.deadline(row))] += work(row);
        }
        (1..times.len()).for_each(|at| due[at] += due[at - 1]);
        due.pop();
        due
    };
    if let Structure::Equal(duration) = case.structure() {
        let (capacity, clock) =
            (Capacity::new(shop, duration, u32::MAX.into())?, shop.clock(last, Micros::MAX));
        let slots = times.iter().map(|&time| capacity.limit(clock.working(time).max(0)).into());
        return Ok((due(&|_| 1.0), slots.collect()));
    }
    let (listed, mut done) = (shop.machines.listed(), vec![0.0; times.len()]);
    for machine in 0..listed.len().max(1) {
        let pace = match listed.get(machine) {
            Some(machine) if case.durations.is_shared() => machine.speed.to_f64(),
            Some(_) => 1.0,
            None => shop.machines.count() as f64,
        };
        let clock = shop.clock_of(machine, last, Micros::MAX);
        let hours = times.iter().map(|&time| pace * to_hours(clock.working(time).max(0)));
        done.iter_mut().zip(hours).for_each(|(done, hours)| *done += hours);
    }
    let shared = case.durations.at_unit_speed();
    let work = |row| shared.as_ref().map_or_else(|| case.shortest_duration(row), |time| time(row));
    Ok((due(&|row| to_hours(work(row))), done))
}

/// The spans between `from` and `to` in which a machine is closed, unless there are over `most`.
pub fn closed_spans(
    shop: &Shop,
    machine: usize,
    from: Micros,
    to: Micros,
    most: usize,
) -> Option<Vec<(Micros, Micros)>> {
    let clock = shop.clock_of(machine, to, Micros::MAX);
    let (mut spans, mut at) = (Vec::new(), from.max(0));
    while at < to {
        let work = clock.working(at);
        let opens = clock.resume(work).clamp(at, to);
        if opens > at {
            spans.push((at, opens));
        }
        if spans.len() > most {
            return None;
        }
        at = open_until(opens..to, |time| clock.working(time)).max(at + 1);
    }
    Some(spans)
}
