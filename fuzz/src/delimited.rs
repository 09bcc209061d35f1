//! The content tells the format, so this also reaches JSON, archives and the rules for layout.

#![no_main]

use venus::io::read::{self, Document, Options, infer};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    if let Ok(Document::Table(table)) = read::bytes(content.into(), "a.csv", &Options::default()) {
        assert!(table.is_listed || table.lines.is_sorted_by(|a, b| a < b));
        for column in &table.columns {
            assert_eq!(column.len(), table.lines.len());
            infer::column(column, None);
        }
    }
});
