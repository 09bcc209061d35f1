//! One move after another, each on a longest path.
//!
//! A node moves to the end of its block or into it, as in Zhang and others' N7, or to another
//! machine. Heads and tails estimate every move, and only the best is made.

use fastrand::Rng;

use super::graph::{Graph, Link, Move};
use crate::solve::driver::tuning;

tuning! {
    /// What each node on the longest path adds to a tenure, and what a change of machine does.
    tenure_by_path: f64 = 0.05,
    tenure_of_machine: u64 = 10,
    /// How far inside a long block a node is moved.
    reach: usize = 30,
    /// The entries in the table of forbidden pairs.
    table: usize = 1 << 14,
}

#[derive(Clone)]
pub struct Walk<'a> {
    pub graph: Graph<'a>,
    /// A move that promises less than this is never forbidden.
    pub record: i64,
    pub moves: u64,
    pub work: u64,
    pub rng: Rng,
    /// A pair stays in its new order for this many moves, and up to as many again.
    tenure: f64,
    /// For a hash of each pair of nodes, the move until which the first may not precede the other.
    forbidden: Vec<u64>,
    path: Vec<u32>,
    heads: Vec<i64>,
    /// The best move so far: whether it is forbidden, its estimate, and how many tie with it.
    choice: Option<((bool, i64), u32, Move)>,
}

impl<'a> Walk<'a> {
    pub fn new(graph: Graph<'a>, tenure: f64, seed: u64) -> Self {
        Self {
            record: graph.longest,
            graph,
            moves: 0,
            work: 0,
            rng: Rng::with_seed(seed),
            tenure,
            forbidden: vec![0; TUNING.table],
            path: Vec::new(),
            heads: Vec::new(),
            choice: None,
        }
    }

    /// Makes a move, if there is one. Returns the node at which its path ended.
    pub fn step(&mut self) -> u32 {
        self.moves += 1;
        let last = self.find_a_longest_path();
        self.choose();
        self.work += self.graph.window.len() as u64 / 2 + 20;
        if let Some((_, _, chosen)) = self.choice.take() {
            self.forbid_return(chosen);
            self.graph.make(chosen);
        }
        last
    }

    /// The `path` gets as much of it as is in the window.
    fn find_a_longest_path(&mut self) -> u32 {
        let Self { graph, rng, path, .. } = self;
        let (instance, end, window) = (graph.instance, graph.end(), &graph.window);
        let mut one_of = |nodes: &mut dyn Iterator<Item = u32>| {
            let keep = |chosen, (seen, node)| {
                if seen == 1 || rng.u32(..seen) == 0 { Some(node) } else { chosen }
            };
            (1..).zip(nodes).fold(None, keep)
        };
        let nodes = graph.entries.iter().copied();
        let middle = one_of(&mut nodes.filter(|&node| graph.through(node) == graph.longest));
        let (mut next, mut last) = (middle, end);
        path.clear();
        while let Some(node) = next.filter(|&node| graph.place(node) >= window.start) {
            path.push(node);
            let link = graph.at(node);
            let begin = link.finish - link.duration;
            let queued =
                Some(link.prev).filter(|&prev| prev != end && graph.at(prev).finish == begin);
            let before = instance.before.of(node).iter().copied();
            next = one_of(&mut before.filter(|&other| graph.done(other) == begin).chain(queued));
        }
        path.reverse();
        next = path.pop();
        while let Some(node) = next {
            path.extend((graph.place(node) < window.end).then_some(node));
            let link = graph.at(node);
            let (left, wait) = (link.tail - link.duration, instance.node(node).wait);
            let queued = Some(link.next).filter(|&next| next != end && graph.at(next).tail == left);
            let after = instance.after.of(node).iter().copied();
            next = one_of(
                &mut after.filter(|&other| wait + graph.at(other).tail == left).chain(queued),
            );
            last = node;
        }
        last
    }

