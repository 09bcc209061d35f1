//! States that have taken the same number of decisions.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::tuning::TUNING;
use crate::solve::parallel::instance::State;
use crate::threads;

/// A machine that takes no more orders.
pub const CLOSED: State = State { free: i64::MAX, waited: 0, family: 0 };

/// How a state came from its parent.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub parent: u32,
    pub machine: u16,
    /// The order that it was given, if any.
    pub order: Option<u16>,
    pub closes: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Label {
    pub cost: i128,
    /// The priced bound, with each undecided order at its cheapest of all times.
    pub base: i128,
    /// At least `base`: a bound that knows which times have passed.
    pub bound: i128,
    pub step: Step,
}

/// Each state has `words` of decided orders and `machines` machines, sorted within each class.
#[derive(Clone)]
pub struct Layer {
    pub labels: Vec<Label>,
    decided: Vec<u64>,
    all_machines: Vec<State>,
    words: usize,
    machines: usize,
}

impl Layer {
    pub fn new(words: usize, machines: usize) -> Self {
        Self { labels: Vec::new(), decided: Vec::new(), all_machines: Vec::new(), words, machines }
    }

    pub fn empty(&self) -> Self {
        Self::new(self.words, self.machines)
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn bytes(&self) -> usize {
        self.labels.capacity() * (size_of::<Label>() + 8 * self.words + 16 * self.machines)
    }

    #[inline]
    pub fn decided(&self, at: usize) -> &[u64] {
        &self.decided[at * self.words..][..self.words]
    }

    #[inline]
    pub fn machines(&self, at: usize) -> &[State] {
        &self.all_machines[at * self.machines..][..self.machines]
    }

    #[inline]
    pub fn push(&mut self, label: Label, decided: &[u64], machines: &[State]) {
        self.labels.push(label);
        self.decided.extend_from_slice(decided);
        self.all_machines.extend_from_slice(machines);
    }

    pub fn append(&mut self, other: &Self) {
        self.labels.extend_from_slice(&other.labels);
        self.decided.extend_from_slice(&other.decided);
        self.all_machines.extend_from_slice(&other.all_machines);
    }

    pub fn keep(&mut self, places: &[u32]) {
        let mut kept = self.empty();
        kept.labels.reserve_exact(places.len());
        for &at in places {
            kept.push(
                self.labels[at as usize],
                self.decided(at as usize),
                self.machines(at as usize),
            );
        }
        *self = kept;
    }

    /// Discards each state that a rival beats. Returns the comparisons made.
    ///
    /// A later start never lowers a cost, so whatever completes the beaten state completes the
    /// rival at no more cost.
    pub fn remove_dominated(&mut self) -> u64 {
        let parts = if self.len() < 2048 { 1 } else { threads::workers() };
        let key = |at: usize| {
            let hasher = FixedState::default();
            let families = self.machines(at).iter().map(|machine| u64::from(machine.family).pow(2));
            hasher.hash_one((self.decided(at), families.fold(0, u64::wrapping_add)))
        };
        let keys = threads::tabulate(self.len(), key);
        let undominated = threads::map(0..parts, |part| {
            let own = (0..self.len()).filter(|&at| (keys[at] >> 32) as usize % parts == part);
            let busy = |at| {
                self.machines(at).iter().fold(0i64, |sum, machine| sum.wrapping_add(machine.free))
            };
            let rank = |at: usize| (keys[at], self.labels[at].cost, busy(at), at as u32);
            let mut ranked: Vec<_> = own.map(rank).collect();
            ranked.sort_unstable();
            let (mut kept, mut work) = (Vec::<u32>::new(), 0);
            for group in ranked.chunk_by(|a, b| a.0 == b.0) {
                let first = kept.len();
                for &(.., at) in group {
                    let machines = self.machines(at as usize);
                    let beats = |&rival: &u32| {
                        work += 1;
                        let mut pairs = self.machines(rival as usize).iter().zip(machines);
                        pairs.all(|(theirs, ours)| theirs <= ours && theirs.family == ours.family)
                            && self.decided(rival as usize) == self.decided(at as usize)
                    };
                    if !kept[first..].iter().rev().take(TUNING.rivals).any(beats) {
                        kept.push(at);
                    }
                }
            }
            (kept, work)
        });
        let work = 30 * self.len() as u64 + undominated.iter().map(|part| part.1).sum::<u64>();
        self.keep(&undominated.into_iter().flat_map(|part| part.0).collect::<Vec<_>>());
        work
    }

    /// Keeps the `count` best of the states whose bound is at most `bar`. Returns the least bound
    /// among the others that are.
    pub fn keep_best(&mut self, count: usize, bar: i128) -> i128 {
        let bounds = self.labels.iter().map(|label| label.bound).zip(0u32..);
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a state outlasts a rival that has decided order 0, is free at 5 and has cost 10.
    fn survives(decided: u64, state: State, cost: i128) -> bool {
        let mut layer = Layer::new(1, 1);
        layer.push(
            Label { cost: 10, ..Label::default() },
            &[1],
            &[State { free: 5, ..State::default() }],
        );
        layer.push(Label { cost, ..Label::default() }, &[decided], &[state]);
        layer.remove_dominated();
        (0..layer.len()).any(|at| {
            (layer.decided(at)[0], layer.machines(at)[0], layer.labels[at].cost)
                == (decided, state, cost)
        })
    }

    #[test]
    fn a_state_is_dominated_only_by_one_that_is_no_worse_in_any_way() {
        let at = |free| State { free, ..State::default() };
        assert!(!survives(1, at(6), 10) && !survives(1, at(5), 11));
        assert!(!survives(1, State { waited: 1, ..at(5) }, 10));
        assert!(survives(1, at(4), 11) && survives(1, at(6), 9));
        assert!(survives(2, at(6), 11) && survives(1, State { family: 1, ..at(6) }, 11));
    }

    #[test]
    fn the_least_bound_that_is_dropped_for_room_is_reported() {
        let mut layer = Layer::new(1, 0);
        [9, 3, 20, 7]
            .into_iter()
            .for_each(|bound| layer.push(Label { bound, ..Label::default() }, &[0], &[]));
        assert_eq!((layer.keep_best(3, 9), layer.len()), (i128::MAX, 3));
        assert_eq!((layer.keep_best(1, 9), layer.labels[0].bound), (7, 3));
    }
}
