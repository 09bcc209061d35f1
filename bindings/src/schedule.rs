//! `Schedule`: the answer, and the questions asked of it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use numpy::ndarray::ArrayView1;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use super::background::{PySettings, in_background};
use super::convert::{self, Object, PyStamps, array, narrow};
use super::orders::{PyTimes, PyValues};
use super::stored::{Details, details, placements};
use crate::analyse::{Answer, Asker, Explanation, Margins, Quote};
use crate::columns::{Amount, Stamps};
use crate::io::write;
use crate::plan::{End, Schedule, Timetable};
use crate::time::Micros;
use crate::{Monitor, Result, analyse, threads};

#[pyclass(frozen, name = "Schedule", module = "venus._core")]
pub struct PySchedule {
    pub schedule: Arc<Schedule>,
    margins: OnceLock<Margins>,
}

/// One column of a timetable: "machine", "changeover", "start" or "finish". The last two may end
/// with " hours", to have them in that form even if there is a start.
pub fn timing(timetable: &Timetable, places: Range<usize>, name: &str) -> Result<Stamps> {
    let end = if name.starts_with("start") { End::Start } else { End::Finish };
    Ok(match name {
        "machine" => Stamps::WholeHours(timetable.machines(places)),
        "changeover" => Stamps::Hours(timetable.changeovers(places)),
        "start" | "finish" => timetable.times(places, end)?,
        _ => Stamps::Hours(timetable.hours(places, end)),
    })
}

pub type PyQuote = (bool, Amount, Option<usize>);

pub fn answer(quote: Quote) -> PyQuote {
    (quote.on_time, quote.extra_loss, quote.displaces)
}

impl PySchedule {
    pub fn new(schedule: impl Into<Arc<Schedule>>) -> Self {
        Self { schedule: schedule.into(), margins: OnceLock::new() }
    }

