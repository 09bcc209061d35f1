//! Chooses what a plan leaves open: a row's machine, its members, and who shares its load.

use std::cmp::Reverse;

use super::runner::{NOBODY, Runner, Team};
use crate::LeanSort;
use crate::model::Need;
use crate::time::Micros;

/// The most ways to choose members that are tried for one row.
const MOST_CREWS: usize = 256;

impl Team {
    /// Adds those who meet some `needs`.
    pub fn with(mut self, needs: &[Need], members: &[u32]) -> Self {
        for (need, &member) in needs.iter().zip(members) {
            let own = if need.is_setter { &mut self.setters } else { &mut self.members };
            own.extend((!own.contains(&member)).then_some(member));
        }
        self
    }
}

impl<'a> Runner<'a> {
    pub(super) fn needs(&self, row: usize) -> &'a [Need] {
        self.case.routes().map_or(&[], |routes| routes.steps.needs.of(row))
    }

    /// The machine and members that would finish `row` first. It keeps the `machine` and the
    /// `wishes` that are given. The machine listed first wins a tie, and a pin that holds goes first.
    pub fn soonest(
        &self,
        row: usize,
        machine: Option<usize>,
        wishes: &[u32],
    ) -> Option<(usize, Vec<u32>)> {
        let pin = self.case.routes().and_then(|routes| routes.pin(row));
        let rank = |machine, members: &[u32]| {
            let team = Team { machine, ..Team::default() }.with(self.needs(row), members);
            let (placed, _) = self.attempt(&[row], &team)?;
            Some((pin.is_some_and(|pin| placed.start != pin), placed.finish, machine))
        };
        let any = self.case.machines_for(row, self.states.len()).take_while(|_| machine.is_none());
        let (machines, crews) = (machine.into_iter().chain(any), self.crews(row, wishes));
        let teams = machines.flat_map(|machine| crews.iter().map(move |crew| (machine, crew)));
        let ranked = teams.filter_map(|(machine, crew)| Some((rank(machine, crew)?, crew)));
        let ((_, _, machine), crew) = ranked.min()?;
        Some((machine, self.least_idle(row, machine, crew.clone(), wishes)))
    }

    /// Each way to choose members, among the first to be free of those with the same hours.
    fn crews(&self, row: usize, wishes: &[u32]) -> Vec<Vec<u32>> {
        let mut crews = vec![Vec::new()];
        let Some((_, rota)) = &self.routed else { return crews };
        for (need, wish) in self.needs(row).iter().zip(wishes) {
            let mut all = if *wish == NOBODY { need.members.clone() } else { vec![*wish] };
            all.lean_sort_by_key(|&member| self.free(member as usize));
            let with = |crew: Vec<u32>| {
                let mut seen = foldhash::HashSet::default();
                let is_first = |member: &&u32| {
                    (*wish != NOBODY || !crew.contains(member) && !wishes.contains(member))
                        && seen.insert(rota.of(**member as usize))
                };
                let firsts =
                    all.iter().filter(is_first).map(|&member| [&crew[..], &[member]].concat());
                let meet = |crew: &Vec<u32>| rota.team(rota.of(crew[0] as usize), crew).is_some();
                firsts.filter(meet).collect::<Vec<_>>()
            };
            crews = crews.into_iter().flat_map(with).take(MOST_CREWS).collect();
        }
        crews
    }

    /// Those who do as well as `crew` and have waited least, so that the others stay free.
    fn least_idle(
        &self,
        row: usize,
        machine: usize,
        mut crew: Vec<u32>,
        wishes: &[u32],
    ) -> Vec<u32> {
        let Some((_, rota)) = &self.routed else { return crew };
        let free = |&member: &u32| self.free(member as usize);
        let ready = self.ready(row).map_or(0, |ready| ready.early).max(self.free(machine));
        let begins = crew.iter().map(free).fold(ready, Micros::max);
        for (at, need) in self.needs(row).iter().enumerate().filter(|&(at, _)| wishes[at] == NOBODY)
        {
            let fits = |member: &u32| {
                rota.of(*member as usize) == rota.of(crew[at] as usize)
                    && free(member) <= begins
                    && (*member == crew[at] || !crew.contains(member))
            };
            let fitting = need.members.iter().copied().filter(fits);
            crew[at] = fitting.min_by_key(|member| Reverse(free(member))).unwrap_or(crew[at]);
        }
        crew
    }

    /// The members of a `team` that meet a row's needs, with [`NOBODY`] for the others.
    pub(super) fn shared(&self, row: usize, team: &Team) -> Vec<u32> {
        let mut found = Vec::new();
        for need in self.needs(row) {
            let mut own = if need.is_setter { &team.setters } else { &team.members }.iter();
            let member =
                own.find(|member| need.members.contains(member) && !found.contains(*member));
            found.push(member.copied().unwrap_or(NOBODY));
        }
        found
    }

    /// Why some rows cannot be one load of a machine, if they cannot.
    pub(super) fn misfit(&self, rows: &[usize], machine: usize) -> Option<&'static str> {
        let steps = &self.case.routes().filter(|_| rows.len() > 1)?.steps;
        let Some(room) = self.case.shop.capacity(machine) else {
            return Some("only an oven runs several steps as one load; give it a `capacity`");
        };
        let is_running = |row: usize| {
            let mut turns = self.case.terms().turns().iter();
            self.is_running(row)
                || turns.any(|turn| turn.row as usize == row && turn.running.is_some())
        };
        if rows.iter().any(|&row| steps.recipe[row] != steps.recipe[rows[0]]) {
            Some("the steps of one load have one `family`; give them loads of their own")
        } else if rows.iter().map(|&row| steps.size[row]).sum::<i64>() > room {
            Some("these steps take more room than their oven has; move one to another load")
        } else {
            None
        }
        .filter(|_| !rows.iter().all(|&row| is_running(row)))
    }

    /// Whether a row may join a `load` that is still to run, without holding it up.
    pub(super) fn joins(&self, row: usize, load: &[usize], team: &Team) -> bool {
        let all = [load, &[row]].concat();
        let start = |rows: &[usize]| self.attempt(rows, team).map(|(_, phases)| phases.begin);
        self.misfit(&all, team.machine).is_none()
            && self.is_running(row) == self.is_running(load[0])
            && self.case.routes().is_some_and(|routes| routes.pin(row) == routes.pin(load[0]))
            && start(&all).is_some_and(|begin| Some(begin) <= start(load))
    }
}
