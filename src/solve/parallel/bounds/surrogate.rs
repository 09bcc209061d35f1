//! The surrogate relaxation: the work due by each deadline must fit in all machines together.
//!
//! Give each class any weight. An order's work is then its least weighted duration, and the time by
//! a deadline is the weighted sum over the machines. Every plan satisfies the one-machine problem
//! with those figures, so that problem's bound holds.

use crate::Cutoff;
use crate::solve::driver::Reason;
use crate::solve::one_machine::{self, Order};
use crate::solve::parallel::instance::{Instance, MachineClass};

/// The bytes of states that the one-machine solver may work through: about a fifth of a second.
const WORK: usize = 1 << 29;
/// The weight of the slowest class, where classes differ. Rounding it costs a 2000th of the time.
const RESOLUTION: f64 = 1024.0;

/// The orders for each machine from which room to spare costs less than mending a plan without it.
const LONG: usize = 100;

pub struct Surrogate {
    pub bound: i128,
    /// The rows that it keeps, by deadline.
    pub kept: Vec<u32>,
    /// For a long book, rows that are sure to be on time in this turn.
    pub safe: Option<Vec<u32>>,
}

pub fn surrogate(instance: &Instance, cutoff: &Cutoff) -> Result<Surrogate, Reason> {
    let job = |row: u32| &instance.jobs[row as usize];
    let priceless = |&row: &u32| job(row).value == 0;
    let mut rows: Vec<_> = instance.open.iter().copied().filter(|row| !priceless(row)).collect();
    if !rows.iter().all(|&row| instance.is_plain(row)) {
        return Err("releases or penalties would make it weak");
    }
    rows.sort_by_cached_key(|&row| instance.due_rank(row));
    let weights = weights(instance);
    let time_on = |class: &MachineClass, row: u32| {
        let work = Some(class.durations[row as usize]).filter(|&work| work >= 0)?;
        Some(work + class.least_changeovers[job(row).family as usize])
    };
    let work = |row: u32| {
        let classes = instance.classes.iter().zip(&weights);
        classes.filter_map(|(class, weight)| Some(i128::from(time_on(class, row)?) * weight)).min()
    };
    let total: i128 = rows.iter().filter_map(|&row| work(row)).sum();
    // Rounding all down keeps the bound true, as a sum of floors is at most the floor of the sum.
    let common = one_machine::common_factor(
        rows.iter().filter_map(|&row| work(row)).map(|work| work as u128),
    ) as i128;
    let unit = common * (((total / common) >> 60) + 1);
    // A machine can only be busy for a multiple of what divides all its orders' times.
    let grain = |class: &MachineClass| {
        let times = rows.iter().filter_map(|&row| time_on(class, row));
        one_machine::common_factor(times.map(|time| time as u128)) as i64
    };
    let grains: Vec<_> = instance.classes.iter().map(grain).collect();
    // Each machine's last order is a different one, so a class has the last few deadlines' time.
    let mut times = vec![0i128; grains.len()];
    let order = |(at, &row): (usize, &u32)| {
        for ((class, grain), time) in instance.classes.iter().zip(&grains).zip(&mut times) {
            let until = |row: u32| {
                (class.windows[row as usize].due - class.start.free).max(0) / grain * grain
            };
            let replaced = at.checked_sub(class.machines.len()).map_or(0, |at| until(rows[at]));
            *time += i128::from(until(row) - replaced);
        }
        let time: i128 = times.iter().zip(&weights).map(|(time, weight)| time * weight).sum();
        let (duration, deadline) = (work(row).unwrap_or(0) / unit, time.min(total) / unit);
        Order { value: job(row).value, duration: duration as i64, deadline: deadline as i64 }
    };
    let all: Vec<_> = rows.iter().enumerate().map(order).collect();
    // On one machine this is the whole problem.
    let machines = instance.class_of.len();
    let is_exact = machines == 1 && !instance.has_changeovers;
    let (most, kept) = select(&rows, &all, is_exact, cutoff);
    let at_stake: i128 = all.iter().filter(|order| order.duration > 0).map(|o| o.value).sum();
    let is_long = rows.len() >= LONG * machines && weights.len() == 1 && !instance.has_changeovers;
    let safe = (is_long && !is_exact).then(|| {
        let class = &instance.classes[0];
        // An order on the machine that is free first ends by its duration after their mean.
        let with_room = |(&row, order): (&u32, &Order)| {
            let (due, work) = (class.windows[row as usize].due, work(row).unwrap_or(0));
            let time = machines as i128 * (i128::from(due - class.start.free) - work) + work;
            (row, Order { deadline: (time.clamp(0, total) / unit) as i64, ..*order })
        };
        let mut turn: Vec<_> = rows.iter().zip(&all).map(with_room).collect();
        turn.sort_by_cached_key(|order| order.1.deadline);
        let (rows, all): (Vec<_>, Vec<_>) = turn.into_iter().unzip();
        select(&rows, &all, false, cutoff).1
    });
    Ok(Surrogate { bound: instance.settled + at_stake - most, kept, safe })
}

