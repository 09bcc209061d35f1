//! Scores a plan by the rules alone. It shares no code with the solvers' own sums.

use super::loss::Ledger;
use super::progress::Progress;
use super::runner::{Placement, Runner};
use super::timetable::Timetable;
use crate::columns::{Amount, RowSet};
use crate::error::reject;
use crate::model::{Case, Structure};
use crate::threads::{self, CHUNK};
use crate::time::Micros;
use crate::{Error, Result};

/// A plan, and what it loses.
#[derive(Debug)]
pub struct Score {
    /// Row positions by finish.
    pub sequence: Vec<i64>,
    /// In that sequence. Without them, each order has the slot that finishes next.
    pub placements: Option<Vec<Placement>>,
    /// Those that each row holds, at the places that [`crate::model::Routes::members`] gives.
    pub members: Vec<u32>,
    pub on_time: RowSet,
    pub loss: Amount,
    /// Each order's loss, if some can lose a part of their value.
    pub losses: Option<Vec<f64>>,
}

/// Makes the rows in `sequence`. Each goes to its machine in `machines`, which is in input order,
/// or else to the one that would finish it first.
pub fn evaluate(case: &Case, sequence: Vec<i64>, machines: Option<&[u32]>) -> Result<Score> {
    evaluate_teams(case, sequence, machines, None)
}

/// Like [`evaluate`], with the `members` too.
pub fn evaluate_teams(
    case: &Case,
    sequence: Vec<i64>,
    machines: Option<&[u32]>,
    members: Option<&[u32]>,
) -> Result<Score> {
    let sequence = checked(case, sequence)?;
    let has_slots = matches!(case.structure(), Structure::Equal(_) | Structure::OneMachine);
    if has_slots && case.terms().penalties.is_none() && machines.is_none() {
        return in_slots(case, sequence);
    }
    let named = machines.and_then(|machines| machines.iter().max()).map_or(0, |&m| m as usize + 1);
    let mut runner = Runner::new(case, case.useful_machines().max(named));
    let places = |row| case.routes().map_or(0..0, |routes| routes.members(row));
    let mut held = vec![0; case.routes().map_or(0, |routes| routes.all_members())];
    let place = |row: i64| {
        let (at, machine) = (row as usize, machines.map(|all| all[row as usize] as usize));
        if runner.ready(at).is_none() {
            let cause = "the sequence has this step before one that it waits for; move it later";
            return Err(Error::row(at, cause));
        }
        let team = match machine.filter(|_| members.is_some() || places(at).is_empty()) {
            Some(machine) => {
                Some((machine, members.map_or_else(Vec::new, |all| all[places(at)].to_vec())))
            }
            None => runner.soonest(at, machine),
        };
        let cause = "this order cannot be made on its `machine`; choose another";
        let (machine, crew) = team.ok_or_else(|| Error::row(at, cause))?;
        held[places(at)].copy_from_slice(&crew);
        Ok((row, runner.run(at, machine, &crew).ok_or_else(|| Error::row(at, cause))?))
    };
    let mut placed = sequence.into_iter().map(place).collect::<Result<Vec<_>>>()?;
    // Steps that take no time keep their turns, so that the sequence still follows the routes.
    let is_instant = |it: &Placement| it.start == it.finish && it.changeover == 0;
    let tie = |it: &Placement| match case.routes().is_some() && is_instant(it) {
        true => u32::MAX,
        false => it.machine,
    };
    placed.sort_by_key(|(_, placed)| (placed.finish, tie(placed)));
    let (sequence, placements) = placed.into_iter().unzip();
    let score = evaluate_placed(case, sequence, placements, held)?;
    score.check_overlaps(case).map(|()| score)
}

impl Score {
    /// Fails if a machine or a member has two rows at once.
    pub fn check_overlaps(&self, case: &Case) -> Result<()> {
        let mut last = foldhash::HashMap::default();
        for (&row, placed) in self.sequence.iter().zip(self.placements.iter().flatten()) {
            let places = case.routes().map_or(0..0, |routes| routes.members(row as usize));
            for &machine in self.members[places].iter().chain([&placed.machine]) {
                if let Some((other, finish)) = last.insert(machine, (row, placed.finish))
                    && placed.start < finish
                    && !case.shop.is_unlimited(machine as usize)
                {
                    let cause = "these orders run at once on one machine; correct the plan that \
                                 they come from";
                    return Err(Error::rows([other as usize, row as usize], cause));
                }
            }
        }
        Ok(())
    }

