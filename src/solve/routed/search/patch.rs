//! Changes to a list. Each keeps every node after its predecessors.

use std::ops::Range;

use super::listing::Listing;
use crate::timing::Mode;

/// Nodes that replace a range of the list.
#[derive(Clone, Default)]
pub struct Patch {
    pub range: Range<usize>,
    pub nodes: Vec<u32>,
    /// The last place of the jobs that stand to gain.
    pub shown: usize,
    /// Nodes to put in, each with its time.
    lifted: Vec<(i64, u32)>,
    aside: Vec<u32>,
    /// A node or a class is marked if it has the stamp.
    node_marks: Vec<u64>,
    class_marks: Vec<u64>,
    stamp: u64,
    times: Vec<i64>,
}

impl Patch {
    pub fn new(listing: &Listing) -> Self {
        let (nodes, classes) = (listing.instance.nodes.len(), listing.instance.plant.classes.len());
        let (node_marks, class_marks) = (vec![0; nodes], vec![0; classes + 1]);
        Self { node_marks, class_marks, times: vec![0; nodes + 1], ..Self::default() }
    }

    /// Begins a change among some places.
    pub fn open(&mut self, listing: &Listing, range: Range<usize>) {
        self.nodes.clear();
        self.nodes.extend_from_slice(&listing.list()[range.clone()]);
        (self.shown, self.range) = (range.end, range);
    }

    /// Moves a node to the front of the patch, or else to its back. Those of its route that are in
    /// the way go along, and with `queues` so do those that they share other machines with.
    pub fn shift(&mut self, listing: &Listing, node: u32, to_front: bool, queues: bool) {
        let instance = listing.instance;
        let links = if to_front { &instance.before } else { &instance.after };
        let class_of =
            |node| (listing.timing(node).class as usize).min(instance.plant.classes.len());
        let Self { nodes, aside, node_marks, class_marks, stamp, .. } = self;
        *stamp += 1;
        node_marks[node as usize] = *stamp;
        aside.clear();
        if to_front {
            nodes.reverse();
        }
        let own = class_of(node);
        nodes.retain(|&at| {
            let goes =
                node_marks[at as usize] == *stamp || queues && class_marks[class_of(at)] == *stamp;
            if goes {
                links.of(at).iter().for_each(|&other| node_marks[other as usize] = *stamp);
                class_marks[class_of(at)] = if class_of(at) == own { 0 } else { *stamp };
                aside.push(at);
            }
            !goes
        });
        nodes.extend_from_slice(aside);
        if to_front {
            nodes.reverse();
        }
    }

    /// Puts each node before the one that has some place now. The places rise.
    pub fn reseat(&mut self, listing: &Listing, moved: impl Iterator<Item = (usize, u32)> + Clone) {
        self.open_jobs();
        for (place, node) in moved.clone() {
            let old = listing.place(node);
            self.node_marks[node as usize] = self.stamp;
            self.range =
                self.range.start.min(place).min(old)..self.range.end.max(place).max(old + 1);
        }
        self.nodes.clear();
        let mut moved = moved.peekable();
        for place in self.range.clone() {
            while let Some((_, node)) = moved.next_if(|next| next.0 <= place) {
                self.nodes.push(node);
            }
            let node = listing.list()[place];
            self.nodes.extend((self.node_marks[node as usize] != self.stamp).then_some(node));
        }
        self.nodes.extend(moved.map(|(_, node)| node));
        self.shown = self.range.end + 8;
    }

    /// Begins a change of whole jobs.
    pub fn open_jobs(&mut self) {
        self.stamp += 1;
        self.lifted.clear();
        (self.range, self.shown) = (Range { start: usize::MAX, end: 0 }, 0);
    }

    pub fn take_out(&mut self, listing: &Listing, job: usize) {
        for node in listing.instance.nodes_of(job).filter(|&node| listing.has(node)) {
            let place = listing.place(node);
            self.node_marks[node as usize] = self.stamp;
            self.range = self.range.start.min(place)..self.range.end.max(place + 1);
        }
    }

    /// Moves a job or puts it in. `wish` has each node and when it would be ready, and gives a time.
    /// Both are paced.
    pub fn put_in(&mut self, listing: &Listing, job: usize, mut wish: impl FnMut(u32, i64) -> i64) {
        let (instance, plant) = (listing.instance, &listing.instance.plant);
        self.take_out(listing, job);
        for at in instance.nodes_of(job) {
            let node = instance.node(at);
            let before = instance.before.of(at).iter().map(|&other| self.times[other as usize]);
            let ready = before.fold(node.release, i64::max);
            let wished = || plant.first_at(wish(at, plant.paced(ready)));
            let time = node.pin().unwrap_or_else(wished).max(ready);
            let sent = |mode: &Mode| plant.after(mode.hours, time, node.setup + mode.ahead);
            self.times[at as usize] = instance.modes(at).first().map_or(time, sent) + node.wait;
            self.lifted.push((time, at));
        }
    }

    /// Merges the jobs that were put in with the rest, by time.
    pub fn close_jobs(&mut self, listing: &Listing) {
        let Self { range, nodes, lifted, node_marks, stamp, .. } = self;
        lifted.sort_unstable();
        for &(time, _) in lifted.first().into_iter().chain(lifted.last()) {
            let place = listing.place_at(time);
            *range = range.start.min(place)..range.end.max(place);
        }
        nodes.clear();
        let mut lifted = lifted.iter().peekable();
        for &at in
            listing.list()[range.clone()].iter().filter(|&&at| node_marks[at as usize] != *stamp)
        {
            while let Some(&(_, node)) = lifted.next_if(|next| next.0 <= listing.begin(at)) {
                nodes.push(node);
            }
            nodes.push(at);
        }
        nodes.extend(lifted.map(|entry| entry.1));
        self.shown = range.end;
    }
}
