//! From a plan of the least loss to the one that the aims prefer.

use std::time::Instant;

use super::timing::Timing;
use super::tuning::TUNING;
use crate::columns::RowSet;
use crate::model::{Aim, Aims, Case, Structure};
use crate::plan::{Claim, Proposal, Schedule};
use crate::solve::driver::{Budget, Figures, Stage, gains_enough, saves_by_a_short_cut};
use crate::solve::parallel::engine::AFTERMATH;
use crate::solve::parallel::instance::Instance;
use crate::{Result, Shortfall};

/// Each machine's rows in running sequence, without the held ones.
type Plan = Vec<Vec<u32>>;

/// A plan, unless there is none to offer. Only a tiny book can do without a `first` one.
pub fn pursue(case: &Case, first: Option<&Schedule>, budget: &Budget) -> Result<Option<Proposal>> {
    let can_vary = |&aim: &Aim| match aim {
        Aim::Soonest => true,
        Aim::Changeovers => case.terms().changeovers().is_some_and(|all| all.longest() > 0),
        Aim::Finish => case.structure() == Structure::General,
    };
    let aims: Aims = budget.settings.then.iter().filter(can_vary).collect();
    if aims.is_empty() || case.is_empty() {
        return Ok(None);
    }
    let (began, monitor) = (Instant::now(), budget.cutoff.monitor);
    let instance = Instance::timed(case, monitor)?;
    let budget = budget.less_the_aftermath(began, AFTERMATH);
    let timing = Timing { instance: &instance, case, aims };
    let held = RowSet::of(case.len(), instance.held.iter().flatten().map(|&row| row as usize));
    let rows: Vec<_> = held.complement().members().map(|row| row as u32).collect();
    let is_tiny = rows.len() <= TUNING.tiny.0 && instance.class_of.len() <= TUNING.tiny.1;
    let start = first.map(|first| timing.plan_of(first, &held)).transpose()?;
    let steps = budget.for_the_aims(rows.len(), first.map_or(0, |first| first.steps));
    let mut plan = match &start {
        _ if is_tiny => timing.exact(&rows),
        Some(start) => timing.search(start, steps, &budget),
        None => return Ok(None),
    };
    monitor.check()?;
    let cost = instance.held_cost + timing.rank_of(&plan).0;
    if cost >= instance.big_m {
        return Ok(None);
    }
    if let Some(old) = start.and_then(|start| timing.earlier(start))
        && !timing.is_worth_upset(&plan, &old, is_tiny)
    {
        plan = old;
    }
    let mut claim = first.map_or(Claim::bound(instance.money.amount(0)), Schedule::claim);
    if is_tiny {
        claim.bound = instance.money.amount(cost);
        claim.shortfall = (!instance.money.exact).then_some(Shortfall::Precision);
    }
    let last = claim.trace.last().copied();
    let loss = instance.money.amount(instance.held_cost + timing.rank_of(&plan).0).to_f64();
    let step = last
        .map(|[seconds, ..]| [seconds + began.elapsed().as_secs_f64(), loss, claim.bound.to_f64()]);
    claim.trace.extend(step.filter(|step| last.is_some_and(|last| last[1..] != step[1..])));
    let (sequence, machines) = instance.with_held(&plan);
    Ok(Some((sequence, machines, claim)))
}

impl Timing<'_> {
    fn plan_of(&self, schedule: &Schedule, held: &RowSet) -> Result<Plan> {
        let machines = schedule.timetable()?.machines(0..self.case.len());
        let mut plan = vec![Vec::new(); self.instance.class_of.len()];
        let turns = schedule.sequence().iter().zip(machines);
        for (&row, machine) in turns.filter(|(row, _)| !held.contains(**row as usize)) {
            plan[machine as usize].push(row as u32);
        }
        Ok(plan)
    }

    fn search(&self, start: &Plan, steps: u64, budget: &Budget) -> Plan {
        let mut plan = self.best_of([start.clone(), self.fill(start, &[])]);
        let (mut random, stages) =
            (fastrand::Rng::with_seed(budget.settings.seed), Stage::for_each(self.aims));
        for (at, stage) in stages.iter().enumerate() {
            let timing = Timing { aims: stage.aims, ..*self };
            if timing.rank_of(&plan).1[at] > 0 {
                let cutoff = budget.for_stage(stage).cutoff;
                timing.improve(&mut plan, steps / stages.len() as u64, &mut random, &cutoff);
            }
        }
        plan
    }

    /// The plan that is nearest to the user's previous one, if there is one.
    fn earlier(&self, start: Plan) -> Option<Plan> {
        let mut turns = vec![None; self.case.len()];
        let mut unchanged = vec![Vec::new(); start.len()];
        for (at, turn) in self
            .case
            .terms()
            .previous
            .as_ref()?
            .turns
            .iter()
            .enumerate()
            .filter(|turn| !turn.1.held)
        {
            turns[turn.row as usize] = Some((turn.machine, at));
            unchanged[turn.machine as usize].push(turn.row);
        }
        let has_all = start.iter().flatten().all(|&row| turns[row as usize].is_some());
        let filled = self.fill(&start, &turns);
        // The first of equals wins.
        let plans = has_all.then_some(unchanged).into_iter().chain([filled, start]);
        plans.min_by_key(|plan| self.rank_of(plan).0)
    }

    fn best_of(&self, plans: [Plan; 2]) -> Plan {
        plans.into_iter().min_by_key(|plan| self.rank_of(plan)).expect("there are two")
    }

    /// Whether a `new` plan gains enough over the `old` one. A proven saving always does.
    fn is_worth_upset(&self, new: &Plan, old: &Plan, is_proven: bool) -> bool {
        let instance = self.instance;
        let durations = old.iter().enumerate().flat_map(|(machine, rows)| {
            rows.iter().map(move |&row| instance.class(machine).durations[row as usize] as f64)
        });
        let figures = |plan: &Plan| {
            let (cost, all) = self.rank_of(plan);
            let of =
                |aim| self.aims.iter().zip(all).find(|own| own.0 == aim).map_or(0, |own| own.1);
            Figures {
                cost,
                lateness: of(Aim::Soonest) / instance.tick,
                changeovers: of(Aim::Changeovers),
                makespan: of(Aim::Finish),
                ..Figures::default()
            }
        };
        let both = [new, old].map(figures);
        is_proven && both[0].cost < both[1].cost
            || saves_by_a_short_cut(both)
            || gains_enough(self.aims, both, durations.sum())
    }
}
