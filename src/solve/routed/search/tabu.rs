//! A tabu search for the last finish, where no deadline can matter.
//!
//! Each machine has a sequence. A node on a longest path moves to the end of its block or into it,
//! as in Zhang and others' N7, or to another machine. Heads and tails estimate every move, and only
//! the best is made.

use fastrand::Rng;

use crate::solve::portfolio::tuning;
use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::timing::{Mode, NONE};

tuning! {
    /// A pair stays in its new order for this many moves, and up to as many again.
    tenure: f64 = 5.0,
    /// What each node on the longest path adds to that, and what a change of machine does.
    tenure_by_path: f64 = 0.05,
    tenure_of_machine: u64 = 10,
    /// The moves without gain after which the search goes back to its best plan.
    patience: u64 = 20_000,
    /// How far inside a long block a node is moved.
    reach: usize = 30,
    /// The entries in the table of forbidden pairs.
    table: usize = 1 << 14,
}

/// What belongs to a node. There is one more, at which every sequence begins and ends.
#[derive(Clone, Copy, Default)]
struct Link {
    prev: u32,
    next: u32,
    slot: u32,
    mode: u32,
    duration: i64,
    /// When it finishes, and the longest path from its start.
    finish: i64,
    tail: i64,
    /// The same of its route alone: when it is ready, and the longest path from its finish.
    ready: i64,
    rest: i64,
}

/// A node goes between two others on a slot.
#[derive(Clone, Copy)]
struct Move {
    node: u32,
    prev: u32,
    next: u32,
    slot: u32,
    mode: u32,
}

#[derive(Clone)]
struct Graph {
    links: Vec<Link>,
    /// The first node on each slot.
    firsts: Vec<u32>,
    /// The nodes, each after those that it waits for, and the place of each.
    list: Vec<u32>,
    places: Vec<u32>,
    makespan: i64,
}

#[derive(Clone)]
pub struct Tabu<'a> {
    instance: &'a Instance,
    end: u32,
    now: Graph,
    best: Graph,
    /// For a hash of each pair of nodes, the move until which the first may not precede the other.
    forbidden: Vec<u64>,
    moves: u64,
    gained_at: u64,
    rng: Rng,
    path: Vec<u32>,
    heads: Vec<i64>,
    aside: Vec<u32>,
    marks: Vec<u64>,
    /// The best move so far: whether it is forbidden, its estimate, and how many tie with it.
    choice: Option<((bool, i64), u32, Move)>,
    work: u64,
}

impl<'a> Tabu<'a> {
    /// Whether the graph holds all rules, and no plan that ends by `makespan` loses more than another.
    pub fn suits(instance: &Instance, makespan: i64) -> bool {
        let (plant, end) = (&instance.plant, instance.plant.time(makespan));
        let is_plain = |it: &Mode| {
            it.is_simple
                && (it.crew, it.hours) == (0, NONE)
                && !plant.classes[it.class as usize].is_unlimited
        };
        !instance.has_changeovers()
            && plant.modes.iter().all(is_plain)
            && instance.nodes.iter().all(|node| node.terms.is_none() && node.setup == 0)
            && instance.dues.iter().all(|due| due.limit.is_none())
            && instance
                .dues
                .iter()
                .all(|it| instance.loss(it, instance.earliest(it.node)) == instance.loss(it, end))
    }

    pub fn new(instance: &'a Instance, start: &Solution, seed: u64) -> Self {
        let (end, slots) = (instance.nodes.len() as u32, instance.start.slots.len());
        let blank = Link { prev: end, next: end, slot: NONE, mode: NONE, ..Link::default() };
        let (links, list) = (vec![blank; end as usize + 1], start.by_time(instance));
        let mut now = Graph {
            links,
            firsts: vec![end; slots],
            places: vec![0; end as usize + 1],
            list,
            makespan: 0,
        };
        let mut lasts = vec![end; slots];
        for place in 0..end {
            let node = now.list[place as usize];
            now.places[node as usize] = place;
            if let Some(&slot) = start.teams[instance.node(node).team()].first() {
                let prev = std::mem::replace(&mut lasts[slot as usize], node);
                now.link(
                    instance,
                    Move { node, prev, next: end, slot, mode: start.runs[node as usize].mode },
                );
            }
        }
        now.update(instance, 0, end as usize);
        Self {
            instance,
            end,
            best: now.clone(),
            now,
            forbidden: vec![0; TUNING.table],
            moves: 0,
            gained_at: 0,
            rng: Rng::with_seed(seed),
            path: Vec::new(),
            heads: Vec::new(),
            aside: Vec::new(),
            marks: vec![0; end as usize + 1],
            choice: None,
            work: 0,
        }
    }

