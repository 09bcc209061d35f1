//! Which steps wait for which.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::lists::some;
use super::steps::Steps;
use crate::columns::RowSet;
use crate::time::Micros;
use crate::{Error, LeanSort, Result};

#[derive(Clone, Debug)]
struct Route {
    /// Its places in [`Routes::planned`], and the first of those that no other step waits for.
    places: Range<usize>,
    ends: usize,
    /// The orders that any of its steps waits for.
    awaited: Vec<u32>,
}

/// Where a row that is not done stands.
#[derive(Clone, Debug, Default)]
struct Standing {
    order: u32,
    /// The places of the steps of its order that it waits for directly.
    earlier: Range<u32>,
    /// Whether it waits for the orders that its own comes after, and whether none waits for it.
    is_first: bool,
    is_last: bool,
}

/// The orders that have work left, numbered so that each follows those that it waits for.
///
/// A step that is running waits for nothing, and later steps wait for it and for those before it.
#[derive(Debug)]
pub struct Routes {
    pub steps: Steps,
    orders: Vec<Route>,
    /// From the book's numbers of the orders to ours.
    numbers: HashMap<u32, u32>,
    /// The rows that are not done, by order and turn.
    planned: Vec<u32>,
    standing: Vec<Standing>,
    /// By the book's number of an order, the turns of its done steps that still wait, and until when
    /// those up to each do.
    cooling: HashMap<u32, Vec<(u32, i64)>>,
    /// Where each row's members begin in a list of all, and where the last end.
    offsets: Vec<usize>,
    /// The last row of each order, which bears its value and its loss.
    pub last_steps: RowSet,
}

