//! A list under change. A trial runs it again from the first place that differs, and stops once it
//! is clearly too dear.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::energy::Energy;
use super::lanes::Lanes;
use super::timing::Timing;
use super::tuning::TUNING;
use crate::solve::routed::instance::{Figures, Instance, Solution};
use crate::timing::{Loading, NONE, Pick, Timelines};

/// What the nodes before some place add up to.
#[derive(Clone, Copy, Default)]
struct Sums {
    total: f64,
    changeovers: i64,
    misses: u32,
}

/// A list, with its timelines and sums before every block of places and after the last.
#[derive(Clone, Default)]
struct Version {
    list: Vec<u32>,
    timings: Vec<Timing>,
    states: Vec<Timelines>,
    sums: Vec<Sums>,
}

#[derive(Clone)]
pub struct Listing<'a> {
    pub instance: &'a Instance,
    pub energy: Energy<'a>,
    pub picks: Vec<Pick>,
    pub loadings: Vec<Loading>,
    pub teams: Vec<u32>,
    /// For each node. One that is not in the list has none.
    places: Vec<u32>,
    lanes: Arc<Lanes>,
    kept: Version,
    /// It is valid from the block of the last change on. Trials have spoilt its timings for the
    /// `stale` places of the kept list.
    trial: Version,
    stale: Range<usize>,
    block: usize,
    timelines: Timelines,
    /// In nodes run on lanes.
    pub work: u64,
    work_of_node: u64,
}

impl<'a> Listing<'a> {
    pub fn new(
        instance: &'a Instance,
        energy: Energy<'a>,
        list: Vec<u32>,
        picks: Vec<Pick>,
        start: &Solution,
    ) -> Self {
        let (teams, loadings) = (start.teams.clone(), start.loadings.clone());
        let lanes = Arc::new(Lanes::new(instance, &picks));
        let timelines = lanes.start.clone();
        let nodes = 0..instance.nodes.len() as u32;
        let timing = |node| Timing {
            class: instance.modes(node).first().map_or(NONE, |mode| mode.class),
            ..Timing::default()
        };
        let timings = nodes.clone().map(timing).chain([Timing::default()]).collect();
        let on_lanes =
            if instance.has_changeovers() { TUNING.work_of_slot.1 } else { TUNING.work_of_slot.0 };
        let work_of = |node: u32| {
            if matches!(picks[node as usize], Pick::Machine(..))
                && instance.node(node).team.len() == 1
            {
                return TUNING.work_of_kept;
            }
            let classes = instance.modes(node).iter().flat_map(|mode| instance.plant.team(mode));
            let slots: usize =
                classes.map(|class| 3 + instance.plant.classes[class].slots.len()).sum();
            slots as f64 * if lanes.is_plain(node) { on_lanes } else { TUNING.work_of_slot.2 }
        };
        let work = nodes.map(work_of).sum::<f64>() / instance.nodes.len().max(1) as f64;
        let kept =
            Version { list, timings, states: vec![timelines.clone()], sums: vec![Sums::default()] };
        let mut listing = Self {
            instance,
            energy,
            picks,
            loadings,
            teams,
            places: vec![NONE; instance.nodes.len()],
            lanes,
            trial: kept.clone(),
            kept,
            stale: 0..0,
            block: TUNING.block.max(timelines.size() / 2).max(instance.nodes.len() / TUNING.blocks),
            timelines,
            work: 0,
            work_of_node: (work.round() as u64).max(1),
        };
        listing.run_again();
        listing
    }

    pub fn list(&self) -> &[u32] {
        &self.kept.list
    }

    #[inline(always)]
    pub fn timing(&self, node: u32) -> &Timing {
        &self.kept.timings[node as usize]
    }

    #[inline(always)]
    pub fn begin(&self, node: u32) -> i64 {
        self.timing(node).begin
    }

    #[inline(always)]
    pub fn paced(&self, node: u32) -> i64 {
        self.instance.plant.paced(self.begin(node))
    }

    pub fn place(&self, node: u32) -> usize {
        self.places[node as usize] as usize
    }

    pub fn has(&self, node: u32) -> bool {
        self.places[node as usize] != NONE
    }

    /// The first place whose node begins at `time` or later, as far as the list is in order.
    pub fn place_at(&self, time: i64) -> usize {
        self.list().partition_point(|&node| self.begin(node) < time)
    }

    /// The energy of the list.
    pub fn total(&self) -> f64 {
        self.kept.sums[self.kept.sums.len() - 1].total
    }

