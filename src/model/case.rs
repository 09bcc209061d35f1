//! Everything that a solver is asked.

use std::sync::Arc;

use super::shop::LONGEST;
use super::{Durations, Machine, Routes, Shop, Steps, Terms};
use crate::columns::{Amount, Column, RowSet, Times, Values};
use crate::error::reject;
use crate::time::{Clock, Micros};
use crate::{Error, Result};

/// Row positions are 32 bits wide, and a quote needs room for one more order.
const MOST_ORDERS: usize = 4_000_000_000;

/// The most machines that have a list of durations.
const MOST_NAMED: u64 = 100_000;

/// What kind of problem a case is. It chooses the solver, and says which analysis is immediate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// The machines offer fixed slots to orders of this one duration.
    Equal(Micros),
    /// One machine works without a gap, and each order loses all or nothing.
    OneMachine,
    General,
    /// Orders have steps, or something else ties rows to each other.
    Routed,
}

/// Orders, their durations and terms, and a shop, checked against each other. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Case {
    pub values: Arc<Values>,
    pub(crate) deadlines: Arc<Times>,
    pub(crate) durations: Durations,
    pub(crate) shop: Arc<Shop>,
    terms: Option<Arc<Terms>>,
    structure: Structure,
}

impl Case {
    /// `deadlines` are hours, or dates that have been through [`crate::time::Origin::align`].
    pub fn new(
        values: Arc<Values>,
        deadlines: Arc<Times>,
        durations: Durations,
        shop: Arc<Shop>,
    ) -> Result<Self> {
        let len = values.len();
        if deadlines.len() != len {
            reject!("there are {len} values but {} deadlines; give one of each", deadlines.len());
        }
        if len > MOST_ORDERS {
            reject!("one solve takes up to {MOST_ORDERS} orders; use venus.dask for more");
        }
        shop.check()?;
        durations.check(len)?;
        let structure = Structure::General;
        Self { values, deadlines, durations, shop, terms: None, structure }.classified().checked()
    }

    pub fn with_terms(self, terms: Option<Arc<Terms>>) -> Result<Self> {
        if terms.is_none() { Ok(self) } else { Self { terms, ..self }.classified().checked() }
    }

    fn classified(self) -> Self {
        let (terms, machines) = (self.terms(), self.shop.machines.count());
        let plain = self.terms.is_none() || terms.are_plain(machines);
        let has_must = terms.must.as_ref().is_some_and(|must| must.count() > 0);
        // An order that must be on time needs a rank above all values.
        let can_rank = !has_must || self.values.keys.max() < i64::MAX - 1;
        let is_routed = |routes: &Routes| {
            let has_wait = routes.steps.wait.iter().any(|&wait| wait > 0);
            !self.has_single_steps(routes) || routes.planned() < self.len() || has_wait
        };
        let structure = match self.durations.range().filter(|&(least, _)| plain && least > 0) {
            _ if terms.routes.as_deref().is_some_and(is_routed) => Structure::Routed,
            Some((least, most)) if least == most && can_rank => Structure::Equal(least),
            Some(_) if machines == 1 && !has_must => Structure::OneMachine,
            _ => Structure::General,
        };
        Self { structure, ..self }
    }

    /// Whether the solvers for orders of one step can plan what is left.
    fn has_single_steps(&self, routes: &Routes) -> bool {
        routes.are_single()
            && self.shop.machines.listed().iter().all(Machine::is_ordinary)
            && self.terms().contract.is_none()
            && self.terms().move_cost().is_none()
    }

    /// Makes sure that [`Self::duration`] can be counted, and that each order has a machine.
    fn checked(self) -> Result<Self> {
        let machines = &self.shop.machines;
        if let Durations::PerMachine(lists) = &self.durations {
            let is_stranded =
                |&row: &usize| (0..lists.len()).all(|m| self.duration(row, m).is_none());
            if let Some(first) = (0..self.len()).find(is_stranded) {
                return Err(Error::rows(
                    (first..self.len()).filter(is_stranded),
                    "no machine can make this order; give it a duration in `t` on a machine that \
                     it is allowed on",
                ));
            }
        } else if let Some((least, most)) = self.durations.range() {
            for machine in 0..machines.listed().len() {
                machines.time_on(machine, least)?;
                machines.time_on(machine, most)?;
            }
        }
        Ok(self)
    }

    pub fn structure(&self) -> Structure {
        self.structure
    }

    #[inline]
    pub fn terms(&self) -> &Terms {
        self.terms.as_deref().unwrap_or(Terms::NONE)
    }

    /// `None` if each row is an order of its own, and nothing ties them.
    #[inline]
    pub fn routes(&self) -> Option<&Routes> {
        self.terms().routes.as_deref().filter(|_| self.structure == Structure::Routed)
    }

