//! The nodes, arcs and dues of a case.

use foldhash::HashMap;

use super::due::{Counting, Due, Tariff};
use super::source::Source;
use super::survey::{Survey, recipe};
use super::types::Links;
use crate::LeanSort;
use crate::model::{Periods, Routes};
use crate::solve::units::{Cost, FAR};
use crate::time::Micros;
use crate::timing::{Hold, NONE, Node, Plant, Terms, Tick};

pub struct Graph<'a> {
    source: &'a Source<'a>,
    plant: &'a Plant,
    tariff: &'a Tariff,
    survey: &'a Survey,
    slots: HashMap<u32, u32>,
    /// Each row's node.
    numbers: Vec<u32>,
    pub nodes: Vec<Node>,
    pub before: Links,
    pub dues: Vec<Due>,
}

impl<'a> Graph<'a> {
    pub fn of(
        source: &'a Source,
        (plant, tariff): (&'a Plant, &'a Tariff),
        survey: &'a Survey,
        costs: &[Cost],
    ) -> Self {
        let (routes, slots) = (source.routes, plant.machines.iter().copied().zip(0..).collect());
        let (numbers, nodes, dues) = (vec![NONE; source.case.len()], Vec::new(), Vec::new());
        let before = Links::default();
        let mut graph = Self { source, plant, tariff, survey, slots, numbers, nodes, before, dues };
        let (jobs, mut ends) = (jobs(routes), vec![NONE; routes.orders()]);
        let mut orders: Vec<_> = (0..routes.orders()).collect();
        orders.lean_sort_by_key(|&order| jobs[order]);
        for order in orders {
            let (job, is_alike) = (jobs[order], |a: &u32, b: &u32| {
                std::ptr::eq(routes.earlier(*a as usize), routes.earlier(*b as usize))
            });
            for stage in routes.rows(order).chunk_by(is_alike) {
                let earlier = routes.earlier(stage[0] as usize);
                let mut last = graph.nodes_of(earlier);
                let sends = earlier.iter().any(|&row| routes.send_ahead(row as usize).is_some());
                if stage.len() > 1 && last.len() > 1 && !sends {
                    last = vec![graph.add(Node::default(), (NONE, job), &last)];
                }
                for &row in stage {
                    let mut before = last.clone();
                    before.extend(routes.parts(row as usize).map(|part| ends[part]));
                    before.sort_unstable();
                    before.dedup();
                    graph.numbers[row as usize] = graph.add_step(row as usize, job, &before);
                }
            }
            ends[order] = match graph.nodes_of(routes.ends(order))[..] {
                [only] => only,
                ref last => graph.add(Node::default(), (NONE, job), last),
            };
            graph.nodes[ends[order] as usize].due = graph.dues.len() as u32;
            graph.dues.push(graph.due(order, ends[order], costs));
        }
        graph.give_way();
        graph
    }

    fn nodes_of(&self, rows: &[u32]) -> Vec<u32> {
        rows.iter().map(|&row| self.numbers[row as usize]).collect()
    }

    fn ticks(&self, time: Micros) -> Tick {
        time.div_euclid(self.tariff.tick).clamp(-FAR, FAR) as Tick
    }

    fn time(&self, elapsed: Micros) -> Tick {
        self.plant.time(self.ticks(elapsed))
    }

    fn add(&mut self, node: Node, (row, job): (u32, u32), before: &[u32]) -> u32 {
        self.nodes.push(Node { row, job, due: NONE, ..node });
        self.before.push(before.iter().copied());
        self.nodes.len() as u32 - 1
    }

    /// A row that keeps its times is a join, which is released when that row finishes.
    fn add_step(&mut self, row: usize, job: u32, before: &[u32]) -> u32 {
        let (Source { case, routes, .. }, plant) = (self.source, self.plant);
        let wait = self.ticks(routes.wait(row));
        if let Some(&(sent, finish)) = self.source.kept.get(&row) {
            let terms = Some(Terms { sent: Some(self.time(sent)), ..Terms::default() }.into());
            let node = Node { release: self.time(finish), wait, terms, ..Node::default() };
            return self.add(node, (NONE, job), &[]);
        }
        let own = self.survey.of_row[row].clone();
        let modes = &plant.modes[own.start as usize..own.end as usize];
        let is_loaded = modes.iter().any(|mode| plant.class(mode).capacity.is_some());
        let terms = self.terms(row);
        let has_terms = terms.has_way
            || is_loaded
            || terms.senders.len() + terms.uses.len() > 0
            || terms.machine.is_some();
        let node = Node {
            duration: modes.iter().map(|mode| mode.duration).min().unwrap_or(0),
            setup: self.ticks(routes.setup(row)),
            release: self.time(self.source.release(row)),
            wait,
            family: case.terms().family(row).unwrap_or(0),
            team: 0..modes.iter().map(|mode| plant.team(mode).count() as u32).max().unwrap_or(0),
            modes: own,
            terms: has_terms.then(|| terms.into()),
            ..Node::default()
        };
        self.add(node, (row as u32, job), before)
    }

