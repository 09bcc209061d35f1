//! The machines' sequences, and the longest paths to and from each node.

use std::ops::Range;

use crate::LeanSort;
use crate::solve::routed::instance::{Builder, Instance, Solution};
use crate::timing::{Mode, NONE};

/// What belongs to a node. There is one more, at which every sequence begins and ends.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Link {
    pub prev: u32,
    pub next: u32,
    /// Its neighbours on its route, or `NONE` if there are several or anything else to wait for.
    before: u32,
    after: u32,
    pub slot: u32,
    pub mode: u32,
    pub duration: i64,
    /// When it finishes, and the longest path from its start.
    pub finish: i64,
    pub tail: i64,
    /// The same of its route alone: when it is ready, and the longest path from its finish.
    pub ready: i64,
    pub rest: i64,
}

/// A node goes between two others on a slot.
#[derive(Clone, Copy)]
pub struct Move {
    pub node: u32,
    pub prev: u32,
    pub next: u32,
    pub slot: u32,
    pub mode: u32,
}

#[derive(Clone)]
pub struct Graph<'a> {
    pub instance: &'a Instance,
    pub links: Vec<Link>,
    /// The first node on each slot.
    pub firsts: Vec<u32>,
    /// The nodes, each after those that it waits for, and the place of each.
    pub list: Vec<u32>,
    pub places: Vec<u32>,
    /// For each order, what a path that ends with it counts more.
    pub leads: Vec<i64>,
    /// The places that may change. Finishes after it and tails before it are out of date.
    pub window: Range<usize>,
    /// The longest path through those.
    pub longest: i64,
    /// The nodes at which a path may enter the window. Any longest path has one of them.
    pub entries: Vec<u32>,
    aside: Vec<u32>,
    is_aside: Vec<bool>,
}

impl<'a> Graph<'a> {
    pub fn holds_all_rules(instance: &Instance) -> bool {
        let plant = &instance.plant;
        let is_plain = |mode: &Mode| {
            mode.is_simple
                && (mode.crew, mode.hours) == (0, NONE)
                && !plant.class(mode).is_unlimited
        };
        !instance.has_changeovers()
            && instance.places.is_none()
            && plant.modes.iter().all(is_plain)
            && instance.nodes.iter().all(|node| node.terms.is_none() && node.setup == 0)
            && instance.dues.iter().all(|due| due.limit.is_none())
    }

    pub fn new(instance: &'a Instance, start: &Solution) -> Self {
        let (end, slots) = (instance.nodes.len() as u32, instance.start.slots.len());
        let blank = Link { prev: end, next: end, slot: NONE, mode: NONE, ..Link::default() };
        let link = |at: u32| {
            let node = instance.node(at);
            let is_free =
                node.release <= instance.heads[at as usize].begin && instance.last_ready == 0;
            let before = match *instance.before.of(at) {
                [sole]
                    if is_free
                        && node.release <= instance.earliest(sole)
                        && instance.node(sole).wait == 0 =>
                {
                    sole
                }
                _ => NONE,
            };
            let after = match *instance.after.of(at) {
                [sole] if node.due == NONE && node.wait == 0 => sole,
                _ => NONE,
            };
            Link { before, after, ..blank }
        };
        let mut graph = Self {
            instance,
            links: (0..end).map(link).chain([blank]).collect(),
            firsts: vec![end; slots],
            list: start.by_time(instance),
            places: vec![0; end as usize + 1],
            leads: vec![0; instance.dues.len()],
            window: 0..end as usize,
            longest: 0,
            entries: Vec::new(),
            aside: Vec::new(),
            is_aside: vec![false; end as usize + 1],
        };
        let mut lasts = vec![end; slots];
        for place in 0..end {
            let node = graph.list[place as usize];
            graph.places[node as usize] = place;
            if let Some(&slot) = start.teams[instance.node(node).team()].first() {
                let prev = std::mem::replace(&mut lasts[slot as usize], node);
                graph.link(Move {
                    node,
                    prev,
                    next: end,
                    slot,
                    mode: start.runs[node as usize].mode,
                });
            }
        }
        graph.forward(0..end as usize);
        graph.open(0..end as usize);
        graph
    }

    pub fn solution(&self) -> Solution {
        let mut builder = Builder::new(self.instance);
        for &node in &self.list {
            let link = self.at(node);
            builder.push_team(node, link.mode, &[link.slot][..usize::from(link.slot != NONE)]);
        }
        builder.finish()
    }

    #[inline(always)]
    pub fn end(&self) -> u32 {
        self.list.len() as u32
    }

    #[inline(always)]
    pub fn at(&self, node: u32) -> &Link {
        &self.links[node as usize]
    }

    #[inline(always)]
    pub fn place(&self, node: u32) -> usize {
        self.places[node as usize] as usize
    }

    pub fn done(&self, node: u32) -> i64 {
        self.at(node).finish + self.instance.node(node).wait
    }