/// The most that one machine can earn from the orders that take time, and the best rows found.
fn select(rows: &[u32], all: &[Order], is_exact: bool, cutoff: &Cutoff) -> (i128, Vec<u32>) {
    let takes_time = |order: &Order| order.duration > 0 && order.duration <= order.deadline;
    let orders: Vec<_> = all.iter().copied().filter(takes_time).collect();
    let budget = if is_exact { usize::MAX } else { WORK.min(orders.len().pow(2) << 10) };
    let outcome = one_machine::run(&orders, cutoff, budget, |_, _| true);
    let mut chosen = outcome.kept.into_iter();
    let is_kept = |order: &Order| match takes_time(order) {
        true => chosen.next().unwrap_or(false),
        false => order.duration == 0,
    };
    let kept = rows.iter().zip(all.iter().map(is_kept)).filter(|&(_, kept)| kept);
    (outcome.most, kept.map(|(&row, _)| row).collect())
}

/// Weights in proportion to the classes' speeds.
fn weights(instance: &Instance) -> Vec<i128> {
    let pace = |class: &MachineClass| {
        let sample = instance.open.iter().step_by(instance.open.len() / 1000 + 1);
        let pairs = sample.filter(|&&row| class.durations[row as usize] > 0).map(|&row| {
            let all = instance.classes.iter().map(|class| class.durations[row as usize]);
            (all.max().unwrap_or(0) as f64, class.durations[row as usize] as f64)
        });
        let (slowest, own) = pairs.fold((1.0, 1.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1));
        (slowest / own).min(1e6)
    };
    let weights: Vec<_> =
        instance.classes.iter().map(|class| (pace(class) * RESOLUTION).round() as i128).collect();
    let common = weights.iter().fold(0, |common, weight| num_integer::gcd(common, *weight));
    weights.iter().map(|weight| weight / common).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::parallel::instance::{ListScheduler, Solution};
    use crate::solve::testing::{Book, Order, unlimited};

    fn bound(book: &Book) -> Result<i128, Reason> {
        surrogate(&book.instance(), &unlimited()).map(|found| found.bound)
    }

    #[test]
    fn each_machine_has_a_last_order_of_its_own() {
        // Both machines could work until 5 only if two orders were due then.
        let orders = [(7, 2, 2), (8, 2, 2), (9, 2, 2), (10, 4, 5), (11, 1, 2)];
        assert_eq!(
            bound(&Book::plain(orders.map(|(a, b, c)| Order::new(a, b, c)).into(), 2)),
            Ok(15)
        );
    }

    #[test]
    fn the_safe_rows_are_on_time_and_near_the_bound() {
        let mut random = fastrand::Rng::with_seed(1);
        let order = |_| Order::new(random.i64(1..99), random.i64(1..99), random.i64(999..9999));
        let instance = Book::plain((0..2000).map(order).collect(), 4).instance();
        let found = surrogate(&instance, &unlimited()).unwrap();
        let (safe, mut scheduler) = (found.safe.unwrap(), ListScheduler::new(&instance));
        scheduler.offer(safe.clone());
        assert_eq!(scheduler.sequences.concat().len(), safe.len());
        assert!(Solution::new(&instance, scheduler.sequences).cost < found.bound * 103 / 100);
    }

    #[test]
    fn deadlines_in_one_tick_go_by_working_time() {
        let orders = vec![Order::new(9, 60, 165), Order::new(7, 60, 120), Order::new(1, 120, 900)];
        let mut book = Book::plain(orders, 1);
        book.machines[0].ready = 30;
        assert_eq!(bound(&book), Ok(0));
        book.orders[2].release = 60;
        assert!(bound(&book).is_err());
    }
}
