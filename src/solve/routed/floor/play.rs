//! One run of the floor, event by event. The kernel times each step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::policy::Policy;
use crate::solve::routed::instance::{Builder, Instance};
use crate::timing::{Gate, Mark, Mode, NONE, Run, Tick, Timelines, Work};

type Team = SmallVec<[u32; 4]>;

/// An event is its kind and a number, which is a queue's for `OPENS` and else a node's.
const READY: u32 = 0;
const FREED: u32 = 1 << 30;
/// The node frees its team, and the next node is ready by that.
const HANDED_ON: u32 = 2 << 30;
const OPENS: u32 = 3 << 30;

pub struct Floor<'a> {
    instance: &'a Instance,
    pub timelines: Timelines,
    pub marks: Vec<Mark>,
    /// Each node's run and team, once it has begun, and those nodes in turn.
    pub runs: Vec<Run>,
    pub teams: Vec<u32>,
    pub list: Vec<u32>,
    /// For each node, the predecessors that have not begun, or `NONE` once it has itself.
    awaited: Vec<u32>,
    counts: Vec<u32>,
    /// The nodes that wait for none, by their releases, and how many of them have come.
    firsts: Vec<(Tick, u32)>,
    released: usize,
    events: BinaryHeap<Reverse<u128>>,
    /// Each entry is a priority, and then a place in `arrivals`.
    queues: Vec<BinaryHeap<Reverse<u64>>>,
    arrivals: Vec<u32>,
    is_there: Vec<bool>,
    /// The queues for which something has changed, and when each is next looked at in any case.
    stirred: Vec<u32>,
    alarms: Vec<Tick>,
    passed_over: Vec<(u32, u64)>,
    /// For each slot, how many of its guarded nodes have begun.
    turns: Vec<usize>,
    now: Tick,
}

/// What a run follows. `keys` are the priorities, and `factors` the times as multiples of the book's.
#[derive(Clone, Copy)]
pub struct Day<'a> {
    pub policy: &'a Policy,
    pub keys: &'a [u32],
    pub factors: &'a [f64],
}

