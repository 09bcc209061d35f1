//! Finds teams with which the pinned steps can all start on time.
//!
//! Those steps and all that they wait for are listed by urgency. A depth-first search then tries
//! each machine for each pinned step, and remembers the states from which it found no way.

use foldhash::HashSet;

use super::latest::pinned_begins;
use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::timing::{Loading, Mark, NONE, Pick, Tick, Timelines};
use crate::{Cutoff, LeanSort};

/// The most placements that are tried.
const TRIES: usize = 1_000_000;

/// A plan of those steps alone. If there is no way, some miss their pins.
pub fn skeleton(instance: &Instance, cutoff: &Cutoff) -> Solution {
    let begins = pinned_begins(instance);
    let mut builder = Builder::new(instance);
    builder.start();
    let nodes = (0..instance.nodes.len() as u32).filter(|&node| !builder.is_placed(node));
    let mut list: Vec<_> = nodes.filter(|&node| begins[node as usize] < Tick::MAX).collect();
    // The longest step of a load has to lead it.
    let length = |node: u32| if instance.has_ovens() { -instance.node(node).duration } else { 0 };
    list.lean_sort_by_key(|&node| (begins[node as usize], length(node)));
    let picks = search(&builder, &list, cutoff).unwrap_or_default();
    for (at, &node) in list.iter().enumerate() {
        builder.catch_up(node);
        if !builder.is_placed(node) {
            builder.push(node, picks.get(at).copied().unwrap_or(Pick::SOONEST));
        }
    }
    builder.solution
}

fn search(builder: &Builder, list: &[u32], cutoff: &Cutoff) -> Option<Vec<Pick>> {
    let (instance, plant) = (builder.instance, &builder.instance.plant);
    let (mut marks, mut failed): (Vec<Mark>, _) = (builder.marks.clone(), HashSet::default());
    let mut path =
        vec![(builder.timelines.clone(), picks(instance, &builder.timelines, *list.first()?))];
    let mut taken = Vec::new();
    for tries in 0..TRIES {
        cutoff.check_at(tries).ok()?;
        let depth = path.len().checked_sub(1)?;
        taken.truncate(depth);
        let Some(pick) = path[depth].1.pop() else {
            failed.insert(state(instance, &path.pop()?.0, list[depth]));
            continue;
        };
        let (node, mut timelines) = (instance.node(list[depth]), path[depth].0.clone());
        let gate = instance.gate(list[depth], |other| marks[other as usize]);
        let run = timelines.place(
            plant,
            (node, &gate),
            (pick, Loading::Any),
            &mut vec![0; node.team.len()],
        );
        marks[list[depth] as usize] = node.mark(&run);
        taken.push(pick);
        match list.get(depth + 1) {
            _ if run.miss > 0 && node.pin().is_some() => {}
            None => return Some(taken),
            Some(&next) if !failed.contains(&state(instance, &timelines, next)) => {
                let picks = picks(instance, &timelines, next);
                path.push((timelines, picks));
            }
            Some(_) => {}
        }
    }
    None
}

/// The most promising comes last.
fn picks(instance: &Instance, timelines: &Timelines, at: u32) -> Vec<Pick> {
    let (node, mut all) = (instance.node(at), Vec::new());
    let Some(pin) = node.pin() else { return vec![Pick::SOONEST] };
    for (mode, way) in node.modes.clone().zip(instance.modes(at)) {
        let class = instance.plant.class(way);
        for (slot, own) in class.slots.clone().zip(&timelines.slots[class.slots.clone()]) {
            let rank = (
                class.changeover(own.family, node.family),
                (pin - own.free).max(0),
                mode,
                own.family,
            );
            all.push((rank, Pick::Machine(mode, slot as u32)));
        }
    }
    all.lean_sort_by_key(|choice| std::cmp::Reverse(choice.0));
    all.dedup_by_key(|choice| choice.0);
    all.into_iter().map(|choice| choice.1).collect()
}

/// What matters of the slots from a node on. One that has been idle for long is as good as new.
fn state(instance: &Instance, timelines: &Timelines, node: u32) -> (u32, Vec<(Tick, u32)>) {
    let (plant, mut all) = (&instance.plant, Vec::new());
    let now = instance.node(node).pin().map_or(Tick::MIN, |pin| pin - instance.node(node).setup);
    for class in &plant.classes {
        let (first, longest) =
            (all.len(), class.changeovers.as_ref().map_or(0, |table| table.longest));
        all.extend(timelines.slots[class.slots.clone()].iter().map(|slot| {
            if plant.after(class.hours, slot.free, longest) <= now {
                (0, NONE)
            } else {
                (slot.free, slot.family)
            }
        }));
        all[first..].sort_unstable();
    }
    (node, all)
}
