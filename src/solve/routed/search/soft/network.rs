//! The machines' sequences, with the sums over all paths to and from each step.
//!
//! A pass renews the sums on the side that it comes from. Those on the other side are from the last
//! pass, and hold for every step that it has not reached. So it may swap the step at hand with the
//! one before it on its machine, as long as it has reached nothing else that waits for that one.

use std::ops::Range;

use fastrand::Rng;

use super::logs::{Log, OF_ZERO, SUMS, of_power};
use crate::solve::routed::instance::{Instance, Solution};
use crate::timing::{NONE, Tick};

pub const FORWARD: usize = 0;
pub const BACK: usize = 1;

/// Each pair is for a pass forward and a pass back.
#[derive(Clone, Default)]
struct Vertex {
    /// The step that a pass meets before it on its machine, and the arcs from its route.
    queued: [u32; 2],
    arcs: [Range<u32>; 2],
    /// The sum over the paths that come to it along those arcs, and over all that end with it.
    by_route: [Log; 2],
    sum: [Log; 2],
    /// The longest of each, in the last pass.
    ready: Tick,
    finish: Tick,
    duration: (Tick, Log),
    /// Its place in the list, or `NONE` once the pass has reached a step that waits for it.
    place: u32,
}

#[derive(Clone)]
struct Arc {
    from: u32,
    lag: (Tick, Log),
}

#[derive(Clone)]
pub struct Network<'a> {
    instance: &'a Instance,
    /// The nodes, one that ends every sequence, one for the start, and one for each order's end.
    vertices: Vec<Vertex>,
    arcs: Vec<Arc>,
    /// The nodes in the order of time of the last pass, and in the order in which it left them.
    list: Vec<u32>,
    passed: Vec<u32>,
}

impl<'a> Network<'a> {
    pub fn new(instance: &'a Instance, start: &Solution) -> Self {
        let end = instance.nodes.len() as u32;
        let blank = Vertex { queued: [end; 2], ..Vertex::default() };
        let mut vertices = vec![blank; end as usize + 2 + instance.dues.len()];
        vertices[end as usize].sum = [OF_ZERO; 2];
        let (mut list, mut arcs) = (start.by_time(instance), Vec::new());
        let mut lasts = vec![end; instance.start.slots.len()];
        for &at in &list {
            let (node, mut release) = (instance.node(at), instance.node(at).release);
            if let Some(&slot) = start.teams[node.team()].first() {
                let prev = std::mem::replace(&mut lasts[slot as usize], at);
                vertices[at as usize].queued[FORWARD] = prev;
                vertices[prev as usize].queued[BACK] = at;
                release = release.max(instance.start.slots[slot as usize].free);
            }
            let before = instance.before.of(at).iter();
            let is_held = before.clone().all(|&other| instance.earliest(other) < release);
            let before = before.map(|&other| (other, instance.node(other).wait));
            let after = instance.after.of(at).iter().copied();
            let after = after.chain(instance.due(at).map(|_| end + 2 + node.due));
            let mut add = |all: &mut dyn Iterator<Item = (u32, Tick)>| {
                let first = arcs.len() as u32;
                arcs.extend(all.map(|(from, lag)| Arc { from, lag: (lag, 0) }));
                first..arcs.len() as u32
            };
            vertices[at as usize].duration.0 = node.duration;
            vertices[at as usize].arcs = [
                add(&mut before.chain(is_held.then_some((end + 1, release)))),
                add(&mut after.map(|other| (other, node.wait))),
            ];
        }
        list.reverse();
        Self { instance, vertices, arcs, list, passed: Vec::new() }
    }

    /// A path counts e times as much as one that is shorter by `softness`. The next pass may not swap.
    pub fn soften(&mut self, softness: f64) {
        let durations = self.vertices.iter_mut().map(|vertex| &mut vertex.duration);
        for (ticks, log) in durations.chain(self.arcs.iter_mut().map(|arc| &mut arc.lag)) {
            *log = of_power(*ticks as f64 / softness);
        }
    }

    /// When a node has finished and waited, after a pass forward.
    pub fn done(&self, node: u32) -> Tick {
        self.vertices[node as usize].finish + self.instance.node(node).wait
    }

