//! Each job's cheapest way through its steps, if machines cost a price and never queue.
//!
//! Paced time has *points* a `cell` apart, and a time belongs to the first point that is not before it.
//! A step pays for the points in the last of its class's working time before it finishes, of which
//! there are at least `duration / cell`. No point has more steps than machines. So the jobs' costs
//! less the price of all machines is a bound, for any prices of 0 or more.
//!
//! Each node keeps only its longest arc, so the nodes form trees, for which a dynamic program is
//! exact. A node may also *escape* past its tree's last point, where it pays no price.

use std::ops::Range;

use super::view;
use crate::solve::routed::instance::{Counting, Due, Instance};
use crate::timing::{Class, Mode, NONE};

/// What the best plan's cost is scaled to. The sum of all prices of a class then fits in 62 bits.
pub const WHOLE: f64 = (1u64 << 38) as f64;
pub const MOST_POINTS: usize = 1 << 22;
/// Floats are rounded down by this share, which is far more than their error.
pub const CAUTION: f64 = 1.0 - 1e-12;

pub struct Tree {
    /// Each after its children.
    pub nodes: Vec<u32>,
    /// The paced time after which its orders are lost, or the horizon.
    last: i64,
}

pub struct Forest {
    pub trees: Vec<Tree>,
    parents: Vec<u32>,
    pub horizon: i64,
    /// Scaled costs for each cost.
    pub factor: f64,
}

impl Forest {
    /// Prices end at the `horizon`, and no cost above `ceiling` matters.
    pub fn new(instance: &Instance, horizon: i64, ceiling: i128) -> Self {
        let parent = |node| {
            instance
                .after
                .of(node)
                .iter()
                .copied()
                .max_by_key(|&next| instance.tails[next as usize])
        };
        let parents: Vec<_> =
            (0..instance.nodes.len() as u32).map(|node| parent(node).unwrap_or(NONE)).collect();
        let (mut trees, mut tree_of) = (Vec::new(), vec![0; parents.len()]);
        for node in (0..parents.len()).rev() {
            tree_of[node] = tree_of.get(parents[node] as usize).copied().unwrap_or(trees.len());
            if parents[node] == NONE {
                trees.push(Tree { nodes: Vec::new(), last: -1 });
            }
            let (tree, due) = (&mut trees[tree_of[node]], instance.due(node as u32));
            tree.nodes.push(node as u32);
            tree.last = tree.last.max(due.map_or(-1, |due| {
                instance.plant.paced(due.last_hope(&instance.plant).min(horizon))
            }));
        }
        trees.iter_mut().for_each(|tree| tree.nodes.reverse());
        Self { trees, parents, horizon, factor: WHOLE / ceiling.max(1) as f64 }
    }

    /// The ticks that the programs cover: in all, and in the largest tree.
    pub fn size(&self, instance: &Instance) -> (f64, f64) {
        let of_tree = |tree: &Tree| {
            let ticks = |&node: &u32| {
                (tree.last - instance.plant.paced(instance.heads[node as usize].finish)).max(0)
                    as f64
            };
            tree.nodes
                .iter()
                .map(|node| ticks(node) * instance.modes(*node).len().max(1) as f64)
                .sum::<f64>()
        };
        self.trees
            .iter()
            .map(of_tree)
            .fold((0.0, 0.0), |(all, most), size| (all + size, size.max(most)))
    }
}

/// The points of a class's working time, where that is not paced time.
struct Axis {
    /// For each of the instance's points, the last at which work can have finished by then.
    up: Vec<u32>,
    /// For each of these, the last of the instance's at which work that begins by then was ready.
    down: Vec<u32>,
}

pub struct Grid {
    pub cell: i64,
    /// Otherwise spans are rounded to the nearest cell. That suits prices better, but is no bound.
    is_sound: bool,
    /// By the place of their hours, and last for elapsed time.
    axes: Vec<Option<Axis>>,
    /// The first time of each point, and of the one after the last.
    times: Vec<i64>,
    /// For each class, the machines that are free at each point.
    pub capacities: Vec<Vec<f32>>,
}