    fn choose(&mut self) {
        let (path, mut first) = (std::mem::take(&mut self.path), 0);
        for end in 1..=path.len() {
            if path.get(end).is_some_and(|&near| self.graph.at(near).prev == path[end - 1]) {
                continue;
            }
            let (block, last) = (&path[first..end], end - first - 1);
            let is_early =
                first == 0 && self.graph.at(path[0]).finish == self.graph.at(path[0]).duration;
            let is_last = end == path.len() && self.graph.at(path[end - 1]).rest == 0;
            for at in 1..=last {
                let (front, back) = (&block[..=at], &block[at - 1..]);
                if !is_early || at == last {
                    self.weigh_shift(front, true);
                    if (2..TUNING.reach).contains(&at) && at < last {
                        self.weigh_shift(front, false);
                    }
                }
                if (!is_last || at == 1) && (at < last || last > 1 || is_early) {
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
        let (own, other_link) = (self.graph.instance.after.of(node), self.graph.at(other));
        let is_clear = |&near: &u32| {
            let link = self.graph.at(near);
            near != other
                && (self.graph.place(near) > self.graph.place(other)
                    || link.finish > other_link.finish - other_link.duration
                    || link.tail - link.duration < other_link.tail)
        };
        other == self.graph.end() || own.iter().all(is_clear)
    }

    /// Whether no path can lead from `other` to the route before `node`.
    fn may_precede(&self, node: u32, other: u32) -> bool {
        let (own, other_link) = (self.graph.instance.before.of(node), self.graph.at(other));
        let is_clear = |&near: &u32| {
            let link = self.graph.at(near);
            near != other
                && (self.graph.place(near) < self.graph.place(other)
                    || other_link.finish > link.finish - link.duration
                    || other_link.tail - other_link.duration < link.tail)
        };
        other == self.graph.end() || own.iter().all(is_clear)
    }

    fn entry(&self, first: u32, second: u32) -> usize {
        let hash = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> 40) as usize % TUNING.table
    }

    fn is_forbidden(&self, first: u32, second: u32) -> bool {
        self.forbidden[self.entry(first, second)] > self.moves
    }

    fn free_after(&self, prev: u32, slot: u32) -> i64 {
        self.graph.at(prev).finish.max(self.graph.instance.start.slots[slot as usize].free)
    }

    /// Moves the last node of a run on one machine to its front, or else the first to its back.
    fn weigh_shift(&mut self, run: &[u32], to_front: bool) {
        let (first, last) = (run[0], run[run.len() - 1]);
        let (node, others) =
            if to_front { (last, &run[..run.len() - 1]) } else { (first, &run[1..]) };
        if !if to_front { self.may_precede(node, first) } else { self.may_follow(node, last) } {
            return;
        }
        let before = self.graph.at(first).prev;
        let after = self.graph.at(last).next;
        let &Link { slot, mode, .. } = self.graph.at(node);
        let nth = |at: usize| match to_front {
            true => at.checked_sub(1).map_or(node, |at| others[at]),
            false => others.get(at).copied().unwrap_or(node),
        };
        let (mut free, links) = (self.free_after(before, slot), &self.graph.links);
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
            others.iter().any(|&near| {
                if to_front { this.is_forbidden(node, near) } else { this.is_forbidden(near, node) }
            })
        };
        let (prev, next) = if to_front { (before, first) } else { (last, after) };
        self.consider(longest, is_forbidden, Move { node, prev, next, slot, mode });
    }

    fn weigh_other_machines(&mut self, node: u32) {
        let (instance, link) = (self.graph.instance, *self.graph.at(node));
        for (mode, way) in instance.node(node).modes.clone().zip(instance.modes(node)) {
            for slot in
                instance.plant.classes[way.class as usize].slots.clone().map(|slot| slot as u32)
            {
                let (mut prev, mut next) = (self.graph.end(), self.graph.firsts[slot as usize]);
                while slot != link.slot && self.may_follow(node, prev) {
                    self.work += 2;
                    let is_useful =
                        next == self.graph.end() || self.graph.at(next).finish > link.ready;
                    if is_useful && self.may_precede(node, next) {
                        let begin = self.free_after(prev, slot).max(link.ready);
                        let longest =
                            begin + way.duration + self.graph.at(next).tail.max(link.rest);
                        let is_forbidden =
                            |this: &Self| this.is_forbidden(node, this.graph.end() + 1 + slot);
                        self.consider(longest, is_forbidden, Move { node, prev, next, slot, mode });
                        if self.graph.at(next).tail <= link.rest {
                            break;
                        }
                    }
                    if next == self.graph.end() {
                        break;
                    }
                    (prev, next) = (next, self.graph.at(next).next);
                }
            }
        }
    }

    fn consider(&mut self, estimate: i64, is_forbidden: impl Fn(&Self) -> bool, candidate: Move) {
        if self.choice.is_some_and(|choice| choice.0 < (false, estimate)) {
            return;
        }
        // If all are forbidden, any will do.
        let is_forbidden = estimate >= self.record && is_forbidden(self);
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

    fn forbid_return(&mut self, Move { node, prev, next, slot, .. }: Move) {
        let (old, end) = (*self.graph.at(node), self.graph.end());
        let tenure = self.tenure + TUNING.tenure_by_path * self.path.len() as f64;
        let until = self.moves + (tenure * (1.0 + self.rng.f64())) as u64;
        if slot != old.slot {
            let entry = self.entry(node, end + 1 + old.slot);
            return self.forbidden[entry] = until + TUNING.tenure_of_machine;
        }
        let is_forward = prev != end && self.graph.place(prev) > self.graph.place(node);
        let (mut other, stop) = if is_forward { (old.next, next) } else { (next, node) };
        while other != end && other != stop {
            let entry = if is_forward { self.entry(node, other) } else { self.entry(other, node) };
            (self.forbidden[entry], other) = (until, self.graph.at(other).next);
        }
    }
}
