//! A plan, its loss, and how sure it is that no plan loses less.

use std::sync::OnceLock;

use super::evaluator::order_finishes;
use super::{NOBODY, Phases, Placement, Score, Timetable, evaluate};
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
    /// See [`Score::phases`].
    pub phases: Vec<Phases>,
    /// By row, if the plan was made for the floor. The lowest goes first.
    pub priority: Option<Vec<f64>>,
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
        let Score { sequence, placements, members, phases, on_time, loss, losses } = score;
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
            phases,
            priority: None,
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
            phases: Vec::new(),
            priority: None,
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

    /// The machine and the members that a row holds, each until some time.
    pub fn holds(&self, row: usize, placed: &Placement) -> impl Iterator<Item = (usize, Micros)> {
        let needs = self.case.routes().map_or(&[][..], |routes| routes.steps.needs.of(row));
        let (members, finish) = (needs.iter().zip(self.members_of(row)), placed.finish);
        let members =
            members.filter(|&(_, &member)| member != NOBODY).map(move |(need, &member)| {
                (member as usize, if need.is_setter { self.phases[row].set_up } else { finish })
            });
        members.chain([(placed.machine as usize, finish)])
    }

    /// The plan, for a search to start from. Orders of one step are left out if they are lost.
    pub fn turns(&self) -> Result<Vec<Turn>> {
        let mut turns = self.all_turns()?;
        if !self.case.is_linked() {
            turns.retain(|turn| !self.is_lost(turn.row as usize));
        }
        Ok(turns)
    }

    /// Every row, in an order in which each machine and member meets its own.
    pub fn all_turns(&self) -> Result<Vec<Turn>> {
        let turn = |(&row, placed): (&i64, Placement)| Turn {
            row: row as u32,
            machine: placed.machine,
            members: self.members_of(row as usize).to_vec(),
            start: placed.start,
            priority: self.priority.as_ref().map(|all| all[row as usize]),
            held: false,
            running: None,
        };
        let timetable = self.timetable()?;
        let placed = self.sequence().iter().zip(timetable.placements(self.case.planned()));
        let mut turns: Vec<_> = placed.map(turn).collect();
        if !self.phases.is_empty() {
            turns.sort_by_key(|turn| self.phases[turn.row as usize].begin);
        }
        Ok(turns)
    }

    /// Each order's last step, and when the order has finished and waited.
    pub fn finishes(&self) -> Result<Vec<(usize, Micros)>> {
        let timetable = self.timetable()?;
        let finishes = timetable.finishes(self.case.planned());
        Ok(order_finishes(&self.case, self.sequence(), finishes).collect())
    }

    /// Whether an order is late, and loses its whole value.
    pub fn is_lost(&self, row: usize) -> bool {
        !self.on_time.contains(row) && self.loss_of(row) >= self.case.values.get(row)
    }

    /// When the order that `last_step` belongs to is finished, as elapsed time.
    pub fn finish_of(&self, last_step: usize) -> Result<Micros> {
        Ok(self.finishes()?.iter().find(|order| order.0 == last_step).map_or(0, |order| order.1))
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.loss
    }

    pub fn loss_of(&self, row: usize) -> Amount {
        let is_borne_elsewhere =
            self.case.routes().is_some_and(|routes| !routes.last_steps.contains(row));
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
        let kept = values.sum(&self.case.last_steps(self.on_time.clone()));
        let Some(losses) = &self.losses else { return kept };
        let late = self.late();
        let rest: f64 = late.members().map(|row| values.get(row).to_f64() - losses[row]).sum();
        Amount::Float(kept.to_f64() + rest)
    }

    /// The rows that bear the value of a late order.
    pub fn late(&self) -> RowSet {
        self.case.last_steps(self.on_time.complement())
    }

    pub fn orders(&self) -> usize {
        self.case.routes().map_or(self.case.len(), |routes| routes.orders())
    }

    pub fn late_orders(&self) -> usize {
        self.late().count()
    }
}
