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

/// The open orders where `routes` has them. A `must` order that has no place goes last, if it can.
pub fn from_routes(instance: &Instance, mut routes: Vec<Vec<u32>>) -> Draft {
    routes.resize(instance.bank_of.len(), Vec::new());
    for route in &mut routes {
        route.retain(|row| instance.open.binary_search(row).is_ok());
    }
    let mut draft = Draft::new(instance, routes);
    let is_promised = |&row: &u32| instance.jobs[row as usize].value >= instance.forfeit;
    if let Some(row) = draft.left_out(instance).into_iter().rfind(is_promised) {
        let finish = |&machine: &usize| {
            let bank = instance.bank(machine);
            let state = instance.after_all(bank, bank.start, &draft.routes[machine]);
            let finish = instance.finish(bank, state, row);
            (finish > bank.windows[row as usize].latest, finish)
        };
        let machine = (0..draft.routes.len()).min_by_key(finish).unwrap_or(0);
        draft.routes[machine].push(row);
        return Draft::new(instance, draft.routes);
    }
    draft
}
