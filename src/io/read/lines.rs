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

/// The number of the line that holds the byte at `offset`, whatever the line ends are.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    let ends = memchr::memchr2_iter(b'\n', b'\r', &text[..offset]);
    1 + ends.filter(|&at| !text[at..].starts_with(b"\r\n")).count()
}
