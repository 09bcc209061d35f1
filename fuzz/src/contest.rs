#![no_main]

use venus_io::read::{self, Document, Options};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    if let Ok(Document::Contest(contest)) = read::bytes(content.into(), "a.in", &Options::default())
    {
        venus_fuzz::check_solves(contest.into_case());
    }
});
