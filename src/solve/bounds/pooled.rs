//! Pooling: the work due by each deadline must fit in all machines together.
//!
//! Give each bank any weight. An order's work is then its least weighted duration, and the time by
//! a deadline is the weighted sum over the machines. Every plan satisfies the one-machine problem
//! with those figures, so that problem's bound holds.

use crate::Cutoff;
use crate::solve::instance::{Bank, Instance};
use crate::solve::one_machine::{self, Order};

/// The bytes of states that the one-machine solver may work through: about a fifth of a second.
const WORK: usize = 1 << 29;
/// The weight of the slowest bank, where banks differ. Rounding it costs a 2000th of the time.
const RESOLUTION: f64 = 1024.0;

pub struct Pooled {
    pub bound: i128,
    /// The rows that it keeps, by deadline.
    pub kept: Vec<u32>,
}

/// `None` where releases or penalties would make the bound weak.
pub fn pooled(instance: &Instance, cutoff: &Cutoff) -> Option<Pooled> {
    let job = |row: u32| &instance.jobs[row as usize];
    let priceless = |&row: &u32| job(row).value == 0;
    let mut rows: Vec<_> = instance.open.iter().copied().filter(|row| !priceless(row)).collect();
    if !rows.iter().all(|&row| instance.is_plain(row)) {
        return None;
    }
    rows.sort_by_cached_key(|&row| instance.due_rank(row));
    let (weights, changeovers) = (weights(instance), instance.least_changeovers());
    let banks = || instance.banks.iter().zip(&weights);
    let work = |row: u32| {
        let least = changeovers[job(row).family as usize];
        let times = banks().map(|(bank, weight)| (bank.durations[row as usize], weight));
        times.filter(|&(time, _)| time >= 0).map(|(time, w)| i128::from(time + least) * w).min()
    };
    let total: i128 = rows.iter().filter_map(|&row| work(row)).sum();
    // Rounding all down keeps the bound true, as a sum of floors is at most the floor of the sum.
    let common = one_machine::common_factor(
        rows.iter().filter_map(|&row| work(row)).map(|work| work as u128),
    ) as i128;
    let unit = common * (((total / common) >> 60) + 1);
    // A machine can only be busy for a multiple of what divides all its orders' times.
    let grain = |bank: &Bank| {
        let times = rows.iter().filter(|&&row| bank.durations[row as usize] >= 0);
        let times =
            times.map(|&row| bank.durations[row as usize] + changeovers[job(row).family as usize]);
        one_machine::common_factor(times.map(|time| time as u128)) as i64
    };
    let grains: Vec<_> = instance.banks.iter().map(grain).collect();
    // Each machine's last order is a different one, so a bank has the last few deadlines' time.
    let mut times = vec![0i128; grains.len()];
    let order = |(at, &row): (usize, &u32)| {
        for ((bank, grain), time) in instance.banks.iter().zip(&grains).zip(&mut times) {
            let until = |row: u32| {
                (bank.windows[row as usize].due - bank.start.free).max(0) / grain * grain
            };
            let replaced = at.checked_sub(bank.machines.len()).map_or(0, |at| until(rows[at]));
            *time += i128::from(until(row) - replaced);
        }
        let time: i128 = times.iter().zip(&weights).map(|(time, weight)| time * weight).sum();
        let (duration, deadline) = (work(row).unwrap_or(0) / unit, time.min(total) / unit);
        Order { value: job(row).value, duration: duration as i64, deadline: deadline as i64 }
    };
    let all: Vec<_> = rows.iter().enumerate().map(order).collect();
    let takes_time = |order: &Order| order.duration > 0 && order.duration <= order.deadline;
    let orders: Vec<_> = all.iter().copied().filter(takes_time).collect();
    // On one machine this is the whole problem.
    let is_exact = instance.bank_of.len() == 1 && instance.changeovers.is_none();
    let budget = if is_exact { usize::MAX } else { WORK.min(orders.len().pow(2) << 10) };
    let outcome = one_machine::run(&orders, cutoff, budget, |_, _| true);

    let mut chosen = outcome.kept.into_iter();
    let is_kept = |order: &Order| match takes_time(order) {
        true => chosen.next().unwrap_or(false),
        false => order.duration == 0,
    };
    let kept = rows.iter().zip(all.iter().map(is_kept)).filter(|&(_, kept)| kept);
    let at_stake: i128 = all.iter().filter(|order| order.duration > 0).map(|o| o.value).sum();
    let bound = instance.settled + at_stake - outcome.most;
    Some(Pooled { bound, kept: kept.map(|(&row, _)| row).collect() })
}

/// Weights in proportion to the banks' speeds.
fn weights(instance: &Instance) -> Vec<i128> {
    let pace = |bank: &Bank| {
        let sample = instance.open.iter().step_by(instance.open.len() / 1000 + 1);
        let pairs = sample.filter(|&&row| bank.durations[row as usize] > 0).map(|&row| {
            let all = instance.banks.iter().map(|bank| bank.durations[row as usize]);
            (all.max().unwrap_or(0) as f64, bank.durations[row as usize] as f64)
        });
        let (slowest, own) = pairs.fold((1.0, 1.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1));
        (slowest / own).min(1e6)
    };
    let weights: Vec<_> =
        instance.banks.iter().map(|bank| (pace(bank) * RESOLUTION).round() as i128).collect();
    let common = weights.iter().fold(0, |common, weight| num_integer::gcd(common, *weight));
    weights.iter().map(|weight| weight / common).collect()
}