    /// The longest path through a node.
    #[inline(always)]
    pub fn through(&self, node: u32) -> i64 {
        let link = self.at(node);
        link.finish - link.duration + link.tail
    }

    /// Brings all finishes up to date.
    pub fn close(&mut self) {
        self.forward(self.window.end..self.list.len());
    }

    /// Goes on in another window, with the leads as they are now. It has to be closed.
    pub fn open(&mut self, window: Range<usize>) {
        self.backward(window.start..self.list.len());
        self.window = window;
        let nodes = self.list[self.window.clone()].iter().copied();
        self.entries = nodes.filter(|&node| self.is_entry(node)).collect();
        self.measure();
    }

    fn is_entry(&self, node: u32) -> bool {
        let is_outside = |near| near >= self.end() || self.place(near) < self.window.start;
        is_outside(self.at(node).prev) || is_outside(self.at(node).before)
    }

    /// Puts the list in order of time, so that a window is a span of time. It has to be closed.
    pub fn sort(&mut self) {
        let links = &self.links;
        self.list
            .lean_sort_by_key(|&node| links[node as usize].finish - links[node as usize].duration);
        (0..).zip(&self.list).for_each(|(place, &node)| self.places[node as usize] = place);
    }

    pub fn make(&mut self, chosen: Move) {
        let (Move { node, prev, next, .. }, old, end) = (chosen, *self.at(chosen.node), self.end());
        self.join(old.slot, old.prev, old.next);
        self.link(chosen);
        let own = self.place(node);
        let (first, last) = match prev != end && self.place(prev) > own {
            true => (own, self.place(prev)),
            false if next != end => (own.min(self.place(next)), own),
            false => (own, own),
        };
        // All that now waits for the first of these places goes after the last.
        let mut kept = first;
        for at in first..=last {
            let node = self.list[at];
            let mut before =
                self.instance.before.of(node).iter().chain([&self.links[node as usize].prev]);
            if at == first || before.any(|&other| self.is_aside[other as usize]) {
                self.is_aside[node as usize] = true;
                self.aside.push(node);
            } else {
                (self.list[kept], kept) = (node, kept + 1);
            }
        }
        self.list[kept..=last].copy_from_slice(&self.aside);
        self.aside.drain(..).for_each(|node| self.is_aside[node as usize] = false);
        (first..=last).for_each(|at| self.places[self.list[at] as usize] = at as u32);
        for near in [node, old.next] {
            if near != end && self.is_entry(near) && !self.entries.contains(&near) {
                self.entries.extend((self.place(near) < self.window.end).then_some(near));
            }
        }
        self.forward(first..self.window.end);
        self.backward(self.window.start..last + 1);
        self.measure();
    }

    fn join(&mut self, slot: u32, prev: u32, next: u32) {
        if prev == self.end() {
            self.firsts[slot as usize] = next;
        } else {
            self.links[prev as usize].next = next;
        }
        self.links[next as usize].prev = prev;
    }

    fn link(&mut self, Move { node, prev, next, slot, mode }: Move) {
        self.join(slot, prev, node);
        self.join(slot, node, next);
        let link = &mut self.links[node as usize];
        (link.slot, link.mode, link.duration) =
            (slot, mode, self.instance.plant.modes[mode as usize].duration);
    }

    fn measure(&mut self) {
        self.longest = self.entries.iter().map(|&node| self.through(node)).max().unwrap_or(0);
    }

    fn forward(&mut self, places: Range<usize>) {
        let (instance, links) = (self.instance, &mut self.links[..]);
        for &at in &self.list[places] {
            let link = &links[at as usize];
            let mut free = links[link.prev as usize].finish;
            let ready =
                links.get(link.before as usize).map(|before| before.finish).unwrap_or_else(|| {
                    free = instance
                        .start
                        .slots
                        .get(link.slot as usize)
                        .map_or(free, |slot| slot.free.max(free));
                    let done =
                        |&other: &u32| links[other as usize].finish + instance.node(other).wait;
                    instance
                        .before
                        .of(at)
                        .iter()
                        .map(done)
                        .fold(instance.node(at).release, i64::max)
                });
            let link = &mut links[at as usize];
            (link.ready, link.finish) = (ready, ready.max(free) + link.duration);
        }
    }

    fn backward(&mut self, places: Range<usize>) {
        let (instance, links) = (self.instance, &mut self.links[..]);
        for &at in self.list[places].iter().rev() {
            let link = &links[at as usize];
            let rest =
                links.get(link.after as usize).map(|after| after.tail).unwrap_or_else(|| {
                    let lead = self.leads.get(instance.node(at).due as usize).copied().unwrap_or(0);
                    let later =
                        instance.after.of(at).iter().map(|&other| links[other as usize].tail);
                    instance.node(at).wait + later.fold(lead, i64::max)
                });
            let queue = links[link.next as usize].tail;
            let link = &mut links[at as usize];
            (link.rest, link.tail) = (rest, rest.max(queue) + link.duration);
        }
    }
}
