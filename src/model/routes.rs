//! Orders of several steps, and what else ties rows to each other.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::columns::RowSet;
use crate::time::Micros;
use crate::{Error, LeanSort, Result};

/// A list for each row. Rows share a few of them.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    pub sets: Arc<[Vec<T>]>,
    pub codes: Vec<u32>,
}

impl<T> Lists<T> {
    #[inline]
    pub fn of(&self, row: usize) -> &[T] {
        &self.sets[self.codes[row] as usize]
    }

    pub(super) fn take(&self, rows: &[u32]) -> Self {
        Self { sets: self.sets.clone(), codes: some(&self.codes, rows) }
    }
}

pub(super) fn some<T: Copy>(all: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter().map(|&row| all[row as usize]).collect()
}

/// What each row says. Times are microseconds.
#[derive(Clone, Debug)]
pub struct Steps {
    /// Rows with one number are one order.
    pub order: Vec<u32>,
    /// Within the order. Rows with one number may run side by side.
    pub turn: Vec<u32>,
    pub wait: Vec<i64>,
    pub pin: Vec<Option<i64>>,
    pub done: RowSet,
    /// The rows of orders that have no deadline.
    pub undated: RowSet,
    /// The numbers of the orders that its order comes after.
    pub after: Lists<u32>,
    /// The members of each centre that it needs.
    pub needs: Lists<Vec<u32>>,
}

impl Steps {
    fn take(&self, rows: &[u32]) -> Self {
        Self {
            order: some(&self.order, rows),
            turn: some(&self.turn, rows),
            wait: some(&self.wait, rows),
            pin: some(&self.pin, rows),
            done: self.done.take(rows),
            undated: self.undated.take(rows),
            after: self.after.take(rows),
            needs: self.needs.take(rows),
        }
    }
}

#[derive(Debug)]
struct Order {
    /// Its places in [`Routes::planned`].
    places: Range<usize>,
    after: Vec<u32>,
}

/// The orders that have work left, numbered so that each follows those that it comes after.
#[derive(Debug)]
pub struct Routes {
    pub steps: Steps,
    orders: Vec<Order>,
    /// The rows that are not done, by order and turn.
    planned: Vec<u32>,
    /// For each of those rows its order, and how many steps of that come before it.
    standing: Vec<(u32, u32)>,
    /// Where each row's members begin in a list of all, and where the last end.
    offsets: Vec<usize>,
    /// The last row of each order, which bears its value and its loss.
    pub bearers: RowSet,
}

impl Routes {
    pub fn new(steps: Steps) -> Result<Self> {
        let len = steps.order.len();
        let mut planned: Vec<_> = steps.done.complement().members().map(|it| it as u32).collect();
        planned.lean_sort_by_key(|&row| (steps.order[row as usize], steps.turn[row as usize]));
        let (mut orders, mut numbers, mut end) = (Vec::new(), HashMap::default(), 0);
        for rows in planned.chunk_by(|&a, &b| steps.order[a as usize] == steps.order[b as usize]) {
            numbers.insert(steps.order[rows[0] as usize], orders.len() as u32);
            orders.push(Order { places: end..end + rows.len(), after: Vec::new() });
            end += rows.len();
        }
        for order in &mut orders {
            let named = steps.after.of(planned[order.places.start] as usize);
            order.after = named.iter().filter_map(|it| numbers.get(it).copied()).collect();
        }
        let orders = parts_first(orders).map_err(|circle| {
            let cause = "`after` has these orders wait for each other in a circle; remove one link";
            Error::rows(circle.into_iter().map(|place| planned[place] as usize), cause)
        })?;
        let (mut standing, mut bearers) = (vec![(0, 0); len], RowSet::none(len));
        for (number, order) in (0..).zip(&orders) {
            let (rows, mut before) = (&planned[order.places.clone()], 0);
            for stage in rows.chunk_by(|&a, &b| steps.turn[a as usize] == steps.turn[b as usize]) {
                stage.iter().for_each(|&row| standing[row as usize] = (number, before));
                before += stage.len() as u32;
            }
            bearers.insert(rows[rows.len() - 1] as usize);
        }
        let mut offsets = vec![0; len + 1];
        (0..len).for_each(|row| offsets[row + 1] = offsets[row] + steps.needs.of(row).len());
        Ok(Self { steps, orders, planned, standing, offsets, bearers })
    }