    fn terms(&self, row: usize) -> Terms {
        let Source { routes, frozen, machines, items, has_overlap, .. } = self.source;
        let sender =
            |&row: &u32| Some((self.numbers[row as usize], routes.send_ahead(row as usize)?));
        let senders = if *has_overlap { routes.earlier(row) } else { &[] };
        let scarce = |&(item, quantity): &(u32, i64)| Some((items[item as usize]?, quantity));
        let hold = frozen.get(&row).map(|&(turn, start)| Hold {
            turn: turn.min(u16::MAX.into()) as u16,
            by: self.plant.time(self.ticks(start) + 1) - 1,
        });
        let (pin, is_running) =
            (routes.pin(row).map(|pin| self.ticks(pin)), routes.is_running(row));
        Terms {
            pin,
            machine: machines.get(&row).map(|machine| self.slots[machine]),
            hold,
            is_running,
            has_way: hold.is_some() || pin.is_some() || is_running,
            senders: senders.iter().filter_map(sender).collect(),
            uses: routes.uses(row).iter().filter_map(scarce).collect(),
            size: if is_running { 0 } else { routes.steps.size[row] },
            recipe: recipe(routes, row),
            ..Terms::default()
        }
    }

    /// Whatever a frozen or pinned step waits for may go before frozen work.
    fn give_way(&mut self) {
        for at in (0..self.nodes.len()).rev().filter(|_| !self.source.frozen.is_empty()) {
            if self.nodes[at].terms.as_ref().is_some_and(|terms| terms.has_way) {
                for &other in self.before.of(at as u32) {
                    self.nodes[other as usize].terms.get_or_insert_default().has_way = true;
                }
            }
        }
    }

    fn due(&self, order: usize, node: u32, costs: &[Cost]) -> Due {
        let Source { case, routes, kept, .. } = self.source;
        let (last_step, exact) = (routes.last_step(order), self.source.deadline(order));
        let mut cost = if exact.is_some() { costs[last_step] } else { Cost::default() };
        let deadline = exact.map_or(FAR, |time| time.div_euclid(self.tariff.tick).min(FAR));
        let done = |&row: &u32| Some(kept.get(&(row as usize))?.1 + routes.wait(row as usize));
        let reached =
            routes.rows(order).iter().filter_map(done).fold(routes.reached(order), Micros::max);
        let (held_until, mut first_day) = (self.ticks(reached), 0);
        match &self.tariff.counting {
            Counting::Ticks => {}
            Counting::Begun(per) => cost.grace = cost.grace.saturating_mul(*per) / self.tariff.tick,
            Counting::Days(days) => {
                let periods = case.terms().contract.as_ref().map(|contract| contract.periods);
                let is_own = periods == Some(Periods::WorkingDays { due_at_24: false });
                first_day =
                    days.partition_point(|&day| i128::from(day) < deadline + i128::from(is_own));
                let last = days.get(first_day.saturating_add(cost.grace.min(1 << 40) as usize));
                cost.grace = i128::from(cost.grace > 0)
                    * last.map_or(FAR, |&day| i128::from(day) - deadline);
            }
        }
        Due {
            node,
            last_step: last_step as u32,
            by: if deadline < held_until.into() { -1 } else { self.plant.time(deadline as Tick) },
            deadline,
            held_until,
            limit: routes.steps.latest[last_step].map(|time| self.ticks(time.into())),
            cost,
            first_day,
            is_must: case.terms().must(last_step) && exact.is_some(),
        }
    }
}

/// For each order, the first of those that `after` and `parts` link it with.
fn jobs(routes: &Routes) -> Vec<u32> {
    fn first(links: &mut [u32], mut order: u32) -> u32 {
        while links[order as usize] != order {
            links[order as usize] = links[links[order as usize] as usize];
            order = links[order as usize];
        }
        order
    }
    let mut links: Vec<_> = (0..routes.orders() as u32).collect();
    for order in 0..routes.orders() {
        for &part in routes.awaited(order) {
            let (a, b) = (first(&mut links, order as u32), first(&mut links, part));
            links[a.max(b) as usize] = a.min(b);
        }
    }
    (0..links.len() as u32).map(|order| first(&mut links, order)).collect()
}
