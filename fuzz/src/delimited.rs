//! The content tells the format, so this also reaches archives and the rules for layout.

#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| venus_fuzz::check_reads(content.into()));
