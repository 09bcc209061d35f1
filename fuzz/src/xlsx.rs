//! The input is the XML of each part, with a zero byte between them. A zip's checksums would hide it.

#![no_main]

const PARTS: [&str; 6] = [
    "xl/worksheets/sheet1.xml",
    "xl/styles.xml",
    "xl/sharedStrings.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "_rels/.rels",
];

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    venus_fuzz::check_reads(venus_fuzz::zipped(&PARTS, content));
});
