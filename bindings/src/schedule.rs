//! `Schedule`: the answer, and the questions asked of it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use numpy::ndarray::ArrayView1;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;

use super::background::{PySettings, in_background};
use super::convert::{self, Object, PyStamps, array};
use super::orders::{PyTimes, PyValues};
use crate::analyse::{Answer, Asker, Explanation, Margins, Quote};
use crate::columns::{Amount, Stamps};
use crate::io::write;
use crate::model::Case;
use crate::plan::{self, Claim, End, Placement, Schedule, Timetable};
use crate::time::Micros;
use crate::{Monitor, Result, analyse, threads};

#[pyclass(frozen, name = "Schedule", module = "venus._core")]
pub struct PySchedule {
    schedule: Arc<Schedule>,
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

/// A schedule as pickles hold it.
pub struct Stored<'a> {
    pub sequence: Vec<i64>,
    /// See [`Self::numbers`].
    pub placements: Option<&'a [i64]>,
    pub members: Vec<u32>,
    pub bound: &'a str,
    pub trace: Vec<[f64; 3]>,
}

impl Stored<'_> {
    /// The machine, the changeover, and the high and low halves of the start and of the finish.
    fn numbers(placed: &Placement) -> [i64; 6] {
        let Placement { machine, changeover, start, finish } = *placed;
        [
            machine.into(),
            changeover,
            (start >> 64) as i64,
            start as i64,
            (finish >> 64) as i64,
            finish as i64,
        ]
    }

    pub fn restore(self, case: Case) -> PyResult<Schedule> {
        let wide = |high: i64, low: i64| Micros::from(high) << 64 | Micros::from(low as u64);
        let placed = |&[machine, changeover, a, b, c, d]: &[i64; 6]| Placement {
            machine: machine as u32,
            changeover,
            start: wide(a, b),
            finish: wide(c, d),
        };
        let score = match self.placements {
            Some(all) => plan::evaluate_placed(
                &case,
                self.sequence,
                all.as_chunks().0.iter().map(placed).collect(),
                self.members,
            ),
            None => plan::evaluate(&case, self.sequence, None),
        };
        let (score, mut bound) = (score?, convert::parse_amount(self.bound)?);
        // An earlier release could store such a plan, and whatever was stored has to open.
        if score.check_overlaps(&case).is_err() {
            let doubt = c"this stored plan runs two orders at once on one machine; solve it again";
            Python::attach(|py| PyErr::warn(py, &py.get_type::<PyUserWarning>(), doubt, 1))?;
            bound = bound.minus(bound);
        }
        Ok(Schedule::new(case, score, Claim { trace: self.trace, ..Claim::bound(bound) })?)
    }
}

/// A row of [`Stored::numbers`] for each order, if the plan has placements.
pub fn placements<'py>(py: Python<'py>, schedule: &Schedule) -> PyResult<Option<Object<'py>>> {
    let table = |all: &[Placement]| {
        let numbers = all.iter().flat_map(Stored::numbers).collect();
        Ok(PyArray1::<i64>::from_vec(py, numbers).reshape([all.len(), 6])?.into_any())
    };
    schedule.placements().map(table).transpose()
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

    /// For each place in the sequence, when it was ready, and the row that it queued behind or -1.
    fn waits<'py>(&self, py: Python<'py>) -> Result<[Object<'py>; 2]> {
        let waits = py.detach(|| analyse::waits(&self.schedule))?;
        let ready = waits.iter().map(|it| it.0.clamp(-1 << 62, 1 << 62) as i64).collect();
        let behind = waits.iter().map(|it| it.1.map_or(-1, |row| row as i64)).collect();
        Ok([array(py, ready), array(py, behind)])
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
        settings: &PySettings,
        report: &Object,
    ) -> PyResult<(Option<(Amount, Vec<usize>, Self)>, bool)> {
        self.ask(settings, report, |asker| {
            let Answer { it, proven } = asker.rush(row)?;
            let before = asker.loss;
            Ok((
                it.map(|after| {
                    (after.loss.minus(before), asker.displaced(&after), Self::new(after))
                }),
                proven,
            ))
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
        Ok(answers.into_iter().map(|Answer { it, proven }| (it.0, it.1, proven)).collect())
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