    /// Each row's, if the book is planned for the floor.
    pub fn spreads(&self) -> Option<&[f64]> {
        self.routes()?.steps.spread.as_deref()
    }

    /// The rising rows of the orders that have one of `rows`, a `must`, a pin or work in hand, and
    /// of all that those wait for.
    pub(crate) fn bound_rows(&self, rows: &[u32]) -> Vec<u32> {
        let (terms, mut chosen) =
            (self.terms(), RowSet::of(self.len(), rows.iter().map(|&row| row as usize)));
        let held = terms.turns().iter().filter(|turn| turn.held).map(|turn| turn.row as usize);
        held.chain(terms.must.iter().flat_map(RowSet::members)).for_each(|row| chosen.insert(row));
        if let Some(routes) = self.routes() {
            for order in (0..routes.orders()).rev() {
                let mut own = routes.rows(order).iter().map(|&row| row as usize);
                if own.any(|row| {
                    chosen.contains(row) || routes.is_running(row) || routes.pin(row).is_some()
                }) {
                    let parts = routes.awaited(order).iter().map(|&part| part as usize);
                    parts.chain([order]).for_each(|order| chosen.insert(routes.last_step(order)));
                }
            }
            // A part that is done may still be cooling.
            chosen = routes.whole_orders(&chosen);
            let is_over = routes.whole_orders(&routes.last_steps).complement();
            is_over.members().for_each(|row| chosen.insert(row));
        }
        chosen.members().map(|row| row as u32).collect()
    }

    /// The frozen rows that wait, by way of any steps, for one that is frozen in a later turn.
    pub fn out_of_turn(&self) -> Vec<u32> {
        let Some(routes) = self.routes() else { return Vec::new() };
        let (mut own, mut last) = (vec![0; self.len()], vec![0; self.len()]);
        let frozen = self.terms().turns().iter().filter(|turn| turn.held && turn.running.is_none());
        frozen.zip(1..).for_each(|(turn, place)| own[turn.row as usize] = place);
        let mut found = Vec::new();
        for row in
            (0..routes.orders()).flat_map(|order| routes.rows(order)).map(|&row| row as usize)
        {
            let parts = routes.parts(row).flat_map(|part| routes.ends(part));
            let earlier = routes
                .earlier(row)
                .iter()
                .take(1000)
                .chain(parts)
                .map(|&other| last[other as usize])
                .max();
            found.extend((own[row] > 0 && earlier > Some(own[row])).then_some(row as u32));
            last[row] = earlier.unwrap_or(0).max(own[row]);
        }
        found
    }

    /// Whether it takes the engine for routes.
    pub(crate) fn is_linked(&self) -> bool {
        self.routes().is_some_and(|routes| !self.has_single_steps(routes))
    }

    /// The number of rows that a plan has.
    pub fn planned(&self) -> usize {
        self.routes().map_or(self.len(), Routes::planned)
    }

    /// Those of `rows` that bear an order's value.
    pub fn last_steps(&self, mut rows: RowSet) -> RowSet {
        self.routes().into_iter().for_each(|routes| rows.keep(&routes.last_steps));
        rows
    }

    /// The rows of the order that `row` belongs to, unless they are done.
    pub fn rows_with(&self, row: usize) -> Vec<u32> {
        self.routes().map_or(vec![row as u32], |routes| routes.rows(routes.order_of(row)).to_vec())
    }

    /// How late an order is that finishes at that elapsed time.
    #[inline]
    pub fn lateness(&self, row: usize, finish: Micros) -> Micros {
        let is_undated = self.routes().is_some_and(|routes| routes.steps.undated.contains(row));
        if is_undated { 0 } else { finish.saturating_sub(self.deadline(row)).max(0) }
    }

    /// Those of the first `machines` that can make a row.
    pub(crate) fn machines_for(&self, row: usize, machines: usize) -> impl Iterator<Item = usize> {
        let named = self.terms().allowed.as_ref().map_or(&[][..], |allowed| allowed.of(row));
        let all = 0..if named.is_empty() { machines } else { 0 };
        let can_make = move |&machine: &usize| {
            self.duration_anywhere(row, machine).is_some() && self.fits(row, machine)
        };
        named.iter().map(|&machine| machine as usize).chain(all).filter(can_make)
    }

    /// Whether there is room for a row, and it is not running elsewhere.
    pub(crate) fn fits(&self, row: usize, machine: usize) -> bool {
        self.routes().is_none_or(|Routes { steps, .. }| match steps.running_on[row] {
            Some(own) => own as usize == machine,
            None => self.shop.capacity(machine).is_none_or(|room| steps.size[row] <= room),
        })
    }

    /// The same question with other steps, for the engine that plans routes.
    pub(crate) fn with_steps(&self, steps: Steps) -> Result<Self> {
        let terms = Terms { routes: Some(Routes::new(steps)?.into()), ..self.terms().clone() };
        Ok(Self { terms: Some(terms.into()), structure: Structure::Routed, ..self.clone() })
    }

