//! The annealer's moves. Each says whether it was made, or `None` if it found nothing to try.

use super::anneal::{Annealer, Scope};
use super::listing::Listing;
use super::odds::{MOVES, Move};
use super::tuning::TUNING as SEARCH;
use crate::solve::driver::tuning;
use crate::timing::Pick;

tuning! {
    /// A gain counts as at most this many usual changes.
    most_gain: f64 = 5.0,
    /// The work of drawing a move, and the draws made to find a late order.
    work_to_draw: u64 = 15,
    draws: usize = 8,
    /// The odds of a trade, where steps keep their machines.
    trade_odds: f64 = 0.7,
    /// The odds that a move is about a broken promise, while there is one.
    broken_odds: f64 = 0.4,
    /// The most queues that are followed back from a late order.
    path: u32 = 10,
    /// The odds that a node passes another of its class in place of the one that held it up.
    peer_odds: f64 = 0.3,
    /// The odds of going one further ahead, in a pass and in a swap.
    further_odds: (f64, f64) = (0.8, 0.5),
    /// The odds that a node which moves takes its queue along.
    queue_odds: f64 = 0.5,
    /// In usual steps, the most by which a job shifts, lags between steps, or is fetched too late.
    shift: f64 = 15.0,
    lag: f64 = 1.0,
    overdue: f64 = 5.0,
}

