//! Completes a solution with the orders that lose their whole value.

use super::list_scheduler::ListScheduler;
use super::solution::Solution;
use super::types::{Instance, State};
use crate::model::Turn;

/// All rows, machine by machine in running sequence, and the machine of each row.
///
/// A lost order that had one of the `earlier` turns keeps its machine.
pub fn complete(
    instance: &Instance,
    solution: &Solution,
    earlier: &[Turn],
) -> (Vec<i64>, Vec<u32>) {
    let mut scheduler = ListScheduler::new(instance);
    let mut placed = vec![false; instance.jobs.len()];
    for (machine, sequence) in solution.sequences.iter().enumerate() {
        sequence.iter().for_each(|&row| scheduler.give(row, machine));
    }
    solution
        .sequences
        .iter()
        .chain(&instance.held)
        .flatten()
        .for_each(|&row| placed[row as usize] = true);
    let mut lost: Vec<_> = (0..placed.len() as u32).filter(|&row| !placed[row as usize]).collect();
    lost.sort_by_cached_key(|&row| instance.jobs[row as usize].release);
    // A changeover can be shorter by way of another family, so one order can make room for more.
    loop {
        let before = lost.len();
        lost = scheduler.offer(lost);
        if lost.len() == before || !instance.has_changeovers {
            break;
        }
    }

    let kept: Vec<_> =
        scheduler.sequences.iter().map(Vec::len).zip(scheduler.states.clone()).collect();
    let mut is_waiting = vec![false; placed.len()];
    lost.iter().for_each(|&row| is_waiting[row as usize] = true);
    for &Turn { row, machine, .. } in earlier {
        let can_make = instance.class(machine as usize).durations[row as usize] >= 0;
        if can_make && std::mem::take(&mut is_waiting[row as usize]) {
            scheduler.give(row, machine as usize);
        }
    }
    for row in lost.into_iter().filter(|&row| is_waiting[row as usize]) {
        let (machine, _) = scheduler.choose(row).expect("each order has a machine");
        scheduler.give(row, machine);
    }
    for (machine, (count, state)) in
        kept.into_iter().enumerate().filter(|_| instance.has_changeovers)
    {
        keep_lost(instance, machine, state, &mut scheduler.sequences[machine][count..]);
    }
    instance.with_held(&scheduler.sequences)
}

/// Makes sure that no order of the tail keeps value thanks to a lost one before it, since the bound
/// covers only plans in which lost orders come last.
///
/// Each is lost if it comes first. So once the one that would start latest has come first, all are.
fn keep_lost(instance: &Instance, machine: usize, state: State, tail: &mut [u32]) {
    let (class, mut at) = (instance.class(machine), state);
    let is_saved = |&row: &u32| {
        let before = at;
        at = instance.after(class, at, row);
        instance.step(class, before, row).is_some()
    };
    if tail.iter().any(is_saved) {
        let start = |row: u32| instance.finish(class, state, row) - class.durations[row as usize];
        let latest = (0..tail.len()).max_by_key(|&at| start(tail[at])).unwrap_or(0);
        tail[..=latest].rotate_right(1);
    }
}
