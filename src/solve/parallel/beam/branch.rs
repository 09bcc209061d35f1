//! The children of a state.
//!
//! Any rule for which machine goes next reaches every plan. The one that is free first keeps the
//! machines level, so that states meet. Four kinds of branch are skipped, each only where there
//! are no changeovers, since then taking an order out of a sequence never delays another:
//!
//! - An order is not waited for, nor a machine closed, if another order could be on time before it.
//! - When the first of a class closes, all do: it could have made whatever a later one makes.
//! - With no releases or penalties, each machine goes by deadline. So the orders are decided in that
//!   sequence, each going to some machine or to none.
//! - An order waits for those that `Instance::precedence` puts before it.

use std::ops::Range;

use super::layer::{CLOSED, Label, Layer, Step};
use super::model::Model;
use crate::solve::parallel::instance::State;

/// One thread's children, by how many decisions they are past their parents.
pub struct Children<'a> {
    pub layers: Vec<Layer>,
    /// A child with a greater bound cannot beat the target.
    pub bar: i128,
    /// For each later layer, the bound above which it has no room, and the least such bound met.
    crowded: &'a [i128],
    pub dropped: i128,
    pub work: u64,
    decided: Vec<u64>,
    machines: Vec<State>,
    /// For each order that only the chosen machine can save: its last start there, and its extra cost.
    urgent: Vec<(i64, usize, i128)>,
}

impl<'a> Children<'a> {
    pub fn new(bar: i128, crowded: &'a [i128]) -> Self {
        Self {
            layers: Vec::new(),
            bar,
            crowded,
            dropped: i128::MAX,
            work: 0,
            decided: Vec::new(),
            machines: Vec::new(),
            urgent: Vec::new(),
        }
    }
}

