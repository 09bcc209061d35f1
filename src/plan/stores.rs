//! The rule of stock: steps take from the earliest arrivals that are left.

use crate::model::{Case, Routes};
use crate::time::Micros;

pub struct Stores<'a> {
    routes: Option<&'a Routes>,
    supplies: &'a [Vec<(i64, i64)>],
    taken: Vec<i64>,
}

impl<'a> Stores<'a> {
    pub fn new(case: &'a Case) -> Self {
        let routes = case.routes();
        let stock = routes.and_then(|routes| routes.steps.stock.as_ref());
        let supplies = stock.map_or(&[][..], |stock| &stock.supplies);
        Self { routes, supplies, taken: vec![0; supplies.len()] }
    }

    fn uses(&self, row: usize) -> &'a [(u32, i64)] {
        self.routes.map_or(&[], |routes| routes.uses(row))
    }

    /// When there is that much `more` of an item than has been taken.
    pub fn arrival(&self, item: u32, more: i64) -> Micros {
        let (supply, wanted) = (&self.supplies[item as usize], self.taken[item as usize] + more);
        let enough = supply.partition_point(|&(_, so_far)| so_far < wanted);
        supply.get(enough).or(supply.last()).map_or(0, |&(time, _)| time.max(0).into())
    }

    /// When everything is there that some rows take together.
    pub fn there_by(&self, rows: &[usize]) -> Micros {
        let uses = || rows.iter().flat_map(|&row| self.uses(row));
        let total = |item| uses().filter(|other| other.0 == item).map(|other| other.1).sum();
        uses().map(|&(item, _)| self.arrival(item, total(item))).max().unwrap_or(0)
    }

    pub fn take(&mut self, row: usize) {
        self.uses(row).iter().for_each(|&(item, quantity)| self.taken[item as usize] += quantity);
    }
}
