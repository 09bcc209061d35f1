//! `Terms`: what each order asks for. Python checks them, and passes plain arrays.

use std::sync::Arc;

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use super::orders::PyValues;
use crate::columns::RowSet;
use crate::model::{
    ChangeoverTable, Changeovers, Charge, Charges, Contract, Families, Lists, Need, Penalties,
    Periods, Previous, Routes, Steps, Stock, Terms, Turn, keeping_turns,
};
use crate::time::Micros;

type Supplies = Vec<Vec<(i64, i64)>>;

type Array<'py, T> = PyReadonlyArray1<'py, T>;

/// The times to each family; and of listed pairs the family before, or -1, the one after and the time.
type Table<'py> = (Vec<i64>, Array<'py, i32>, Array<'py, i32>, Array<'py, i64>);

/// The tables, each machine's table, and each machine's family.
type Tables<'py> = (Vec<Table<'py>>, Vec<u32>, Vec<Option<u32>>);

/// The row, the machine, whether it is held, its start and finish if it is running, its members,
/// when it was to start, and its priority.
type PyTurn = (u32, u32, bool, Option<(Micros, Micros)>, Vec<u32>, Micros, Option<f64>);

/// Each row's number of a list, and the lists.
type PyLists<'py, T> = (Array<'py, u32>, Vec<Vec<T>>);

/// A charge is 0 for an empty cell, 1 for money, 2 for a percentage and 3 for no limit.
type PyCharges<'py> = (Array<'py, u8>, PyRef<'py, PyValues>);

fn lists<T>((codes, sets): PyLists<T>) -> PyResult<Lists<T>> {
    Ok(Lists { sets: sets.into(), codes: codes.to_vec()? })
}

fn charges((codes, amounts): PyCharges) -> PyResult<Charges> {
    let charge = |&code: &u8| {
        [Charge::Whole, Charge::Money, Charge::Percent, Charge::Unlimited][code as usize]
    };
    Ok(Charges {
        amounts: amounts.0.clone(),
        charges: codes.as_slice()?.iter().map(charge).collect(),
    })
}

/// The least integer stands for none.
pub fn times(all: &Array<i64>) -> PyResult<Vec<Option<i64>>> {
    Ok(all.as_slice()?.iter().map(|&time| (time != i64::MIN).then_some(time)).collect())
}

/// See [`Steps`]. A row that is not running has the machine -1.
#[derive(FromPyObject)]
pub struct PySteps<'py> {
    order: Array<'py, u32>,
    turn: Array<'py, u32>,
    setup: Array<'py, i64>,
    wait: Array<'py, i64>,
    send_ahead: Array<'py, f64>,
    pin: Array<'py, i64>,
    done: Array<'py, bool>,
    done_at: Array<'py, i64>,
    running_on: Array<'py, i64>,
    undated: Array<'py, bool>,
    latest: Array<'py, i64>,
    after: PyLists<'py, u32>,
    parts: PyLists<'py, u32>,
    needs: PyLists<'py, (bool, Vec<u32>)>,
    size: Array<'py, i64>,
    recipe: Array<'py, u32>,
    stock: Option<(PyLists<'py, (u32, i64)>, Supplies)>,
    spread: Option<Array<'py, f64>>,
    shows_setups: bool,
}

