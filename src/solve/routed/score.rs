//! Hands a solution to the evaluator.

use super::instance::{Instance, Solution};
use crate::model::{Case, Routes};
use crate::plan::{Choices, NOBODY, Placement, Score, evaluate_teams};
use crate::timing::NONE;
use crate::{Error, LeanSort, Result};

/// A solution after the steps that keep their times, as the evaluator scores it.
pub fn scored(
    case: &Case,
    routes: &Routes,
    instance: &Instance,
    solution: &Solution,
) -> Result<Score> {
    let (mut sequence, mut machines) = (Vec::new(), vec![0; case.len()]);
    let (mut members, mut loads) =
        (vec![NOBODY; routes.all_members()], (0..case.len() as u32).collect::<Vec<_>>());
    let mut running = foldhash::HashMap::default();
    for turn in case.terms().turns().iter().filter(|turn| turn.running.is_some()) {
        let row = turn.row as usize;
        sequence.push(row as i64);
        machines[row] = turn.machine;
        members[routes.members(row)]
            .iter_mut()
            .zip(&turn.members)
            .for_each(|(place, &member)| *place = member);
        if case.shop.capacity(turn.machine as usize).is_some() {
            loads[row] = *running.entry(turn.machine).or_insert(turn.row);
        }
    }
    let (plant, leaders) = (&instance.plant, solution.leaders(instance));
    for at in solution.by_time(instance).into_iter().filter(|&at| instance.node(at).row != NONE) {
        let (node, leader) = (instance.node(at), leaders[at as usize]);
        let (row, mode) =
            (node.row as usize, &plant.modes[solution.runs[leader as usize].mode as usize]);
        let team =
            solution.teams[instance.node(leader).team()].iter().take(plant.team(mode).count());
        let mut team: Vec<_> = team.map(|&slot| plant.machines[slot as usize]).collect();
        sequence.push(row as i64);
        (machines[row], loads[row]) = (team.remove(0), instance.node(leader).row);
        let own = &mut members[routes.members(row)];
        if plant.class(mode).capacity.is_none() {
            own.copy_from_slice(&team);
            continue;
        }
        // A load has members for all its steps' needs. Those with the least choice go first.
        let mut needs: Vec<_> = routes.steps.needs.of(row).iter().zip(own).collect();
        needs.lean_sort_by_key(|(need, _)| need.members.len());
        for (need, own) in needs {
            let fits = |&place: &usize| {
                need.is_setter == (place >= plant.crew(mode).held)
                    && need.members.contains(&team[place])
            };
            *own = (0..team.len())
                .find(fits)
                .map_or(NOBODY, |place| std::mem::replace(&mut team[place], NOBODY));
        }
    }
    let choices = Choices {
        machines: Some(&machines),
        members: Some(&members),
        loads: instance.has_ovens().then_some(&loads),
    };
    let mut score = evaluate_teams(case, sequence.clone(), choices)?;
    // Steps take their materials in order of time, and any that has moved up may free some sooner.
    for _ in 0..if plant.supplies.is_empty() { 0 } else { 20 } {
        let mut turns = vec![(0, false, 0); case.len()];
        for (&row, placed) in score.sequence.iter().zip(score.placements.iter().flatten()) {
            let Placement { start, finish, .. } = *placed;
            turns[row as usize] = (score.phases[row as usize].begin, start < finish, finish);
        }
        if sequence.is_sorted_by_key(|&row| turns[row as usize]) {
            break;
        }
        sequence.sort_by_key(|&row| turns[row as usize]);
        score = evaluate_teams(case, sequence.clone(), choices)?;
    }
    Ok(score)
}

/// Fails if a plan that the search took for feasible is not.
pub fn checked(case: &Case, score: Score) -> Result<Score> {
    if !case.terms().are_kept_by(&score.on_time) || score.missed_pins(case).next().is_some() {
        return Err(Error::Internal("a `must` order is late, or a pin is missed".to_owned()));
    }
    Ok(score)
}
