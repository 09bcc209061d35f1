//! The annealer's move for steps that keep their machines: a run of them moves, or trades places
//! with another.

use smallvec::SmallVec;

use super::anneal::Annealer;
use super::listing::Listing;
use crate::solve::driver::tuning;
use crate::timing::Pick;

tuning! {
    /// A trade is not timed if its changeovers alone cost this many usual changes too much.
    hope: f64 = 1.0,
    /// A run moves by up to 2 to this power of steps, and looks at so many for one of its family.
    reach: u32 = 7,
    tried: usize = 8,
}

/// Nodes that follow each other on a slot, and the places between which they stand alone there.
struct Run {
    nodes: SmallVec<[u32; 8]>,
    slot: u32,
    room: (isize, isize),
}

/// Nodes that move, each with the place before which it goes and its new pick.
type Moved = SmallVec<[(usize, u32, Pick); 16]>;

impl Listing<'_> {
    fn slot(&self, node: u32) -> Option<u32> {
        if let Pick::Machine(_, slot) = self.picks[node as usize] { Some(slot) } else { None }
    }

    /// The next place on a slot after `place`, in the direction of `step`, or one past the list.
    fn beside(&self, slot: u32, mut place: isize, step: isize) -> isize {
        place += step;
        while self.list().get(place as usize).is_some_and(|&node| self.slot(node) != Some(slot)) {
            place += step;
        }
        place
    }

    /// Those on the slot of a run up to the node after it, with some `nodes` in its place.
    fn changeovers(&self, run: &Run, nodes: &[u32]) -> i64 {
        let (instance, slot) = (self.instance, run.slot as usize);
        let classes = &instance.plant.classes;
        let class = &classes[classes.partition_point(|class| class.slots.end <= slot)];
        let mut before = self.family_at(run.room.0).unwrap_or(instance.start.slots[slot].family);
        let families = nodes.iter().map(|&node| instance.node(node).family);
        let next = |family| class.changeover(std::mem::replace(&mut before, family), family);
        families.chain(self.family_at(run.room.1)).map(next).sum()
    }

    /// Where a run's nodes go if it takes the `home` of another, unless their routes forbid that.
    fn seats(&self, run: &Run, home: &Run) -> Option<Moved> {
        let (instance, mut after) = (self.instance, home.room.0);
        let place = |&node: &u32| self.place(node) as isize;
        let is_there = |&mode: &u32| {
            let class = instance.plant.class(&instance.plant.modes[mode as usize]);
            class.slots.contains(&(home.slot as usize))
        };
        let seat = |&node: &u32| {
            after = instance.before.of(node).iter().map(place).fold(after, isize::max);
            let by = instance.after.of(node).iter().map(place).fold(home.room.1, isize::min);
            let mode = instance.node(node).modes.clone().find(is_there)?;
            let is_linked = |&other: &u32| instance.node(other).job == instance.node(node).job;
            let is_free = !instance.node(node).is_fixed() && !home.nodes.iter().any(is_linked);
            (is_free && after < by).then_some((
                (after + 1) as usize,
                node,
                Pick::Machine(mode, home.slot),
            ))
        };
        run.nodes.iter().map(seat).collect()
    }

    fn family_at(&self, place: isize) -> Option<u32> {
        self.list().get(place as usize).map(|&node| self.instance.node(node).family)
    }
}

impl Annealer<'_> {
    pub(super) fn trade(&mut self) -> Option<bool> {
        let (node, instance) = (self.any_node()?, self.listing.instance);
        let (place, slot) = (self.listing.place(node) as isize, self.listing.slot(node)?);
        let own = self.run_at(slot, place);
        let class = instance.plant.class(self.rng.choice(instance.modes(node))?);
        let slot = self.rng.usize(class.slots.clone()) as u32;
        let place = self.place_near(node, slot);
        let other = match self.listing.family_at(place).is_some() && self.rng.bool() {
            true => self.run_at(slot, place),
            false => {
                let room = (self.listing.beside(slot, place, -1), place);
                Run { nodes: SmallVec::new(), slot, room }
            }
        };
        let listing = &mut self.listing;
        let is_apart =
            own.slot != other.slot || own.room.1 <= other.room.0 || other.room.1 <= own.room.0;
        is_apart.then_some(())?;
        let more = listing.changeovers(&own, &other.nodes)
            + listing.changeovers(&other, &own.nodes)
            - listing.changeovers(&own, &own.nodes)
            - listing.changeovers(&other, &other.nodes);
        if listing.energy.of(instance, &[], &[], more)
            > self.allowance + TUNING.hope * listing.energy.scale
        {
            return Some(false);
        }
        let mut moved = listing.seats(&own, &other)?;
        moved.extend(listing.seats(&other, &own)?);
        moved.sort_by_key(|&(place, ..)| place);
        self.patch.reseat(listing, moved.iter().map(|&(place, node, _)| (place, node)));
        let mut swap = |picks: &mut [Pick]| {
            for (_, node, pick) in &mut moved {
                std::mem::swap(pick, &mut picks[*node as usize]);
            }
        };
        swap(&mut listing.picks);
        let is_made = self.decide(0.0);
        if !is_made {
            swap(&mut self.listing.picks);
        }
        Some(is_made)
    }

    /// One node, a few, or all of one family that stand together there.
    fn run_at(&mut self, slot: u32, mut place: isize) -> Run {
        let (listing, kind) = (&self.listing, self.rng.u8(..8));
        let family = listing.family_at(place);
        let mut before = listing.beside(slot, place, -1);
        while kind < 2 && listing.family_at(before) == family {
            (place, before) = (before, listing.beside(slot, before, -1));
        }
        let (mut nodes, least) =
            (SmallVec::new(), if kind == 3 { self.rng.usize(2..=4) } else { 1 });
        while let Some(&node) = listing.list().get(place as usize)
            && (nodes.len() < least || kind < 3 && listing.family_at(place) == family)
        {
            nodes.push(node);
            place = listing.beside(slot, place, 1);
        }
        Run { nodes, slot, room: (before, place) }
    }

    /// A place on a slot at about the time of a node, often beside its family.
    fn place_near(&mut self, node: u32, slot: u32) -> isize {
        let (listing, rng) = (&self.listing, &mut self.rng);
        let reach = (listing.instance.start.slots.len() as isize)
            << rng.u32(1..=TUNING.reach).min(rng.u32(1..=TUNING.reach));
        let wish = listing.place(node) as isize + rng.isize(-reach..=reach);
        let first = listing.beside(slot, wish.clamp(0, listing.list().len() as isize) - 1, 1);
        if rng.bool() {
            return first;
        }
        let (family, step) = (listing.instance.node(node).family, if rng.bool() { 1 } else { -1 });
        let next =
            |&place: &isize| listing.family_at(place).map(|_| listing.beside(slot, place, step));
        let mut places = std::iter::successors(Some(first), next).take(TUNING.tried);
        match places.find(|&place| listing.family_at(place) == Some(family)) {
            Some(place) if rng.bool() => listing.beside(slot, place, 1),
            found => found.unwrap_or(first),
        }
    }
}
