//! Plans that follow a mix of routes.

use super::ledger::Ledger;
use super::master::Master;
use super::network::Stop;
use crate::solve::instance::Draft;

/// For each order, its stops in the mix, rising, with their shares.
pub fn uses(master: &Master) -> Vec<Vec<(Stop, f64)>> {
    let mut uses = vec![Vec::new(); master.ledger.orders()];
    for (route, share) in master.simplex.mix() {
        route.stops.iter().for_each(|&stop| uses[stop.order as usize].push((stop, share)));
    }
    uses.iter_mut().for_each(|stops| stops.sort_by_key(|it: &(Stop, f64)| it.0));
    uses
}

/// The routes with the largest shares. If the mix is whole, this is it.
pub fn by_share(master: &Master) -> Draft {
    let instance = master.ledger.instance;
    let mut mix: Vec<_> = master.simplex.mix().collect();
    mix.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut free: Vec<_> = instance.banks.iter().map(|bank| bank.machines.iter()).collect();
    let mut routes = vec![Vec::new(); instance.bank_of.len()];
    let mut is_made = vec![false; instance.open.len()];
    for (route, _) in mix {
        let Some(&machine) = free[route.bank].next() else { continue };
        let orders = route.stops.iter().map(|stop| stop.order as usize);
        let new = orders.filter(|&order| !std::mem::replace(&mut is_made[order], true));
        routes[machine as usize] = new.map(|order| instance.open[order]).collect();
    }
    Draft::new(instance, routes)
}

/// Deals the orders out by their middle starts. Without changeovers, and with one moment for each
/// order, none is later than in the mix.
pub fn by_start(ledger: &Ledger, uses: &[Vec<(Stop, f64)>]) -> Draft {
    let instance = ledger.instance;
    let start = |(stops, &row): (&Vec<(Stop, f64)>, &u32)| {
        let (share, mut so_far) = (stops.iter().map(|it| it.1).sum::<f64>(), 0.0);
        let is_middle = |it: &&(Stop, f64)| {
            so_far += it.1;
            share > 0.5 && 2.0 * so_far >= share
        };
        let stop = stops.iter().find(is_middle)?.0;
        let (bank, finish) = ledger.moments[stop.moment as usize];
        Some((finish - ledger.duration(stop), bank, row))
    };
    let mut starts: Vec<_> = uses.iter().zip(&instance.open).filter_map(start).collect();
    starts.sort_unstable();
    let mut routes = vec![Vec::new(); instance.bank_of.len()];
    let mut states: Vec<_> = (0..routes.len()).map(|at| instance.bank(at).start).collect();
    for (_, bank, row) in starts {
        let bank = &instance.banks[bank];
        let after = |&machine: &u32| (instance.after(bank, states[machine as usize], row), machine);
        let fits = bank.machines.iter().map(after).min();
        if let Some((state, machine)) =
            fits.filter(|it| it.0.free <= bank.windows[row as usize].latest)
        {
            states[machine as usize] = state;
            routes[machine as usize].push(row);
        }
    }
    Draft::new(instance, routes)
}
