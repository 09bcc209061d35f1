//! Scores a plan by the rules alone. It shares no code with the solvers' own sums.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;

use super::loss::Ledger;
use super::progress::Progress;
use super::runner::{NOBODY, Phases, Placement, Runner, Team};
use super::timetable::Timetable;
use crate::columns::{Amount, RowSet};
use crate::error::reject;
use crate::model::{Case, Structure};
use crate::threads::{self, CHUNK};
use crate::time::Micros;
use crate::{Error, Result};

/// A machine or member, from when and until when it is held, the load, and the row.
type Hold = (u32, Micros, Micros, (u32, usize), usize);

/// A plan, and what it loses.
#[derive(Debug)]
pub struct Score {
    /// Row positions by finish.
    pub sequence: Vec<i64>,
    /// In that sequence. Without them, each order has the slot that finishes next.
    pub placements: Option<Vec<Placement>>,
    /// Those that each row holds, at the places that [`crate::model::Routes::members`] gives.
    pub members: Vec<u32>,
    /// In input order, if the case has routes.
    pub phases: Vec<Phases>,
    pub on_time: RowSet,
    pub loss: Amount,
    /// Each order's loss, if some can lose a part of their value.
    pub losses: Option<Vec<f64>>,
}

/// What a plan says beside its sequence, in input order. What it leaves open is chosen so that each
/// row finishes first.
#[derive(Clone, Copy, Default)]
pub struct Choices<'a> {
    pub machines: Option<&'a [u32]>,
    /// See [`Score::members`]. Any may be [`NOBODY`].
    pub members: Option<&'a [u32]>,
    /// Rows with one number are one load, which runs in the turn of the last of them. Without
    /// these, a row joins the load before it if it fits and is ready.
    pub loads: Option<&'a [u32]>,
}

/// Makes the rows in `sequence`. Each goes to its machine in `machines`, which is in input order,
/// or else to the one that would finish it first.
pub fn evaluate(case: &Case, sequence: Vec<i64>, machines: Option<&[u32]>) -> Result<Score> {
    evaluate_teams(case, sequence, Choices { machines, ..Choices::default() })
}

/// Like [`evaluate`], with more choices made.
pub fn evaluate_teams(case: &Case, sequence: Vec<i64>, choices: Choices) -> Result<Score> {
    let sequence = checked(case, sequence)?;
    let has_slots = matches!(case.structure(), Structure::Equal(_) | Structure::OneMachine);
    if has_slots && case.terms().penalties.is_none() && choices.machines.is_none() {
        return in_slots(case, sequence);
    }
    let named = choices.machines.and_then(|all| all.iter().max()).map_or(0, |&m| m as usize + 1);
    let all_members = case.routes().map_or(0, |routes| routes.all_members());
    let mut making = Making {
        runner: Runner::new(case, case.useful_machines().max(named)),
        choices,
        members: choices.members.map_or_else(|| vec![NOBODY; all_members], <[u32]>::to_vec),
        phases: vec![Phases::default(); case.routes().map_or(0, |_| case.len())],
        placed: Vec::with_capacity(sequence.len()),
        made: RowSet::none(case.len()),
    };
    let mut loads = HashMap::<_, Vec<_>>::default();
    for (&row, all) in sequence.iter().zip(choices.loads.into_iter().cycle()) {
        loads.entry(all[row as usize]).or_default().push(row as usize);
    }
    for (at, row) in sequence.iter().map(|&row| row as usize).enumerate() {
        match choices.loads.map(|all| &loads[&all[row]]) {
            Some(load) if load.last() == Some(&row) => making.make(load, &[])?,
            None if !making.made.contains(row) => making.make(&[row], &sequence[at + 1..])?,
            _ => {}
        }
    }
    let Making { mut placed, members, phases, .. } = making;
    // Steps that take no time keep their turns, so that the sequence still follows the routes.
    let is_instant = |placed: &Placement| placed.start == placed.finish && placed.changeover == 0;
    let has_overlap =
        case.routes().is_some_and(|routes| routes.steps.send_ahead.iter().any(|&f| f > 0.0));
    let tie =
        |placed: &Placement| match case.routes().is_some() && is_instant(placed) || has_overlap {
            true => u32::MAX,
            false => placed.machine,
        };
    placed.sort_by_key(|(_, placed)| (placed.finish, tie(placed)));
    let (sequence, placements) = placed.into_iter().unzip();
    let score = evaluate_placed(case, sequence, placements, (members, phases))?;
    score.check_overlaps(case).map(|()| score)
}

