//! `Schedule`: the answer, and the questions asked of it.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use numpy::ndarray::ArrayView1;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use super::convert::{self, Object, array};
use super::orders::{PyTimes, PyValues};
use crate::analyse::{self, Explanation, Margins, Quote};
use crate::orders::{Amount, Stamps};
use crate::solve::Schedule;
use crate::time::Micros;
use crate::{Result, write};

#[pyclass(frozen, name = "Schedule", module = "venus._core")]
pub struct PySchedule {
    schedule: Arc<Schedule>,
    margins: OnceLock<Margins>,
}

type Answer = (bool, Amount, Option<usize>);

fn answer(quote: Quote) -> Answer {
    (quote.on_time, quote.extra_loss, quote.displaces)
}

impl PySchedule {
    pub fn new(schedule: impl Into<Arc<Schedule>>) -> Self {
        Self { schedule: schedule.into(), margins: OnceLock::new() }
    }

    fn margins(&self) -> Result<&Margins> {
        if let Some(margins) = self.margins.get() {
            return Ok(margins);
        }
        let margins = Margins::new(&self.schedule)?;
        Ok(self.margins.get_or_init(|| margins))
    }
}

#[pymethods]
impl PySchedule {
    #[getter]
    fn loss(&self) -> Amount {
        self.schedule.loss
    }

    #[getter]
    fn lower_bound(&self) -> Amount {
        self.schedule.lower_bound
    }

    /// The lower bound in the form that `Problem.run` takes.
    #[getter]
    fn exact_bound(&self) -> String {
        convert::format_amount(self.schedule.lower_bound)
    }

    #[getter]
    fn is_optimal(&self) -> bool {
        self.schedule.is_optimal()
    }

    #[getter]
    fn shortfall(&self) -> Option<&'static str> {
        convert::shortfall(self.schedule.shortfall)
    }

    fn earned(&self) -> Amount {
        self.schedule.earned()
    }

    fn late_orders(&self) -> usize {
        self.schedule.late_orders()
    }

    /// A read-only view. A copy would add half again to a large solve.
    fn sequence<'py>(this: Bound<'py, Self>) -> Bound<'py, PyArray1<i64>> {
        let rows = ArrayView1::from(this.get().schedule.sequence());
        // SAFETY: the array keeps `this` alive, and a frozen class never moves or changes the rows.
        let view = unsafe { PyArray1::borrow_from_array(&rows, this.clone().into_any()) };
        view.readwrite().make_nonwriteable();
        view
    }

    fn on_time<'py>(&self, py: Python<'py>) -> Object<'py> {
        convert::flags(py, &self.schedule.on_time)
    }

    fn same_selection(&self, other: &Self) -> bool {
        self.schedule.on_time == other.schedule.on_time
    }

    fn explain<'py>(&self, py: Python<'py>) -> Result<[Object<'py>; 3]> {
        let explanation = py.detach(|| self.margins()?.explain(&self.schedule));
        let Explanation { break_even, rival, rivals } = explanation?;
        Ok([array(py, break_even), array(py, rival), array(py, rivals)])
    }

    fn quote(&self, value: &PyValues, deadline: &PyTimes) -> Result<Answer> {
        Ok(answer(self.margins()?.quote(&self.schedule, value.0.get(0), &deadline.0)))
    }

    fn break_even(&self, times: Vec<Micros>) -> Result<Vec<f64>> {
        let margins = self.margins()?;
        Ok(times.into_iter().map(|time| margins.break_even(&self.schedule, time)).collect())
    }

    fn quote_by_solving(&self, after: &Self) -> Answer {
        answer(analyse::quote_by_solving(&self.schedule, &after.schedule))
    }

    fn earliest_promise(&self) -> Result<Stamps> {
        self.margins()?.earliest_promise(&self.schedule)
    }

    fn write_contest(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        py.detach(|| write::atomically(&path, |out| write::contest(&self.schedule, out)))
    }

    fn contest_text(&self) -> PyResult<String> {
        let mut text = Vec::new();
        write::contest(&self.schedule, &mut text)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }
}
