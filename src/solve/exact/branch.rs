//! The children of a state.
//!
//! Any rule for which machine goes next reaches every plan. The one that is free first keeps the
//! machines level, so that states meet. Four kinds of branch are skipped, each only where there
//! are no changeovers, since then taking an order out of a sequence never delays another:
//!
//! - An order is not waited for, nor a machine closed, if another order could be on time before it.
//! - When the first of a bank closes, all do: it could have made whatever a later one makes.
//! - With no releases or penalties, each machine goes by deadline. So the orders are decided in that
//!   sequence, each going to some machine or to none.
//! - An order waits for those that `Instance::precedence` puts before it.

use std::ops::Range;

use super::layer::{CLOSED, Head, Layer, Seat, Step};
use super::rules::Rules;

/// One thread's children, by how many decisions they are past their parents.
pub struct Brood<'a> {
    pub layers: Vec<Layer>,
    /// A child with a greater bound cannot beat the target.
    pub bar: i128,
    /// For each later layer, the bound above which it has no room, and the least such bound met.
    crowded: &'a [i128],
    pub dropped: i128,
    pub work: u64,
    decided: Vec<u64>,
    seats: Vec<Seat>,
    /// For each order that only the chosen seat can save: its last start there, and its extra cost.
    urgent: Vec<(i64, usize, i128)>,
}

impl<'a> Brood<'a> {
    pub fn new(bar: i128, crowded: &'a [i128]) -> Self {
        Self {
            layers: Vec::new(),
            bar,
            crowded,
            dropped: i128::MAX,
            work: 0,
            decided: Vec::new(),
            seats: Vec::new(),
            urgent: Vec::new(),
        }
    }
}

