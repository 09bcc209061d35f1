//! Each job's cheapest way through its steps, if machines cost a price and never queue.
//!
//! A step pays for the points of the [`Grid`] in the last of its team's working time before it
//! finishes, of which there are at least `duration / cell`. No point has more steps than machines.
//! So the jobs' costs less the price of all machines is a bound, for any prices of 0 or more.
//!
//! On the trees of a [`Forest`], a dynamic program is exact. A node may also *escape* past its
//! tree's last point, where it pays no price.

use std::ops::Range;

use super::buckets::Buckets;
use super::forest::{CAUTION, Forest, Tree, scaled_loss};
use super::grid::{Axis, Crossing, Grid, level, point};
use super::view;
use crate::solve::routed::instance::Instance;
use crate::timing::Mode;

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

/// What a node pays of a class, by the point of its finish.
struct Hold<'a> {
    class: usize,
    weight: f64,
    /// The cells before that point.
    cells: Range<usize>,
    /// For a set-up in other hours than the work: the way to those, and its cells there. The
    /// `cells` then have the start of the work.
    setup: Option<(&'a Crossing, usize)>,
    to_class: Option<&'a Crossing>,
}

impl Hold<'_> {
    #[inline(always)]
    fn points(&self, finish: usize) -> Range<usize> {
        let mut points =
            finish.saturating_sub(self.cells.end)..finish.saturating_sub(self.cells.start);
        if let Some((crossing, cells)) = self.setup {
            points = crossing.of(points);
            points.start = points.start.saturating_sub(cells);
        }
        points = self.to_class.map_or(points.clone(), |crossing| crossing.of(points));
        points.start..points.end.max(points.start)
    }
}

/// What the jobs pay, scaled.
pub struct Tolls {
    /// For each class, its price up to each point.
    pub sums: Vec<Vec<i64>>,
    /// For each stake in the [`Buckets`].
    pub stakes: Vec<i64>,
    /// What all machines earn by them.
    pub income: i128,
}

/// What the jobs choose.
#[derive(Default)]
pub struct Choices {
    pub uses: Vec<Use>,
    pub stakes: Vec<usize>,
    /// The paced time at which each tree ends.
    pub ends: Vec<i64>,
}

/// Solves trees.
pub struct Solver<'a> {
    instance: &'a Instance,
    forest: &'a Forest,
    grid: &'a Grid,
    buckets: &'a Buckets,
    tolls: &'a Tolls,
    pub choices: Choices,
    pub work: u64,
    cells: Vec<i64>,
    mode_rows: Vec<Row>,
    /// By a node's number less that of its job's first.
    entries: Vec<Entry>,
    base: u32,
}

impl<'a> Solver<'a> {
    pub fn new(
        (instance, forest): (&'a Instance, &'a Forest),
        grid: &'a Grid,
        (buckets, tolls): (&'a Buckets, &'a Tolls),
    ) -> Self {
        let (cells, mode_rows, entries) = (Vec::new(), Vec::new(), Vec::new());
        let (choices, work, base) = (Choices::default(), 0, 0);
        Self {
            instance,
            forest,
            grid,
            buckets,
            tolls,
            choices,
            work,
            cells,
            mode_rows,
            entries,
            base,
        }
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
        self.grid.axis(self.instance.plant.working_hours(mode.filter(|mode| mode.duration > 0)?))
    }

    /// The cells by which a node's finish follows a `child` that has finished and waited.
    fn span(&self, child: u32, node: u32, mode: Option<&Mode>) -> usize {
        mode.filter(|mode| mode.duration > 0).map_or(0, |mode| {
            self.grid.cells(node, view::lag(self.instance, child, self.instance.node(node), mode))
        })
    }

    fn holds(&self, at: u32, mode: Option<&'a Mode>) -> impl Iterator<Item = Hold<'a>> + use<'a> {
        let (instance, grid, node) = (self.instance, self.grid, self.instance.node(at));
        let of_mode = move |mode: &'a Mode| {
            let (plant, hours) = (&instance.plant, instance.plant.working_hours(mode));
            view::holds(instance, node, mode).map(move |view::Hold { class, span, hours: own }| {
                let first = match grid.is_sound {
                    true => point(span.start, grid.cell),
                    false => grid.cells(at, span.start),
                };
                let setup = grid.crossing(hours, own).map(|way| (way, grid.cells(at, node.setup)));
                Hold {
                    class,
                    weight: view::weight(&plant.classes[class], node),
                    cells: first
                        ..grid.cells(at, if setup.is_some() { span.start } else { span.end }),
                    setup,
                    to_class: grid.crossing(own, view::hours(&plant.classes[class])),
                }
            })
        };
        mode.filter(|mode| mode.duration > 0).into_iter().flat_map(of_mode)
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