/// What an order loses at the least, scaled, if its last node finishes at some time or later.
pub fn scaled_loss<'a>(
    instance: &'a Instance,
    forest: &Forest,
    due: &'a Due,
) -> impl Fn(i64) -> i64 + use<'a> {
    let earliest = instance.earliest(due.node);
    let wait = instance.node(due.node).wait;
    let factor = CAUTION * forest.factor;
    let (plant, tariff) = (&instance.plant, &instance.tariff);
    // No plan that counts is late with a `must` order, so any cost is true of that.
    let value =
        if due.is_must { 4.0 * WHOLE } else { (factor * due.cost.value as f64).min(4.0 * WHOLE) };
    let is_linear = matches!(tariff.counting, Counting::Ticks) && due.cost.rate > 0;
    let (fee, rate) = (factor * due.cost.fee as f64, factor * due.cost.rate as f64);
    let deadline = due.deadline.max(-1 << 61) as i64;
    move |finish| match (finish + wait).max(earliest) {
        time if time <= due.by => 0,
        _ if due.is_must || due.cost.rate == 0 => value as i64,
        time if is_linear => {
            value.min(fee + rate * (due.finish(plant, time) - deadline) as f64) as i64
        }
        time => value.min(factor * instance.loss(due, time) as f64) as i64,
    }
}

pub fn point(time: i64, cell: i64) -> usize {
    (time.max(0) as u64).div_ceil(cell as u64) as usize
}

/// Rounding at a level that differs from node to node keeps the sum of the work.
fn level(node: u32) -> f64 {
    (f64::from(node) * 0.618_034).fract()
}

fn axis_of<'a>(axes: &'a [Option<Axis>], class: &Class) -> Option<&'a Axis> {
    axes[(view::hours(class) as usize).min(axes.len() - 1)].as_ref()
}

impl Grid {
    pub fn new(instance: &Instance, horizon: i64, cell: i64, is_sound: bool) -> Self {
        let plant = &instance.plant;
        let last = point(plant.paced(horizon), cell);
        let times: Vec<_> =
            (0..=last as i64 + 1).map(|at| plant.first_at((at - 1) * cell + 1)).collect();
        let axis = |at: u32| {
            let hours = plant.hours(at);
            let work = |time: i64| hours.map_or(time, |hours| hours.working(time));
            let resume = |work: i64| hours.map_or(work, |hours| hours.resume(work));
            let up: Vec<_> =
                times[1..].iter().map(|next| point(work(next - 1), cell) as u32).collect();
            let down = |own: u32| point(plant.paced(resume(i64::from(own) * cell)), cell).min(last);
            Axis { down: (0..=up[last]).map(|own| down(own) as u32).collect(), up }
        };
        let is_needed = |&at: &u32| {
            at != plant.pace.unwrap_or(NONE)
                && plant.classes.iter().any(|class| view::hours(class) == at)
        };
        let all = (0..plant.hours.len() as u32).chain([NONE]);
        let axes: Vec<_> = all.map(|at| Some(at).filter(is_needed).map(axis)).collect();
        let capacity = |class: &Class| {
            let len = axis_of(&axes, class).map_or(last + 1, |axis| axis.down.len());
            let mut free = vec![0.0; len + 1];
            for slot in &instance.start.slots[class.slots.clone()] {
                let work = plant
                    .hours(view::hours(class))
                    .map_or(slot.free, |hours| hours.working(slot.free));
                free[point(work, cell).min(len)] +=
                    if class.is_unlimited { f32::INFINITY } else { 1.0 };
            }
            for taken in plant.reservations.get(class.slots.clone()).into_iter().flatten().flatten()
            {
                let hours = plant.hours(view::hours(class));
                let place =
                    |time| point(hours.map_or(time, |hours| hours.working(time)), cell).min(len);
                free[place(taken.begin)] -= 1.0;
                free[place(taken.end)] += 1.0;
            }
            (1..len).for_each(|at| free[at] += free[at - 1]);
            free.truncate(len);
            free
        };
        Self {
            cell,
            is_sound,
            capacities: plant.classes.iter().map(capacity).collect(),
            axes,
            times,
        }
    }

