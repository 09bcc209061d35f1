//! Scores a plan by the rules alone. It shares no code with the solvers' own sums.

use super::loss::Ledger;
use super::runner::{Placement, Runner};
use super::timetable::Timetable;
use crate::columns::{Amount, RowSet};
use crate::error::reject;
use crate::model::{Case, Structure};
use crate::threads::{self, CHUNK};
use crate::{Error, Result};

/// A plan, and what it loses.
#[derive(Debug)]
pub struct Score {
    /// Row positions by finish.
    pub sequence: Vec<i64>,
    /// In that sequence. Without them, each order has the slot that finishes next.
    pub placements: Option<Vec<Placement>>,
    pub on_time: RowSet,
    pub loss: Amount,
    /// Each order's loss, if some can lose a part of their value.
    pub losses: Option<Vec<f64>>,
}

/// Makes the orders in `sequence`. Each goes to its machine in `machines`, which is in input order,
/// or else to the one that would finish it first.
pub fn evaluate(case: &Case, sequence: Vec<i64>, machines: Option<&[u32]>) -> Result<Score> {
    check_permutation(&sequence, case.len())?;
    let is_slotted = case.structure() != Structure::General && case.terms().penalties.is_none();
    if is_slotted && machines.is_none() {
        return in_slots(case, sequence);
    }
    let named = machines.and_then(|machines| machines.iter().max()).map_or(0, |&m| m as usize + 1);
    let mut runner = Runner::new(case, case.useful_machines().max(named));
    let place = |row: i64| {
        let at = row as usize;
        let machine = machines.map(|machines| machines[at] as usize).or_else(|| runner.soonest(at));
        match machine.and_then(|machine| runner.run(at, machine)) {
            Some(placed) => Ok((row, placed)),
            None => {
                Err(Error::row(at, "this order cannot be made on its `machine`; choose another"))
            }
        }
    };
    let mut placed = sequence.into_iter().map(place).collect::<Result<Vec<_>>>()?;
    placed.sort_by_key(|(_, placed)| (placed.finish, placed.machine));
    let (sequence, placements) = placed.into_iter().unzip();
    let score = evaluate_placed(case, sequence, placements)?;
    score.check_overlaps().map(|()| score)
}

impl Score {
    /// Fails if a machine has two orders at once.
    pub fn check_overlaps(&self) -> Result<()> {
        let mut last = foldhash::HashMap::default();
        for (&row, placed) in self.sequence.iter().zip(self.placements.iter().flatten()) {
            if let Some((other, finish)) = last.insert(placed.machine, (row, placed.finish))
                && placed.start < finish
            {
                let cause =
                    "these orders run at once on one machine; correct the plan that they come from";
                return Err(Error::rows([other as usize, row as usize], cause));
            }
        }
        Ok(())
    }
}

/// Scores a plan whose times are given, as a stored one's are. See [`Score::check_overlaps`].
pub fn evaluate_placed(
    case: &Case,
    sequence: Vec<i64>,
    placements: Vec<Placement>,
) -> Result<Score> {
    check_permutation(&sequence, case.len())?;
    let (mut on_time, mut ledger) = (RowSet::none(case.len()), Ledger::new(case));
    for (&row, placed) in sequence.iter().zip(&placements) {
        match placed.finish - case.deadline(row as usize) {
            ..=0 => on_time.insert(row as usize),
            lateness => ledger.iter_mut().for_each(|ledger| ledger.enter(row as usize, lateness)),
        }
    }
    let (loss, losses) = ledger.map(Ledger::close).unzip();
    let loss = loss.map_or_else(|| case.values.sum(&on_time.complement()), Amount::Float);
    Ok(Score { sequence, placements: Some(placements), on_time, loss, losses })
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
    Ok(Score { sequence, placements: None, on_time, loss, losses: None })
}

fn check_permutation(sequence: &[i64], orders: usize) -> Result<()> {
    let rule = format_args!("list each of the {orders} row positions once, counting from 0");
    if sequence.len() != orders {
        reject!("the sequence has {} entries; {rule}", sequence.len());
    }
    let mut seen = RowSet::none(orders);
    for (at, &row) in sequence.iter().enumerate() {
        if !(0..orders as i64).contains(&row) {
            reject!("entry {at} of the sequence is {row}, which is not a row; {rule}");
        }
        if seen.contains(row as usize) {
            reject!("entry {at} of the sequence repeats row {row}; {rule}");
        }
        seen.insert(row as usize);
    }
    Ok(())
}
