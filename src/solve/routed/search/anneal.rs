//! Simulated annealing over a list.
//!
//! Teams are chosen as the list is run, so one move does for any machines and members. A job may be
//! *parked*: it leaves the list, at the cost of its value.

use fastrand::Rng;

use super::energy::{Energy, Objective};
use super::listing::Listing;
use super::odds::Odds;
use super::patch::Patch;
use super::tuning::TUNING;
use crate::LeanSort;
use crate::model::Aim;
use crate::solve::routed::instance::{Builder, Figures, Instance, Solution};
use crate::timing::{Loading, Pick};

/// What may change.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    All,
    /// The other jobs keep their teams and their turns.
    Jobs(&'a [u32]),
}

#[derive(Clone)]
struct Snapshot {
    figures: Figures,
    list: Vec<u32>,
    picks: Vec<Pick>,
    loadings: Vec<Loading>,
    teams: Vec<u32>,
}

#[derive(Clone)]
pub struct Annealer<'a> {
    pub(super) listing: Listing<'a>,
    pub(super) patch: Patch,
    pub(super) objective: Objective<'a>,
    pub(super) scope: Scope<'a>,
    /// Whether each step keeps its machine until a move gives it another.
    pub(super) keeps_machines: bool,
    pub(super) parked: Vec<usize>,
    /// The value of those.
    pub(super) given_up: i128,
    /// What the steps cost that have left their places.
    pub(super) toll: f64,
    /// The nodes that broke a promise or a pin when the list was last sorted.
    pub(super) broken: Vec<u32>,
    pub(super) rng: Rng,
    /// What the move at hand may cost.
    pub(super) allowance: f64,
    pub(super) odds: Odds,
    best: Snapshot,
    /// The least total under the energy at hand. Only a list below it is looked at for the best.
    least_total: f64,
}

impl<'a> Annealer<'a> {
    pub fn new(
        instance: &'a Instance,
        start: &Solution,
        is_parked: &[bool],
        objective: Objective<'a>,
        scope: Scope<'a>,
    ) -> Self {
        let mut list = start.by_time(instance);
        list.retain(|&node| !is_parked[instance.node(node).job as usize]);
        // Among like machines with no changeovers, the usual pick does at least as well as any.
        let is_for_loss = objective.aims.is_empty();
        let has_changeovers = instance.has_changeovers();
        let keeps_machines = has_changeovers && matches!(scope, Scope::All) && !is_for_loss;
        let is_oven = |mode: u32| {
            instance.plant.class(&instance.plant.modes[mode as usize]).capacity.is_some()
        };
        let pick = |node: u32| {
            let (own, mode) = (instance.node(node), start.runs[node as usize].mode);
            match (scope, start.picks[node as usize]) {
                _ if own.pin().is_some()
                    && own.machine().is_none()
                    && instance.places.is_none() =>
                {
                    Pick::SOONEST
                }
                _ if own.is_join() || own.is_fixed() => Pick::Team(mode),
                _ if keeps_machines || instance.places.is_some() => {
                    Pick::Machine(mode, start.teams[own.team.start as usize])
                }
                (Scope::Jobs(jobs), _) if jobs.binary_search(&own.job).is_ok() => Pick::USUAL,
                (Scope::All, _) if own.modes.len() == 1 && !has_changeovers => Pick::USUAL,
                // Trying many ovens for each step is slow, and scatters the loads.
                (Scope::All, _) if is_for_loss && own.modes.len() > 2 && is_oven(mode) => {
                    Pick::Mode(mode)
                }
                (Scope::All, pick @ (Pick::Weighted(_) | Pick::Mode(_))) if is_for_loss => pick,
                (Scope::All, _) if is_for_loss && own.modes.len() > 1 => Pick::Mode(mode),
                (Scope::All, _) if is_for_loss => Pick::USUAL,
                _ => Pick::Team(mode),
            }
        };
        let picks = (0..instance.nodes.len() as u32).map(pick).collect();
        let energy = Energy::new(instance, objective, 0.0);
        let listing = Listing::new(instance, energy, list, picks, start);
        let parked: Vec<_> = (0..is_parked.len()).filter(|&job| is_parked[job]).collect();
        let figures = Figures { breaches: i128::MAX, ..start.figures };
        let mut annealer = Self {
            patch: Patch::new(&listing),
            listing,
            objective,
            scope,
            given_up: parked.iter().filter_map(|&job| instance.jobs[job].value).sum(),
            parked,
            toll: 0.0,
            keeps_machines,
            broken: Vec::new(),
            rng: Rng::with_seed(0),
            allowance: 0.0,
            odds: Odds::default(),
            best: Snapshot {
                figures,
                list: Vec::new(),
                picks: Vec::new(),
                loadings: Vec::new(),
                teams: Vec::new(),
            },
            least_total: f64::INFINITY,
        };
        annealer.toll = annealer.toll_with(0..0, &[]);
        annealer.keep_if_best();
        annealer
    }

