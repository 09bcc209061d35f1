//! A short cut past the splitter, for records that need none of its care.
//!
//! Where each line has every field, and none has a quote or space around it, a cell is just the
//! text between two stops. Then a column can be filled in one short loop.

use multiversion::multiversion;

use super::splitter::Splitter;
use super::stops;
use crate::columns::{Cell, Kind};

/// The bytes that are split at once. They and their stops stay in the nearest cache.
const WINDOW: usize = 8 << 10;

/// Fills `columns` with the regular records that come next, up to `end`, and counts them.
pub fn split(splitter: &mut Splitter, end: usize, columns: &mut [&mut [Cell]]) -> usize {
    let (mut places, mut rows) = (vec![0; WINDOW.min(end.saturating_sub(splitter.at)) + 128], 0);
    while let Some(text) = splitter.text.as_bytes().get(splitter.at..end.min(splitter.at + WINDOW))
        && let Some(text) = memchr::memrchr(b'\n', text).map(|last| &text[..=last])
        && let Some(count) = window(text, splitter, &mut places, columns, rows)
    {
        splitter.at += text.len();
        splitter.line = splitter.line.saturating_add(count as u32);
        rows += count;
    }
    rows
}

/// Splits whole lines into the rows from `first` on, and counts them if all are regular.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn window(
    text: &[u8],
    splitter: &Splitter,
    places: &mut [u16],
    columns: &mut [&mut [Cell]],
    first: usize,
) -> Option<usize> {
    let Splitter { at: offset, delimiter, .. } = *splitter;
    // The line end before the text.
    places[0] = u16::MAX;
    let count = stops::list(text, delimiter, &mut places[1..]);
    let (width, is_windows) = (columns.len(), text.ends_with(b"\r\n"));
    let stride = width + usize::from(is_windows);
    let rows = count.checked_div(stride).filter(|rows| width > 0 && rows * stride == count)?;
    let mut is_regular = bare_line_ends(text, delimiter)? == rows << usize::from(is_windows);
    for stops in places[1..=count].chunks_exact(stride) {
        let ending = &text[stops[width - 1] as usize..=stops[stride - 1] as usize];
        is_regular &= if is_windows { ending == b"\r\n" } else { ending == b"\n" };
    }
    for stops in places[..count].chunks_exact(stride) {
        // A line that begins with ink is not blank.
        let first = text[stops[0].wrapping_add(1) as usize];
        is_regular &= first.is_ascii_graphic() & (first != delimiter);
    }
    for (field, column) in columns.iter_mut().enumerate().filter(|_| is_regular) {
        fill(column.get_mut(first..first + rows)?, offset, &places[field..], stride);
    }
    is_regular.then_some(rows)
}

/// Counts the bytes that end lines, unless there is a quote, or white space beside a stop.
#[multiversion(targets("x86_64+avx2"))]
fn bare_line_ends(text: &[u8], delimiter: u8) -> Option<usize> {
    let (mut ends, mut is_odd) = (1, false);
    for (bytes, nexts) in text.chunks(224).zip(text[1..].chunks(224)) {
        // Sums that fit a byte are made many at a time.
        let (mut count, mut odd) = (0u8, 0u8);
        for (&byte, &next) in bytes.iter().zip(nexts) {
            let is_end = |byte: u8| (byte == b'\n') | (byte == b'\r');
            let is_stop = |byte: u8| is_end(byte) | (byte == delimiter);
            let is_padded = (is_stop(byte) != is_stop(next))
                & ((byte <= b' ') & is_stop(next) | is_stop(byte) & (next <= b' '));
            count += u8::from(is_end(byte));
            odd |= u8::from(is_padded | (byte == b'"'));
        }
        (ends, is_odd) = (ends + usize::from(count), is_odd | (odd != 0));
    }
    (!is_odd).then_some(ends)
}

/// Points each cell between two of `places`.
#[inline(never)]
fn fill(cells: &mut [Cell], offset: usize, places: &[u16], stride: usize) {
    for (row, cell) in cells.iter_mut().enumerate() {
        let [before, end] = *places[row * stride..].first_chunk().expect("a stop on either side");
        let start = before.wrapping_add(1);
        *cell = Cell::new(offset + usize::from(start), usize::from(end - start), Kind::Text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_cut_agrees_with_the_splitter() {
        let mut random = fastrand::Rng::with_seed(1);
        let odd = ["", " a", "a\t", "\"a\"", ",", "\n", "\r", "\r\n", "\u{a0}", "a b", "é"];
        let mut taken = 0;
        for _ in 0..3000 {
            let (width, line_end) = (random.usize(1..5), ["\n", "\r\n"][random.usize(..2)]);
            let mut text = String::new();
            for at in 0..width * random.usize(1..30) {
                text += odd.get(random.usize(..300)).unwrap_or(&&"1234567"[random.usize(..7)..]);
                text += if (at + 1) % width == 0 { line_end } else { "," };
            }
            let mut quick = Splitter { text: &text, delimiter: b',', at: 0, line: 1 };
            let (mut careful, mut cells) = (quick, vec![Cell::default(); 99 * width]);
            let mut columns: Vec<_> = cells.chunks_mut(99).collect();
            for row in 0..split(&mut quick, text.len(), &mut columns) {
                let mut record = Vec::new();
                careful.record(&mut record).unwrap();
                let expected: Vec<_> = record.iter().map(|cell| cell.text(&text)).collect();
                let found: Vec<_> = columns.iter().map(|column| column[row].text(&text)).collect();
                assert_eq!(found, expected, "{text:?}");
                assert!(!found.concat().trim().is_empty(), "{text:?}");
                taken += 1;
            }
            assert_eq!((quick.at, quick.line), (careful.at, careful.line));
        }
        assert!(taken > 5000);
    }
}
