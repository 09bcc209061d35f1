//! Lines of text, whatever ends them.

use std::ops::Range;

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
    if memchr::memchr(b'\r', rest).is_none() {
        return 1 + memchr::memchr_iter(b'\n', rest).count();
    }
    // Sums that fit a byte are made many at a time.
    let is_end = |byte: u8, next: u8| u8::from((byte == b'\n') | (byte == b'\r') & (next != b'\n'));
    let ends = |(bytes, next): (&[u8], &[u8])| {
        bytes.iter().zip(next).map(|(&a, &b)| is_end(a, b)).sum::<u8>()
    };
    1 + rest.chunks(192).zip(text[1..].chunks(192)).map(ends).map(usize::from).sum::<usize>()
}

/// The number of the line that holds the byte at `offset`, whatever the line ends are.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    let ends = memchr::memchr2_iter(b'\n', b'\r', &text[..offset]);
    1 + ends.filter(|&at| !text[at..].starts_with(b"\r\n")).count()
}
