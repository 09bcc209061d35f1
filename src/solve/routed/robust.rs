//! The search for the priorities that lose the least on the floor.

use super::floor::{Climb, Draws, Floor, Policy, Priorities, blended};
use super::instance::{Builder, Instance, Reading, Solution};
use super::paper::{self, Found};
use super::replan::follow;
use super::score::{checked, scored};
use crate::model::{Aims, Case, Routes, Settings, Turn};
use crate::plan::Score;
use crate::solve::portfolio::{Stop, tuning};
use crate::timing::NONE;
use crate::{Cutoff, Result};

tuning! {
    /// The shares of the time left and of the effort for the plan on paper, which gives the bound.
    for_the_bound: f64 = 0.05,
    /// The steps that are played at an `effort` of 1: for each pair of steps, and at most.
    work: (f64, f64) = (400.0, 1.5e9),
    /// The least trials at that effort.
    least_trials: f64 = 3000.0,
    /// The steps that are played to tell two sets of priorities apart.
    judging: f64 = 3e5,
}

/// Priorities, the start whose policy they follow, and their mean loss.
#[derive(Clone)]
struct Judged {
    loss: f64,
    start: usize,
    priorities: Priorities,
    may_lead: bool,
}

/// The plan that the floor makes at the book's times, each row's priority, and the search on paper.
pub fn search(
    case: &Case,
    (routes, spreads): (&Routes, &[f64]),
    (exact, start): (&Instance, Option<&[Turn]>),
    settings: &Settings,
    cutoff: &Cutoff,
) -> Result<(Score, Vec<f64>, Found)> {
    let brief = |share: f64| Settings {
        effort: settings
            .effort
            .map(|effort| share * effort)
            .or(settings.time_limit.is_none().then_some(share)),
        then: Aims::default(),
        enough: None,
        ..*settings
    };
    let is_small = exact.nodes.len() <= 64;
    let share = if is_small { 0.4 } else { TUNING.for_the_bound };
    let mut found = match paper::search(case, exact, start, &brief(share), &cutoff.part(share)) {
        Err(crate::Error::Infeasible(conflict)) if !conflict.proven => {
            paper::search(case, exact, start, settings, cutoff)?
        }
        found => found?,
    };
    let fine = Instance::new(
        case,
        routes,
        Reading { grain: Some(0), ..Reading::default() },
        cutoff.monitor,
    )?;
    let draws = Draws::new(&fine, spreads);
    let climb = Climb { instance: &fine, draws: &draws, seed: settings.seed ^ 0x5EED };
    let on_paper = found.best.retimed(exact, &fine);
    let times = Solution {
        runs: found.best.runs.iter().map(|run| exact.in_ticks_of(&fine, run)).collect(),
        ..on_paper.clone()
    };
    let first = climb.of_plan(&times, &found.best.lost(exact));
    let mut starts = vec![(Policy::new(&fine, &on_paper), first, on_paper.clone())];
    let earlier =
        start.or(case.terms().previous.as_ref().map(|previous| &previous.turns[..])).unwrap_or(&[]);
    if earlier.iter().any(|turn| turn.priority.is_some()) {
        let plan = follow(&fine, earlier).0;
        let numbers = numbers(&fine, &on_paper, earlier);
        if settings.effort == Some(0.0) && plan.figures.breaches == 0 {
            starts.clear();
        }
        starts.extend(
            (plan.figures.breaches == 0)
                .then(|| (Policy::new(&fine, &plan), climb.of_numbers(&plan, &numbers), plan)),
        );
    }
    let nodes = fine.nodes.len().max(1) as f64;
    let runs = (TUNING.judging / nodes).clamp(2.0, 2000.0) as u64;
    let usual = (TUNING.work.0 * nodes * nodes).min(TUNING.work.1) / (2.0 * nodes);
    let effort = settings.effort.or(settings.time_limit.is_none().then_some(1.0));
    let trials = effort.map_or(f64::INFINITY, |effort| effort * usual.max(TUNING.least_trials));
    let may_move = case.terms().move_cost().is_none_or(|money| money == 0.0);
    // Each start is judged as it is and blended. The climb goes further from a blend, even from one
    // that begins behind, so a plain plan leads only in a small book.
    let (few, mut judged) = ((runs / 6).max(2), Vec::new());
    for (left, (policy, first, _)) in (1..=starts.len()).rev().zip(&starts) {
        let (tries, time) = (trials / 4.0 / few as f64, cutoff.part(0.125 / left as f64));
        let blend = may_move.then(|| blended(&climb, (policy, first), (tries, few), &time));
        let may_lead = is_small || !may_move || starts.len() - left > 0;
        for (own, may_lead) in [(first.clone(), may_lead)].into_iter().chain(blend.zip(Some(true)))
        {
            let loss = climb.mean(policy, &climb.keys(&own), runs);
            judged.push(Judged { loss, start: starts.len() - left, priorities: own, may_lead });
        }
    }
    judged.sort_by(|a, b| a.loss.total_cmp(&b.loss));
    let mut best = judged.iter().find(|one| one.may_lead).expect("there is a start").clone();
    let policy = &starts[best.start].0;
    let was_hurried = may_move
        && judged[0].loss > 0.0
        && climb.run(policy, &mut best.priorities, trials, &cutoff.part(0.97));
    cutoff.monitor.check()?;
    found.stop = if was_hurried { Stop::Time } else { Stop::Effort };
    if climb.mean(policy, &climb.keys(&best.priorities), runs) > judged[0].loss {
        best = judged.swap_remove(0);
    }
    let ((policy, _, plan), mut keys) =
        (starts.swap_remove(best.start), climb.keys(&best.priorities));
    let mut table = played(&fine, &policy, &keys);
    if table.figures.breaches > 0 {
        // The guards fall short only where a third step shortens a changeover.
        table = if plan.figures.breaches == 0 { plan } else { on_paper };
        keys =
            super::floor::ranks(&table.runs.iter().map(|run| run.begin as f64).collect::<Vec<_>>());
    }
    let mut priority = vec![f64::NAN; case.len()];
    case.terms()
        .turns()
        .iter()
        .filter(|turn| turn.running.is_some())
        .for_each(|turn| priority[turn.row as usize] = 0.0);
    for (node, key) in fine.nodes.iter().zip(keys).filter(|(node, _)| node.row != NONE) {
        priority[node.row as usize] = if node.is_running() { 0.0 } else { f64::from(key) + 1.0 };
    }
    Ok((checked(case, scored(case, routes, &fine, &table)?)?, priority, found))
}