    pub fn makespan(&self) -> i64 {
        self.best.makespan
    }

    pub fn solution(&self) -> Solution {
        let mut builder = Builder::new(self.instance);
        for &node in &self.best.list {
            let link = &self.best.links[node as usize];
            builder.push_team(node, link.mode, &[link.slot][..usize::from(link.slot != NONE)]);
        }
        builder.finish()
    }

    /// Takes up the best plan of another search.
    pub fn follow(&mut self, leader: &Self) {
        self.best.clone_from(&leader.best);
    }

    pub fn run(&mut self, work: u64) {
        let end = self.work + work;
        while self.work < end {
            self.moves += 1;
            if self.moves - self.gained_at > TUNING.patience {
                self.now.clone_from(&self.best);
                self.gained_at = self.moves;
            }
            self.find_a_longest_path();
            self.choose();
            self.work += self.end as u64 + 20;
            if let Some((_, _, chosen)) = self.choice.take() {
                self.make(chosen);
            }
            if self.now.makespan <= self.best.makespan {
                self.gained_at = if self.now.makespan < self.best.makespan {
                    self.moves
                } else {
                    self.gained_at
                };
                self.best.clone_from(&self.now);
            }
        }
    }

    fn at(&self, node: u32) -> &Link {
        &self.now.links[node as usize]
    }

    fn find_a_longest_path(&mut self) {
        let (instance, links, rng) = (self.instance, &self.now.links, &mut self.rng);
        let done = |node: u32| links[node as usize].finish + instance.node(node).wait;
        let mut one_of = |nodes: &mut dyn Iterator<Item = u32>| {
            (1..).zip(nodes).fold(None, |chosen, (seen, it)| {
                if seen == 1 || rng.u32(..seen) == 0 { Some(it) } else { chosen }
            })
        };
        let mut next = one_of(
            &mut instance.dues.iter().map(|it| it.node).filter(|&it| done(it) == self.now.makespan),
        );
        self.path.clear();
        while let Some(node) = next {
            self.path.push(node);
            let link = &links[node as usize];
            let begin = link.finish - link.duration;
            let queued =
                Some(link.prev).filter(|&it| it != self.end && links[it as usize].finish == begin);
            next = one_of(
                &mut instance
                    .before
                    .of(node)
                    .iter()
                    .copied()
                    .filter(|&it| done(it) == begin)
                    .chain(queued),
            );
        }
        self.path.reverse();
    }

    fn choose(&mut self) {
        let (path, mut first) = (std::mem::take(&mut self.path), 0);
        for end in 1..=path.len() {
            if path.get(end).is_some_and(|&it| self.at(it).prev == path[end - 1]) {
                continue;
            }
            let (block, last) = (&path[first..end], end - first - 1);
            let is_early = first == 0 && self.at(path[0]).finish == self.at(path[0]).duration;
            for at in 1..=last {
                let (front, back) = (&block[..=at], &block[at - 1..]);
                if !is_early || at == last {
                    self.weigh_shift(front, true);
                    if (2..TUNING.reach).contains(&at) && at < last {
                        self.weigh_shift(front, false);
                    }
                }
                if (end < path.len() || at == 1) && (at < last || last > 1 || is_early) {
                    self.weigh_shift(back, false);
                    if (3..TUNING.reach).contains(&back.len()) && at > 1 {
                        self.weigh_shift(back, true);
                    }
                }
            }
            first = end;
        }
        path.iter().for_each(|&node| self.weigh_other_machines(node));
        self.path = path;
    }

    /// Whether no path can lead from the route after `node` to `other`.
    fn may_follow(&self, node: u32, other: u32) -> bool {
        let (own, other_link) = (self.instance.after.of(node), self.at(other));
        let is_clear = |&it: &u32| {
            let link = self.at(it);
            it != other
                && (link.finish > other_link.finish - other_link.duration
                    || link.tail - link.duration < other_link.tail)
        };
        other == self.end || own.iter().all(is_clear)
    }

