//! The routes that a machine may take, as paths in an acyclic graph.
//!
//! A vertex is a state of a machine. An arc makes one order, or waits. A path begins at its bank's
//! root and ends anywhere, and it may make an order more than once.

use std::ops::Range;

use crate::columns::RowSet;

/// An order is its place among the open ones. An arc with this number makes none.
pub const WAIT: u8 = u8::MAX;

/// By order. That of [`WAIT`] is 0.
pub type Fees = [i64; 256];

#[derive(Clone, Copy)]
pub struct Link {
    pub cost: i64,
    pub to: u32,
    pub order: u8,
}

/// An order, and the moment at which it is finished.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stop {
    pub order: u8,
    pub moment: u32,
}

/// Arcs lead to higher vertices. Of a vertex's arcs, only the last may wait.
pub struct Network {
    pub arcs: Vec<Link>,
    /// By vertex: where its arcs begin. One more entry ends the last.
    firsts: Vec<u32>,
    pub moments: Vec<u32>,
    /// By bank.
    pub roots: Vec<u32>,
}

impl Network {
    pub fn new() -> Self {
        Self { arcs: Vec::new(), firsts: vec![0], moments: Vec::new(), roots: Vec::new() }
    }

    pub fn vertices(&self) -> usize {
        self.moments.len()
    }

    /// Adds a vertex, which has the arcs that were pushed since the last.
    pub fn close_vertex(&mut self, moment: u32) {
        self.firsts.push(self.arcs.len() as u32);
        self.moments.push(moment);
    }

    /// The steps that [`Self::onward`] takes.
    pub fn steps(&self) -> u64 {
        (self.arcs.len() / 2 + self.vertices()) as u64
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.arcs[..]) + 8 * self.vertices()
    }

    #[inline(always)]
    fn span(&self, vertex: usize) -> Range<usize> {
        self.firsts[vertex] as usize..self.firsts[vertex + 1] as usize
    }

    #[inline(always)]
    pub fn from(&self, vertex: usize) -> &[Link] {
        &self.arcs[self.span(vertex)]
    }

    pub fn stop(&self, arc: &Link) -> Stop {
        Stop { order: arc.order, moment: self.moments[arc.to as usize] }
    }

    /// Sets `least` to the least that a path from each vertex costs, less its fees.
    pub fn onward(&self, fees: &Fees, least: &mut Vec<i64>) {
        least.resize(self.vertices(), 0);
        let least = &mut least[..];
        for vertex in (0..least.len()).rev() {
            let by = |arc: &Link| arc.net(fees) + least[arc.to as usize];
            least[vertex] = self.from(vertex).iter().map(by).fold(0, i64::min);
        }
    }

    /// A bank's cheapest path and its cost, given what [`Self::onward`] found.
    pub fn cheapest(&self, bank: usize, fees: &Fees, onward: &[i64]) -> (Vec<Stop>, i64) {
        let (mut vertex, mut stops, mut cost) = (self.roots[bank] as usize, Vec::new(), 0);
        while onward[vertex] < 0 {
            let is_best = |arc: &&Link| arc.net(fees) + onward[arc.to as usize] == onward[vertex];
            let Some(arc) = self.from(vertex).iter().find(is_best) else { break };
            stops.extend((arc.order != WAIT).then(|| self.stop(arc)));
            (vertex, cost) = (arc.to as usize, cost + arc.cost);
        }
        (stops, cost)
    }

    /// A path that makes as many of `wanted` as it can, at their old moments where it can.
    pub fn follow(&self, bank: usize, wanted: impl Iterator<Item = Stop>) -> (Vec<Stop>, i64) {
        let (mut vertex, mut stops, mut cost) = (self.roots[bank] as usize, Vec::new(), 0);
        let waited = |&vertex: &usize| {
            self.from(vertex).last().filter(|arc| arc.order == WAIT).map(|arc| arc.to as usize)
        };
        for stop in wanted {
            let mut ways = std::iter::successors(Some(vertex), waited)
                .filter_map(|at| self.from(at).iter().find(|arc| arc.order == stop.order));
            let Some(first) = ways.next() else { continue };
            let is_in_time = |arc: &&Link| self.stop(arc) >= stop;
            let old = [first].into_iter().chain(ways).find(is_in_time);
            let arc = old.filter(|arc| self.stop(arc) == stop).unwrap_or(first);
            stops.push(self.stop(arc));
            (vertex, cost) = (arc.to as usize, cost + arc.cost);
        }
        (stops, cost)
    }

    /// The arcs on some path that costs at most `spare` more than its bank's cheapest.
    pub fn within(&self, spare: i64, fees: &Fees, onward: &[i64]) -> RowSet {
        let (mut near, mut behind) = (RowSet::none(self.arcs.len()), vec![None; self.vertices()]);
        self.roots.iter().for_each(|&root| behind[root as usize] = Some(-onward[root as usize]));
        for vertex in 0..self.vertices() {
            let Some(so_far) = behind[vertex] else { continue };
            for (at, arc) in self.span(vertex).zip(self.from(vertex)) {
                let (sum, to) = (so_far + arc.net(fees), arc.to as usize);
                if sum + onward[to] <= spare {
                    near.insert(at);
                    behind[to] = Some(behind[to].map_or(sum, |other: i64| other.min(sum)));
                }
            }
        }
        near
    }

    /// The `live` arcs, in their sequence, and only the vertices that they or the roots need.
    pub fn only(&self, live: &RowSet) -> Self {
        let (mut part, mut numbers) = (Self::new(), vec![None; self.vertices()]);
        self.roots.iter().for_each(|&root| numbers[root as usize] = Some(0));
        part.arcs.reserve_exact(live.count());
        for vertex in 0..self.vertices() {
            let before = part.arcs.len();
            for at in self.span(vertex).filter(|&at| live.contains(at)) {
                part.arcs.push(self.arcs[at]);
                numbers[self.arcs[at].to as usize] = Some(0);
            }
            if numbers[vertex].is_some() || part.arcs.len() > before {
                numbers[vertex] = Some(part.vertices() as u32);
                part.close_vertex(self.moments[vertex]);
            }
        }
        part.roots.clone_from(&self.roots);
        part.renumber(|vertex| numbers[vertex].unwrap_or_default());
        part
    }

    /// Replaces the numbers by which the arcs and the roots have known the vertices.
    pub fn renumber(&mut self, number: impl Fn(usize) -> u32) {
        let vertices = self.arcs.iter_mut().map(|arc| &mut arc.to).chain(&mut self.roots);
        vertices.for_each(|vertex| *vertex = number(*vertex as usize));
    }
}

impl Link {
    #[inline(always)]
    pub fn net(&self, fees: &Fees) -> i64 {
        self.cost - fees[self.order as usize]
    }
}
