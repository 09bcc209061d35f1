//! The orders and seats as the exact method numbers them, and the bound of a state.

use std::ops::Range;

use super::layer::{Head, Layer, Seat};
use super::outlook::Outlook;
use crate::columns::RowSet;
use crate::solve::bounds::{Prices, Routed};
use crate::solve::instance::Instance;

pub struct Rules<'a> {
    pub instance: &'a Instance,
    pub prices: &'a Prices,
    pub routed: Option<&'a Routed<'a>>,
    /// The open rows by release, and then by deadline. An order is a place in this list.
    pub rows: Vec<u32>,
    outlooks: Vec<Outlook>,
    /// The seats of each bank, and the bank of each seat.
    pub seats_of: Vec<Range<usize>>,
    pub bank_of: Vec<usize>,
    pub by_deadline: bool,
    /// For each order, those that must be decided first, if any are known.
    pub firsts: Vec<RowSet>,
}

pub struct Undecided<'a> {
    decided: &'a [u64],
    word: usize,
    rest: u64,
}

impl Iterator for Undecided<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.rest == 0 {
            self.word += 1;
            self.rest = !*self.decided.get(self.word)?;
        }
        let order = 64 * self.word + self.rest.trailing_zeros() as usize;
        self.rest &= self.rest - 1;
        Some(order)
    }
}

impl<'a> Rules<'a> {
    pub fn new(instance: &'a Instance, prices: &'a Prices, routed: Option<&'a Routed>) -> Self {
        let by_deadline = instance.goes_by_deadline();
        let mut rows = instance.open.clone();
        rows.sort_by_key(|&row| {
            let releases =
                instance.banks.iter().map(|bank| i128::from(bank.windows[row as usize].release));
            match &instance.precedence {
                Some(known) => (0, known.dues[row as usize].into()),
                None => (if by_deadline { 0 } else { releases.sum() }, instance.due_rank(row)),
            }
        });
        let (mut seats_of, mut bank_of) = (Vec::new(), Vec::new());
        for (at, bank) in instance.banks.iter().enumerate() {
            let count = bank.machines.len().min(rows.len());
            seats_of.push(bank_of.len()..bank_of.len() + count);
            bank_of.extend(std::iter::repeat_n(at, count));
        }
        let outlooks = Outlook::all(instance, prices, &rows);
        let firsts = instance.precedence.iter().flat_map(|known| {
            rows.iter().map(|&row| {
                let firsts = known.before[row as usize].iter().map(|&row| row as usize);
                RowSet::of(instance.jobs.len(), firsts).take(&rows)
            })
        });
        let firsts = firsts.collect();
        Self { instance, prices, routed, rows, outlooks, seats_of, bank_of, by_deadline, firsts }
    }

    pub fn root(&self) -> Layer {
        let start = |&bank: &usize| self.instance.banks[bank].start;
        let seats: Vec<_> = self.bank_of.iter().map(start).collect();
        let time =
            seats.iter().zip(&self.bank_of).map(|(seat, &bank)| self.prices.after(bank, seat.free));
        let least = self.rows.iter().map(|&row| self.prices.least[row as usize]);
        let base = least.sum::<i128>() - time.sum::<i128>();
        let mut layer = Layer::new(self.rows.len().div_ceil(64), seats.len());
        // The bits past the last order count as decided.
        let mut none = vec![0; self.rows.len().div_ceil(64)];
        none[self.rows.len().div_ceil(64) - 1] =
            !(u64::MAX >> (self.rows.len().wrapping_neg() % 64));
        layer.push(Head { base, bound: base, ..Head::default() }, &none, &seats);
        layer
    }

    pub fn undecided<'b>(&self, decided: &'b [u64]) -> Undecided<'b> {
        Undecided { decided, word: 0, rest: !decided[0] }
    }

    pub fn outlook(&self, order: usize, bank: usize) -> &Outlook {
        &self.outlooks[order * self.seats_of.len() + bank]
    }

    /// What losing an order adds to the base.
    pub fn forgone(&self, order: usize) -> i128 {
        let row = self.rows[order] as usize;
        (self.instance.jobs[row].value << self.prices.shift) - self.prices.least[row]
    }

    /// What an order costs beyond its cheapest, now that the seats are as they are.
    #[inline(always)]
    pub fn extra(&self, order: usize, seats: &[Seat]) -> i128 {
        let outlooks = &self.outlooks[order * self.seats_of.len()..];
        let mut least = outlooks[0].extra(seats[0].free);
        for (own, outlook) in self.seats_of.iter().zip(outlooks).skip(1) {
            least = least.min(outlook.extra(seats[own.start].free));
        }
        least
    }

    /// The soonest that an order may start, where it has been passed over for one that is due later.
    pub fn soonest(&self, decided: &[u64]) -> impl Fn(usize) -> i64 {
        let known = self.instance.precedence.as_ref();
        let due =
            move |order: usize| known.map_or(0, |known| known.dues[self.rows[order] as usize]);
        let is_decided = |&order: &usize| decided[order / 64] >> (order % 64) & 1 == 1;
        let passed = known.and_then(|_| (0..self.rows.len()).rfind(is_decided)).map_or(0, due);
        let durations = &self.instance.banks[0].durations;
        move |order| {
            if due(order) < passed { passed + 1 - durations[self.rows[order] as usize] } else { 0 }
        }
    }

    /// A state's full bound, and the orders that were looked at.
    pub fn bound(&self, layer: &Layer, at: usize) -> (i128, u64) {
        let seats = layer.seats(at);
        if self.instance.precedence.is_some() {
            let soonest = self.soonest(layer.decided(at));
            let extra = |order| self.outlook(order, 0).extra(seats[0].free.max(soonest(order)));
            let extras = self.undecided(layer.decided(at)).map(extra);
            return extras.fold((layer.heads[at].base, 4), |(sum, work), it| (sum + it, work + 2));
        }
        let has_waited = |&order: &usize| {
            let mut banks = self.seats_of.iter().enumerate();
            self.by_deadline
                || banks
                    .any(|(bank, own)| self.outlook(order, bank).release < seats[own.start].free)
        };
        let extras = self
            .undecided(layer.decided(at))
            .take_while(has_waited)
            .map(|order| self.extra(order, seats));
        extras.fold((layer.heads[at].base, 4), |(bound, work), extra| (bound + extra, work + 2))
    }

    /// The cost of a state, if it has decided every order.
    pub fn final_cost(&self, layer: &Layer, at: usize) -> Option<i128> {
        self.undecided(layer.decided(at)).next().is_none().then_some(layer.heads[at].cost)
    }
}
