//! Finds delimiters and line ends. Fields are too short for `memchr` to pay, so one look finds all
//! those in a block.

use wide::u8x16;

/// The stops from some place on, one by one.
pub struct Stops<'a> {
    bytes: &'a [u8],
    delimiter: u8,
    block: usize,
    /// A bit for each that is left in the block.
    found: u64,
}

impl<'a> Stops<'a> {
    const BLOCK: usize = 64;

    #[inline(always)]
    pub fn new(bytes: &'a [u8], block: usize, delimiter: u8) -> Self {
        let found = match bytes[block..].first_chunk() {
            Some(whole) => Self::find(whole, delimiter),
            None => Self::find_last(&bytes[block..], delimiter),
        };
        Self { bytes, delimiter, block, found }
    }

    #[inline(always)]
    fn find(block: &[u8; 64], delimiter: u8) -> u64 {
        block.as_chunks::<16>().0.iter().rev().fold(0, |found, &part| {
            let is = |stop| u8x16::from(part).simd_eq(u8x16::splat(stop));
            found << 16 | u64::from((is(delimiter) | is(b'\n') | is(b'\r')).to_bitmask())
        })
    }

    /// The end of the text counts as a line end.
    #[cold]
    fn find_last(rest: &[u8], delimiter: u8) -> u64 {
        Self::find(&std::array::from_fn(|at| rest.get(at).copied().unwrap_or(b'\n')), delimiter)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> usize {
        while self.found == 0 {
            *self = Self::new(self.bytes, self.block + Self::BLOCK, self.delimiter);
        }
        let at = self.block + self.found.trailing_zeros() as usize;
        self.found &= self.found - 1;
        at
    }
}

/// Writes the place of every stop to `places`, which needs 64 to spare, and counts them.
#[inline(always)]
pub fn list(bytes: &[u8], delimiter: u8, places: &mut [u16]) -> usize {
    let mut count = 0;
    for block in (0..bytes.len()).step_by(Stops::BLOCK) {
        let mut found = Stops::new(bytes, block, delimiter).found;
        let end = count + found.count_ones() as usize;
        // Eight at a time, whether or not there are that many, which spares a branch for each.
        while count < end {
            for place in &mut places[count..count + 8] {
                *place = (block + found.trailing_zeros() as usize) as u16;
                found &= found.wrapping_sub(1);
            }
            count += 8;
        }
        count = end;
    }
    count - bytes.len().wrapping_neg() % Stops::BLOCK
}
