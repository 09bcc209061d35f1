//! The answer to a problem.

use std::sync::OnceLock;

use super::Problem;
use super::sequence::running_order;
use super::timetable::Timetable;
use crate::Result;
use crate::error::reject;
use crate::orders::{Amount, RowSet};

/// Why a search ended without a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Time,
    Memory,
    /// The values span too many orders of magnitude to be counted exactly.
    Precision,
}

/// The orders that a solver chose to be on time.
pub(crate) struct Selection {
    pub on_time: RowSet,
    /// A lower bound on the loss, if the choice is not proven optimal.
    pub unproven: Option<(Amount, Shortfall)>,
}

#[derive(Debug)]
pub struct Schedule {
    pub problem: Problem,
    /// Made on first use, since a summary of many groups needs none.
    sequence: OnceLock<Vec<i64>>,
    pub on_time: RowSet,
    pub loss: Amount,
    /// No schedule loses less. It equals `loss` when this one is proven optimal.
    pub lower_bound: Amount,
    pub shortfall: Option<Shortfall>,
}

impl Schedule {
    pub(crate) fn new(problem: Problem, Selection { on_time, unproven }: Selection) -> Self {
        let loss = problem.values.sum(&on_time.complement());
        let unproven = unproven.filter(|&(bound, _)| bound < loss);
        let lower_bound = unproven.map_or(loss, |(bound, _)| bound);
        let shortfall = unproven.map(|(_, shortfall)| shortfall);
        Self { problem, sequence: OnceLock::new(), on_time, loss, lower_bound, shortfall }
    }

    /// Runs the orders in the given sequence, each in the slot that finishes next. The caller
    /// vouches for `lower_bound`.
    pub fn of_sequence(problem: Problem, sequence: Vec<i64>, lower_bound: Amount) -> Result<Self> {
        check_permutation(&sequence, problem.len())?;
        let timetable = Timetable::new(&problem, &sequence, 0)?;
        let due = problem.due(timetable.horizon());
        let mut on_time = RowSet::none(problem.len());
        for (slot, &row) in timetable.slots(0..sequence.len()).zip(&sequence) {
            if slot.finish <= due.of_row(row as usize) {
                on_time.insert(row as usize);
            }
        }
        drop((timetable, due));
        let loss = problem.values.sum(&on_time.complement());
        let lower_bound = if lower_bound < loss { lower_bound } else { loss };
        Ok(Self { problem, sequence: sequence.into(), on_time, loss, lower_bound, shortfall: None })
    }

    /// Row positions in running sequence.
    pub fn sequence(&self) -> &[i64] {
        self.sequence.get_or_init(|| running_order(&self.problem.deadlines.keys, &self.on_time))
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.loss
    }

    pub fn earned(&self) -> Amount {
        self.problem.values.sum(&self.on_time)
    }

    pub fn late_orders(&self) -> usize {
        self.problem.len() - self.on_time.count()
    }
}

fn check_permutation(sequence: &[i64], orders: usize) -> Result<()> {
    let rule = format!("list each of the {orders} row positions once, counting from 0");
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
