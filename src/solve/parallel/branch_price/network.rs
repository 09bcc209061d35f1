//! The sequences that a machine may take, as paths in an acyclic graph.
//!
//! A vertex is a state of a machine. An edge makes one order, or waits. A path begins at its class's
//! root and ends anywhere, and it may make an order more than once.

use std::ops::Range;

use crate::columns::RowSet;

/// An order is its place among the open ones. An edge with this number makes none.
pub const WAIT: u8 = u8::MAX;

/// By order. That of [`WAIT`] is 0.
pub type Duals = [i64; 256];

#[derive(Clone, Copy)]
pub struct Edge {
    pub cost: i64,
    pub to: u32,
    pub order: u8,
}

/// An order, and the moment at which it is finished.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Visit {
    pub order: u8,
    pub moment: u32,
}

/// Edges lead to higher vertices. Those of a vertex that wait come last.
pub struct Network {
    pub edges: Vec<Edge>,
    /// By vertex: where its edges begin. One more entry ends the last.
    firsts: Vec<u32>,
    pub moments: Vec<u32>,
    /// By class.
    pub roots: Vec<u32>,
}

impl Network {
    pub fn new() -> Self {
        Self { edges: Vec::new(), firsts: vec![0], moments: Vec::new(), roots: Vec::new() }
    }

    pub fn vertices(&self) -> usize {
        self.moments.len()
    }

    /// Adds a vertex, which has the edges that were pushed since the last.
    pub fn close_vertex(&mut self, moment: u32) {
        self.firsts.push(self.edges.len() as u32);
        self.moments.push(moment);
    }

    /// The steps that [`Self::onward`] takes.
    pub fn steps(&self) -> u64 {
        (self.edges.len() / 2 + self.vertices()) as u64
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.edges[..]) + 8 * self.vertices()
    }

    #[inline(always)]
    fn span(&self, vertex: usize) -> Range<usize> {
        self.firsts[vertex] as usize..self.firsts[vertex + 1] as usize
    }

    #[inline(always)]
    pub fn from(&self, vertex: usize) -> &[Edge] {
        &self.edges[self.span(vertex)]
    }

    pub fn visit(&self, edge: &Edge) -> Visit {
        Visit { order: edge.order, moment: self.moments[edge.to as usize] }
    }

    /// Sets `least` to the least that a path from each vertex costs, less its duals.
    pub fn onward(&self, duals: &Duals, least: &mut Vec<i64>) {
        least.resize(self.vertices(), 0);
        let least = &mut least[..];
        for vertex in (0..least.len()).rev() {
            let by = |edge: &Edge| edge.net(duals) + least[edge.to as usize];
            least[vertex] = self.from(vertex).iter().map(by).fold(0, i64::min);
        }
    }

    /// A class's cheapest path and its cost, given what [`Self::onward`] found.
    pub fn cheapest(&self, class: usize, duals: &Duals, onward: &[i64]) -> (Vec<Visit>, i64) {
        let (mut vertex, mut visits, mut cost) = (self.roots[class] as usize, Vec::new(), 0);
        while onward[vertex] < 0 {
            let is_best =
                |edge: &&Edge| edge.net(duals) + onward[edge.to as usize] == onward[vertex];
            let Some(edge) = self.from(vertex).iter().find(is_best) else { break };
            visits.extend((edge.order != WAIT).then(|| self.visit(edge)));
            (vertex, cost) = (edge.to as usize, cost + edge.cost);
        }
        (visits, cost)
    }

    /// A path that makes as many of `wanted` as it can, at their old moments where it can.
    pub fn follow(&self, class: usize, wanted: impl Iterator<Item = Visit>) -> (Vec<Visit>, i64) {
        let (mut vertex, mut visits, mut cost) = (self.roots[class] as usize, Vec::new(), 0);
        for visit in wanted {
            let mut reached = vec![vertex];
            let waited = std::iter::from_fn(|| {
                let at = reached.pop()?;
                let waits = self.from(at).iter().rev().take_while(|edge| edge.order == WAIT);
                reached.extend(waits.map(|edge| edge.to as usize));
                Some(at)
            });
            let mut ways =
                waited.filter_map(|at| self.from(at).iter().find(|edge| edge.order == visit.order));
            let Some(first) = ways.next() else { continue };
            let is_in_time = |edge: &&Edge| self.visit(edge) >= visit;
            let old = [first].into_iter().chain(ways).find(is_in_time);
            let edge = old.filter(|edge| self.visit(edge) == visit).unwrap_or(first);
            visits.push(self.visit(edge));
            (vertex, cost) = (edge.to as usize, cost + edge.cost);
        }
        (visits, cost)
    }

    /// The edges on some path that costs at most `spare` more than its class's cheapest.
    pub fn within(&self, spare: i64, duals: &Duals, onward: &[i64]) -> RowSet {
        let (mut near, mut behind) = (RowSet::none(self.edges.len()), vec![None; self.vertices()]);
        self.roots.iter().for_each(|&root| behind[root as usize] = Some(-onward[root as usize]));
        for vertex in 0..self.vertices() {
            let Some(so_far) = behind[vertex] else { continue };
            for (at, edge) in self.span(vertex).zip(self.from(vertex)) {
                let (sum, to) = (so_far + edge.net(duals), edge.to as usize);
                if sum + onward[to] <= spare {
                    near.insert(at);
                    behind[to] = Some(behind[to].map_or(sum, |other: i64| other.min(sum)));
                }
            }
        }
        near
    }

    /// The `live` edges, in their sequence, and only the vertices that they or the roots need.
    pub fn only(&self, live: &RowSet) -> Self {
        let (mut part, mut numbers) = (Self::new(), vec![None; self.vertices()]);
        self.roots.iter().for_each(|&root| numbers[root as usize] = Some(0));
        part.edges.reserve_exact(live.count());
        for vertex in 0..self.vertices() {
            let before = part.edges.len();
            for at in self.span(vertex).filter(|&at| live.contains(at)) {
                part.edges.push(self.edges[at]);
                numbers[self.edges[at].to as usize] = Some(0);
            }
            if numbers[vertex].is_some() || part.edges.len() > before {
                numbers[vertex] = Some(part.vertices() as u32);
                part.close_vertex(self.moments[vertex]);
            }
        }
        part.roots.clone_from(&self.roots);
        part.renumber(|vertex| numbers[vertex].unwrap_or_default());
        part
    }

    /// Replaces the numbers by which the edges and the roots have known the vertices.
    pub fn renumber(&mut self, number: impl Fn(usize) -> u32) {
        let vertices = self.edges.iter_mut().map(|edge| &mut edge.to).chain(&mut self.roots);
        vertices.for_each(|vertex| *vertex = number(*vertex as usize));
    }
}

impl Edge {
    #[inline(always)]
    pub fn net(&self, duals: &Duals) -> i64 {
        self.cost - duals[self.order as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_is_removed_once_its_reduced_cost_is_above_the_gap() {
        let mut network = Network::new();
        network.edges.extend([(1, 0), (4, 1), (8, 2)].map(|(cost, order)| Edge {
            cost,
            to: 1,
            order,
        }));
        (0..2).for_each(|moment| network.close_vertex(moment));
        network.roots.push(0);
        let (duals, mut onward) = ([10; 256], Vec::new());
        network.onward(&duals, &mut onward);
        assert_eq!(
            [2, 3, 6, 7].map(|spare| network.within(spare, &duals, &onward).count()),
            [1, 2, 2, 3]
        );
    }
}
