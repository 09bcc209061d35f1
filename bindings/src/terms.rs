//! `Terms`: what each order asks for. Python checks them, and passes plain arrays.

use std::sync::Arc;

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use super::orders::PyValues;
use crate::columns::RowSet;
use crate::model::{
    ChangeoverTable, Changeovers, Charge, Families, Lists, Penalties, Previous, Routes, Steps,
    Terms, Turn,
};
use crate::time::Micros;

type Array<'py, T> = PyReadonlyArray1<'py, T>;
/// The times to each family; and of listed pairs the family before, or -1, the one after and the time.
type Table<'py> = (Vec<i64>, Array<'py, i32>, Array<'py, i32>, Array<'py, i64>);
/// The tables, each machine's table, and each machine's family.
type Tables<'py> = (Vec<Table<'py>>, Vec<u32>, Vec<Option<u32>>);
/// The row, the machine, whether it is held, its start and finish if it is running, and its members.
type PyTurn = (u32, u32, bool, Option<(Micros, Micros)>, Vec<u32>);
/// Each row's number of a list, and the lists.
type PyLists<'py, T> = (Array<'py, u32>, Vec<Vec<T>>);

fn lists<T>((codes, sets): PyLists<T>) -> PyResult<Lists<T>> {
    Ok(Lists { sets: sets.into(), codes: codes.to_vec()? })
}

/// See [`Steps`]. A row with no pin has the least integer.
#[derive(FromPyObject)]
pub struct PySteps<'py> {
    order: Array<'py, u32>,
    turn: Array<'py, u32>,
    wait: Array<'py, i64>,
    pin: Array<'py, i64>,
    done: Array<'py, bool>,
    undated: Array<'py, bool>,
    after: PyLists<'py, u32>,
    needs: PyLists<'py, Vec<u32>>,
}

impl PySteps<'_> {
    fn routes(self) -> PyResult<Routes> {
        Ok(Routes::new(Steps {
            order: self.order.to_vec()?,
            turn: self.turn.to_vec()?,
            wait: self.wait.to_vec()?,
            pin: self.pin.as_slice()?.iter().map(|&it| (it != i64::MIN).then_some(it)).collect(),
            done: RowSet::of_flags(self.done.as_slice()?),
            undated: RowSet::of_flags(self.undated.as_slice()?),
            after: lists(self.after)?,
            needs: lists(self.needs)?,
        })?)
    }
}

#[pyclass(frozen, name = "Terms", module = "venus._core")]
pub struct PyTerms(pub Arc<Terms>);

#[pymethods]
impl PyTerms {
    /// A penalty's charge is 0 for the whole value, 1 for money and 2 for a percentage.
    #[new]
    fn new(
        release: Option<Array<i64>>,
        must: Option<Array<bool>>,
        allowed: Option<PyLists<u32>>,
        penalties: Option<(Array<u8>, PyRef<PyValues>, Micros)>,
        families: Option<(Array<u32>, Tables)>,
        previous: Option<(Vec<PyTurn>, Vec<u32>)>,
        routes: Option<PySteps>,
    ) -> PyResult<Self> {
        let mut terms =
            Terms { release: release.map(|all| all.to_vec()).transpose()?, ..Terms::default() };
        if let Some(flags) = must {
            terms.must = Some(RowSet::of_flags(flags.as_slice()?));
        }
        terms.allowed = allowed.map(lists).transpose()?;
        terms.routes = routes.map(|steps| steps.routes().map(Arc::new)).transpose()?;
        if let Some((charges, amounts, per)) = penalties {
            let charge =
                |&code: &u8| [Charge::Whole, Charge::Money, Charge::Percent][code as usize];
            let charges = charges.as_slice()?.iter().map(charge).collect();
            terms.penalties = Some(Penalties { amounts: amounts.0.clone(), charges, per });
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
        if let Some((turns, touched)) = previous {
            let turn = |(row, machine, held, running, members): PyTurn| Turn {
                row,
                machine,
                members,
                held,
                running: running.map(|(from, to)| from..to),
            };
            terms.previous =
                Some(Previous { turns: turns.into_iter().map(turn).collect(), touched });
        }
        Ok(Self(terms.into()))
    }
}
