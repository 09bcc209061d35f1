//! What each order asks for, beyond its value, deadline and duration.

use std::ops::Range;
use std::sync::Arc;

use super::Changeovers;
use super::contract::{Charge, Charges, Contract};
use super::lists::{Lists, some};
use super::routes::Routes;
use crate::columns::{Amount, RowSet};
use crate::time::Micros;

/// Each term has one entry for each row. Times are microseconds after the start.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    pub release: Option<Vec<i64>>,
    pub must: Option<RowSet>,
    /// Each list of machines is sorted. An empty one allows them all.
    pub allowed: Option<Lists<u32>>,
    pub penalties: Option<Penalties>,
    /// It comes with `penalties` and `routes`.
    pub contract: Option<Contract>,
    pub families: Option<Families>,
    pub previous: Option<Previous>,
    pub routes: Option<Arc<Routes>>,
}

#[derive(Clone, Debug)]
pub struct Penalties {
    pub rates: Charges,
    pub per: Micros,
}

#[derive(Clone, Debug)]
pub struct Families {
    pub codes: Vec<u32>,
    pub changeovers: Arc<Changeovers>,
}

/// An earlier plan, as far as it still applies.
#[derive(Clone, Debug, Default)]
pub struct Previous {
    /// In running sequence. On each machine, those that are held come first.
    pub turns: Vec<Turn>,
    /// The rows, rising, where the book has changed since: each is new, has another value or
    /// deadline, or followed an order that is gone.
    pub touched: Vec<u32>,
    pub move_cost: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Turn {
    pub row: u32,
    pub machine: u32,
    /// One of each centre that it needs, or none to have them chosen.
    pub members: Vec<u32>,
    /// When its work was to start. Steps that start together in an oven are one load.
    pub start: Micros,
    /// If its plan was made for the floor.
    pub priority: Option<f64>,
    /// It keeps its machine and its turn.
    pub held: bool,
    /// The start and finish that it keeps, if it is under way.
    pub running: Option<Range<Micros>>,
}

impl Turn {
    /// Each machine's rows in running sequence.
    pub(crate) fn sequences(turns: &[Self]) -> Vec<Vec<u32>> {
        let machines = turns.iter().map(|turn| turn.machine as usize + 1).max();
        let mut sequences = vec![Vec::new(); machines.unwrap_or(0)];
        turns.iter().for_each(|turn| sequences[turn.machine as usize].push(turn.row));
        sequences
    }
}

impl Previous {
    pub(crate) fn of(turns: &[Turn]) -> Self {
        Self { turns: turns.to_vec(), ..Self::default() }
    }

    /// The same for a book that has only `rows`.
    pub(crate) fn take(&self, rows: &[u32]) -> Self {
        let places: foldhash::HashMap<_, _> = rows.iter().copied().zip(0..).collect();
        let kept = |turn: &Turn| Some(Turn { row: *places.get(&turn.row)?, ..turn.clone() });
        Self {
            turns: self.turns.iter().filter_map(kept).collect(),
            touched: self.touched.iter().filter_map(|row| places.get(row).copied()).collect(),
            move_cost: self.move_cost,
        }
    }
}

impl Terms {
    pub(super) const NONE: &Self = &Self {
        release: None,
        must: None,
        allowed: None,
        penalties: None,
        contract: None,
        families: None,
        previous: None,
        routes: None,
    };

    #[inline]
    pub fn release(&self, row: usize) -> Micros {
        self.release.as_ref().map_or(0, |release| release[row].max(0).into())
    }

    #[inline]
    pub fn must(&self, row: usize) -> bool {
        self.must.as_ref().is_some_and(|must| must.contains(row))
    }

    /// Whether each `must` order is among those `on_time`.
    pub fn are_kept_by(&self, on_time: &RowSet) -> bool {
        self.must.as_ref().is_none_or(|must| must.is_within(on_time))
    }

    #[inline]
    pub fn allows(&self, row: usize, machine: usize) -> bool {
        self.allowed.as_ref().is_none_or(|allowed| {
            let set = allowed.of(row);
            set.is_empty() || u32::try_from(machine).is_ok_and(|at| set.binary_search(&at).is_ok())
        })
    }

    #[inline]
    pub fn penalty(&self, row: usize) -> Option<(Charge, Amount)> {
        self.penalties.as_ref()?.rates.of(row)
    }

    pub fn fee(&self, row: usize) -> Option<(Charge, Amount)> {
        self.contract.as_ref()?.fees.as_ref()?.of(row)
    }

    pub fn cap(&self, row: usize) -> Option<(Charge, Amount)> {
        self.contract.as_ref()?.caps.as_ref()?.of(row)
    }

    /// What each step that leaves its place in the earlier plan costs.
    pub fn move_cost(&self) -> Option<f64> {
        self.previous.as_ref()?.move_cost
    }

    pub fn family(&self, row: usize) -> Option<u32> {
        self.families.as_ref().map(|families| families.codes[row])
    }

    pub fn changeovers(&self) -> Option<&Changeovers> {
        self.families.as_ref().map(|families| &*families.changeovers)
    }

    pub fn turns(&self) -> &[Turn] {
        self.previous.as_ref().map_or(&[], |previous| &previous.turns)
    }

    /// Whether the orders' times follow from their sequence alone, and each loses all or nothing.
    pub(super) fn are_plain(&self, machines: u64) -> bool {
        // Taken apart, so that a new term cannot be overlooked here.
        let Self { release, must: _, allowed, penalties, contract, families, previous, routes: _ } =
            self;
        let is_any = |set: &Vec<u32>| set.is_empty() || set.len() as u64 == machines;
        release.iter().flatten().all(|&time| time <= 0)
            && allowed.iter().all(|allowed| allowed.sets.iter().all(is_any))
            && penalties.iter().flat_map(|all| &all.rates.charges).all(|&c| c == Charge::Whole)
            && families.iter().all(|families| families.changeovers.longest() == 0)
            && previous.is_none()
            && contract.is_none()
    }

    /// `rows` may repeat, unless there is a previous plan.
    pub(super) fn take(&self, rows: &[u32]) -> Self {
        Self {
            release: self.release.as_ref().map(|release| some(release, rows)),
            must: self.must.as_ref().map(|must| must.take(rows)),
            allowed: self.allowed.as_ref().map(|all| all.take(rows)),
            routes: self.routes.as_ref().map(|all| all.take(rows).into()),
            penalties: self
                .penalties
                .as_ref()
                .map(|all| Penalties { rates: all.rates.take(rows), per: all.per }),
            contract: self.contract.as_ref().map(|contract| contract.take(rows)),
            families: self.families.as_ref().map(|all| Families {
                codes: some(&all.codes, rows),
                changeovers: all.changeovers.clone(),
            }),
            previous: self.previous.as_ref().map(|previous| previous.take(rows)),
        }
    }
}

/// The most steps of one machine that keep their turns. They come in their new order, each with
/// the time at which it was to start.
pub fn keeping_turns(starts: Vec<Micros>) -> usize {
    // The least last start of a rising run of each length.
    let mut ends = Vec::new();
    for start in starts {
        match ends.last() {
            Some(&last) if start < last => {
                let length = ends.partition_point(|&end| end <= start);
                ends[length] = start;
            }
            _ => ends.push(start),
        }
    }
    ends.len()
}