    /// Has all paths to an order count `weight` together, after a pass forward.
    pub fn weigh(&mut self, due: usize, weight: Log) {
        let vertex = &self.vertices[self.instance.dues[due].node as usize];
        let wait = self.arcs[vertex.arcs[BACK].end as usize - 1].lag.1;
        let each = weight - vertex.sum[FORWARD] - wait;
        self.vertices[self.list.len() + 2 + due].sum[BACK] = each;
    }

    /// The nodes, each after those that it waits for, after a pass forward.
    pub fn list(&self) -> &[u32] {
        &self.list
    }

    /// Makes each swap that adds less to the weight of all paths than one of the `allowances`.
    pub fn pass<const WAY: usize>(&mut self, allowances: &[Log], rng: &mut Rng) {
        let (sums, end, other) = (&*SUMS, self.list.len() as u32, 1 - WAY);
        let (all, passed) = (&mut self.vertices[..], &mut self.passed);
        passed.clear();
        all[end as usize].place = NONE;
        for &at in self.list.iter().rev() {
            let (mut by_route, mut ready) = (OF_ZERO, 0);
            let arcs = &all[at as usize].arcs[WAY];
            for arc in &self.arcs[arcs.start as usize..arcs.end as usize] {
                let from = &mut all[arc.from as usize];
                by_route = sums.of(by_route, from.sum[WAY] + arc.lag.1);
                (ready, from.place) = (ready.max(from.finish + arc.lag.0), NONE);
            }
            let ahead = all[at as usize].queued[WAY];
            let (sum, finish) = (all[ahead as usize].sum[WAY], all[ahead as usize].finish);
            let own = &mut all[at as usize];
            (own.by_route[WAY], own.ready, own.place) = (by_route, ready, passed.len() as u32);
            own.sum[WAY] = sums.of(sum, by_route) + own.duration.1;
            own.finish = finish.max(ready) + own.duration.0;
            passed.push(at);

            let (first, second) = (&all[ahead as usize], &all[at as usize]);
            if first.place == NONE || allowances.is_empty() {
                continue;
            }
            let (prev, next) = (first.queued[WAY], second.queued[other]);
            let (before, behind) = (&all[prev as usize], all[next as usize].sum[other]);
            let through = |[a, b]: [(Log, &Vertex); 2]| {
                sums.of(a.0 + a.1.by_route[other], b.0 + sums.of(b.1.by_route[other], behind))
            };
            let early = sums.of(before.sum[WAY], by_route) + second.duration.1;
            let late = sums.of(early, first.by_route[WAY]) + first.duration.1;
            let old = through([(sum, first), (second.sum[WAY], second)]);
            let allowance = allowances[rng.usize(..) & (allowances.len() - 1)];
            if through([(early, second), (late, first)]) >= sums.of(old, allowance) {
                continue;
            }
            let sooner = before.finish.max(ready) + second.duration.0;
            let later = sooner.max(first.ready) + first.duration.0;
            passed[first.place as usize] = NONE;
            all[ahead as usize].place = passed.len() as u32;
            passed.push(ahead);
            for (a, b) in [(prev, at), (at, ahead), (ahead, next)] {
                (all[a as usize].queued[other], all[b as usize].queued[WAY]) = (b, a);
            }
            (all[at as usize].sum[WAY], all[at as usize].finish) = (early, sooner);
            (all[ahead as usize].sum[WAY], all[ahead as usize].finish) = (late, later);
        }
        self.sort();
    }

    /// A rough sort by counting. It is stable, so each node stays after those that it waits for.
    fn sort(&mut self) {
        let len = self.list.len();
        let last = self.vertices[..len].iter().map(|vertex| vertex.finish).max().unwrap_or(0);
        let shift = (last as usize / len).checked_ilog2().map_or(0, |bits| bits + 1);
        let key = |node: u32| self.vertices[node as usize].finish as usize >> shift;
        let mut places = vec![0; (last as usize >> shift) + 2];
        (0..len as u32).for_each(|node| places[key(node) + 1] += 1);
        (1..places.len()).for_each(|at| places[at] += places[at - 1]);
        for &node in self.passed.iter().filter(|&&node| node != NONE) {
            self.list[places[key(node)] as usize] = node;
            places[key(node)] += 1_u32;
        }
    }
}
