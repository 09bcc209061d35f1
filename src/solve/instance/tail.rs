//! Completes a draft with the orders that lose their whole value.

use super::dealer::Dealer;
use super::draft::Draft;
use super::types::{Instance, State};
use crate::model::Turn;

/// All rows, machine by machine in running sequence, and the machine of each row.
///
/// A lost order that had one of the `earlier` turns keeps its machine.
pub fn complete(instance: &Instance, draft: &Draft, earlier: &[Turn]) -> (Vec<i64>, Vec<u32>) {
    let mut dealer = Dealer::new(instance);
    let mut placed = vec![false; instance.jobs.len()];
    for (machine, route) in draft.routes.iter().enumerate() {
        route.iter().for_each(|&row| dealer.give(row, machine));
    }
    draft
        .routes
        .iter()
        .chain(&instance.held)
        .flatten()
        .for_each(|&row| placed[row as usize] = true);
    let mut lost: Vec<_> = (0..placed.len() as u32).filter(|&row| !placed[row as usize]).collect();
    lost.sort_by_cached_key(|&row| instance.jobs[row as usize].release);
    // A changeover can be shorter by way of another family, so one order can make room for more.
    loop {
        let before = lost.len();
        lost = dealer.offer(lost);
        if lost.len() == before || instance.changeovers.is_none() {
            break;
        }
    }

    let kept: Vec<_> = dealer.routes.iter().map(Vec::len).zip(dealer.states.clone()).collect();
    let mut is_waiting = vec![false; placed.len()];
    lost.iter().for_each(|&row| is_waiting[row as usize] = true);
    for &Turn { row, machine, .. } in earlier {
        let can_make = instance.bank(machine as usize).durations[row as usize] >= 0;
        if can_make && std::mem::take(&mut is_waiting[row as usize]) {
            dealer.give(row, machine as usize);
        }
    }
    for row in lost.into_iter().filter(|&row| is_waiting[row as usize]) {
        let (machine, _) = dealer.choose(row).expect("each order has a machine");
        dealer.give(row, machine);
    }
    let (mut sequence, mut machines) = (Vec::with_capacity(placed.len()), vec![0; placed.len()]);
    for (machine, (mut route, (count, state))) in dealer.routes.into_iter().zip(kept).enumerate() {
        if instance.changeovers.is_some() {
            keep_lost(instance, machine, state, &mut route[count..]);
        }
        for &row in instance.held[machine].iter().chain(&route) {
            sequence.push(row.into());
            machines[row as usize] = machine as u32;
        }
    }
    (sequence, machines)
}

/// Makes sure that no order of the tail keeps value thanks to a lost one before it, since the bound
/// covers only plans in which lost orders come last.
///
/// Each is lost if it comes first. So once the one that would start latest has come first, all are.
fn keep_lost(instance: &Instance, machine: usize, state: State, tail: &mut [u32]) {
    let (bank, mut at) = (instance.bank(machine), state);
    let is_saved = |&row: &u32| {
        let before = at;
        at = instance.after(bank, at, row);
        instance.step(bank, before, row).is_some()
    };
    if tail.iter().any(is_saved) {
        let start = |row: u32| instance.finish(bank, state, row) - bank.durations[row as usize];
        let latest = (0..tail.len()).max_by_key(|&at| start(tail[at])).unwrap_or(0);
        tail[..=latest].rotate_right(1);
    }
}