    /// The least scaled cost of a tree, and the paced time at which it then ends. Its choices are
    /// noted. It is no bound if the `reach` is before the tree's last time, since it leaves out the
    /// times between.
    pub fn solve(&mut self, tree: &Tree, reach: i64) -> (i64, i64) {
        let (root, cell) = (tree.nodes[tree.nodes.len() - 1], self.grid.cell);
        let (last, beyond) = (point(tree.last.min(reach), cell), point(tree.last, cell) + 1);
        self.base = tree.nodes[0];
        self.entries
            .resize(self.entries.len().max((root - self.base) as usize + 1), Entry::default());
        self.cells.clear();
        self.mode_rows.clear();
        for &node in &tree.nodes {
            self.entries[(node - self.base) as usize] = self.forward(node, last, beyond);
        }
        tree.nodes.iter().rev().for_each(|&node| self.backward(node, last));
        let Entry { cost, any, .. } = *self.entry(root);
        let is_made = self.by(cost, last) == any;
        (any, if is_made { self.first_as_cheap(cost, last) as i64 * cell } else { tree.last })
    }

    fn forward(&mut self, node: u32, last: usize, beyond: usize) -> Entry {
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
            escaped += loss(beyond);
            cost = self.close(at, price.first);
        }
        let is_kept = self.mode_rows[first_row..].iter().all(|row| row.len > 0)
            && cost.len > 0
            && view::is_settled(instance, node);
        let any = self.by(cost, last).min(if is_kept { i64::MAX } else { escaped });
        Entry { price, cost, any, modes: first_row..self.mode_rows.len(), asked: None }
    }

    /// The least price by the point of its finish, on the axis of the mode's hours.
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
        let finish = match axis.and(mode).map(|mode| plant.hours(plant.working_hours(mode))) {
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
        self.holds(node, mode).for_each(|hold| self.pay(&hold, at, first));
        for (stake, points) in self.buckets.stakes(node, mode, grid.cell) {
            let place = |point: usize| at + point.saturating_sub(first).min(len);
            let (costs, toll) = (place(points.start)..place(points.end), self.tolls.stakes[stake]);
            self.cells[costs].iter_mut().for_each(|cost| *cost += toll);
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
        if view::is_settled(instance, node) {
            let only = self.cells[at];
            self.cells[at..].fill(only);
        }
        self.close(at, first)
    }

    /// Adds a hold's price to the last row, which begins `at` a place with the `first` point.
    fn pay(&mut self, hold: &Hold, at: usize, first: usize) {
        let (sums, costs) = (&self.tolls.sums[hold.class], &mut self.cells[at..]);
        if hold.setup.is_some() || hold.to_class.is_some() || hold.weight != 1.0 {
            self.work += costs.len() as u64 / 3;
            let weight = CAUTION * hold.weight;
            for (cost, points) in costs.iter_mut().zip((first..).map(|end| hold.points(end))) {
                *cost += (weight * (sums[points.end] - sums[points.start]) as f64) as i64;
            }
        } else if !hold.cells.is_empty() {
            let (to, from) = (&sums[first - hold.cells.start..], &sums[first - hold.cells.end..]);
            let prices = to.iter().zip(from).map(|(to, from)| to - from);
            costs.iter_mut().zip(prices).for_each(|(cost, price)| *cost += price);
        }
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
        let used = |hold: Hold| Use {
            class: hold.class,
            points: hold.points(end),
            weight: hold.weight as f32,
        };
        self.choices.uses.extend(self.holds(node, mode).map(used));
        let mut stakes = self.buckets.stakes(node, mode, self.grid.cell);
        self.choices
            .stakes
            .extend(stakes.find(|(_, points)| points.contains(&end)).map(|own| own.0));
    }
}