struct Making<'a> {
    runner: Runner<'a>,
    choices: Choices<'a>,
    members: Vec<u32>,
    phases: Vec<Phases>,
    placed: Vec<(i64, Placement)>,
    made: RowSet,
}

impl Making<'_> {
    fn places(&self, row: usize) -> Range<usize> {
        self.runner.case.routes().map_or(0..0, |routes| routes.members(row))
    }

    /// Completes a row's members, and adds them to the `team` of its load so far.
    fn staff(&mut self, row: usize, team: Option<&Team>) -> Option<Team> {
        let (places, needs) = (self.places(row), self.runner.needs(row));
        let given = self.choices.machines.map(|all| all[row] as usize);
        let mut machine = team.map(|team| team.machine).or(given);
        let crew = &mut self.members[places];
        for (own, shared) in
            crew.iter_mut().zip(team.map_or(Vec::new(), |team| self.runner.shared(row, team)))
        {
            *own = if *own == NOBODY { shared } else { *own };
        }
        if machine.is_none() || crew.contains(&NOBODY) {
            let found = self.runner.soonest(row, machine, crew)?;
            machine = Some(found.0);
            crew.copy_from_slice(&found.1);
        }
        Some(Team { machine: machine?, ..team.cloned().unwrap_or_default() }.with(needs, crew))
    }

    /// Makes a load, which the first of the `later` rows for its oven may join.
    fn make(&mut self, rows: &[usize], later: &[i64]) -> Result<()> {
        let (case, mut team) = (self.runner.case, None);
        let cause = "this order cannot be made on its `machine`; choose another";
        for &row in rows {
            if self.runner.ready(row).is_none() {
                let cause =
                    "the sequence has this step before one that it waits for; move it later";
                return Err(Error::row(row, cause));
            }
            team = Some(self.staff(row, team.as_ref()).ok_or_else(|| Error::row(row, cause))?);
        }
        let (mut team, mut rows) = (team.unwrap_or_default(), Cow::from(rows));
        if let Some(cause) = self.runner.misfit(&rows, team.machine) {
            return Err(Error::rows(rows.iter().copied(), cause));
        }
        let oven = team.machine;
        let later = later.iter().take_while(|_| case.shop.capacity(oven).is_some());
        for row in later.map(|&row| row as usize).filter(|&row| case.duration(row, oven).is_some())
        {
            let given = self.choices.machines.map_or(oven, |all| all[row] as usize);
            if given == oven && !self.made.contains(row) {
                let joined = self.staff(row, Some(&team));
                let Some(joined) = joined.filter(|all| self.runner.joins(row, &rows, all)) else {
                    let places = self.places(row);
                    self.members[places].fill(NOBODY);
                    break;
                };
                team = joined;
                rows.to_mut().push(row);
            }
        }
        let run = self.runner.run_load(&rows, &team);
        let (placed, phases) = run.ok_or_else(|| Error::row(rows[0], cause))?;
        for &row in rows.iter() {
            let (places, is_set_up) = (self.places(row), phases.set_up > phases.begin);
            for (need, member) in self.runner.needs(row).iter().zip(&mut self.members[places]) {
                *member = if need.is_setter && !is_set_up { NOBODY } else { *member };
            }
            self.phases.get_mut(row).into_iter().for_each(|own| *own = phases);
            self.placed.push((row as i64, placed));
            self.made.insert(row);
        }
        Ok(())
    }
}

