//! In tests the stretches for the cores are a few bytes long, so every line meets a boundary.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Document, Options, bytes, numbers};

const ENDS: [&str; 4] = ["\n", "\r\n", "\r", "\n\n"];

fn read(text: &str) -> Document {
    bytes(text.into(), "orders", &Options::default()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn quoted_fields_survive_any_split(notes in vec("[ab,\"\r\n ș]{0,30}", 0..12), end in 0..4usize) {
        let row = |note: &String| format!("1,\"{}\",2{}", note.replace('"', "\"\""), ENDS[end]);
        let text: String = notes.iter().map(row).collect();
        let Document::Table(table) = read(&format!("value,note,deadline\n{text}")) else {
            panic!("not a table")
        };
        let found: Vec<_> = (0..table.lines.len()).map(|row| table.columns[1].text(row)).collect();
        prop_assert_eq!(found, notes);
    }

    #[test]
    fn tidy_and_untidy_contest_lines_agree(
        orders in vec((0..64u32, 1..=29i64, 0..24i64, any::<bool>()), 0..20),
        end in 0..4usize,
    ) {
        let mut text = format!("{} 1", orders.len());
        for &(bits, day, hour, tidy) in &orders {
            let month = if tidy { "februarie" } else { " Feb\t" };
            text += &format!("{}{} {day} {month} {hour}", ENDS[end], u64::MAX >> bits);
        }
        let Document::Contest(contest) = read(&text) else { panic!("not contest text") };
        prop_assert_eq!(contest.values.len(), orders.len());
        for (row, &(bits, day, hour, _)) in orders.iter().enumerate() {
            prop_assert_eq!(contest.values.get(row).to_whole(), Some((u64::MAX >> bits).into()));
            let seconds = 1_580_515_200 + (day - 1) * 86_400 + hour * 3600;
            prop_assert_eq!(contest.deadlines.get(row), i128::from(seconds) * 1_000_000);
        }
    }

    #[test]
    fn numbers_agree_with_the_standard_library(text in "[0-9]{1,18}(\\.[0-9]{1,18})?(e-?[0-9])?") {
        let number = numbers::read(&text, numbers::Mark::Point).map(|number| number.to_f64());
        prop_assert_eq!(number, text.parse().ok());
    }
}
