//! Which nodes can be one load of an oven, and how its leader makes time for them.

use super::types::Instance;
use crate::timing::{Loading, Tick, Timelines};

impl Instance {
    pub fn has_ovens(&self) -> bool {
        self.plant.classes.iter().any(|class| class.capacity.is_some())
    }

    /// Whether two nodes have one recipe, and an oven that can make both.
    pub fn can_share(&self, node: u32, other: u32) -> bool {
        let recipe = |node: u32| self.node(node).terms.as_ref().map(|terms| terms.recipe);
        let is_shared = |mode: u32| {
            self.plant.class(&self.plant.modes[mode as usize]).capacity.is_some()
                && self.same_mode(other, mode).is_some()
        };
        recipe(node).is_some()
            && recipe(node) == recipe(other)
            && self.node(node).modes.clone().any(is_shared)
    }

    /// A node's mode that has the same class and crew as another node's.
    pub fn same_mode(&self, node: u32, mode: u32) -> Option<u32> {
        let team = |mode: u32| {
            (self.plant.modes[mode as usize].class, self.plant.modes[mode as usize].crew)
        };
        self.node(node).modes.clone().find(|&own| team(own) == team(mode))
    }

    /// Of some nodes, each with when it is ready, the one to lead their load. Then when it has to
    /// wait until, if that is not when it is ready itself.
    pub fn leader(
        &self,
        timelines: &Timelines,
        nodes: impl Iterator<Item = (u32, Tick)> + Clone,
    ) -> (u32, Tick) {
        let rank = |&(at, ready): &(u32, Tick)| {
            let (node, hold) =
                (self.node(at), self.node(at).terms.as_ref().and_then(|terms| terms.hold));
            (node.pin().is_some(), hold.map(|hold| std::cmp::Reverse(hold.turn)), ready)
        };
        let (leader, own) = nodes.clone().max_by_key(rank).expect("a load has a step");
        let stocked =
            timelines.stocked(&self.plant, nodes.clone().map(|(node, _)| self.node(node)));
        let ready = nodes.map(|(_, ready)| ready).fold(stocked, Tick::max);
        (leader, if ready > own { ready } else { 0 })
    }

    /// How to lead some nodes in the class and with the crew of a mode, if they fit.
    pub fn loading(&self, nodes: &[u32], mode: u32, ready: Tick) -> Option<Loading> {
        let (mut duration, mut setup, mut pin) = (0, 0, None);
        let mut room = self.plant.class(&self.plant.modes[mode as usize]).capacity?;
        for &at in nodes {
            let (node, own) =
                (self.node(at), &self.plant.modes[self.same_mode(at, mode)? as usize]);
            (duration, setup) = (own.duration.max(duration), node.setup.max(setup));
            room -= node.terms.as_ref()?.size;
            if node.pin().is_some_and(|own| *pin.get_or_insert(own) != own) {
                return None;
            }
        }
        (room >= 0 && (duration + setup > 0 || nodes.len() == 1)).then_some(Loading::Lead {
            duration,
            setup,
            ready,
        })
    }
}
