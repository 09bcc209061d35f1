//! Short numbers and ISO dates, read a block of cells at a time.
//!
//! A cell's text is taken as whole words, and all that follows has no branch. So the compiler works on
//! several cells with each instruction. What is not read so goes to the careful readers.

use multiversion::multiversion;

use super::dates::Iso;
use crate::columns::{Cell, Cells, Column};
use crate::time::{DAY, SECOND, count_days};
use crate::{memory, threads};

const BLOCK: usize = 128;
const UNREAD: i64 = i64::MIN;
const ONES: u64 = u64::MAX / 255;
const ZEROS: u64 = ONES * b'0' as u64;
const TOPS: u64 = ONES << 7;

/// What is read quickly.
#[derive(Clone, Copy)]
pub enum Form {
    /// Up to eight digits, in whole units of `scale` decimals. Without a `mark`, no zero may lead.
    Number { mark: Option<u8>, scale: u32 },
    /// An [`Iso`] date, as its wall time.
    Date,
}

pub struct Reader<'a> {
    pub cells: &'a Cells,
    pub form: Form,
    /// Reads a row that does not have the form.
    pub careful: &'a (dyn Fn(usize) -> Option<i64> + Sync),
}

impl Reader<'_> {
    /// The keys, unless a row cannot be read.
    pub fn column(&self) -> Option<Column> {
        let keys = Column::filled(self.cells.len(), &|first, out| _ = self.fill(first, out));
        (keys.min() != UNREAD).then_some(keys)
    }

    /// Like [`Self::column`], with all their bits.
    pub fn list(&self) -> Option<Vec<i64>> {
        let mut keys = memory::zeroed(self.cells.len());
        let done =
            threads::map(threads::chunks(&mut keys), |(rows, out)| self.fill(rows.start, out));
        done.iter().all(Option::is_some).then_some(keys)
    }

    /// Stops at a row that cannot be read, and leaves it `UNREAD`.
    fn fill(&self, first: usize, out: &mut [i64]) -> Option<()> {
        let text = self.cells.buffer.as_bytes();
        for (first, out) in (first..).step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let cells = &self.cells.cells[first..][..out.len()];
            match self.form {
                Form::Number { mark, scale } => short_numbers(text, cells, mark, scale, out),
                Form::Date => iso_dates(text, cells, out),
            }
            if out.contains(&UNREAD) {
                for (key, row) in out.iter_mut().zip(first..).filter(|entry| *entry.0 == UNREAD) {
                    *key = (self.careful)(row)?;
                }
            }
        }
        Some(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn short_numbers(text: &[u8], cells: &[Cell], mark: Option<u8>, scale: u32, out: &mut [i64]) {
    for (cell, word) in cells.iter().zip(&mut *out) {
        let bytes = text.get(cell.span().start..).and_then(<[u8]>::first_chunk);
        *word = bytes.map_or(0, |&bytes| i64::from_le_bytes(bytes));
    }
    let (sought, tops) = mark.map_or((0, 0), |mark| (ONES * u64::from(mark ^ b'0'), TOPS));
    let is_bare = u64::from(mark.is_none());
    for (cell, word) in cells.iter().zip(out) {
        let (len, text) = (cell.size() as u64, *word as u64 ^ ZEROS);
        let leading_zero = is_bare & ((text & 0xff).wrapping_sub(1) & 1u64.wrapping_sub(len)) >> 63;
        // The first byte is the lowest, so this puts zeros before the number.
        let digits = text << (8u64.wrapping_sub(len) % 8 * 8);
        let marks = (digits ^ sought).wrapping_sub(ONES) & !(digits ^ sought) & tops;
        let after = (marks & marks.wrapping_neg()).wrapping_neg() << 1;
        let before = if marks == 0 { 0 } else { !after };
        let digits = digits & !before | (digits << 8) & before;
        // And this moves zeros from before it to after it.
        let lacking = (8 * u64::from(scale)).wrapping_sub(after.count_ones().into());
        let units = digits >> (lacking % 64);
        // Bits are quicker to combine than comparisons.
        let faults = cell.other_than_text()
            | len.wrapping_sub(1) >> 3
            | leading_zero
            | before >> 63
            | lacking >> 6
            | (units << (lacking % 64)) ^ digits
            | (units | units.wrapping_add(ONES * (128 - 10))) & TOPS;
        let twos = units.wrapping_mul(10).wrapping_add(units >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = twos.wrapping_mul(100).wrapping_add(twos >> 16) & 0x0000_ffff_0000_ffff;
        let number = (fours & 0xffff) * 10_000 + (fours >> 32);
        *word = if faults == 0 { number as i64 } else { UNREAD };
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn iso_dates(text: &[u8], cells: &[Cell], out: &mut [i64]) {
    let [mut months, mut days, mut times] = [[0; BLOCK]; 3];
    for (at, cell) in (0..BLOCK).zip(cells) {
        let words = text.get(cell.span()).and_then(Iso::words);
        [months[at], days[at], times[at]] = words.unwrap_or_default();
    }
    for (at, out) in (0..BLOCK).zip(out) {
        let Iso { year, month, day, seconds, is_valid } =
            Iso::new([months[at], days[at], times[at]]);
        let (days, is_sure) = count_days(year, month, day);
        let wall = days.wrapping_mul(DAY).wrapping_add(i64::from(seconds) * SECOND);
        *out = if is_valid & is_sure { wall } else { UNREAD };
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::{DateTime, date};

    use super::*;
    use crate::columns::{CellsBuilder, Kind};

    /// What is left to the careful reader is -1.
    fn read(texts: &[String], form: Form) -> Vec<i64> {
        let mut cells = CellsBuilder::default();
        texts.iter().for_each(|text| cells.push(Kind::Text, text).unwrap());
        cells.push(Kind::Number, "76543210").unwrap();
        let reader = Reader { cells: &cells.finish(), form, careful: &|_| Some(-1) };
        assert!(Reader { careful: &|_| None, ..reader }.column().is_none());
        assert_eq!(reader.column().map(|keys| keys.to_vec()), reader.list());
        reader.list().unwrap()
    }

    #[test]
    fn numbers_agree_with_the_standard_parser() {
        let mut random = fastrand::Rng::with_seed(1);
        let signs: Vec<_> = "00112233445566778899../:-é".chars().collect();
        let mut text = |_| (0..random.usize(..10)).map(|_| signs[random.usize(..26)]).collect();
        let texts: Vec<String> = (0..20_000).map(&mut text).collect();
        for (mark, scale) in [(None, 0), (Some(b'.'), 0), (Some(b'.'), 2), (Some(b'.'), 8)] {
            let found = read(&texts, Form::Number { mark, scale });
            assert_eq!(found.last(), Some(&-1));
            for (text, found) in texts.iter().zip(found) {
                let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
                let digits = format!("{whole}{fraction:0<width$}", width = scale as usize);
                let is_code = text.contains('.') || text.len() > 1 && text.starts_with('0');
                let is_short = (1..=8).contains(&text.len())
                    && !text.ends_with('.')
                    && (1..8).contains(&(scale as isize - fraction.len() as isize).max(1))
                    && fraction.len() <= scale as usize
                    && !(mark.is_none() && is_code);
                let units =
                    digits.parse::<u32>().ok().filter(|&number| is_short && number < 100_000_000);
                assert_eq!(found, units.map_or(-1, i64::from), "{text} at {scale}");
            }
        }
    }

    #[test]
    fn dates_agree_with_the_library() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = |_| {
            let [year, month, day, hour, minute, second] =
                [10_000, 14, 33, 26, 62, 60].map(|end| random.u32(..end));
            let mut text =
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            if let at @ ..19 = random.usize(..100) {
                text.replace_range(at..=at, ["/", "x"][random.usize(..2)]);
            }
            text[..[10, 16, 19][random.usize(..3)]].to_owned()
        };
        let texts: Vec<_> = (0..50_000).map(&mut text).collect();
        let found = read(&texts, Form::Date);
        for (text, found) in texts.iter().zip(found) {
            let known = text
                .parse::<DateTime>()
                .ok()
                .filter(|moment| (moment.month(), moment.day()) != (2, 29));
            let micros =
                |moment: DateTime| moment.duration_since(date(1970, 1, 1).into()).as_micros();
            assert_eq!(i128::from(found), known.map_or(-1, micros), "{text}");
        }
    }
}
