//! Puts lost orders into the slack between the others, as early as they fit and the shortest first.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::timing::Timing;
use super::tuning::TUNING;
use crate::LeanSort;
use crate::solve::parallel::instance::{MachineClass, State};

/// A machine's orders, as they are dealt out.
struct Queue<'a> {
    class: &'a MachineClass,
    state: State,
    made: Vec<u32>,
    /// The orders that keep value, the last first, and the latest that each may finish.
    kept: Vec<(u32, i64)>,
    /// Lost orders that stay on this machine, the last first.
    own: Vec<u32>,
}

impl Timing<'_> {
    /// A plan that loses no more. `earlier` has the machine and the turn that an order had before,
    /// and a lost order keeps those as far as it can.
    pub fn fill(&self, plan: &[Vec<u32>], earlier: &[Option<(u32, usize)>]) -> Vec<Vec<u32>> {
        let instance = self.instance;
        let (mut queues, mut lost) = (Vec::new(), Vec::new());
        for (machine, rows) in plan.iter().enumerate() {
            queues.push(self.queue(instance.class(machine), rows, |row| lost.push((row, machine))));
        }
        let turn = |row: u32| earlier.get(row as usize).copied().flatten();
        lost.lean_sort_by_key(|&(row, _)| Reverse(turn(row)));
        lost.retain(|&(row, _)| {
            let home = turn(row).map(|(machine, _)| machine as usize);
            let home = home.filter(|&home| instance.class(home).durations[row as usize] >= 0);
            home.map(|machine| queues[machine].own.push(row)).is_none()
        });
        let release = |row: u32| instance.jobs[row as usize].release;
        lost.lean_sort_by_key(|&(row, _)| Reverse(release(row)));
        let mut waiting = BTreeSet::new();
        let mut free: BinaryHeap<_> =
            (0..plan.len()).map(|machine| Reverse((0, machine))).collect();
        while let Some(Reverse((now, machine))) = free.pop() {
            while let Some((row, home)) = lost.pop_if(|order| release(order.0) <= now) {
                waiting.insert((instance.class(home).durations[row as usize], row, home));
            }
            let queue = &mut queues[machine];
            let next = queue.kept.last().copied();
            let fits = |row: u32| {
                let after = || instance.after(queue.class, queue.state, row);
                queue.class.durations[row as usize] >= 0
                    && next.is_none_or(|(next, limit)| {
                        instance.finish(queue.class, after(), next) <= limit
                    })
            };
            let is_due =
                |row: u32| next.is_none_or(|(next, _)| turn(row) < turn(next)) && fits(row);
            let found = || waiting.iter().take(TUNING.tried).find(|entry| fits(entry.1)).copied();
            let row = if queue.own.last().is_some_and(|&row| is_due(row)) {
                queue.own.pop()
            } else if let Some(entry) = found() {
                waiting.take(&entry).map(|entry| entry.1)
            } else {
                queue.kept.pop().map(|entry| entry.0)
            };
            let until = row.map(|row| {
                queue.made.push(row);
                queue.state = instance.after(queue.class, queue.state, row);
                self.finish(queue.class, queue.state, row)
            });
            let until = until.or_else(|| lost.last().map(|order| release(order.0)));
            free.extend(until.map(|until| Reverse((until, machine))));
        }
        waiting.into_iter().for_each(|(_, row, home)| queues[home].made.push(row));
        queues.into_iter().map(|queue| queue.made).collect()
    }

    fn queue<'a>(
        &self,
        class: &'a MachineClass,
        rows: &[u32],
        mut lose: impl FnMut(u32),
    ) -> Queue<'a> {
        let (instance, mut state, mut kept) = (self.instance, class.start, Vec::new());
        for &row in rows {
            match instance.step(class, state, row).filter(|_| instance.jobs[row as usize].value > 0)
            {
                Some((next, _)) => {
                    state = next;
                    kept.push((row, self.limit(class, row, state.free)));
                }
                None => lose(row),
            }
        }
        kept.reverse();
        for at in 1..kept.len() {
            let ((next, limit), family) =
                (kept[at - 1], |row: u32| instance.jobs[row as usize].family);
            let work =
                class.durations[next as usize] + class.changeover(family(kept[at].0), family(next));
            kept[at].1 = kept[at].1.min(limit - work);
        }
        Queue { class, state: class.start, made: Vec::new(), kept, own: Vec::new() }
    }
}
