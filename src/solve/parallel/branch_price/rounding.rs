//! Plans that follow a mix of paths.

use super::master::Master;
use super::network::Visit;
use super::scale::Scale;
use crate::LeanSort;
use crate::solve::parallel::instance::Solution;

/// For each order, its visits in the mix, rising, with their shares.
pub fn uses(master: &Master) -> Vec<Vec<(Visit, f64)>> {
    let mut uses = vec![Vec::new(); master.scale.orders()];
    for (path, share) in master.simplex.mix() {
        path.visits.iter().for_each(|&visit| uses[visit.order as usize].push((visit, share)));
    }
    uses.iter_mut().for_each(|visits| visits.lean_sort_by_key(|visit: &(Visit, f64)| visit.0));
    uses
}

/// The paths with the largest shares. If the mix is whole, this is it.
pub fn by_share(master: &Master) -> Solution {
    let instance = master.scale.instance;
    let mut mix: Vec<_> = master.simplex.mix().collect();
    mix.lean_sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut free: Vec<_> = instance.classes.iter().map(|class| class.machines.iter()).collect();
    let mut paths = vec![Vec::new(); instance.class_of.len()];
    let mut is_made = vec![false; instance.open.len()];
    for (path, _) in mix {
        let Some(&machine) = free[path.class].next() else { continue };
        let orders = path.visits.iter().map(|visit| visit.order as usize);
        let new = orders.filter(|&order| !std::mem::replace(&mut is_made[order], true));
        paths[machine as usize] = new.map(|order| instance.open[order]).collect();
    }
    Solution::new(instance, paths)
}

/// Deals the orders out by their middle starts. Without changeovers, and with one moment for each
/// order, none is later than in the mix.
pub fn by_start(scale: &Scale, uses: &[Vec<(Visit, f64)>]) -> Solution {
    let instance = scale.instance;
    let start = |(visits, &row): (&Vec<(Visit, f64)>, &u32)| {
        let (share, mut so_far) = (visits.iter().map(|visit| visit.1).sum::<f64>(), 0.0);
        let is_middle = |visit: &&(Visit, f64)| {
            so_far += visit.1;
            share > 0.5 && 2.0 * so_far >= share
        };
        let visit = visits.iter().find(is_middle)?.0;
        let (class, finish) = scale.moments[visit.moment as usize];
        Some((finish - scale.duration(visit), class, row))
    };
    let mut starts: Vec<_> = uses.iter().zip(&instance.open).filter_map(start).collect();
    starts.sort_unstable();
    let mut paths = vec![Vec::new(); instance.class_of.len()];
    let mut states: Vec<_> = (0..paths.len()).map(|at| instance.class(at).start).collect();
    for (_, class, row) in starts {
        let class = &instance.classes[class];
        let after =
            |&machine: &u32| (instance.after(class, states[machine as usize], row), machine);
        let fits = class.machines.iter().map(after).min();
        if let Some((state, machine)) =
            fits.filter(|fit| fit.0.free <= class.windows[row as usize].latest)
        {
            states[machine as usize] = state;
            paths[machine as usize].push(row);
        }
    }
    Solution::new(instance, paths)
}
