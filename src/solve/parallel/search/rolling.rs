//! Builds a plan from its beginning to its end, by a rolling horizon that the prices look past.
//!
//! Each step anneals the orders of two periods, and keeps those of the first. An order may be put off,
//! for what it would cost later with the price of its time. So each goes where the whole book needs
//! it, which no small change to a plan can see.

use std::sync::Arc;

use foldhash::HashMap;

use super::anneal::Annealer;
use super::subproblem::Segment;
use crate::LeanSort;
use crate::solve::driver::{Reason, tuning};
use crate::solve::parallel::bounds::Prices;
use crate::solve::parallel::instance::{Instance, Solution};

// From trials on the benchmarks' workshop books.
tuning! {
    /// The most machines, and the fewest orders on each.
    most_machines: usize = 32,
    least_orders: usize = 32,
    /// A period, in mean durations.
    period: f64 = 4.0,
    /// The waiting work that a step is offered, in periods of all machines, and its most orders for each.
    offered: f64 = 1.6,
    most_offered: usize = 40,
    /// Prices promise more than later steps can keep, so putting an order off counts this many times.
    delay: f64 = 1.12,
    /// The most periods of all orders together.
    most_entries: usize = 8_000_000,
}

/// An order's least cost with the price of its time, by the period in which it starts.
struct Outlook {
    row: u32,
    first: usize,
    within: Vec<f32>,
    /// In that period or any later one, or else lost.
    onward: Vec<f32>,
}

pub struct Rolling {
    /// The ticks in a period.
    period: i64,
    /// By first period.
    outlooks: Vec<Outlook>,
    pub steps: u64,
}

impl Rolling {
    pub fn new(instance: &Instance, prices: &Prices) -> Result<Self, Reason> {
        let (first, machines) = (&instance.classes[0], instance.class_of.len());
        if machines > TUNING.most_machines || instance.open.len() < TUNING.least_orders * machines {
            return Err("it suits long plans on a few machines");
        } else if instance.classes.iter().any(|class| !Arc::ptr_eq(&class.windows, &first.windows))
        {
            return Err("the machines keep unlike hours");
        }
        let work: f64 = instance.open.iter().map(|&row| instance.shortest(row) as f64).sum();
        let period = (TUNING.period * work / instance.open.len() as f64) as i64 + 1;
        let (mut outlooks, mut steps, mut entries) = (Vec::new(), 0, 0);
        for &row in &instance.open {
            let window = first.windows[row as usize];
            let lost = instance.jobs[row as usize].value as f32;
            let place =
                |start: i64| (start.min(prices.grid.end().max(window.release)) / period) as usize;
            let (from, to) = (place(window.release), place(window.latest.max(window.release)));
            entries += to - from + 1;
            (entries <= TUNING.most_entries)
                .then_some(())
                .ok_or("the orders' windows are too wide")?;
            let mut within = vec![f32::MAX; to - from + 1];
            for (at, class) in instance.classes.iter().enumerate() {
                prices.options(instance, at, row, |finish, cost| {
                    let own = &mut within[place(finish - class.durations[row as usize]) - from];
                    (*own, steps) = (own.min(prices.to_f64(cost) as f32), steps + 1);
                });
            }
            let mut onward = within.clone();
            onward.iter_mut().rfold(lost, |least, cost| {
                *cost = cost.min(least);
                *cost
            });
            outlooks.push(Outlook { row, first: from, within, onward });
        }
        outlooks.lean_sort_by_key(|outlook| outlook.first);
        Ok(Self { period, outlooks, steps })
    }