    /// The cells in a span of a node.
    fn cells(&self, node: u32, span: i64) -> usize {
        let level = if self.is_sound { 0.0 } else { level(node) };
        ((span + (level * self.cell as f64) as i64) / self.cell) as usize
    }
}

/// Least costs by point, from `first` on. They never rise.
#[derive(Clone, Copy, Default)]
struct Row {
    at: usize,
    first: usize,
    len: usize,
}

impl Row {
    fn places(self) -> Range<usize> {
        self.at..self.at + self.len
    }
}

#[derive(Clone, Default)]
struct Entry {
    /// By the point of its finish: the least price, and that with what its order loses.
    price: Row,
    cost: Row,
    /// The least if it may escape.
    any: i64,
    /// The places of its modes' rows.
    modes: Range<usize>,
    /// The point by which it is to finish, or `None` for any.
    asked: Option<usize>,
}

/// What a node's choice takes of a class.
pub struct Use {
    pub class: usize,
    pub points: Range<usize>,
    pub weight: f32,
}

/// Solves trees. `sums` have the price of each class up to each point.
pub struct Solver<'a> {
    pub instance: &'a Instance,
    pub forest: &'a Forest,
    pub grid: &'a Grid,
    pub sums: &'a [Vec<i64>],
    pub uses: Vec<Use>,
    pub work: u64,
    cells: Vec<i64>,
    mode_rows: Vec<Row>,
    /// By a node's number less that of its job's first.
    entries: Vec<Entry>,
    base: u32,
}

impl<'a> Solver<'a> {
    pub fn new(
        instance: &'a Instance,
        forest: &'a Forest,
        grid: &'a Grid,
        sums: &'a [Vec<i64>],
    ) -> Self {
        let (uses, cells, mode_rows, entries) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        Self { instance, forest, grid, sums, uses, work: 0, cells, mode_rows, entries, base: 0 }
    }

    fn entry(&self, node: u32) -> &Entry {
        &self.entries[(node - self.base) as usize]
    }

