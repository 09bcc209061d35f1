//! The input is the workbook's stream of records.

#![no_main]

use std::io::{Cursor, Write};

/// The library panics on some damaged files, and the reader makes that an error. Any other panic
/// still ends the run.
fn let_the_reader_catch_panics() {
    std::panic::set_hook(Box::new(|_| {}));
}

libfuzzer_sys::fuzz_target!(init: let_the_reader_catch_panics(), |content: &[u8]| {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(content).unwrap();
    venus_fuzz::check_reads(file.into_inner().into_inner());
});