impl PySteps<'_> {
    fn routes(self) -> PyResult<Routes> {
        let needs = |needs: Vec<_>| {
            needs.into_iter().map(|(is_setter, members)| Need { is_setter, members }).collect()
        };
        let stock = |(uses, supplies): (_, Vec<_>)| {
            lists(uses).map(|uses| Stock { uses, supplies: supplies.into() })
        };
        Ok(Routes::new(Steps {
            order: self.order.to_vec()?,
            turn: self.turn.to_vec()?,
            setup: self.setup.to_vec()?,
            wait: self.wait.to_vec()?,
            send_ahead: self.send_ahead.to_vec()?,
            pin: times(&self.pin)?,
            done: RowSet::of_flags(self.done.as_slice()?),
            done_at: times(&self.done_at)?,
            running_on: self
                .running_on
                .as_slice()?
                .iter()
                .map(|&machine| machine.try_into().ok())
                .collect(),
            undated: RowSet::of_flags(self.undated.as_slice()?),
            latest: times(&self.latest)?,
            after: lists(self.after)?,
            parts: lists(self.parts)?,
            needs: lists((self.needs.0, self.needs.1.into_iter().map(needs).collect()))?,
            size: self.size.to_vec()?,
            recipe: self.recipe.to_vec()?,
            stock: self.stock.map(stock).transpose()?,
            spread: self.spread.map(|all| all.to_vec()).transpose()?,
            shows_setups: self.shows_setups,
        })?)
    }
}

/// See [`keeping_turns`].
#[pyfunction]
pub fn kept_turns(starts: Vec<Micros>) -> usize {
    keeping_turns(starts)
}

#[pyclass(frozen, name = "Terms", module = "venus._core")]
pub struct PyTerms(pub Arc<Terms>);

#[pymethods]
impl PyTerms {
    /// A contract has the fees, the caps, and how its periods count.
    #[new]
    #[expect(clippy::too_many_arguments, reason = "one for each kind of term")]
    fn new(
        release: Option<Array<i64>>,
        must: Option<Array<bool>>,
        allowed: Option<PyLists<u32>>,
        penalties: Option<(PyCharges, Micros)>,
        contract: Option<(Option<PyCharges>, Option<PyCharges>, String)>,
        families: Option<(Array<u32>, Tables)>,
        previous: Option<(Vec<PyTurn>, Vec<u32>, Option<f64>)>,
        routes: Option<PySteps>,
    ) -> PyResult<Self> {
        let mut terms =
            Terms { release: release.map(|all| all.to_vec()).transpose()?, ..Terms::default() };
        if let Some(flags) = must {
            terms.must = Some(RowSet::of_flags(flags.as_slice()?));
        }
        terms.allowed = allowed.map(lists).transpose()?;
        terms.routes = routes.map(|steps| steps.routes().map(Arc::new)).transpose()?;
        if let Some((rates, per)) = penalties {
            terms.penalties = Some(Penalties { rates: charges(rates)?, per });
        }
        if let Some((fees, caps, periods)) = contract {
            let periods = match periods.as_str() {
                "pro rata" => Periods::ProRata,
                "begun" => Periods::Begun,
                days => Periods::WorkingDays { due_at_24: days.ends_with("24:00") },
            };
            terms.contract = Some(Contract {
                fees: fees.map(charges).transpose()?,
                caps: caps.map(charges).transpose()?,
                periods,
            });
        }
        if let Some((codes, (tables, table_of, initial))) = families {
            let table = |(to, before, after, times): Table| -> PyResult<_> {
                crate::memory::ensure(32 * times.len()?)?;
                let pairs = before.as_slice()?.iter().zip(after.as_slice()?).zip(times.as_slice()?);
                Ok(ChangeoverTable::new(
                    to,
                    pairs.map(|((&a, &b), &time)| (u32::try_from(a).ok(), b as u32, time)),
                ))
            };
            let tables = tables.into_iter().map(table).collect::<PyResult<_>>()?;
            let changeovers = Changeovers { tables, table_of, initial }.into();
            terms.families = Some(Families { codes: codes.to_vec()?, changeovers });
        }
        if let Some((turns, touched, move_cost)) = previous {
            let turn = |(row, machine, held, running, members, start, priority): PyTurn| Turn {
                row,
                machine,
                members,
                start,
                priority,
                held,
                running: running.map(|(from, to)| from..to),
            };
            terms.previous =
                Some(Previous { turns: turns.into_iter().map(turn).collect(), touched, move_cost });
        }
        Ok(Self(terms.into()))
    }
}