    /// Whether no path can lead from `other` to the route before `node`.
    fn may_precede(&self, node: u32, other: u32) -> bool {
        let (own, other_link) = (self.instance.before.of(node), self.at(other));
        let is_clear = |&it: &u32| {
            let link = self.at(it);
            it != other
                && (other_link.finish > link.finish - link.duration
                    || other_link.tail - other_link.duration < link.tail)
        };
        other == self.end || own.iter().all(is_clear)
    }

    fn entry(&self, first: u32, second: u32) -> usize {
        let hash = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> 40) as usize % TUNING.table
    }

    fn is_forbidden(&self, first: u32, second: u32) -> bool {
        self.forbidden[self.entry(first, second)] > self.moves
    }

    fn free_after(&self, prev: u32, slot: u32) -> i64 {
        self.at(prev).finish.max(self.instance.start.slots[slot as usize].free)
    }

    /// Moves the last node of a run on one machine to its front, or else the first to its back.
    fn weigh_shift(&mut self, run: &[u32], to_front: bool) {
        let (first, last) = (run[0], run[run.len() - 1]);
        let (node, others) =
            if to_front { (last, &run[..run.len() - 1]) } else { (first, &run[1..]) };
        if !if to_front { self.may_precede(node, first) } else { self.may_follow(node, last) } {
            return;
        }
        let before = self.at(first).prev;
        let after = self.at(last).next;
        let &Link { slot, mode, .. } = self.at(node);
        let nth = |at: usize| match to_front {
            true => at.checked_sub(1).map_or(node, |at| others[at]),
            false => others.get(at).copied().unwrap_or(node),
        };
        let (mut free, links) = (self.free_after(before, slot), &self.now.links);
        self.heads.clear();
        self.heads.extend((0..run.len()).map(|at| {
            let link = &links[nth(at) as usize];
            free = free.max(link.ready) + link.duration;
            free
        }));
        let (mut tail, mut longest) = (links[after as usize].tail, 0);
        for (at, &finish) in self.heads.iter().enumerate().rev() {
            let link = &links[nth(at) as usize];
            longest = longest.max(finish + tail.max(link.rest));
            tail = tail.max(link.rest) + link.duration;
        }
        self.work += run.len() as u64 + 4;
        let is_forbidden = |this: &Self| {
            others.iter().any(|&it| {
                if to_front { this.is_forbidden(node, it) } else { this.is_forbidden(it, node) }
            })
        };
        let (prev, next) = if to_front { (before, first) } else { (last, after) };
        self.consider(longest, is_forbidden, Move { node, prev, next, slot, mode });
    }

    fn weigh_other_machines(&mut self, node: u32) {
        let (instance, link) = (self.instance, *self.at(node));
        for (mode, way) in instance.node(node).modes.clone().zip(instance.modes(node)) {
            for slot in instance.plant.classes[way.class as usize].slots.clone().map(|it| it as u32)
            {
                let (mut prev, mut next) = (self.end, self.now.firsts[slot as usize]);
                while slot != link.slot && self.may_follow(node, prev) {
                    self.work += 2;
                    let is_useful = next == self.end || self.at(next).finish > link.ready;
                    if is_useful && self.may_precede(node, next) {
                        let begin = self.free_after(prev, slot).max(link.ready);
                        let longest = begin + way.duration + self.at(next).tail.max(link.rest);
                        let is_forbidden =
                            |this: &Self| this.is_forbidden(node, this.end + 1 + slot);
                        self.consider(longest, is_forbidden, Move { node, prev, next, slot, mode });
                        if self.at(next).tail <= link.rest {
                            break;
                        }
                    }
                    if next == self.end {
                        break;
                    }
                    (prev, next) = (next, self.at(next).next);
                }
            }
        }
    }

    fn consider(&mut self, estimate: i64, is_forbidden: impl Fn(&Self) -> bool, candidate: Move) {
        if self.choice.is_some_and(|it| it.0 < (false, estimate)) {
            return;
        }
        // If all are forbidden, any will do.
        let is_forbidden = estimate >= self.best.makespan && is_forbidden(self);
        let rank = (is_forbidden, if is_forbidden { 0 } else { estimate });
        match &mut self.choice {
            Some((least, _, _)) if *least < rank => {}
            Some((least, ties, chosen)) if *least == rank => {
                *ties += 1;
                *chosen = if self.rng.u32(..*ties) == 0 { candidate } else { *chosen };
            }
            choice => *choice = Some((rank, 1, candidate)),
        }
    }

    fn make(&mut self, chosen: Move) {
        let (Move { node, prev, next, slot, .. }, old) = (chosen, *self.at(chosen.node));
        let tenure = TUNING.tenure + TUNING.tenure_by_path * self.path.len() as f64;
        let until = self.moves + (tenure * (1.0 + self.rng.f64())) as u64;
        let place = |graph: &Graph, node: u32| graph.places[node as usize] as usize;
        let is_forward = prev != self.end && place(&self.now, prev) > place(&self.now, node);
        let mut other = if slot != old.slot {
            self.end
        } else if is_forward {
            old.next
        } else {
            next
        };
        while other != self.end && other != if is_forward { next } else { node } {
            let entry = if is_forward { self.entry(node, other) } else { self.entry(other, node) };
            (self.forbidden[entry], other) = (until, self.at(other).next);
        }
        if slot != old.slot {
            let entry = self.entry(node, self.end + 1 + old.slot);
            self.forbidden[entry] = until + TUNING.tenure_of_machine;
        }
        let now = &mut self.now;
        now.join(old.slot, old.prev, old.next);
        now.link(self.instance, chosen);
        let own = place(now, node);
        let (first, last) = match is_forward {
            true => (own, place(now, prev)),
            false if next != self.end => (own.min(place(now, next)), own),
            false => (own, own),
        };
        // All that now waits for the first of these places goes after the last.
        self.aside.clear();
        self.marks[now.list[first] as usize] = self.moves;
        let mut kept = first;
        for at in first..=last {
            let node = now.list[at];
            if self.marks[node as usize] == self.moves {
                let later =
                    self.instance.after.of(node).iter().chain([&now.links[node as usize].next]);
                later.for_each(|&it| self.marks[it as usize] = self.moves);
                self.aside.push(node);
            } else {
                (now.list[kept], kept) = (node, kept + 1);
            }
        }
        now.list[kept..=last].copy_from_slice(&self.aside);
        (first..=last).for_each(|at| now.places[now.list[at] as usize] = at as u32);
        now.update(self.instance, first, last + 1);
    }
}

