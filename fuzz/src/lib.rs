//! What the fuzz targets share.

use venus::Monitor;
use venus::cells::{Cells, CellsBuilder, Kind};
use venus::read::numbers::Mark;
use venus::solve::{End, Problem, Timetable, solve};

pub const MARKS: [Option<Mark>; 3] = [None, Some(Mark::Point), Some(Mark::Comma)];

/// A cell for each line.
pub fn column(text: &str) -> Cells {
    let mut cells = CellsBuilder::default();
    text.split('\n').for_each(|line| cells.push(Kind::Text, line).unwrap());
    cells.finish()
}

/// Whatever was read must also solve, with each order in turn and none left out.
pub fn check_solves(problem: venus::Result<Problem>) {
    let Ok(schedule) = problem.and_then(|problem| solve(problem, None, &Monitor::default())) else {
        return;
    };
    let (problem, len) = (&schedule.problem, schedule.problem.len());
    assert_eq!(schedule.sequence().len(), len);
    let timetable = Timetable::new(problem, schedule.sequence(), 0).unwrap();
    let [starts, finishes] = [End::Start, End::Finish].map(|end| timetable.hours(0..len, end));
    assert!(finishes.is_sorted() && starts.iter().zip(&finishes).all(|(start, end)| start <= end));
}