impl Model<'_> {
    /// Adds the children of a state whose `bound` is full, and which is `parent` in the trail.
    pub fn branch(&self, layer: &Layer, at: usize, parent: u32, children: &mut Children) {
        let (instance, machines) = (self.instance, layer.machines(at));
        if self.by_deadline {
            let Some(order) = self.undecided(layer.decided(at)).next() else { return };
            children.urgent.clear();
            let is_new = |&machine: &usize| {
                machine == self.machines_of[self.class_of[machine]].start
                    || machines[machine] != machines[machine - 1]
            };
            for machine in (0..machines.len()).filter(is_new) {
                self.give(
                    layer,
                    at,
                    Step {
                        parent,
                        machine: machine as u16,
                        order: Some(order as u16),
                        closes: false,
                    },
                    children,
                );
            }
            children.urgent.push((-1, order, self.extra(order, machines)));
            return self.give(
                layer,
                at,
                Step { parent, machine: 0, order: None, closes: false },
                children,
            );
        }

        let firsts = self.machines_of.iter().map(|own| own.start);
        let Some(machine) = firsts
            .filter(|&machine| machines[machine] != CLOSED)
            .min_by_key(|&machine| machines[machine].free)
        else {
            return;
        };
        let (number, state) = (self.class_of[machine], machines[machine]);
        let (class, spare) = (&instance.classes[number], children.bar - layer.labels[at].bound);
        // The soonest that an order can be done on time, and the latest that a child can end.
        let (mut soonest, mut reach, mut end) = (i64::MAX, state.free, self.rows.len());
        for order in self.undecided(layer.decided(at)) {
            let (row, release) = (self.rows[order], self.completion(order, number).release);
            if release > state.free
                && (release > soonest || self.prices.between(number, state.free, release) > spare)
            {
                end = order;
                break;
            }
            children.work += 2;
            if let Some((State { free: finish, .. }, cost)) = instance.step(class, state, row) {
                reach = reach.max(finish);
                if !instance.has_changeovers && cost == 0 {
                    // One of no duration must not rule out another with the same release.
                    soonest = soonest.min(finish - i64::from(class.durations[row as usize] > 0));
                }
            }
        }
        let may_close = soonest == i64::MAX;
        let others = self.machines_of.iter().enumerate().flat_map(|(class, own)| {
            own.clone().find(|&other| other != machine).map(|other| (class, machines[other].free))
        });
        children.urgent.clear();
        for order in self.undecided(layer.decided(at)) {
            let own = self.completion(order, number);
            if own.release >= reach {
                break;
            }
            children.work += 1;
            if own.last_start < reach
                && !others
                    .clone()
                    .any(|(class, free)| free <= self.completion(order, class).last_start)
            {
                children.urgent.push((own.last_start, order, self.extra(order, machines)));
            }
        }
        children.urgent.sort_unstable();
        let soonest = self.soonest(layer.decided(at));
        let is_free = |&order: &usize| {
            let firsts = self.firsts.get(order).map_or(&[][..], |firsts| &firsts.words);
            state.free >= soonest(order)
                && firsts
                    .iter()
                    .zip(layer.decided(at))
                    .all(|(first, decided)| first & !decided == 0)
        };
        for order in
            self.undecided(layer.decided(at)).take_while(|&order| order < end).filter(is_free)
        {
            self.give(
                layer,
                at,
                Step { parent, machine: machine as u16, order: Some(order as u16), closes: false },
                children,
            );
        }
        if may_close {
            self.close(
                layer,
                at,
                Step { parent, machine: machine as u16, order: None, closes: true },
                children,
            );
        }
    }

    /// Adds the child that takes `step`, and gives up the urgent orders that it makes too late.
    #[inline]
    fn give(&self, layer: &Layer, at: usize, step: Step, children: &mut Children) {
        let (instance, prices, machines) = (self.instance, self.prices, layer.machines(at));
        let (machine, mut label) = (step.machine as usize, Label { step, ..layer.labels[at] });
        let (number, mut state) = (self.class_of[machine], machines[machine]);
        let order = step.order.map(usize::from);
        children.work += 6;
        if let Some(order) = order {
            let (class, row) = (&instance.classes[number], self.rows[order]);
            let Some((next, cost)) = instance.step(class, state, row) else { return };
            let added = (cost << prices.shift) + prices.between(number, state.free, next.free)
                - prices.least[row as usize];
            label.cost += cost;
            label.base += added;
            label.bound += added - self.extra(order, machines);
            state = next;
        }
        let urgent = children.urgent.iter().take_while(|urgent| urgent.0 < state.free);
        let lost = urgent.filter(|urgent| Some(urgent.1) != order);
        let mut count = usize::from(order.is_some());
        for &(_, order, extra) in lost.clone() {
            count += 1;
            if label.bound > children.bar {
                return;
            }
            self.lose(&mut label, order, extra);
        }
        if label.bound > children.bar {
            return;
        }
        if label.bound >= children.crowded[count] {
            children.dropped = children.dropped.min(label.bound);
        } else {
            layer.decided(at).clone_into(&mut children.decided);
            for order in lost.map(|urgent| urgent.1).chain(order) {
                children.decided[order / 64] |= 1 << (order % 64);
            }
            machines.clone_into(&mut children.machines);
            children.machines[machine] = state;
            self.deliver(layer, label, count, children);
        }
    }

    fn lose(&self, label: &mut Label, order: usize, extra: i128) {
        label.cost += self.instance.jobs[self.rows[order] as usize].value;
        label.base += self.forgone(order);
        label.bound += self.forgone(order) - extra;
    }

    /// The machines that closing `machine` closes.
    pub fn closed_with(&self, machine: usize) -> Range<usize> {
        match self.instance.has_changeovers {
            true => machine..machine + 1,
            false => self.machines_of[self.class_of[machine]].clone(),
        }
    }

    fn close(&self, layer: &Layer, at: usize, step: Step, children: &mut Children) {
        let (machines, mut label) = (layer.machines(at), Label { step, ..layer.labels[at] });
        let number = self.class_of[step.machine as usize];
        machines.clone_into(&mut children.machines);
        let mut count = 0;
        for machine in
            self.closed_with(step.machine as usize).filter(|&machine| machines[machine] != CLOSED)
        {
            let unused = self.prices.after(number, machines[machine].free);
            (label.base, label.bound, count) =
                (label.base + unused, label.bound + unused, count + 1);
            children.machines[machine] = CLOSED;
        }
        children.machines[self.machines_of[number].clone()].sort_unstable();
        layer.decided(at).clone_into(&mut children.decided);
        for order in self.undecided(layer.decided(at)) {
            children.work += 2;
            let mut classes = self.machines_of.iter().enumerate();
            if label.bound > children.bar {
                return;
            } else if !classes.any(|(class, own)| {
                children.machines[own.start].free <= self.completion(order, class).last_start
            }) {
                self.lose(&mut label, order, self.extra(order, machines));
                children.decided[order / 64] |= 1 << (order % 64);
                count += 1;
            }
        }
        self.deliver(layer, label, count, children);
    }

    fn deliver(&self, layer: &Layer, label: Label, decisions: usize, children: &mut Children) {
        children.machines[self.machines_of[self.class_of[label.step.machine as usize]].clone()]
            .sort_unstable();
        if children.layers.len() <= decisions {
            children.layers.resize(decisions + 1, layer.empty());
        }
        children.layers[decisions].push(label, &children.decided, &children.machines);
        children.work += 16 + 2 * children.machines.len() as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::parallel::bounds::Prices;
    use crate::solve::testing::{Book, Order};

    /// The row that each child of the root makes, if any, where no plan may cost more than `most`.
    fn children(orders: &[Order], machines: usize, most: i128) -> Vec<Option<u32>> {
        let instance = Book::plain(orders.into(), machines).instance();
        let prices = Prices::of_ticks(&instance, &[0.0]);
        let (model, crowded) = (Model::new(&instance, &prices), [i128::MAX; 9]);
        let mut children = Children::new(most << prices.shift, &crowded);
        model.branch(&model.root(), 0, 0, &mut children);
        let labels = children.layers.iter().flat_map(|layer| &layer.labels);
        let mut rows: Vec<_> =
            labels.map(|label| label.step.order.map(|at| model.rows[at as usize])).collect();
        rows.sort_unstable();
        rows
    }

    #[test]
    fn no_machine_waits_or_closes_while_an_order_could_be_on_time_first() {
        let with = |release| [Order::new(5, 2, 9), Order::new(6, 1, 9).released(release)];
        assert_eq!(children(&with(2), 1, 99), [Some(0)]);
        assert_eq!(children(&with(1), 1, 99), [Some(0), Some(1)]);
    }

    #[test]
    fn plain_orders_go_by_deadline_and_like_machines_count_once() {
        let orders = [Order::new(5, 2, 9), Order::new(6, 1, 2), Order::new(7, 1, 3)];
        assert_eq!(children(&orders, 3, 99), [None, Some(1)]);
        assert_eq!(children(&orders, 3, 6), [None, Some(1)]);
        assert_eq!(children(&orders, 3, 5), [Some(1)]);
    }

    #[test]
    fn an_order_waits_for_those_that_precede_it() {
        let orders = [Order::new(999, 3, 2).paying(1), Order::new(999, 2, 1).paying(2)];
        assert_eq!(children(&orders, 1, 99), [None, Some(1)]);
    }

    #[test]
    fn precedence_outranks_the_order_of_deadlines() {
        let orders = [Order::new(38, 2, 3).paying(5), Order::new(30, 1, 3).paying(3)];
        assert_eq!(children(&orders, 1, 0), [Some(1)]);
    }

    #[test]
    fn a_class_closes_as_one_unless_there_are_changeovers() {
        let orders = vec![Order::new(5, 2, 9), Order::new(6, 1, 9).of_family(1)];
        for (changeover, closed) in [(0, 0..2), (1, 0..1)] {
            let instance = Book::plain(orders.clone(), 2).switching(changeover).instance();
            let prices = Prices::of_ticks(&instance, &[0.0]);
            assert_eq!(Model::new(&instance, &prices).closed_with(0), closed);
        }
    }
}
