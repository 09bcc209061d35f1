#![no_main]

use venus::columns::Scale;
use venus::time::{self, Origin, Zoning};
use venus_io::read::{dates, patterns, times};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let cells = venus_fuzz::column(text);
    times::witnesses(&cells);
    patterns::to_iso(&cells, cells.raw(0)).ok();
    for day_first in [None, Some(true), Some(false)] {
        let start = dates::moment(cells.raw(0), day_first).ok();
        let rest = cells.take(&(1..cells.len() as u32).collect::<Vec<_>>());
        let Ok(deadlines) = times::deadlines(&rest, day_first, None.into()) else { continue };
        if matches!(deadlines.scale, Scale::Dates(Zoning::Naive)) {
            let wall = deadlines.get(0) as i64;
            let again = dates::date(&time::format(wall, None)).and_then(|date| date.wall(true));
            // 24:00 on the last day of 9999 has no four-digit year.
            assert!(again == Some(wall) || wall > time::midnight(9999, 12, 31).unwrap());
        }
        times::with_times_of_day(&deadlines, &rest);
        if let Ok(origin) = Origin::new(start, &deadlines) {
            origin.align(deadlines.into(), Some(time::HOUR)).ok();
        }
    }
});