impl<'a> Floor<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let len = instance.nodes.len();
        let counts: Vec<_> =
            (0..len as u32).map(|node| instance.before.of(node).len() as u32).collect();
        let firsts = (0..).zip(&instance.nodes).filter(|&(at, _)| counts[at as usize] == 0);
        let mut firsts: Vec<_> =
            firsts.map(|(at, node)| (if node.is_join() { 0 } else { node.release }, at)).collect();
        firsts.sort_unstable();
        Self {
            instance,
            timelines: instance.start.clone(),
            marks: vec![Mark::default(); len + 1],
            runs: vec![Run::default(); len],
            teams: vec![0; instance.team_places()],
            list: Vec::new(),
            awaited: counts.clone(),
            counts,
            firsts,
            released: 0,
            events: BinaryHeap::new(),
            queues: Vec::new(),
            arrivals: Vec::new(),
            is_there: vec![false; len],
            stirred: Vec::new(),
            alarms: Vec::new(),
            passed_over: Vec::new(),
            turns: vec![0; instance.start.slots.len()],
            now: 0,
        }
    }

    pub fn has_begun(&self, node: u32) -> bool {
        self.awaited[node as usize] == NONE
    }

    /// A builder that goes on from the steps that have begun, and does not list them. It takes
    /// them to be over, since nobody knows yet when they will be.
    pub fn so_far(&self) -> Builder<'a> {
        let mut timelines = self.timelines.clone();
        timelines.slots.iter_mut().for_each(|slot| slot.free = self.now);
        Builder::resuming(
            self.instance,
            timelines,
            self.marks
                .iter()
                .map(|mark| Mark { sent: mark.sent.min(self.now), done: mark.done.min(self.now) })
                .collect(),
            self.awaited.clone(),
        )
    }

    /// A whole run.
    pub fn play(&mut self, policy: &Policy, keys: &[u32], factors: &[f64]) {
        self.timelines.clone_from(&self.instance.start);
        self.awaited.copy_from_slice(&self.counts);
        self.is_there.fill(false);
        self.list.clear();
        self.arrivals.clear();
        (self.released, self.now) = (0, 0);
        self.resume((policy, keys, factors), Tick::MAX);
    }

    /// Goes on under what may be a new policy, and begins no step at `until` or later.
    pub fn resume(&mut self, (policy, keys, factors): (&Policy, &[u32], &[f64]), until: Tick) {
        let day = Day { policy, keys, factors };
        self.adopt(day);
        loop {
            let event = self.events.peek().map_or(Tick::MAX, |event| (event.0 >> 32) as Tick);
            let release = self.firsts.get(self.released).map_or(Tick::MAX, |first| first.0);
            if !self.stirred.is_empty() && event.min(release) > self.now {
                self.serve(day);
            } else if event.min(release) >= until {
                self.now = until;
                return;
            } else if release <= event {
                (self.now, self.released) = (release, self.released + 1);
                self.arrive(day, self.firsts[self.released - 1].1);
            } else if let Some(Reverse(entry)) = self.events.pop() {
                let (kind, number) = (entry as u32 & OPENS, entry as u32 & !OPENS);
                self.now = event;
                match kind {
                    READY => self.arrive(day, number),
                    OPENS => {
                        self.stirred.extend((number < self.queues.len() as u32).then_some(number))
                    }
                    _ => self.free(day, number, kind == HANDED_ON),
                }
            }
        }
    }

    /// Queues all that is waiting anew.
    fn adopt(&mut self, day: Day) {
        self.queues.iter_mut().for_each(BinaryHeap::clear);
        self.queues.resize_with(day.policy.queues.len(), BinaryHeap::new);
        self.alarms.clear();
        self.alarms.resize(self.queues.len(), 0);
        self.turns.fill(0);
        if self.now > 0 {
            let mut waiting = std::mem::take(&mut self.arrivals);
            waiting.extend(
                (0..self.is_there.len() as u32).filter(|&node| self.is_there[node as usize]),
            );
            waiting.retain(|&node| std::mem::take(&mut self.is_there[node as usize]));
            waiting.into_iter().for_each(|node| self.arrive(day, node));
        }
    }

    #[inline(always)]
    fn post(&mut self, time: Tick, event: u32) {
        self.events.push(Reverse((time as u128) << 32 | u128::from(event)));
    }

    #[inline(always)]
    fn gate(&self, node: u32) -> Gate {
        self.instance.gate(node, |other| self.marks[other as usize])
    }

    #[inline(always)]
    fn free(&mut self, day: Day, node: u32, hands_on: bool) {
        let (plant, users) = (&self.instance.plant, &day.policy.users);
        let mode = &plant.modes[self.runs[node as usize].mode as usize];
        self.stirred.extend(&users[mode.class as usize]);
        for &class in &plant.crew(mode).classes {
            self.stirred.extend(&users[class as usize]);
        }
        if hands_on {
            self.arrive(day, node + 1);
        }
    }

    /// A node joins its queues once it is ready, with all of its load.
    #[inline(always)]
    fn arrive(&mut self, day: Day, mut at: u32) {
        let (node, policy, mut key) = (self.instance.node(at), day.policy, day.keys[at as usize]);
        if node.is_join() {
            return self.record(at, Run::of_join(node, self.gate(at).ready));
        }
        if node.terms.is_some() {
            let takes_whole =
                self.instance.plant.class(&self.instance.modes(at)[0]).capacity.is_some();
            let time = policy.not_before[at as usize].max(if takes_whole {
                self.gate(at).whole()
            } else {
                0
            });
            if self.has_begun(at) {
                return;
            } else if time > self.now {
                return self.post(time, READY | at);
            }
            self.is_there[at as usize] = true;
            at = if policy.leaders[at as usize] == NONE { at } else { policy.leaders[at as usize] };
            if !policy.load(at).all(|node| self.is_there[node as usize]) {
                return;
            }
            key = policy.load(at).map(|node| day.keys[node as usize]).fold(key, u32::min);
            key = if node.is_running() { 0 } else { key };
        }
        self.is_there[at as usize] = true;
        for &(queue, _) in policy.options(at) {
            self.queues[queue as usize]
                .push(Reverse(u64::from(key) << 32 | self.arrivals.len() as u64));
            self.stirred.push(queue);
        }
        self.arrivals.push(at);
    }

    /// Begins whatever can begin now, the lowest number first.
    #[inline(always)]
    fn serve(&mut self, day: Day) {
        while !self.stirred.is_empty() {
            let (mut best, mut at) = ((u64::MAX, NONE), 0);
            while let Some(&queue) = self.stirred.get(at) {
                match self.queues[queue as usize].peek().copied() {
                    Some(Reverse(first)) if self.can_serve(day.policy, queue) => {
                        (best, at) = (best.min((first, queue)), at + 1)
                    }
                    _ => _ = self.stirred.swap_remove(at),
                }
            }
            let (entry, queue) = best;
            if queue != NONE {
                self.queues[queue as usize].pop();
                let node = self.arrivals[entry as u32 as usize];
                if self.is_there[node as usize] && !self.begin(day, node) {
                    self.passed_over.push((queue, entry));
                    continue;
                }
                // What was passed over for a guard may go now that the turn has moved on.
                if !day.policy.guards.is_empty() && day.policy.guards.contains_key(&node) {
                    self.stirred.extend(self.passed_over.iter().map(|passed| passed.0));
                    self.take_back();
                }
            }
        }
        self.take_back();
    }

    #[inline(always)]
    fn take_back(&mut self) {
        while let Some((queue, entry)) = self.passed_over.pop() {
            self.queues[queue as usize].push(Reverse(entry));
        }
    }

    /// Whether a queue has a team that is free and open. If not, it sees that it is asked again.
    #[inline(always)]
    fn can_serve(&mut self, policy: &Policy, number: u32) -> bool {
        let (plant, queue) = (&self.instance.plant, &policy.queues[number as usize]);
        let free = self.timelines.first_free(plant.class(&queue.mode)).max(self.now);
        let free = self.timelines.manned(plant, &queue.mode, free, queue.has_setup);
        let opens = if free > self.now { free } else { plant.opening(queue.hours, free, 1) };
        // A slot that is busy from the start has no event of its own.
        if opens > self.now && (free == self.now || free <= self.instance.last_ready) {
            self.alarm(number, opens);
        }
        opens == self.now
    }

    fn alarm(&mut self, queue: u32, time: Tick) {
        if std::mem::replace(&mut self.alarms[queue as usize], time) != time {
            self.post(time, OPENS | queue);
        }
    }

    /// Begins a node, or puts it off. It is false if the node stays in its queues.
    #[inline(always)]
    fn begin(&mut self, day: Day, at: u32) -> bool {
        let (instance, node) = (self.instance, self.instance.node(at));
        let (plant, options) = (&instance.plant, day.policy.options(at));
        let (mode, way) = (options[0].1, &plant.modes[options[0].1 as usize]);
        if options.len() > 1
            || node.terms.is_some()
            || !way.is_simple
            || way.crew > 0
            || !day.policy.guards.is_empty()
        {
            return self.begin_in_full(day, at);
        }
        let (class, mut best) = (plant.class(way), (Tick::MAX, 0));
        for (slot, own) in (class.slots.start..).zip(&self.timelines.slots[class.slots.clone()]) {
            let is_unfit = class.changeovers.is_some() & (own.family != node.family);
            best = best.min((
                own.free + (Tick::from(is_unfit) << 61) + (Tick::from(own.free > self.now) << 62),
                slot,
            ));
        }
        let work =
            Work::of(node, way, class.changeover(self.timelines.slots[best.1].family, node.family));
        let work = work.lasting(drawn(way.duration, day.factors[at as usize]));
        let run = Run { mode, ..plant.run(node, way, &Gate::at(self.now), self.now, work) };
        self.timelines.take(plant, node, &run, &[best.1 as u32]);
        self.teams[node.team.start as usize] = best.1 as u32;
        self.record(at, run);
        true
    }

    #[inline(never)]
    fn begin_in_full(&mut self, day: Day, at: u32) -> bool {
        let (instance, policy, node) = (self.instance, day.policy, self.instance.node(at));
        let (plant, gate) = (&instance.plant, self.gate(at));
        let mut later =
            self.timelines.stocked(plant, policy.load(at).map(|node| instance.node(node)));
        let mut best = None;
        for &(queue, mode) in
            policy.options(at).iter().filter(|_| later <= self.now).collect::<SmallVec<[_; 4]>>()
        {
            let class = plant.class(&plant.modes[mode as usize]);
            for slot in class
                .slots
                .clone()
                .filter(|&slot| self.timelines.slots[slot].free <= self.now)
                .collect::<SmallVec<[_; 8]>>()
            {
                let own = self.timelines.slots[slot];
                let rank = (class.changeovers.is_some() && own.family != node.family, own.free);
                if best.as_ref().is_none_or(|(least, _, _, _)| rank < *least) {
                    match self.team(policy, (at, &gate), (queue, mode), slot as u32) {
                        Ok((team, work)) => best = Some((rank, mode, team, work)),
                        Err(time) => later = later.max(time),
                    }
                }
            }
        }
        let Some((_, mode, team, work)) = best else {
            if later > self.now {
                self.is_there[at as usize] = false;
                self.post(later, READY | at);
            }
            return later > self.now;
        };
        let (way, mut load): (_, SmallVec<[u32; 4]>) =
            (&plant.modes[mode as usize], policy.load(at).collect());
        if policy.leaders[at as usize] == NONE && plant.class(way).capacity.is_some() {
            self.fill_up(day, &mut load, (mode, work));
        }
        let own = |node: u32| instance.same_mode(node, mode).unwrap_or(mode);
        let duration = |&node: &u32| {
            drawn(plant.modes[own(node) as usize].duration, day.factors[node as usize])
        };
        let run = plant.run(
            node,
            way,
            &gate,
            self.now,
            work.lasting(load.iter().map(duration).max().unwrap_or(0)),
        );
        self.timelines.take(plant, node, &Run { mode, ..run }, &team);
        if run.begin < run.set_up
            && run.set_up < run.finish
            && plant.crew(way).held < team.len() - 1
        {
            self.post(run.set_up, FREED | at);
        }
        for member in load {
            let joins = member != at;
            self.teams[instance.node(member).team()][..team.len()].copy_from_slice(&team);
            joins.then(|| self.timelines.take_stock(instance.node(member)));
            self.record(member, Run { mode: own(member), joins, ..run });
        }
        true
    }

    /// The team of a node on a free machine, and its work at the book's times. If it cannot begin
    /// now, the error has a time that it has to wait for, or 0 if it waits for an event.
    fn team(
        &mut self,
        policy: &Policy,
        (at, gate): (u32, &Gate),
        (queue, mode): (u32, u32),
        slot: u32,
    ) -> Result<(Team, Work), Tick> {
        let (instance, node, now) = (self.instance, self.instance.node(at), self.now);
        let (plant, way) = (&instance.plant, &instance.plant.modes[mode as usize]);
        let (class, crew, guard) = (plant.class(way), plant.crew(way), policy.guards.get(&at));
        if guard.map(|guard| guard.team[0]).or(node.machine()).is_some_and(|own| own != slot) {
            return Err(0);
        }
        let changeover = if node.is_running() {
            0
        } else {
            class.changeover(self.timelines.slots[slot as usize].family, node.family)
        };
        let work = policy.work(instance, at, mode, changeover);
        let has_setup = work.changeover + work.setup > 0;
        let opens = if has_setup {
            plant.opening(way.setup_hours, now, 1)
        } else {
            plant.opening(policy.queues[queue as usize].hours, now, 1)
        };
        if opens > now {
            self.alarm(queue, opens);
            return Err(0);
        }
        let run = plant.run(node, way, gate, now, work);
        if run.begin > now {
            return Err(run.begin);
        }
        let mut team = Team::new();
        for (place, class) in plant.team(way).enumerate() {
            let until = if place > crew.held { run.set_up } else { run.finish };
            let slots = match guard {
                _ if place == 0 => slot as usize..slot as usize + 1,
                Some(guard) => guard.team[place] as usize..guard.team[place] as usize + 1,
                None => plant.classes[class].slots.clone(),
            };
            let is_idle = place > crew.held && !has_setup || plant.classes[class].is_unlimited;
            let mut best = is_idle.then_some((0, slots.start as u32));
            for own in slots.filter(|_| !is_idle) {
                let free = self.timelines.slots[own].free;
                if free > now && free <= instance.last_ready {
                    self.alarm(queue, free);
                }
                if free <= now
                    && !team.contains(&(own as u32))
                    && self.may_take(policy, at, (own, way, place), until)
                {
                    best =
                        Some(best.map_or((free, own as u32), |best| best.min((free, own as u32))));
                }
            }
            team.push(best.ok_or(0)?.1);
        }
        Ok((team, work))
    }

    /// Whether a node that holds a slot `until` some time leaves its next guarded node unharmed.
    fn may_take(
        &mut self,
        policy: &Policy,
        node: u32,
        (slot, way, place): (usize, &Mode, usize),
        until: Tick,
    ) -> bool {
        let turns = &policy.turns[slot];
        while turns.get(self.turns[slot]).is_some_and(|&next| self.has_begun(next)) {
            self.turns[slot] += 1;
        }
        let Some(&next) = turns.get(self.turns[slot]).filter(|&&next| next != node) else {
            return true;
        };
        let (guard, family) = (&policy.guards[&next], |node| self.instance.node(node).family);
        let changeover = self.instance.plant.class(way).changeover(family(node), family(next));
        let is_set_up =
            place > 0 || guard.team[0] as usize != slot || changeover <= guard.changeover;
        !policy.guards.contains_key(&node) && until <= guard.begin && is_set_up
    }

    /// With no planned load, an oven also takes the other waiting steps that fit, by priority.
    fn fill_up(&self, day: Day, load: &mut SmallVec<[u32; 4]>, (mode, work): (u32, Work)) {
        let (instance, leader) = (self.instance, load[0]);
        let queue = day
            .policy
            .options(leader)
            .iter()
            .find(|option| option.1 == mode)
            .map_or(0, |option| option.0);
        for Reverse(entry) in
            self.queues[queue as usize].clone().into_sorted_vec().into_iter().rev()
        {
            let node = self.arrivals[entry as u32 as usize];
            let is_loose = self.is_there[node as usize]
                && day.policy.leaders[node as usize] == NONE
                && !load.contains(&node);
            if is_loose
                && instance.can_share(leader, node)
                && instance.node(node).setup <= work.setup
            {
                load.push(node);
                let stocked = self
                    .timelines
                    .stocked(&instance.plant, load.iter().map(|&node| instance.node(node)));
                if instance.loading(load, mode, 0).is_none() || stocked > self.now {
                    load.pop();
                }
            }
        }
    }

    #[inline(always)]
    fn record(&mut self, at: u32, run: Run) {
        let (instance, node) = (self.instance, self.instance.node(at));
        (self.runs[at as usize], self.marks[at as usize]) = (run, node.mark(&run));
        (self.awaited[at as usize], self.is_there[at as usize]) = (NONE, false);
        self.list.push(at);
        let mut freed = if node.is_join() { READY } else { FREED };
        for &next in instance.after.of(at) {
            self.awaited[next as usize] -= 1;
            if self.awaited[next as usize] == 0 {
                // A join only passes times on, and whatever follows it waits for those.
                match if instance.node(next).is_join() { self.now } else { self.gate(next).ready } {
                    ready if ready == run.finish && next == at + 1 && freed == FREED => {
                        freed = HANDED_ON
                    }
                    ready => self.post(ready.max(self.now), READY | next),
                }
            }
        }
        if freed != READY {
            self.post(run.finish, freed | at);
        }
    }
}

#[inline(always)]
fn drawn(duration: Tick, factor: f64) -> Tick {
    if factor == 1.0 { duration } else { (duration as f64 * factor + 0.5).min(1e17) as Tick }
}
