//! The annealer's moves for ovens.

use super::anneal::Annealer;
use super::tuning::TUNING;
use crate::timing::{Loading, Pick};

impl Annealer<'_> {
    /// Puts one of two nodes that could share a load right after the other.
    pub(super) fn gather(&mut self) -> Option<bool> {
        let (node, instance) = (self.any_node()?, self.listing.instance);
        let (listing, own) = (&self.listing, self.listing.timing(node));
        instance.plant.classes.get(own.class as usize)?.capacity?;
        let is_mate =
            |&other: &u32| listing.begin(other) < own.begin && instance.can_share(node, other);
        let earlier = listing.list()[..listing.place(node)].iter().rev().take(TUNING.reach);
        let mate = earlier.copied().filter(is_mate).nth(usize::from(self.rng.u8(..3) == 0))?;
        let is_forward = self.rng.bool();
        let (mover, host) = if is_forward { (node, mate) } else { (mate, node) };
        self.patch
            .open(listing, listing.place(mate) + usize::from(is_forward)..listing.place(node) + 1);
        self.patch.shift(listing, mover, is_forward, false);
        let end = instance.nodes_of(instance.node(node).job as usize).end - 1;
        self.patch.shown = self.patch.shown.max(listing.place(end) + 1);
        let old = listing.picks[mover as usize];
        let is_there =
            |&mode: &u32| instance.plant.modes[mode as usize].class == listing.timing(host).class;
        if let (Pick::Mode(_), Some(mode)) =
            (old, instance.node(mover).modes.clone().find(is_there))
        {
            self.listing.picks[mover as usize] = Pick::Mode(mode);
        }
        let is_made = self.decide(0.0);
        if !is_made {
            self.listing.picks[mover as usize] = old;
        }
        Some(is_made)
    }

    /// Has a node lead a load with time for a step near it, or has it join one if it can.
    pub(super) fn reload(&mut self, node: u32) -> Option<bool> {
        let (instance, place) = (self.listing.instance, self.listing.place(node));
        let near = &self.listing.list()[place..self.listing.list().len().min(place + TUNING.reach)];
        let mate =
            near.iter().filter(|&&other| instance.can_share(node, other)).nth(self.rng.usize(..4));
        let lead = |&mate: &u32| Loading::Lead {
            duration: instance.node(mate).duration,
            setup: instance.node(mate).setup,
            ready: 0,
        };
        let (old, new) = (
            self.listing.loadings[node as usize],
            mate.filter(|_| self.rng.bool()).map_or(Loading::Any, lead),
        );
        self.patch.open(&self.listing, place..Some(place + 1).filter(|_| old != new)?);
        (self.patch.shown, self.listing.loadings[node as usize]) = (usize::MAX, new);
        let is_made = self.decide(0.0);
        self.listing.loadings[node as usize] = if is_made { new } else { old };
        Some(is_made)
    }
}