    /// What each row says, if only that it is an order of its own.
    pub(crate) fn steps(&self) -> Steps {
        let routes = self.terms().routes.as_ref();
        routes.map_or_else(|| Steps::plain(self.len()), |routes| routes.steps.clone())
    }

    pub fn has_no_terms(&self) -> bool {
        self.terms.is_none()
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same question for some of the orders.
    pub fn take(&self, rows: &[u32]) -> Self {
        let case = Self {
            values: Arc::new(self.values.take(rows)),
            deadlines: Arc::new(self.deadlines.take(rows)),
            durations: self.durations.take(rows),
            shop: self.shop.clone(),
            terms: self.terms.as_ref().map(|terms| terms.take(rows).into()),
            structure: self.structure,
        };
        case.classified()
    }

    /// The same question with one more order of that many `steps`. It has the first of the aligned
    /// `deadline`, and `durations` as a case of it alone would. `terms` are those of all the rows.
    pub fn with_order(
        &self,
        (value, deadline): (Amount, &Times),
        (steps, durations): (usize, &Durations),
        terms: Option<Arc<Terms>>,
    ) -> Result<Self> {
        let (len, all) = (self.len(), self.len() + steps);
        // One order may take no time, though all may not.
        if !matches!(durations, Durations::Equal(0)) {
            durations.check(steps)?;
        }
        let due = deadline.get(0) - self.shop.origin.zero(deadline);
        let deadlines =
            Times::tabulate(all, |row| if row < len { self.deadline(row) } else { due }, None)?;
        let durations = match (self.durations.at_unit_speed(), durations.at_unit_speed()) {
            (Some(old), Some(new)) => {
                let time = |row| if row < len { old(row) } else { new(row - len) };
                Durations::Each(Times::tabulate(all, time, None)?.into())
            }
            _ => {
                let on = |machine| {
                    let new = (0..steps).map(|row| durations.on(&self.shop.machines, row, machine));
                    let old = (0..len).map(|row| self.duration_anywhere(row, machine));
                    old.chain(new)
                        .map(|time| time.map_or(-1, |time| time.min(1 << 62) as i64))
                        .collect()
                };
                Durations::PerMachine(
                    (0..self.shop.machines.count().min(MOST_NAMED) as usize).map(on).collect(),
                )
            }
        };
        let rows: Vec<_> = (0..all).map(|row| row.min(len) as u32).collect();
        let values = self.values.with(value)?.take(&rows);
        Self::new(values.into(), deadlines.into(), durations, self.shop.clone())?.with_terms(terms)
    }

    /// The same question, in which `row` must be on time.
    pub fn promising(&self, row: usize) -> Self {
        let mut terms = self.terms().clone();
        let must = terms.must.get_or_insert_with(|| RowSet::none(self.len()));
        self.rows_with(row).into_iter().for_each(|row| must.insert(row as usize));
        Self { terms: Some(terms.into()), ..self.clone() }.classified()
    }

    /// The same question with no `must` and no pins.
    pub fn unbound(&self) -> Result<Self> {
        let mut terms = Terms { must: None, ..self.terms().clone() };
        if let Some(routes) = self.routes() {
            let steps = Steps { pin: vec![None; self.len()], ..routes.steps.clone() };
            terms.routes = Some(Routes::new(steps)?.into());
        }
        self.clone().with_terms(Some(terms.into()))
    }

    /// The same question, in which the order of `row` is worth nothing.
    pub fn devaluing(&self, row: usize) -> Result<Self> {
        let mut factors = vec![1; self.len()];
        self.rows_with(row).into_iter().for_each(|row| factors[row as usize] = 0);
        Ok(Self {
            values: self.values.times(&Values::from_ints(&factors)?)?.into(),
            ..self.clone()
        })
    }

    /// The question whether `rows` can all be on time. The others are worth nothing, and may run
    /// whenever they could help.
    pub(crate) fn requiring(&self, rows: RowSet) -> Result<Self> {
        let last = rows.members().map(|row| self.deadline(row)).max().unwrap_or(0);
        let deadline = |row| if rows.contains(row) { self.deadline(row) } else { last };
        let deadlines = Times::tabulate(self.len(), deadline, None)?.into();
        let terms =
            Terms { must: Some(rows), penalties: None, contract: None, ..self.terms().clone() };
        let values = Values::from_ints(&vec![0; self.len()])?.into();
        Ok(Self { values, deadlines, terms: Some(terms.into()), ..self.clone() }.classified())
    }

    /// The same question, in which each row is due at that elapsed time.
    pub fn with_deadlines(&self, deadline: impl Fn(usize) -> Micros + Sync) -> Result<Self> {
        Ok(Self { deadlines: Times::tabulate(self.len(), deadline, None)?.into(), ..self.clone() })
    }

    /// The working time that an order takes on a machine, if it can be made there.
    #[inline(always)]
    pub fn duration(&self, row: usize, machine: usize) -> Option<Micros> {
        self.duration_anywhere(row, machine).filter(|_| self.terms().allows(row, machine))
    }

    /// Like [`Self::duration`], whichever machines the order is allowed on.
    #[inline(always)]
    pub(super) fn duration_anywhere(&self, row: usize, machine: usize) -> Option<Micros> {
        self.durations.on(&self.shop.machines, row, machine)
    }

    /// A working time by which `machine` is done, whatever it makes and in whatever sequence.
    pub(crate) fn horizon(&self, machine: usize) -> Micros {
        let terms = self.terms();
        let changeover = terms.changeovers().map_or(0, |table| table.longest().into());
        let running = terms.turns().iter().filter_map(|turn| Some(turn.running.as_ref()?.end));
        let wait = (0..self.len()).map(|row| terms.release(row)).chain(running).max();
        let work = |row| self.duration_anywhere(row, machine).map_or(0, |time| time + changeover);
        wait.unwrap_or(0) + (0..self.len()).map(work).sum::<Micros>()
    }

    /// Whether one more order could make a later one on its machine finish sooner.
    pub(crate) fn may_have_short_cuts(&self) -> bool {
        let terms = self.terms();
        let Some(all) = terms.changeovers().filter(|all| all.longest() > 0) else { return false };
        // A changeover waits for its order's release, unless another order has seen to it.
        (0..self.len()).any(|row| terms.release(row) > 0) || !all.obey_triangle()
    }

    /// How long an order takes on the quickest machine that can make it.
    pub(crate) fn shortest_duration(&self, row: usize) -> Micros {
        if self.shop.machines.listed().is_empty() && self.durations.is_shared() {
            return self.sole_duration(row);
        }
        let machines = match &self.durations {
            Durations::PerMachine(lists) => lists.len(),
            _ => self.shop.machines.listed().len(),
        };
        let own = self.machines_for(row, machines);
        own.filter_map(|machine| self.duration(row, machine)).min().unwrap_or(0)
    }

    /// How long an order takes where there is no choice of machine.
    #[inline(always)]
    pub(crate) fn sole_duration(&self, row: usize) -> Micros {
        self.duration_anywhere(row, 0).unwrap_or(LONGEST)
    }

    /// The deadline as elapsed time.
    #[inline]
    pub fn deadline(&self, row: usize) -> Micros {
        self.deadlines.get(row) - self.shop.origin.zero(&self.deadlines)
    }

    /// How many machines, counted from the first, can have a part in the best plan.
    pub(crate) fn useful_machines(&self) -> usize {
        let (terms, machines) = (self.terms(), &self.shop.machines);
        let allowed = terms.allowed.iter().flat_map(|all| all.sets.iter().flatten().copied());
        let set_up = terms.changeovers().map(|all| all.initial.len().max(all.table_of.len()));
        let set_up = set_up.and_then(|count| (count as u32).checked_sub(1));
        let running = terms.routes.iter().flat_map(|routes| &routes.steps.running_on).flatten();
        let kept = terms.turns().iter().map(|turn| turn.machine).chain(running.copied());
        let named = allowed.chain(kept).chain(set_up).max();
        let plain = self.len().max(1) + named.map_or(0, |last| last as usize + 1);
        let count = match &self.durations {
            Durations::PerMachine(lists) => lists.len().max(1),
            _ => plain,
        };
        machines.count().min(count.max(machines.listed().len()) as u64) as usize
    }

    /// Keys that rank the orders that must be on time above all values, if there are any.
    pub(crate) fn ranks(&self) -> Option<Column> {
        let (must, keys) = (self.terms().must.as_ref()?, &self.values.keys);
        let top = keys.max().checked_add(1)?;
        Some(keys.replacing(must, top))
    }

    /// The deadlines as working time, exact for all that come before `work` is done.
    pub(crate) fn due(&self, work: Micros) -> Due<'_> {
        let zero = self.shop.origin.zero(&self.deadlines);
        let last = self.deadlines.micros(self.deadlines.keys.max()) - zero;
        Due { deadlines: &self.deadlines, zero, clock: self.shop.clock(last, work) }
    }
}

/// Deadlines in working time.
pub(crate) struct Due<'a> {
    deadlines: &'a Times,
    zero: Micros,
    clock: Clock,
}

impl Due<'_> {
    #[inline(always)]
    pub fn of_key(&self, key: i64) -> Micros {
        self.clock.working(self.deadlines.micros(key) - self.zero)
    }

    #[inline(always)]
    pub fn of_row(&self, row: usize) -> Micros {
        self.of_key(self.deadlines.keys.get(row))
    }
}