impl Routes {
    pub fn new(steps: Steps) -> Result<Self> {
        let len = steps.order.len();
        let stage =
            |&row: &u32| (steps.turn[row as usize], steps.running_on[row as usize].is_some());
        let mut planned: Vec<_> = steps.done.complement().members().map(|row| row as u32).collect();
        planned.lean_sort_by_key(|row| (steps.order[*row as usize], stage(row)));
        let (mut orders, mut standing) = (Vec::new(), vec![Standing::default(); len]);
        let (mut numbers, mut end) = (HashMap::default(), 0);
        for rows in planned.chunk_by(|&a, &b| steps.order[a as usize] == steps.order[b as usize]) {
            numbers.insert(steps.order[rows[0] as usize], orders.len() as u32);
            let (first, mut ends, mut is_first) = (end, end, true);
            for rows in rows.chunk_by(|a, b| stage(a) == stage(b)) {
                if !stage(&rows[0]).1 {
                    let own = Standing {
                        earlier: ends as u32..end as u32,
                        is_first,
                        ..Standing::default()
                    };
                    rows.iter().for_each(|&row| standing[row as usize] = own.clone());
                    (ends, is_first) = (end, false);
                }
                end += rows.len();
            }
            planned[ends..end].iter().for_each(|&row| standing[row as usize].is_last = true);
            orders.push(Route { places: first..end, ends, awaited: Vec::new() });
        }
        for order in &mut orders {
            let rows = &planned[order.places.clone()];
            let parts = rows.iter().filter(|row| !stage(row).1);
            let parts = parts.flat_map(|&row| steps.parts.of(row as usize));
            let named = steps.after.of(rows[0] as usize).iter().chain(parts);
            order.awaited = named.filter_map(|part| numbers.get(part).copied()).collect();
        }
        let orders = parts_first(orders).map_err(|circle| {
            let has_parts = steps.parts.sets.iter().any(|parts| !parts.is_empty());
            let option = if has_parts { "`parts` or `after`" } else { "`after`" };
            let cause = "has these orders wait for each other in a circle; remove one link";
            let rows = circle.into_iter().map(|place| planned[place] as usize);
            Error::rows(rows, format!("{option} {cause}"))
        })?;
        let mut last_steps = RowSet::none(len);
        for (number, order) in (0..).zip(&orders) {
            let rows = &planned[order.places.clone()];
            rows.iter().for_each(|&row| standing[row as usize].order = number);
            numbers.insert(steps.order[rows[0] as usize], number);
            last_steps.insert(rows[rows.len() - 1] as usize);
        }
        let mut offsets = vec![0; len + 1];
        (0..len).for_each(|row| offsets[row + 1] = offsets[row] + steps.needs.of(row).len());
        let cooling = cooling(&steps);
        Ok(Self { steps, orders, numbers, planned, standing, cooling, offsets, last_steps })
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

    /// Those of them that no other waits for.
    pub fn ends(&self, order: usize) -> &[u32] {
        &self.planned[self.orders[order].ends..self.orders[order].places.end]
    }

    pub fn last_step(&self, order: usize) -> usize {
        self.planned[self.orders[order].places.end - 1] as usize
    }

    /// The orders that any step of this one waits for.
    pub fn awaited(&self, order: usize) -> &[u32] {
        &self.orders[order].awaited
    }

    /// The order of a row that is not done.
    pub fn order_of(&self, row: usize) -> usize {
        self.standing[row].order as usize
    }

    /// The steps of its order that a row waits for directly. Rows side by side have the same.
    pub fn earlier(&self, row: usize) -> &[u32] {
        let Range { start, end } = self.standing[row].earlier;
        &self.planned[start as usize..end as usize]
    }

    /// The book's numbers of the orders that have to finish before a row is ready.
    fn named_parts(&self, row: usize) -> impl Iterator<Item = &u32> {
        let after = if self.standing[row].is_first { self.steps.after.of(row) } else { &[] };
        let parts = if self.is_running(row) { &[] } else { self.steps.parts.of(row) };
        after.iter().chain(parts)
    }

    /// Those of them that have work left.
    pub fn parts(&self, row: usize) -> impl Iterator<Item = usize> {
        self.named_parts(row).filter_map(|part| Some(*self.numbers.get(part)? as usize))
    }

    /// Until when the steps that are done keep a row waiting.
    pub fn cooling(&self, row: usize) -> Micros {
        if self.cooling.is_empty() || self.is_running(row) {
            return 0;
        }
        let parts = self.named_parts(row).map(|&part| self.cooled(part, u32::MAX));
        parts.fold(self.cooled(self.steps.order[row], self.steps.turn[row]), Micros::max)
    }

    /// Until when the steps that are done keep an order from being finished.
    pub fn reached(&self, order: usize) -> Micros {
        self.cooled(self.steps.order[self.last_step(order)], u32::MAX)
    }

    fn cooled(&self, order: u32, turn: u32) -> Micros {
        let all = self.cooling.get(&order).map_or(&[][..], |all| all);
        all[..all.partition_point(|step| step.0 < turn)].last().map_or(0, |step| step.1.into())
    }

    /// Every row, done or not, of the orders that `rows` belong to.
    pub fn whole_orders(&self, rows: &RowSet) -> RowSet {
        let orders = &self.steps.order;
        let chosen: HashSet<_> = rows.members().map(|row| orders[row]).collect();
        RowSet::of(orders.len(), (0..orders.len()).filter(|&row| chosen.contains(&orders[row])))
    }

    pub fn wait(&self, row: usize) -> Micros {
        self.steps.wait[row].into()
    }

    pub fn is_running(&self, row: usize) -> bool {
        self.steps.running_on[row].is_some()
    }

    pub fn setup(&self, row: usize) -> Micros {
        if self.is_running(row) { 0 } else { self.steps.setup[row].into() }
    }

    /// The share after which the next step may begin, if there is one and that is not the whole.
    pub fn send_ahead(&self, row: usize) -> Option<f64> {
        let share = self.steps.send_ahead[row];
        (0.0 < share && share < 1.0 && !self.standing[row].is_last).then_some(share)
    }

    pub fn pin(&self, row: usize) -> Option<Micros> {
        self.steps.pin[row].filter(|_| !self.is_running(row)).map(Micros::from)
    }

    /// The items that a row is still to take.
    pub fn uses(&self, row: usize) -> &[(u32, i64)] {
        let stock = self.steps.stock.as_ref().filter(|_| !self.is_running(row));
        stock.map_or(&[], |stock| stock.uses.of(row))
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
        self.orders.iter().all(|order| order.places.len() == 1 && order.awaited.is_empty())
            && self.planned.iter().all(|&row| self.steps.is_free(row as usize))
            && self.cooling.is_empty()
    }
}

fn cooling(steps: &Steps) -> HashMap<u32, Vec<(u32, i64)>> {
    let mut all = HashMap::<_, Vec<_>>::default();
    for row in steps.done.members() {
        if let Some(until @ 1..) = steps.done_at[row].map(|time| time + steps.wait[row]) {
            all.entry(steps.order[row]).or_default().push((steps.turn[row], until));
        }
    }
    for own in all.values_mut() {
        own.sort_unstable();
        (1..own.len()).for_each(|at| own[at].1 = own[at].1.max(own[at - 1].1));
    }
    all
}

/// The orders renumbered, each after its parts; or else the first places of some in a circle.
fn parts_first(orders: Vec<Route>) -> std::result::Result<Vec<Route>, Vec<usize>> {
    const UNSEEN: u32 = u32::MAX;
    const OPEN: u32 = u32::MAX - 1;
    let (mut numbers, mut sorted) = (vec![UNSEEN; orders.len()], Vec::new());
    let mut path = Vec::new();
    for first in 0..orders.len() {
        if numbers[first] == UNSEEN {
            path.push((first, orders[first].awaited.iter()));
        }
        while let Some((order, parts)) = path.last_mut() {
            let order = *order;
            numbers[order] = OPEN;
            match parts.next().map(|&part| (part as usize, numbers[part as usize])) {
                Some((part, UNSEEN)) => path.push((part, orders[part].awaited.iter())),
                Some((part, OPEN)) => {
                    let circle = path.iter().map(|link| link.0).skip_while(|&order| order != part);
                    return Err(circle.map(|order| orders[order].places.start).collect());
                }
                Some(_) => {}
                None => {
                    let Route { awaited, .. } = &orders[order];
                    numbers[order] = sorted.len() as u32;
                    sorted
                        .push(Route { awaited: some(&numbers, awaited), ..orders[order].clone() });
                    path.pop();
                }
            }
        }
    }
    Ok(sorted)
}
