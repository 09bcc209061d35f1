//! A plan, its loss, and how sure it is that no plan loses less.

use std::sync::OnceLock;

use super::{Placement, Score, Timetable, evaluate};
use crate::columns::sorting::running_order;
use crate::columns::{Amount, RowSet};
use crate::model::Case;
use crate::time::Micros;
use crate::{Error, Result, Shortfall};

/// What a solver says of its plan.
#[derive(Clone, Debug)]
pub struct Claim {
    /// No plan loses less.
    pub bound: Amount,
    /// `None` says that the plan meets the bound.
    pub shortfall: Option<Shortfall>,
    /// The seconds, the loss and the bound at each step of the search.
    pub trace: Vec<[f64; 3]>,
    /// The work that it took, where the solver counts it.
    pub steps: u64,
}

/// All rows, machine by machine in running sequence; the machine of each row; and the claim.
pub type Proposal = (Vec<i64>, Vec<u32>, Claim);

impl Claim {
    /// A bound that says nothing of the plan at hand.
    pub fn bound(bound: Amount) -> Self {
        Self { bound, shortfall: Some(Shortfall::Content), trace: Vec::new(), steps: 0 }
    }
}

#[derive(Debug)]
pub struct Schedule {
    pub case: Case,
    /// The equal solver's is made on first use, since a summary of many groups needs none.
    sequence: OnceLock<Vec<i64>>,
    placements: Option<Vec<Placement>>,
    losses: Option<Vec<f64>>,
    pub on_time: RowSet,
    pub loss: Amount,
    /// No plan loses less. It equals `loss` when this one is proven optimal.
    pub lower_bound: Amount,
    pub shortfall: Option<Shortfall>,
    pub trace: Vec<[f64; 3]>,
    pub steps: u64,
}

impl Schedule {
    /// Joins the evaluator's score to a solver's claim, unless they contradict each other.
    pub fn new(case: Case, score: Score, claim: Claim) -> Result<Self> {
        let Score { sequence, placements, on_time, loss, losses } = score;
        let Claim { bound, shortfall, trace, steps } = claim;
        if bound > loss {
            return Err(Error::Internal(format!("the bound {bound} is above the loss {loss}")));
        }
        // A bound in floats has been rounded down by a few units in the last place.
        let is_met = match loss {
            Amount::Exact(_) => bound == loss,
            Amount::Float(loss) => loss - bound.to_f64() <= 16.0 * f64::EPSILON * loss + 1e-320,
        };
        if shortfall.is_none() && !is_met {
            return Err(Error::Internal(format!("a plan proven to lose {bound} loses {loss}")));
        }
        let shortfall = shortfall.filter(|_| bound < loss);
        let lower_bound = if shortfall.is_some() { bound } else { loss };
        let sequence = sequence.into();
        Ok(Self {
            case,
            sequence,
            placements,
            losses,
            on_time,
            loss,
            lower_bound,
            shortfall,
            trace,
            steps,
        })
    }

    /// The equal solver's optimum. A second pass would cost as much as the solve, so only debug
    /// builds have the evaluator check it.
    pub(crate) fn of_slots(
        case: Case,
        on_time: RowSet,
        sequence: Option<Vec<i64>>,
    ) -> Result<Self> {
        let loss = case.values.sum(&on_time.complement());
        if cfg!(debug_assertions) || case.terms().penalties.is_some() {
            let usual = || running_order(&case.deadlines.keys, &on_time);
            let score = evaluate(&case, sequence.clone().unwrap_or_else(usual), None)?;
            if score.on_time != on_time {
                return Err(Error::Internal("the chosen orders are not those on time".to_owned()));
            }
            if score.losses.is_some() {
                let claim = Claim::bound(score.loss);
                return Self::new(case, score, claim);
            }
        }
        Ok(Self {
            case,
            sequence: sequence.map_or_else(OnceLock::new, OnceLock::from),
            placements: None,
            losses: None,
            on_time,
            loss,
            lower_bound: loss,
            shortfall: None,
            trace: Vec::new(),
            steps: 0,
        })
    }

    /// What still holds of any plan that loses no more.
    pub fn claim(&self) -> Claim {
        let shortfall = self.shortfall.or(Some(Shortfall::Content));
        Claim { bound: self.lower_bound, shortfall, trace: self.trace.clone(), steps: self.steps }
    }

    /// Row positions in running sequence.
    pub fn sequence(&self) -> &[i64] {
        self.sequence.get_or_init(|| running_order(&self.case.deadlines.keys, &self.on_time))
    }

    /// Machines and times, in running sequence.
    pub fn timetable(&self) -> Result<Timetable<'_>> {
        match &self.placements {
            Some(placements) => Ok(Timetable::placed(&self.case, placements)),
            None => Timetable::new(&self.case, self.sequence(), 0),
        }
    }

    /// `None` if the sequence alone gives them.
    pub fn placements(&self) -> Option<&[Placement]> {
        self.placements.as_deref()
    }

    /// Each machine's rows in running sequence, without those that lose their whole value.
    pub fn sequences(&self) -> Result<Vec<Vec<u32>>> {
        let machines = self.timetable()?.machines(0..self.case.len());
        let mut sequences =
            vec![Vec::new(); machines.iter().max().map_or(0, |&last| last as usize + 1)];
        for (&row, machine) in self.sequence().iter().zip(machines) {
            if !self.is_lost(row as usize) {
                sequences[machine as usize].push(row as u32);
            }
        }
        Ok(sequences)
    }

    /// Whether an order is late, and loses its whole value.
    pub fn is_lost(&self, row: usize) -> bool {
        !self.on_time.contains(row) && self.loss_of(row) >= self.case.values.get(row)
    }

    /// When an order is finished, as elapsed time.
    pub fn finish_of(&self, row: usize) -> Result<Micros> {
        let place = self.sequence().iter().position(|&other| other == row as i64).unwrap_or(0);
        Ok(self.timetable()?.finish(place))
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.loss
    }

    pub fn loss_of(&self, row: usize) -> Amount {
        match &self.losses {
            Some(losses) => Amount::Float(losses[row]),
            None if self.on_time.contains(row) => {
                let value = self.case.values.get(row);
                value.minus(value)
            }
            None => self.case.values.get(row),
        }
    }

    pub fn earned(&self) -> Amount {
        let values = &self.case.values;
        let kept = values.sum(&self.on_time);
        let Some(losses) = &self.losses else { return kept };
        let late = self.on_time.complement();
        let rest: f64 = late.members().map(|row| values.get(row).to_f64() - losses[row]).sum();
        Amount::Float(kept.to_f64() + rest)
    }

    pub fn late_orders(&self) -> usize {
        self.case.len() - self.on_time.count()
    }
}