    pub(super) fn take(&self, rows: &[u32]) -> Self {
        Self::new(self.steps.take(rows)).expect("some of the orders form no new circle")
    }

    pub fn orders(&self) -> usize {
        self.orders.len()
    }

    /// The number of rows that are not done.
    pub fn planned(&self) -> usize {
        self.planned.len()
    }

    /// An order's rows that are not done, by turn.
    pub fn rows(&self, order: usize) -> &[u32] {
        &self.planned[self.orders[order].places.clone()]
    }

    /// The same in runs that may be made side by side.
    pub fn stages(&self, order: usize) -> impl Iterator<Item = &[u32]> {
        self.rows(order).chunk_by(|&a, &b| self.before(a as usize) == self.before(b as usize))
    }

    pub fn bearer(&self, order: usize) -> usize {
        self.planned[self.orders[order].places.end - 1] as usize
    }

    /// The orders that have to finish before this one begins.
    pub fn after(&self, order: usize) -> &[u32] {
        &self.orders[order].after
    }

    /// The order of a row that is not done.
    pub fn order_of(&self, row: usize) -> usize {
        self.standing[row].0 as usize
    }

    /// How many steps of its order have to finish before a row begins.
    pub fn before(&self, row: usize) -> u32 {
        self.standing[row].1
    }

    /// Every row, done or not, of the orders that `rows` belong to.
    pub fn spread(&self, rows: &RowSet) -> RowSet {
        let orders = &self.steps.order;
        let chosen: HashSet<_> = rows.members().map(|row| orders[row]).collect();
        RowSet::of(orders.len(), (0..orders.len()).filter(|&row| chosen.contains(&orders[row])))
    }

    pub fn wait(&self, row: usize) -> Micros {
        self.steps.wait[row].into()
    }

    pub fn pin(&self, row: usize) -> Option<Micros> {
        self.steps.pin[row].map(Micros::from)
    }

    /// A row's places in a list of every row's members.
    pub fn members(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    /// The length of that list.
    pub fn all_members(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    /// Whether each order has one step left, which depends on nothing but its machine.
    pub(super) fn are_single(&self) -> bool {
        let is_free = |row: usize| {
            let Steps { pin, undated, .. } = &self.steps;
            pin[row].is_none() && !undated.contains(row) && self.members(row).is_empty()
        };
        self.orders.iter().all(|it| it.places.len() == 1 && it.after.is_empty())
            && self.planned.iter().all(|&row| is_free(row as usize))
    }
}

/// The orders renumbered, each after its parts; or else the first places of some in a circle.
fn parts_first(orders: Vec<Order>) -> std::result::Result<Vec<Order>, Vec<usize>> {
    const UNSEEN: u32 = u32::MAX;
    const OPEN: u32 = u32::MAX - 1;
    let (mut numbers, mut sorted) = (vec![UNSEEN; orders.len()], Vec::new());
    let mut path = Vec::new();
    for first in 0..orders.len() {
        if numbers[first] == UNSEEN {
            path.push((first, orders[first].after.iter()));
        }
        while let Some((order, parts)) = path.last_mut() {
            let order = *order;
            numbers[order] = OPEN;
            match parts.next().map(|&part| (part as usize, numbers[part as usize])) {
                Some((part, UNSEEN)) => path.push((part, orders[part].after.iter())),
                Some((part, OPEN)) => {
                    let circle = path.iter().map(|it| it.0).skip_while(|&it| it != part);
                    return Err(circle.map(|it| orders[it].places.start).collect());
                }
                Some(_) => {}
                None => {
                    let Order { places, after } = &orders[order];
                    numbers[order] = sorted.len() as u32;
                    sorted.push(Order { places: places.clone(), after: some(&numbers, after) });
                    path.pop();
                }
            }
        }
    }
    Ok(sorted)
}
