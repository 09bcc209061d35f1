//! Shares the annealing of a plan among the threads.

use super::anneal::Annealer;
use super::line::Line;
use super::timing::Timing;
use super::tuning::TUNING;
use crate::{Cutoff, threads};

/// Some machines, and a line of each.
type Part<'a> = (Vec<usize>, Vec<Line<'a>>);

impl<'a> Timing<'a> {
    /// Improves the last aim, in about that many `steps` for each thread.
    pub fn improve(
        &self,
        plan: &mut Vec<Vec<u32>>,
        steps: u64,
        random: &mut fastrand::Rng,
        cutoff: &Cutoff,
    ) {
        let orders = plan.iter().map(Vec::len).sum::<usize>() as f64;
        for share in TUNING.rounds {
            if cutoff.check().is_err() {
                return;
            }
            let parts = self.parts(plan, random);
            // With few parts, threads race.
            let runners = (threads::workers() / parts.len()).max(1);
            let each = share * steps as f64 * (threads::workers() / runners) as f64 / orders;
            let tasks = parts.iter().flat_map(|part| std::iter::repeat_n(part, runners));
            let tasks: Vec<_> = tasks.map(|part| (&part.1, random.fork())).collect();
            let mut results = threads::map(tasks.into_iter(), |(lines, random)| {
                let steps = each * lines.iter().map(|line| line.rows.len()).sum::<usize>() as f64;
                Annealer::new(*self, lines.clone(), random).run(steps as u64, cutoff)
            })
            .into_iter();
            let mut new = vec![Vec::new(); plan.len()];
            for (machines, _) in &parts {
                let (_, best) =
                    results.by_ref().take(runners).min().expect("each part has a runner");
                machines.iter().zip(best).for_each(|(&machine, rows)| new[machine].extend(rows));
            }
            if self.rank_of(&new) <= self.rank_of(plan) {
                *plan = new;
            }
        }
    }

    /// Cuts a large plan by machines, and by time, into parts that can change apart.
    fn parts(&self, plan: &[Vec<u32>], random: &mut fastrand::Rng) -> Vec<Part<'a>> {
        let (instance, (width, length)) = (self.instance, TUNING.part);
        let mut machines: Vec<_> = (0..plan.len()).collect();
        random.shuffle(&mut machines);
        let mut parts = Vec::new();
        for team in machines.chunks(plan.len().div_ceil(plan.len().div_ceil(width))) {
            let finishes = |&machine: &usize| -> Vec<_> {
                let (class, mut state) = (instance.class(machine), instance.class(machine).start);
                let finish = |&row: &u32| {
                    state = instance.after(class, state, row);
                    self.finish(class, state, row)
                };
                plan[machine].iter().map(finish).collect()
            };
            let finishes: Vec<_> = team.iter().map(finishes).collect();
            let (mut times, size) = (finishes.concat(), length * team.len());
            times.sort_unstable();
            let first = if times.len() > size { random.usize(size / 2..size) } else { size };
            let mut rest: Vec<_> =
                team.iter().map(|&machine| Some((0, instance.class(machine).start))).collect();
            for cut in times.iter().copied().skip(first).step_by(size).chain([i64::MAX]) {
                let line = |((&machine, finishes), rest): ((&usize, &Vec<i64>), &mut Option<_>)| {
                    let (from, state) = rest.take()?;
                    let to = finishes
                        .partition_point(|&finish| finish <= cut)
                        .max(from + 1)
                        .min(finishes.len());
                    let (rows, goes_on) = (plan[machine][from..to].to_vec(), to < finishes.len());
                    let line = Line::new(self, instance.class(machine), state, rows, goes_on);
                    *rest = goes_on.then_some((to, line.last().state));
                    Some((machine, line))
                };
                parts.push(team.iter().zip(&finishes).zip(&mut rest).filter_map(line).unzip());
            }
        }
        parts.retain(|part: &Part| !part.0.is_empty());
        parts
    }
}