    /// Those of the nodes in the list.
    pub fn figures(&self) -> Figures {
        let (instance, sums) = (self.instance, self.kept.sums[self.kept.sums.len() - 1]);
        let cost = i128::from(sums.misses) * instance.tariff.big_m;
        let changeovers = sums.changeovers.into();
        let mut figures =
            Figures { breaches: sums.misses.into(), cost, changeovers, ..Figures::default() };
        for due in instance.dues.iter().filter(|due| self.has(due.node)) {
            figures.count_order(instance, due, self.timing(due.node).done);
        }
        figures
    }

    /// The nodes that break a promise or a pin.
    pub fn broken(&self) -> Vec<u32> {
        let is_broken = |&node: &u32| {
            let (timing, due) = (self.timing(node), self.instance.due(node));
            timing.misses_pin || due.is_some_and(|due| due.is_must && timing.done > due.by)
        };
        self.list().iter().copied().filter(is_broken).collect()
    }

    /// The node that this one queued behind.
    #[inline]
    pub fn blocker(&self, node: u32) -> Option<u32> {
        let (instance, begin) = (self.instance, self.begin(node));
        let is_last =
            |&other: &u32| self.timing(other).done == begin || self.timing(other).sent == begin;
        if instance.node(node).release == begin || instance.before.of(node).iter().any(is_last) {
            return None;
        }
        let (class, plant) = (self.timing(node).class, &instance.plant);
        let earlier =
            self.list()[..self.place(node)].iter().rev().take(TUNING.reach.max(8 * self.block));
        let ends = |&&other: &&u32| {
            let timing = self.timing(other);
            timing.done - if plant.has_waits { instance.node(other).wait } else { 0 } == begin
                && (timing.class == class || plant.crews.len() > 1)
        };
        let found = earlier.clone().find(ends);
        if found.is_some() || self.lanes.is_plain(node) {
            return found.copied();
        }
        // It waited for an item, a setter, a load or a reservation, so it takes the last rival for that.
        let (own, crew) =
            (instance.node(node), |node| instance.modes(node).first().map(|mode| mode.crew));
        let shares_item = |&&other: &&u32| {
            instance.node(other).uses().iter().any(|a| own.uses().iter().any(|b| a.0 == b.0))
        };
        let is_rival = |&&other: &&u32| {
            self.timing(other).class == class || crew(node) > Some(0) && crew(node) == crew(other)
        };
        let is_stocked = own
            .uses()
            .iter()
            .any(|used| plant.supplies[used.0 as usize].iter().any(|lot| lot.0 == begin));
        if is_stocked { earlier.clone().find(shares_item) } else { earlier.clone().find(is_rival) }
            .copied()
    }

    /// Puts `patch` in place of a `range` of the list, if the total is then `most` or less. Any gain
    /// has shown itself by the place `shown`.
    pub fn change(&mut self, range: Range<usize>, patch: &[u32], most: f64, shown: usize) -> bool {
        let record = range.start / self.block;
        let total = self.total();
        let (first, Self { kept, trial, stale, timelines, .. }) = (record * self.block, &mut *self);
        for &node in &kept.list[stale.start.min(first)..stale.end.min(first)] {
            trial.timings[node as usize] = kept.timings[node as usize];
        }
        trial.list.clear();
        [&kept.list[first..range.start], patch, &kept.list[range.end..]]
            .iter()
            .for_each(|nodes| trial.list.extend(*nodes));
        trial.sums.clear();
        let (mut sums, len) = (kept.sums[record], trial.list.len());
        timelines.clone_from(&kept.states[record]);
        let shown = if patch.len() == range.len() { shown } else { usize::MAX };
        for (from, next) in (0..len).step_by(self.block).zip(record + 1..) {
            let end = len.min(from + self.block);
            self.run(from..end, &mut sums);
            if end == len && !self.energy.handovers.is_empty() {
                self.hand_over(&mut sums);
            }
            let rest = if first + end >= shown { total - self.kept.sums[next].total } else { 0.0 };
            if sums.total + TUNING.rest_kept * rest > most {
                let spoilt = (first + end + range.len()).max(range.end + patch.len()) - patch.len();
                self.stale = first..self.stale.end.max(spoilt);
                return false;
            }
            match self.trial.states.get_mut(self.trial.sums.len()) {
                Some(state) => state.clone_from(&self.timelines),
                None => self.trial.states.push(self.timelines.clone()),
            }
            self.trial.sums.push(sums);
        }
        if sums.total > most {
            self.stale = first..self.kept.list.len();
            return false;
        }
        self.keep(record, range);
        true
    }