    /// A plan, from about that much `work` for each order, and the steps that it took.
    pub fn build(
        &self,
        annealer: &Annealer,
        prices: &Prices,
        work: u64,
        random: &mut fastrand::Rng,
    ) -> (Solution, u64) {
        let (instance, machines) = (annealer.instance, annealer.instance.class_of.len());
        let empty = |machine| Segment {
            machine,
            state: instance.class(machine).start,
            rows: Vec::new(),
            guard: None,
        };
        let (mut part, mut sequences): (Vec<_>, _) =
            ((0..machines).map(empty).collect(), vec![Vec::new(); machines]);
        let (mut coming, mut active) = (self.outlooks.iter().peekable(), Vec::<&Outlook>::new());
        let (mut now, mut steps) = (0, 0);
        while annealer.cutoff.check().is_ok() {
            match coming.peek() {
                Some(next) if active.is_empty() => now = now.max(next.first),
                None if active.is_empty() => break,
                _ => {}
            }
            active.extend(std::iter::from_fn(|| coming.next_if(|outlook| outlook.first < now + 2)));
            let end = (now as i64 + 2) * self.period;
            let price =
                prices.to_f64(prices.between(0, end, end + self.period)) / self.period as f64;
            let later = |outlook: &Outlook| {
                let lost = instance.jobs[outlook.row as usize].value as f64;
                let later =
                    outlook.onward.get(now + 2 - outlook.first).map_or(lost, |&cost| cost.into());
                (later * TUNING.delay + 1e-6 * lost).min(lost)
            };
            let values: HashMap<_, _> =
                active.iter().map(|outlook| (outlook.row, later(outlook))).collect();
            let mut pool = self.shortlist(instance, (&active, &part), now, &values);
            let orders = pool.len() + part.iter().map(|line| line.rows.len()).sum::<usize>();
            let terms = (|row| values[&row], Some((end, price)));
            steps += 20 * active.len() as u64;
            steps +=
                annealer.anneal_at((&mut part, &mut pool), terms, work * orders as u64 / 3, random);
            now += 1;
            let mut kept = foldhash::HashSet::default();
            for (segment, sequence) in part.iter_mut().zip(&mut sequences) {
                let class = instance.class(segment.machine);
                while let Some(&row) =
                    segment.rows.first().filter(|_| segment.state.free < now as i64 * self.period)
                {
                    segment.state = instance.after(class, segment.state, row);
                    sequence.push(segment.rows.remove(0));
                    kept.insert(row);
                }
            }
            let is_placed = |row| part.iter().any(|line| line.rows.contains(&row));
            let can_wait = |outlook: &Outlook| {
                instance.classes[0].windows[outlook.row as usize].latest >= now as i64 * self.period
                    && (now < outlook.first + outlook.within.len()
                        || !kept.is_empty()
                        || part.iter().any(|line| !line.rows.is_empty()))
            };
            active.retain(|outlook| {
                !kept.contains(&outlook.row) && (can_wait(outlook) || is_placed(outlook.row))
            });
        }
        (Solution::new(instance, sequences), steps)
    }

    /// The waiting orders that gain most by starting in these two periods, with more work than fits.
    fn shortlist(
        &self,
        instance: &Instance,
        (active, part): (&[&Outlook], &[Segment]),
        now: usize,
        later: &HashMap<u32, f64>,
    ) -> Vec<u32> {
        let waiting = active
            .iter()
            .filter(|outlook| part.iter().all(|line| !line.rows.contains(&outlook.row)));
        let regret = |outlook: &&Outlook| {
            let places = [now, now + 1]
                .map(|at| at.saturating_sub(outlook.first).min(outlook.within.len() - 1));
            let own = f64::from(outlook.within[places[0]].min(outlook.within[places[1]]));
            ((own - later[&outlook.row]) / (instance.shortest(outlook.row) + 1) as f64, outlook.row)
        };
        let mut ranked: Vec<_> = waiting.map(regret).collect();
        ranked.lean_sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut room = TUNING.offered * self.period as f64 * part.len() as f64;
        let fits = |&row: &u32| {
            let had_room = room > 0.0;
            room -= instance.shortest(row) as f64;
            had_room
        };
        ranked
            .into_iter()
            .map(|ranked| ranked.1)
            .take_while(fits)
            .take(TUNING.most_offered * part.len())
            .collect()
    }
}