impl Rules<'_> {
    /// Adds the children of a state whose `bound` is full, and which is `parent` in the trail.
    pub fn branch(&self, layer: &Layer, at: usize, parent: u32, brood: &mut Brood) {
        let (instance, seats) = (self.instance, layer.seats(at));
        if self.by_deadline {
            let Some(order) = self.undecided(layer.decided(at)).next() else { return };
            brood.urgent.clear();
            let is_new = |&seat: &usize| {
                seat == self.seats_of[self.bank_of[seat]].start || seats[seat] != seats[seat - 1]
            };
            for seat in (0..seats.len()).filter(is_new) {
                self.give(
                    layer,
                    at,
                    Step { parent, seat: seat as u16, order: Some(order as u16), closes: false },
                    brood,
                );
            }
            brood.urgent.push((-1, order, self.extra(order, seats)));
            return self.give(
                layer,
                at,
                Step { parent, seat: 0, order: None, closes: false },
                brood,
            );
        }

        let firsts = self.seats_of.iter().map(|own| own.start);
        let Some(seat) =
            firsts.filter(|&seat| seats[seat] != CLOSED).min_by_key(|&seat| seats[seat].free)
        else {
            return;
        };
        let (number, state) = (self.bank_of[seat], seats[seat]);
        let (bank, spare) = (&instance.banks[number], brood.bar - layer.heads[at].bound);
        // The soonest that an order can be done on time, and the latest that a child can end.
        let (mut soonest, mut reach, mut end) = (i64::MAX, state.free, self.rows.len());
        for order in self.undecided(layer.decided(at)) {
            let (row, release) = (self.rows[order], self.outlook(order, number).release);
            if release > state.free
                && (release > soonest || self.prices.between(number, state.free, release) > spare)
            {
                end = order;
                break;
            }
            brood.work += 2;
            if let Some((Seat { free: finish, .. }, cost)) = instance.step(bank, state, row) {
                reach = reach.max(finish);
                if instance.changeovers.is_none() && cost == 0 {
                    // One of no duration must not rule out another with the same release.
                    soonest = soonest.min(finish - i64::from(bank.durations[row as usize] > 0));
                }
            }
        }
        let may_close = soonest == i64::MAX;
        let others = self.seats_of.iter().enumerate().flat_map(|(bank, own)| {
            own.clone().find(|&other| other != seat).map(|other| (bank, seats[other].free))
        });
        brood.urgent.clear();
        for order in self.undecided(layer.decided(at)) {
            let own = self.outlook(order, number);
            if own.release >= reach {
                break;
            }
            brood.work += 1;
            if own.last_start < reach
                && !others.clone().any(|(bank, free)| free <= self.outlook(order, bank).last_start)
            {
                brood.urgent.push((own.last_start, order, self.extra(order, seats)));
            }
        }
        brood.urgent.sort_unstable();
        let soonest = self.soonest(layer.decided(at));
        let is_free = |&order: &usize| {
            let firsts = self.firsts.get(order).map_or(&[][..], |firsts| &firsts.words);
            state.free >= soonest(order)
                && firsts
                    .iter()
                    .zip(layer.decided(at))
                    .all(|(first, decided)| first & !decided == 0)
        };
        for order in
            self.undecided(layer.decided(at)).take_while(|&order| order < end).filter(is_free)
        {
            self.give(
                layer,
                at,
                Step { parent, seat: seat as u16, order: Some(order as u16), closes: false },
                brood,
            );
        }
        if may_close {
            self.close(
                layer,
                at,
                Step { parent, seat: seat as u16, order: None, closes: true },
                brood,
            );
        }
    }

    /// Adds the child that takes `step`, and gives up the urgent orders that it makes too late.
    #[inline]
    fn give(&self, layer: &Layer, at: usize, step: Step, brood: &mut Brood) {
        let (instance, prices, seats) = (self.instance, self.prices, layer.seats(at));
        let (seat, mut head) = (step.seat as usize, Head { step, ..layer.heads[at] });
        let (number, mut state) = (self.bank_of[seat], seats[seat]);
        let order = step.order.map(usize::from);
        brood.work += 6;
        if let Some(order) = order {
            let (bank, row) = (&instance.banks[number], self.rows[order]);
            let Some((next, cost)) = instance.step(bank, state, row) else { return };
            let added = (cost << prices.shift) + prices.between(number, state.free, next.free)
                - prices.least[row as usize];
            head.cost += cost;
            head.base += added;
            head.bound += added - self.extra(order, seats);
            state = next;
        }
        let urgent = brood.urgent.iter().take_while(|urgent| urgent.0 < state.free);
        let lost = urgent.filter(|urgent| Some(urgent.1) != order);
        let mut count = usize::from(order.is_some());
        for &(_, order, extra) in lost.clone() {
            count += 1;
            if head.bound > brood.bar {
                return;
            }
            self.lose(&mut head, order, extra);
        }
        if head.bound > brood.bar {
            return;
        }
        if head.bound >= brood.crowded[count] {
            brood.dropped = brood.dropped.min(head.bound);
        } else {
            layer.decided(at).clone_into(&mut brood.decided);
            for order in lost.map(|urgent| urgent.1).chain(order) {
                brood.decided[order / 64] |= 1 << (order % 64);
            }
            seats.clone_into(&mut brood.seats);
            brood.seats[seat] = state;
            self.deliver(layer, head, count, brood);
        }
    }

    fn lose(&self, head: &mut Head, order: usize, extra: i128) {
        head.cost += self.instance.jobs[self.rows[order] as usize].value;
        head.base += self.forgone(order);
        head.bound += self.forgone(order) - extra;
    }

    /// The seats that closing `seat` closes.
    pub fn closed_with(&self, seat: usize) -> Range<usize> {
        match self.instance.changeovers {
            Some(_) => seat..seat + 1,
            None => self.seats_of[self.bank_of[seat]].clone(),
        }
    }

    fn close(&self, layer: &Layer, at: usize, step: Step, brood: &mut Brood) {
        let (seats, mut head) = (layer.seats(at), Head { step, ..layer.heads[at] });
        let number = self.bank_of[step.seat as usize];
        seats.clone_into(&mut brood.seats);
        let mut count = 0;
        for seat in self.closed_with(step.seat as usize).filter(|&seat| seats[seat] != CLOSED) {
            let unused = self.prices.after(number, seats[seat].free);
            (head.base, head.bound, count) = (head.base + unused, head.bound + unused, count + 1);
            brood.seats[seat] = CLOSED;
        }
        brood.seats[self.seats_of[number].clone()].sort_unstable();
        layer.decided(at).clone_into(&mut brood.decided);
        for order in self.undecided(layer.decided(at)) {
            brood.work += 2;
            let mut banks = self.seats_of.iter().enumerate();
            if head.bound > brood.bar {
                return;
            } else if !banks.any(|(bank, own)| {
                brood.seats[own.start].free <= self.outlook(order, bank).last_start
            }) {
                self.lose(&mut head, order, self.extra(order, seats));
                brood.decided[order / 64] |= 1 << (order % 64);
                count += 1;
            }
        }
        self.deliver(layer, head, count, brood);
    }

    fn deliver(&self, layer: &Layer, mut head: Head, decisions: usize, brood: &mut Brood) {
        brood.seats[self.seats_of[self.bank_of[head.step.seat as usize]].clone()].sort_unstable();
        if let Some(routed) = self.routed {
            let undecided = self.undecided(&brood.decided).map(|order| self.rows[order]);
            let states = self.bank_of.iter().copied().zip(brood.seats.iter().copied());
            let least = head.cost + routed.rest(undecided, states).max(0);
            head.routed = head.routed.max(least << self.prices.shift);
            brood.work += 10 * brood.seats.len() as u64 + self.rows.len() as u64 / 4;
            if head.routed > brood.bar {
                return;
            }
        }
        if brood.layers.len() <= decisions {
            brood.layers.resize(decisions + 1, layer.empty());
        }
        brood.layers[decisions].push(head, &brood.decided, &brood.seats);
        brood.work += 16 + 2 * brood.seats.len() as u64;
    }
}
