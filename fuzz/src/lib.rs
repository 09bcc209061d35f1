//! What the fuzz targets share.

use std::io::{Cursor, Write};

use venus::Monitor;
use venus::columns::{Cells, CellsBuilder, Kind};
use venus::model::{Case, Settings};
use venus::plan::End;
use venus::solve::solve;
use venus_io::read::numbers::Mark;
use venus_io::read::{self, Document, Options, infer};

pub const MARKS: [Option<Mark>; 3] = [None, Some(Mark::Point), Some(Mark::Comma)];

/// A cell for each line.
pub fn column(text: &str) -> Cells {
    let mut cells = CellsBuilder::default();
    text.split('\n').for_each(|line| cells.push(Kind::Text, line).unwrap());
    cells.finish()
}

/// A table has columns of one length, and its lines in order.
pub fn check_reads(content: Vec<u8>) {
    if let Ok(Document::Table(table)) = read::bytes(content, "a", &Options::default()) {
        assert!(table.is_listed || table.lines.is_sorted_by(|a, b| a < b));
        for column in &table.columns {
            assert_eq!(column.len(), table.lines.len());
            infer::column(column, None);
        }
    }
}

/// A zip file with those `names`, whose contents are parted by zero bytes.
pub fn zipped(names: &[&str], contents: &[u8]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let plain =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in names.iter().zip(contents.split(|&byte| byte == 0)) {
        zip.start_file(name, plain).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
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
