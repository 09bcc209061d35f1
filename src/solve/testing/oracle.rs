//! Runs a book minute by minute, and tries every plan. Losses are multiplied by the book's `per`.

use super::book::{Book, DAY, Machine, Order};

pub struct Oracle<'a> {
    book: &'a Book,
    /// For each machine, the minutes in which it works.
    open: Vec<Vec<i64>>,
}

/// When a machine finished its last order, and that order's family.
type Last = (i64, Option<usize>);

impl<'a> Oracle<'a> {
    pub fn new(book: &'a Book) -> Self {
        let switch = book.changeovers.iter().flatten().max().unwrap();
        let work: i64 = book.orders.iter().map(|order| 2 * (order.duration + switch)).sum();
        let released = book.orders.iter().map(|order| order.release).max().unwrap_or(0);
        let open = |machine: &Machine| {
            let is_open = |minute: &i64| {
                let (now, (change, before, after)) = (book.start + minute, book.change);
                let wall = (now + if now < change { before } else { after }) % DAY;
                (machine.shifts.is_empty()
                    || machine.shifts.iter().any(|shift| shift.contains(&wall)))
                    && *minute >= machine.ready
                    && !machine.down.iter().any(|span| span.contains(minute))
            };
            let later = (released..).filter(is_open).take(work as usize);
            (0..released).filter(is_open).chain(later).collect()
        };
        Self { book, open: book.machines.iter().map(open).collect() }
    }

    fn first(&self, machine: usize) -> Last {
        (self.book.machines[machine].ready, self.book.machines[machine].family)
    }

    fn next(&self, machine: usize, (free, family): Last, order: &Order) -> Last {
        let changeover = family.map_or(0, |family| match self.book.machines[machine].is_awkward {
            true => 2 * self.book.changeovers[order.family][family],
            false => self.book.changeovers[family][order.family],
        });
        let work =
            changeover + order.duration * (1 + i64::from(self.book.machines[machine].is_slow));
        let (open, begins) = (&self.open[machine], free.max(order.release));
        let passed = open.partition_point(|&minute| minute < begins);
        (if work == 0 { begins } else { open[passed + work as usize - 1] + 1 }, Some(order.family))
    }

    fn whole(&self, order: &Order) -> i128 {
        i128::from(order.value) * i128::from(self.book.per)
    }

    /// `None` if it loses its whole value. No penalty saves a `must` order.
    fn loss(&self, order: &Order, finish: i64) -> Option<i128> {
        if finish <= order.deadline {
            return Some(0);
        }
        let rate = order.penalty.filter(|_| !order.must)?;
        Some(i128::from(rate) * i128::from(finish - order.deadline))
            .filter(|&loss| loss < self.whole(order))
    }

    /// Each row's finish, and the loss. A row that is in none of the `sequences` loses its value.
    pub fn run(&self, sequences: &[Vec<u32>]) -> (Vec<i64>, i128) {
        let orders = &self.book.orders;
        let mut finishes = vec![i64::MAX / 2; orders.len()];
        for (machine, rows) in sequences.iter().enumerate() {
            let mut last = self.first(machine);
            for &row in rows {
                assert!(orders[row as usize].only.is_none_or(|only| only == machine));
                last = self.next(machine, last, &orders[row as usize]);
                finishes[row as usize] = last.0;
            }
        }
        let is_made = |row| sequences.iter().flatten().any(|&made| made as usize == row);
        let loss = |(row, order)| {
            self.loss(order, finishes[row]).filter(|_| is_made(row)).unwrap_or(self.whole(order))
        };
        let loss = orders.iter().enumerate().map(loss).sum();
        (finishes, loss)
    }

    /// The least loss that keeps the `must` orders on time. Lost orders run last, or `anywhere`.
    pub fn least(&self, anywhere: bool) -> Option<i128> {
        let orders = &self.book.orders;
        let lost = |set: usize| {
            let members = orders.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1);
            members.map(|(_, order)| (!order.must).then(|| self.whole(order))).sum()
        };
        let mut least: Vec<Option<i128>> = (0..1 << orders.len()).map(lost).collect();
        for machine in 0..self.book.machines.len() {
            let mut own = vec![None; least.len()];
            self.explore((machine, anywhere), self.first(machine), (0, 0), &mut own);
            let best = |set: usize| {
                let parts =
                    std::iter::successors(Some(set), |&part| (part > 0).then(|| (part - 1) & set));
                parts.filter_map(|part| Some(own[part]? + least[set ^ part]?)).min()
            };
            least = (0..least.len()).map(best).collect();
        }
        least[least.len() - 1]
    }

    /// Notes the least that each set of orders loses on one machine.
    fn explore(
        &self,
        how: (usize, bool),
        last: Last,
        (set, loss): (usize, i128),
        least: &mut [Option<i128>],
    ) {
        let (machine, anywhere) = how;
        least[set] = Some(least[set].map_or(loss, |known| known.min(loss)));
        for (at, order) in self.book.orders.iter().enumerate() {
            if set >> at & 1 == 0 && order.only.is_none_or(|only| only == machine) {
                let next = self.next(machine, last, order);
                let lost = (anywhere && !order.must).then(|| self.whole(order));
                if let Some(own) = self.loss(order, next.0).or(lost) {
                    self.explore(how, next, (set | 1 << at, loss + own), least);
                }
            }
        }
    }
}