    /// The rows that do not start at their pins. One that is running already keeps its times.
    pub fn missed_pins<'a>(&'a self, case: &'a Case) -> impl Iterator<Item = usize> {
        let placed = self.sequence.iter().zip(self.placements.iter().flatten());
        placed.filter_map(move |(&row, placed)| {
            let pin = case.routes()?.pin(row as usize)?;
            (placed.start != pin && placed.start >= 0).then_some(row as usize)
        })
    }
}

/// Each order's bearer, and when it has finished and waited. `finishes` are those of `sequence`.
pub(super) fn order_finishes<'a>(
    case: &'a Case,
    sequence: &'a [i64],
    finishes: impl Iterator<Item = Micros> + 'a,
) -> Box<dyn Iterator<Item = (usize, Micros)> + 'a> {
    let rows = sequence.iter().map(|&row| row as usize).zip(finishes);
    let Some(routes) = case.routes() else { return Box::new(rows) };
    let mut progress = Progress::new(routes);
    rows.for_each(|(row, finish)| progress.record(row, finish));
    Box::new((0..routes.orders()).map(move |order| (routes.bearer(order), progress.reached(order))))
}

/// Scores a plan whose times are given, as a stored one's are. See [`Score::check_overlaps`].
pub fn evaluate_placed(
    case: &Case,
    sequence: Vec<i64>,
    placements: Vec<Placement>,
    members: Vec<u32>,
) -> Result<Score> {
    let sequence = checked(case, sequence)?;
    if members.len() != case.routes().map_or(0, |routes| routes.all_members()) {
        reject!("the plan does not say whom each step holds; solve the book again");
    }
    let (mut late, mut ledger) = (RowSet::none(case.len()), Ledger::new(case));
    for (row, finish) in order_finishes(case, &sequence, placements.iter().map(|it| it.finish)) {
        if let lateness @ 1.. = case.lateness(row, finish) {
            late.insert(row);
            ledger.iter_mut().for_each(|ledger| ledger.enter(row, lateness));
        }
    }
    let (loss, losses) = ledger.map(Ledger::close).unzip();
    let loss = loss.map_or_else(|| case.values.sum(&late), Amount::Float);
    let on_time =
        case.routes().map_or_else(|| late.complement(), |it| it.spread(&late).complement());
    Ok(Score { sequence, placements: Some(placements), members, on_time, loss, losses })
}

fn in_slots(case: &Case, sequence: Vec<i64>) -> Result<Score> {
    let timetable = Timetable::new(case, &sequence, 0)?;
    let due = case.due(timetable.horizon());
    let verdicts = threads::map(threads::ranges(sequence.len(), CHUNK), |places| {
        let slots = timetable.slots(places.clone()).zip(&sequence[places]);
        slots.map(|(slot, &row)| slot.finish <= due.of_row(row as usize)).collect::<Vec<_>>()
    });
    let kept = sequence.iter().zip(verdicts.into_iter().flatten()).filter(|&(_, kept)| kept);
    let on_time = RowSet::of(case.len(), kept.map(|(&row, _)| row as usize));
    let loss = case.values.sum(&on_time.complement());
    Ok(Score { sequence, placements: None, members: Vec::new(), on_time, loss, losses: None })
}

/// The sequence without any rows that are done, if it has each of the others once.
fn checked(case: &Case, mut sequence: Vec<i64>) -> Result<Vec<i64>> {
    let (rows, planned, done) =
        (case.len(), case.planned(), case.routes().map(|it| &it.steps.done));
    let which = if planned < rows { " that are not done" } else { "" };
    let rule =
        format_args!("list each of the {planned} row positions{which} once, counting from 0");
    if !(planned..=rows).contains(&sequence.len()) {
        reject!("the sequence has {} entries; {rule}", sequence.len());
    }
    let mut seen = RowSet::none(rows);
    for (at, &row) in sequence.iter().enumerate() {
        if !(0..rows as i64).contains(&row) {
            reject!("entry {at} of the sequence is {row}, which is not a row; {rule}");
        }
        if seen.contains(row as usize) {
            reject!("entry {at} of the sequence repeats row {row}; {rule}");
        }
        seen.insert(row as usize);
    }
    if let Some(done) = done {
        sequence.retain(|&row| !done.contains(row as usize));
        if let Some(row) = (0..rows).find(|&row| !seen.contains(row) && !done.contains(row)) {
            reject!("the sequence lacks row {row}; {rule}");
        }
    }
    Ok(sequence)
}
