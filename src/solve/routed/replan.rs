//! Mends an earlier plan.

use foldhash::HashMap;

use super::instance::{Builder, Instance, Rest, Solution};
use super::policy;
use super::search::{Scope, fill, skeleton};
use super::shared::Shared;
use crate::model::{Aim, Aims, Settings, Turn};
use crate::solve::driver::{Goal, tuning};
use crate::timing::{NONE, Pick};
use crate::{Cutoff, LeanSort};

tuning! {
    /// The share of the effort and of the time that goes into placing new steps.
    effort: f64 = 0.03,
    time: f64 = 0.2,
}

/// The plan that keeps the `turns`, with the steps that have none fitted in.
pub fn mend(instance: &Instance, turns: &[Turn], settings: &Settings, cutoff: &Cutoff) -> Solution {
    let (mut plan, is_kept) = follow(instance, turns);
    if plan.figures.breaches > 0
        && let Some(rest) = Rest::new(instance, &skeleton(instance, cutoff))
    {
        let around = rest.lifted(&follow(&rest.instance, turns).0);
        plan = if around.is_better_than(&plan) { around } else { plan };
    }
    let jobs = instance.jobs.len();
    let (mut is_new, mut is_changed) = (vec![true; jobs], vec![false; jobs]);
    for ((at, node), is_kept) in (0..).zip(&instance.nodes).zip(is_kept) {
        let is_late =
            instance.due(at).is_some_and(|due| due.is_must && plan.done(instance, at) > due.by);
        is_new[node.job as usize] &= is_kept.is_none() && !node.is_running();
        is_changed[node.job as usize] |=
            is_late || plan.runs[at as usize].miss > 0 || is_kept != Some(true) && !node.is_join();
    }
    let changed: Vec<_> = (0..jobs as u32).filter(|&job| is_changed[job as usize]).collect();
    if changed.is_empty() || cutoff.check().is_err() {
        return plan;
    }
    let filled = fill(instance, &plan, &is_new);
    if !plan.is_better_than(&filled) {
        plan = filled;
    }
    let effort = Some(TUNING.effort * settings.effort.unwrap_or(1.0).max(1.0));
    let brief = Settings { effort, gap: 0.0, ..*settings };
    for aims in [Aims::default(), [Aim::Soonest].into_iter().collect()] {
        let mut shared = Shared::new(instance, plan, aims);
        policy::run(
            &mut shared,
            (&brief, Goal::Other),
            (Scope::Jobs(&changed), true),
            &cutoff.part(TUNING.time),
        );
        plan = shared.best;
    }
    plan
}

/// Runs the `turns` one after another, and then the other nodes. It also says of each node that
/// has a turn whether it keeps its machine.
pub fn follow(instance: &Instance, turns: &[Turn]) -> (Solution, Vec<Option<bool>>) {
    let mut builder = Builder::new(instance);
    let is_kept = take_turns(&mut builder, turns);
    (builder.finish(), is_kept)
}

/// The plan of the `turns` alone, after all that a builder has.
pub fn follow_only(so_far: &Builder, turns: &[Turn]) -> Solution {
    let mut builder = so_far.clone();
    take_turns(&mut builder, turns);
    builder.solution
}

fn take_turns(builder: &mut Builder, turns: &[Turn]) -> Vec<Option<bool>> {
    let instance = builder.instance;
    let nodes: HashMap<_, _> = instance.nodes.iter().map(|node| node.row).zip(0..).collect();
    let slots: HashMap<_, _> = instance.plant.machines.iter().copied().zip(0..).collect();
    let mut is_kept = vec![None; instance.nodes.len()];
    let mut turns: Vec<_> =
        turns.iter().filter_map(|turn| Some((turn, *nodes.get(&turn.row)?))).collect();
    turns.lean_sort_by_key(|&(_, node)| !instance.node(node).is_running());
    let is_oven = |slot: u32| {
        instance
            .plant
            .classes
            .iter()
            .any(|class| class.capacity.is_some() && class.slots.contains(&(slot as usize)))
    };
    let mut loads = HashMap::<_, Vec<_>>::default();
    for &(turn, node) in turns.iter().filter(|_| instance.has_ovens()) {
        if let Some(&slot) = slots.get(&turn.machine).filter(|&&slot| is_oven(slot)) {
            loads.entry((turn.machine, turn.start)).or_insert_with(|| vec![slot]).push(node);
        }
    }
    for (turn, node) in turns {
        if !instance.node(node).is_running() || instance.has_ovens() {
            builder.start();
        }
        if let Some(load) = loads.remove(&(turn.machine, turn.start)) {
            load[1..].iter().for_each(|&node| builder.catch_up(node));
            let left: Vec<_> =
                load[1..].iter().copied().filter(|&node| !builder.is_placed(node)).collect();
            left.chunks(left.len().max(1)).for_each(|nodes| builder.push_load(nodes, load[0]));
        }
        builder.catch_up(node);
        if !builder.is_placed(node) {
            resume(builder, node, turn, &slots);
        }
        let slot = builder.solution.teams[instance.node(node).team.start as usize];
        is_kept[node as usize] = Some(slots.get(&turn.machine) == Some(&slot));
    }
    is_kept
}

/// Places a node with as much of the team of its turn as it can still have.
fn resume(builder: &mut Builder, at: u32, turn: &Turn, slots: &HashMap<u32, u32>) {
    let (node, plant) = (builder.instance.node(at), &builder.instance.plant);
    let slot = |machine: &u32| slots.get(machine).copied().unwrap_or(NONE);
    let mut team: Vec<_> = [turn.machine].iter().chain(&turn.members).map(slot).collect();
    team[0] = node.machine().unwrap_or(team[0]);
    let has = |(class, slot): (usize, &u32)| plant.classes[class].slots.contains(&(*slot as usize));
    let fit = |mode: &u32| {
        plant
            .team(&plant.modes[*mode as usize])
            .zip(&team)
            .take_while(|&member| has(member))
            .count()
    };
    let Some(mode) = node.modes.clone().rev().max_by_key(fit).filter(|mode| fit(mode) > 0) else {
        builder.push(at, Pick::USUAL);
        return;
    };
    let (kept, way) = (fit(&mode), &plant.modes[mode as usize]);
    let mut found = vec![team[0]; plant.team(way).count()];
    let ready = builder.ready(at).unwrap_or(0).max(builder.timelines.slots[team[0] as usize].free);
    builder.timelines.staff(
        plant,
        way,
        builder.timelines.manned(plant, way, ready, true),
        &mut found,
    );
    if !found[kept..].iter().any(|slot| team[..kept].contains(slot)) {
        found[..kept].copy_from_slice(&team[..kept]);
    }
    builder.push_team(at, mode, &found);
}