impl Graph {
    fn join(&mut self, slot: u32, prev: u32, next: u32) {
        let end = self.list.len() as u32;
        *if prev == end {
            &mut self.firsts[slot as usize]
        } else {
            &mut self.links[prev as usize].next
        } = next;
        self.links[next as usize].prev = prev;
    }

    fn link(&mut self, instance: &Instance, Move { node, prev, next, slot, mode }: Move) {
        self.join(slot, prev, node);
        self.join(slot, node, next);
        let link = &mut self.links[node as usize];
        (link.slot, link.mode, link.duration) =
            (slot, mode, instance.plant.modes[mode as usize].duration);
    }

    /// Works out the heads from one place on, and the tails up to another.
    fn update(&mut self, instance: &Instance, first: usize, end: usize) {
        let links = &mut self.links;
        for &at in &self.list[first..] {
            let (node, link) = (instance.node(at), &links[at as usize]);
            let done = |&it: &u32| links[it as usize].finish + instance.node(it).wait;
            let ready = instance.before.of(at).iter().map(done).fold(node.release, i64::max);
            let opens = instance.start.slots.get(link.slot as usize).map_or(0, |slot| slot.free);
            let finish = ready.max(opens).max(links[link.prev as usize].finish) + link.duration;
            (links[at as usize].ready, links[at as usize].finish) = (ready, finish);
        }
        for &at in self.list[..end].iter().rev() {
            let later = instance.after.of(at).iter().map(|&it| links[it as usize].tail);
            let rest = instance.node(at).wait + later.fold(0, i64::max);
            let link = &links[at as usize];
            let tail = rest.max(links[link.next as usize].tail) + link.duration;
            (links[at as usize].rest, links[at as usize].tail) = (rest, tail);
        }
        let done = |node: u32| links[node as usize].finish + instance.node(node).wait;
        self.makespan = instance.dues.iter().map(|due| done(due.node)).max().unwrap_or(0);
    }
}
