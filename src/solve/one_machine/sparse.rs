//! States as a list, for durations too fine, or values too large, for a table.

use std::ops::RangeInclusive;

use super::book::Order;
use super::frontier::{Frontier, NOTHING, Outlook};

#[derive(Clone, Copy)]
struct State {
    room: i64,
    earned: i128,
}

/// States by rising room and falling value: none is beaten on both counts.
#[derive(Clone)]
pub struct Sparse {
    states: Vec<State>,
    /// To be added to every state, so that an order that all take costs O(1).
    offset: State,
}

impl Sparse {
    /// The first state with at least `room`, or the end.
    fn index(&self, room: i64) -> usize {
        self.states.partition_point(|state| state.room + self.offset.room < room)
    }

    fn outlook(&self, outlook: Outlook) -> impl Fn(&State) -> i128 + use<> {
        let offset = self.offset;
        move |state| outlook.of(state.room + offset.room, state.earned + offset.earned)
    }
}

impl Frontier for Sparse {
    /// The rooms of the states that took the order, falling.
    type Choices = Box<[i64]>;

    fn new(room: i64) -> Self {
        Self { states: vec![State { room, earned: 0 }], offset: State { room: 0, earned: 0 } }
    }

    fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.states[..])
    }

    fn choice_bytes(choices: &Self::Choices) -> usize {
        size_of_val(&choices[..])
    }

    fn cap(&mut self, room: i64) -> Option<i64> {
        if self.states.last()?.room + self.offset.room <= room {
            return None;
        }
        let first = self.index(room);
        self.states.truncate(first + 1);
        let had = std::mem::replace(&mut self.states[first].room, room - self.offset.room);
        Some(had + self.offset.room)
    }

    fn take(&mut self, order: &Order) {
        self.require(order.duration);
        self.offset.room -= order.duration;
        self.offset.earned += order.value;
    }

    fn branch(&mut self, order: &Order) -> Self::Choices {
        let take =
            |s: &State| State { room: s.room - order.duration, earned: s.earned + order.value };
        let mut takers =
            self.states[self.index(order.duration)..].iter().rev().map(take).peekable();
        let mut leavers = self.states.iter().rev().copied().peekable();
        let mut merged: Vec<State> = Vec::with_capacity(2 * self.states.len());
        let mut rooms = Vec::new();
        let rank = |state: &State| (state.room, state.earned);
        loop {
            let took = takers.peek().map(rank) > leavers.peek().map(rank);
            let Some(state) = (if took { takers.next() } else { leavers.next() }) else { break };
            if merged.last().is_none_or(|roomier| state.earned > roomier.earned) {
                merged.push(state);
                rooms.extend(took.then_some(state.room + self.offset.room));
            }
        }
        merged.reverse();
        self.states = merged;
        rooms.into()
    }

    fn took(choices: &Self::Choices, room: i64) -> bool {
        choices.binary_search_by(|other| room.cmp(other)).is_ok()
    }

    fn prune(&mut self, outlook: Outlook, target: i128) {
        let most = self.outlook(outlook);
        self.states.retain(|state| most(state) >= target);
    }

    fn require(&mut self, room: i64) {
        if self.states.first().is_some_and(|state| state.room + self.offset.room < room) {
            self.states.drain(..self.index(room));
        }
    }

    fn thin(&mut self, outlook: Outlook, count: usize) -> i128 {
        let (most, mut dropped) = (self.outlook(outlook), NOTHING);
        if let [first, .., last] = self.states[..]
            && self.states.len() > count
        {
            let shift = ((last.room - first.room) / count as i64 + 1).ilog2() + 1;
            self.states.dedup_by(|state, kept| {
                let neighbours = state.room >> shift == kept.room >> shift;
                if neighbours {
                    if most(state) > most(kept) {
                        std::mem::swap(state, kept);
                    }
                    dropped = dropped.max(most(state));
                }
                neighbours
            });
        }
        dropped
    }

    fn best(&self, outlook: Outlook, rooms: RangeInclusive<i64>) -> (i128, i64) {
        let states = self.index(*rooms.start())..self.index(rooms.end().saturating_add(1));
        let most = self.outlook(outlook);
        let rated = self.states[states].iter().map(|s| (most(s), s.room + self.offset.room));
        rated.max().unwrap_or((NOTHING, 0))
    }
}
