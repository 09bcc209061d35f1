//! The input is the XML of each part, with a zero byte between them.

#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    venus_fuzz::check_reads(venus_fuzz::zipped(&["content.xml", "styles.xml"], content));
});
