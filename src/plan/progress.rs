//! The rules of routes: when a step is ready, and when its order is finished.

use std::cell::RefCell;

use crate::model::Routes;
use crate::time::Micros;

/// What a row waits for.
#[derive(Clone, Default)]
pub struct Readiness {
    /// When it is ready if it takes whole lots, and if it takes what is sent ahead.
    pub whole: Micros,
    pub early: Micros,
    /// Each share that is sent ahead, and when the rest has followed.
    pub shares: Vec<(f64, Micros)>,
}

impl Readiness {
    pub fn not_before(self, time: Micros) -> Self {
        Self { whole: self.whole.max(time), early: self.early.max(time), ..self }
    }
}

/// How far each order has come.
pub struct Progress<'a> {
    pub routes: &'a Routes,
    /// For each row that is made, when its first share and its whole lot have arrived.
    arrivals: Vec<Option<(Micros, Micros)>>,
    /// For each order, its steps that are made, and when they have finished and waited.
    orders: Vec<(usize, Micros)>,
    /// Steps side by side wait for the same, so it is kept: by the first of those that they wait for.
    known: RefCell<foldhash::HashMap<u32, Readiness>>,
}

impl<'a> Progress<'a> {
    pub fn new(routes: &'a Routes) -> Self {
        let orders = (0..routes.orders()).map(|order| (0, routes.reached(order))).collect();
        let arrivals = vec![None; routes.steps.order.len()];
        Self { routes, arrivals, orders, known: RefCell::default() }
    }

    /// `None` if something that the row waits for is not made yet.
    pub fn ready(&self, row: usize) -> Option<Readiness> {
        let mut parts = self.routes.parts(row).map(|part| self.finish(part));
        let parts = parts.try_fold(self.routes.cooling(row), |all, part| Some(all.max(part?)))?;
        Some(self.after(self.routes.earlier(row))?.not_before(parts))
    }

    fn after(&self, earlier: &[u32]) -> Option<Readiness> {
        let key = earlier.first().filter(|_| earlier.len() > 1);
        if let Some(known) = key.and_then(|key| self.known.borrow().get(key).cloned()) {
            return Some(known);
        }
        let mut all = Readiness::default();
        for &row in earlier {
            let (first, whole) = self.arrivals[row as usize]?;
            (all.whole, all.early) = (all.whole.max(whole), all.early.max(first));
            let share = self.routes.send_ahead(row as usize).filter(|_| first < whole);
            all.shares.extend(share.map(|share| (share, whole)));
        }
        self.known.borrow_mut().extend(key.map(|&key| (key, all.clone())));
        Some(all)
    }

    /// Notes when a row has `sent` its first share on, and when it is finished.
    pub fn record(&mut self, row: usize, sent: Micros, finish: Micros) {
        let [first, whole] = [sent, finish].map(|time| time.saturating_add(self.routes.wait(row)));
        self.arrivals[row] = Some((first, whole));
        let (made, reached) = &mut self.orders[self.routes.order_of(row)];
        (*made, *reached) = (*made + 1, whole.max(*reached));
    }

    /// When an order has finished and waited, if all its steps are made.
    fn finish(&self, order: usize) -> Option<Micros> {
        let (made, reached) = self.orders[order];
        (made == self.routes.rows(order).len()).then_some(reached)
    }

    /// When the steps that an order has made so far have finished and waited.
    pub fn reached(&self, order: usize) -> Micros {
        self.orders[order].1
    }
}