/// Each node's earlier priority. A new one takes that of the step that begins before it in a `plan`.
pub fn numbers(instance: &Instance, plan: &Solution, turns: &[Turn]) -> Vec<f64> {
    let known: foldhash::HashMap<_, _> =
        turns.iter().filter_map(|turn| Some((turn.row, turn.priority?))).collect();
    let mut sorted: Vec<_> =
        instance.nodes.iter().filter_map(|node| known.get(&node.row).copied()).collect();
    sorted.sort_by(f64::total_cmp);
    let (mut numbers, mut passed) = (vec![0.0; instance.nodes.len()], 0);
    for node in plan.by_time(instance) {
        let own = known.get(&instance.node(node).row).copied();
        numbers[node as usize] =
            own.unwrap_or_else(|| sorted[..passed].last().map_or(0.0, |last| last + 0.5));
        passed += usize::from(own.is_some());
    }
    numbers
}

/// The floor's rule at the book's times.
pub fn played(instance: &Instance, policy: &Policy, keys: &[u32]) -> Solution {
    let (mut floor, mut builder) = (Floor::new(instance), Builder::new(instance));
    floor.play(policy, keys, &vec![1.0; instance.nodes.len()]);
    for &node in floor.list.iter().filter(|&&node| !floor.runs[node as usize].joins) {
        let (team, load) =
            (&floor.teams[instance.node(node).team()], policy.load(node).collect::<Vec<_>>());
        if load.len() > 1 {
            builder.push_load(&load, team[0]);
        } else {
            builder.solution.teams[instance.node(node).team()].copy_from_slice(team);
            let alone = crate::timing::Loading::Lead { duration: 0, setup: 0, ready: 0 };
            builder.push_into(
                node,
                crate::timing::Pick::Team(floor.runs[node as usize].mode),
                alone,
            );
        }
    }
    builder.finish()
}
