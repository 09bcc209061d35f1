//! A case, with what is a fact at its start told apart from what is left to plan.

use foldhash::HashMap;

use crate::model::{Case, Rota, Routes, Turn};
use crate::plan::NOBODY;
use crate::time::Micros;

pub struct Source<'a> {
    pub case: &'a Case,
    pub routes: &'a Routes,
    pub rota: Rota,
    /// The rows that keep their times from an earlier plan: when each sends ahead, and finishes.
    pub kept: HashMap<usize, (Micros, Micros)>,
    /// The other rows that are not done.
    pub rows: Vec<usize>,
    /// The machines of those that are running or frozen.
    pub machines: HashMap<usize, u32>,
    /// For each frozen row, how many come before it on its machine, and when it was to start.
    pub frozen: HashMap<usize, (usize, Micros)>,
    /// When each machine is free, and what it is set up for.
    pub states: Vec<(Micros, Option<u32>)>,
    /// A number for each item of which there is not enough at the start.
    pub items: Vec<Option<u32>>,
    pub has_overlap: bool,
}

impl<'a> Source<'a> {
    pub fn new(case: &'a Case, routes: &'a Routes) -> Self {
        let (terms, count, shop) = (case.terms(), case.useful_machines(), &case.shop);
        let rota = Rota::new(case, routes, count);
        let family = |machine| terms.changeovers().and_then(|all| all.initial(machine));
        let mut states: Vec<_> =
            (0..count).map(|machine| (shop.ready(machine), family(machine))).collect();
        let (mut kept, mut frozen, mut machines) =
            <(HashMap<_, _>, HashMap<_, _>, HashMap<_, _>)>::default();
        let mut turns = HashMap::<u32, Vec<Micros>>::default();
        for turn in terms.turns().iter().filter(|turn| turn.held) {
            let (Turn { machine, members, .. }, row) = (turn, turn.row as usize);
            if let Some(span) = &turn.running {
                kept.insert(row, (rota.sent(case, turn), span.end));
                // Its setters, who come last, have left.
                let held = routes.steps.needs.of(row).iter().filter(|need| !need.is_setter).count();
                let team = members.iter().take(held).chain([machine]);
                let team = team.filter(|&&member| member != NOBODY);
                for member in
                    team.map(|&member| member as usize).filter(|&member| !shop.is_unlimited(member))
                {
                    states[member].0 = states[member].0.max(span.end);
                    states[member].1 = terms
                        .family(row)
                        .filter(|_| member == *machine as usize)
                        .or(states[member].1);
                }
            } else if case.machines_for(row, count).any(|own| own == *machine as usize) {
                machines.insert(row, *machine);
                let starts = turns.entry(*machine).or_default();
                let is_loaded = shop.capacity(*machine as usize).is_some();
                let before = starts.partition_point(|&start| start < turn.start || !is_loaded);
                frozen.extend(
                    (!shop.is_unlimited(*machine as usize)).then_some((row, (before, turn.start))),
                );
                starts.push(turn.start);
            }
        }
        let is_left = |row: &usize| !kept.contains_key(row) && !routes.steps.done.contains(*row);
        let rows: Vec<_> = (0..case.len()).filter(is_left).collect();
        machines.extend(rows.iter().filter_map(|&row| Some((row, routes.steps.running_on[row]?))));
        let has_overlap = routes.steps.send_ahead.iter().any(|&share| share > 0.0);
        let items = scarce_items(routes, &rows);
        Self { case, routes, rota, kept, rows, machines, frozen, states, items, has_overlap }
    }

    /// When its release and the steps that are done let a row begin.
    pub fn release(&self, row: usize) -> Micros {
        let release = if self.routes.is_running(row) { 0 } else { self.case.terms().release(row) };
        release.max(self.routes.cooling(row))
    }

    pub fn deadline(&self, order: usize) -> Option<Micros> {
        let last_step = self.routes.last_step(order);
        (!self.routes.steps.undated.contains(last_step)).then(|| self.case.deadline(last_step))
    }
}

fn scarce_items(routes: &Routes, rows: &[usize]) -> Vec<Option<u32>> {
    let Some(stock) = &routes.steps.stock else { return Vec::new() };
    let (mut wanted, mut numbers) = (vec![0; stock.supplies.len()], 0..);
    let uses = rows.iter().flat_map(|&row| routes.uses(row));
    uses.for_each(|&(item, quantity)| wanted[item as usize] += quantity);
    let number = |(supply, wanted): (&Vec<(i64, i64)>, i64)| {
        let is_ample = wanted == 0 || supply.iter().any(|&(time, all)| time <= 0 && all >= wanted);
        if is_ample { None } else { numbers.next() }
    };
    stock.supplies.iter().zip(wanted).map(number).collect()
}