impl Annealer<'_> {
    pub(super) fn try_a_move(&mut self) -> bool {
        if self.keeps_machines && self.rng.f64() < TUNING.trade_odds {
            self.listing.work += TUNING.work_to_draw;
            return self.trade() == Some(true);
        }
        let kind = self.odds.draw(self.rng.f64());
        let (work, total) = (self.listing.work, self.total());
        self.listing.work += TUNING.work_to_draw;
        let outcome = match (MOVES[kind], self.scope) {
            (Move::Pass { is_critical: true, is_far }, Scope::All) => {
                self.critical_node().and_then(|node| self.pass(node, is_far))
            }
            (Move::Pass { is_far, .. }, _) => {
                self.any_node().and_then(|node| self.pass(node, is_far))
            }
            (Move::SwapJobs, Scope::All) => self.swap_jobs(),
            (Move::ParkOrFetch, Scope::All) => self.park_or_fetch(),
            (Move::Gather, Scope::All) => self.gather(),
            (Move::Repick, _) => self.repick(),
            _ => self.shift_job(),
        };
        let is_made = outcome == Some(true);
        let gain = if is_made {
            (total - self.total()).clamp(0.0, TUNING.most_gain * self.listing.energy.scale)
        } else {
            0.0
        };
        self.odds.note(kind, gain, self.listing.work - work);
        is_made
    }

    pub(super) fn any_node(&mut self) -> Option<u32> {
        match self.scope {
            Scope::All => match self.broken_node() {
                Some(node) => {
                    let instance = self.listing.instance;
                    self.rng.choice(instance.nodes_of(instance.node(node).job as usize))
                }
                None => self.rng.choice(self.listing.list()).copied(),
            },
            Scope::Jobs(jobs) => {
                let job = *self.rng.choice(jobs)? as usize;
                self.rng.choice(self.listing.instance.nodes_of(job))
            }
        }
    }

    /// Some of the time, one that breaks a promise or a pin.
    fn broken_node(&mut self) -> Option<u32> {
        let node = self.rng.choice(&self.broken).copied()?;
        (self.listing.has(node) && self.rng.f64() < TUNING.broken_odds).then_some(node)
    }

    /// The end of an order that is too late, or a node that misses its pin.
    fn pressed_node(&mut self) -> Option<u32> {
        if let Some(node) = self.broken_node() {
            return Some(node);
        }
        let (listing, instance, rng) = (&self.listing, self.listing.instance, &mut self.rng);
        (0..TUNING.draws).find_map(|_| {
            let node = *rng.choice(listing.list())?;
            let due = rng.choice(instance.jobs[instance.node(node).job as usize].dues.clone())?;
            let end = instance.dues[due].node;
            let is_late = listing.energy.of_end(instance, due, listing.timing(end).done).1;
            if listing.timing(node).misses_pin { Some(node) } else { is_late.then_some(end) }
        })
    }

    /// A node that queued, on the longest path to one that is pressed.
    fn critical_node(&mut self) -> Option<u32> {
        let (mut node, mut chosen) = (self.pressed_node()?, None);
        let (instance, listing) = (self.listing.instance, &mut self.listing);
        let mut left = self.rng.u32(1..=TUNING.path);
        while left > 0 {
            listing.work += 4;
            if let Some(blocker) = listing.blocker(node) {
                (chosen, node, left) = (Some(node), blocker, left - 1);
            } else if let Some(&last) = instance.before.of(node).iter().find(|&&other| {
                [listing.timing(other).done, listing.timing(other).sent]
                    .contains(&listing.begin(node))
                    || instance.node(node).terms.is_some()
            }) {
                node = last;
            } else {
                break;
            }
        }
        chosen
    }

    /// Lets a node pass the one that it queued behind, or one that is further ahead.
    fn pass(&mut self, node: u32, is_far: bool) -> Option<bool> {
        let mut ahead = self.listing.blocker(node)?;
        if self.rng.f64() < TUNING.peer_odds {
            ahead = self.peer(node)?;
        }
        let (listing, rng) = (&self.listing, &mut self.rng);
        while is_far
            && rng.f64() < TUNING.further_odds.0
            && let Some(further) = listing.blocker(ahead)
        {
            ahead = further;
        }
        let is_free = matches!(self.scope, Scope::All);
        let queues = is_free && rng.f64() < TUNING.queue_odds;
        let way = if is_free { rng.u8(..3) } else { 0 };
        self.patch.open(listing, listing.place(ahead)..listing.place(node) + 1);
        if way != 1 {
            self.patch.shift(listing, node, true, queues);
        }
        if way != 0 {
            self.patch.shift(listing, ahead, false, queues);
        }
        let end = listing.instance.nodes_of(listing.instance.node(node).job as usize).end - 1;
        self.patch.shown = self.patch.shown.max(listing.place(end) + 1);
        Some(self.decide(0.0))
    }

    /// One of the last few nodes before this one in its class.
    fn peer(&mut self, node: u32) -> Option<u32> {
        let (listing, class) = (&self.listing, self.listing.timing(node).class);
        let skipped =
            self.rng.usize(..=listing.instance.plant.classes.get(class as usize)?.slots.len());
        let earlier = listing.list()[..listing.place(node)].iter().rev().take(SEARCH.reach);
        earlier.copied().filter(|&other| listing.timing(other).class == class).nth(skipped)
    }

    /// Up to so many usual steps, and mostly far fewer.
    fn span(&mut self, steps: f64) -> i64 {
        (steps * self.listing.instance.usual_duration * self.rng.f64().powi(2)) as i64
    }

    /// Shifts a job in time, or hurries it from some node on.
    fn shift_job(&mut self) -> Option<bool> {
        let node = self.any_node()?;
        let (shift, lag) = (self.span(TUNING.shift), self.span(TUNING.lag));
        let (listing, way) = (&self.listing, self.rng.u8(..5));
        let job = listing.instance.node(node).job as usize;
        let head = listing.instance.plant.paced(listing.instance.head_of(job));
        let first = self.rng.i64(head..=listing.paced(node).max(head));
        self.patch.open_jobs();
        self.patch.put_in(listing, job, |at, ready| match way {
            0 => listing.paced(at) - shift,
            1 => listing.paced(at) + shift,
            2 if at >= node => listing.paced(at) + shift,
            3 if at >= node => listing.paced(at).min(ready + lag),
            4 => first.max(ready + lag),
            _ => listing.paced(at),
        });
        self.patch.close_jobs(listing);
        Some(self.decide(0.0))
    }

    /// Gives each of two jobs that meet at a queue the times of the other.
    fn swap_jobs(&mut self) -> Option<bool> {
        let a = self.any_node()?;
        let mut b = self.peer(a)?;
        while self.rng.f64() < TUNING.further_odds.1
            && let Some(further) = self.peer(b)
        {
            b = further;
        }
        let (listing, shift) = (&self.listing, self.listing.paced(b) - self.listing.paced(a));
        let [a, b] = [a, b].map(|node| listing.instance.node(node).job as usize);
        if a == b {
            return None;
        }
        self.patch.open_jobs();
        for (job, other, shift) in [(a, b, shift), (b, a, -shift)] {
            self.patch.put_in(listing, job, |at, _| {
                twin(listing, at, other).unwrap_or(listing.paced(at) + shift)
            });
        }
        self.patch.close_jobs(listing);
        Some(self.decide(0.0))
    }

    /// Parks a job, fetches one that is parked, or does both.
    fn park_or_fetch(&mut self) -> Option<bool> {
        let (instance, way) = (self.listing.instance, self.rng.u8(..4));
        let fetched = self.rng.choice(0..self.parked.len()).filter(|_| way > 0);
        let (mut place, mut first, mut lag) = (self.rng.usize(..=self.listing.list().len()), 0, 0);
        if let Some(job) = fetched.map(|at| self.parked[at]) {
            let plant = &instance.plant;
            let (end, head) = (instance.dues_of(job).last()?, plant.paced(instance.head_of(job)));
            let last = self.listing.list().last().map_or(0, |&last| self.listing.paced(last));
            let earliest = plant.paced(instance.earliest(end.node));
            let by = plant.paced(end.by).max(earliest) + self.span(TUNING.overdue);
            let slack =
                (by.min(plant.paced(end.last_hope(plant))) - earliest).min((last - head).max(0));
            let delay = self.rng.i64(0..=(slack >= 0).then_some(slack)?);
            (first, lag) = (
                head + delay,
                self.rng.i64(0..=slack - delay) / instance.jobs[job].nodes.len() as i64,
            );
            place = self.listing.place_at(plant.first_at(self.rng.i64(head..=earliest + slack)));
        }
        let (listing, value) = (&self.listing, |job: usize| instance.jobs[job].value);
        let near = listing.list().get(place).map(|&node| instance.node(node).job as usize);
        let parked =
            near.filter(|&job| way != 1 && value(job).is_some() && self.objective.aims.is_empty());
        let extra = parked.and_then(value).unwrap_or(0)
            - fetched.and_then(|at| value(self.parked[at])).unwrap_or(0);
        if fetched.or(parked).is_none() || extra as f64 > self.allowance + listing.total() {
            return None;
        }
        self.patch.open_jobs();
        parked.into_iter().for_each(|job| self.patch.take_out(listing, job));
        if let Some(at) = fetched {
            let takes_over = parked.filter(|_| self.rng.bool());
            self.patch.put_in(listing, self.parked[at], |node, ready| {
                takes_over
                    .and_then(|other| twin(listing, node, other))
                    .unwrap_or(first.max(ready + lag))
            });
        }
        self.patch.close_jobs(listing);
        self.patch.shown = usize::MAX;
        let is_made = self.decide(extra as f64);
        if is_made {
            fetched.into_iter().for_each(|at| _ = self.parked.swap_remove(at));
            self.parked.extend(parked);
            self.given_up += extra;
        }
        Some(is_made)
    }

    /// Has a node's team chosen in another way.
    fn repick(&mut self) -> Option<bool> {
        let (node, instance) = (self.any_node()?, self.listing.instance);
        let (modes, old) = (instance.node(node).modes.clone(), self.listing.picks[node as usize]);
        let class = instance.plant.class(instance.modes(node).first()?);
        if class.capacity.is_some() && self.rng.bool() {
            return self.reload(node);
        }
        let pick = match self.rng.u8(..4) {
            _ if instance.node(node).machine().is_some() && instance.node(node).team.len() == 1 => {
                return None;
            }
            way if self.keeps_machines
                || instance.places.is_some()
                || instance.node(node).is_fixed() =>
            {
                let mode = self.rng.u32(modes);
                let slots =
                    instance.plant.class(&instance.plant.modes[mode as usize]).slots.clone();
                let home = instance
                    .places
                    .as_ref()
                    .and_then(|places| places.of(instance, node))
                    .map(|place| place.0);
                let home = home.filter(|&slot| way < 2 && slots.contains(&(slot as usize)));
                Pick::Machine(
                    mode,
                    instance.node(node).machine().or(home).unwrap_or(self.rng.usize(slots) as u32),
                )
            }
            _ if modes.len() == 1 && (class.changeovers.is_none() || class.slots.len() == 1) => {
                return None;
            }
            0 | 1 if modes.len() > 1 => Pick::Mode(self.rng.u32(modes)),
            0 => Pick::SOONEST,
            1 => Pick::LEAST_CHANGEOVER,
            _ => Pick::USUAL,
        };
        let place = Some(self.listing.place(node)).filter(|_| pick != old)?;
        let team = instance.node(node).team();
        let kept = matches!(old, Pick::Team(_)).then(|| self.listing.teams[team.clone()].to_vec());
        self.patch.open(&self.listing, place..place + 1);
        self.patch.shown = usize::MAX;
        self.listing.picks[node as usize] = pick;
        let is_made = self.decide(0.0);
        if !is_made {
            self.listing.picks[node as usize] = old;
            kept.into_iter()
                .for_each(|kept| self.listing.teams[team.clone()].copy_from_slice(&kept));
        }
        Some(is_made)
    }
}

/// When a job first begins something in the class of `node`.
fn twin(listing: &Listing, node: u32, job: usize) -> Option<i64> {
    let mut nodes = listing.instance.nodes_of(job).take(SEARCH.reach);
    Some(listing.paced(nodes.find(|&own| listing.timing(own).class == listing.timing(node).class)?))
}
