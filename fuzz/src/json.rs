#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Each beginning makes the reader take the rest for JSON.
    for head in ["{\"", "[{\""] {
        venus_fuzz::check_reads([head, text].concat().into());
    }
});
