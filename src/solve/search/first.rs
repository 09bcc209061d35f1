//! First plans.

use crate::solve::instance::{Dealer, Draft, Instance};

/// Offers `rows` in turn to the machines that would finish them first.
pub fn in_turn(instance: &Instance, rows: Vec<u32>) -> Draft {
    let mut dealer = Dealer::new(instance);
    dealer.offer(rows);
    Draft::new(instance, dealer.routes)
}

pub fn by_deadline(instance: &Instance) -> Draft {
    let mut rows = instance.open.clone();
    rows.sort_by_cached_key(|&row| {
        let job = &instance.jobs[row as usize];
        job.deadline.clamp(job.release.into(), i64::MAX.into()) as i64
    });
    in_turn(instance, rows)
}

/// The open orders where `routes` has them.
pub fn from_routes(instance: &Instance, mut routes: Vec<Vec<u32>>) -> Draft {
    routes.resize(instance.bank_of.len(), Vec::new());
    for route in &mut routes {
        route.retain(|row| instance.open.binary_search(row).is_ok());
    }
    Draft::new(instance, routes)
}
