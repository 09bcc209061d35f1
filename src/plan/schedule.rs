//! A plan, its loss, and how sure it is that no plan loses less.

use std::sync::OnceLock;

use super::evaluator::order_finishes;
use super::{Placement, Score, Timetable, evaluate};
use crate::columns::sorting::running_order;
use crate::columns::{Amount, RowSet};
use crate::model::{Case, Turn};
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
    /// See [`Score::members`].
    pub members: Vec<u32>,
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
        let Score { sequence, placements, members, on_time, loss, losses } = score;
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
            members,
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
            members: Vec::new(),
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

    /// The members that a row holds.
    pub fn members_of(&self, row: usize) -> &[u32] {
        self.case.routes().map_or(&[], |routes| &self.members[routes.members(row)])
    }

    /// The plan, for a search to start from. Orders of one step are left out if they are lost.
    pub fn turns(&self) -> Result<Vec<Turn>> {
        let machines = self.timetable()?.machines(0..self.case.planned());
        let is_linked = self.case.is_linked();
        let turn = |(&row, machine): (&i64, i64)| Turn {
            row: row as u32,
            machine: machine as u32,
            members: self.members_of(row as usize).to_vec(),
            held: false,
            running: None,
        };
        let turns = self.sequence().iter().zip(machines).map(turn);
        Ok(turns.filter(|it| is_linked || !self.is_lost(it.row as usize)).collect())
    }

    /// Whether an order is late, and loses its whole value.
    pub fn is_lost(&self, row: usize) -> bool {
        !self.on_time.contains(row) && self.loss_of(row) >= self.case.values.get(row)
    }

    /// When the order that `bearer` belongs to is finished, as elapsed time.
    pub fn finish_of(&self, bearer: usize) -> Result<Micros> {
        let timetable = self.timetable()?;
        let finishes = timetable.finishes(self.case.planned());
        let found = order_finishes(&self.case, self.sequence(), finishes).find(|it| it.0 == bearer);
        Ok(found.map_or(0, |it| it.1))
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.loss
    }

    pub fn loss_of(&self, row: usize) -> Amount {
        let is_borne_elsewhere = self.case.routes().is_some_and(|it| !it.bearers.contains(row));
        match &self.losses {
            Some(losses) => Amount::Float(losses[row]),
            None if self.on_time.contains(row) || is_borne_elsewhere => {
                let value = self.case.values.get(row);
                value.minus(value)
            }
            None => self.case.values.get(row),
        }
    }

    pub fn earned(&self) -> Amount {
        let values = &self.case.values;
        let kept = values.sum(&self.case.bearers(self.on_time.clone()));
        let Some(losses) = &self.losses else { return kept };
        let late = self.late();
        let rest: f64 = late.members().map(|row| values.get(row).to_f64() - losses[row]).sum();
        Amount::Float(kept.to_f64() + rest)
    }

    /// The rows that bear the value of a late order.
    pub fn late(&self) -> RowSet {
        self.case.bearers(self.on_time.complement())
    }

    pub fn orders(&self) -> usize {
        self.case.routes().map_or(self.case.len(), |routes| routes.orders())
    }

    pub fn late_orders(&self) -> usize {
        self.late().count()
    }
}
