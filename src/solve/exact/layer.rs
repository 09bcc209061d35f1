//! States that have taken the same number of decisions.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::parallel;
use crate::solve::instance::State;

/// A machine's state. A closed one is [`CLOSED`].
pub type Seat = State;
pub const CLOSED: Seat = State { free: i64::MAX, waited: 0, family: 0 };

/// A state is compared with this many rivals at most, which keeps a layer's cost near linear.
const RIVALS: usize = 48;

/// How a state came from its parent.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub parent: u32,
    pub seat: u16,
    /// The order that it was given, if any.
    pub order: Option<u16>,
    pub closes: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Head {
    pub cost: i128,
    /// The priced bound, with each undecided order at its cheapest of all times.
    pub base: i128,
    /// At least `base`: a bound that knows which times have passed.
    pub bound: i128,
    /// Another bound, which counts changeovers.
    pub routed: i128,
    pub step: Step,
}

/// Each state has `words` of decided orders and `seats` seats, sorted within each bank.
#[derive(Clone)]
pub struct Layer {
    pub heads: Vec<Head>,
    decided: Vec<u64>,
    all_seats: Vec<Seat>,
    words: usize,
    seats: usize,
}

impl Layer {
    pub fn new(words: usize, seats: usize) -> Self {
        Self { heads: Vec::new(), decided: Vec::new(), all_seats: Vec::new(), words, seats }
    }

    pub fn empty(&self) -> Self {
        Self::new(self.words, self.seats)
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn bytes(&self) -> usize {
        self.heads.capacity() * (size_of::<Head>() + 8 * self.words + 16 * self.seats)
    }

    #[inline]
    pub fn decided(&self, at: usize) -> &[u64] {
        &self.decided[at * self.words..][..self.words]
    }

    #[inline]
    pub fn seats(&self, at: usize) -> &[Seat] {
        &self.all_seats[at * self.seats..][..self.seats]
    }

    #[inline]
    pub fn push(&mut self, head: Head, decided: &[u64], seats: &[Seat]) {
        self.heads.push(head);
        self.decided.extend_from_slice(decided);
        self.all_seats.extend_from_slice(seats);
    }

    pub fn append(&mut self, other: &Self) {
        self.heads.extend_from_slice(&other.heads);
        self.decided.extend_from_slice(&other.decided);
        self.all_seats.extend_from_slice(&other.all_seats);
    }

    pub fn keep(&mut self, places: &[u32]) {
        let mut kept = self.empty();
        kept.heads.reserve_exact(places.len());
        for &at in places {
            kept.push(self.heads[at as usize], self.decided(at as usize), self.seats(at as usize));
        }
        *self = kept;
    }

    /// Discards each state that a rival beats. Returns the comparisons made.
    ///
    /// A later start never lowers a cost, so whatever completes the beaten state completes the
    /// rival at no more cost.
    pub fn sift(&mut self) -> u64 {
        let parts = if self.len() < 2048 { 1 } else { parallel::workers() };
        let key = |at: usize| {
            let hasher = FixedState::default();
            let families = self.seats(at).iter().map(|seat| u64::from(seat.family).pow(2));
            hasher.hash_one((self.decided(at), families.fold(0, u64::wrapping_add)))
        };
        let keys = parallel::tabulate(self.len(), key);
        let sifted = parallel::map(0..parts, |part| {
            let own = (0..self.len()).filter(|&at| (keys[at] >> 32) as usize % parts == part);
            let busy =
                |at| self.seats(at).iter().fold(0i64, |sum, seat| sum.wrapping_add(seat.free));
            let rank = |at: usize| (keys[at], self.heads[at].cost, busy(at), at as u32);
            let mut ranked: Vec<_> = own.map(rank).collect();
            ranked.sort_unstable();
            let (mut kept, mut work) = (Vec::<u32>::new(), 0);
            for group in ranked.chunk_by(|a, b| a.0 == b.0) {
                let first = kept.len();
                for &(.., at) in group {
                    let seats = self.seats(at as usize);
                    let beats = |&rival: &u32| {
                        work += 1;
                        let mut pairs = self.seats(rival as usize).iter().zip(seats);
                        pairs.all(|(theirs, ours)| theirs <= ours && theirs.family == ours.family)
                            && self.decided(rival as usize) == self.decided(at as usize)
                    };
                    if !kept[first..].iter().rev().take(RIVALS).any(beats) {
                        kept.push(at);
                    }
                }
            }
            (kept, work)
        });
        let work = 30 * self.len() as u64 + sifted.iter().map(|part| part.1).sum::<u64>();
        self.keep(&sifted.into_iter().flat_map(|part| part.0).collect::<Vec<_>>());
        work
    }

    /// Keeps the `count` best of the states whose bound is at most `bar`. Returns the least bound
    /// among the others that are.
    pub fn thin(&mut self, count: usize, bar: i128) -> i128 {
        let bounds = self.heads.iter().map(|head| head.bound.max(head.routed)).zip(0u32..);
        let mut places: Vec<_> = bounds.filter(|&(bound, _)| bound <= bar).collect();
        let mut dropped = i128::MAX;
        if places.len() > count {
            dropped = places.select_nth_unstable(count).1.0;
            places.truncate(count);
        }
        if places.len() < self.len() {
            self.keep(&places.into_iter().map(|(_, at)| at).collect::<Vec<_>>());
        }
        dropped
    }
}
