//! `Case`: the question to answer.

use numpy::{PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::background::{PySettings, in_background};
use super::convert::{self, Object, PyStamps};
use super::orders::{PyTimes, PyValues};
use super::schedule::{PyQuote, PySchedule, answer, timing};
use super::shop::PyShop;
use super::stored::{Details, Stored};
use super::terms::PyTerms;
use crate::columns::{Amount, RowSet};
use crate::model::{Case, Durations, Rota, Structure};
use crate::plan::{Choices, Figures, Timetable};
use crate::solve::solve;
use crate::time::Micros;
use crate::{Error, Monitor, Result, analyse};

#[pyclass(frozen, name = "Case", module = "venus._core")]
pub struct PyCase(pub Case);

/// Microseconds for all, `Times`, or a list with an array of microseconds for each machine.
pub fn durations(t: &Object) -> PyResult<Durations> {
    if let Ok(times) = t.cast::<PyTimes>() {
        Ok(Durations::Each(times.get().0.clone()))
    } else if t.is_instance_of::<pyo3::types::PyList>() {
        let lists =
            t.extract::<Vec<PyReadonlyArray1<i64>>>()?.into_iter().map(|list| list.to_vec());
        Ok(Durations::PerMachine(lists.collect::<std::result::Result<_, _>>()?))
    } else {
        Ok(Durations::Equal(t.extract::<i64>().map(Micros::from).or_else(|_| t.extract())?))
    }
}

impl PyCase {
    fn checked(case: Case) -> PyResult<Self> {
        Rota::check(&case)?;
        Ok(Self(case))
    }
}

#[pymethods]
impl PyCase {
    #[new]
    fn new(
        values: &PyValues,
        deadlines: &PyTimes,
        t: &Object,
        shop: &PyShop,
        terms: Option<&PyTerms>,
    ) -> PyResult<Self> {
        let case = Case::new(values.0.clone(), deadlines.0.clone(), durations(t)?, shop.0.clone())?;
        Self::checked(case.with_terms(terms.map(|terms| terms.0.clone()))?)
    }

    /// The duration of a slot, if the machines offer equal ones. Solving is then immediate.
    #[getter]
    fn slot(&self) -> Option<Micros> {
        match self.0.structure() {
            Structure::Equal(duration) => Some(duration),
            _ => None,
        }
    }

    /// Whether each row bears its order's value and loss.
    fn last_steps<'py>(&self, py: Python<'py>) -> Object<'py> {
        convert::flags(py, &self.0.last_steps(RowSet::all(self.0.len())))
    }

    /// Whether rows are tied to each other, or some are done.
    #[getter]
    fn is_routed(&self) -> bool {
        self.0.routes().is_some()
    }

    #[getter]
    fn planned(&self) -> usize {
        self.0.planned()
    }

    fn duration(&self, row: usize, machine: usize) -> Option<Micros> {
        self.0.duration(row, machine)
    }

    /// Without `report`, the solve is taken to be too short to need a thread of its own.
    fn solve(
        &self,
        py: Python<'_>,
        settings: &PySettings,
        report: Option<&Object>,
    ) -> PyResult<PySchedule> {
        let work = |monitor: &Monitor| {
            // Sort now, while the GIL is free.
            solve(self.0.clone(), &settings.0, monitor).inspect(|schedule| _ = schedule.sequence())
        };
        Ok(PySchedule::new(match report {
            Some(report) => in_background(report, work)?,
            None => py.detach(|| work(&Monitor::default()))?,
        }))
    }

    fn appraise(
        &self,
        sequence: PyReadonlyArray1<i64>,
        choices: [Option<Vec<u32>>; 3],
        priority: Option<Vec<f64>>,
        settings: &PySettings,
        report: &Object,
    ) -> PyResult<PySchedule> {
        let (sequence, [machines, members, loads]) =
            (sequence.to_vec()?, choices.each_ref().map(Option::as_deref));
        let work = |monitor: &Monitor| {
            let mut found = analyse::appraise(
                self.0.clone(),
                sequence,
                Choices { machines, members, loads },
                &settings.0,
                monitor,
            )?;
            found.priority = priority;
            Ok(found)
        };
        Ok(PySchedule::new(in_background(report, work)?))
    }

    /// A schedule from what it stored.
    fn restore(
        &self,
        sequence: PyReadonlyArray1<i64>,
        placements: Option<PyReadonlyArray2<i64>>,
        details: Details,
        bound: &str,
        trace: Vec<[f64; 3]>,
    ) -> PyResult<PySchedule> {
        let placements = placements.as_ref().map(|all| all.as_slice()).transpose()?;
        let stored = Stored { sequence: sequence.to_vec()?, placements, details, bound, trace };
        stored.restore(self.0.clone()).map(PySchedule::new)
    }

    fn with_order(
        &self,
        value: &PyValues,
        deadline: &PyTimes,
        steps: usize,
        t: &Object,
        terms: Option<&PyTerms>,
    ) -> PyResult<Self> {
        let terms = terms.map(|terms| terms.0.clone());
        Self::checked(self.0.with_order(
            (value.0.get(0), &deadline.0),
            (steps, &durations(t)?),
            terms,
        )?)
    }

    /// What the last order does to `before`, which lacks it. Then its chance, and the proof.
    fn quote(
        &self,
        before: &PySchedule,
        settings: &PySettings,
        report: &Object,
    ) -> PyResult<(PyQuote, Option<f64>, bool)> {
        let found = before.ask(settings, report, |asker| asker.quote(self.0.clone()))?;
        Ok((answer(found.found.0), found.found.1, found.proven))
    }

    /// When the last order can be done at no cost to `before`. Then whether that is proven.
    fn earliest_promise(
        &self,
        before: &PySchedule,
        chance: Option<f64>,
        settings: &PySettings,
        report: &Object,
    ) -> PyResult<(Option<Micros>, bool)> {
        let found =
            before.ask(settings, report, |asker| asker.earliest_promise(&self.0, chance))?;
        Ok((found.found, found.proven))
    }

    /// One column of the equal slots that `sequence` gets after `skip` other orders.
    fn slots<'py>(
        &self,
        sequence: PyReadonlyArray1<'py, i64>,
        skip: u64,
        name: &str,
    ) -> PyResult<Object<'py>> {
        let (py, sequence) = (sequence.py(), sequence.as_slice()?);
        py.detach(|| timing(&Timetable::new(&self.0, sequence, skip)?, 0..sequence.len(), name))
            .map(PyStamps)?
            .into_pyobject(py)
    }

    fn compare(&self, py: Python<'_>) -> Result<Vec<(&'static str, PySchedule)>> {
        let plans = py.detach(|| analyse::compare(&self.0))?;
        Ok(plans.into_iter().map(|(name, plan)| (name, PySchedule::new(plan))).collect())
    }

    /// For each row that bears an order, what that loses with the shop to itself.
    fn unavoidable<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        Ok(convert::array(py, py.detach(|| crate::solve::unavoidable(&self.0))?))
    }

    /// The rows of the frozen steps that wait for a step which comes later in the earlier plan.
    fn out_of_turn(&self) -> Vec<u32> {
        self.0.out_of_turn()
    }

    fn load(&self, py: Python<'_>, times: Vec<Micros>) -> Result<(Vec<f64>, Vec<f64>)> {
        py.detach(|| analyse::load(&self.0, &times))
    }
}

type Tally = (Amount, usize, Amount, Option<&'static str>, Option<[f64; 3]>);

/// The loss, the late orders, the bound, any shortfall and any figures for each case. It is `None`
/// for a case whose `must` orders do not fit.
#[pyfunction]
pub fn sweep(
    cases: Vec<PyRef<PyCase>>,
    settings: &PySettings,
    report: &Object,
) -> PyResult<Vec<Option<Tally>>> {
    let cases: Vec<_> = cases.iter().map(|case| case.0.clone()).collect();
    let tally = |outcome: Result<analyse::Tally>| match outcome {
        Ok(it) => {
            let shortfall = convert::shortfall(it.shortfall);
            Ok(Some((
                it.loss,
                it.late_orders,
                it.lower_bound,
                shortfall,
                it.figures.map(Figures::in_hours),
            )))
        }
        Err(Error::Infeasible(_)) => Ok(None),
        Err(error) => Err(error.into()),
    };
    in_background(report, |monitor| analyse::sweep(&cases, &settings.0, monitor))?
        .into_iter()
        .map(tally)
        .collect()
}
