//! The input is the workbook's stream of records.

#![no_main]

use std::io::{Cursor, Write};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(content).unwrap();
    venus_fuzz::check_reads(file.into_inner().into_inner());
});
