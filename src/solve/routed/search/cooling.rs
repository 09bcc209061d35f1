//! An annealer for each thread, from hot to cold.

use fastrand::Rng;

use super::anneal::Annealer;
use super::listing::Listing;
use super::tuning::TUNING;
use crate::solve::routed::instance::{Figures, Solution};
use crate::{Cutoff, LeanSort, threads};

pub struct Cooling<'a> {
    annealers: Vec<Annealer<'a>>,
    temperature: f64,
    /// How often the one that does worst takes up the list of the one that does best.
    meetings: f64,
    pub progress: f64,
}

impl<'a> Cooling<'a> {
    /// All threads begin alike, and help each other.
    pub fn together(first: Annealer<'a>, temperature: f64, seeds: &mut Rng) -> Self {
        Self {
            meetings: TUNING.meetings,
            ..Self::apart(vec![first; threads::workers()], temperature, seeds)
        }
    }

    pub fn apart(mut annealers: Vec<Annealer<'a>>, temperature: f64, seeds: &mut Rng) -> Self {
        annealers.iter_mut().for_each(|annealer| annealer.rng = seeds.fork());
        Self { annealers, temperature, meetings: 0.0, progress: 0.0 }
    }

    /// Each thread does that much `work`, which takes the cooling on to that `progress`.
    pub fn advance(&mut self, work: u64, progress: f64) {
        let (temperature, before) =
            (self.temperature, std::mem::replace(&mut self.progress, progress));
        let slices = ((progress - before) * TUNING.slices).ceil().max(1.0) as u64;
        let run = |annealer: &mut Annealer| {
            for slice in 1..=slices {
                annealer.run(
                    work / slices,
                    temperature,
                    before + (progress - before) * slice as f64 / slices as f64,
                );
            }
        };
        if work < TUNING.least_shared_work {
            self.annealers.iter_mut().for_each(run);
        } else {
            threads::map(self.annealers.iter_mut(), run);
        }
        self.annealers.lean_sort_by(|a, b| a.total().total_cmp(&b.total()));
        let meeting = |progress: f64| (progress * self.meetings) as u64;
        if let [leader, .., last] = &mut self.annealers[..]
            && meeting(progress) > meeting(before)
        {
            last.listing.clone_from(&leader.listing);
            (last.parked, last.given_up) = (leader.parked.clone(), leader.given_up);
            last.toll = leader.toll;
        }
    }

    /// The whole of it, with that much `work` on each thread.
    pub fn run(&mut self, work: u64, cutoff: &Cutoff) {
        let slices = (work / TUNING.slice).max(TUNING.slices as u64);
        for slice in (1..=slices).take_while(|_| cutoff.check().is_ok()) {
            self.advance(work / slices, slice as f64 / slices as f64);
        }
    }

    /// The share of the cooling that one call of [`Self::advance`] should take at most.
    pub fn stride(&self) -> f64 {
        1.0 / self.meetings.max(1.0)
    }

    /// The list with the least energy of those at hand.
    pub fn leader(&self) -> &Listing<'a> {
        &self.annealers[0].listing
    }

    /// Each thread's best plan so far.
    pub fn plans(&self) -> impl Iterator<Item = Solution> {
        self.annealers.iter().map(Annealer::best_plan)
    }

    /// The best of those, if it ranks before `other`.
    pub fn better_than(&self, other: &Figures) -> Option<Solution> {
        let aims = self.annealers[0].objective.aims;
        let best = self.annealers.iter().min_by_key(|annealer| annealer.best_figures().rank(aims));
        best.filter(|annealer| annealer.best_figures().rank(aims) < other.rank(aims))
            .map(Annealer::best_plan)
    }
}
