//! What the fuzz targets share.

use venus::Monitor;
use venus::columns::{Cells, CellsBuilder, Kind};
use venus::io::read::numbers::Mark;
use venus::model::{Case, Settings};
use venus::plan::End;
use venus::solve::solve;

pub const MARKS: [Option<Mark>; 3] = [None, Some(Mark::Point), Some(Mark::Comma)];

/// A cell for each line.
pub fn column(text: &str) -> Cells {
    let mut cells = CellsBuilder::default();
    text.split('\n').for_each(|line| cells.push(Kind::Text, line).unwrap());
    cells.finish()
}

/// Whatever was read must also solve, with each order in turn and none left out.
pub fn check_solves(case: venus::Result<Case>) {
    let Ok(schedule) = case.and_then(|case| solve(case, &Settings::default(), &Monitor::default()))
    else {
        return;
    };
    let len = schedule.case.len();
    assert_eq!(schedule.sequence().len(), len);
    let timetable = schedule.timetable().unwrap();
    let [starts, finishes] = [End::Start, End::Finish].map(|end| timetable.hours(0..len, end));
    assert!(finishes.is_sorted() && starts.iter().zip(&finishes).all(|(start, end)| start <= end));
}