impl Score {
    /// Fails if a machine or a member has two rows at once, other than those of one load.
    pub fn check_overlaps(&self, case: &Case) -> Result<()> {
        let mut spans = Vec::new();
        for (&row, placed) in self.sequence.iter().zip(self.placements.iter().flatten()) {
            let row = row as usize;
            let phases = self.phases.get(row).copied().unwrap_or(Phases::of_plain(placed));
            let load = if phases.load > 0 {
                (placed.machine, phases.load as usize)
            } else {
                (NOBODY, row)
            };
            spans.push((placed.machine, phases.begin, placed.finish, load, row));
            let Some(routes) = case.routes() else { continue };
            for (need, &member) in
                routes.steps.needs.of(row).iter().zip(&self.members[routes.members(row)])
            {
                let end = if need.is_setter { phases.set_up } else { placed.finish };
                spans.extend((member != NOBODY).then_some((member, phases.begin, end, load, row)));
            }
        }
        spans.retain(|span| !case.shop.is_unlimited(span.0 as usize));
        spans.sort_unstable();
        let clash = |pair: &&[Hold]| {
            pair[0].0 == pair[1].0 && pair[1].1 < pair[0].2 && pair[0].3 != pair[1].3
        };
        let cause = "these orders run at once on one machine; correct the plan that they come from";
        spans
            .windows(2)
            .find(clash)
            .map_or(Ok(()), |pair| Err(Error::rows([pair[0].4, pair[1].4], cause)))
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

/// Each order's last step, and when it has finished and waited. `finishes` are those of `sequence`.
pub(super) fn order_finishes<'a>(
    case: &'a Case,
    sequence: &'a [i64],
    finishes: impl Iterator<Item = Micros> + 'a,
) -> Box<dyn Iterator<Item = (usize, Micros)> + 'a> {
    let rows = sequence.iter().map(|&row| row as usize).zip(finishes);
    let Some(routes) = case.routes() else { return Box::new(rows) };
    let mut progress = Progress::new(routes);
    rows.for_each(|(row, finish)| progress.record(row, finish, finish));
    Box::new(
        (0..routes.orders()).map(move |order| (routes.last_step(order), progress.reached(order))),
    )
}

/// Scores a plan whose times are given, as a stored one's are. See [`Score::check_overlaps`].
pub fn evaluate_placed(
    case: &Case,
    sequence: Vec<i64>,
    placements: Vec<Placement>,
    (members, mut phases): (Vec<u32>, Vec<Phases>),
) -> Result<Score> {
    let sequence = checked(case, sequence)?;
    if members.len() != case.routes().map_or(0, |routes| routes.all_members()) {
        reject!("the plan does not say whom each step holds; solve the book again");
    }
    if case.routes().is_some() && phases.is_empty() {
        phases.resize(case.len(), Phases::default());
        let rows = sequence.iter().zip(&placements);
        rows.for_each(|(&row, placed)| phases[row as usize] = Phases::of_plain(placed));
    }
    let (mut late, mut ledger) = (RowSet::none(case.len()), Ledger::new(case));
    for (row, finish) in
        order_finishes(case, &sequence, placements.iter().map(|placed| placed.finish))
    {
        if let lateness @ 1.. = case.lateness(row, finish) {
            late.insert(row);
            ledger.iter_mut().try_for_each(|ledger| ledger.enter(row, lateness))?;
        }
    }
    let (loss, losses) = ledger.map(Ledger::close).unzip();
    let loss = loss.map_or_else(|| case.values.sum(&late), Amount::Float);
    let on_time = case
        .routes()
        .map_or_else(|| late.complement(), |routes| routes.whole_orders(&late).complement());
    Ok(Score { sequence, placements: Some(placements), members, phases, on_time, loss, losses })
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
    let (members, phases) = (Vec::new(), Vec::new());
    Ok(Score { sequence, placements: None, members, phases, on_time, loss, losses: None })
}

/// The sequence without any rows that are done, if it has each of the others once.
fn checked(case: &Case, mut sequence: Vec<i64>) -> Result<Vec<i64>> {
    let (rows, planned, done) =
        (case.len(), case.planned(), case.routes().map(|routes| &routes.steps.done));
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