    /// Makes the trial the list, which it differs from in a `range`.
    fn keep(&mut self, record: usize, range: Range<usize>) {
        let (first, Self { kept, trial, places, .. }) = (record * self.block, &mut *self);
        kept.list[range].iter().for_each(|&node| places[node as usize] = NONE);
        for (&node, place) in trial.list.iter().zip(first as u32..) {
            (kept.timings[node as usize], places[node as usize]) =
                (trial.timings[node as usize], place);
        }
        kept.list.splice(first.., trial.list.iter().copied());
        kept.sums.splice(record + 1.., trial.sums.iter().copied());
        kept.states.resize_with(kept.states.len().max(kept.sums.len()), Timelines::default);
        kept.states[record + 1..kept.sums.len()]
            .swap_with_slice(&mut trial.states[..trial.sums.len()]);
        (self.stale, self.work) = (0..0, self.work + self.trial.list.len() as u64 / 2);
    }

    /// Times some places of the trial.
    #[inline(always)]
    fn run(&mut self, places: Range<usize>, sums: &mut Sums) {
        let Self {
            instance, energy, timelines, picks, trial: Version { list, timings, .. }, ..
        } = self;
        let (nodes, plant, mut changeovers) = (&list[places], &*instance.plant, 0);
        let mut place = 0;
        while let Some(&at) = nodes.get(place) {
            if self.lanes.has(at) {
                let (count, more) =
                    self.lanes.run((instance, &nodes[place..]), timelines, picks, timings);
                (place, changeovers) = (place + count, changeovers + more);
                continue;
            }
            place += 1;
            let node = instance.node(at);
            let gate = instance.gate(at, |other| timings[other as usize].mark());
            let loading =
                if node.terms.is_some() { self.loadings.get(at as usize).copied() } else { None };
            let choice = (picks[at as usize], loading.unwrap_or_default());
            let run = timelines.place(plant, (node, &gate), choice, &mut self.teams[node.team()]);
            timings[at as usize] = Timing::of(plant, node, &run);
            changeovers += run.changeover;
            if run.miss > 0 {
                (sums.total, sums.misses) =
                    (sums.total + energy.of_miss(run.miss), sums.misses + 1);
            }
        }
        sums.changeovers += changeovers;
        sums.total += energy.of(instance, nodes, timings, changeovers);
        self.work += self.work_of_node * nodes.len() as u64;
    }

    /// Adds what the steps after the list have to put up with.
    fn hand_over(&mut self, sums: &mut Sums) {
        let (plant, energy) = (&self.instance.plant, &self.energy);
        let (mut miss, mut changeovers) = (0, 0);
        for (at, class) in plant.classes.iter().enumerate() {
            let handovers = &energy.handovers[class.slots.clone()];
            let slots = self.lanes.slots(&self.timelines, (at, class));
            if class.changeovers.is_none() {
                // They can trade machines, so the first to be free takes the most urgent.
                let mut frees: SmallVec<[_; 16]> = slots.map(|slot| slot.0).collect();
                let mut limits: SmallVec<[_; 16]> = handovers.iter().map(|next| next.by).collect();
                frees.sort_unstable();
                limits.sort_unstable();
                miss += frees.iter().zip(limits).map(|(free, by)| (free - by).max(0)).sum::<i64>();
                continue;
            }
            for ((free, family), next) in
                slots.zip(handovers).filter(|(_, next)| next.family != NONE)
            {
                let changeover = class.changeover(family, next.family);
                miss +=
                    (plant.after(next.hours, free.max(next.ready), changeover) - next.by).max(0);
                changeovers += changeover;
            }
        }
        sums.changeovers += changeovers;
        sums.total += energy.of(self.instance, &[], &[], changeovers);
        if miss > 0 {
            (sums.total, sums.misses) = (sums.total + energy.of_miss(miss), sums.misses + 1);
        }
        self.work += energy.handovers.len() as u64;
    }

    /// Puts the list in order of time, which moves by time rely on.
    pub fn sort(&mut self) {
        let Version { list, timings, .. } = &mut self.kept;
        list.sort_by_key(|&node| timings[node as usize].begin);
        self.work += 2 * list.len() as u64;
        self.run_again();
    }

    /// Whether a node may run before some that are ahead of it in the list.
    pub fn fills_gaps(&self) -> bool {
        self.lanes.is_single
    }

    fn run_again(&mut self) {
        self.change(0..0, &[], f64::INFINITY, usize::MAX);
    }
}
