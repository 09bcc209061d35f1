//! Questions about one order: a new one, or one that is to be rushed.

use super::margins::Quote;
use super::risk::{risks, usual_runs};
use super::what_if::{Answer, Asker};
use crate::Result;
use crate::columns::{Amount, RowSet, Values};
use crate::model::{Aims, Case, Charge, Charges, Penalties, Settings, Steps, Terms};
use crate::plan::{Claim, Schedule, evaluate_placed};
use crate::solve::{Trial, solve};
use crate::time::{HOUR, Micros};

const FAR: Micros = 1 << 61;

impl Asker<'_> {
    /// `case` has one more order, as its last rows. With a spread, the answer has its chance too.
    pub fn quote(&self, case: Case) -> Result<Answer<(Quote, Option<f64>)>> {
        let (new, zero) = (self.before.case.len(), self.loss.minus(self.loss));
        let (value, free) =
            (case.values.get(new), Quote { on_time: true, extra_loss: zero, displaces: None });
        if case.spreads().is_some()
            && let Some(fitted) = self.fitted(&case)?
            && fitted.finish_of(last_step(&case, new))? <= case.deadline(new)
        {
            return Ok(Answer {
                found: (free, Some(self.chance(&case, &fitted, 0.5)?.0)),
                proven: false,
            });
        }
        let Answer { found, proven } = self.solve(case.clone(), &self.turns, &self.shared(1))?;
        let Some(after) = found else {
            let refused = Quote { on_time: false, extra_loss: value, displaces: None };
            return Ok(Answer { found: (refused, case.spreads().map(|_| 0.0)), proven });
        };
        // It loses a tie, unless it harms nobody.
        let (extra_loss, displaces) =
            (self.measure(&after)?.minus(self.loss), self.displaced(&after).first().copied());
        let is_in = after.on_time.contains(new) && (extra_loss < value || displaces.is_none());
        if case.spreads().is_none()
            && !(proven || is_in && extra_loss == zero && displaces.is_none())
        {
            // The search for a promise may know a plan that this one missed.
            if self
                .promise(&case, Some(case.deadline(new)))?
                .found
                .is_some_and(|time| time <= case.deadline(new))
            {
                return Ok(Answer { found: (free, None), proven });
            }
        }
        let chance = case
            .spreads()
            .map(|_| self.chance(&case, &after, 0.5))
            .transpose()?
            .map(|found| found.0);
        let displaces = displaces.filter(|_| extra_loss < value);
        Ok(Answer { found: (Quote { on_time: is_in, extra_loss, displaces }, chance), proven })
    }

    /// The plan at hand on paper, with the new order of `case` in its gaps.
    fn fitted(&self, case: &Case) -> Result<Option<Schedule>> {
        let new = self.before.case.len();
        let due = |row| if row < new { case.deadline(row) } else { FAR };
        let paper = case.with_steps(Steps { spread: None, ..case.steps() })?.with_deadlines(due)?;
        let settings = Settings { effort: Some(0.0), then: Aims::default(), ..*self.settings };
        Ok(self.solve(paper, &self.before.turns()?, &settings)?.found)
    }

    /// The new order's chance in a `plan`, and the finish that a `share` of the runs keep.
    fn chance(&self, case: &Case, plan: &Schedule, share: f64) -> Result<(f64, Micros)> {
        let (mut turns, new) = (plan.all_turns()?, last_step(case, self.before.case.len()));
        for turn in turns.iter_mut().filter(|_| plan.priority.is_none()) {
            turn.priority =
                self.before.priority.as_ref().and_then(|all| all.get(turn.row as usize).copied());
        }
        let trial = Trial::new(case, &turns, case.spreads().unwrap_or(&[]), self.monitor)?;
        let all = risks(&trial, &[share], (usual_runs(case.len()), 0), self.monitor)?;
        Ok(all
            .iter()
            .find(|risk| risk.last_step as usize == new)
            .map_or((1.0, 0), |risk| (risk.chance, risk.finishes[0])))
    }

    /// The earliest that the last order of `case`, which is new, can be done at no extra loss. With
    /// a `chance`, it is the date that is kept in that share of the runs on the floor.
    pub fn earliest_promise(
        &self,
        case: &Case,
        chance: Option<f64>,
    ) -> Result<Answer<Option<Micros>>> {
        if case.spreads().is_none() {
            return self.promise(case, None);
        }
        let finish = |plan: Schedule| match chance {
            Some(share) => Ok(self.chance(case, &plan, share)?.1),
            None => plan.finish_of(last_step(case, self.before.case.len())),
        };
        Ok(Answer { found: self.fitted(case)?.map(finish).transpose()?, proven: false })
    }

    /// It stops once it knows on which side of a `wanted` time the answer lies.
    fn promise(&self, case: &Case, wanted: Option<Micros>) -> Result<Answer<Option<Micros>>> {
        let (new, before) = (self.before.case.len(), self.loss);
        let enough = before.to_f64() * (1.0 + 8.0 * f64::EPSILON);
        let (case, settings) = (
            case.devaluing(new)?.promising(new),
            Settings { enough: Some(enough), ..self.shared(12) },
        );
        let (mut proven, last_step) = (self.is_proven, last_step(&case, new));
        let mut finish_by = |deadline| -> Result<Option<Micros>> {
            let due = |row| if row < new { case.deadline(row) } else { deadline };
            let answer = self.solve(case.with_deadlines(due)?, &self.turns, &settings)?;
            let is_free = |loss: Amount| {
                loss <= before || loss.to_whole().is_none() && loss.to_f64() <= enough
            };
            match answer.found {
                Some(after) if is_free(after.loss) => after.finish_of(last_step).map(Some),
                other => {
                    proven &= other.map_or(answer.proven, |after| !is_free(after.lower_bound));
                    Ok(None)
                }
            }
        };
        let Some(mut high) = finish_by(FAR)? else { return Ok(Answer { found: None, proven }) };
        // Each success moves `high` to a real finish, so trying just below it soon ends the search.
        let mut low = case.terms().release(new) + case.shortest_duration(new) - 1;
        let most = if self.is_proven || !case.is_linked() { usize::MAX } else { 12 };
        for step in 0..most {
            let deadline = if step % 3 == 2 { high - 1 } else { (low + high).div_euclid(2) };
            if deadline <= low || wanted.is_some_and(|time| time <= low || time >= high) {
                break;
            }
            match finish_by(deadline)? {
                Some(finish) => high = finish,
                None => low = deadline,
            }
        }
        Ok(Answer { found: Some(high), proven })
    }

    /// The best plan in which the order of `row` is on time, or else is finished `by` some time.
    pub fn rush(&self, row: usize, by: Option<Micros>) -> Result<Answer<Option<Schedule>>> {
        let (case, settings) =
            (&self.before.case, Settings { then: self.settings.then, ..self.shared(1) });
        let Some(by) = by else { return self.solve(case.promising(row), &self.turns, &settings) };
        let rows = RowSet::of(case.len(), case.rows_with(row).into_iter().map(|row| row as usize));
        let by = if case.terms().must(row) { by.min(case.deadline(row)) } else { by };
        let mut asked =
            case.with_deadlines(|row| if rows.contains(row) { by } else { case.deadline(row) })?;
        if case.routes().is_some_and(|routes| routes.steps.undated.contains(row)) {
            let mut steps = case.steps();
            steps.undated.keep(&rows.complement());
            asked = asked.with_steps(steps)?;
        }
        let Answer { found, proven } = self.solve(asked.promising(row), &self.turns, &settings)?;
        let on_own_terms = |after: Schedule| {
            let placements = after.timetable()?.placements(case.planned()).collect();
            let details = (after.members.clone(), after.phases.clone());
            let score = evaluate_placed(case, after.sequence().to_vec(), placements, details)?;
            let bound = if self.before.lower_bound <= score.loss {
                self.before.lower_bound
            } else {
                score.loss.minus(score.loss)
            };
            let mut plan = Schedule::new(case.clone(), score, Claim::bound(bound))?;
            plan.priority = after.priority;
            Ok::<_, crate::Error>(plan)
        };
        // What the order itself loses before that date was not weighed.
        let is_weighed = by <= case.deadline(row) || found.is_none();
        Ok(Answer { found: found.map(on_own_terms).transpose()?, proven: proven && is_weighed })
    }

    /// The soonest that the order of `row` can be finished, whatever the others lose by that.
    pub fn soonest_finish(&self, row: usize) -> Result<Micros> {
        let (whole, own) = (&self.before.case, self.before.case.rows_with(row));
        let rows = whole.bound_rows(&own);
        let is_own = |at: usize| own.contains(&rows[at]);
        let mut case = whole.take(&rows).with_deadlines(|at| {
            if is_own(at) { -Micros::from(HOUR) } else { whole.deadline(rows[at] as usize) }
        })?;
        let amounts = |amount: i64| {
            Values::from_ints(
                &(0..rows.len()).map(|at| amount * i64::from(is_own(at))).collect::<Vec<_>>(),
            )
        };
        case.values = amounts(1 << 50)?.into();
        let rates =
            Charges { amounts: amounts(1)?.into(), charges: vec![Charge::Money; rows.len()] };
        let others = RowSet::of(rows.len(), (0..rows.len()).filter(|&at| !is_own(at)));
        let mut terms = Terms {
            penalties: Some(Penalties { rates, per: HOUR.into() }),
            contract: None,
            ..case.terms().clone()
        };
        terms.must.iter_mut().for_each(|must| must.keep(&others));
        terms.previous.iter_mut().for_each(|previous| previous.move_cost = None);
        let mut steps = Steps { spread: None, latest: vec![None; rows.len()], ..case.steps() };
        steps.undated.keep(&others);
        let case = case.with_terms(Some(terms.into()))?.with_steps(steps)?;
        let at = rows.binary_search(&(row as u32)).unwrap_or(0);
        match solve(
            case.clone(),
            &Settings { then: Aims::default(), ..self.shared(4) },
            self.monitor,
        ) {
            Err(crate::Error::Infeasible(_)) => self.before.finish_of(row),
            found => Ok(found?.finish_of(last_step(&case, at))?.min(self.before.finish_of(row)?)),
        }
    }
}

fn last_step(case: &Case, row: usize) -> usize {
    case.routes().map_or(row, |routes| routes.last_step(routes.order_of(row)))
}
