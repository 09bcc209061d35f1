//! The free slots, as a 64-ary tree of bitsets.

/// Finds and takes the latest free slot within a limit in O(log64 n), at one bit per slot.
///
/// Slots count from 1. Within a word they run from the high bit down, so that a search counts
/// trailing zeros, which is the fast direction on every x86 processor.
pub struct FreeSlots {
    slots: Vec<u64>,
    /// Each level has a bit for every word of the level below that is not zero.
    levels: Vec<Vec<u64>>,
    size: u32,
    /// The leading slots that are known to be taken.
    full: u32,
}

fn bit(at: usize) -> u64 {
    1 << (63 - at % 64)
}

/// The last set bit at or before `at` in the word that holds `at`.
#[inline(always)]
fn last_in_word(words: &[u64], at: usize) -> Option<usize> {
    let earlier = words[at / 64] >> (63 - at % 64);
    (earlier != 0).then(|| at - earlier.trailing_zeros() as usize)
}

impl FreeSlots {
    /// Slots `1..=size`, all free.
    pub fn new(size: u32) -> Self {
        let last = size as usize;
        let mut words = vec![u64::MAX; last / 64 + 1];
        words[last / 64] <<= 63 - last % 64;
        words[0] &= !bit(0);
        Self::from_words(words, size)
    }

    /// Slots `1..=size`, of which only `free` are free.
    pub fn only(size: u32, free: impl Iterator<Item = u32>) -> Self {
        let mut words = vec![0; size as usize / 64 + 1];
        free.for_each(|slot| words[slot as usize / 64] |= bit(slot as usize));
        Self::from_words(words, size)
    }

    fn from_words(slots: Vec<u64>, size: u32) -> Self {
        let mut levels: Vec<Vec<u64>> = Vec::new();
        while let below @ [_, _, ..] = &levels.last().unwrap_or(&slots)[..] {
            let summary = |words: &[u64]| {
                words.iter().enumerate().map(|(at, &w)| if w == 0 { 0 } else { bit(at) }).sum()
            };
            levels.push(below.chunks(64).map(summary).collect());
        }
        Self { slots, levels, size, full: 0 }
    }

    /// Takes the latest free slot at or before `limit`. Returns 0 if there is none.
    #[inline(always)]
    pub fn take(&mut self, limit: u32) -> u32 {
        if limit <= self.full {
            return 0;
        }
        let limit = limit.min(self.size) as usize;
        match last_in_word(&self.slots, limit) {
            // This word is known before it is read, so the next search need not wait for it.
            Some(slot) => self.remove(limit / 64, slot),
            None => match self.before(limit / 64) {
                Some(slot) => self.remove(slot / 64, slot),
                None => {
                    self.full();
                    0
                }
            },
        }
    }

    #[inline(always)]
    fn remove(&mut self, word: usize, slot: usize) -> u32 {
        self.slots[word] ^= bit(slot);
        if self.slots[word] == 0 {
            self.mark_full(word);
        }
        slot as u32
    }

    /// The last free slot in the words before `word`.
    #[inline]
    fn before(&self, mut word: usize) -> Option<usize> {
        for (height, level) in self.levels.iter().enumerate() {
            let at = word.checked_sub(1)?;
            if let Some(found) = last_in_word(level, at) {
                let below = self.levels[..height].iter().rev().chain([&self.slots]);
                let last = |at: usize, words: &Vec<u64>| {
                    at * 64 + 63 - words[at].trailing_zeros() as usize
                };
                return Some(below.fold(found, last));
            }
            word = at / 64;
        }
        None
    }

    fn mark_full(&mut self, mut word: usize) {
        for level in &mut self.levels {
            level[word / 64] ^= bit(word);
            word /= 64;
            if level[word] != 0 {
                break;
            }
        }
    }

    /// The number of leading slots that are all taken, or `u32::MAX` if no slot is left.
    pub fn full(&mut self) -> u32 {
        let mut words = self.slots.iter().enumerate().skip(self.full as usize / 64);
        let first = words.find(|&(_, &word)| word != 0);
        self.full = first.map_or(u32::MAX, |(at, word)| at as u32 * 64 + word.leading_zeros() - 1);
        self.full
    }
}