    fn children(&self, node: u32) -> impl Iterator<Item = u32> + use<'a> {
        let parents = &self.forest.parents;
        self.instance
            .before
            .of(node)
            .iter()
            .copied()
            .filter(move |&child| parents[child as usize] == node)
    }

    /// The last point at which a node can finish, if it has to have waited by point `ready`.
    #[inline(always)]
    fn before_wait(&self, node: u32, ready: usize) -> Option<usize> {
        let (plant, grid, wait) = (&self.instance.plant, self.grid, self.instance.node(node).wait);
        if wait == 0 || plant.pace.is_none() {
            return ready.checked_sub(grid.cells(node, wait));
        }
        let time = match grid.is_sound {
            true => grid.times[ready + 1] - 1,
            false => {
                plant.first_at(ready as i64 * grid.cell - (level(node) * grid.cell as f64) as i64)
            }
        };
        (time >= wait).then(|| point(plant.paced(time - wait), grid.cell))
    }

    fn axis(&self, mode: Option<&Mode>) -> Option<&'a Axis> {
        axis_of(&self.grid.axes, self.instance.plant.class(mode.filter(|mode| mode.duration > 0)?))
    }

    /// The cells by which a node's finish follows a `child` that has finished and waited.
    fn span(&self, child: u32, node: u32, mode: Option<&Mode>) -> usize {
        mode.filter(|mode| mode.duration > 0).map_or(0, |mode| {
            self.grid.cells(node, view::lag(self.instance, child, self.instance.node(node), mode))
        })
    }

    /// The classes that a node pays, each with the cells before its finish that it pays for.
    fn holds(
        &self,
        at: u32,
        mode: Option<&'a Mode>,
    ) -> impl Iterator<Item = (usize, Range<usize>, f64)> + use<'a> {
        let (instance, grid, node) = (self.instance, self.grid, self.instance.node(at));
        let all = mode
            .filter(|mode| mode.duration > 0)
            .into_iter()
            .flat_map(move |mode| view::holds(instance, node, mode));
        let in_cells = move |(class, span): (usize, Range<i64>)| {
            let first = if grid.is_sound {
                point(span.start, grid.cell)
            } else {
                grid.cells(at, span.start)
            };
            (
                class,
                first..grid.cells(at, span.end),
                view::weight(&instance.plant.classes[class], node),
            )
        };
        all.map(in_cells).filter(|hold| !hold.1.is_empty())
    }

    /// The cost by a point, which counts as the last if it is later.
    fn by(&self, row: Row, point: usize) -> i64 {
        let place = point.checked_sub(row.first).filter(|_| row.len > 0);
        place.map_or(i64::MAX, |place| self.cells[row.at + place.min(row.len - 1)])
    }

    /// The first point that costs as little as a given one.
    fn first_as_cheap(&self, row: Row, point: usize) -> usize {
        let least = self.by(row, point);
        row.first + self.cells[row.places()].partition_point(|&cost| cost > least)
    }

    fn close(&mut self, at: usize, first: usize) -> Row {
        let mut least = i64::MAX;
        for cost in &mut self.cells[at..] {
            least = least.min(*cost);
            *cost = least;
        }
        self.work += (self.cells.len() - at) as u64 / 3 + 10;
        Row { at, first, len: self.cells.len() - at }
    }

    /// The least scaled cost of a tree. Its choices are added to the uses.
    pub fn solve(&mut self, tree: &Tree) -> i64 {
        let (root, last) = (tree.nodes[tree.nodes.len() - 1], point(tree.last, self.grid.cell));
        self.base = tree.nodes[0];
        self.entries
            .resize(self.entries.len().max((root - self.base) as usize + 1), Entry::default());
        self.cells.clear();
        self.mode_rows.clear();
        for &node in &tree.nodes {
            self.entries[(node - self.base) as usize] = self.forward(node, last);
        }
        tree.nodes.iter().rev().for_each(|&node| self.backward(node, last));
        self.entry(root).any
    }

    fn forward(&mut self, node: u32, last: usize) -> Entry {
        let (instance, first_row) = (self.instance, self.mode_rows.len());
        let modes = instance.modes(node);
        for at in 0..modes.len().max(1) {
            let row = self.in_mode(node, modes.get(at), last);
            self.mode_rows.push(row);
        }
        let mut price = self.mode_rows[first_row];
        if modes.len() > 1 || self.axis(modes.first()).is_some() {
            let at = self.cells.len();
            let head =
                point(instance.plant.paced(instance.heads[node as usize].finish), self.grid.cell);
            self.cells.resize(at + (last + 1).saturating_sub(head), i64::MAX);
            for (mode, &row) in modes.iter().zip(&self.mode_rows[first_row..]) {
                let axis = self.axis(Some(mode));
                for (place, point) in (at..).zip(head..=last) {
                    let cost = self.by(row, axis.map_or(point, |axis| axis.up[point] as usize));
                    self.cells[place] = self.cells[place].min(cost);
                }
                self.work += (self.cells.len() - at) as u64 / 2;
            }
            let barred = self.cells[at..].partition_point(|&cost| cost == i64::MAX);
            price = self.close(at + barred, head + barred);
        }
        let mut escaped: i64 = self.children(node).map(|child| self.entry(child).any).sum();
        let mut cost = price;
        if let Some(due) = instance.due(node) {
            let (at, by_time) = (self.cells.len(), scaled_loss(instance, self.forest, due));
            let loss = |point: usize| by_time(self.grid.times[point]);
            self.cells.extend_from_within(price.places());
            self.cells[at..]
                .iter_mut()
                .zip(price.first..)
                .for_each(|(cost, point)| *cost += loss(point));
            escaped += loss(last + 1);
            cost = self.close(at, price.first);
        }
        let any = escaped.min(self.by(cost, last));
        Entry { price, cost, any, modes: first_row..self.mode_rows.len(), asked: None }
    }

    /// The least price by the point of its finish, on the axis of the mode's machine.
    fn in_mode(&mut self, node: u32, mode: Option<&'a Mode>, last: usize) -> Row {
        let (instance, grid, axis) = (self.instance, self.grid, self.axis(mode));
        let (plant, own) = (&instance.plant, instance.node(node));
        let length = mode
            .filter(|mode| mode.duration > 0)
            .map_or(0, |mode| grid.cells(node, view::length(own, mode)));
        let gate = instance.gate(node, |other| {
            instance.nodes.get(other as usize).map_or_else(Default::default, |earlier| {
                earlier.mark(&instance.heads[other as usize])
            })
        });
        let finish = mode
            .map_or(gate.ready, |mode| instance.start.earliest_in(plant, own, mode, &gate).finish);
        let finish = match axis.and(mode).map(|mode| plant.hours(view::hours(plant.class(mode)))) {
            Some(hours) => hours.map_or(finish, |hours| hours.working(finish)),
            None => plant.paced(finish),
        };
        let (at, mut first) = (self.cells.len(), length.max(point(finish, grid.cell)));
        for child in self.children(node) {
            let row = self.entry(child).cost;
            let is_early =
                |&ready: &usize| row.len == 0 || self.before_wait(child, ready) < Some(row.first);
            let ready = (row.first..=last).find(|ready| !is_early(ready)).unwrap_or(usize::MAX / 2);
            let ready = axis
                .map_or(ready, |axis| axis.down.partition_point(|&point| (point as usize) < ready));
            first = first.max(ready + self.span(child, node, mode));
        }
        let len = (axis.map_or(last, |axis| axis.up[last] as usize) + 1).saturating_sub(first);
        if len == 0 {
            return Row { at, first, len };
        }
        self.cells.resize(at + len, 0);
        for (class, cells, weight) in self.holds(node, mode) {
            let (to, from) =
                (&self.sums[class][first - cells.start..], &self.sums[class][first - cells.end..]);
            let prices =
                self.cells[at..].iter_mut().zip(to.iter().zip(from).map(|(to, from)| to - from));
            if weight == 1.0 {
                prices.for_each(|(cost, price)| *cost += price);
            } else {
                prices.for_each(|(cost, price)| *cost += (CAUTION * weight * price as f64) as i64);
            }
        }
        for child in self.children(node) {
            let (row, span) = (self.entry(child).cost, self.span(child, node, mode));
            if axis.is_none() && (plant.pace.is_none() || instance.node(child).wait == 0) {
                let ready = self.before_wait(child, first - span).unwrap_or(0);
                let (earlier, own) = self.cells.split_at_mut(at);
                let costs = &earlier[row.places()][ready - row.first..];
                own.iter_mut().zip(costs).for_each(|(cost, more)| *cost += more);
                continue;
            }
            for (place, begin) in (at..at + len).zip(first - span..) {
                let ready = axis.map_or(begin, |axis| axis.down[begin] as usize).min(last);
                self.cells[place] += self.by(row, self.before_wait(child, ready).unwrap_or(0));
            }
            self.work += len as u64 / 2;
        }
        self.close(at, first)
    }

    /// Notes a node's choice, and tells its children when to finish.
    fn backward(&mut self, node: u32, last: usize) {
        let (entry, modes) = (self.entry(node).clone(), self.instance.modes(node));
        let in_time = Some(last).filter(|_| self.by(entry.cost, last) == entry.any);
        let Some(asked) = entry.asked.or(in_time) else { return };
        let finish = self.first_as_cheap(entry.cost, asked);
        let own =
            |at: usize| self.axis(modes.get(at)).map_or(finish, |axis| axis.up[finish] as usize);
        let rows = &self.mode_rows[entry.modes];
        let is_cheapest = |&at: &usize| self.by(rows[at], own(at)) == self.by(entry.price, finish);
        let at = (0..rows.len()).find(is_cheapest).expect("some mode has the least price");
        let end = self.first_as_cheap(rows[at], own(at));
        let mode = modes.get(at);
        for child in self.children(node) {
            let begin = end - self.span(child, node, mode);
            let ready = self.axis(mode).map_or(begin, |axis| axis.down[begin] as usize);
            self.entries[(child - self.base) as usize].asked =
                self.before_wait(child, ready.min(last));
        }
        for (class, cells, weight) in self.holds(node, mode) {
            self.uses.push(Use {
                class,
                points: end - cells.end..end - cells.start,
                weight: weight as f32,
            });
        }
    }
}
