//! Mends an earlier plan, and tells when a new one is worth upsetting the shop for.

use foldhash::HashMap;

use super::instance::{Builder, Instance, NONE, Pick, Solution};
use super::policy;
use super::search::{Scope, fill};
use super::shared::Shared;
use crate::Cutoff;
use crate::model::{Aim, Aims, Settings, Turn};
use crate::solve::portfolio::{Goal, tuning};

// The manual states the first two, under "Plan again".
tuning! {
    /// The share of the loss that an unproven plan has to save, or else of the first aim.
    saving: f64 = 0.02,
    gain_in_aim: f64 = 0.1,
    /// The share of the effort and of the time that goes into placing new steps.
    effort: f64 = 0.03,
    time: f64 = 0.2,
}

/// The plan that keeps the `turns`, with the steps that have none fitted in.
pub fn mend(instance: &Instance, turns: &[Turn], settings: &Settings, cutoff: &Cutoff) -> Solution {
    let nodes: HashMap<_, _> = instance.nodes.iter().map(|node| node.row).zip(0..).collect();
    let slots: HashMap<_, _> = instance.plant.machines.iter().copied().zip(0..).collect();
    let (mut builder, jobs) = (Builder::new(instance), instance.jobs.len());
    let (mut is_new, mut is_changed) = (vec![true; jobs], vec![false; jobs]);
    let mut is_kept = vec![false; instance.nodes.len()];
    for (turn, &node) in turns.iter().filter_map(|turn| Some((turn, nodes.get(&turn.row)?))) {
        catch_up(&mut builder, node);
        if !builder.is_placed(node) {
            is_new[instance.node(node).job as usize] = false;
            is_kept[node as usize] = resume(&mut builder, node, turn, &slots);
        }
    }
    for (node, is_kept) in instance.nodes.iter().zip(is_kept) {
        is_changed[node.job as usize] |= !is_kept && !node.is_join();
    }
    let mut plan = builder.finish();
    for (at, node) in (0..).zip(&instance.nodes) {
        let is_late =
            instance.due(at).is_some_and(|due| due.is_must && plan.done(instance, at) > due.by);
        is_changed[node.job as usize] |= is_late || plan.runs[at as usize].miss > 0;
    }
    let changed: Vec<_> = (0..jobs as u32).filter(|&job| is_changed[job as usize]).collect();
    if changed.is_empty() {
        return plan;
    }
    let filled = fill(instance, &plan, &is_new);
    if filled.figures.cost <= plan.figures.cost {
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

/// Places whatever a node still waits for.
fn catch_up(builder: &mut Builder, node: u32) {
    let mut path = vec![node];
    while let Some(&last) = path.last() {
        let before = builder.instance.before.of(last).iter();
        match builder.ready(last) {
            None if !builder.is_placed(last) => {
                path.extend(before.filter(|&&it| !builder.is_placed(it)))
            }
            Some(_) if last != node => _ = builder.push(last, Pick::USUAL),
            _ => _ = path.pop(),
        }
    }
}

/// Places a node, and says whether it has the machine of its turn.
fn resume(builder: &mut Builder, node: u32, turn: &Turn, slots: &HashMap<u32, u32>) -> bool {
    let (instance, plant) = (builder.instance, &builder.instance.plant);
    let slot = |machine: &u32| slots.get(machine).copied().unwrap_or(NONE);
    let mut team: Vec<_> = [turn.machine].iter().chain(&turn.members).map(slot).collect();
    team.resize(instance.node(node).team.len(), NONE);
    let has = |(class, slot): (usize, &u32)| plant.classes[class].slots.contains(&(*slot as usize));
    let fit = |mode: &u32| {
        plant.team(&plant.modes[*mode as usize]).zip(&team).take_while(|&it| has(it)).count()
    };
    let Some(mode) = instance.node(node).modes.clone().max_by_key(fit).filter(|it| fit(it) > 0)
    else {
        builder.push(node, Pick::USUAL);
        return false;
    };
    let (way, floor) = (&plant.modes[mode as usize], &builder.floor);
    let ready = builder.ready(node).unwrap_or(0).max(floor.slots[team[0] as usize].free);
    for (class, slot) in plant.team(way).zip(&mut team) {
        if !has((class, slot)) {
            *slot = floor
                .least_idle(plant.classes[class].slots.clone(), floor.manned(plant, way, ready))
                as u32;
        }
    }
    builder.push_team(node, mode, &team);
    true
}

pub fn saves_enough(new: &Solution, old: &Solution) -> bool {
    (new.figures.cost as f64) < (1.0 - TUNING.saving) * old.figures.cost as f64
}

pub fn gains_enough(new: &Solution, old: &Solution, aim: Aim) -> bool {
    (new.figures.of(aim) as f64) < (1.0 - TUNING.gain_in_aim) * old.figures.of(aim) as f64
}
