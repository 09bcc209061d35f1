#![no_main]

use venus::columns::RowSet;
use venus_io::read::amounts;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let cells = venus_fuzz::column(text);
    for mark in venus_fuzz::MARKS {
        if let Ok(values) = amounts::values(&cells, mark) {
            let total = values.sum(&RowSet::all(cells.len()));
            assert!((0..cells.len()).all(|row| values.get(row) <= total));
            assert!(total.to_f64().is_finite());
        }
    }
});
