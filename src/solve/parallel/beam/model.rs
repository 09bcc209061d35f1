//! The orders and machines as the beam numbers them, and the bound of a state.

use std::ops::Range;

use super::completion::CompletionBound;
use super::layer::{Label, Layer};
use crate::LeanSort;
use crate::columns::RowSet;
use crate::solve::parallel::bounds::Prices;
use crate::solve::parallel::instance::{Instance, State};

pub struct Model<'a> {
    pub instance: &'a Instance,
    pub prices: &'a Prices,
    /// The open rows by release, and then by deadline. An order is a place in this list.
    pub rows: Vec<u32>,
    completions: Vec<CompletionBound>,
    /// The machines of each class, and the class of each machine.
    pub machines_of: Vec<Range<usize>>,
    pub class_of: Vec<usize>,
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

impl<'a> Model<'a> {
    pub fn new(instance: &'a Instance, prices: &'a Prices) -> Self {
        let by_deadline = instance.goes_by_deadline();
        let mut rows = instance.open.clone();
        rows.lean_sort_by_key(|&row| {
            let releases = instance
                .classes
                .iter()
                .map(|class| i128::from(class.windows[row as usize].release));
            match &instance.precedence {
                Some(known) => (0, known.dues[row as usize].into()),
                None => (if by_deadline { 0 } else { releases.sum() }, instance.due_rank(row)),
            }
        });
        let (mut machines_of, mut class_of) = (Vec::new(), Vec::new());
        for (at, class) in instance.classes.iter().enumerate() {
            let count = class.machines.len().min(rows.len());
            machines_of.push(class_of.len()..class_of.len() + count);
            class_of.extend(std::iter::repeat_n(at, count));
        }
        let completions = CompletionBound::all(instance, prices, &rows);
        let firsts = instance.precedence.iter().flat_map(|known| {
            rows.iter().map(|&row| {
                let firsts = known.before[row as usize].iter().map(|&row| row as usize);
                RowSet::of(instance.jobs.len(), firsts).take(&rows)
            })
        });
        let firsts = firsts.collect();
        Self { instance, prices, rows, completions, machines_of, class_of, by_deadline, firsts }
    }

    pub fn root(&self) -> Layer {
        let start = |&class: &usize| self.instance.classes[class].start;
        let machines: Vec<_> = self.class_of.iter().map(start).collect();
        let time = machines
            .iter()
            .zip(&self.class_of)
            .map(|(machine, &class)| self.prices.after(class, machine.free));
        let least = self.rows.iter().map(|&row| self.prices.least[row as usize]);
        let base = least.sum::<i128>() - time.sum::<i128>();
        let mut layer = Layer::new(self.rows.len().div_ceil(64), machines.len());
        // The bits past the last order count as decided.
        let mut none = vec![0; self.rows.len().div_ceil(64)];
        none[self.rows.len().div_ceil(64) - 1] =
            !(u64::MAX >> (self.rows.len().wrapping_neg() % 64));
        layer.push(Label { base, bound: base, ..Label::default() }, &none, &machines);
        layer
    }

    pub fn undecided<'b>(&self, decided: &'b [u64]) -> Undecided<'b> {
        Undecided { decided, word: 0, rest: !decided[0] }
    }

    pub fn completion(&self, order: usize, class: usize) -> &CompletionBound {
        &self.completions[order * self.machines_of.len() + class]
    }

    /// What losing an order adds to the base.
    pub fn forgone(&self, order: usize) -> i128 {
        let row = self.rows[order] as usize;
        (self.instance.jobs[row].value << self.prices.shift) - self.prices.least[row]
    }

    /// What an order costs beyond its cheapest, now that the machines are as they are.
    #[inline(always)]
    pub fn extra(&self, order: usize, machines: &[State]) -> i128 {
        let completions = &self.completions[order * self.machines_of.len()..];
        let mut least = completions[0].extra(machines[0].free);
        for (own, completion) in self.machines_of.iter().zip(completions).skip(1) {
            least = least.min(completion.extra(machines[own.start].free));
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
        let durations = &self.instance.classes[0].durations;
        move |order| {
            if due(order) < passed { passed + 1 - durations[self.rows[order] as usize] } else { 0 }
        }
    }

    /// A state's full bound, and the orders that were looked at.
    pub fn bound(&self, layer: &Layer, at: usize) -> (i128, u64) {
        let machines = layer.machines(at);
        if self.instance.precedence.is_some() {
            let soonest = self.soonest(layer.decided(at));
            let extra =
                |order| self.completion(order, 0).extra(machines[0].free.max(soonest(order)));
            let extras = self.undecided(layer.decided(at)).map(extra);
            return extras
                .fold((layer.labels[at].base, 4), |(sum, work), extra| (sum + extra, work + 2));
        }
        let has_waited = |&order: &usize| {
            let mut classes = self.machines_of.iter().enumerate();
            self.by_deadline
                || classes.any(|(class, own)| {
                    self.completion(order, class).release < machines[own.start].free
                })
        };
        let extras = self
            .undecided(layer.decided(at))
            .take_while(has_waited)
            .map(|order| self.extra(order, machines));
        extras.fold((layer.labels[at].base, 4), |(bound, work), extra| (bound + extra, work + 2))
    }

    /// The cost of a state, if it has decided every order.
    pub fn final_cost(&self, layer: &Layer, at: usize) -> Option<i128> {
        self.undecided(layer.decided(at)).next().is_none().then_some(layer.labels[at].cost)
    }
}
