//! Lines of text, whatever ends them.

use std::ops::Range;

use multiversion::multiversion;

/// Cuts `bytes` from `start` on into stretches for the cores, each ending with a line.
pub fn stretches(bytes: &[u8], mut start: usize) -> Vec<Range<usize>> {
    const SIZE: usize = if cfg!(any(test, fuzzing)) { 16 } else { 1 << 20 };
    let mut stretches = Vec::new();
    while start < bytes.len() {
        let middle = bytes.len().min(start + SIZE);
        let rest = memchr::memchr2(b'\n', b'\r', &bytes[middle..]);
        let end = rest.map_or(bytes.len(), |at| middle + at + 1);
        let end = end + usize::from(bytes[end - 1..].starts_with(b"\r\n"));
        stretches.push(start..end);
        start = end;
    }
    stretches
}

/// The number of lines, of which the last may have no end.
pub fn count(text: &[u8]) -> usize {
    let Some((_, rest)) = text.split_last() else { return 0 };
    1 + ends(rest, &text[1..])
}

#[multiversion(targets("x86_64+avx2"))]
fn ends(bytes: &[u8], nexts: &[u8]) -> usize {
    // Sums that fit a byte are made many at a time.
    let is_end = |byte: u8, next: u8| u8::from((byte == b'\n') | (byte == b'\r') & (next != b'\n'));
    let ((blocks, rest), (nexts, others)) = (bytes.as_chunks::<128>(), nexts.as_chunks::<128>());
    let sum = |bytes: &[u8], nexts: &[u8]| {
        usize::from(bytes.iter().zip(nexts).map(|(&a, &b)| is_end(a, b)).sum::<u8>())
    };
    let mut count = sum(rest, others);
    for (bytes, nexts) in blocks.iter().zip(nexts) {
        count += sum(bytes, nexts);
    }
    count
}

/// The number of the line that holds the byte at `offset`, whatever the line ends are.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    let ends = memchr::memchr2_iter(b'\n', b'\r', &text[..offset]);
    1 + ends.filter(|&at| !text[at..].starts_with(b"\r\n")).count()
}
