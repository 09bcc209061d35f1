//! The best plan of a tiny book, by dynamic programming over sets of orders.

use super::timing::{Sums, Timing};
use crate::model::Aim;
use crate::solve::parallel::instance::{MachineClass, State};

/// One way to make a set of orders, on one machine or on several.
#[derive(Clone, Default)]
struct Label {
    state: State,
    /// The last finish, in elapsed ticks.
    end: i64,
    sums: Sums,
    /// Four bits for each order's place in the book, the last lowest, and four for its machine.
    orders: u64,
    machines: u64,
}

/// For each set of orders, the labels that no other dominates.
type Table = Vec<Vec<Label>>;

impl Timing<'_> {
    /// The best plan for `rows`. There are at most 16 of them, and of machines.
    pub fn exact(&self, rows: &[u32]) -> Vec<Vec<u32>> {
        let instance = self.instance;
        let alone: Vec<_> =
            instance.classes.iter().map(|class| self.on_one_machine(class, rows)).collect();
        let mut table = nothing_made(rows);
        for (machine, &class) in instance.class_of.iter().enumerate() {
            let is_last = machine + 1 == instance.class_of.len();
            table = self.joined(&table, &alone[class as usize], machine as u64, is_last);
        }
        let whole = table.pop().into_iter().flatten();
        let best = whole
            .min_by_key(|label| self.rank(label.sums, label.end))
            .expect("each order has a machine");
        let mut plan = vec![Vec::new(); instance.class_of.len()];
        for place in (0..rows.len()).rev() {
            let digit = |digits: u64| (digits >> (4 * place) & 15) as usize;
            plan[digit(best.machines)].push(rows[digit(best.orders)]);
        }
        plan
    }

    fn on_one_machine(&self, class: &MachineClass, rows: &[u32]) -> Table {
        let mut table = nothing_made(rows);
        table[0][0].state = class.start;
        for set in 0..table.len() {
            for label in std::mem::take(&mut table[set]) {
                for (at, &row) in rows.iter().enumerate().filter(|(at, _)| set >> at & 1 == 0) {
                    let mut next = Label { orders: label.orders << 4 | at as u64, ..label };
                    if self.step(class, &mut next.state, row, &mut next.sums).is_some() {
                        next.end = self.finish(class, next.state, row);
                        self.insert(&mut table[set | 1 << at], next);
                    }
                }
                // Nothing follows it here any more.
                let end = if self.aims.has(Aim::Finish) { label.end } else { 0 };
                self.insert(&mut table[set], Label { state: State::default(), end, ..label });
            }
        }
        table
    }

    /// The labels with one more machine. After the last, only the whole set matters.
    fn joined(&self, earlier: &Table, own: &Table, machine: u64, is_last: bool) -> Table {
        let labels = |set: usize| {
            let mut labels = Vec::new();
            let parts = std::iter::successors(Some(set), |&part| Some(part.checked_sub(1)? & set));
            for part in parts.filter(|_| !is_last || set + 1 == own.len()) {
                let bits = 4 * part.count_ones();
                for (a, b) in
                    earlier[set ^ part].iter().flat_map(|a| own[part].iter().map(move |b| (a, b)))
                {
                    let label = Label {
                        state: State::default(),
                        end: a.end.max(b.end),
                        sums: a.sums + b.sums,
                        orders: a.orders << bits | b.orders,
                        machines: a.machines << bits | (((1 << bits) - 1) / 15 * machine),
                    };
                    self.insert(&mut labels, label);
                }
            }
            labels
        };
        (0..own.len()).map(labels).collect()
    }

    fn insert(&self, labels: &mut Vec<Label>, new: Label) {
        let dominates = |a: &Label, b: &Label| {
            a.state.family == b.state.family
                && a.state.free <= b.state.free
                && a.end <= b.end
                && self.rank(a.sums, 0) <= self.rank(b.sums, 0)
        };
        if !labels.iter().any(|old| dominates(old, &new)) {
            labels.retain(|old| !dominates(&new, old));
            labels.push(new);
        }
    }
}

fn nothing_made(rows: &[u32]) -> Table {
    let mut table = vec![Vec::new(); 1 << rows.len()];
    table[0].push(Label::default());
    table
}
