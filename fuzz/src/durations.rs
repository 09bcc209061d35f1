#![no_main]

use venus::columns::{Times, Values};
use venus::model::{Case, Durations, Shop};
use venus_io::read::{durations, times};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let cells = venus_fuzz::column(text);
    let numbers: Vec<_> = (1..=cells.len().min(12) as i64).collect();
    let each = venus_fuzz::MARKS
        .map(|mark| Some(Durations::Each(times::durations(&cells, mark.into()).ok()?.0.into())));
    for t in each.into_iter().flatten().chain(durations::scalar(text).map(Durations::Equal)) {
        let (values, due) =
            (Values::from_ints(&numbers).unwrap(), Times::from_whole_hours(&numbers));
        venus_fuzz::check_solves(Case::new(values.into(), due.into(), t, Shop::robot(None).into()));
    }
});