    /// Asks a question that needs a search.
    pub fn ask<T: Send>(
        &self,
        settings: &PySettings,
        report: &Object,
        question: impl FnOnce(Asker) -> Result<T> + Send,
    ) -> PyResult<T> {
        in_background(report, |monitor| question(Asker::new(&self.schedule, &settings.0, monitor)?))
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

    /// The lower bound in the form that `Case.restore` takes.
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

    /// The hours of lateness, of changeovers and until the last finish.
    fn figures(&self, py: Python<'_>) -> Result<[f64; 3]> {
        py.detach(|| Ok(self.schedule.figures()?.in_hours()))
    }

    fn idles_while_late(&self) -> bool {
        self.schedule.idles_while_late()
    }

    fn orders(&self) -> usize {
        self.schedule.orders()
    }

    /// For each row in input order, one of each centre that it needs.
    fn members<'py>(&self, py: Python<'py>) -> Object<'py> {
        array(py, self.schedule.members.clone())
    }

    fn details(&self) -> Details {
        details(&self.schedule)
    }

    fn priority<'py>(&self, py: Python<'py>) -> Option<Object<'py>> {
        self.schedule.priority.clone().map(|all| array(py, all))
    }

    /// For each row, when its set-up begins and ends, and its load.
    fn phases<'py>(&self, py: Python<'py>) -> [Object<'py>; 3] {
        let column = |field: fn(&crate::plan::Phases) -> Micros| {
            array(py, self.schedule.phases.iter().map(|row| narrow(field(row))).collect())
        };
        [column(|row| row.begin), column(|row| row.set_up), column(|row| row.load.into())]
    }

    /// For each row that bears an order, when that has finished and waited: in hours, which can hold
    /// any time, and in microseconds.
    fn finishes<'py>(&self, py: Python<'py>) -> Result<[Object<'py>; 2]> {
        let mut all = vec![0; self.schedule.case.len()];
        py.detach(|| self.schedule.finishes())?
            .into_iter()
            .for_each(|(row, finish)| all[row] = finish);
        Ok([
            array(py, all.iter().map(|&time| crate::time::to_hours(time)).collect()),
            array(py, all.into_iter().map(narrow).collect()),
        ])
    }

    /// For each row the fields of its [`analyse::Wait`], with -1 for none. Then for each item that is
    /// taken its row, its number, and when it was there.
    fn waits<'py>(&self, py: Python<'py>) -> Result<([Object<'py>; 6], [Object<'py>; 3])> {
        let (waits, supplies) = py.detach(|| analyse::waits(&self.schedule))?;
        let column = |field: &dyn Fn(&analyse::Wait) -> Option<Micros>| {
            array(py, waits.iter().map(|wait| field(wait).map_or(-1, narrow)).collect())
        };
        let taken = |field: fn(&(usize, u32, Micros)) -> Micros| {
            array(py, supplies.iter().map(|supply| narrow(field(supply))).collect())
        };
        let fields = [
            column(&|wait| Some(wait.ready)),
            column(&|wait| Some(wait.behind? as Micros)),
            column(&|wait| Some(wait.item?.0.into())),
            column(&|wait| Some(wait.item?.1)),
            column(&|wait| Some(wait.closed)),
            column(&|wait| Some(wait.after? as Micros)),
        ];
        Ok((
            fields,
            [
                taken(|supply| supply.0 as Micros),
                taken(|supply| supply.1.into()),
                taken(|supply| supply.2),
            ],
        ))
    }

    fn usage<'py>(
        &self,
        py: Python<'py>,
        machines: usize,
        times: Vec<Micros>,
    ) -> Result<[Object<'py>; 2]> {
        let (busy, open) = py.detach(|| analyse::usage(&self.schedule, machines, &times))?;
        Ok([array(py, busy), array(py, open)])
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

    /// The rows at some places in the sequence, and whether each is on time.
    fn part<'py>(&self, py: Python<'py>, first: usize, end: usize) -> [Object<'py>; 2] {
        let (rows, on_time) = (&self.schedule.sequence()[first..end], &self.schedule.on_time);
        let flags = threads::convert(rows, |row| on_time.contains(row as usize));
        [array(py, threads::convert(rows, |row| row as u32)), array(py, flags)]
    }

    fn losses<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        convert::amounts(py, self.schedule.case.len(), |row| self.schedule.loss_of(row))
    }

    fn timing(&self, py: Python<'_>, name: &str, first: usize, end: usize) -> Result<PyStamps> {
        py.detach(|| timing(&self.schedule.timetable()?, first..end, name).map(PyStamps))
    }

    fn placements<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        placements(py, &self.schedule)
    }

    /// The seconds, the loss and the bound at each step of the search.
    fn trace(&self) -> Vec<[f64; 3]> {
        self.schedule.trace.clone()
    }

    fn same_selection(&self, other: &Self) -> bool {
        self.schedule.on_time == other.schedule.on_time
    }

    fn explain<'py>(&self, py: Python<'py>) -> Result<[Object<'py>; 3]> {
        let explanation = py.detach(|| self.margins()?.explain(&self.schedule));
        let Explanation { break_even, rival, rivals } = explanation?;
        Ok([array(py, break_even), array(py, rival), array(py, rivals)])
    }

    fn quote(&self, value: &PyValues, deadline: &PyTimes) -> Result<PyQuote> {
        Ok(answer(self.margins()?.quote(&self.schedule, value.0.get(0), &deadline.0)))
    }

    fn break_even(&self, times: Vec<Micros>) -> Result<Vec<f64>> {
        let margins = self.margins()?;
        Ok(times.into_iter().map(|time| margins.break_even(&self.schedule, time)).collect())
    }

    fn earliest_promise(&self) -> Result<Micros> {
        Ok(self.margins()?.earliest_promise(&self.schedule))
    }

    /// The extra loss, the rows that become late and the plan, if there is one. Then the proof.
    #[expect(clippy::type_complexity, reason = "Python unpacks it at once")]
    fn rush(
        &self,
        row: usize,
        by: Option<Micros>,
        settings: &PySettings,
        report: &Object,
    ) -> PyResult<(Option<(Amount, Vec<usize>, Self)>, bool)> {
        self.ask(settings, report, |asker| {
            let Answer { found, proven } = asker.rush(row, by)?;
            let Some(after) = found else { return Ok((None, proven)) };
            Ok((
                Some((
                    asker.measure(&after)?.minus(asker.loss),
                    asker.displaced(&after),
                    Self::new(after),
                )),
                proven,
            ))
        })
    }

    fn soonest_finish(
        &self,
        row: usize,
        settings: &PySettings,
        report: &Object,
    ) -> PyResult<Micros> {
        in_background(report, |monitor| {
            Asker::unsearched(&self.schedule, &settings.0, monitor)?.soonest_finish(row)
        })
    }

    /// The break-even value, the rival and the proof for each of `rows`.
    fn explain_by_search(
        &self,
        rows: PyReadonlyArray1<u32>,
        settings: &PySettings,
        report: &Object,
    ) -> PyResult<Vec<(f64, Option<usize>, bool)>> {
        let rows = rows.to_vec()?;
        let answers = self.ask(settings, report, |asker| asker.explain(&rows))?;
        Ok(answers.into_iter().map(|Answer { found, proven }| (found.0, found.1, proven)).collect())
    }

    fn write_contest(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        py.detach(|| {
            write::atomically(&path, &Monitor::default(), |out| write::contest(&self.schedule, out))
        })
    }

    fn contest_text(&self) -> PyResult<String> {
        let mut text = Vec::new();
        write::contest(&self.schedule, &mut text)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }
}
