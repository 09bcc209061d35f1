#![no_main]

use venus::columns::{Times, Values};
use venus::model::{Case, Durations, Shop};
use venus::time::{HOUR, Zone};
use venus_io::read::calendar;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.split('|').map(str::to_owned);
    let hours = parts.next().unwrap_or_default();
    if let Ok((calendar, _)) = calendar::parse(&hours, &parts.collect::<Vec<_>>()) {
        let mut shop = Shop::robot(Some(venus::time::midnight(2026, 3, 27).unwrap()));
        (shop.calendar, shop.origin.zone) =
            (Some(calendar.into()), Zone::new("Europe/Bucharest").ok());
        let (values, due) =
            (Values::from_ints(&[1, 2, 3]).unwrap(), Times::from_whole_hours(&[9, 60, 900]));
        let t = Durations::Equal((5 * HOUR).into());
        venus_fuzz::check_solves(Case::new(values.into(), due.into(), t, shop.into()));
    }
});
