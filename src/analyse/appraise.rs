//! How far the user's own plan is from the best.

use crate::columns::{Amount, RowSet};
use crate::model::{Case, Settings, Steps};
use crate::plan::{Choices, Claim, Schedule, evaluate_teams};
use crate::solve::solve;
use crate::{Error, Monitor, Obstacle, Result};

/// Scores a plan, as [`evaluate_teams`] does, and solves the case for a bound.
///
/// If the plan breaks a `must`, the bound is for the case without any.
pub fn appraise(
    case: Case,
    sequence: Vec<i64>,
    choices: Choices,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Schedule> {
    let score = evaluate_teams(&case, sequence, choices)?;
    if score.missed_pins(&case).next().is_some() {
        let cause =
            "in this plan the step cannot start at its `pin`; move it earlier, or drop the pin";
        return Err(Error::rows(score.missed_pins(&case), cause));
    }
    let mut terms = case.terms().clone();
    let broken = terms.must.take_if(|must: &mut RowSet| !must.is_within(&score.on_time));
    let mut relaxed = case.clone().with_terms(broken.map(|_| terms.into()))?;
    if case.routes().is_some_and(|routes| {
        routes.steps.spread.is_some() || routes.steps.latest.iter().any(Option::is_some)
    }) {
        relaxed = relaxed.with_steps(Steps {
            spread: None,
            latest: vec![None; case.len()],
            ..case.steps()
        })?;
    }
    let zero = score.loss.minus(score.loss);
    let bound = match solve(relaxed, settings, monitor) {
        Ok(best) => best.lower_bound,
        // The search found no way to keep the promises, though this plan does.
        Err(Error::Infeasible(conflict))
            if !conflict.proven || conflict.obstacle == Obstacle::LostLast =>
        {
            zero
        }
        Err(error) => return Err(error),
    };
    let bound = match (score.loss, bound) {
        // Two best plans can add up to floats that differ in the last place.
        (Amount::Float(loss), Amount::Float(bound))
            if (bound - loss).abs() <= 4.0 * f64::EPSILON * loss =>
        {
            score.loss
        }
        // The bound leaves out plans that use a lost order as a short cut between two families.
        _ if bound > score.loss && case.terms().families.is_some() => zero,
        _ => bound,
    };
    Schedule::new(case, score, Claim::bound(bound))
}
