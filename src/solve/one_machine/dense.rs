//! States as a row of Lawler and Moore's table, for durations of few ticks.

use std::ops::{Add, Range, RangeInclusive};

use multiversion::multiversion;

use super::book::Order;
use super::frontier::{Frontier, NOTHING, Outlook};

const WIDTH: usize = 8;
/// The cells whose choices fit one 32-bit word for each of them.
const BLOCK: usize = 32 * WIDTH;

/// An integer that holds what a state has earned.
pub trait Cell: Copy + Ord + Add<Output = Self> + Into<i128> + TryFrom<i128> {
    /// Marks a room with no state. It stays negative if the values add up to less than its size.
    const VACANT: Self;
}

impl Cell for i32 {
    const VACANT: Self = Self::MIN / 2;
}

impl Cell for i64 {
    const VACANT: Self = Self::MIN / 2;
}

/// One cell for each room from `lowest` up. The cells outside `live` are vacant.
#[derive(Clone)]
pub struct Dense<T> {
    cells: Vec<T>,
    live: Range<usize>,
    lowest: i64,
    /// What every state has earned beyond its cell.
    earned: i128,
}

pub struct Choices {
    lowest: i64,
    bits: Vec<[u32; WIDTH]>,
}

impl<T: Cell> Dense<T> {
    fn room(&self, at: usize) -> i64 {
        self.lowest + (at - self.live.start) as i64
    }

    /// The first live cell with at least `room`, or the end.
    fn index(&self, room: i64) -> usize {
        self.live.start + room.saturating_sub(self.lowest).clamp(0, self.live.len() as i64) as usize
    }

    #[inline(always)]
    fn outlook(&self, outlook: Outlook, at: usize) -> i128 {
        let cell = self.cells[at].into();
        if cell < 0 { NOTHING } else { outlook.of(self.room(at), self.earned + cell) }
    }

    fn keep(&mut self, live: Range<usize>) {
        self.cells[self.live.start..live.start].fill(T::VACANT);
        self.cells[live.end..self.live.end].fill(T::VACANT);
        (self.lowest, self.live) = (self.room(live.start), live);
    }

    /// Makes sure of `margin` vacant cells on either side, and a block to spare above.
    fn reserve(&mut self, margin: usize) {
        if self.live.start < margin || self.cells.len() < self.live.end + margin + BLOCK {
            let (len, start) = (self.live.len(), self.live.len() / 2 + margin + 16 * BLOCK);
            let mut cells = vec![T::VACANT; start + len + margin + 4 * BLOCK];
            cells[start..start + len].copy_from_slice(&self.cells[self.live.clone()]);
            (self.cells, self.live) = (cells, start..start + len);
        }
    }
}

impl<T: Cell> Frontier for Dense<T> {
    type Choices = Choices;

    fn new(room: i64) -> Self {
        Self { cells: vec![cell(0)], live: 0..1, lowest: room, earned: 0 }
    }

    fn is_empty(&self) -> bool {
        self.live.is_empty()
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
    }

    fn choice_bytes(choices: &Choices) -> usize {
        size_of_val(&choices.bits[..])
    }

    fn cap(&mut self, room: i64) -> Option<i64> {
        if self.room(self.live.end) <= room + 1 {
            return None;
        }
        let first = self.index(room);
        let best = first + last_greatest(&self.cells[first..self.live.end])?;
        let had = self.room(best);
        self.cells[first] = self.cells[best];
        self.keep(self.live.start..first + 1);
        self.lowest = self.lowest.min(room);
        Some(had)
    }

    fn take(&mut self, order: &Order) {
        self.require(order.duration);
        self.lowest -= order.duration;
        self.earned += order.value;
    }

    fn branch(&mut self, order: &Order) -> Choices {
        let duration = order.duration as usize;
        self.reserve(duration);
        let growth = order.duration.min(self.lowest);
        self.live.start -= growth as usize;
        self.lowest -= growth;
        let mut bits = vec![[0; WIDTH]; self.live.len().saturating_sub(duration).div_ceil(BLOCK)];
        advance(&mut self.cells[self.live.start..], duration, cell(order.value), &mut bits);
        Choices { lowest: self.lowest, bits }
    }

    fn took(choices: &Choices, room: i64) -> bool {
        let at = (room - choices.lowest) as usize;
        let block = choices.bits.get(at / BLOCK);
        block.is_some_and(|words| words[at % WIDTH] >> (31 - at % BLOCK / WIDTH) & 1 == 1)
    }

    fn prune(&mut self, outlook: Outlook, target: i128) {
        let hopeful = |&at: &usize| self.outlook(outlook, at) >= target;
        let start = self.live.clone().find(hopeful).unwrap_or(self.live.end);
        let end = (start..self.live.end).rfind(hopeful).map_or(start, |at| at + 1);
        self.keep(start..end);
    }

    fn require(&mut self, room: i64) {
        if room > self.lowest {
            self.keep(self.index(room)..self.live.end);
        }
    }

    fn thin(&mut self, _: Outlook, _: usize) -> i128 {
        NOTHING
    }

    fn best(&self, outlook: Outlook, rooms: RangeInclusive<i64>) -> (i128, i64) {
        let cells = self.index(*rooms.start())..self.index(rooms.end().saturating_add(1));
        let best = cells.map(|at| (self.outlook(outlook, at), at)).max_by_key(|&(most, _)| most);
        best.map_or((NOTHING, 0), |(most, at)| (most, self.room(at)))
    }
}

fn cell<T: Cell>(value: i128) -> T {
    T::try_from(value).unwrap_or_else(|_| unreachable!("the cell type was chosen to fit"))
}

/// Two passes, since the one that finds the greatest can take many cells at once.
#[multiversion(targets("x86_64+avx2"))]
fn last_greatest<T: Cell>(cells: &[T]) -> Option<usize> {
    let greatest = cells.iter().fold(T::VACANT, |most, &cell| most.max(cell));
    cells.iter().rposition(|&cell| cell == greatest)
}

/// `cells[at] = max(cells[at], cells[at + duration] + value)`, with a bit for each that changed.
#[multiversion(targets("x86_64+avx2"))]
fn advance<T: Cell>(cells: &mut [T], duration: usize, value: T, bits: &mut [[u32; WIDTH]]) {
    for (block, bits) in bits.iter_mut().enumerate() {
        let cells = &mut cells[block * BLOCK..][..BLOCK + duration];
        let taken: [T; BLOCK] = cells[duration..].try_into().expect("a block");
        let mut changed = [0; WIDTH];
        for (left, taken) in cells[..BLOCK].chunks_exact_mut(WIDTH).zip(taken.chunks_exact(WIDTH)) {
            for at in 0..WIDTH {
                let candidate = taken[at] + value;
                changed[at] = changed[at] << 1 | u32::from(candidate > left[at]);
                left[at] = left[at].max(candidate);
            }
        }
        *bits = changed;
    }
}