    /// The energy of the plan at hand.
    pub(super) fn total(&self) -> f64 {
        self.listing.total() + self.given_up as f64 + self.toll
    }

    /// That of the list with some `nodes` in place of a `range`.
    fn toll_with(&self, range: std::ops::Range<usize>, nodes: &[u32]) -> f64 {
        let (listing, list) = (&self.listing, self.listing.list());
        let Some(places) = &listing.instance.places else { return 0.0 };
        let slot = |&node: &u32| match listing.picks[node as usize] {
            Pick::Machine(_, slot) => (node, Some(slot)),
            _ => (node, listing.teams[listing.instance.node(node).team()].first().copied()),
        };
        places.toll(
            listing.instance,
            list[..range.start].iter().chain(nodes).chain(&list[range.end..]).map(slot),
            true,
        )
    }

    /// Runs that much `work` at some `progress` through a cooling that begins at `temperature`.
    pub(super) fn run(&mut self, work: u64, temperature: f64, progress: f64) {
        if self.objective.aims.iter().last() == Some(Aim::Finish) {
            self.objective.makespan =
                self.objective.makespan.min(self.best.figures.makespan as i64);
        }
        self.listing.energy = Energy::new(self.listing.instance, self.objective, progress);
        self.least_total = f64::INFINITY;
        self.odds.review();
        let fall = (TUNING.cold / temperature).min(TUNING.least_fall);
        let current = self.listing.energy.scale * temperature * fall.powf(progress);
        let end = self.listing.work + work;
        while self.listing.work < end {
            self.listing.sort();
            self.broken = self.listing.broken();
            self.keep_if_best();
            let mut left = TUNING.moves_per_sort;
            while left > 0 && self.listing.work < end {
                self.allowance = -current * f64::from(self.rng.f32().max(1e-30).ln());
                if self.try_a_move() {
                    self.keep_if_best();
                    left -= 1;
                }
            }
        }
    }

    pub(super) fn best_figures(&self) -> &Figures {
        &self.best.figures
    }

    pub(super) fn best_plan(&self) -> Solution {
        let Snapshot { list, picks, loadings, teams, .. } = &self.best;
        let mut builder = Builder::new(self.listing.instance);
        builder.solution.teams.clone_from(teams);
        for &node in list {
            let loading = loadings.get(node as usize).copied().unwrap_or_default();
            builder.push_into(node, picks[node as usize], loading);
        }
        builder.finish()
    }

    fn keep_if_best(&mut self) {
        let (total, aims) = (self.total(), self.objective.aims);
        if self.objective.ending.is_some() || total >= self.least_total {
            return;
        }
        self.least_total = total;
        let mut figures = self.listing.figures();
        (figures.cost, figures.toll) = (figures.cost + self.given_up, self.toll);
        if figures.rank(aims) < self.best.figures.rank(aims) {
            self.best.figures = figures;
            self.listing.list().clone_into(&mut self.best.list);
            if self.listing.fills_gaps() {
                self.best.list.lean_sort_by_key(|&node| self.listing.begin(node));
            }
            self.best.picks.clone_from(&self.listing.picks);
            self.best.loadings.clone_from(&self.listing.loadings);
            self.best.teams.clone_from(&self.listing.teams);
        }
    }

    /// Makes the change in the patch, if that and the `extra` are within the allowance.
    pub(super) fn decide(&mut self, extra: f64) -> bool {
        let Patch { range, nodes, shown, .. } = &self.patch;
        let (toll, listing) = (self.toll_with(range.clone(), nodes), &mut self.listing);
        listing.work += nodes.len() as u64 / 2
            + listing.instance.places.as_ref().map_or(0, |_| listing.list().len() as u64);
        let most = listing.total() + self.allowance - extra - (toll - self.toll);
        let is_made = most >= 0.0 && listing.change(range.clone(), nodes, most, *shown);
        self.toll = if is_made { toll } else { self.toll };
        is_made
    }
}
