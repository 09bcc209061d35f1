//! A short number, read eight bytes at once. A loop over its digits would mispredict their count.

use crate::columns::{Cells, Kind};

const ONES: u64 = u64::MAX / 255;
const ZEROS: u64 = ONES * b'0' as u64;
const TOPS: u64 = ONES << 7;

/// Eight bytes of text, the first in the low byte.
#[derive(Clone, Copy)]
pub struct Word(u64);

impl Word {
    /// A text cell of one to eight bytes, after as many zeros as fill the word.
    #[inline(always)]
    pub fn of(cells: &Cells, row: usize) -> Option<Self> {
        let cell = cells.cells[row];
        let span = cell.span();
        if cell.kind() != Kind::Text || !(1..=8).contains(&span.len()) {
            return None;
        }
        let word = u64::from_le_bytes(*cells.buffer.as_bytes().get(span.start..)?.first_chunk()?);
        Some(Self((word ^ ZEROS) << (64 - 8 * span.len()) ^ ZEROS))
    }

    /// The text without its first `mark`, and how many bytes follow that. `None` if it ends the text.
    #[inline(always)]
    pub fn without(self, mark: u8) -> Option<(Self, usize)> {
        let others = self.0 ^ (ONES * u64::from(mark));
        let marks = others.wrapping_sub(ONES) & !others & TOPS;
        if marks == 0 {
            return Some((self, 0));
        }
        let at = marks.trailing_zeros() as usize / 8;
        let after = u64::MAX << 8 << (8 * at);
        let word = self.0 & after | (self.0 << 8 | u64::from(b'0')) & !after;
        (at < 7).then_some((Self(word), 7 - at))
    }

    /// The number, if every byte is a digit.
    #[inline(always)]
    pub fn value(self) -> Option<i64> {
        let digits = self.0 ^ ZEROS;
        if (digits | digits.wrapping_add(ONES * (128 - 10))) & TOPS != 0 {
            return None;
        }
        let twos = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
        Some(i64::from(fours as u32) * 10_000 + (fours >> 32) as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::columns::CellsBuilder;

    #[test]
    fn words_agree_with_the_standard_parser() {
        let mut random = fastrand::Rng::with_seed(1);
        let signs: Vec<_> = "00112233445566778899../:-é".chars().collect();
        for _ in 0..20_000 {
            let text: String =
                (0..random.usize(..10)).map(|_| signs[random.usize(..signs.len())]).collect();
            let mut cells = CellsBuilder::default();
            cells.push(Kind::Text, &text).unwrap();
            cells.push(Kind::Text, "7.654321").unwrap();
            let found = Word::of(&cells.finish(), 0)
                .and_then(|digits| digits.without(b'.'))
                .and_then(|(digits, decimals)| Some((digits.value()?, decimals)));
            let decimals = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            let units = text.replacen('.', "", 1).parse::<u32>().ok();
            let units = units.filter(|_| text.len() <= 8 && !text.ends_with('.'));
            assert_eq!(found, units.map(|units| (units.into(), decimals)), "{text}");
        }
    }
}
