//! The rules of routes: when a step is ready, and when its order is finished.

use crate::model::Routes;
use crate::time::Micros;

/// How far each order has come.
pub struct Progress<'a> {
    pub routes: &'a Routes,
    orders: Vec<Order>,
}

#[derive(Clone, Copy, Default)]
struct Order {
    made: u32,
    /// When the steps before the latest one had finished and waited.
    gate: Micros,
    finish: Micros,
}

impl<'a> Progress<'a> {
    pub fn new(routes: &'a Routes) -> Self {
        Self { routes, orders: vec![Order::default(); routes.orders()] }
    }

    /// When all that a row waits for has finished and waited, unless some of it is not made yet.
    pub fn ready(&self, row: usize) -> Option<Micros> {
        let (order, before) = (self.routes.order_of(row), self.routes.before(row));
        let Order { made, gate, finish } = self.orders[order];
        if made == 0 && before == 0 {
            let mut parts = self.routes.after(order).iter().map(|&part| self.finish(part as usize));
            return parts.try_fold(0, |latest: Micros, finish| Some(latest.max(finish?)));
        }
        (made >= before).then_some(if made == before { finish } else { gate })
    }

    /// Notes that a row is finished at that time.
    pub fn record(&mut self, row: usize, finish: Micros) {
        let gate = self.ready(row).unwrap_or(0);
        let order = &mut self.orders[self.routes.order_of(row)];
        let finish = order.finish.max(finish.saturating_add(self.routes.wait(row)));
        *order = Order { made: order.made + 1, gate, finish };
    }

    /// When an order has finished and waited, if all its steps are made.
    pub fn finish(&self, order: usize) -> Option<Micros> {
        let Order { made, finish, .. } = self.orders[order];
        (made as usize == self.routes.rows(order).len()).then_some(finish)
    }

    /// When the steps that an order has made so far have finished and waited.
    pub fn reached(&self, order: usize) -> Micros {
        self.orders[order].finish
    }
}
